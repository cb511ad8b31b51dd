//! Which server runs which session.

use std::fmt;
use std::time::Duration;

use sqlx::Row;
use sqlx::any::AnyRow;
use uuid::Uuid;

use super::record::{COLUMNS, parsed};
use super::statement::{composed, millis, now, query, signed};
use super::{Claim, Record, Result, Store};

/// A session fails once its server has died under it this many times in a row.
pub const MOST_CRASHES: u64 = 3;

/// One life of one server. A restart gets a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReplicaId(Uuid);

impl ReplicaId {
    pub fn fresh() -> Self {
        Self(Uuid::new_v4())
    }
}

impl fmt::Display for ReplicaId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Claim {
    fn read(row: &AnyRow) -> Result<Self> {
        Ok(Self { session: parsed(row, "id")?, epoch: row.try_get("epoch")? })
    }
}

impl Store {
    /// Takes out or extends the replica's lease.
    pub async fn renew(&self, replica: ReplicaId, lease: Duration) -> Result<()> {
        let renew = format!(
            "INSERT INTO replicas (id, lease_until) VALUES ($1, {} + $2)
             ON CONFLICT (id) DO UPDATE SET lease_until = excluded.lease_until",
            self.database.backend.now()
        );
        let renewed =
            composed(renew).bind(replica.to_string()).bind(millis(lease)).execute(self.writes()).await;
        self.database.renewals.note(renewed).map(drop)
    }

    /// Puts back in the queue whatever is held without a lease, and returns how many sessions that was.
    /// Each of them counts a crash.
    pub async fn requeue_abandoned(&self) -> Result<u64> {
        let (clock, skip_locked) = (self.database.backend.now(), self.database.backend.skip_locked());
        let unleased = format!("holder NOT IN (SELECT id FROM replicas WHERE lease_until > {clock})");
        let sessions = format!(
            "WITH abandoned AS MATERIALIZED (SELECT id FROM sessions WHERE status = 'running' AND {unleased} {skip_locked})
             UPDATE sessions SET status = 'queued', holder = NULL, epoch = epoch + 1, version = version + 1,
                 updated_at = $1, crashes = crashes + 1
             WHERE id IN (SELECT id FROM abandoned)"
        );
        let requeued = composed(sessions).bind(now()).execute(self.writes()).await?;
        let notifications =
            format!("UPDATE notifications SET holder = NULL WHERE holder IS NOT NULL AND {unleased}");
        composed(notifications).execute(self.writes()).await?;
        composed(format!("DELETE FROM replicas WHERE lease_until <= {clock}")).execute(self.writes()).await?;
        Ok(requeued)
    }

    /// Takes up to `most` queued sessions, oldest first, and only from `among` if that is given.
    ///
    /// A *suspect* is a session that one more crash would fail. A replica takes one only if `takes_suspects`, and
    /// runs one at a time, so that a session which crashes servers does not take its neighbours with it.
    pub async fn claim(
        &self,
        replica: ReplicaId,
        most: usize,
        among: Option<&[Uuid]>,
        takes_suspects: bool,
    ) -> Result<Vec<Claim>> {
        let among = among.map_or_else(String::new, |ids| {
            format!("AND id IN (''{})", ids.iter().map(|id| format!(", '{id}'")).collect::<String>())
        });
        let suspect = format!("crashes = {}", MOST_CRASHES - 1);
        let next_suspect = format!(
            "SELECT MIN(id) FROM sessions WHERE {takes_suspects} AND status = 'queued' AND {suspect} {among}
             AND NOT EXISTS (SELECT 1 FROM sessions WHERE status = 'running' AND holder = $2 AND {suspect})"
        );
        let queued = format!(
            "SELECT id FROM sessions WHERE status = 'queued' {among} AND (NOT ({suspect}) OR id = ({next_suspect}))
             ORDER BY id LIMIT $1"
        );
        // Looking first spares an idle server the write lock.
        let look = composed(queued.clone()).bind(1_i64).bind(replica.to_string());
        if look.fetch_optional(self.reads()).await?.is_none() {
            return Ok(Vec::new());
        }
        let claim = format!(
            "WITH picked AS MATERIALIZED ({queued} {})
             UPDATE sessions SET status = 'running', holder = $2, epoch = epoch + 1, general_epoch = epoch + 1,
                 word_events_epoch = epoch + 1, version = version + 1, updated_at = $3,
                 started_at = COALESCE(started_at, $3)
             WHERE id IN (SELECT id FROM picked) RETURNING id, epoch",
            self.database.backend.skip_locked()
        );
        let claim = composed(claim).bind(signed(most)).bind(replica.to_string()).bind(now());
        claim.fetch_all(self.writes()).await?.iter().map(Claim::read).collect()
    }

    /// The sessions that the replica should be running.
    pub async fn held(&self, replica: ReplicaId) -> Result<Vec<Claim>> {
        let held = query("SELECT id, epoch FROM sessions WHERE status = 'running' AND holder = $1");
        held.bind(replica.to_string()).fetch_all(self.reads()).await?.iter().map(Claim::read).collect()
    }

    /// The session, if the claim on it still stands.
    pub async fn claimed(&self, claim: Claim) -> Result<Option<Record>> {
        let find =
            format!("SELECT {COLUMNS} FROM sessions WHERE id = $1 AND epoch = $2 AND status = 'running'");
        let find = composed(find).bind(claim.session.to_string()).bind(claim.epoch);
        find.fetch_optional(self.reads()).await?.as_ref().map(Record::read).transpose()
    }

    /// Gives up the replica's lease, and with it all that it holds. A clean stop ends a row of crashes.
    pub async fn retire(&self, replica: ReplicaId) -> Result<u64> {
        let hand_back = format!(
            "WITH held AS MATERIALIZED (SELECT id FROM sessions WHERE status = 'running' AND holder = $1 {})
             UPDATE sessions SET status = 'queued', holder = NULL, epoch = epoch + 1, version = version + 1,
                 updated_at = $2, crashes = 0
             WHERE id IN (SELECT id FROM held)",
            self.database.backend.skip_locked()
        );
        let handed_back =
            composed(hand_back).bind(replica.to_string()).bind(now()).execute(self.writes()).await?;
        query("DELETE FROM replicas WHERE id = $1").bind(replica.to_string()).execute(self.writes()).await?;
        Ok(handed_back + self.requeue_abandoned().await?)
    }
}
