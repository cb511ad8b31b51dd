//! What the teachers of both classes are given, and how they stop a run.

use crate::automata::Model;
use crate::time::Word;

/// One run of the system that a learner asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query<W = Word> {
    /// The word to run.
    pub word: W,
    /// Whether it was run before, for a vote or to settle a doubt. The others are the distinct
    /// queries.
    pub repeat: bool,
}

/// A hypothesis that is about to be checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round<M = Model> {
    /// From 1. It goes on from the [`History`](crate::learn::History).
    pub number: u64,
    /// The distinct words answered when it was first proposed.
    pub queries: u64,
    /// Deterministic. An integer-reset [`Model`] has the one clock `x`.
    pub hypothesis: M,
    /// Identifies the hypothesis in a [`History`](crate::learn::History).
    pub digest: String,
}

/// A teacher's own reason to stop: a failed call, say, or a cancellation.
pub type Interruption = Box<dyn std::error::Error + Send + Sync>;
