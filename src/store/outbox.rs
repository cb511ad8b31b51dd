//! Notifications that are owed to a session's `notify_url`.

use std::time::Duration;

use sqlx::Row;
use uuid::Uuid;

use super::database::Transaction;
use super::record::{count, from_json, parsed, to_json};
use super::statement::{millis, now, query, signed};
use super::{Record, ReplicaId, Result, Store};
use crate::session::{Callbacks, Notification, Settings};

/// A notification that a replica has taken on.
pub struct Delivery {
    /// The same in every attempt, so that a receiver can tell a repeat.
    pub id: String,
    pub session: Uuid,
    /// Those that have failed so far.
    pub attempts: u64,
    pub body: String,
    /// As they are now: a resume may have corrected them.
    pub callbacks: Callbacks,
}

pub(super) async fn enqueue(transaction: &mut Transaction, ended: &Record) -> Result<()> {
    if ended.settings.callbacks.notify_url.is_some() {
        query("INSERT INTO notifications (id, session, due_at, body) VALUES ($1, $2, $3, $4)")
            .bind(format!("msg_{}", Uuid::new_v4().simple()))
            .bind(ended.id.to_string())
            .bind(now())
            .bind(to_json(&Notification::of(ended.clone().shown())))
            .execute(&mut *transaction)
            .await?;
    }
    Ok(())
}

impl Store {
    /// Takes on notifications that are due until the replica holds `most`, and returns all that it holds.
    pub async fn claim_deliveries(&self, replica: ReplicaId, most: usize) -> Result<Vec<String>> {
        let look = "SELECT id, holder FROM notifications
                    WHERE due_at <= $2 AND (holder IS NULL OR holder = $1) ORDER BY holder NULLS LAST LIMIT $3";
        let look = query(look).bind(replica.to_string()).bind(now()).bind(signed(most));
        let mut held = Vec::new();
        for row in look.fetch_all(self.reads()).await? {
            let id: String = row.try_get("id")?;
            let take = query(
                "UPDATE notifications SET holder = $2 WHERE id = $1 AND holder IS NULL AND due_at <= $3",
            );
            let take = take.bind(&id).bind(replica.to_string()).bind(now());
            let mine = row.try_get::<Option<&str>, _>("holder")?.is_some();
            if mine || take.execute(self.writes()).await? > 0 {
                held.push(id);
            }
        }
        Ok(held)
    }

    /// The notification, if the replica still holds it.
    pub async fn delivery(&self, replica: ReplicaId, id: &str) -> Result<Option<Delivery>> {
        let find = "SELECT session, attempts, body, settings FROM notifications JOIN sessions ON sessions.id = session
                    WHERE notifications.id = $1 AND notifications.holder = $2";
        let find = query(find).bind(id).bind(replica.to_string());
        let Some(row) = find.fetch_optional(self.reads()).await? else { return Ok(None) };
        Ok(Some(Delivery {
            id: id.to_owned(),
            session: parsed(&row, "session")?,
            attempts: count(&row, "attempts")?,
            body: row.try_get("body")?,
            callbacks: from_json::<Settings>(row.try_get("settings")?)?.callbacks,
        }))
    }

    /// Forgets a notification that was delivered, or given up.
    pub async fn settle_delivery(&self, id: &str) -> Result<()> {
        query("DELETE FROM notifications WHERE id = $1").bind(id).execute(self.writes()).await?;
        Ok(())
    }

    /// Leaves a notification for any replica to try again after `pause`.
    pub async fn postpone_delivery(&self, id: &str, pause: Duration) -> Result<()> {
        let postpone =
            "UPDATE notifications SET holder = NULL, attempts = attempts + 1, due_at = $2 WHERE id = $1";
        query(postpone).bind(id).bind(now().saturating_add(millis(pause))).execute(self.writes()).await?;
        Ok(())
    }
}
