//! A hypothesis as a tester sees it: how to get everywhere, and what has been tried already.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use super::range::{Range, SparseClocks};
use crate::automata::Timelines;
use crate::learn::oracle::Oracle;
use crate::learn::separation::accepts;
use crate::learn::trie::Node;
use crate::time::{Event, Letter, Step, steps_of};

/// A location, a letter and a clock value in ticks.
pub(super) type Point = (u32, Letter, u32);

pub(super) struct Terrain<'a> {
    pub model: &'a Timelines,
    pub letters: usize,
    /// For each location that can be reached, the lowest clock value there and a word that gives it.
    pub entrances: BTreeMap<u32, (u32, Vec<Step>)>,
    /// For each location, the number of its strongly connected component, whatever the guards.
    pub components: Vec<usize>,
    /// The clock values on and beside every guard's edges, sorted.
    pub landmarks: Vec<u32>,
    /// Just past the largest constant that is known or given.
    pub near: u32,
    /// Just past the horizon.
    pub far: u32,
    pub sparse: SparseClocks,
    is_sparse: bool,
    tries: FxHashMap<Point, u32>,
    /// For each stretch of a timeline, how many answered words end on it, and one of them.
    support: BTreeMap<(u32, Letter, usize), (u32, Node)>,
}

impl<'a> Terrain<'a> {
    pub fn new(model: &'a Timelines, range: Range, oracle: &Oracle) -> Self {
        let given = oracle.settings.k.map(|k| 2 * k);
        let edges = model.lines.iter().flatten().flatten().map(|(from, _)| from & !1).chain(given).chain([0]);
        let landmarks: BTreeSet<u32> = edges.flat_map(|edge| edge.saturating_sub(1)..=edge + 1).collect();
        let far = 2 * range.horizon + 1;
        let mut terrain = Self {
            model,
            letters: oracle.settings.alphabet.names().len(),
            entrances: entrances(model),
            components: components(model),
            near: far.min(landmarks.last().map_or(0, |last| last + if given.is_some() { 0 } else { 4 })),
            landmarks: landmarks.into_iter().collect(),
            far,
            sparse: SparseClocks::of(model, range),
            is_sparse: range.is_sparse,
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
                *self.tries.entry((location, step.letter, self.counted(clock))).or_default() += 1;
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
                let clock = self.counted(place.1.saturating_add(step.ticks));
                *self.tries.entry((place.0, step.letter, clock)).or_default() += 1;
            }
            let Some(next) = self.model.step(place, step) else { break };
            place = next;
        }
    }

    pub fn tries(&self, point: Point) -> u32 {
        self.tries.get(&point).copied().unwrap_or(0)
    }

    /// Without the sparse search, all clock values past the horizon are one region.
    fn counted(&self, clock: u32) -> u32 {
        if self.is_sparse { clock } else { clock.min(self.far) }
    }

    /// The clock value from which a location's horizon is measured: 0, or its arrival if that leaves little room.
    pub fn origin(&self, arrival: u32) -> u32 {
        if self.is_sparse && arrival > self.far / 2 { arrival & !1 } else { 0 }
    }

    /// How many points there are up to the horizon, and how many have been tried.
    pub fn close_points(&self) -> (u64, u64) {
        let last = |arrival: u32| self.origin(arrival) + self.far;
        let clocks = self
            .entrances
            .values()
            .map(|&(arrival, _)| u64::from((last(arrival) + 1).saturating_sub(arrival)));
        let tried = self.tries.keys().filter(|(location, _, clock)| {
            self.entrances.get(location).is_some_and(|&(arrival, _)| *clock <= last(arrival))
        });
        (clocks.sum::<u64>() * self.letters as u64, tried.count() as u64)
    }

    /// The same for the points of the sparse search.
    pub fn sparse_points(&self) -> (u64, u64) {
        let (mut all, mut tried) = (0, 0);
        for (&location, &(arrival, _)) in &self.entrances {
            for clock in self.sparse.all().filter(|&clock| clock > self.origin(arrival) + self.far) {
                all += self.letters as u64;
                tried += (0..self.letters)
                    .filter(|&letter| self.tries((location, Letter::at(letter), clock)) > 0)
                    .count() as u64;
            }
        }
        (all, tried)
    }

    /// Whether the hypothesis gives one verdict to all words that have an event.
    pub fn is_constant(&self) -> bool {
        let mut verdicts = self.entrances.iter().flat_map(|(&location, &(arrival, _))| {
            self.model.lines[location as usize].iter().enumerate().flat_map(move |(letter, line)| {
                let clocks = line.iter().map(move |(from, _)| arrival.max(*from)).chain([arrival]);
                clocks.map(move |clock| {
                    accepts(self.model, self.model.read((location, clock), Letter::at(letter)))
                })
            })
        });
        let first = verdicts.next();
        verdicts.all(|verdict| Some(verdict) == first)
    }

    /// A word for each stretch of a timeline, those that the fewest answers end on first.
    pub fn least_supported(&self) -> impl Iterator<Item = Node> {
        let mut support: Vec<_> = self.support.values().copied().collect();
        support.sort_unstable();
        support.into_iter().map(|(_, node)| node)
    }
}

/// A reset lowers the clock, so a location is looked at again whenever it is reached earlier.
pub(super) fn entrances(model: &Timelines) -> BTreeMap<u32, (u32, Vec<Step>)> {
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

fn components(model: &Timelines) -> Vec<usize> {
    let mut graph = petgraph::Graph::<(), ()>::new();
    model.lines.iter().for_each(|_| _ = graph.add_node(()));
    for (from, lines) in (0..).zip(&model.lines) {
        graph.extend_with_edges(
            lines.iter().flatten().filter_map(|(_, found)| Some((from, found.as_ref()?.to))),
        );
    }
    let mut numbers = vec![0; model.lines.len()];
    for (number, component) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        component.into_iter().for_each(|location| numbers[location.index()] = number);
    }
    numbers
}
