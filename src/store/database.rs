//! An open database: its pools of connections, its health, and what differs between the two back ends.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::error::Result;
use super::pool::{Connection, Pool};

/// A write that keeps failing is tried again sooner than this, so the store stays marked as ailing.
const AILING_FOR: Duration = Duration::from_secs(3);

pub(super) type Transaction = Connection;

pub(super) struct Database {
    pub backend: Backend,
    /// Apart from `writes`, so that a queue of writers never delays a reader.
    pub reads: Pool,
    /// Sessions that start together queue here, and not in front of requests.
    pub replays: Pool,
    pub writes: Pool,
    pub renewals: Health,
    pub commits: Health,
    /// Tells a server that starts on the same SQLite file that it is not alone.
    pub _presence: Option<std::fs::File>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Backend {
    Sqlite,
    Postgres,
}

/// When the latest write of one kind failed, if it did.
#[derive(Default)]
pub(super) struct Health(Mutex<Option<Instant>>);

impl Health {
    pub fn note<T>(&self, outcome: Result<T>) -> Result<T> {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = outcome.is_err().then(Instant::now);
        outcome
    }

    pub fn is_ailing(&self) -> bool {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).is_some_and(|at| at.elapsed() < AILING_FOR)
    }
}

impl Backend {
    /// The database's own clock in milliseconds, so that leases do not depend on the servers' clocks.
    pub fn now(self) -> &'static str {
        match self {
            Self::Sqlite => "CAST(unixepoch('subsec') * 1000 AS INTEGER)",
            Self::Postgres => "CAST(extract(epoch FROM statement_timestamp()) * 1000 AS BIGINT)",
        }
    }

    /// SQLite has one writer at a time, and so no rows to skip.
    pub fn skip_locked(self) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => "FOR UPDATE SKIP LOCKED",
        }
    }
}
