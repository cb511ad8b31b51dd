//! Going on from the shortest known walk into each region.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::moves::Guide;
use super::shrinking::shrunk;
use super::walk::{Burst, End, Walk, Watcher, word_of};
use crate::automata::general::run::Run;
use crate::automata::general::{AutomatonError, Simulator};
use crate::budget::Memory;
use crate::time::InputWord;

/// What the kept walks may take together.
const MAX_BYTES: usize = 64_000_000;
const MOST_MOVES: usize = 6;
/// Copying this many bytes costs as much as trying a guard.
const BYTES_PER_WORK: usize = 64;

pub(crate) struct Search<'a, W> {
    guides: Vec<Guide<'a>>,
    /// The first is that of the empty word.
    kept: Vec<Walk<'a, W>>,
    /// The position in `kept` of each region's walk.
    regions: FxHashMap<Vec<usize>, usize>,
    bytes: usize,
    memory: Memory,
    /// The work that has gone into walks of probes alone, and into those with leaps. Each kind gets half.
    work: [usize; 2],
    rng: ChaCha8Rng,
}

impl<'a, W: Watcher> Search<'a, W> {
    /// The automata must have outputs and one alphabet.
    pub fn new(simulators: &'a [Simulator<'a>], watcher: W) -> Self {
        let guides =
            simulators.iter().zip(0..).map(|(simulator, side)| Guide::new(simulator.automaton(), side));
        Self {
            guides: guides.collect(),
            kept: vec![Walk::new(simulators, watcher)],
            regions: FxHashMap::default(),
            bytes: 0,
            memory: Memory::default(),
            work: [0; 2],
            rng: ChaCha8Rng::seed_from_u64(0),
        }
    }

    /// Searches for about this much more work, counted in guards tried. Gives a word whose last input meets the goal.
    pub fn run(&mut self, work: usize) -> Result<Option<Vec<Burst>>, AutomatonError> {
        let end = self.work() + work;
        while self.work() < end {
            let leaps = self.work[1] < self.work[0];
            let mut walk = self.kept[self.rng.random_range(0..self.kept.len())].clone();
            let (copying, before) = (walk.bytes() / BYTES_PER_WORK, walk.cost());
            let outcome = self.extend(&mut walk, leaps);
            self.work[usize::from(leaps)] += copying + walk.cost() - before;
            match outcome {
                Ok(()) | Err(End::TooLong) => {}
                Err(End::Goal) => return Ok(Some(walk.bursts)),
                Err(End::Failed(error)) => return Err(error),
            }
        }
        Ok(None)
    }

    /// The work so far.
    pub fn work(&self) -> usize {
        self.work[0] + self.work[1]
    }

    /// A short word that meets the goal, from one that [`Search::run`] has given.
    pub fn shrunk(&self, word: Vec<Burst>) -> InputWord {
        word_of(&shrunk(&self.kept[0], word))
    }

    /// For each region that has been reached, a word that leads there, and the first automaton's run on it. The empty
    /// word comes first.
    pub fn into_reached(self) -> Vec<(Vec<Burst>, Run<'a>)> {
        self.kept.into_iter().map(|mut walk| (walk.bursts, walk.runs.swap_remove(0))).collect()
    }

    fn extend(&mut self, walk: &mut Walk<'a, W>, leaps: bool) -> Result<(), End> {
        for _ in 0..self.rng.random_range(1..=MOST_MOVES) {
            let Some(guide) = self.guides.choose(&mut self.rng) else { break };
            if leaps && self.rng.random() {
                guide.leap(walk, &mut self.rng)?;
                self.keep(walk);
                self.guides[self.rng.random_range(0..self.guides.len())].probe(walk, &mut self.rng)?;
            } else {
                guide.probe(walk, &mut self.rng)?;
            }
            self.keep(walk);
        }
        Ok(())
    }

    /// Keeps a copy of the walk if it is the first into its region, or has fewer events than the one before.
    fn keep(&mut self, walk: &Walk<'a, W>) {
        if self.bytes + walk.bytes() > MAX_BYTES {
            return;
        }
        let sides = self.guides.iter().zip(&walk.runs);
        let region = sides.flat_map(|(guide, run)| guide.region(run.configuration())).collect();
        let at = *self.regions.entry(region).or_insert(self.kept.len());
        match self.kept.get_mut(at) {
            Some(earlier) if earlier.events <= walk.events => return,
            Some(earlier) => self.bytes -= std::mem::replace(earlier, walk.clone()).bytes(),
            None => self.kept.push(walk.clone()),
        }
        self.bytes += self.kept[at].bytes();
        self.memory.set(self.bytes);
    }
}
