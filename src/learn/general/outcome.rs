//! How a run of the general learner ends.

use super::Coverage;
use crate::automata::general::Automaton;
use crate::learn::driver::Interruption;
use crate::time::InputWord;

/// A model that passed its check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Learned {
    /// Small and deterministic.
    pub model: Automaton,
    /// What the built-in tests covered. None if the teacher confirmed the model.
    pub coverage: Option<Coverage>,
    /// What a user should know before relying on the model, in plain words.
    pub warnings: Vec<String>,
}

/// Why there is no result. It displays as an explanation for the system's owner.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The teacher stopped the run.
    #[error("{0}")]
    Interrupted(Interruption),
    /// A reply did not fit its query.
    #[error("{0}")]
    InvalidAnswer(String),
    /// The system gave different replies to one word.
    #[error("{detail}")]
    #[non_exhaustive]
    Nondeterministic {
        /// The word.
        word: InputWord,
        /// The words whose runs took part. A resumed run should not trust those runs.
        suspects: Vec<InputWord>,
        /// The explanation.
        detail: String,
    },
    /// The system's own reply to a counterexample agrees with the hypothesis.
    #[error("{detail}")]
    #[non_exhaustive]
    FalseCounterexample {
        /// The round. A resumed run should be given it without the counterexample.
        round: u64,
        /// The word.
        word: InputWord,
        /// The explanation.
        detail: String,
    },
    /// A boundary or a timeout lies no whole number of units after any event.
    #[error("{detail}")]
    #[non_exhaustive]
    UnitTooLarge {
        /// A word that shows it.
        word: InputWord,
        /// The explanation, which says what unit would do.
        detail: String,
    },
    /// The system counts further than a model without counters can. The text says what it counts.
    #[error("{0}")]
    LargeCount(String),
    /// A limit was reached; the text names it, and the likely cause where there is one.
    #[error("{0}")]
    LimitReached(String),
}
