//! Checks a hypothesis by membership queries alone.
//!
//! Several seeded sources of test words take turns, so that every kind is tried early. Batches start at one word
//! and grow, so little is asked after the first counterexample. The answer to a test is stored like any other, and
//! the learner uses them all.

mod access;
mod complete;
mod context;
mod range;
mod sources;
mod sweep;
mod walks;
mod witnesses;
mod words;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use self::context::Context;
use self::range::{Range, SPARSE_HORIZON};
use self::sources::Sources;
pub(super) use self::witnesses::are_guards_witnessed;
use super::configurations::INITIAL;
use super::counterexample::nearest_steps;
use super::oracle::{Oracle, Stop};
use super::separation::Separable;
use super::{Coverage, Testing};
use crate::automata::Timelines;
use crate::learn::driver::wording::grouped;
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::time::{Word, steps_of, word_of};

/// A round ends after this many known words in a row, since a small system can run out of new words.
const MOST_IDLE: u32 = 20_000;
const LARGEST_BATCH: u64 = 2048;
/// A spot check asks an answered word again. This many go to the transitions with the fewest answers, and as many to
/// early answers that are drawn at random.
const SPOT_CHECKS: usize = 10;
/// The first hypothesis to pass this many tests is spot-checked, so that leaked state need not cost a whole round.
const TESTS_BEFORE_A_SPOT_CHECK: u64 = 1000;

pub(super) struct Tester {
    settings: Testing,
    rng: ChaCha8Rng,
    /// The most words that any round took to find its counterexample.
    longest_search: u64,
    has_spot_checked: bool,
}

impl Tester {
    pub fn new(settings: Testing, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(1);
        Self { settings, rng, longest_search: 0, has_spot_checked: false }
    }

    /// A warning if some fault took so long to find that another like it may well have been missed.
    pub fn warning(&self) -> Option<String> {
        (3 * self.longest_search > self.settings.words).then(|| {
            format!(
                "One earlier hypothesis passed {} tests before it failed, so faults in this system \
                 can be rare, and another may be left. Raise `testing.words`, or give typical runs as `examples`.",
                grouped(self.longest_search)
            )
        })
    }

    /// Runs one round of tests. It gives their coverage, or a word on which the system and the hypothesis differ.
    pub fn test(&mut self, model: &Timelines, oracle: &mut Oracle) -> Result<Result<Coverage, Word>, Stop> {
        let range = Range::of(model, &self.settings, oracle.settings.k);
        let mut context = Context::new(model, range, oracle);
        let sparse_horizon = range.is_sparse.then_some(SPARSE_HORIZON);
        let mut coverage = Coverage { horizon: range.horizon, sparse_horizon, ..Coverage::default() };

        let mut sources = Sources::new(&context, oracle);
        oracle.report_tests(0, self.settings.words);
        let mut idle = 0;
        while coverage.words < self.settings.words && idle < MOST_IDLE {
            let size = batch_size(&coverage).min(self.settings.words - coverage.words);
            let mut batch = Batch::default();
            while (batch.tests.len() as u64) < size && idle < MOST_IDLE {
                let word = sources.next(&context, &mut self.rng);
                context.count_test(&word, oracle.per_event);
                let off_grid = steps_of(&word).is_none();
                let new = batch.add(word, oracle);
                coverage.off_grid += u64::from(new && off_grid);
                idle = if new { 0 } else { idle + 1 };
            }
            if let Some(word) = self.run(batch, model, &mut coverage, oracle)? {
                return Ok(Err(word));
            }
            if coverage.words >= TESTS_BEFORE_A_SPOT_CHECK && !self.has_spot_checked {
                self.has_spot_checked = true;
                spot_check(model, oracle)?;
            }
        }

        if let Some(extra_states) = self.settings.extra_states {
            let language = model.language(&oracle.settings.alphabet)?;
            let identifiers = complete::Identifiers::of(&language)?;
            let mut suite = complete::suite(&language, &identifiers, extra_states).peekable();
            while suite.peek().is_some() {
                let mut batch = Batch::default();
                suite
                    .by_ref()
                    .take(batch_size(&coverage) as usize)
                    .for_each(|steps| _ = batch.add(word_of(&steps), oracle));
                if let Some(word) = self.run(batch, model, &mut coverage, oracle)? {
                    return Ok(Err(word));
                }
            }
            coverage.extra_states = Some(extra_states);
        }

        let context = Context::new(model, range, oracle);
        (coverage.points, coverage.points_tried) = context.close_points();
        (coverage.sparse_points, coverage.sparse_points_tried) = context.sparse_points();
        let earliest = &oracle.answers.decided()[..oracle.answers.decided().len().div_ceil(8)];
        let old: Vec<Node> = earliest.sample(&mut self.rng, SPOT_CHECKS).copied().chain([ROOT]).collect();
        coverage.spot_checks = ask_again(&context, &old, oracle)?;
        Ok(Ok(coverage))
    }

    /// Runs a batch and counts it, unless it has a counterexample.
    fn run(
        &mut self,
        batch: Batch,
        model: &Timelines,
        coverage: &mut Coverage,
        oracle: &mut Oracle,
    ) -> Result<Option<Word>, Stop> {
        let size = batch.tests.len() as u64;
        let counterexample = batch.run(model, oracle)?;
        if counterexample.is_some() {
            self.longest_search = self.longest_search.max(coverage.words);
        } else {
            coverage.words += size;
            // The complete mode goes on past the planned words.
            oracle.report_tests(coverage.words, self.settings.words.max(coverage.words));
        }
        Ok(counterexample)
    }
}

fn batch_size(coverage: &Coverage) -> u64 {
    (1 + coverage.words / 4).min(LARGEST_BATCH)
}

/// Makes sure that the answers which a hypothesis rests on still stand.
pub(super) fn spot_check(model: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    ask_again(&Context::new(model, Range::default(), oracle), &[], oracle).map(drop)
}

/// Asks these words again, together with those of the transitions that have the fewest answers, because a wrong answer
/// shows as a transition that only its own word takes. It gives the number of words that it asked.
fn ask_again(context: &Context, words: &[Node], oracle: &mut Oracle) -> Result<u64, Stop> {
    let mut nodes: Vec<Node> =
        context.least_supported().take(SPOT_CHECKS).chain(words.iter().copied()).collect();
    nodes.sort_unstable();
    nodes.dedup();
    oracle.ask_again(&nodes, true)?;
    Ok(nodes.len() as u64)
}

#[derive(Default)]
struct Batch {
    tests: Vec<(Node, Word)>,
    seen: FxHashSet<Node>,
}

impl Batch {
    /// Adds a word unless it is answered or in the batch already, and says whether it did.
    fn add(&mut self, word: Word, oracle: &mut Oracle) -> bool {
        let node = oracle.answers.insert(&word);
        let new = oracle.answers.verdict(node).is_none() && self.seen.insert(node);
        if new {
            self.tests.push((node, word));
        }
        new
    }

    /// The shortest of the tests and their prefixes that the model gets wrong.
    fn run(self, model: &Timelines, oracle: &mut Oracle) -> Result<Option<Word>, Stop> {
        oracle.ask_nodes(&self.tests.iter().map(|(node, _)| *node).collect::<Vec<_>>())?;
        let failures = self.tests.iter().filter_map(|(node, word)| {
            let known = oracle.answers.words().lineage(*node).map(|prefix| oracle.answers.verdict(prefix));
            let verdicts = nearest_steps(word).into_iter().scan(Some(INITIAL), |configuration, step| {
                *configuration = configuration.and_then(|from| model.step(from, step));
                Some(model.is_accepting(*configuration))
            });
            let expected = verdicts.collect::<Vec<_>>().into_iter().enumerate().rev();
            let (last, _) =
                expected.zip(known).filter(|((_, expected), known)| *known == Some(!expected)).last()?.0;
            Some(&word[..=last])
        });
        Ok(failures.min_by_key(|word| word.len()).map(<[_]>::to_vec))
    }
}
