//! The writes of running sessions: fenced, idempotent, and committed in groups.
//!
//! One task commits whatever has queued up while its last commit was under way. A thousand sessions
//! then share one flush to disk, and occupy one place in the queue for a connection.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use super::change::{Change, Claim, Pending, Written};
use super::database::{Database, Transaction};
use super::record::{COLUMNS, error_stand_in, parsed, to_json};
use super::statement::{composed, now, query, signed};
use super::{Record, Result, Store, StoreError, outbox};
use crate::session::{Progress, SessionError, SessionResult, Status};

const LARGEST_GROUP: usize = 128;

impl Store {
    /// Returns once the change is durable. Dropping the future does not take the change back.
    pub async fn write(&self, claim: Claim, progress: &Progress, change: Arc<Change>) -> Result<Written> {
        let closed = || StoreError::Unavailable("it has been closed".to_owned());
        let (done, outcome) = oneshot::channel();
        self.journal
            .send(Pending { claim, progress: to_json(progress), change, done })
            .map_err(|_| closed())?;
        outcome.await.map_err(|_| closed())?
    }
}

/// The queue is as long as the number of running sessions, since each waits for its write.
pub(super) fn start(database: Arc<Database>) -> mpsc::UnboundedSender<Pending> {
    let (sender, mut queue) = mpsc::unbounded_channel::<Pending>();
    tokio::spawn(async move {
        let mut group = Vec::new();
        while queue.recv_many(&mut group, LARGEST_GROUP).await > 0 {
            // Locking rows in one order everywhere rules out deadlock between replicas.
            group.sort_by_key(|pending| pending.claim.session);
            let committed = database.commits.note(commit(&database, &group).await);
            for (at, pending) in group.drain(..).enumerate() {
                let _ =
                    pending.done.send(committed.as_ref().map(|written| written[at]).map_err(Clone::clone));
            }
        }
    });
    sender
}

async fn commit(database: &Database, group: &[Pending]) -> Result<Vec<Written>> {
    let mut transaction = database.writes.begin().await?;
    let mut written = Vec::with_capacity(group.len());
    for pending in group {
        written.push(apply(&mut transaction, pending).await?);
    }
    transaction.commit().await?;
    Ok(written)
}

async fn apply(transaction: &mut Transaction, pending: &Pending) -> Result<Written> {
    let session = pending.claim.session.to_string();
    // This is the fence. It also locks the row, so the session cannot change hands before the commit.
    let fence = "UPDATE sessions SET progress = $3, version = version + 1, updated_at = $4,
                     crashes = COALESCE($5, crashes)
                 WHERE id = $1 AND epoch = $2 RETURNING status";
    let fence = query(fence).bind(&session).bind(pending.claim.epoch).bind(&pending.progress).bind(now());
    let fence = fence.bind(pending.change.crashes().map(signed));
    let Some(row) = fence.fetch_optional(&mut *transaction).await? else { return Ok(Written::Dismissed) };
    let running = parsed::<Status>(&row, "status")? == Status::Running;

    let statement = match &*pending.change {
        Change::Entry { number, entry } => {
            let insert = "INSERT INTO replies (session, number, kind, packed) VALUES ($1, $2, $3, $4)
                          ON CONFLICT DO NOTHING";
            Some(query(insert).bind(&session).bind(signed(*number)).bind(entry.kind()).bind(entry.bytes()))
        }
        Change::Proposed { round, queries, locations, digest, hypothesis } => {
            let insert =
                "INSERT INTO rounds (session, round, queries, locations, proposed_at, digest, hypothesis)
                          VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING";
            let insert = query(insert).bind(&session).bind(signed(*round)).bind(signed(*queries));
            Some(insert.bind(signed(*locations)).bind(now()).bind(digest).bind(hypothesis.bytes()))
        }
        Change::Refuted { round, counterexample } => {
            let update = query("UPDATE rounds SET counterexample = $3 WHERE session = $1 AND round = $2");
            Some(update.bind(&session).bind(signed(*round)).bind(to_json(counterexample)))
        }
        Change::Converged { result, model } if running => {
            end(transaction, &session, Status::Converged, Some(result), None).await?;
            // A session that verifies a model has had it from the start.
            let insert = query("INSERT INTO models (session, model) VALUES ($1, $2) ON CONFLICT DO NOTHING");
            Some(insert.bind(&session).bind(model.bytes()))
        }
        Change::Failed(error) if running => {
            end(transaction, &session, Status::Failed, None, Some(error)).await?;
            None
        }
        Change::Nothing | Change::Crashes(_) | Change::Converged { .. } | Change::Failed(_) => None,
    };
    if let Some(statement) = statement {
        statement.execute(&mut *transaction).await?;
    }
    Ok(if running { Written::Stored } else { Written::Dismissed })
}

async fn end(
    transaction: &mut Transaction,
    session: &str,
    status: Status,
    result: Option<&SessionResult>,
    error: Option<&SessionError>,
) -> Result<()> {
    let end = format!(
        "UPDATE sessions SET status = $2, holder = NULL, ended_at = updated_at, result = $3,
             error = CASE WHEN general_settings IS NULL THEN $4 ELSE $5 END,
             general_error = CASE WHEN general_settings IS NOT NULL THEN $4 END
         WHERE id = $1 RETURNING {COLUMNS}"
    );
    let end = composed(end)
        .bind(session)
        .bind(status.to_string())
        .bind(result.map(to_json))
        .bind(error.map(to_json))
        .bind(error.map(error_stand_in));
    match Record::read(&end.fetch_one(&mut *transaction).await?) {
        Ok(record) => outbox::enqueue(transaction, &record).await,
        // A damaged session must still end, and must not fail the writes that share its commit.
        Err(_) => Ok(()),
    }
}
