//! What to learn, how, and within which limits.

use crate::time::{Alphabet, Word};

/// The settings of one run. With the same answers, the same settings ask the same words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The system's letters.
    pub alphabet: Alphabet,
    /// The constant that the result must fit. Without it, the least that fits is found.
    pub k: Option<u32>,
    /// The learner.
    pub algorithm: Algorithm,
    /// Seeds the tests.
    pub seed: u64,
    /// The most runs of one word; the majority counts. An even number counts as the next odd one.
    pub votes: u32,
    /// Who checks a hypothesis.
    pub checking: Checking,
    /// Words that the system has been seen to accept.
    pub examples: Vec<Word>,
    /// When to give up.
    pub limits: Limits,
}

impl Settings {
    /// The defaults: the symbolic learner, no K, one vote and built-in testing.
    pub fn new(alphabet: Alphabet) -> Self {
        Self {
            alphabet,
            k: None,
            algorithm: Algorithm::default(),
            seed: 0,
            votes: 1,
            checking: Checking::Testing(Testing::default()),
            examples: Vec::new(),
            limits: Limits::default(),
        }
    }
}

/// The learners. Both arrive at the same language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Learns locations, guards and resets directly. Its queries hardly grow with K.
    #[default]
    Symbolic,
    /// The paper's observation table.
    Lstar,
}

/// Who checks a hypothesis.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checking {
    /// [`Teacher::equivalence`](super::Teacher::equivalence).
    Teacher,
    /// The learner itself, by membership queries.
    Testing(Testing),
}

/// How hypotheses are tested.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Testing {
    /// The most test words in one round.
    pub words: u64,
    /// How far to look for guards, in units. By default a little past `k` where that is given, else
    /// 32; and always past the largest constant seen.
    pub horizon: Option<u32>,
    /// Turns on the complete mode: after the other tests, and however many words it takes, the Wp
    /// suite for this many extra states.
    pub extra_states: Option<u32>,
}

impl Default for Testing {
    fn default() -> Self {
        Self { words: 20_000, horizon: None, extra_states: None }
    }
}

/// When a run ends in [`Failure::LimitReached`](super::Failure::LimitReached).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Distinct words answered, the history's included.
    pub queries: u64,
    /// Hypotheses checked, the history's included.
    pub rounds: u64,
    /// An estimate of the bytes that the answers and the learner's tables take.
    pub memory_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { queries: 2_000_000, rounds: 20_000, memory_bytes: 1 << 30 }
    }
}
