//! Checking a hypothesis by running words, which are chosen from the hypothesis alone.
//!
//! Words are planned on a [`Machine`], by the kinds of test in [`sources`], which take turns. No word
//! depends on a reply, except that a longer wait follows a shorter one that has passed. The [`probes`] come last.

mod access;
mod context;
mod delays;
mod growth;
mod machine;
mod moves;
mod probes;
mod reach;
mod repetition;
mod rivals;
mod separation;
mod shrink;
mod sources;
mod suite;
mod walk;

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(super) use repetition::with_fewest_turns;
pub(super) use shrink::shrink;

use self::access::Access;
use self::context::Context;
use self::delays::Delays;
use self::growth::Growth;
use self::machine::Machine;
use self::probes::Probes;
use self::suite::Suite;
use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use super::{Coverage, Settings, Stopped, Testing, diagnosis, rechecks};
use crate::learn::driver::wording::{counted, grouped};
use crate::learn::driver::{Node, PrefixTree, ROOT, TestLoop};
use crate::time::InputWord;

/// The latest counterexamples that are kept to be varied, and their most events.
const KEPT_COUNTEREXAMPLES: usize = 16;
const LONGEST_KEPT: usize = 40;
/// If the settings give the number of words, one in this many may be a probe.
const WORDS_FOR_A_PROBE: u64 = 4;

/// What testing remembers from round to round.
pub(super) struct Tester {
    settings: Testing,
    random: ChaCha8Rng,
    test_loop: TestLoop,
    counterexamples: VecDeque<InputWord>,
    growth: Growth,
    probes: Probes,
}

impl Tester {
    pub fn new(testing: Testing, settings: &Settings) -> Self {
        let (random, counterexamples) = (ChaCha8Rng::seed_from_u64(settings.seed), VecDeque::new());
        Self {
            settings: testing,
            random,
            test_loop: TestLoop::new(settings.concurrency),
            counterexamples,
            growth: Growth::default(),
            probes: Probes::default(),
        }
    }

    /// A warning if an earlier round has shown that the given number of words may be too few.
    fn warning_about_rare_faults(&self) -> Option<String> {
        let is_too_few = |words: &u64| self.test_loop.words_for_rare_faults() > *words;
        self.settings.words.filter(is_too_few).map(|words| {
            format!(
                "One earlier hypothesis passed {} before it failed, so faults in this system can be rare. The \
                 final model was tried on only {}, and a fault may be left. Raise `testing.words`, or leave it unset.",
                counted(self.test_loop.longest_search(), "test word"),
                grouped(words)
            )
        })
    }

    /// As [`Tester::test`], for one of a series of hypotheses, whose growth is watched.
    pub fn test_next(
        &mut self,
        hypothesis: &Hypothesis,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Node>, Stop> {
        let machine = Machine::of(hypothesis.model(), oracle.settings.whole_delays);
        if self.growth.needs_spot_check(&machine) {
            rechecks::spot_check(hypothesis, oracle)?;
        }
        self.growth
            .record(&machine, oracle.settings)
            .map_err(|failure| rechecks::confirm_failure(failure, oracle))?;
        let node = match self.test(hypothesis, oracle)? {
            Ok(coverage) => return Ok(Ok(coverage)),
            Err(node) => node,
        };
        let shortened = with_fewest_turns(node, hypothesis, oracle)?;
        // A slip would otherwise become part of the model.
        oracle.ask_again(&[shortened.node])?;
        let word = oracle.answers.words().word(shortened.node);
        rechecks::probe_running_count(&word, oracle)?;
        if let Some(count) = shortened.count {
            diagnosis::note_count(
                count,
                repetition::describe_count(shortened.node, hypothesis, oracle),
                oracle,
            )?;
        }
        self.counterexamples.extend(Some(word).filter(|word| word.len() <= LONGEST_KEPT));
        if self.counterexamples.len() > KEPT_COUNTEREXAMPLES {
            self.counterexamples.pop_front();
        }
        Ok(Err(shortened.node))
    }

    /// The coverage if the hypothesis passes, or else the word at whose end it fails.
    pub fn test(
        &mut self,
        hypothesis: &Hypothesis,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Node>, Stop> {
        if hypothesis.difference_on(&[], oracle)?.is_some() {
            return Ok(Err(ROOT));
        }
        let machine = Machine::of(hypothesis.model(), oracle.settings.whole_delays);
        oracle.bounds.set_constant(hypothesis.model().constant());
        let (access, delays) = (Access::of(&machine), Delays::of(&machine, oracle.bounds.wait()));
        let context =
            Context { machine: &machine, access, delays, bounds: oracle.bounds, per_event: oracle.per_event };
        let originals = oracle.settings.examples.iter().chain(&self.counterexamples);
        let mut suite = Suite::new(hypothesis, &context, originals, ChaCha8Rng::from_rng(&mut self.random));
        let for_rare_faults = self.test_loop.words_for_rare_faults();
        let (planned, stopped) = match self.settings.words {
            Some(words) => (words, Stopped::WordLimit),
            None if for_rare_faults > suite.usual_words => (for_rare_faults, Stopped::RareFaults),
            None => (suite.usual_words, Stopped::Enough),
        };
        suite.has_word_limit = stopped == Stopped::WordLimit;
        let passed = match self.run(&mut suite, planned, (hypothesis, &context), oracle)? {
            Ok(passed) => passed,
            Err(node) => return Ok(Err(node)),
        };
        let mut coverage = Coverage {
            words: passed,
            spot_checks: rechecks::spot_check(hypothesis, oracle)?,
            stopped: if passed < planned { Stopped::Exhausted } else { stopped },
            unit: oracle.settings.unit.clone(),
            ..suite.coverage()
        };
        let warnings = coverage.warning_about_points().into_iter().chain(self.warning_about_rare_faults());
        coverage.warnings = warnings.chain(self.probes.warnings(&suite.reach, oracle)).collect();
        Ok(Ok(coverage))
    }

    /// Runs the suite, the words for rivals and then the probes. It gives the words that passed, or the one that failed.
    fn run(
        &mut self,
        suite: &mut Suite,
        planned: u64,
        tested: (&Hypothesis, &Context),
        oracle: &mut Oracle,
    ) -> Result<Result<u64, Node>, Stop> {
        let reserved = self.settings.words.map(|words| words / WORDS_FOR_A_PROBE);
        let before = self.test_loop.run(suite, planned - reserved.unwrap_or(0), oracle)?;
        let Ok(mut passed) = before else { return Ok(before) };
        if reserved.is_none() {
            match rivals::rule_out(tested.0, oracle)? {
                Ok(words) => passed += words,
                Err(node) => return Ok(Err(node)),
            }
        }
        let most_words = reserved.unwrap_or(u64::MAX);
        match self.probes.run(tested, most_words, &mut suite.reach, &mut self.random, oracle)? {
            Ok(probes) => self.test_loop.run_after(passed + probes, suite, planned, oracle),
            Err(node) => Ok(Err(node)),
        }
    }
}
