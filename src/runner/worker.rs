//! One session's thread: replay what is stored, learn, and record the end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::runtime::Handle;

use super::control::{Control, Halt};
use super::ledger::Ledger;
use super::teacher::RemoteTeacher;
use super::{Shared, ending};
use crate::learn::{self, Failure, History, Learned};
use crate::session::{ErrorCode, SessionError};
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
    let outcome = contained(|| learn(shared, control, &record, &mut ledger));
    if runtime.block_on(finish(shared, &record, &mut ledger, outcome)).is_err() {
        tracing::info!("no longer running here");
    }
}

/// A panic is a bug in one learner's run, and must cost only that session.
fn contained<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let detail =
            format!("the learner hit a bug ({}); its answers are kept", text.unwrap_or("no message"));
        Err(Failure::Interrupted(Halt::Internal(detail).into()))
    })
}

fn learn(
    shared: &Shared,
    control: &Control,
    record: &Record,
    ledger: &mut Ledger,
) -> Result<Learned, Failure> {
    let halted = |halt: Halt| Failure::Interrupted(halt.into());
    if record.settings.class == crate::session::Class::General {
        return Err(halted(Halt::Internal("this build cannot run general sessions".to_owned())));
    }
    let settings = record.settings.for_learner(shared.config.session_memory);
    let settings =
        settings.ok_or_else(|| halted(Halt::Internal("a stored example is not valid".to_owned())))?;
    let history =
        Handle::current().block_on(load_history(shared, control, record, ledger)).map_err(halted)?;
    let mut teacher = RemoteTeacher::new(shared, control, record, ledger).map_err(halted)?;
    learn::learn(&settings, history, &mut teacher)
}

async fn load_history(
    shared: &Shared,
    control: &Control,
    record: &Record,
    ledger: &mut Ledger,
) -> Result<History, Halt> {
    let (store, alphabet) = (shared.store.for_replays(), &record.settings.alphabet);
    let mut history = History::default();
    let mut reader = control.persist(async || store.runs(record.id, alphabet).await).await?;
    while let Some(runs) = control.persist(async || reader.next_reply().await).await? {
        control.check()?;
        for run in runs {
            history.push_run(&run.word, run.trusted.then_some(run.answer));
        }
    }
    ledger.next_entry = reader.next_entry();
    for past in control.persist(async || store.past_rounds(record.id, alphabet).await).await? {
        history.push_round(past.round, past.digest, past.counterexample);
    }
    Ok(history)
}

async fn finish(
    shared: &Shared,
    record: &Record,
    ledger: &mut Ledger,
    outcome: Result<Learned, Failure>,
) -> Result<(), Halt> {
    match outcome {
        Ok(learned) => {
            ledger.progress.locations = learned.model.states().len() as u64;
            let result = ending::result(&learned);
            ledger.write(Change::Converged { result, model: PackedModel::new(&learned.model) }).await?;
            tracing::info!(queries = ledger.progress.queries, rounds = ledger.progress.rounds, "converged");
            shared.metrics.ended("converged");
        }
        Err(failure) => {
            if let Failure::Nondeterministic { suspects, .. } = &failure {
                ledger.append(PackedEntry::distrust(suspects)).await?;
            }
            let error = ending::error(failure, &record.settings).ok_or(Halt::Dismissed)?;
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
    use crate::session::NewSession;

    #[test]
    fn a_panic_becomes_the_sessions_own_error() {
        let request = r#"{"alphabet": ["a"], "membership": {"url": "http://127.0.0.1:9/"}}"#;
        let settings =
            serde_json::from_str::<NewSession>(request).unwrap().into_settings(|_| vec![]).unwrap();
        let failure = contained::<()>(|| panic!("index {} is out of range", 7)).unwrap_err();
        let error = ending::error(failure, &settings).unwrap();
        assert_eq!(error.code, ErrorCode::Internal);
        assert!(error.detail.contains("index 7 is out of range"));
    }
}
