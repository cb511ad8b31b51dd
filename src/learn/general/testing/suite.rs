//! The words of one round: which kind comes next, and how many there should be.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::context::Context;
use super::machine::{Ticks, UNIT};
use super::reach::Reach;
use super::sources::{
    CloseSearch, Corners, Points, RandomWalks, Repeats, Source, SparseSearch, Triples, UnexpectedSteps,
    Variations,
};
use super::walk::Walk;
use crate::learn::driver::{self, Node, ROOT};
use crate::learn::general::Coverage;
use crate::learn::general::class::General;
use crate::learn::general::hypothesis::Hypothesis;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::InputWord;

/// Random delays start below this, and the limit grows fourfold with each batch that passes.
const FIRST_DELAY_LIMIT: Ticks = 64 * UNIT;
/// A word with more timeouts than this is dear, and is sent only if it is required.
const MOST_OPTIONAL_TIMEOUTS: u32 = 3000;

/// A kind of word, and its share of the turns.
struct Turn {
    source: Box<dyn Source>,
    /// Its weight while it has required words, and its weight afterwards.
    weights: [u32; 2],
    /// The kind with the least progress comes next. Each word adds the inverse of its weight.
    progress: u32,
}

pub(super) struct Suite<'a> {
    hypothesis: &'a Hypothesis,
    context: &'a Context<'a>,
    random: ChaCha8Rng,
    kinds: Vec<Turn>,
    delay_limit: Ticks,
    /// The number of words that a hypothesis of this size should pass.
    pub usual_words: u64,
    /// Whether the settings give the number of words, so that no word is required past it.
    pub has_word_limit: bool,
    /// Of its words, which have all been answered once the hypothesis has passed.
    pub reach: Reach,
}

impl<'a> Suite<'a> {
    /// `originals` are the words to vary.
    pub fn new<'w>(
        hypothesis: &'a Hypothesis,
        context: &'a Context<'a>,
        originals: impl Iterator<Item = &'w InputWord>,
        mut random: ChaCha8Rng,
    ) -> Self {
        let points = Points::of(context);
        let words_with_outputs = 200 + 4 * points.count() as u64;
        let close = CloseSearch::of(context, words_with_outputs / 2, random.random());
        let (sparse, repeats) =
            (SparseSearch::of(context, random.random()), Repeats::of(context, &mut random));
        let variations = Variations::of(originals);
        let (has_outputs, is_timed) = (context.machine.has_outputs, context.delays.is_timed());
        let usual_words = match has_outputs {
            true => words_with_outputs,
            false => 2000 + 20 * points.count() as u64 + 4 * close.count(),
        };
        let varied = u32::from(!variations.is_empty());
        let kinds: [(Box<dyn Source>, [u32; 2]); 9] = [
            (Box::new(points), [8, if is_timed { 4 } else { 2 }]),
            (
                Box::new(Triples::of(context, random.random())),
                if !has_outputs {
                    [0; 2]
                } else if is_timed {
                    [4, 2]
                } else {
                    [12, 6]
                },
            ),
            (Box::new(RandomWalks), [if has_outputs { 4 } else { 6 }; 2]),
            (Box::new(UnexpectedSteps), [if has_outputs { 0 } else { 4 }; 2]),
            (Box::new(sparse), if has_outputs { [6, 3] } else { [2, 1] }),
            (Box::new(close), if has_outputs { [6, 1] } else { [12, 12] }),
            (Box::new(Corners::of(context)), if is_timed { [6, 2] } else { [0; 2] }),
            (Box::new(repeats), [if has_outputs { 3 } else { 1 }, 1]),
            (Box::new(variations), [varied; 2]),
        ];
        let kinds = kinds.into_iter().filter(|(_, weights)| weights[0] > 0);
        let kinds = kinds.map(|(source, weights)| Turn { source, weights, progress: 0 }).collect();
        Self {
            hypothesis,
            context,
            random,
            kinds,
            delay_limit: FIRST_DELAY_LIMIT.min(context.delays.usual_wait),
            usual_words,
            has_word_limit: false,
            reach: Reach::new(context.machine.letters),
        }
    }

    pub fn coverage(&self) -> Coverage {
        let mut coverage = Coverage {
            horizon: self.reach.longest_wait(),
            periodic_horizon: self.reach.periodic_wait(),
            count: self.reach.count(),
            longest_word: self.reach.longest_word(),
            ..Coverage::default()
        };
        self.kinds.iter().for_each(|kind| kind.source.report(&mut coverage));
        coverage
    }
}

impl driver::Suite<General> for Suite<'_> {
    const BATCH_DIVISOR: u64 = 8;
    const LARGEST_BATCH: u64 = 256;
    const MOST_IDLE: u32 = 2000;

    fn next_test(&mut self, only_required: bool, oracle: &mut Oracle) -> Option<Node> {
        const TURN: u32 = 24;
        let is_ready = |kind: &&mut Turn| {
            !kind.source.is_waiting() && (kind.source.has_required_words() || !only_required)
        };
        let kind = self.kinds.iter_mut().filter(is_ready).min_by_key(|kind| kind.progress)?;
        kind.progress += TURN / kind.weights[usize::from(!kind.source.has_required_words())];
        let mut walk = Walk::new(self.context, ChaCha8Rng::from_rng(&mut self.random), self.delay_limit);
        let is_required = kind.source.has_required_words();
        kind.source.write(&mut walk);
        if !is_required && walk.timeouts() > MOST_OPTIONAL_TIMEOUTS {
            return Some(ROOT);
        }
        let word = walk.finish();
        self.reach.add(&word);
        Some(oracle.node(&word))
    }

    fn has_required_tests(&self) -> bool {
        !self.has_word_limit && self.kinds.iter().any(|kind| kind.source.has_required_words())
    }

    fn first_difference(&self, node: Node, oracle: &Oracle) -> Option<Node> {
        self.hypothesis.first_difference(node, oracle)
    }

    fn passed(&mut self, _: u64, _: &mut Oracle) -> Result<(), Stop> {
        self.delay_limit = (4 * self.delay_limit).min(self.context.delays.usual_wait);
        self.kinds.iter_mut().for_each(|kind| kind.source.passed());
        Ok(())
    }
}
