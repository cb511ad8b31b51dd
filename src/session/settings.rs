//! A session's settings, and the bounds on them.

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Callbacks;
use crate::automata::Mistake;
use crate::formats::json::{WireWord, under};
use crate::learn;
use crate::time::{Alphabet, MAX_CONSTANT, Word};

const LONGEST_NAME: usize = 200;
const LONGEST_URL: usize = 2048;
const MOST_EXAMPLES: usize = 1000;
const MOST_HEADERS: usize = 32;
const MOST_HEADER_BYTES: usize = 16 * 1024;
const TIMEOUTS: RangeInclusive<f64> = 0.001..=86_400.0;
const COUNTS: RangeInclusive<u64> = 1..=1_000_000_000;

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
    pub examples: Vec<WireWord>,
    pub limits: Limits,
}

/// `symbolic` learns locations, guards and resets directly; `lstar` fills the paper's observation
/// table, and asks far more. Both give the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Algorithm {
    #[default]
    Symbolic,
    Lstar,
}

/// How hypotheses are tested where there is no equivalence callback.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Testing {
    /// The most test words in one round.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub words: u64,
    /// How far to look for guards, in units. By default past `k` where that is given, else 32; and
    /// always past the largest constant seen.
    pub horizon: Option<u32>,
    /// Turns on the complete mode: the Wp suite for this many extra states, however many words it takes.
    #[schema(maximum = 8)]
    pub extra_states: Option<u32>,
}

impl Default for Testing {
    fn default() -> Self {
        let learn::Testing { words, horizon, extra_states, .. } = learn::Testing::default();
        Self { words, horizon, extra_states }
    }
}

/// When a session ends in `limit_reached`. Each counts over the session's whole life.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// Distinct words answered.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub queries: u64,
    /// Hypotheses checked.
    #[schema(minimum = 1, maximum = 1000000000)]
    pub rounds: u64,
    /// Time spent running. Time in the queue does not count.
    #[schema(minimum = 0.001, maximum = 1000000000)]
    pub seconds: f64,
}

impl Default for Limits {
    fn default() -> Self {
        let learn::Limits { queries, rounds, .. } = learn::Limits::default();
        Self { queries, rounds, seconds: 7.0 * 86_400.0 }
    }
}

impl Settings {
    /// None if an example is not a word, which checked settings rule out.
    pub fn for_learner(&self, memory_bytes: u64) -> Option<learn::Settings> {
        let Testing { words, horizon, extra_states } = self.testing;
        let examples = self.examples.iter().map(|example| example.to_word(&self.alphabet).ok());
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
            examples: examples.collect::<Option<Vec<Word>>>()?,
            limits: learn::Limits { queries: self.limits.queries, rounds: self.limits.rounds, memory_bytes },
            ..learn::Settings::new(self.alphabet.clone())
        })
    }

    /// Everything that is out of bounds, each with its pointer in a request.
    pub(super) fn mistakes(&self) -> Vec<Mistake> {
        let mut found = Findings::default();
        let Self { name, k, callbacks, testing, limits, .. } = self;
        if name
            .as_ref()
            .is_some_and(|name| name.chars().count() > LONGEST_NAME || name.contains(char::is_control))
        {
            found.add(
                "/name",
                format!("a name has at most {LONGEST_NAME} characters, and no control characters"),
            );
        }
        found.within("/k", *k, 0..=MAX_CONSTANT);

        for (pointer, _) in callbacks.urls().filter(|(_, url)| url.expose().len() > LONGEST_URL) {
            found.add(pointer, format!("a URL has at most {LONGEST_URL} bytes"));
        }
        let membership = &callbacks.membership;
        found.within("/membership/batch_size", membership.batch_size, 1..=10_000);
        found.within("/membership/concurrency", membership.concurrency, 1..=64);
        found.within("/membership/timeout_seconds", membership.timeout_seconds, TIMEOUTS);
        found.within("/membership/retries", membership.retries, 0..=100);
        found.within("/membership/votes", membership.votes, 1..=99);
        if let Some(equivalence) = &callbacks.equivalence {
            found.within("/equivalence/timeout_seconds", equivalence.timeout_seconds, TIMEOUTS);
            found.within("/equivalence/retries", equivalence.retries, 0..=100);
        }
        let header_bytes: usize =
            callbacks.headers.iter().map(|(name, value)| name.len() + value.expose().len()).sum();
        if callbacks.headers.len() > MOST_HEADERS || header_bytes > MOST_HEADER_BYTES {
            found.add(
                "/headers",
                format!("at most {MOST_HEADERS} headers, of {MOST_HEADER_BYTES} bytes in all"),
            );
        }
        if callbacks.secret.as_ref().is_some_and(|secret| secret.expose().len() > 1024) {
            found.add("/secret", "a secret has at most 1024 bytes".to_owned());
        }

        found.within("/testing/words", testing.words, COUNTS);
        found.within("/testing/horizon", testing.horizon, 0..=MAX_CONSTANT);
        found.within("/testing/extra_states", testing.extra_states, 0..=8);
        found.within("/limits/queries", limits.queries, COUNTS);
        found.within("/limits/rounds", limits.rounds, COUNTS);
        found.within("/limits/seconds", limits.seconds, 0.001..=1e9);

        if self.examples.len() > MOST_EXAMPLES {
            found.add("/examples", format!("there may be at most {MOST_EXAMPLES} examples"));
        } else {
            for (at, example) in self.examples.iter().enumerate() {
                if let Err(mistakes) = example.to_word(&self.alphabet) {
                    found.0.extend(under(&format!("/examples/{at}"), mistakes));
                }
            }
        }
        found.0
    }
}

#[derive(Default)]
struct Findings(Vec<Mistake>);

impl Findings {
    fn add(&mut self, pointer: &str, detail: String) {
        self.0.push(Mistake { pointer: pointer.to_owned(), detail });
    }

    fn within<T: PartialOrd + Display>(
        &mut self,
        pointer: &str,
        value: impl Into<Option<T>>,
        range: RangeInclusive<T>,
    ) {
        if value.into().is_some_and(|value| !range.contains(&value)) {
            self.add(pointer, format!("must be from {} to {}", range.start(), range.end()));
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
