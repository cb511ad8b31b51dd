//! The words of one round: which kind comes next, and how many there should be.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::machine::{Ticks, UNIT};
use super::sources::{Far, Points, Repeats, Source, Sweep, Triples, Variations, Wander};
use super::walk::{Ground, Walk};
use crate::learn::general::Coverage;
use crate::time::InputWord;

/// Random delays start below this, and double with each word that passes, up to the hypothesis's scale.
const FIRST_REACH: Ticks = 64 * UNIT;

/// A kind of word, and its share of the turns.
struct Turns {
    source: Box<dyn Source>,
    /// While it has duties, and afterwards.
    weights: [u32; 2],
    /// The kind that is least far on comes next. Each word moves it on by the inverse of its weight.
    progress: u32,
}

pub(super) struct Suite<'a> {
    ground: &'a Ground<'a>,
    random: ChaCha8Rng,
    kinds: Vec<Turns>,
    reach: Ticks,
    /// The number of words that a hypothesis of this size should pass.
    pub usual_words: u64,
}

impl<'a> Suite<'a> {
    /// `seeds` are the words to vary.
    pub fn new<'w>(
        ground: &'a Ground<'a>,
        seeds: impl Iterator<Item = &'w InputWord>,
        mut random: ChaCha8Rng,
    ) -> Self {
        let points = Points::of(ground);
        let words_with_outputs = 200 + 4 * points.count() as u64;
        let sweep = Sweep::of(ground, words_with_outputs / 2, random.random());
        let (far, repeats) = (Far::of(ground, random.random()), Repeats::of(ground, &mut random));
        let variations = Variations::of(seeds);
        let (has_outputs, is_timed) = (ground.machine.has_outputs, ground.delays.is_timed());
        let usual_words = match has_outputs {
            true => words_with_outputs,
            false => 2000 + 20 * points.count() as u64 + 4 * sweep.count(),
        };
        let varied = u32::from(!variations.is_empty());
        let kinds: [(Box<dyn Source>, [u32; 2]); 7] = [
            (Box::new(points), [8, if is_timed { 4 } else { 2 }]),
            (
                Box::new(Triples::of(ground, random.random())),
                if !has_outputs {
                    [0; 2]
                } else if is_timed {
                    [4, 2]
                } else {
                    [12, 6]
                },
            ),
            (Box::new(Wander), [if has_outputs { 4 } else { 6 }; 2]),
            (Box::new(far), if has_outputs { [6, 3] } else { [2, 1] }),
            (Box::new(sweep), if has_outputs { [6, 1] } else { [12, 12] }),
            (Box::new(repeats), [if has_outputs { 3 } else { 1 }, 1]),
            (Box::new(variations), [varied; 2]),
        ];
        let kinds = kinds.into_iter().filter(|(_, weights)| weights[0] > 0);
        let kinds = kinds.map(|(source, weights)| Turns { source, weights, progress: 0 }).collect();
        Self { ground, random, kinds, reach: FIRST_REACH.min(ground.delays.near), usual_words }
    }

    pub fn has_duties(&self) -> bool {
        self.kinds.iter().any(|kind| kind.source.has_duties())
    }

    /// The next word, or the next that is a duty. None if those must wait for replies.
    pub fn next_word(&mut self, only_duties: bool) -> Option<InputWord> {
        const TURN: u32 = 24;
        let is_ready =
            |kind: &&mut Turns| !kind.source.is_waiting() && (kind.source.has_duties() || !only_duties);
        let kind = self.kinds.iter_mut().filter(is_ready).min_by_key(|kind| kind.progress)?;
        kind.progress += TURN / kind.weights[usize::from(!kind.source.has_duties())];
        let mut walk = Walk::new(self.ground, ChaCha8Rng::from_rng(&mut self.random), self.reach);
        kind.source.write(&mut walk);
        Some(walk.finish())
    }

    /// All words so far have passed.
    pub fn passed(&mut self) {
        self.reach = (4 * self.reach).min(self.ground.delays.near);
        self.kinds.iter_mut().for_each(|kind| kind.source.passed());
    }

    pub fn coverage(&self) -> Coverage {
        let mut coverage =
            Coverage { horizon: (self.reach / UNIT).try_into().unwrap_or(u32::MAX), ..Coverage::default() };
        self.kinds.iter().for_each(|kind| kind.source.report(&mut coverage));
        coverage
    }
}
