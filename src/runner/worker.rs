//! One session's thread: replay what is stored, learn, and record the end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::runtime::Handle;

use super::allowance::Allowance;
use super::control::{Control, Halt};
use super::ending::Stop;
use super::ledger::Ledger;
use super::replay::Job;
use super::shared::Shared;
use super::{general, integer_reset};
use crate::session::{Class, ErrorCode, SessionError, SessionResult, Task};
use crate::store::{Change, Claim, MOST_CRASHES, PackedEntry, PackedModel, Record};

type Outcome = Result<(SessionResult, PackedModel), Stop>;

/// Blocks until the session has ended or is no longer this server's. Needs a runtime to be entered.
pub(super) fn run(shared: &Shared, control: &Control, claim: Claim) {
    let (runtime, store) = (Handle::current(), shared.store.for_replays());
    let ledger = |progress, crashes| Ledger::new(store.clone(), control.clone(), claim, progress, crashes);
    let record = match runtime.block_on(control.persist(async || store.claimed(claim).await)) {
        Ok(Some(record)) => record,
        Err(Halt::Internal(detail)) => {
            tracing::error!(detail, "cannot read the session");
            let failed = Change::Failed(SessionError::new(ErrorCode::Internal, detail));
            let _ = runtime.block_on(ledger(Default::default(), 0).write(failed));
            return;
        }
        Ok(None) | Err(_) => return,
    };
    tracing::info!(queries = record.standing.progress.queries, "running");
    let mut ledger = ledger(record.standing.progress.clone(), record.crashes);
    let allowance = Allowance {
        control,
        deadline: ledger.deadline(record.settings.limits.seconds),
        memory: shared.config.session_memory,
    };
    let job = Job { shared, allowance, record: &record, ledger: &mut ledger };
    let ending = contained(|| {
        let success = match (record.settings.task, record.settings.class) {
            _ if record.crashes >= MOST_CRASHES => return Err(crashed(record.crashes).into()),
            (Task::Learn, Class::IntegerReset) => integer_reset::learn(job)?,
            (Task::Learn, Class::General) => general::learn(job)?,
            (Task::Verify, _) => general::verify(job)?,
        };
        let (mut result, model) = allowance.within("storing the result", || success.stored())?;
        // A session that has its model must not fail for want of a description.
        let policy = allowance.within("describing the model", || success.model.policy());
        result.policy = policy.ok().flatten().map(|policy| policy.to_string());
        Ok((result, model))
    });
    if runtime.block_on(finish(shared, &record, &mut ledger, ending)).is_err() {
        tracing::info!("this server no longer runs the session");
    }
}

fn crashed(crashes: u64) -> Halt {
    Halt::Internal(format!(
        "the server crashed {crashes} times in a row while this session was computing, so the session may be the \
         cause. Its answers are kept. Check that the machine has the memory that --session-memory-mib and \
         --max-running allow, and then resume it"
    ))
}

/// A panic is a bug in one learner's run, and must cost only that session.
fn contained(work: impl FnOnce() -> Outcome) -> Outcome {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let detail =
            format!("the learner hit a bug ({}); its answers are kept", text.unwrap_or("no message"));
        Err(Halt::Internal(detail).into())
    })
}

async fn finish(shared: &Shared, record: &Record, ledger: &mut Ledger, ending: Outcome) -> Result<(), Halt> {
    ledger.progress.testing = None;
    match ending {
        Ok((result, model)) => {
            ledger.progress.locations = result.locations;
            ledger.write(Change::Converged { result, model }).await?;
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
