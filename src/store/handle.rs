//! The handle on the database. The other files of this folder add its methods, each for one topic.

use std::sync::Arc;

use tokio::sync::mpsc;

use super::change::Pending;
use super::database::Database;
use super::error::{Result, StoreError};
use super::pool::Pool;
use super::statement::query;

/// A handle on the database. Clones share their connections.
#[derive(Clone)]
pub struct Store {
    pub(super) database: Arc<Database>,
    /// One of the database's two pools for reading.
    pub(super) reads: Pool,
    pub(super) journal: mpsc::UnboundedSender<Pending>,
}

impl Store {
    /// Succeeds if the database answers, and neither renewals nor commits are failing. It waits for the writes that
    /// are under way, since those may hang on silent connections while a read gets a new one.
    pub async fn check(&self) -> Result<()> {
        query("SELECT id FROM replicas LIMIT 1").fetch_optional(self.reads()).await?;
        self.writes().settled().await;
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

    pub(super) fn reads(&self) -> &Pool {
        &self.reads
    }

    pub(super) fn writes(&self) -> &Pool {
        &self.database.writes
    }
}
