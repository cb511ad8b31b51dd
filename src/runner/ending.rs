//! A learner's outcome, in the terms of a session.

use super::control::Halt;
use crate::callback::CallbackError;
use crate::formats::json::{WireWitness, WireWord};
use crate::learn::{self, Failure, Learned};
use crate::session::{Coverage, ErrorCode, Evidence, SessionError, SessionResult, Settings};
use crate::time::MAX_CONSTANT;

pub(super) fn result(learned: &Learned) -> SessionResult {
    let (evidence, coverage) = match &learned.evidence {
        learn::Evidence::Confirmed => (Evidence::Confirmed, None),
        learn::Evidence::Tested(coverage) => (Evidence::Tested, Some(Coverage::from(coverage))),
    };
    SessionResult {
        k: learned.k,
        evidence,
        fingerprint: learned.language.fingerprint(),
        locations: learned.model.states().len() as u64,
        transitions: learned.model.transitions().len() as u64,
        clocks: learned.model.clocks().len() as u32,
        acceptor: true,
        coverage,
        warnings: learned.warnings.clone(),
    }
}

/// None if the session has not failed, but is no longer this server's to run.
pub(super) fn error(failure: Failure, settings: &Settings) -> Option<SessionError> {
    let word = |word| WireWord::new(word, &settings.alphabet);
    let pair = |witness| Some(WireWitness::new(witness, &settings.alphabet));
    let plain = |code| SessionError::new(code, failure.to_string());
    Some(match &failure {
        Failure::Interrupted(reason) => match reason.downcast_ref() {
            Some(Halt::Dismissed) => return None,
            Some(Halt::OutOfTime) => {
                let seconds = settings.limits.seconds;
                let detail = format!(
                    "the limit of {seconds} seconds was reached; resume with a larger limits.seconds"
                );
                SessionError::new(ErrorCode::LimitReached, detail)
            }
            Some(Halt::Callback(CallbackError::Unreachable(_))) => plain(ErrorCode::CallbackUnreachable),
            Some(Halt::Callback(CallbackError::Invalid(_))) => plain(ErrorCode::CallbackInvalid),
            Some(Halt::Internal(_)) | None => plain(ErrorCode::Internal),
        },
        Failure::InvalidAnswer(_) => plain(ErrorCode::CallbackInvalid),
        Failure::Nondeterministic { word: asked, .. } => {
            SessionError { word: Some(word(asked)), ..plain(ErrorCode::Nondeterministic) }
        }
        Failure::FalseCounterexample { round, word: given, .. } => SessionError {
            word: Some(word(given)),
            round: Some(*round),
            ..plain(ErrorCode::FalseCounterexample)
        },
        Failure::KTooSmall { k, witness, .. } => SessionError {
            witness: pair(witness),
            no_k_fits: *k >= MAX_CONSTANT,
            ..plain(ErrorCode::KTooSmall)
        },
        Failure::NotIntegerReset { witness, .. } => {
            SessionError { witness: pair(witness), no_k_fits: true, ..plain(ErrorCode::NotIntegerReset) }
        }
        Failure::LimitReached(_) => plain(ErrorCode::LimitReached),
    })
}
