//! How a run ends.

use super::Coverage;
use crate::automata::{Language, Model, Witness};
use crate::learn::driver::Interruption;
use crate::time::Word;

/// A model that passed its check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Learned {
    /// Small, deterministic, and the same for one language whichever learner found it.
    pub model: Model,
    /// The model's language, which gives the fingerprint and the canonical acceptor.
    pub language: Language,
    /// The `k` of the settings, or else the least that fits.
    pub k: u32,
    /// Why the model is believed.
    pub evidence: Evidence,
    /// What a user should know before relying on it, in plain words.
    pub warnings: Vec<String>,
}

/// Why a model is believed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The teacher found no counterexample.
    Confirmed,
    /// It passed the built-in tests.
    Tested(Coverage),
}

/// Why there is no model. It displays as an explanation for the system's owner.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The teacher stopped the run.
    #[error("{0}")]
    Interrupted(Interruption),
    /// An answer did not fit its query.
    #[error("{0}")]
    InvalidAnswer(String),
    /// The system gave both answers to one word.
    #[error("{detail}")]
    Nondeterministic {
        /// The word.
        word: Word,
        /// The words whose runs took part. A resumed run should not trust those runs.
        suspects: Vec<Word>,
        /// The explanation.
        detail: String,
    },
    /// The system's own answer to a counterexample agrees with the hypothesis.
    #[error("{detail}")]
    FalseCounterexample {
        /// The round. A resumed run should be given it without the counterexample.
        round: u64,
        /// The word.
        word: Word,
        /// The explanation.
        detail: String,
    },
    /// The system tells apart two words that every acceptor with this K treats alike.
    #[error("{detail}")]
    KTooSmall {
        /// The K that the witness refutes, with every smaller one.
        k: u32,
        /// The two words.
        witness: Witness,
        /// The explanation.
        detail: String,
    },
    /// The system tells apart two words that every integer-reset automaton treats alike.
    #[error("{detail}")]
    NotIntegerReset {
        /// The two words.
        witness: Witness,
        /// The explanation.
        detail: String,
    },
    /// A limit was reached; the text names it.
    #[error("{0}")]
    LimitReached(String),
}

impl From<crate::automata::TooLarge> for Failure {
    fn from(error: crate::automata::TooLarge) -> Self {
        Self::LimitReached(format!(
            "the limit on a hypothesis's size was reached. It is {error}. With integer resets, a model needs a \
             state for each location and half unit. Resume with `\"class\": \"general\"`, whose models do not grow \
             with their constants, or choose a coarser time unit"
        ))
    }
}

impl From<Interruption> for Failure {
    fn from(reason: Interruption) -> Self {
        Self::Interrupted(reason)
    }
}
