//! Checking a hypothesis by membership queries alone.
//!
//! Several seeded sources of test words take turns, so that each has its say early. Batches start at
//! one word and grow, so little is asked after the first counterexample. Every test is an answer like
//! any other, and the learner uses them all.

mod complete;
mod orders;
mod range;
mod sources;
mod terrain;
mod walks;
mod witnesses;
mod words;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use self::range::{Range, SPARSE_HORIZON};
use self::sources::Sources;
use self::terrain::Terrain;
pub(super) use self::witnesses::are_guards_witnessed;
use super::counterexample::nearest_steps;
use super::coverage::grouped;
use super::oracle::{Oracle, Stop};
use super::separation::accepts;
use super::trie::{Node, ROOT};
use super::{Coverage, Testing};
use crate::automata::Timelines;
use crate::time::{Word, steps_of, word_of};

/// Known words in a row that end a round: a small system can run out of new ones before the budget does.
const MOST_IDLE: u32 = 20_000;
const LARGEST_BATCH: u64 = 2048;
/// Spot checks of the least supported transitions, and as many of any answers.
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
    pub fn doubt(&self) -> Option<String> {
        (3 * self.longest_search > self.settings.words).then(|| {
            format!(
                "One earlier hypothesis passed {} tests before it failed, so faults in this system \
                 can be rare, and another may be left. Raise `testing.words`, or give typical runs as `examples`.",
                grouped(self.longest_search)
            )
        })
    }

    /// What was covered, or else a word on which the system and the hypothesis differ.
    pub fn test(&mut self, model: &Timelines, oracle: &mut Oracle) -> Result<Result<Coverage, Word>, Stop> {
        let range = Range::of(model, &self.settings, oracle.settings.k);
        let mut terrain = Terrain::new(model, range, oracle);
        let sparse_horizon = range.is_sparse.then_some(SPARSE_HORIZON);
        let mut coverage = Coverage { horizon: range.horizon, sparse_horizon, ..Coverage::default() };

        let mut sources = Sources::new(&terrain, oracle);
        oracle.teacher.tested(0, self.settings.words);
        let mut idle = 0;
        while coverage.words < self.settings.words && idle < MOST_IDLE {
            let size = batch_size(&coverage).min(self.settings.words - coverage.words);
            let mut batch = Batch::default();
            while (batch.tests.len() as u64) < size && idle < MOST_IDLE {
                let word = sources.next(&terrain, &mut self.rng);
                terrain.note(&word, oracle.per_event);
                let off_grid = steps_of(&word).is_none();
                let new = batch.add(word, oracle);
                coverage.off_grid += u64::from(new && off_grid);
                idle = if new { 0 } else { idle + 1 };
            }
            if let Some(word) = self.run(batch, model, &mut coverage, oracle)? {
                return Ok(Err(word));
            }
            if coverage.words >= TESTS_BEFORE_A_SPOT_CHECK
                && !std::mem::replace(&mut self.has_spot_checked, true)
            {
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

        let terrain = Terrain::new(model, range, oracle);
        (coverage.points, coverage.points_tried) = terrain.close_points();
        (coverage.sparse_points, coverage.sparse_points_tried) = terrain.sparse_points();
        let earliest = &oracle.answers.decided()[..oracle.answers.decided().len().div_ceil(8)];
        let old: Vec<Node> = earliest.sample(&mut self.rng, SPOT_CHECKS).copied().chain([ROOT]).collect();
        coverage.spot_checks = ask_again(&terrain, &old, oracle)?;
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
            oracle.teacher.tested(coverage.words, self.settings.words.max(coverage.words));
        }
        Ok(counterexample)
    }
}

fn batch_size(coverage: &Coverage) -> u64 {
    (1 + coverage.words / 4).min(LARGEST_BATCH)
}

/// Makes sure that the answers which a hypothesis rests on still stand.
pub(super) fn spot_check(model: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    ask_again(&Terrain::new(model, Range::default(), oracle), &[], oracle).map(drop)
}

/// Asks these words again, with those that the least supported transitions rest on: a wrong answer shows
/// as a transition that only its own word takes. Gives the number asked.
fn ask_again(terrain: &Terrain, words: &[Node], oracle: &mut Oracle) -> Result<u64, Stop> {
    let mut doubted: Vec<Node> =
        terrain.least_supported().take(SPOT_CHECKS).chain(words.iter().copied()).collect();
    doubted.sort_unstable();
    doubted.dedup();
    oracle.confirm(&doubted, true)?;
    Ok(doubted.len() as u64)
}

#[derive(Default)]
struct Batch {
    tests: Vec<(Node, Word)>,
    seen: FxHashSet<Node>,
}

impl Batch {
    /// Whether the word is a new test.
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
        oracle.heartbeat()?;
        oracle.ask_nodes(&self.tests.iter().map(|(node, _)| *node).collect::<Vec<_>>())?;
        let failures = self.tests.iter().filter_map(|(node, word)| {
            let known = oracle.answers.words().lineage(*node).map(|prefix| oracle.answers.verdict(prefix));
            let verdicts = nearest_steps(word).into_iter().scan(Some((0, 0)), |configuration, step| {
                *configuration = configuration.and_then(|from| model.step(from, step));
                Some(accepts(model, *configuration))
            });
            let expected = verdicts.collect::<Vec<_>>().into_iter().enumerate().rev();
            let (last, _) =
                expected.zip(known).filter(|((_, expected), known)| *known == Some(!expected)).last()?.0;
            Some(&word[..=last])
        });
        Ok(failures.min_by_key(|word| word.len()).map(<[_]>::to_vec))
    }
}
