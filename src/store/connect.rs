//! Opening a database and bringing its schema up to date.

use std::fs::{File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::sqlite::SqliteConnectOptions;

use super::database::{Backend, Database};
use super::driver::{Deadlines, Driver, Target};
use super::location::{Location, LocationError};
use super::pool::{Pool, Source};
use super::statement::query;
use super::{Store, journal};
use crate::callback::tls;

static SQLITE_MIGRATIONS: Migrator = sqlx::migrate!("migrations/sqlite");
static POSTGRES_MIGRATIONS: Migrator = sqlx::migrate!("migrations/postgres");

const READ_CONNECTIONS: usize = 5;
const REPLAY_CONNECTIONS: usize = 2;
const POSTGRES_WRITE_CONNECTIONS: usize = 3;

/// Why a database cannot be used. No message repeats its URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error(transparent)]
    Location(#[from] LocationError),
    #[error("cannot open {}: {source}", path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("cannot open the database: {}", explain(.0))]
    Connect(#[from] sqlx::Error),
    #[error("cannot open the database: it did not answer in time")]
    Silent,
    #[error("the database was last used by a newer ticklearn (schema {0}); upgrade this one")]
    Newer(i64),
    #[error("cannot bring the database's schema up to date: {0}")]
    Migrate(MigrateError),
}

fn explain(error: &sqlx::Error) -> String {
    let tls = match error {
        sqlx::Error::Io(error) => error.get_ref().and_then(|cause| cause.downcast_ref::<rustls::Error>()),
        _ => None,
    };
    tls.map_or_else(|| error.to_string(), |cause| tls::explain(cause, "sslrootcert"))
}

impl From<MigrateError> for OpenError {
    fn from(error: MigrateError) -> Self {
        match error {
            MigrateError::VersionMissing(version) => Self::Newer(version),
            error => Self::Migrate(error),
        }
    }
}

impl Store {
    /// A SQLite file is created if it is missing. `lease` sets the deadlines of PostgreSQL's statements.
    pub async fn open(location: &str, lease: Duration) -> Result<Self, OpenError> {
        let database = Arc::new(match Location::read(location, |name| std::env::var(name).ok())? {
            Location::Sqlite { path, create } => open_sqlite(&path, create).await?,
            Location::Postgres { options, connect_timeout } => {
                let target = Target::Postgres { options, deadlines: Deadlines::for_lease(lease) };
                let first = tokio::time::timeout(connect_timeout, target.connect()).await;
                migrate(first.map_err(|_| OpenError::Silent)??).await?.close().await?;
                database(target, None)
            }
        });
        Ok(Self { journal: journal::start(database.clone()), reads: database.reads.clone(), database })
    }
}

fn database(target: Target, presence: Option<File>) -> Database {
    let (backend, writers) = match target {
        Target::Sqlite(_) => (Backend::Sqlite, 1),
        Target::Postgres { .. } => (Backend::Postgres, POSTGRES_WRITE_CONNECTIONS),
    };
    let source = Source::new(target);
    Database {
        backend,
        reads: Pool::new(&source, READ_CONNECTIONS),
        replays: Pool::new(&source, REPLAY_CONNECTIONS),
        writes: Pool::new(&source, writers),
        renewals: Default::default(),
        commits: Default::default(),
        _presence: presence,
    }
}

async fn migrate(mut driver: Driver) -> Result<Driver, OpenError> {
    match &mut driver {
        Driver::Sqlite(connection) => SQLITE_MIGRATIONS.run_direct(None, connection, false).await?,
        Driver::Postgres(connection) => {
            // A migration may have to wait for other servers, or for a backup.
            sqlx::raw_sql("SET statement_timeout = 0").execute(&mut *connection).await?;
            POSTGRES_MIGRATIONS.run_direct(None, connection, false).await?;
            let fsync: String = sqlx::query_scalar("SHOW fsync").fetch_one(connection).await?;
            if fsync == "off" {
                tracing::warn!("the database has fsync off, so a crash of its machine can lose answers");
            }
        }
    }
    Ok(driver)
}

async fn open_sqlite(path: &Path, create: bool) -> Result<Database, OpenError> {
    let file_error = |source| OpenError::File { path: path.to_owned(), source };
    if create {
        create_private(path).map_err(file_error)?;
    }
    let real_path = path.canonicalize().map_err(file_error)?;
    let (presence, alone) = tokio::task::spawn_blocking(move || announce_presence(real_path))
        .await
        .map_err(io::Error::other)
        .flatten()
        .map_err(file_error)?;

    let target =
        Target::Sqlite(SqliteConnectOptions::new().filename(path).disable_statement_logging().into());
    let mut first = migrate(target.connect().await?).await?;
    if alone {
        // Whoever held these leases is gone, so their sessions need not wait for them to run out.
        first.execute(query("DELETE FROM replicas")).await?;
        presence.unlock().and_then(|()| presence.lock_shared()).map_err(file_error)?;
    }
    first.close().await?;
    Ok(database(target, Some(presence)))
}

/// The file will hold users' secrets. An existing one is not opened, since closing any descriptor of
/// it would drop the locks that SQLite holds in this process.
fn create_private(path: &Path) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
        _ if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        _ => Ok(()),
    }
}

/// Locks a file beside the database: exclusively, and says so, if no other server has it.
fn announce_presence(database: PathBuf) -> io::Result<(File, bool)> {
    let mut path = database.into_os_string();
    path.push("-lock");
    let file = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok((file, true)),
        Err(TryLockError::WouldBlock) => file.lock_shared().map(|()| (file, false)),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
