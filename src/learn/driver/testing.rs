//! The loop that runs one round of tests.
//!
//! Batches start at one word and grow, so little is asked after the first counterexample. The shortest word of a batch
//! that fails is the counterexample, whichever reply came first.

use rustc_hash::FxHashSet;

use super::class::{Class, Node, PrefixTree, ROOT, Stop};
use super::oracle::Oracle;

/// A hypothesis must pass this many times the words that the rarest fault so far took to find.
const RARE_FAULT_FACTOR: u64 = 3;

/// The tests of one hypothesis.
pub(crate) trait Suite<C: Class> {
    /// A batch has one word, and one more for each so many that have passed.
    const BATCH_DIVISOR: u64;
    const LARGEST_BATCH: u64;
    /// A round ends after this many words in a row whose answers were known, since a small system can run out of words.
    const MOST_IDLE: u32;

    /// The next word, or the next required one. There is none while the suite is waiting for answers.
    fn next_test(&mut self, only_required: bool, oracle: &mut Oracle<C>) -> Option<Node>;

    /// Whether it has words left that are asked even past the planned number.
    fn has_required_tests(&self) -> bool;

    /// The shortest prefix of an answered word that the hypothesis gets wrong.
    fn first_difference(&self, node: Node, oracle: &Oracle<C>) -> Option<Node>;

    /// Tells it that all its words so far have passed, and how many of them were new.
    fn passed(&mut self, words: u64, oracle: &mut Oracle<C>) -> Result<(), Stop<C::Failure>>;
}

/// What the loop remembers from round to round.
pub(crate) struct TestLoop {
    /// A batch is a multiple of this many words.
    concurrency: u64,
    longest_search: u64,
}

impl TestLoop {
    pub fn new(concurrency: u32) -> Self {
        Self { concurrency: concurrency.max(1).into(), longest_search: 0 }
    }

    /// The most words that a hypothesis has passed before it failed.
    pub fn longest_search(&self) -> u64 {
        self.longest_search
    }

    /// The words that it takes to rule out another fault as rare as the rarest so far.
    pub fn words_for_rare_faults(&self) -> u64 {
        RARE_FAULT_FACTOR * self.longest_search
    }

    /// Asks `planned` new words, and all required ones. Gives the number that passed, or the word that failed.
    pub fn run<C: Class, S: Suite<C>>(
        &mut self,
        suite: &mut S,
        planned: u64,
        oracle: &mut Oracle<C>,
    ) -> Result<Result<u64, Node>, Stop<C::Failure>> {
        self.run_after(0, suite, planned, oracle)
    }

    /// The same for a hypothesis that has `passed` some words of another suite. They count toward `planned`.
    pub fn run_after<C: Class, S: Suite<C>>(
        &mut self,
        mut passed: u64,
        suite: &mut S,
        planned: u64,
        oracle: &mut Oracle<C>,
    ) -> Result<Result<u64, Node>, Stop<C::Failure>> {
        let mut idle = 0;
        while idle < S::MOST_IDLE && (passed < planned || suite.has_required_tests()) {
            oracle.report_tests(passed, planned.max(passed + 1));
            let size =
                (1 + passed / S::BATCH_DIVISOR).min(S::LARGEST_BATCH).next_multiple_of(self.concurrency);
            let size = if passed < planned { size.min(planned - passed) } else { size };
            let (mut batch, mut new) = (Vec::new(), FxHashSet::default());
            while (new.len() as u64) < size && idle < S::MOST_IDLE {
                let Some(node) = suite.next_test(passed >= planned, oracle) else { break };
                let is_new = node != ROOT && oracle.answers.seen(node).is_none() && new.insert(node);
                idle = if is_new { 0 } else { idle + 1 };
                batch.extend((node != ROOT).then_some(node));
            }
            oracle.settle(&batch)?;
            let differences = batch.into_iter().filter_map(|node| suite.first_difference(node, oracle));
            if let Some(shortest) =
                differences.min_by_key(|&node| oracle.answers.words().lineage(node).count())
            {
                self.longest_search = self.longest_search.max(passed);
                return Ok(Err(shortest));
            }
            passed += new.len() as u64;
            suite.passed(passed, oracle)?;
        }
        oracle.report_tests(passed, passed);
        Ok(Ok(passed))
    }
}
