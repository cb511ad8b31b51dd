//! What to learn, how, and within which limits.

use crate::automata::general::Observe;
use crate::learn::driver::Limits;
use crate::time::{Alphabet, InputWord, MAX_EVENTS, MAX_INPUTS};

/// The settings of one run. With the same answers, the same settings ask the same words.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The system's letters.
    pub alphabet: Alphabet,
    /// Whether the system gives verdicts or outputs.
    pub observe: Observe,
    /// Whether the system's clock counts whole units. Only whole delays are then sent.
    pub whole_delays: bool,
    /// The label of the time unit, such as `ms`, which the model keeps.
    pub unit: Option<String>,
    /// Seeds the tests.
    pub seed: u64,
    /// The most runs of one word; the majority counts. An even number counts as the next odd one.
    pub votes: u32,
    /// How many words the system can run at once. Above 1, some words are asked ahead of need.
    pub concurrency: u32,
    /// Who checks a hypothesis.
    pub checking: Checking,
    /// Typical runs of the system. They are asked first, and tests vary them.
    pub examples: Vec<InputWord>,
    /// When to give up.
    pub limits: Limits,
    /// The most clocks that a model may have. The learner follows no more than 8.
    pub max_clocks: usize,
    /// If there is one, the model may have counters, and counts up to this are looked for. That needs outputs, and
    /// implies whole delays. See [`Settings::with_counters`].
    pub counters: Option<u32>,
    /// Whether the system runs on a real clock, so that waiting is what costs and a timer may be late. That implies whole
    /// delays. With outputs, the built-in tests and a [`Testing::horizon`], words then go out [`Settings::concurrency`] at
    /// a time, and none lasts longer than two horizons.
    pub real_clock: bool,
}

impl Settings {
    /// The default of [`Settings::max_clocks`].
    pub const DEFAULT_MAX_CLOCKS: usize = 6;
    pub(crate) const MOST_CLOCKS: usize = super::registers::MAX_REGISTERS;

    /// The count up to which the command line looks if it is given none, and so does verifying a model with counters.
    pub const DEFAULT_COUNTERS: u32 = 10_000;

    /// The defaults: any delays, one vote and built-in testing.
    pub fn new(alphabet: Alphabet, observe: Observe) -> Self {
        Self {
            alphabet,
            observe,
            whole_delays: false,
            unit: None,
            seed: 0,
            votes: 1,
            concurrency: 1,
            checking: Checking::Testing(Testing::default()),
            examples: Vec::new(),
            limits: Limits::default(),
            max_clocks: Self::DEFAULT_MAX_CLOCKS,
            counters: None,
            real_clock: false,
        }
    }

    /// The same settings with [`Settings::counters`], whole delays, and room in a word for such counts.
    pub fn with_counters(mut self, count: u32) -> Self {
        self.limits.word_events = Self::word_events_for(count);
        Self { counters: Some(count), whole_delays: true, ..self }
    }

    pub(crate) fn has_whole_delays(&self) -> bool {
        self.whole_delays || self.counters.is_some() || self.real_clock
    }

    /// Words that fill a counter, let it run down and fill it again are several times as long as its count.
    pub(crate) fn word_events_for(count: u32) -> usize {
        (count as usize).saturating_mul(5).clamp(MAX_EVENTS, MAX_INPUTS)
    }
}

/// Who checks a hypothesis.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checking {
    /// [`Teacher::equivalence`](super::Teacher::equivalence).
    Teacher,
    /// The built-in tests.
    Testing(Testing),
}

/// How hypotheses are tested.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Testing {
    /// The most test words in one round. By default the number follows the hypothesis's size.
    pub words: Option<u64>,
    /// How far to look for guards and timeouts, in units. By default as far as constants go.
    pub horizon: Option<u32>,
}
