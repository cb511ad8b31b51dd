//! What to learn, how, and within which limits.

use super::symbolic::tuning::Tuning;
use crate::learn::driver::Limits;
use crate::time::{Alphabet, Word};

/// The settings of one run. With the same answers, the same settings ask the same words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The system's letters.
    pub alphabet: Alphabet,
    /// K, the largest constant that the canonical acceptor may use. Without it, the least that fits is found.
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
    /// The fitted constants of the symbolic learner.
    pub(crate) tuning: Tuning,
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
            tuning: Tuning::default(),
        }
    }

    /// The names and values of the symbolic learner's fitted constants. This serves the benchmark that refits
    /// them, and is no part of the stable interface.
    #[doc(hidden)]
    pub fn fitted_constants(&self) -> Vec<(&'static str, f64)> {
        self.tuning.values()
    }

    /// Multiplies one of those constants by a positive factor. This is no part of the stable interface either.
    #[doc(hidden)]
    pub fn scale_fitted_constant(&mut self, name: &str, factor: f64) {
        self.tuning.scale(name, factor);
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
    /// How far to look for guards, in units. The default is 2k + 2 if `k` is given, and otherwise at least 32.
    /// The tests always look past the largest constant that has been seen.
    pub horizon: Option<u32>,
    /// Turns on the complete mode. After the other tests, a hypothesis must then pass the Wp suite for this many
    /// extra states, however many words that takes.
    pub extra_states: Option<u32>,
}

impl Default for Testing {
    fn default() -> Self {
        Self { words: 20_000, horizon: None, extra_states: None }
    }
}
