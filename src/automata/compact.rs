//! From a language back to a small model with one clock.
//!
//! A location stands for a chain of [`Language`] states, one for each clock value, each a tick after
//! the one before. Call a state with a clock value a *place*. The places in use are closed under
//! ticks, and each one that no other leads to starts a location. A letter read between integers
//! forces its place. On an integer it may keep the clock or reset it: both are tried, with all that
//! they force, and the one that starts fewer locations wins. The result is small, not always least.

use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Language, Model, Move, Timeline, Timelines, TooLarge};
use crate::budget::{self, Memory};
use crate::time::MAX_CONSTANT;

const MAX_PLACES: usize = 4_000_000;
/// Places that may be tried and taken back. After that, every open choice is a reset.
const TRIAL_PLACES: usize = 4_000_000;

/// What a place in use takes here and among the owners, and what one that is listed for later takes.
const PLACE_BYTES: usize = 80;
const LISTED_BYTES: usize = 32;

/// A state, and the clock in ticks.
type Place = (u32, u32);

impl Language {
    /// A small deterministic model with one clock: no dead states, and neighbouring guards merged.
    /// Equal languages give equal models.
    pub fn compact(&self) -> Result<Model, TooLarge> {
        Ok(self.timelines()?.to_model(self.alphabet()))
    }

    pub(crate) fn timelines(&self) -> Result<Timelines, TooLarge> {
        let mut cover = Cover::new(self);
        let mut open = VecDeque::from(cover.close((0, 0), usize::MAX)?);
        // No constant may pass the limit. The least K takes work, and is below the number of states.
        let least_k = LazyCell::new(|| self.least_k());
        let has_room = |clock: u32, k: u32| clock <= 2 * MAX_CONSTANT.saturating_sub(k);
        let fits = |clock| has_room(clock, self.states().end) || has_room(clock, *least_k);
        let (mut chosen, mut memory) = (FxHashSet::default(), Memory::default());
        while let Some(kept @ (state, clock)) = open.pop_front() {
            memory.set(open.capacity() * size_of::<Place>());
            if cover.serves(kept) {
                continue;
            }
            // A state keeps the clock at most once, so that a periodic event ends in a reset.
            let may_keep = clock > 0 && fits(clock) && cover.tried < TRIAL_PLACES && chosen.insert(state);
            let keep = may_keep && {
                let with_reset = cover.cost((state, 0), usize::MAX)?;
                cover.cost(kept, with_reset)? < with_reset
            };
            open.extend(cover.close(if keep { kept } else { (state, 0) }, usize::MAX)?);
        }
        Ok(cover.timelines().trimmed())
    }
}

enum Change {
    Covered(Place),
    Settled { state: u32, before: Option<u32> },
    Started(Place),
    Continued(Place),
}

struct Cover<'a> {
    language: &'a Language,
    /// The places in use whose state a tick changes.
    moving: FxHashSet<Place>,
    /// For a state that ticks keep, the clock value from which it is in use.
    settled: FxHashMap<u32, u32>,
    starts: FxHashSet<Place>,
    changes: Vec<Change>,
    tried: usize,
    memory: Memory,
}

impl<'a> Cover<'a> {
    fn new(language: &'a Language) -> Self {
        let (moving, settled, starts) = Default::default();
        Self {
            language,
            moving,
            settled,
            starts,
            changes: Vec::new(),
            tried: 0,
            memory: Memory::of(language.bytes()),
        }
    }

    fn has(&self, place @ (state, clock): Place) -> bool {
        budget::spend(1);
        self.moving.contains(&place) || self.settled.get(&state).is_some_and(|&from| from <= clock)
    }

    /// Whether a letter on an integer can get to this state, keeping the clock or not.
    fn serves(&self, (state, clock): Place) -> bool {
        self.has((state, clock)) || self.has((state, 0))
    }

    /// Takes a place into use with all that it forces, and gives the choices that this opens. Stops
    /// early at `most` locations.
    fn close(&mut self, place: Place, most: usize) -> Result<Vec<Place>, TooLarge> {
        self.changes.clear();
        let mut forced = BinaryHeap::from([Reverse((place.1, place.0))]);
        let mut open = Vec::new();
        // Lowest clock first, so that a location is rarely started only to be continued.
        while let Some(Reverse((mut clock, mut state))) = forced.pop() {
            if self.has((state, clock)) {
                continue;
            }
            self.starts.insert((state, clock));
            self.changes.push(Change::Started((state, clock)));
            loop {
                let places = self.moving.len() + self.settled.len();
                let lines = self.starts.len() * self.language.alphabet().names().len();
                let listed = self.changes.len() + forced.len() + open.len();
                self.memory
                    .set(self.language.bytes() + (places + 2 * lines) * PLACE_BYTES + listed * LISTED_BYTES);
                let settles = self.language.tick(state) == state;
                let targets =
                    self.language.alphabet().letters().map(|letter| self.language.read(state, letter));
                for target in targets.filter(|&target| !self.language.is_dead(target)) {
                    if settles || clock % 2 == 1 {
                        forced.extend((!self.has((target, clock))).then_some(Reverse((clock, target))));
                    } else if !self.serves((target, clock)) {
                        open.push((target, clock));
                    }
                }
                if settles {
                    let before = self.settled.insert(state, clock);
                    self.changes.push(Change::Settled { state, before });
                    before.into_iter().for_each(|from| self.continue_into((state, from)));
                    break;
                }
                self.moving.insert((state, clock));
                self.changes.push(Change::Covered((state, clock)));
                (state, clock) = (self.language.tick(state), clock + 1);
                if self.has((state, clock)) {
                    self.continue_into((state, clock));
                    break;
                }
            }
            TooLarge::check(self.moving.len(), MAX_PLACES, "pairs of a state and a clock value to compact")?;
            if self.starts.len() > most {
                break;
            }
        }
        Ok(open)
    }

    fn continue_into(&mut self, place: Place) {
        if self.starts.remove(&place) {
            self.changes.push(Change::Continued(place));
        }
    }

    /// The locations that there would be with this place in use, counting one for each state that
    /// would then still have to be reached.
    fn cost(&mut self, place: Place, most: usize) -> Result<usize, TooLarge> {
        let open = self.close(place, most)?;
        let unserved = open.into_iter().filter(|&place| !self.serves(place) && !self.leads_to_start(place));
        let cost = self.starts.len() + unserved.map(|(state, _)| state).collect::<FxHashSet<_>>().len();
        self.tried += self.changes.len();
        while let Some(change) = self.changes.pop() {
            match change {
                Change::Covered(place) => _ = self.moving.remove(&place),
                Change::Settled { state, before: Some(from) } => _ = self.settled.insert(state, from),
                Change::Settled { state, before: None } => _ = self.settled.remove(&state),
                Change::Started(place) => _ = self.starts.remove(&place),
                Change::Continued(place) => _ = self.starts.insert(place),
            }
        }
        Ok(cost)
    }

    fn leads_to_start(&self, (state, clock): Place) -> bool {
        self.starts.contains(&(self.language.tick(state), clock + 1))
    }

    /// The places of one location, up to the first whose state ticks keep.
    fn chain(&self, start: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(start), |&(state, clock)| {
            Some((self.language.tick(state), clock + 1)).filter(|next| next.0 != state)
        })
    }

    fn timelines(&self) -> Timelines {
        let mut starts: Vec<Place> = self.starts.iter().copied().collect();
        starts.sort_unstable_by_key(|&(state, clock)| (clock, state));
        let mut owners: FxHashMap<Place, u32> = FxHashMap::default();
        for (location, &start) in (0..).zip(&starts) {
            for place in self.chain(start) {
                if *owners.entry(place).or_insert(location) != location {
                    break;
                }
            }
        }
        let owner = |(state, clock): Place| {
            let from = self.settled.get(&state).filter(|&&from| from <= clock);
            owners.get(&(state, *from.unwrap_or(&clock))).copied()
        };
        let line = |start: Place, letter| {
            let mut line: Timeline = Vec::new();
            let mut expected = None;
            for (state, clock) in self.chain(start) {
                let target = self.language.read(state, letter);
                if expected != Some(target) {
                    let kept = owner((target, clock)).map(|to| Move { to, reset: false });
                    let found = kept.or_else(|| owner((target, 0)).map(|to| Move { to, reset: true }));
                    line.push((clock, found.filter(|_| !self.language.is_dead(target))));
                }
                let resets = line.last().is_some_and(|(_, found)| found.is_some_and(|found| found.reset));
                expected = (!resets).then(|| self.language.tick(target));
            }
            // The clock is never lower here, so a lower bound would only be more to read.
            if start.1 % 2 == 1 || line.get(1).is_none_or(|(next, _)| *next > start.1 + 1) {
                line[0].0 = 0;
            }
            line
        };
        let letters = self.language.alphabet().letters();
        Timelines {
            accepting: starts.iter().map(|&(state, _)| self.language.is_accepting(state)).collect(),
            lines: starts
                .iter()
                .map(|&start| letters.clone().map(|letter| line(start, letter)).collect())
                .collect(),
        }
    }
}
