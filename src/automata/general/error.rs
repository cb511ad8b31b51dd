//! Why work on a general automaton can fail.

use crate::automata::{TooLarge, quoted};
use crate::time::AlphabetError;

/// Why an automaton cannot be run, compared or minimised.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AutomatonError {
    /// The work would pass a stated limit.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// Time can never pass a certain instant.
    #[error("timeouts follow each other without end at one instant, in the location {}", quoted(.location))]
    EndlessTimeouts {
        /// The name of a location that they pass through.
        location: String,
    },
    /// Two edges can be enabled by the same event.
    #[error(
        "the model is not deterministic: the guards of transitions {first} and {second}, which leave {} on {}, \
         overlap. A nondeterministic model can be used here only if it has integer resets",
        quoted(.location), quoted(.letter)
    )]
    Nondeterministic {
        /// The name of the location that both leave.
        location: String,
        /// The letter that both read.
        letter: String,
        /// The position of one edge.
        first: usize,
        /// The position of the other.
        second: usize,
    },
    /// The two automata speak of different things, such as outputs and verdicts.
    #[error("the models cannot be compared: {0}")]
    Incomparable(String),
    /// The letters of the two automata together do not fit in one alphabet.
    #[error("the models cannot be compared, because they have too many letters together: {0}")]
    TooManyLetters(AlphabetError),
    /// The work cannot be done with a counter, or with one that has a window. The text names the counter.
    #[error("{0}")]
    Unsupported(String),
}
