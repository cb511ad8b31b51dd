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
    /// The most events in one word. It is never more than [`MAX_EVENTS`].
    pub word_events: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { queries: 2_000_000, rounds: 20_000, memory_bytes: 1 << 30, word_events: MAX_EVENTS }
    }
}
