//! How a session's run ends, whichever its class.

use super::control::Halt;
use crate::automata::Language;
use crate::automata::general::Automaton;
use crate::callback::CallbackError;
use crate::formats::json::WireInputWord;
use crate::learn::Interruption;
use crate::session::{Coverage, ErrorCode, Evidence, SessionError, SessionResult};
use crate::store::PackedModel;
use crate::time::{Alphabet, Input, InputWord};

pub(super) type Ending = Result<Success, Stop>;

pub(super) struct Success {
    pub model: Automaton,
    /// Without it, the equivalence callback has confirmed the model.
    pub coverage: Option<Coverage>,
    pub warnings: Vec<String>,
    /// The language and the K that a learner of integer resets found.
    pub integer_reset: Option<(Language, u32)>,
}

/// Why there is no model.
pub(super) enum Stop {
    Halted(Halt),
    Failed {
        error: Box<SessionError>,
        /// The words whose runs a resumed session must not trust.
        suspects: Vec<InputWord>,
    },
}

impl Success {
    /// What is stored. For a large model this takes a while, so it belongs within a budget.
    pub fn stored(&self) -> (SessionResult, PackedModel) {
        let Self { model, coverage, warnings, integer_reset } = self;
        let (fingerprint, k) = match integer_reset {
            Some((language, k)) => (language.fingerprint(), *k),
            None => (model.fingerprint(), model.constant()),
        };
        let result = SessionResult {
            policy: None,
            k,
            evidence: if coverage.is_some() { Evidence::Tested } else { Evidence::Confirmed },
            fingerprint,
            locations: model.locations().len() as u64,
            transitions: model.edges().len() as u64,
            clocks: model.clocks().len() as u32,
            acceptor: model.to_model().is_ok(),
            coverage: coverage.clone(),
            warnings: warnings.clone(),
        };
        (result, PackedModel::new(model))
    }
}

impl Stop {
    pub fn nondeterministic(
        detail: String,
        word: &[Input],
        suspects: Vec<InputWord>,
        alphabet: &Alphabet,
    ) -> Self {
        Self::Failed { error: about(word, ErrorCode::Nondeterministic, detail, alphabet).into(), suspects }
    }

    pub fn false_counterexample(detail: String, word: &[Input], round: u64, alphabet: &Alphabet) -> Self {
        SessionError { round: Some(round), ..about(word, ErrorCode::FalseCounterexample, detail, alphabet) }
            .into()
    }

    /// The error and the suspects. None if the session has not failed, but is no longer this server's.
    pub fn into_error(self, limit_in_seconds: f64) -> Option<(SessionError, Vec<InputWord>)> {
        let (code, detail) = match self {
            Self::Failed { error, suspects } => return Some((*error, suspects)),
            Self::Halted(Halt::Dismissed) => return None,
            Self::Halted(Halt::OutOfTime) => (
                ErrorCode::LimitReached,
                format!(
                    "the limit of {limit_in_seconds} seconds was reached; resume with a larger limits.seconds"
                ),
            ),
            Self::Halted(Halt::Stalled(seconds)) => (
                ErrorCode::LimitReached,
                format!(
                    "the limit of {limit_in_seconds} seconds was reached, and the learner had spent the last {seconds} \
                     seconds computing, without finding a model that fits the answers. More time is unlikely to help. If \
                     the system counts, as a rate limiter does, set `counters`. Otherwise learn fewer letters at a time, \
                     or switch some of its timers off"
                ),
            ),
            Self::Halted(Halt::Callback(
                CallbackError::Unreachable(detail) | CallbackError::TimedOut(detail),
            )) => (ErrorCode::CallbackUnreachable, detail),
            Self::Halted(Halt::Callback(CallbackError::Invalid(detail))) => {
                (ErrorCode::CallbackInvalid, detail)
            }
            Self::Halted(Halt::Callback(error @ CallbackError::NoRoom)) => {
                (ErrorCode::LimitReached, error.to_string())
            }
            Self::Halted(Halt::OutOfMemory(detail)) => (ErrorCode::LimitReached, detail),
            Self::Halted(Halt::Internal(detail)) => (ErrorCode::Internal, detail),
        };
        Some((SessionError::new(code, detail), Vec::new()))
    }
}

/// An error about one word.
pub(super) fn about(word: &[Input], code: ErrorCode, detail: String, alphabet: &Alphabet) -> SessionError {
    SessionError { word: Some(WireInputWord::new(word, alphabet)), ..SessionError::new(code, detail) }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

impl From<Interruption> for Stop {
    fn from(reason: Interruption) -> Self {
        Self::Halted(reason.into())
    }
}

impl From<SessionError> for Stop {
    fn from(error: SessionError) -> Self {
        Self::Failed { error: error.into(), suspects: Vec::new() }
    }
}
