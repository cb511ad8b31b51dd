//! One round of tests of a machine, in full calls.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::evidence::Evidence;
use super::words::unsteered;
use crate::learn::general::counting::constants::Constants;
use crate::learn::general::counting::machine::Machine;
use crate::learn::general::counting::search::Search;
use crate::learn::general::counting::tester::{coverage_of, doubts_about};
use crate::learn::general::counting::testing::Tests;
use crate::learn::general::counting::trace::{Time, Trace, Word};
use crate::learn::general::oracle::{Oracle, Stop};
use crate::learn::general::{Checking, Coverage, Settings, Stopped};

const LEAST_WORDS: u64 = 160;

pub struct RoundOfTests {
    machine: Machine,
    tests: Tests,
    /// The most words, if the settings give that.
    word_limit: Option<u64>,
    sent: u64,
    longest_word: u64,
    random: ChaCha8Rng,
}

impl RoundOfTests {
    /// `search` is the one that has found the machine.
    pub fn new(
        machine: &Machine,
        search: Option<&mut Search>,
        evidence: &Evidence,
        settings: &Settings,
        mut random: ChaCha8Rng,
    ) -> Self {
        let (constants, rivals) = search
            .map_or((Constants::default(), Vec::new()), |search| (search.constants.clone(), search.rivals()));
        let mut tests =
            Tests::new(machine, &constants, evidence.traces.scope, ChaCha8Rng::from_rng(&mut random));
        // No earlier run excuses a test, since a late timer may be why it agrees with the machine.
        tests.plan(&[], rivals);
        let word_limit = match &settings.checking {
            Checking::Testing(testing) => testing.words,
            Checking::Teacher => None,
        };
        Self { machine: machine.clone(), tests, word_limit, sent: 0, longest_word: 0, random }
    }

    /// Has events come up to so far from a deadline, and so searches for a boundary at many points at once.
    pub fn spread_by(&mut self, slacks: Vec<Time>) {
        self.tests.spread_by(slacks);
    }

    /// The coverage if the machine passes, or else a word on which it seems to be wrong.
    pub fn run(
        &mut self,
        evidence: &mut Evidence,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Word>, Stop> {
        let planned = self.word_limit.unwrap_or(self.tests.usual_words().max(LEAST_WORDS));
        loop {
            let mut words = evidence.repeats(&self.machine);
            let is_unfinished =
                self.sent < planned || (self.word_limit.is_none() && self.tests.has_required_words());
            if words.is_empty() && !is_unfinished {
                return Ok(Ok(self.coverage(evidence, oracle.settings)));
            }
            let room = evidence.words_per_call;
            words.truncate(if is_unfinished { room.div_ceil(2) } else { room });
            while is_unfinished && words.len() < room && self.word_limit.is_none_or(|limit| self.sent < limit)
            {
                words.push(self.next_word(evidence));
            }
            oracle.report_tests(self.sent.saturating_sub(words.len() as u64), planned.max(self.sent));
            evidence.call(words, oracle)?;
            let mistakes = evidence.mistakes(&self.machine);
            if let Some(credible) = mistakes.iter().find(|mistake| mistake.is_credible) {
                return Ok(Err(credible.word.clone()));
            }
            mistakes.iter().take(room.div_ceil(4)).for_each(|mistake| evidence.doubt(&mistake.word));
        }
    }

    fn next_word(&mut self, evidence: &Evidence) -> Word {
        let scope = evidence.traces.scope;
        let word = match self.random.random_ratio(1, 4) {
            true => unsteered(scope, 12, &mut self.random),
            false => scope.truncated(&self.tests.next_word()),
        };
        self.sent += 1;
        self.longest_word = self.longest_word.max(word.iter().map(|burst| scope.events_of(burst)).sum());
        word
    }

    fn coverage(&self, evidence: &Evidence, settings: &Settings) -> Coverage {
        let known: Vec<Trace> = evidence.known().cloned().collect();
        let mut coverage = Coverage {
            words: self.sent,
            longest_word: self.longest_word,
            stopped: if self.word_limit.is_some() { Stopped::WordLimit } else { Stopped::Enough },
            unit: settings.unit.clone(),
            ..coverage_of(&self.tests, &known, evidence.traces.scope)
        };
        coverage.warnings = doubts_about(&coverage, &self.tests, settings.counters.unwrap_or(0));
        coverage
    }
}
