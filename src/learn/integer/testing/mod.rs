//! Checks a hypothesis by membership queries alone.
//!
//! Several seeded sources of test words take turns, so that every kind is tried early. The answer to a test is
//! stored like any other, and the learner uses them all.

mod access;
mod complete;
mod context;
mod enumerations;
mod opening;
mod range;
mod sources;
mod sweep;
mod walks;
mod witnesses;
mod words;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use self::context::Context;
pub(super) use self::opening::ask_growing_delays;
use self::range::{Range, SPARSE_HORIZON};
use self::sources::Sources;
pub(super) use self::witnesses::are_guards_witnessed;
use super::class::IntegerReset;
use super::counterexample::first_difference;
use super::oracle::{Oracle, Stop};
use super::{Coverage, Testing};
use crate::automata::Timelines;
use crate::learn::driver::wording::grouped;
use crate::learn::driver::{Node, PrefixTree, ROOT, Suite, TestLoop};
use crate::time::{Step, Word};

const BATCH_DIVISOR: u64 = 4;
const LARGEST_BATCH: u64 = 2048;
/// A spot check asks an answered word again. This many go to the transitions with the fewest answers, and as many to
/// early answers that are drawn at random.
const SPOT_CHECKS: usize = 10;
/// A location that only one word enters has only one answer for each point, which no test can contradict. So many of
/// these are asked again before a model is returned.
const LONE_ANSWERS: usize = 60;
/// The first hypothesis to pass this many tests is spot-checked, so that leaked state need not cost a whole round.
const TESTS_BEFORE_A_SPOT_CHECK: u64 = 1000;

pub(super) struct Tester {
    settings: Testing,
    rng: ChaCha8Rng,
    test_loop: TestLoop,
    has_spot_checked: bool,
}

impl Tester {
    pub fn new(settings: Testing, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(1);
        Self { settings, rng, test_loop: TestLoop::new(1), has_spot_checked: false }
    }

    /// A warning if some fault took so long to find that another like it may well have been missed.
    pub fn warning(&self) -> Option<String> {
        (self.test_loop.words_for_rare_faults() > self.settings.words).then(|| {
            format!(
                "One earlier hypothesis passed {} tests before it failed, so faults in this system \
                 can be rare, and another may be left. Raise `testing.words`, or give typical runs as `examples`.",
                grouped(self.test_loop.longest_search())
            )
        })
    }

    /// Runs one round of tests. It gives their coverage, or a word on which the system and the hypothesis differ.
    pub fn test(&mut self, model: &Timelines, oracle: &mut Oracle) -> Result<Result<Coverage, Word>, Stop> {
        let range = Range::of(model, &self.settings, oracle.settings.k);
        let asked_before = oracle.answers.asked().len();
        let words = match self.run_suites(model, range, oracle)? {
            Ok(passed) => passed,
            Err(node) => {
                // A slip would otherwise become part of the model.
                oracle.ask_again(&[node])?;
                return Ok(Err(oracle.answers.words().word(node)));
            }
        };
        let (tree, tests) = (oracle.answers.words(), &oracle.answers.asked()[asked_before..]);
        let mut coverage = Coverage {
            words,
            horizon: range.horizon,
            sparse_horizon: range.is_sparse.then_some(SPARSE_HORIZON),
            off_grid: tests.iter().filter(|&&test| !tree.is_on_grid(test)).count() as u64,
            extra_states: self.settings.extra_states,
            ..Coverage::default()
        };
        let context = Context::new(model, range, oracle);
        (coverage.points, coverage.points_tried) = context.close_points();
        (coverage.sparse_points, coverage.sparse_points_tried) = context.sparse_points();
        let earliest = &oracle.answers.decided()[..oracle.answers.decided().len().div_ceil(8)];
        let old = earliest.sample(&mut self.rng, SPOT_CHECKS).copied().chain([ROOT]);
        let old: Vec<Node> = old.chain(context.lone_answers().take(LONE_ANSWERS)).collect();
        coverage.spot_checks = ask_again(&context, &old, oracle)?;
        Ok(Ok(coverage))
    }

    /// Runs the random tests and then the complete mode. It gives the words that passed, or the one that failed.
    fn run_suites(
        &mut self,
        model: &Timelines,
        range: Range,
        oracle: &mut Oracle,
    ) -> Result<Result<u64, Node>, Stop> {
        let Self { settings, rng, test_loop, has_spot_checked } = self;
        let context = Context::new(model, range, oracle);
        let mut random =
            RandomTests { sources: Sources::new(&context, oracle), context, rng, has_spot_checked };
        let outcome = test_loop.run(&mut random, settings.words, oracle)?;
        let (Ok(passed), Some(extra_states)) = (outcome, settings.extra_states) else { return Ok(outcome) };
        let language = model.language(&oracle.settings.alphabet)?;
        let identifiers = complete::Identifiers::of(&language)?;
        let words = complete::suite(&language, &identifiers, extra_states);
        test_loop.run_after(passed, &mut CompleteTests { model, words, is_finished: false }, 0, oracle)
    }
}

struct RandomTests<'a> {
    context: Context<'a>,
    sources: Sources,
    rng: &'a mut ChaCha8Rng,
    has_spot_checked: &'a mut bool,
}

impl Suite<IntegerReset> for RandomTests<'_> {
    const BATCH_DIVISOR: u64 = BATCH_DIVISOR;
    const LARGEST_BATCH: u64 = LARGEST_BATCH;
    const MOST_IDLE: u32 = 20_000;

    fn next_test(&mut self, _: bool, oracle: &mut Oracle) -> Option<Node> {
        let mut word = self.sources.next(&self.context, self.rng);
        word.truncate(oracle.bounds.events());
        self.context.count_test(&word, oracle.per_event);
        Some(oracle.answers.insert(&word))
    }

    fn has_required_tests(&self) -> bool {
        false
    }

    fn first_difference(&self, node: Node, oracle: &Oracle) -> Option<Node> {
        first_difference(node, self.context.model, oracle)
    }

    fn passed(&mut self, words: u64, oracle: &mut Oracle) -> Result<(), Stop> {
        if words >= TESTS_BEFORE_A_SPOT_CHECK && !std::mem::replace(self.has_spot_checked, true) {
            spot_check(self.context.model, oracle)?;
        }
        Ok(())
    }
}

struct CompleteTests<'a, Words> {
    model: &'a Timelines,
    words: Words,
    is_finished: bool,
}

impl<Words: Iterator<Item = Vec<Step>>> Suite<IntegerReset> for CompleteTests<'_, Words> {
    const BATCH_DIVISOR: u64 = BATCH_DIVISOR;
    const LARGEST_BATCH: u64 = LARGEST_BATCH;
    /// The guarantee needs every word, however many in a row are known.
    const MOST_IDLE: u32 = u32::MAX;

    fn next_test(&mut self, _: bool, oracle: &mut Oracle) -> Option<Node> {
        let next = self.words.find_map(|steps| {
            let node = oracle.answers.extend(ROOT, steps);
            oracle.answers.verdict(node).is_none().then_some(node)
        });
        self.is_finished = next.is_none();
        next
    }

    fn has_required_tests(&self) -> bool {
        !self.is_finished
    }

    fn first_difference(&self, node: Node, oracle: &Oracle) -> Option<Node> {
        first_difference(node, self.model, oracle)
    }

    fn passed(&mut self, _: u64, _: &mut Oracle) -> Result<(), Stop> {
        Ok(())
    }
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
    if let Err(stop) = oracle.ask_again(&nodes) {
        // An answer that no other word contradicted has changed for good, which is a sign of drift.
        if matches!(stop, Stop::Restart) {
            oracle.refuse_if_overturned()?;
        }
        return Err(stop);
    }
    Ok(nodes.len() as u64)
}
