//! One session's thread: replay what is stored, learn, and record the end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::runtime::Handle;

use super::control::{Control, Halt};
use super::ending::{Ending, Success};
use super::ledger::Ledger;
use super::replay::Job;
use super::shared::Shared;
use super::{general, integer_reset};
use crate::session::{Class, ErrorCode, SessionError, Task};
use crate::store::{Change, Claim, PackedEntry, PackedModel, Record};

/// Blocks until the session has ended or is no longer this server's. Needs a runtime to be entered.
pub(super) fn run(shared: &Shared, control: &Control, claim: Claim) {
    let (runtime, store) = (Handle::current(), shared.store.for_replays());
    let ledger = |progress| Ledger::new(store.clone(), control.clone(), claim, progress);
    let record = match runtime.block_on(control.persist(async || store.claimed(claim).await)) {
        Ok(Some(record)) => record,
        Err(Halt::Internal(detail)) => {
            tracing::error!(detail, "cannot read the session");
            let failed = Change::Failed(SessionError::new(ErrorCode::Internal, detail));
            let _ = runtime.block_on(ledger(Default::default()).write(failed));
            return;
        }
        Ok(None) | Err(_) => return,
    };
    tracing::info!(queries = record.standing.progress.queries, "running");
    let mut ledger = ledger(record.standing.progress.clone());
    let job = Job { shared, control, record: &record, ledger: &mut ledger };
    let ending = contained(|| match (record.settings.task, record.settings.class) {
        (Task::Learn, Class::IntegerReset) => integer_reset::learn(job),
        (Task::Learn, Class::General) => general::learn(job),
        (Task::Verify, _) => general::verify(job),
    });
    if runtime.block_on(finish(shared, &record, &mut ledger, ending)).is_err() {
        tracing::info!("this server no longer runs the session");
    }
}

/// A panic is a bug in one learner's run, and must cost only that session.
fn contained(work: impl FnOnce() -> Ending) -> Ending {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let detail =
            format!("the learner hit a bug ({}); its answers are kept", text.unwrap_or("no message"));
        Err(Halt::Internal(detail).into())
    })
}

async fn finish(shared: &Shared, record: &Record, ledger: &mut Ledger, ending: Ending) -> Result<(), Halt> {
    ledger.progress.testing = None;
    match ending {
        Ok(Success { result, model }) => {
            ledger.progress.locations = result.locations;
            ledger.write(Change::Converged { result, model: PackedModel::new(&model) }).await?;
            tracing::info!(queries = ledger.progress.queries, rounds = ledger.progress.rounds, "converged");
            shared.metrics.ended("converged");
        }
        Err(stop) => {
            let (error, suspects) = stop.into_error(record.settings.limits.seconds).ok_or(Halt::Dismissed)?;
            if !suspects.is_empty() {
                ledger.append(PackedEntry::distrust(&suspects)).await?;
            }
            ledger.write(Change::Failed(error.clone())).await?;
            tracing::warn!(code = error.code.as_str(), detail = error.detail, "failed");
            shared.metrics.ended(error.code.as_str());
        }
    }
    shared.changes.announce(record.id);
    shared.mail.notify_one();
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_the_sessions_own_error() {
        let stop = contained(|| panic!("index {} is out of range", 7)).err().unwrap();
        let (error, _) = stop.into_error(1.0).unwrap();
        assert_eq!(error.code, ErrorCode::Internal);
        assert!(error.detail.contains("index 7 is out of range"));
    }
}
