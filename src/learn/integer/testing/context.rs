//! What the tests of one round are planned from: the hypothesis, a way into each location, and what has been tried.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::access::{Access, access_words};
use super::range::{Range, SparseClocks};
use crate::automata::Timelines;
use crate::budget::{self, Memory};
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::integer::configurations::{INITIAL, after_each_word};
use crate::learn::integer::oracle::Oracle;
use crate::learn::integer::separation::Separable;
use crate::time::{Event, Letter, Step, steps_of};

/// A point has an entry here and one among the sources, and a table that grows holds its old entries too.
const POINT_BYTES: usize = 80;

/// One letter in one location at one clock value, which is in ticks. Coverage is counted in points.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub location: u32,
    pub letter: Letter,
    pub clock: u32,
}

/// The answered words whose last event takes one transition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    words: u32,
    first: Node,
}

pub(super) struct Context<'a> {
    pub model: &'a Timelines,
    pub letters: usize,
    /// The way into each location that can be reached.
    pub access: BTreeMap<u32, Access>,
    /// For each location, the number of its strongly connected component. Guards are ignored for this.
    pub components: Vec<usize>,
    /// The clock values on and beside the boundaries of all guards, sorted.
    pub boundaries: Vec<u32>,
    /// A clock value just past the largest constant that is known or given.
    pub past_constants: u32,
    /// The clock value just past the horizon.
    pub past_horizon: u32,
    pub sparse: SparseClocks,
    is_sparse: bool,
    tries: FxHashMap<Point, u32>,
    /// The support of each transition, by its location, its letter and its position in their timeline.
    support: BTreeMap<(u32, Letter, usize), Support>,
    /// The same for each point on or beside a boundary.
    point_support: BTreeMap<(u32, Letter, u32), Support>,
    memory: Memory,
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Timelines, range: Range, oracle: &Oracle) -> Self {
        let given = oracle.settings.k.map(|k| 2 * k);
        let constants =
            model.lines.iter().flatten().flatten().map(|(from, _)| from & !1).chain(given).chain([0]);
        let boundaries: BTreeSet<u32> =
            constants.flat_map(|clock| clock.saturating_sub(1)..=clock + 1).collect();
        let past_horizon = 2 * range.horizon + 1;
        let margin = if given.is_some() { 0 } else { 4 };
        let mut context = Self {
            model,
            letters: oracle.settings.alphabet.names().len(),
            access: access_words(model),
            components: components(model),
            past_constants: past_horizon.min(boundaries.last().map_or(0, |last| last + margin)),
            boundaries: boundaries.into_iter().collect(),
            past_horizon,
            sparse: SparseClocks::of(model, range),
            is_sparse: range.is_sparse,
            tries: FxHashMap::default(),
            support: BTreeMap::new(),
            point_support: BTreeMap::new(),
            memory: Memory::default(),
        };
        context.count_answers(oracle);
        context
    }

    /// Counts the points and transitions that the answers so far have tried.
    fn count_answers(&mut self, oracle: &Oracle) {
        let words = oracle.answers.words();
        let (reached, _memory) = after_each_word(self.model, words);
        for word in (1..words.len() as Node).filter(|&word| oracle.answers.verdict(word).is_some()) {
            let before = words.parent(word).and_then(|parent| reached[parent as usize].flatten());
            let Some(((location, clock), Step { ticks, letter })) = before.zip(words.last_step(word)) else {
                continue;
            };
            let clock = clock.saturating_add(ticks);
            self.count(Point { location, letter, clock });
            let timeline = &self.model.lines[location as usize][letter.index()];
            let transition = (location, letter, timeline.partition_point(|(from, _)| *from <= clock));
            self.support.entry(transition).or_insert(Support { words: 0, first: word }).words += 1;
            if self.boundaries.binary_search(&clock).is_ok() {
                let point = self.point_support.entry((location, letter, clock));
                point.or_insert(Support { words: 0, first: word }).words += 1;
            }
        }
    }

    /// Counts a test that is about to be asked. Only the events whose own verdict it will show count as tried.
    pub fn count_test(&mut self, word: &[Event], per_event: bool) {
        let steps = steps_of(word).unwrap_or_default();
        let (mut location, mut clock) = INITIAL;
        for (at, &step) in steps.iter().enumerate() {
            if per_event || at + 1 == steps.len() {
                self.count(Point { location, letter: step.letter, clock: clock.saturating_add(step.ticks) });
            }
            let Some(next) = self.model.step((location, clock), step) else { break };
            (location, clock) = next;
        }
    }

    /// Without the sparse search, all clock values past the horizon count as one point.
    fn count(&mut self, point: Point) {
        let clock = if self.is_sparse { point.clock } else { point.clock.min(self.past_horizon) };
        *self.tries.entry(Point { clock, ..point }).or_default() += 1;
        self.memory.set((self.tries.len() + self.point_support.len()) * POINT_BYTES);
    }

    pub fn tries(&self, point: Point) -> u32 {
        budget::spend(1);
        self.tries.get(&point).copied().unwrap_or(0)
    }

    /// The clock value from which a location's horizon is measured. It is 0, unless the location is entered so late
    /// that little of the horizon would be left.
    pub fn origin(&self, arrival: u32) -> u32 {
        if self.is_sparse && arrival > self.past_horizon / 2 { arrival & !1 } else { 0 }
    }

    /// The last clock value of the close search in a location.
    fn last_close_clock(&self, access: &Access) -> u32 {
        self.origin(access.arrival) + self.past_horizon
    }

    /// How many points the close search has, and how many of them have been tried.
    pub fn close_points(&self) -> (u64, u64) {
        let clocks =
            |access: &Access| u64::from((self.last_close_clock(access) + 1).saturating_sub(access.arrival));
        let tried = self.tries.keys().filter(|point| {
            budget::spend(1);
            self.access
                .get(&point.location)
                .is_some_and(|access| point.clock <= self.last_close_clock(access))
        });
        (self.access.values().map(clocks).sum::<u64>() * self.letters as u64, tried.count() as u64)
    }

    /// How many points the sparse search has, and how many of them have been tried.
    pub fn sparse_points(&self) -> (u64, u64) {
        let (mut all, mut tried) = (0, 0);
        for (&location, access) in &self.access {
            for clock in self.sparse.all().filter(|&clock| clock > self.last_close_clock(access)) {
                let points =
                    (0..self.letters).map(|letter| Point { location, letter: Letter::at(letter), clock });
                all += self.letters as u64;
                tried += points.filter(|&point| self.tries(point) > 0).count() as u64;
            }
        }
        (all, tried)
    }

    /// Whether the hypothesis gives the same verdict to all words that have an event.
    pub fn is_constant(&self) -> bool {
        let mut verdicts = self.access.iter().flat_map(|(&location, &Access { arrival, .. })| {
            self.model.lines[location as usize].iter().enumerate().flat_map(move |(letter, timeline)| {
                let clocks = timeline.iter().map(move |(from, _)| arrival.max(*from)).chain([arrival]);
                clocks.map(move |clock| {
                    self.model.is_accepting(self.model.read((location, clock), Letter::at(letter)))
                })
            })
        });
        let first = verdicts.next();
        verdicts.all(|verdict| Some(verdict) == first)
    }

    /// An answered word for each transition. The transitions in which the fewest answered words end come first.
    pub fn least_supported(&self) -> impl Iterator<Item = Node> {
        let mut support: Vec<_> = self.support.values().copied().collect();
        support.sort_unstable();
        support.into_iter().map(|support| support.first)
    }

    /// The words that are the only answer for a point on or beside a boundary, the oldest first.
    pub fn lone_answers(&self) -> impl Iterator<Item = Node> {
        let lone = self.point_support.values().filter(|support| support.words == 1);
        lone.map(|support| support.first).collect::<BTreeSet<_>>().into_iter()
    }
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
