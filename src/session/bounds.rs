//! The bounds on a session's settings, and which settings go together.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::{Algorithm, Callbacks, Class, Clock, Observe, Settings, Task};
use crate::automata::Mistake;
use crate::automata::general::Automaton;
use crate::formats::json::{WireInputWord, under};
use crate::learn::general;
use crate::time::{MAX_CONSTANT, MAX_EVENTS, MAX_INPUTS};

const LONGEST_NAME: usize = 200;
const LONGEST_URL: usize = 2048;
/// Released servers have taken this many, although the learner can follow fewer.
const MOST_CLOCKS: u32 = 16;
const MOST_HEADER_BYTES: usize = 16 * 1024;
const TIMEOUTS: RangeInclusive<f64> = 0.001..=86_400.0;
const WORD_EVENTS: RangeInclusive<u32> = 8..=MAX_INPUTS as u32;
pub(super) const COUNTERS: RangeInclusive<u32> = 4..=50_000;
const COUNTS: RangeInclusive<u64> = 1..=1_000_000_000;

impl Settings {
    /// The settings with their defaults, or all that is wrong with them. `check` finds the callbacks
    /// that cannot be made.
    pub(super) fn checked(
        mut self,
        check: impl Fn(&Callbacks) -> Vec<Mistake>,
    ) -> Result<Self, Vec<Mistake>> {
        self.complete();
        let mistakes = [self.mistakes(), check(&self.callbacks)].concat();
        self.limits.clocks =
            self.limits.clocks.map(|clocks| clocks.min(general::Settings::MOST_CLOCKS as u32));
        if mistakes.is_empty() { Ok(self) } else { Err(mistakes) }
    }

    /// Everything that is out of bounds, each with its pointer in a request.
    fn mistakes(&self) -> Vec<Mistake> {
        let mut found = self.conflicts();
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
        let longest = Automaton::MAX_UNIT_BYTES;
        let is_label =
            |unit: &String| (1..=longest).contains(&unit.len()) && !unit.contains(char::is_control);
        if !self.unit.iter().all(is_label) {
            found.add(
                "/unit",
                format!("a unit is a label of 1 to {longest} bytes, such as ms, with no control characters"),
            );
        }
        found.within("/k", *k, 0..=MAX_CONSTANT);
        found.within("/counters", self.counters, COUNTERS);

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
        if header_bytes > MOST_HEADER_BYTES {
            found.add("/headers", format!("the headers may have at most {MOST_HEADER_BYTES} bytes in all"));
        }
        if callbacks.secret.as_ref().is_some_and(|secret| secret.expose().len() > 1024) {
            found.add("/secret", "a secret has at most 1024 bytes".to_owned());
        }

        found.within("/testing/words", testing.words, COUNTS);
        let farthest = if self.class == Class::General { Automaton::MAX_CONSTANT } else { MAX_CONSTANT };
        found.within("/testing/horizon", testing.horizon, 0..=farthest);
        found.within("/testing/extra_states", testing.extra_states, 0..=8);
        found.within("/limits/queries", limits.queries, COUNTS);
        found.within("/limits/rounds", limits.rounds, COUNTS);
        found.within("/limits/seconds", limits.seconds, 0.001..=1e9);
        found.within("/limits/clocks", limits.clocks, 1..=MOST_CLOCKS);
        found.within("/limits/word_events", limits.word_events, WORD_EVENTS);

        for (at, example) in self.examples.iter().enumerate() {
            found.0.extend(under(&format!("/examples/{at}"), self.mistakes_in(example)));
        }
        found.0
    }

    fn mistakes_in(&self, example: &WireInputWord) -> Vec<Mistake> {
        let word = match example.to_word(&self.alphabet) {
            Ok(word) => word,
            Err(mistakes) => return mistakes,
        };
        let most = self.limits.word_events.map_or(MAX_EVENTS, |events| events as usize);
        if word.len() > most {
            let detail =
                format!("this example has {} events, and `limits.word_events` is {most}", word.len());
            return vec![Mistake { pointer: String::new(), detail }];
        }
        let unfit = word.iter().enumerate().find_map(|(at, input)| {
            let (field, detail) = if self.class == Class::IntegerReset && input.letter.is_none() {
                ("letter", "an event without a letter needs the class `general`")
            } else if self.whole_delays && !input.delay.is_whole() {
                ("delay", "with `whole_delays`, every delay must be a whole number")
            } else {
                return None;
            };
            Some(Mistake { pointer: format!("/{at}/{field}"), detail: detail.to_owned() })
        });
        unfit.into_iter().collect()
    }

    /// The settings that would have no effect on a session of this class and task.
    fn conflicts(&self) -> Findings {
        let mut found = Findings::default();
        let mut refuse = |given: &[(&str, bool)], why: &str| {
            for (pointer, _) in given.iter().filter(|(_, is_given)| *is_given) {
                found.add(pointer, why.to_owned());
            }
        };
        match self.class {
            Class::IntegerReset => refuse(
                &[
                    ("/observe", self.observe == Observe::Outputs),
                    ("/whole_delays", self.whole_delays && self.clock.is_virtual()),
                    ("/clock", self.clock == Clock::Real),
                    ("/limits/clocks", self.limits.clocks.is_some()),
                ],
                "this setting needs the class `general`",
            ),
            Class::General => refuse(
                &[
                    ("/k", self.k.is_some()),
                    ("/algorithm", self.algorithm != Algorithm::default()),
                    ("/testing/extra_states", self.testing.extra_states.is_some()),
                ],
                "this setting applies only to the class `integer_reset`, and this session is general",
            ),
        }
        let has_outputs = self.observe == Observe::Outputs;
        refuse(
            &[("/counters", self.counters.is_some() && !has_outputs)],
            "counters need a system with outputs, and this session observes verdicts",
        );
        refuse(
            &[("/whole_delays", self.counters.is_some() && has_outputs && !self.whole_delays)],
            "a session with `counters` always has whole delays",
        );
        let is_real = self.clock == Clock::Real;
        refuse(
            &[("/whole_delays", is_real && !self.whole_delays)],
            "a session on a real clock always has whole delays",
        );
        refuse(
            &[("/testing/horizon", is_real && self.testing.horizon.is_none())],
            "a real clock needs a horizon, which is the longest time to wait for, in units",
        );
        refuse(
            &[("/equivalence", self.task == Task::Verify && self.callbacks.equivalence.is_some())],
            "a session that verifies a model runs the built-in tests, and makes no equivalence queries",
        );
        found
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
