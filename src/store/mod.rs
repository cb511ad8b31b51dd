//! SQL, for SQLite and PostgreSQL alike. Nothing else in the crate knows any.
//!
//! The database does all coordination between servers, under these rules:
//!
//! - A server runs a session only while it holds it, and holds it only while it renews its lease.
//! - A session's `epoch` rises whenever it changes hands. Every write of a holder names the epoch
//!   that it claimed, so a holder that has been replaced cannot write, whatever its clock says.
//! - A holder's writes are idempotent, so one whose outcome is unknown is simply made again.
//! - A session ends and its notification is queued in one transaction.

mod connect;
mod driver;
mod history;
mod journal;
mod leases;
mod location;
mod outbox;
mod packing;
mod pool;
mod record;
mod sessions;
mod statement;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::mpsc;

pub use connect::OpenError;
pub use history::{PastRound, Run};
pub use journal::{Change, Written};
pub use leases::{Claim, ReplicaId};
pub use outbox::Delivery;
pub use packing::{PackedEntry, PackedModel};
pub use record::Record;
pub use sessions::{Created, Filter, Idempotency, Pulse};

use pool::Pool;
use statement::query;

/// A write that keeps failing is tried again sooner than this, so the store stays marked as ailing.
const AILING_FOR: Duration = Duration::from_secs(3);

/// A handle on the database. Clones share their connections.
#[derive(Clone)]
pub struct Store {
    database: Arc<Database>,
    /// One of the database's two pools for reading.
    reads: Pool,
    journal: mpsc::UnboundedSender<journal::Pending>,
}

struct Database {
    backend: Backend,
    /// Apart from `writes`, so that a queue of writers never delays a reader.
    reads: Pool,
    /// Sessions that start together queue here, and not in front of requests.
    replays: Pool,
    writes: Pool,
    renewals: Health,
    commits: Health,
    /// Tells a server that starts on the same SQLite file that it is not alone.
    _presence: Option<std::fs::File>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Backend {
    Sqlite,
    Postgres,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// Trying again later may help.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    #[error("the database holds a record that cannot be read: {0}")]
    Corrupt(String),
}

pub type Result<T> = std::result::Result<T, StoreError>;

type Transaction = pool::Connection;

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::Database(error) => Self::Unavailable(error.message().to_owned()),
            sqlx::Error::ColumnDecode { .. } | sqlx::Error::Decode(_) => Self::Corrupt(error.to_string()),
            error => Self::Unavailable(error.to_string()),
        }
    }
}

impl Store {
    /// Succeeds if the database answers, and neither renewals nor commits are failing.
    pub async fn check(&self) -> Result<()> {
        query("SELECT id FROM replicas LIMIT 1").fetch_optional(self.reads()).await?;
        if self.database.renewals.is_ailing() || self.database.commits.is_ailing() {
            return Err(StoreError::Unavailable("writes are failing".to_owned()));
        }
        Ok(())
    }

    /// The same store, reading through the connections that are set aside for running sessions.
    pub fn for_replays(&self) -> Self {
        Self { reads: self.database.replays.clone(), ..self.clone() }
    }

    pub async fn close(&self) {
        let Database { reads, replays, writes, .. } = &*self.database;
        tokio::join!(reads.close(), replays.close(), writes.close());
    }

    fn reads(&self) -> &Pool {
        &self.reads
    }

    fn writes(&self) -> &Pool {
        &self.database.writes
    }
}

/// When the latest write of one kind failed, if it did.
#[derive(Default)]
struct Health(Mutex<Option<Instant>>);

impl Health {
    fn note<T>(&self, outcome: Result<T>) -> Result<T> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = outcome.is_err().then(Instant::now);
        outcome
    }

    fn is_ailing(&self) -> bool {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).is_some_and(|at| at.elapsed() < AILING_FOR)
    }
}

impl Backend {
    /// The database's own clock in milliseconds, so that leases do not depend on the servers' clocks.
    fn now(self) -> &'static str {
        match self {
            Self::Sqlite => "CAST(unixepoch('subsec') * 1000 AS INTEGER)",
            Self::Postgres => "CAST(extract(epoch FROM statement_timestamp()) * 1000 AS BIGINT)",
        }
    }

    /// SQLite has one writer at a time, and so no rows to skip.
    fn skip_locked(self) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => "FOR UPDATE SKIP LOCKED",
        }
    }
}

fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

fn millis(duration: Duration) -> i64 {
    signed(duration.as_millis())
}

fn signed(count: impl TryInto<i64>) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}
