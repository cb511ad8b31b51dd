//! A hypothesis as a tester sees it: how to get everywhere, and what has been tried already.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use crate::automata::Timelines;
use crate::learn::oracle::Oracle;
use crate::learn::trie::Node;
use crate::time::{Event, Letter, Step, steps_of};

/// A location, a letter and a clock value in ticks.
pub(super) type Point = (u32, Letter, u32);

pub(super) struct Terrain<'a> {
    pub model: &'a Timelines,
    pub letters: usize,
    /// For each location that can be reached, the lowest clock value there and a word that gives it.
    pub entrances: BTreeMap<u32, (u32, Vec<Step>)>,
    /// The clock values on and beside every guard's edges, sorted.
    pub landmarks: Vec<u32>,
    /// Just past the largest constant that is known or given.
    pub near: u32,
    /// Just past the horizon.
    pub far: u32,
    tries: FxHashMap<Point, u32>,
    /// For each stretch of a timeline, how many answered words end on it, and one of them.
    support: BTreeMap<(u32, Letter, usize), (u32, Node)>,
}

impl<'a> Terrain<'a> {
    pub fn new(model: &'a Timelines, horizon: u32, oracle: &Oracle) -> Self {
        let given = oracle.settings.k.map(|k| 2 * k);
        let edges = model.lines.iter().flatten().flatten().map(|(from, _)| from & !1).chain(given).chain([0]);
        let landmarks: BTreeSet<u32> = edges.flat_map(|edge| edge.saturating_sub(1)..=edge + 1).collect();
        let far = 2 * horizon + 1;
        let mut terrain = Self {
            model,
            letters: oracle.settings.alphabet.names().len(),
            entrances: entrances(model),
            near: far.min(landmarks.last().map_or(0, |last| last + if given.is_some() { 0 } else { 4 })),
            landmarks: landmarks.into_iter().collect(),
            far,
            tries: FxHashMap::default(),
            support: BTreeMap::new(),
        };
        terrain.survey(oracle);
        terrain
    }

    /// Counts what the answers so far have tried.
    fn survey(&mut self, oracle: &Oracle) {
        let words = oracle.answers.words();
        let mut places = vec![Some((0u32, 0u32))];
        for node in 1..words.len() as Node {
            let from = words.parent(node).and_then(|parent| places[parent as usize]);
            let taken = from.zip(words.last_step(node));
            places.push(taken.and_then(|(from, step)| self.model.step(from, step)));
            if let Some(((location, clock), step)) = taken.filter(|_| oracle.answers.verdict(node).is_some())
            {
                let clock = clock.saturating_add(step.ticks);
                *self.tries.entry((location, step.letter, clock.min(self.far))).or_default() += 1;
                let line = &self.model.lines[location as usize][step.letter.index()];
                let stretch = line.partition_point(|(from, _)| *from <= clock);
                self.support.entry((location, step.letter, stretch)).or_insert((0, node)).0 += 1;
            }
        }
    }

    /// Counts a test that is about to be asked: the steps whose own verdict it will show.
    pub fn note(&mut self, word: &[Event], per_event: bool) {
        let steps = steps_of(word).unwrap_or_default();
        let mut place = (0u32, 0u32);
        for (at, &step) in steps.iter().enumerate() {
            if per_event || at + 1 == steps.len() {
                let clock = self.far.min(place.1.saturating_add(step.ticks));
                *self.tries.entry((place.0, step.letter, clock)).or_default() += 1;
            }
            let Some(next) = self.model.step(place, step) else { break };
            place = next;
        }
    }

    pub fn tries(&self, point: Point) -> u32 {
        self.tries.get(&point).copied().unwrap_or(0)
    }

    /// How many points there are up to the horizon, and how many have been tried.
    pub fn points(&self) -> (u64, u64) {
        let clocks =
            self.entrances.values().map(|(arrival, _)| u64::from((self.far + 1).saturating_sub(*arrival)));
        (clocks.sum::<u64>() * self.letters as u64, self.tries.len() as u64)
    }

    /// A word for each stretch of a timeline, those that the fewest answers end on first.
    pub fn least_supported(&self) -> impl Iterator<Item = Node> {
        let mut support: Vec<_> = self.support.values().copied().collect();
        support.sort_unstable();
        support.into_iter().map(|(_, node)| node)
    }
}

/// A reset lowers the clock, so a location is looked at again whenever it is reached earlier.
fn entrances(model: &Timelines) -> BTreeMap<u32, (u32, Vec<Step>)> {
    let mut best = BTreeMap::from([(0, (0, Vec::new()))]);
    let mut pending = BinaryHeap::from([Reverse((0, 0, 0))]);
    while let Some(Reverse((arrival, _, location))) = pending.pop() {
        let word = best[&location].1.clone();
        if best[&location].0 < arrival {
            continue;
        }
        for (letter, line) in model.lines[location as usize].iter().enumerate() {
            for step in
                line.iter().map(|(from, _)| Step::new(from.saturating_sub(arrival), Letter::at(letter)))
            {
                if let Some((to, clock)) = model.step((location, arrival), step)
                    && best.get(&to).is_none_or(|(known, _)| clock < *known)
                {
                    best.insert(to, (clock, [&word[..], &[step]].concat()));
                    pending.push(Reverse((clock, word.len() + 1, to)));
                }
            }
        }
    }
    best
}
