//! Checking a hypothesis by membership queries alone.
//!
//! Several seeded sources of test words take turns, so that each has its say early. Batches start at
//! one word and grow, so little is asked after the first counterexample. Every test is an answer like
//! any other, and the learner uses them all.

mod complete;
mod orders;
mod sources;
mod terrain;
mod walks;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use self::sources::Sources;
use self::terrain::Terrain;
use super::oracle::{Oracle, Stop};
use super::trie::{Node, ROOT};
use super::{Coverage, Testing};
use crate::automata::{Language, Timelines};
use crate::time::{MAX_CONSTANT, Word, steps_of, word_of};

const DEFAULT_HORIZON: u32 = 32;
/// Known words in a row that end a round: a small system can run out of new ones before the budget does.
const MOST_IDLE: u32 = 20_000;
const LARGEST_BATCH: u64 = 2048;
/// Spot checks of the least supported transitions, and as many of any answers.
const SPOT_CHECKS: usize = 10;

pub(super) struct Tester {
    settings: Testing,
    rng: ChaCha8Rng,
    /// The most words that any round took to find its counterexample.
    longest_search: u64,
}

impl Tester {
    pub fn new(settings: Testing, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(1);
        Self { settings, rng, longest_search: 0 }
    }

    /// A warning if some fault took so long to find that another like it may well have been missed.
    pub fn doubt(&self) -> Option<String> {
        (3 * self.longest_search > self.settings.words).then(|| {
            format!(
                "One earlier hypothesis passed {} of the {} tests before it failed, so faults in this system \
                 can be rare, and another may be left. Raise `testing.words`, or give typical runs as `examples`.",
                self.longest_search, self.settings.words
            )
        })
    }

    /// What was covered, or else a word on which the system and the hypothesis differ.
    pub fn test(
        &mut self,
        hypothesis: &Timelines,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Word>, Stop> {
        let language = hypothesis.language(&oracle.settings.alphabet)?;
        let model = language.timelines()?;
        let seen = model.ceiling() / 2;
        let horizon = match (self.settings.horizon, oracle.settings.k) {
            (Some(horizon), _) => horizon.max(seen + 1),
            (None, Some(k)) => (2 * k + 2).max(seen + 1),
            (None, None) => DEFAULT_HORIZON.max(2 * seen + 2),
        };
        let horizon = horizon.min(MAX_CONSTANT + 1);
        let mut terrain = Terrain::new(&model, horizon, oracle);
        let mut coverage = Coverage { horizon, ..Coverage::default() };

        let mut sources = Sources::new(&terrain, &language, oracle);
        let mut idle = 0;
        while coverage.words < self.settings.words && idle < MOST_IDLE {
            oracle.teacher.tested(coverage.words, self.settings.words);
            let size = (1 + coverage.words / 4).min(LARGEST_BATCH).min(self.settings.words - coverage.words);
            let mut batch = Batch::default();
            while (batch.tests.len() as u64) < size && idle < MOST_IDLE {
                let word = sources.next(&terrain, &mut self.rng);
                terrain.note(&word, oracle.per_event);
                let off_grid = steps_of(&word).is_none();
                let new = batch.add(word, oracle);
                coverage.off_grid += u64::from(new && off_grid);
                idle = if new { 0 } else { idle + 1 };
            }
            let passed = coverage.words;
            coverage.words += batch.tests.len() as u64;
            if let Some(word) = batch.run(&language, oracle)? {
                self.longest_search = self.longest_search.max(passed);
                return Ok(Err(word));
            }
        }

        if let Some(extra_states) = self.settings.extra_states {
            let identifiers = complete::Identifiers::of(&language)?;
            let mut suite = complete::suite(&language, &identifiers, extra_states).peekable();
            while suite.peek().is_some() {
                let mut batch = Batch::default();
                suite
                    .by_ref()
                    .take(LARGEST_BATCH as usize)
                    .for_each(|steps| _ = batch.add(word_of(&steps), oracle));
                coverage.words += batch.tests.len() as u64;
                if let Some(word) = batch.run(&language, oracle)? {
                    self.longest_search = self.settings.words;
                    return Ok(Err(word));
                }
            }
            coverage.extra_states = Some(extra_states);
        }

        let terrain = Terrain::new(&model, horizon, oracle);
        (coverage.points, coverage.points_tried) = terrain.points();
        let earliest = &oracle.answers.decided()[..oracle.answers.decided().len().div_ceil(8)];
        let old: Vec<Node> = earliest.sample(&mut self.rng, SPOT_CHECKS).copied().chain([ROOT]).collect();
        coverage.spot_checks = ask_again(&terrain, &old, oracle)?;
        Ok(Ok(coverage))
    }
}

/// Makes sure that the answers which a hypothesis rests on still stand.
pub(super) fn spot_check(model: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    ask_again(&Terrain::new(model, 0, oracle), &[], oracle).map(drop)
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

    /// The shortest of the tests and their prefixes that the language gets wrong.
    fn run(self, language: &Language, oracle: &mut Oracle) -> Result<Option<Word>, Stop> {
        oracle.heartbeat()?;
        oracle.ask_nodes(&self.tests.iter().map(|(node, _)| *node).collect::<Vec<_>>())?;
        let failures = self.tests.iter().filter_map(|(node, word)| {
            let known = oracle.answers.words().lineage(*node).map(|prefix| oracle.answers.verdict(prefix));
            let expected = language.verdicts(word).into_iter().enumerate().rev();
            let (last, _) =
                expected.zip(known).filter(|((_, expected), known)| *known == Some(!expected)).last()?.0;
            Some(&word[..=last])
        });
        Ok(failures.min_by_key(|word| word.len()).map(<[_]>::to_vec))
    }
}
