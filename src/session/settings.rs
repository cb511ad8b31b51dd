//! A session's settings.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Callbacks;
use crate::automata;
use crate::formats::json::WireInputWord;
use crate::learn::{self, general};
use crate::time::{Alphabet, InputWord, MAX_EVENTS, MAX_INPUTS, events_of};

/// Everything that a session was told, secrets included. Its serialised form is the stored one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    pub name: Option<String>,
    #[serde(with = "names")]
    pub alphabet: Alphabet,
    pub k: Option<u32>,
    pub algorithm: Algorithm,
    pub seed: u64,
    pub callbacks: Callbacks,
    pub testing: Testing,
    /// With each delay spelled as it was given.
    pub examples: Vec<WireInputWord>,
    pub limits: Limits,
    // The first release stored none of the fields below.
    #[serde(default)]
    pub task: Task,
    #[serde(default)]
    pub class: Class,
    #[serde(default)]
    pub observe: Observe,
    #[serde(default)]
    pub whole_delays: bool,
    pub unit: Option<String>,
    #[serde(default)]
    pub temporary_adapter: bool,
    pub counters: Option<u32>,
    #[serde(default, skip_serializing_if = "Clock::is_virtual")]
    pub clock: Clock,
}

/// The system's clock. On a `virtual` one a delay costs nothing. On a `real` one it has to be waited for, so words are
/// kept short, the words of a call are meant to run side by side, and a timer may be late now and then.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = SystemClock)]
pub enum Clock {
    #[default]
    Virtual,
    Real,
}

impl Clock {
    pub fn is_virtual(&self) -> bool {
        *self == Self::Virtual
    }
}

/// Whether a session learns a model of the system, or tests the system against a given one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    #[default]
    Learn,
    Verify,
}

/// The models that a session can find. `integer_reset` has one clock that restarts only on whole
/// units; `general` is any deterministic timed automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = ModelClass)]
pub enum Class {
    #[default]
    IntegerReset,
    General,
}

/// What the system shows of a word: `verdicts` say whether it is accepted, and `outputs` are what
/// each event and each timeout puts out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Observe {
    #[default]
    Verdicts,
    Outputs,
}

/// The learner for integer resets. `symbolic` learns locations, guards and resets directly. `lstar` is
/// Angluin's algorithm L*, and asks far more queries. Both give the same result. General sessions have a
/// learner of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Algorithm {
    #[default]
    Symbolic,
    Lstar,
}

/// How hypotheses are tested where there is no equivalence callback.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Testing {
    /// The most test words in one round. The default is 20,000 with integer resets. In a general session the
    /// default is null, which means that the number grows with the hypothesis.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub words: Option<u64>,
    /// How far to look for guards and timeouts, in units. Tests always look past the largest constant
    /// seen. Without it, they also try long delays, up to the largest constant that a model can have. In a general
    /// session, no delay in any word is longer, the learner's own words included, unless the hypothesis or an
    /// example has a larger time.
    pub horizon: Option<u32>,
    /// Turns on the complete mode, whose tests find every fault of a system that has at most this many more
    /// states than the hypothesis. It asks as many words as that takes. This applies only to integer resets.
    #[schema(maximum = 8)]
    pub extra_states: Option<u32>,
}

impl Testing {
    /// The number of test words for integer resets.
    pub fn words_or_default(&self) -> u64 {
        self.words.unwrap_or(learn::Testing::default().words)
    }
}

/// The limits at which a session ends in `limit_reached`. Each counts over the session's whole life, also when
/// it is resumed.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// The most distinct words that the system may be asked.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub queries: u64,
    /// The most hypotheses that may be checked.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub rounds: u64,
    /// The most seconds that the session may run. Time in the queue does not count.
    #[schema(minimum = 0.001, maximum = 1000000000)]
    pub seconds: f64,
    /// The most clocks that a model may have, 6 by default. The learner can follow 8, so a value from 9 to 16 is
    /// lowered to 8. This applies only to general sessions.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 16)]
    pub clocks: Option<u32>,
    /// The most events in a word that is sent to the system. The default is 10,000, or five times `counters` if
    /// that is more. On a real clock it is 40, or three times `counters` if that is more.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 8, maximum = 200_000)]
    pub word_events: Option<u32>,
}

impl Default for Limits {
    fn default() -> Self {
        let learn::Limits { queries, rounds, .. } = learn::Limits::default();
        Self { queries, rounds, seconds: 7.0 * 86_400.0, clocks: None, word_events: None }
    }
}

impl Settings {
    /// Fills in the defaults that depend on the class.
    pub(super) fn complete(&mut self) {
        match self.class {
            Class::IntegerReset => self.testing.words = Some(self.testing.words_or_default()),
            Class::General => {
                self.limits.clocks.get_or_insert(general::Settings::DEFAULT_MAX_CLOCKS as u32);
            }
        }
        self.limits.word_events = self.limits.word_events.or(self.implied_word_events());
    }

    /// The default of `limits.word_events` that `counters` or a real clock brings with it.
    pub(super) fn implied_word_events(&self) -> Option<u32> {
        match self.clock {
            Clock::Virtual => self.counters.map(|count| general::Settings::word_events_for(count) as u32),
            Clock::Real => Some(Limits::word_events_on_a_real_clock(self.counters)),
        }
    }

    /// None if an example is not a word, which checked settings rule out.
    pub fn for_learner(&self, memory_bytes: u64) -> Option<learn::Settings> {
        let Testing { horizon, extra_states, .. } = self.testing;
        let words = self.testing.words_or_default();
        Some(learn::Settings {
            k: self.k,
            algorithm: match self.algorithm {
                Algorithm::Symbolic => learn::Algorithm::Symbolic,
                Algorithm::Lstar => learn::Algorithm::Lstar,
            },
            seed: self.seed,
            votes: self.callbacks.membership.votes,
            checking: match self.callbacks.equivalence {
                Some(_) => learn::Checking::Teacher,
                None => learn::Checking::Testing(learn::Testing { words, horizon, extra_states }),
            },
            examples: self.example_words()?.iter().map(|word| events_of(word)).collect(),
            limits: self.limits.for_learner(memory_bytes),
            ..learn::Settings::new(self.alphabet.clone())
        })
    }

    /// As [`Settings::for_learner`], for a general session.
    pub fn for_general_learner(&self, memory_bytes: u64) -> Option<general::Settings> {
        let (Testing { words, horizon, .. }, membership) = (self.testing.clone(), &self.callbacks.membership);
        Some(general::Settings {
            whole_delays: self.whole_delays,
            unit: self.unit.clone(),
            seed: self.seed,
            votes: self.callbacks.membership.votes,
            concurrency: match self.clock {
                Clock::Virtual => membership.concurrency,
                Clock::Real => membership.words_at_a_time(),
            },
            real_clock: self.clock == Clock::Real,
            checking: match self.callbacks.equivalence {
                Some(_) => general::Checking::Teacher,
                None => general::Checking::Testing(general::Testing { words, horizon }),
            },
            examples: self.example_words()?,
            limits: self.limits.for_learner(memory_bytes),
            max_clocks: self.limits.clocks? as usize,
            counters: self.counters,
            ..general::Settings::new(self.alphabet.clone(), self.observe.into())
        })
    }

    /// Whether bursts are stored in short forms. Earlier releases cannot read those, so they are used only with
    /// settings that keep a session from servers of such a release.
    pub fn stores_bursts(&self) -> bool {
        self.limits.word_events.is_some()
    }

    fn example_words(&self) -> Option<Vec<InputWord>> {
        self.examples.iter().map(|example| example.to_word(&self.alphabet).ok()).collect()
    }
}

impl Limits {
    pub fn word_events_on_a_real_clock(counters: Option<u32>) -> u32 {
        counters.unwrap_or(0).saturating_mul(3).clamp(40, MAX_INPUTS as u32)
    }

    fn for_learner(&self, memory_bytes: u64) -> learn::Limits {
        let word_events = self.word_events.map_or(MAX_EVENTS, |events| events as usize);
        learn::Limits { queries: self.queries, rounds: self.rounds, memory_bytes, word_events }
    }
}

impl From<Observe> for automata::general::Observe {
    fn from(observe: Observe) -> Self {
        match observe {
            Observe::Verdicts => Self::Verdicts,
            Observe::Outputs => Self::Outputs,
        }
    }
}

mod names {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    use crate::time::Alphabet;

    pub fn serialize<S: Serializer>(alphabet: &Alphabet, serializer: S) -> Result<S::Ok, S::Error> {
        alphabet.names().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Alphabet, D::Error> {
        Alphabet::new(Vec::<String>::deserialize(deserializer)?).map_err(Error::custom)
    }
}
