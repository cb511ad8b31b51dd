//! Running a session of the class `general`, which learns a model or verifies one.

use super::control::Halt;
use super::ending::{Ending, Stop, Success, about};
use super::mismatch::differs;
use super::replay::{Job, Replay, damaged_settings};
use crate::automata::general::Automaton;
use crate::learn::Round;
use crate::learn::general::{self, Coverage, Failure, History, Settings, Teacher, Verification};
use crate::session::{ErrorCode, SessionError};
use crate::store::{PastRound, Run};
use crate::time::Alphabet;

/// A session that verifies has one round, whose hypothesis is the given model.
const ONLY_ROUND: u64 = 1;

pub(super) fn learn(job: Job<'_>) -> Ending {
    let settings = settings(&job)?;
    let (history, mut teacher) = job.begin()?;
    let learned = general::learn(&settings, history, &mut teacher);
    let learned = learned.map_err(|failure| stop(failure, &settings.alphabet))?;
    Ok(success(learned.model, learned.coverage, learned.warnings))
}

pub(super) fn verify(job: Job<'_>) -> Ending {
    let (settings, is_new) = (settings(&job)?, job.ledger.progress.rounds == 0);
    let model = job.model()?;
    let (history, mut teacher) = job.begin()?;
    if is_new {
        teacher.proposed(&Round {
            number: ONLY_ROUND,
            queries: 0,
            hypothesis: model.clone(),
            digest: String::new(),
        })?;
    }
    let verification = general::verify(&settings, &model, history, &mut teacher);
    match verification.map_err(|failure| stop(failure, &settings.alphabet))? {
        Verification::Passed(coverage) => {
            let warnings = coverage.warnings.clone();
            Ok(success(model, Some(coverage), warnings))
        }
        Verification::Failed(mismatch) => {
            teacher.refuted(ONLY_ROUND, &mismatch.word)?;
            Err(differs(&mismatch, ONLY_ROUND, &settings).into())
        }
    }
}

fn settings(job: &Job<'_>) -> Result<Settings, Halt> {
    job.record.settings.for_general_learner(job.shared.config.session_memory).ok_or_else(damaged_settings)
}

fn success(model: Automaton, coverage: Option<Coverage>, warnings: Vec<String>) -> Success {
    Success { model, coverage: coverage.as_ref().map(Into::into), warnings, integer_reset: None }
}

fn stop(failure: Failure, alphabet: &Alphabet) -> Stop {
    match failure {
        Failure::Interrupted(reason) => reason.into(),
        Failure::InvalidAnswer(detail) => SessionError::new(ErrorCode::CallbackInvalid, detail).into(),
        Failure::LimitReached(detail) => SessionError::new(ErrorCode::LimitReached, detail).into(),
        Failure::LargeCount(detail) => {
            SessionError { large_count: true, ..SessionError::new(ErrorCode::LimitReached, detail) }.into()
        }
        Failure::Nondeterministic { word, suspects, detail } => {
            Stop::nondeterministic(detail, &word, suspects, alphabet)
        }
        Failure::FalseCounterexample { round, word, detail } => {
            Stop::false_counterexample(detail, &word, round, alphabet)
        }
        Failure::UnitTooLarge { word, detail } => {
            about(&word, ErrorCode::UnitTooLarge, detail, alphabet).into()
        }
    }
}

impl Replay for History {
    fn add_run(&mut self, run: Run) {
        self.push_run(&run.word, run.trusted.then_some(run.answer));
    }

    fn add_round(&mut self, past: PastRound) {
        self.push_round(past.round, past.digest, past.counterexample);
    }

    fn run_bytes(&self) -> usize {
        self.bytes()
    }
}
