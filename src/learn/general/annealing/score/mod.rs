//! How many samples a machine gets wrong, kept up to date as the machine changes.
//!
//! A run goes on after a wrong step, and takes a timeout when the system did. A machine that is partly right
//! therefore falls back into step with the system, and earns credit for each part that it has right.

mod changes;

use std::cell::Cell;
use std::collections::BTreeMap;

use fixedbitset::{Block, FixedBitSet};

pub(super) use self::changes::Part;
use super::machine::{Configuration, Locations, Machine};
use super::samples::{Kind, Sample, Samples};
use super::tuning::NEAR_ERROR;
use crate::budget::{self, Memory};

/// What a sample takes in the score's tables, and in the lists that are made of them while a change is tried.
const BYTES_A_SAMPLE: usize = 192;

/// How a machine fares on one sample.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Visit {
    before: Configuration,
    visited: Locations,
    /// How many of its predictions are wrong: whether a timeout comes, and the output.
    errors: u8,
}

#[derive(Default)]
pub(super) struct Score {
    /// [`Score::recount`] must follow any change to these.
    pub samples: Samples,
    /// The fields of each sample's [`Visit`]. They are kept apart because searches scan them.
    pub before: Vec<Configuration>,
    visited: Vec<Locations>,
    mistakes: Vec<u8>,
    /// The samples on which the machine visits each location.
    by_location: Vec<FixedBitSet>,
    /// The samples that are wrong, and those that are wrong or come before a wrong one in their trace.
    wrong: FixedBitSet,
    suspect: FixedBitSet,
    /// The errors, each times its sample's weight.
    pub errors: i32,
    /// The visits that the change on trial would bring.
    changes: Vec<(u32, Visit)>,
    /// The steps that have been computed. Effort is measured in these, which unlike time can be replayed. They
    /// steer the search, so they are counted apart from the budget.
    work: Cell<u64>,
    memory: Memory,
}

/// The positions of the bits that are set.
fn ones(blocks: impl Iterator<Item = Block>) -> impl Iterator<Item = usize> {
    let (mut blocks, mut block, mut start) = (blocks.enumerate(), 0, 0);
    std::iter::from_fn(move || {
        while block == 0 {
            let (position, next) = blocks.next()?;
            (block, start) = (next, position * Block::BITS as usize);
        }
        let lowest = block.trailing_zeros() as usize;
        block &= block - 1;
        Some(start + lowest)
    })
}

#[inline(always)]
fn step(machine: &Machine, before: &Configuration, sample: &Sample) -> (Visit, Configuration) {
    let waited = machine.wait(before, sample.since, sample.time);
    let location = machine.location(waited.at.location);
    let visit = |errors| Visit { before: *before, visited: waited.visited, errors };
    let (is_untimely, action) = match sample.kind {
        Kind::Letter(letter) => (
            waited.due <= sample.time,
            location.rows[usize::from(letter)].action(&waited.at.resets, sample.time),
        ),
        Kind::Timeout => (waited.due != sample.time, location.timeout),
        Kind::End => return (visit((waited.due <= sample.time).into()), waited.at),
    };
    let errors = u8::from(is_untimely) + u8::from(action.output.contradicts(sample.output));
    (visit(errors), waited.at.after(action, sample.time))
}

impl Score {
    pub fn new(samples: Samples, machine: &Machine) -> Self {
        let mut score = Self { samples, ..Self::default() };
        score.recount(machine);
        score
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn count_work(&self, steps: usize) {
        self.work.set(self.work.get() + steps as u64);
    }

    fn visits(&self, machine: &Machine) -> impl Iterator<Item = Visit> {
        self.samples.iter().scan(Configuration::START, |at, sample| {
            let (visit, next) = step(machine, at, sample);
            *at = if sample.is_last { Configuration::START } else { next };
            Some(visit)
        })
    }

    pub fn recount(&mut self, machine: &Machine) {
        self.memory.set(self.samples.len() * BYTES_A_SAMPLE);
        self.count_work(2 * self.samples.len());
        let fields = self.visits(machine).map(|visit| (visit.before, visit.visited, visit.errors));
        (self.before, self.visited, self.mistakes) = fields.collect();
        self.sum_errors();
        let none = FixedBitSet::with_capacity(self.samples.len());
        self.by_location = vec![none.clone(); machine.locations.len()];
        (self.wrong, self.suspect) = (none.clone(), none);
        for index in (0..self.samples.len()).rev() {
            self.toggle_visits(index, self.visited[index]);
            self.note_mistakes(index);
        }
    }

    fn sum_errors(&mut self) {
        let weighed = self.samples.iter().zip(&self.mistakes);
        self.errors = weighed.map(|(sample, &errors)| sample.weight * i32::from(errors)).sum();
    }

    fn toggle_visits(&mut self, index: usize, locations: Locations) {
        ones([locations as Block].into_iter()).for_each(|location| self.by_location[location].toggle(index));
    }

    /// Brings the sets of wrong and suspect samples up to date with this one.
    fn note_mistakes(&mut self, last: usize) {
        self.wrong.set(last, self.mistakes[last] > 0);
        for index in (0..=last).rev() {
            budget::spend(1);
            let is_suspect = self.wrong[index] || (!self.samples[index].is_last && self.suspect[index + 1]);
            if self.suspect[index] == is_suspect {
                return;
            }
            self.suspect.set(index, is_suspect);
        }
    }

    pub fn reset_weights(&mut self) {
        self.samples.weights_mut().for_each(|weight| *weight = 1);
        self.sum_errors();
    }

    /// Makes each sample that is wrong now count for more.
    pub fn weigh_errors(&mut self) {
        for (weight, &errors) in self.samples.weights_mut().zip(&self.mistakes).filter(|found| *found.1 > 0) {
            *weight += 1;
            self.errors += i32::from(errors);
        }
    }

    pub fn share_wrong(&self) -> f64 {
        self.wrong.count_ones(..) as f64 / self.samples.len().max(1) as f64
    }

    /// How many samples another machine gets wrong.
    pub fn wrong_with(&self, machine: &Machine) -> usize {
        self.visits(machine).filter(|visit| visit.errors > 0).count()
    }

    /// Where the machine is when a sample's event comes.
    #[inline]
    pub fn arrival(&self, machine: &Machine, index: usize) -> Configuration {
        let sample = &self.samples[index];
        machine.wait(&self.before[index], sample.since, sample.time).at
    }

    /// For each edge of the machine that is taken, the samples that take it.
    pub fn samples_by_edge(&self, machine: &Machine) -> Vec<Vec<usize>> {
        let mut edges = BTreeMap::<_, Vec<usize>>::new();
        for (index, sample) in self.samples.iter().enumerate() {
            let at = self.arrival(machine, index);
            let leaf = match sample.kind {
                Kind::Letter(letter) => machine.row(at.location, letter).leaf_at(&at.resets, sample.time),
                Kind::Timeout => 0,
                Kind::End => continue,
            };
            edges.entry((at.location, sample.kind, leaf)).or_default().push(index);
        }
        edges.into_values().collect()
    }

    /// How many samples each location has.
    pub fn visits_by_location(&self) -> Vec<usize> {
        self.by_location.iter().map(|samples| samples.count_ones(..)).collect()
    }

    /// The first sample with an error, from this one on and then from the start.
    pub fn next_error(&self, from: usize) -> Option<usize> {
        budget::spend(self.wrong.as_slice().len() / 32);
        let skipped = from / Block::BITS as usize;
        let later = ones(self.wrong.as_slice()[skipped..].iter().copied());
        let mut later = later.map(|index| index + skipped * Block::BITS as usize);
        later.find(|&index| index >= from).or_else(|| self.wrong.minimum())
    }

    /// The first wrong sample of each trace that has one.
    pub fn first_errors(&self) -> Vec<usize> {
        let is_first = |&index: &usize| {
            let earlier = (0..index).rev().take_while(|&earlier| !self.samples[earlier].is_last);
            !earlier.inspect(|_| budget::spend(1)).any(|earlier| self.wrong[earlier])
        };
        self.wrong.ones().filter(is_first).collect()
    }

    /// Whether this sample or one of the next few of its trace is wrong.
    pub fn is_near_error(&self, index: usize) -> bool {
        self.suspect[index] && self.mistakes[index..].iter().take(1 + NEAR_ERROR).any(|&errors| errors > 0)
    }
}
