//! Sending the [tests](super::testing) of a model with counters, and saying what they covered.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::constants::Constants;
use super::import;
use super::machine::Machine;
use super::search::Search;
use super::shrinking::Shrinker;
use super::system::{Traces, bursts, inputs};
use super::testing::Tests;
use super::trace::{Burst, Scope, Time, Trace};
use crate::learn::driver::wording::grouped;
use crate::learn::driver::{self, Node, PrefixTree, TestLoop};
use crate::learn::general::class::General;
use crate::learn::general::hypothesis::Hypothesis;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::learn::general::{Coverage, Settings, Stopped, Testing, rechecks};

/// The most words that shrinking a word for a person may ask.
const WORDS_FOR_SHRINKING: usize = 120;

/// What testing remembers from round to round.
pub struct Tester {
    words: Option<u64>,
    random: ChaCha8Rng,
    test_loop: TestLoop,
}

/// A hypothesis, with the machine that its tests are planned on.
pub struct Subject<'a> {
    pub hypothesis: &'a Hypothesis,
    pub machine: &'a Machine,
    /// The search that has found it, which knows its rivals.
    pub search: Option<&'a mut Search>,
    pub traces: &'a mut Traces,
}

impl Tester {
    pub fn new(testing: &Testing, settings: &Settings) -> Self {
        let random = ChaCha8Rng::seed_from_u64(settings.seed);
        Self { words: testing.words, random, test_loop: TestLoop::new(settings.concurrency) }
    }

    /// Tests a model that was given, not learned.
    pub fn verify(
        &mut self,
        hypothesis: &Hypothesis,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Node>, Stop> {
        oracle.bounds.set_constant(hypothesis.model().constant());
        let traces = &mut Traces::new(oracle);
        let machine = &import::machine(hypothesis.model(), traces)?;
        self.test(&mut Subject { hypothesis, machine, search: None, traces }, oracle)
    }

    /// The coverage if the hypothesis passes, or else the word at whose end it fails.
    pub fn test(
        &mut self,
        subject: &mut Subject,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Node>, Stop> {
        let none = Constants::default();
        let constants = subject.search.as_ref().map_or(&none, |search| &search.constants);
        let tests = Tests::new(
            subject.machine,
            constants,
            subject.traces.scope,
            ChaCha8Rng::from_rng(&mut self.random),
        );
        let for_rare_faults = self.test_loop.words_for_rare_faults();
        let (planned, stopped) = match self.words {
            Some(words) => (words, Stopped::WordLimit),
            None if for_rare_faults > tests.usual_words() => (for_rare_faults, Stopped::RareFaults),
            None => (tests.usual_words(), Stopped::Enough),
        };
        subject.traces.catch_up(oracle)?;
        let mut suite = Suite { subject, tests, has_word_limit: self.words.is_some(), longest_word: 0 };
        let passed = match self.test_loop.run(&mut suite, planned, oracle)? {
            Ok(passed) => passed,
            Err(node) => return Ok(Err(node)),
        };
        let mut coverage = Coverage {
            words: passed,
            spot_checks: rechecks::spot_check(suite.subject.hypothesis, oracle)?,
            stopped: if passed < planned { Stopped::Exhausted } else { stopped },
            unit: oracle.settings.unit.clone(),
            longest_word: suite.longest_word as u64,
            ..coverage_of(&suite.tests, suite.subject.traces.known(), suite.subject.traces.scope)
        };
        let wanted = oracle.settings.counters.unwrap_or(Settings::DEFAULT_COUNTERS);
        coverage.warnings = doubts_about(&coverage, &suite.tests, wanted);
        Ok(Ok(coverage))
    }
}

const TOO_FEW_WORDS: &str = "`testing.words` left no room for some of the words that try each threshold and look for \
    further counts, so a fault may be left. Raise it, or leave it unset.";

struct Suite<'a, 's> {
    subject: &'a mut Subject<'s>,
    tests: Tests,
    has_word_limit: bool,
    longest_word: usize,
}

/// Worked out from the words that the system has answered.
pub fn coverage_of(tests: &Tests, known: &[Trace], scope: Scope) -> Coverage {
    let times = |trace: &Trace, letter| {
        let steps = trace.steps.iter().filter(|step| step.burst.letter == letter);
        steps.map(|step| u64::from(step.burst.size)).sum::<u64>()
    };
    let count = (0..scope.letters)
        .map(|letter| known.iter().map(|trace| times(trace, letter)).max().unwrap_or(0))
        .min();
    let steps = || known.iter().flat_map(|trace| &trace.steps);
    let units = |time: Time| time.min(scope.horizon).try_into().unwrap_or(u32::MAX);
    let endless = steps().filter(|step| step.timeout_count() > scope.timeouts());
    let points = tests.points(known);
    Coverage {
        horizon: steps().map(|step| units(step.burst.delay)).max().unwrap_or(0),
        periodic_horizon: endless.map(|step| units(step.burst.delay)).max(),
        count: count.unwrap_or(0),
        points: points.all,
        points_tried: points.tried,
        ..Coverage::default()
    }
}

/// What the tests have left open. `wanted` is the count up to which they were to look.
pub fn doubts_about(coverage: &Coverage, tests: &Tests, wanted: u32) -> Vec<String> {
    let about_counts = (coverage.count < wanted.into()).then(|| {
        format!(
            "Counts were looked for only up to {}, so a larger limit or quota would be missed. Raise \
             `limits.word_events`, or set `counters` to the largest count that matters.",
            grouped(coverage.count)
        )
    });
    let about_words = if tests.has_required_words() { Some(TOO_FEW_WORDS.to_owned()) } else { about_counts };
    coverage.warning_about_points().into_iter().chain(about_words).collect()
}

impl driver::Suite<General> for Suite<'_, '_> {
    const BATCH_DIVISOR: u64 = 8;
    const LARGEST_BATCH: u64 = 16;
    const MOST_IDLE: u32 = 200;

    fn next_test(&mut self, only_required: bool, oracle: &mut Oracle) -> Option<Node> {
        if self.tests.needs_a_plan() {
            let rivals = self.subject.search.as_mut().map(|search| search.rivals());
            self.tests.plan(self.subject.traces.known(), rivals.unwrap_or_default());
        }
        if only_required && !self.tests.has_required_words() {
            return None;
        }
        let word = inputs(&self.subject.traces.scope.truncated(&self.tests.next_word()));
        self.longest_word = self.longest_word.max(word.len());
        Some(oracle.node(&word))
    }

    fn has_required_tests(&self) -> bool {
        !self.has_word_limit && self.tests.has_required_words()
    }

    fn first_difference(&self, node: Node, oracle: &Oracle) -> Option<Node> {
        self.subject.hypothesis.first_difference(node, oracle)
    }

    fn passed(&mut self, _: u64, oracle: &mut Oracle) -> Result<(), Stop> {
        self.subject.traces.catch_up(oracle)
    }
}

/// A word on which a model with counters fails too, and which a person can read.
pub fn shrink(mut node: Node, hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<Node, Stop> {
    let (word, scope) = (bursts(&oracle.answers.words().word(node)), Traces::new(oracle).scope);
    let mut fails = |word: &[Burst]| {
        let found = hypothesis.difference_on(&inputs(&scope.truncated(word)), oracle)?;
        node = found.unwrap_or(node);
        Ok(found.map(|found| bursts(&oracle.answers.words().word(found))))
    };
    let mut shrinker = Shrinker { word, fails: &mut fails, words_left: WORDS_FOR_SHRINKING };
    loop {
        let before = shrinker.word.clone();
        shrinker.drop_parts()?;
        shrinker.reduce_numbers()?;
        if shrinker.word == before {
            return Ok(node);
        }
    }
}
