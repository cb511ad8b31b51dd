//! Checking a hypothesis by running words, which are chosen from the hypothesis alone.
//!
//! Words are planned on a [`Machine`], by the kinds of test in [`sources`], which take turns. No word
//! depends on a reply, except that a longer wait follows a shorter one that has passed. The first word
//! of a batch that fails is the counterexample, whichever reply came first.

mod access;
mod context;
mod delays;
mod growth;
mod machine;
mod separation;
mod shrink;
mod sources;
mod suite;

mod walk;

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(super) use shrink::shrink;

use self::access::Access;
use self::context::Context;
use self::delays::Delays;
use self::growth::Growth;
use self::machine::Machine;
use self::suite::Suite;
use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use super::{Coverage, Stopped, Testing, rechecks};
use crate::learn::driver::wording::{counted, grouped};
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::time::InputWord;

/// A hypothesis must pass this many times the words that the rarest fault so far took to find.
const RARE_FAULT_FACTOR: u64 = 3;
/// A batch is the words that have passed divided by this, so that few words are wasted after a failure.
const BATCH_DIVISOR: u64 = 8;
const LARGEST_BATCH: u64 = 256;
/// Testing ends after this many words in a row whose answers were known.
const MOST_IDLE: u32 = 2000;
/// The latest counterexamples that are kept to be varied, and their most events.
const KEPT_COUNTEREXAMPLES: usize = 16;
const LONGEST_KEPT: usize = 40;

/// What testing remembers from round to round.
pub(super) struct Tester {
    settings: Testing,
    random: ChaCha8Rng,
    /// The most words that a hypothesis passed before it failed.
    longest_search: u64,
    counterexamples: VecDeque<InputWord>,
    growth: Growth,
}

/// How far one round has got.
#[derive(Default)]
struct Progress {
    passed: u64,
    longest_word: usize,
    idle: u32,
}

impl Tester {
    pub fn new(settings: Testing, seed: u64) -> Self {
        let (random, counterexamples) = (ChaCha8Rng::seed_from_u64(seed), VecDeque::new());
        Self { settings, random, longest_search: 0, counterexamples, growth: Growth::default() }
    }

    /// Warnings that the earlier rounds give about the last hypothesis, although it passed.
    pub fn warnings(&self) -> Vec<String> {
        let is_too_few = |words: &u64| self.longest_search * RARE_FAULT_FACTOR > *words;
        let rare = self.settings.words.filter(is_too_few).map(|words| {
            format!(
                "One earlier hypothesis passed {} before it failed, so faults in this system can be rare. The \
                 final model was tried on only {}, and a fault may be left. Raise `testing.words`, or leave it unset.",
                counted(self.longest_search, "test word"),
                grouped(words)
            )
        });
        rare.into_iter().chain(self.growth.warning()).collect()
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
        self.growth.record(&machine).map_err(|failure| rechecks::confirm_failure(failure, oracle))?;
        let outcome = self.test(hypothesis, oracle)?;
        if let Err(node) = outcome {
            // A slip would otherwise become part of the model.
            oracle.ask_again(&[node], false)?;
            rechecks::probe_running_count(&oracle.answers.words().word(node), oracle)?;
            self.counterexamples
                .extend(Some(oracle.answers.words().word(node)).filter(|word| word.len() <= LONGEST_KEPT));
            if self.counterexamples.len() > KEPT_COUNTEREXAMPLES {
                self.counterexamples.pop_front();
            }
        }
        Ok(outcome)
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
        let (access, delays) = (Access::of(&machine), Delays::of(&machine, &self.settings));
        let context = Context { machine: &machine, access, delays, per_event: oracle.per_event };
        let originals = oracle.settings.examples.iter().chain(&self.counterexamples);
        let mut suite = Suite::new(&context, originals, ChaCha8Rng::from_rng(&mut self.random));
        let (planned, stopped) = match self.settings.words {
            Some(words) => (words, Stopped::WordLimit),
            None if RARE_FAULT_FACTOR * self.longest_search > suite.usual_words => {
                (RARE_FAULT_FACTOR * self.longest_search, Stopped::RareFaults)
            }
            None => (suite.usual_words, Stopped::Enough),
        };
        let mut progress = Progress::default();
        while progress.idle < MOST_IDLE
            && (progress.passed < planned || (self.settings.words.is_none() && suite.has_required_words()))
        {
            oracle.teacher.tested(progress.passed, planned.max(progress.passed + 1));
            let batch = next_batch(&mut suite, planned, &mut progress, oracle)?;
            let nodes: Vec<Node> = batch.iter().map(|&(node, _)| node).collect();
            oracle.settle(&nodes)?;
            for (node, is_new) in batch {
                if let Some(node) = hypothesis.first_difference(node, oracle) {
                    self.longest_search = self.longest_search.max(progress.passed);
                    return Ok(Err(node));
                }
                progress.passed += u64::from(is_new);
            }
            suite.passed();
        }
        oracle.teacher.tested(progress.passed, progress.passed);
        Ok(Ok(Coverage {
            words: progress.passed,
            longest_word: progress.longest_word as u64,
            spot_checks: rechecks::spot_check(hypothesis, oracle)?,
            stopped: if progress.passed < planned { Stopped::Exhausted } else { stopped },
            unit: oracle.settings.unit.clone(),
            ..suite.coverage()
        }))
    }
}

/// The next words, each with whether it is new. Past the planned number, only required words are asked.
fn next_batch(
    suite: &mut Suite,
    planned: u64,
    progress: &mut Progress,
    oracle: &mut Oracle,
) -> Result<Vec<(Node, bool)>, Stop> {
    let concurrency = u64::from(oracle.settings.concurrency.max(1));
    let size = (progress.passed / BATCH_DIVISOR).clamp(1, LARGEST_BATCH).next_multiple_of(concurrency);
    let only_required = progress.passed >= planned;
    let mut missing = if only_required { size } else { size.min(planned - progress.passed) };
    let mut batch: Vec<(Node, bool)> = Vec::new();
    while missing > 0 && progress.idle < MOST_IDLE {
        oracle.heartbeat()?;
        let Some(word) = suite.next_word(only_required) else { break };
        let node = oracle.node(&word);
        let is_new = node != ROOT && oracle.answers.seen(node).is_none() && !batch.contains(&(node, true));
        progress.idle = if is_new { 0 } else { progress.idle + 1 };
        progress.longest_word = progress.longest_word.max(word.len());
        missing -= u64::from(is_new);
        batch.push((node, is_new));
    }
    batch.retain(|&(node, _)| node != ROOT);
    Ok(batch)
}
