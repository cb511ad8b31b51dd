//! The limits of one run.

use crate::time::MAX_EVENTS;

/// When a run ends in [`Failure::LimitReached`](crate::learn::Failure::LimitReached).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Distinct words answered, the history's included.
    pub queries: u64,
    /// Hypotheses checked, the history's included.
    pub rounds: u64,
    /// An estimate of the bytes that the answers and the learner's tables take.
    pub memory_bytes: u64,
    /// The most events in one word. The default is [`MAX_EVENTS`], and no more than
    /// [`MAX_INPUTS`](crate::time::MAX_INPUTS) are ever sent.
    pub word_events: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { queries: 2_000_000, rounds: 20_000, memory_bytes: 1 << 30, word_events: MAX_EVENTS }
    }
}
