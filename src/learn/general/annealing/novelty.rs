//! How often the samples have taken each edge of a machine, and in which circumstances.
//!
//! Purely random words spend most of their events in the few locations that are hard to leave. Words that prefer
//! what is rare show each edge about as often as any other.

use rustc_hash::FxHashMap;

use super::action::MAX_CLOCKS;
use super::bounds::Bounds;
use super::machine::{Configuration, Machine};
use super::samples::Kind;
use super::score::Score;
use super::tuning;
use crate::learn::general::observations::Time;

/// The median edge counts as having been taken at least this often, since smaller counts are mostly chance.
const LEAST_MEDIAN: u32 = 10;

/// A location, a letter, and a leaf of their decision tree.
type Edge = (u8, u16, u8);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Circumstance {
    Any,
    After(Option<Edge>),
    /// A clock's value lies above so many of the usual bounds.
    Value {
        clock: u8,
        rank: u16,
    },
}

/// A letter's edge being taken.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    edge: Edge,
    previous: Option<Edge>,
    ranks: [u16; MAX_CLOCKS],
}

impl Passage {
    fn circumstances(&self) -> impl Iterator<Item = Circumstance> {
        let values = (0..).zip(self.ranks).map(|(clock, rank)| Circumstance::Value { clock, rank });
        [Circumstance::Any, Circumstance::After(self.previous)].into_iter().chain(values)
    }
}

pub(super) struct Novelty<'a> {
    machine: &'a Machine,
    bounds: &'a Bounds,
    counts: FxHashMap<(Edge, Circumstance), u32>,
    median: u32,
}

impl<'a> Novelty<'a> {
    pub fn new(machine: &'a Machine, score: &Score, bounds: &'a Bounds) -> Self {
        let mut novelty = Self { machine, bounds, counts: FxHashMap::default(), median: LEAST_MEDIAN };
        let mut previous = None;
        for (index, sample) in score.samples.iter().enumerate() {
            if let Kind::Letter(letter) = sample.kind {
                let passage = novelty.passage(&score.arrival(machine, index), letter, sample.time, previous);
                novelty.count(&passage);
                previous = Some(passage);
            }
            previous = previous.filter(|_| !sample.is_last);
        }
        let edges = novelty.counts.iter().filter(|(key, _)| key.1 == Circumstance::Any);
        let mut counts: Vec<u32> = edges.map(|(_, &count)| count).collect();
        counts.sort_unstable();
        novelty.median = LEAST_MEDIAN.max(counts.get(counts.len() / 2).copied().unwrap_or(0));
        novelty
    }

    pub fn passage(&self, at: &Configuration, letter: u16, time: Time, previous: Option<Passage>) -> Passage {
        let leaf = self.machine.row(at.location, letter).leaf_at(&at.resets, time);
        let rank = |clock: usize| match clock < self.machine.clocks {
            true => self.bounds.usual.partition_point(|&bound| bound < time - at.resets[clock]) as u16,
            false => 0,
        };
        let previous = previous.map(|previous| previous.edge);
        Passage { edge: (at.location, letter, leaf as u8), previous, ranks: std::array::from_fn(rank) }
    }

    pub fn count(&mut self, passage: &Passage) {
        for circumstance in passage.circumstances() {
            *self.counts.entry((passage.edge, circumstance)).or_default() += 1;
        }
    }

    fn times(&self, edge: Edge, circumstance: Circumstance) -> f64 {
        self.counts.get(&(edge, circumstance)).copied().unwrap_or(0).into()
    }

    /// The greater, the less often anything like the passage has been seen.
    pub fn of(&self, passage: &Passage) -> f64 {
        let novelty = |circumstance| {
            let weight = if circumstance == Circumstance::Any { tuning::NOVELTY_OF_AN_EDGE } else { 1.0 };
            weight / (1.0 + self.times(passage.edge, circumstance))
        };
        passage.circumstances().map(novelty).sum()
    }

    /// How many times as often as the median edge the passage's edge has been taken.
    pub fn commonness(&self, passage: &Passage) -> f64 {
        self.times(passage.edge, Circumstance::Any) / f64::from(self.median)
    }
}
