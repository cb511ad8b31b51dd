//! The kinds of test word, and whose turn it is.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::orders::{LetterSequences, ShortWords, Sweep};
use super::terrain::{Point, Terrain};
use super::walks::Walker;
use super::words::{MOST_PAIRS, cycling, detour, distant, transition, walk, whole_units};
use crate::learn::diagnosis::scatter;
use crate::learn::oracle::Oracle;
use crate::learn::separation::{Configuration, separating_suffix, wait};
use crate::time::{MAX_CONSTANT, Step, Word, small, steps_of, word_of};

/// Most counterexamples come within this many words of a round.
const DRAWS_BEFORE_COVERING: u64 = 300;

/// The clock values at which a sweep tries each letter in each location.
#[derive(Clone, Copy, PartialEq)]
enum Clocks {
    /// On and beside every guard's edges.
    Edges,
    /// Each up to the largest constant.
    Near,
    /// Each up to the horizon.
    Far,
    /// The three lists of the sparse search.
    Coarse,
    Likely,
    PastLargestK,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sweep(Clocks),
    Transition,
    /// A live walk, perhaps changed in a place or two.
    Walk,
    Detour,
    Example,
    /// Every short word with small delays, in order of how few there are.
    Short,
    /// A walk with its events moved off the half units.
    OffGrid,
    /// A walk with one delay far past the horizon.
    Late,
    Distant,
    Cycling,
    WholeUnits,
    /// Every short sequence of letters from each location, for as long as time has not mattered.
    Sequences,
}

pub(super) struct Sources {
    per_event: bool,
    examples: Vec<Vec<Step>>,
    /// Each kind with its share of the turns, and the turns that it is owed.
    turns: Vec<(Kind, i32, i32)>,
    drawn: u64,
    /// In the order of `Clocks`.
    sweeps: [Sweep; 6],
    short: ShortWords,
    sequences: LetterSequences,
    /// Each location, with the clock on first arriving there.
    arrivals: Vec<(u32, u32)>,
    rivals_tried: FxHashMap<Point, usize>,
}

impl Sources {
    pub fn new(terrain: &Terrain, oracle: &Oracle) -> Self {
        let on_grid = oracle.settings.examples.iter().filter_map(|word| steps_of(&small(word, MAX_CONSTANT)));
        let examples: Vec<_> = on_grid.collect();
        let (blind, sparse) = (terrain.is_constant(), &terrain.sparse);
        let is_untimed = terrain.model.ceiling() == 0 && !blind;
        let given = |clocks: &[u32], share| if clocks.is_empty() { 0 } else { share };
        let shares = [
            // Each edge is to be tried against every other location, so that work grows faster than the rest.
            (Kind::Sweep(Clocks::Edges), 4 * terrain.entrances.len().clamp(3, 20) as i32),
            (Kind::Transition, 18),
            (Kind::Sweep(Clocks::Near), 24),
            (Kind::Sweep(Clocks::Far), 20),
            (Kind::Walk, 14),
            (Kind::Detour, 14),
            (Kind::Example, if examples.is_empty() { 0 } else { 14 }),
            (Kind::Short, if blind { 60 } else { 6 }),
            (Kind::OffGrid, 8),
            (Kind::Late, 2),
            (Kind::Sweep(Clocks::Coarse), given(&sparse.coarse, 6)),
            (Kind::Sweep(Clocks::Likely), given(&sparse.likely, 18)),
            (Kind::Sweep(Clocks::PastLargestK), given(&sparse.past_largest_k, 3)),
            (Kind::Distant, given(&sparse.likely, 3)),
            (Kind::Sequences, if is_untimed { 50 } else { 0 }),
            (Kind::Cycling, if is_untimed { 80 } else { 10 }),
            (Kind::WholeUnits, if blind { 150 } else { 24 }),
        ];
        Self {
            per_event: oracle.per_event,
            examples,
            turns: shares
                .into_iter()
                .filter(|(_, share)| *share > 0)
                .map(|(kind, share)| (kind, share, 0))
                .collect(),
            drawn: 0,
            sweeps: [
                Sweep::at(terrain, terrain.landmarks.clone()),
                Sweep::up_to(terrain, terrain.near),
                Sweep::up_to(terrain, terrain.far),
                Sweep::at(terrain, sparse.coarse.clone()),
                Sweep::at(terrain, sparse.likely.clone()),
                Sweep::at(terrain, sparse.past_largest_k.clone()),
            ],
            short: ShortWords::default(),
            sequences: LetterSequences::default(),
            arrivals: terrain
                .entrances
                .iter()
                .map(|(&location, &(arrival, _))| (location, arrival))
                .collect(),
            rivals_tried: FxHashMap::default(),
        }
    }

    /// Adjusts a sweep's share of the turns as the round goes on.
    fn adjust_share(&mut self, clocks: Clocks) {
        let share = match (clocks, self.sweeps[clocks as usize].pass) {
            // The other kinds have had their chance, and the coverage depends on these first passes.
            (Clocks::Far | Clocks::Likely, 0) if self.drawn > DRAWS_BEFORE_COVERING => 60,
            (Clocks::Far, 1) => 20,
            (Clocks::Far, 2..) => 10,
            (Clocks::Likely, 1..) => 3,
            (Clocks::Coarse, 4..) => 2,
            // Very long delays can be slow to simulate.
            (Clocks::PastLargestK, 3..) => {
                return self.turns.retain(|(kind, ..)| *kind != Kind::Sweep(clocks));
            }
            _ => return,
        };
        self.turns
            .iter_mut()
            .filter(|(kind, ..)| *kind == Kind::Sweep(clocks))
            .for_each(|turn| turn.1 = share);
    }

    fn next_kind(&mut self) -> Kind {
        self.turns.iter_mut().for_each(|(_, share, owed)| *owed += *share);
        let total: i32 = self.turns.iter().map(|(_, share, _)| share).sum();
        let Some((kind, _, owed)) = self.turns.iter_mut().min_by_key(|(.., owed)| -*owed) else {
            return Kind::Walk;
        };
        *owed -= total;
        *kind
    }

    pub fn next(&mut self, terrain: &Terrain, rng: &mut ChaCha8Rng) -> Word {
        self.drawn += 1;
        let walker = &mut Walker { terrain, rng };
        let steps = match self.next_kind() {
            Kind::Sweep(clocks) => {
                self.adjust_share(clocks);
                self.sweep(clocks, walker)
            }
            Kind::Distant => distant(walker),
            Kind::Sequences => self.sequences.next(terrain).unwrap_or_else(|| cycling(walker)),
            Kind::Cycling => cycling(walker),
            Kind::WholeUnits => whole_units(walker, self.per_event),
            Kind::Walk => {
                let mut word = walk(walker);
                (0..walker.rng.random_range(0..=2)).for_each(|_| walker.mutate(&mut word));
                word
            }
            Kind::Transition => transition(walker),
            Kind::Detour => detour(walker),
            Kind::Example => {
                let mut word = self.examples.choose(walker.rng).cloned().unwrap_or_default();
                (0..walker.rng.random_range(1..=2)).for_each(|_| walker.mutate(&mut word));
                word
            }
            Kind::Short => self.short.next(terrain),
            Kind::OffGrid => {
                let mut word = walk(walker);
                (0..walker.rng.random_range(0..=1)).for_each(|_| walker.mutate(&mut word));
                return scatter(&word_of(&word), |_| walker.rng.random_range(1..8));
            }
            Kind::Late => {
                let mut word = walk(walker);
                let at = walker.rng.random_range(0..word.len().max(1));
                word.get_mut(at)
                    .into_iter()
                    .for_each(|step| step.ticks += walker.rng.random_range(1..=4 * terrain.far.max(32)));
                word
            }
        };
        word_of(&steps)
    }

    /// The next point of a sweep, with a suffix that shows where it leads.
    fn sweep(&mut self, clocks: Clocks, walker: &mut Walker) -> Vec<Step> {
        let terrain = walker.terrain;
        // Until every point up to the horizon has been tried, the other sweeps give up half their turns.
        let pass = |clocks: Clocks| self.sweeps[clocks as usize].pass;
        let helps = pass(Clocks::Far) == 0 && pass(clocks) > 1 && walker.rng.random_bool(0.5);
        let Some(point @ (location, letter, clock)) =
            self.sweeps[if helps { Clocks::Far } else { clocks } as usize].next(terrain)
        else {
            return walk(walker);
        };
        let (mut now, mut word) = terrain.entrances[&location].clone();
        // Another way there may lead to another location than the hypothesis thinks.
        if terrain.tries(point) > 0 && walker.rng.random_bool(0.5) {
            let route = walk(walker);
            let places = route.iter().scan((0, 0), |place, &step| {
                *place = terrain.model.step(*place, step)?;
                Some(*place)
            });
            let arrivals = places.enumerate().filter(|&(_, (at, then))| at == location && then <= clock);
            if let Some((last, (_, then))) = arrivals.last() {
                (now, word) = (then, route[..=last].to_vec());
            }
        }
        word.push(Step::new(clock - now, letter));
        if !self.per_event && terrain.tries(point) == 0 {
            return word;
        }
        let suffix = match terrain.model.read((location, clock), letter) {
            _ if walker.rng.random_bool(0.75) => self.against_next_rival(point, terrain),
            Some(place) if walker.rng.random_bool(0.5) => {
                walker.walk(place, if self.per_event { 6 } else { 2 })
            }
            _ => walker.guess(clock),
        };
        word.extend(suffix);
        if let Some(place) = walker.follow((0, 0), &word).filter(|_| self.per_event) {
            word.extend(walker.walk(place, 2));
        }
        word
    }

    /// A suffix that tells where a point should lead from the next of the places where it might: each
    /// location in turn, with the clock kept and, on an integer, reset.
    fn against_next_rival(
        &mut self,
        point @ (location, letter, clock): Point,
        terrain: &Terrain,
    ) -> Vec<Step> {
        let expected: Configuration = terrain.model.read((location, clock), letter);
        let ways = if clock > 0 && clock.is_multiple_of(2) { 2 } else { 1 };
        let turn = self.rivals_tried.entry(point).or_insert(clock as usize);
        for _ in 0..(ways * self.arrivals.len()).min(32) {
            *turn += 1;
            let (other, arrival) = self.arrivals[*turn / ways % self.arrivals.len()];
            let now = if turn.is_multiple_of(ways) { clock } else { 0 };
            // Nothing is known of a location before its arrival, so the suffix waits for that.
            let ticks = arrival.saturating_sub(now);
            let pair = [expected, Some((other, now))].map(|configuration| wait(configuration, ticks));
            let found = separating_suffix(terrain.model, pair, MOST_PAIRS);
            if let Some(mut suffix) = found.filter(|suffix| !suffix.is_empty()) {
                suffix[0].ticks += ticks;
                return suffix;
            }
        }
        Vec::new()
    }
}
