//! One open connection to either database, with the settings that the store relies on.
//!
//! sqlx's own `Any` driver takes nothing but a URL, which cannot keep it from sending PostgreSQL a
//! parameter that PgBouncer refuses.

use std::time::Duration;

use sqlx::any::AnyRow;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection, Row, SqliteConnection};

use super::statement::Statement;

/// Where connections go.
pub(super) enum Target {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres { options: Box<PgConnectOptions>, deadlines: Deadlines },
}

/// How long PostgreSQL gets. They follow the lease, so that a server is back at work within two.
#[derive(Clone, Copy)]
pub(super) struct Deadlines {
    /// The database gives a statement up after this long, and says so.
    pub statement: Duration,
    /// A connection that has not even said that by now has gone silent.
    pub silence: Duration,
    /// The database ends a transaction that waits this long for its server, and frees its locks.
    pub idle_transaction: Duration,
}

impl Deadlines {
    pub fn for_lease(lease: Duration) -> Self {
        let statement = (lease / 2).clamp(Duration::from_secs(1), Duration::from_secs(30));
        Self { statement, silence: statement * 3 / 2, idle_transaction: lease }
    }
}

pub(super) enum Driver {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

impl Target {
    /// SQLite has none: it shares no network with anything, and a slow disk is best waited for.
    pub fn deadlines(&self) -> Option<Deadlines> {
        match self {
            Self::Sqlite(_) => None,
            Self::Postgres { deadlines, .. } => Some(*deadlines),
        }
    }

    /// Every connection is set up and checked, since a failover can lead to another server.
    pub async fn connect(&self) -> sqlx::Result<Driver> {
        match self {
            Self::Sqlite(options) => connect_sqlite(options).await.map(Driver::Sqlite),
            Self::Postgres { options, deadlines } => {
                connect_postgres(options, *deadlines).await.map(Driver::Postgres)
            }
        }
    }
}

async fn connect_sqlite(options: &SqliteConnectOptions) -> sqlx::Result<SqliteConnection> {
    let mut connection = options.connect().await?;
    // FULL makes a commit survive a power cut too, and not only a crash of this process.
    let setup = "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";
    sqlx::raw_sql(setup).execute(&mut connection).await?;
    let mode: String = sqlx::query_scalar("PRAGMA journal_mode = WAL").fetch_one(&mut connection).await?;
    if mode != "wal" {
        return Err(unfit("its file system does not support SQLite's write-ahead log"));
    }
    Ok(connection)
}

async fn connect_postgres(options: &PgConnectOptions, deadlines: Deadlines) -> sqlx::Result<PgConnection> {
    let mut connection = connect_either_way(options).await?;
    // Quotas count rows after taking a lock, which needs a fresh snapshot for each statement. Every
    // level of `synchronous_commit` but `off` flushes, so a stricter one is kept.
    let setup = format!(
        "SET default_transaction_isolation = 'read committed';
         SET lock_timeout = 0;
         SET statement_timeout = {};
         SET idle_in_transaction_session_timeout = {};
         SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false),
             current_setting('server_encoding') AS encoding,
             current_setting('transaction_read_only') AS read_only,
             current_setting('session_replication_role') AS role",
        deadlines.statement.as_millis(),
        deadlines.idle_transaction.as_millis(),
    );
    let found = sqlx::raw_sql(AssertSqlSafe(setup)).fetch_one(&mut connection).await?;
    // SQL_ASCII converts nothing, and so gives back the UTF-8 that it was given.
    let encoding: &str = found.try_get("encoding")?;
    if !["UTF8", "SQL_ASCII"].contains(&encoding) {
        return Err(unfit(format!(
            "its encoding is {encoding}, which cannot hold every letter; create it with ENCODING 'UTF8'"
        )));
    }
    if found.try_get::<&str, _>("read_only")? == "on" {
        return Err(unfit("it is read-only: it is a standby, or default_transaction_read_only is on"));
    }
    if found.try_get::<&str, _>("role")? == "replica" {
        return Err(unfit("session_replication_role is replica, which turns foreign keys and triggers off"));
    }
    Ok(connection)
}

/// As in libpq, `allow` turns to TLS if it is refused without, and `prefer` does the opposite. sqlx tries only one way.
async fn connect_either_way(options: &PgConnectOptions) -> sqlx::Result<PgConnection> {
    let first = match options.connect().await {
        Err(error) if may_be_about_tls(&error) => error,
        outcome => return outcome,
    };
    let other_mode = match options.get_ssl_mode() {
        PgSslMode::Allow => PgSslMode::Require,
        PgSslMode::Prefer => PgSslMode::Disable,
        _ => return Err(first),
    };
    let second = options.clone().ssl_mode(other_mode).connect().await;
    second.map_err(|second| if may_be_about_tls(&second) { first } else { second })
}

/// Whether the handshake failed, or no rule in `pg_hba.conf` admits the connection.
fn may_be_about_tls(error: &sqlx::Error) -> bool {
    const NOT_AUTHORISED: &str = "28000";
    match error {
        sqlx::Error::Database(error) => error.code().is_some_and(|code| code == NOT_AUTHORISED),
        sqlx::Error::Io(error) => error.get_ref().is_some_and(|cause| cause.is::<rustls::Error>()),
        error => matches!(error, sqlx::Error::Tls(_)),
    }
}

fn unfit(why: impl Into<String>) -> sqlx::Error {
    sqlx::Error::InvalidArgument(why.into())
}

impl Driver {
    pub async fn fetch_all(&mut self, statement: Statement) -> sqlx::Result<Vec<AnyRow>> {
        match self {
            Self::Sqlite(connection) => {
                statement.for_database().fetch_all(connection).await?.iter().map(AnyRow::try_from).collect()
            }
            Self::Postgres(connection) => {
                statement.for_database().fetch_all(connection).await?.iter().map(AnyRow::try_from).collect()
            }
        }
    }

    /// Returns how many rows the statement changed.
    pub async fn execute(&mut self, statement: Statement) -> sqlx::Result<u64> {
        Ok(match self {
            Self::Sqlite(connection) => statement.for_database().execute(connection).await?.rows_affected(),
            Self::Postgres(connection) => statement.for_database().execute(connection).await?.rows_affected(),
        })
    }

    pub async fn ping(&mut self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(connection) => connection.ping().await,
            Self::Postgres(connection) => connection.ping().await,
        }
    }

    pub async fn close(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(connection) => connection.close().await,
            Self::Postgres(connection) => connection.close().await,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_silent_connection_and_its_locks_are_given_up_well_within_two_leases() {
        for lease in [1, 2, 15, 60, 3600].map(Duration::from_secs) {
            let Deadlines { statement, silence, idle_transaction } = Deadlines::for_lease(lease);
            assert!(statement < silence && silence.max(idle_transaction) <= lease * 3 / 2, "{lease:?}");
        }
    }
}
