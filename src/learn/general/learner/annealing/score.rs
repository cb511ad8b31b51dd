//! How many steps of the traces a machine gets wrong, kept up to date as the machine changes.
//!
//! A run goes on after a wrong step, and takes a timeout when the system did. A machine that is partly right
//! therefore falls back into step with the system, and earns credit for each part that it has right.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::super::grid::Time;
use super::super::trace::{Output, Trace, Word};
use super::machine::{Configuration, Locations, Machine};
use super::tuning::HORIZON;
use crate::time::Letter;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Letter(u16),
    Timeout,
    /// The end of a trace's final wait.
    End,
}

/// A step of a trace.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub time: Time,
    /// The time of the step before.
    pub since: Time,
    pub kind: Kind,
    pub output: Output,
    pub weight: i32,
    pub is_last: bool,
}

/// How a machine fares on one sample.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Visit {
    before: Configuration,
    visited: Locations,
    /// How many of its predictions are wrong: whether a timeout comes, and the output.
    errors: u8,
}

/// The part of a location that has been changed.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Letter(u16),
    Timeout,
    /// The edges that enter it.
    Entries,
}

#[derive(Default)]
pub(super) struct Score {
    pub samples: Vec<Sample>,
    /// The fields of each sample's [`Visit`]. They are kept apart because searches scan them.
    pub before: Vec<Configuration>,
    visited: Vec<Locations>,
    mistakes: Vec<u8>,
    /// The samples of each letter.
    by_letter: Vec<Vec<u32>>,
    /// The errors, each times its sample's weight.
    pub errors: i32,
    /// The visits that the change on trial would bring.
    changes: Vec<(u32, Visit)>,
    /// The steps that have been computed. Effort is measured in these, which unlike time can be replayed.
    work: Cell<u64>,
}

#[inline]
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
    pub fn new(letters: usize) -> Self {
        Self { by_letter: vec![Vec::new(); letters], ..Self::default() }
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn charge(&self, steps: usize) {
        self.work.set(self.work.get() + steps as u64);
    }

    /// Adds the first steps of a trace. [`Score::recount`] must follow.
    pub fn add(&mut self, trace: &Trace, steps: usize) {
        let kept = &trace.steps[..trace.steps.len().min(steps)];
        let rest = kept[1..].iter().map(|step| {
            (
                step.time,
                step.letter.map_or(Kind::Timeout, |letter| Kind::Letter(letter.index() as u16)),
                step.output,
            )
        });
        let end = trace.quiet.filter(|_| kept.len() == trace.steps.len());
        let end = end.map(|until| (until, Kind::End, Output::UNKNOWN));
        for ((time, kind, output), before) in rest.chain(end).zip(kept) {
            if let Kind::Letter(letter) = kind {
                self.by_letter[usize::from(letter)].push(self.samples.len() as u32);
            }
            self.samples.push(Sample { time, since: before.time, kind, output, weight: 1, is_last: false });
        }
        self.samples.last_mut().into_iter().for_each(|last| last.is_last = true);
    }

    fn visits(&self, machine: &Machine) -> impl Iterator<Item = Visit> {
        self.samples.iter().scan(Configuration::START, |at, sample| {
            let (visit, next) = step(machine, at, sample);
            *at = if sample.is_last { Configuration::START } else { next };
            Some(visit)
        })
    }

    pub fn recount(&mut self, machine: &Machine) {
        self.charge(2 * self.samples.len());
        let fields = self.visits(machine).map(|visit| (visit.before, visit.visited, visit.errors));
        (self.before, self.visited, self.mistakes) = fields.collect();
        let weighed = self.samples.iter().zip(&self.mistakes);
        self.errors = weighed.map(|(sample, &errors)| sample.weight * i32::from(errors)).sum();
    }

    /// The errors of a machine that always gives each letter's commonest output, and never times out.
    pub fn trivial_errors(&self) -> usize {
        let mut counts = BTreeMap::<_, BTreeMap<Output, usize>>::new();
        for sample in self.samples.iter().filter(|sample| sample.output != Output::UNKNOWN) {
            *counts.entry(sample.kind).or_default().entry(sample.output).or_default() += 1;
        }
        let right = |kind: &Kind, outputs: &BTreeMap<Output, usize>| {
            outputs.values().copied().max().filter(|_| *kind != Kind::Timeout)
        };
        counts
            .iter()
            .map(|(kind, outputs)| outputs.values().sum::<usize>() - right(kind, outputs).unwrap_or(0))
            .sum()
    }

    pub fn is_right(&self, machine: &Machine) -> bool {
        self.visits(machine).all(|visit| visit.errors == 0)
    }

    /// The samples of one letter on which the machine is in a location at some time.
    pub fn passing(&self, location: u8, letter: u16) -> impl Iterator<Item = usize> {
        let samples = &self.by_letter[usize::from(letter)];
        self.charge(samples.len() / 8);
        samples
            .iter()
            .map(|&index| index as usize)
            .filter(move |&index| self.visited[index] >> location & 1 == 1)
    }

    /// The word that ends with this sample.
    pub fn word_until(&self, index: usize) -> Word {
        let first =
            self.samples[..index].iter().rposition(|sample| sample.is_last).map_or(0, |last| last + 1);
        let event = |sample: &Sample| match sample.kind {
            Kind::Letter(letter) => Some((sample.time, Letter::at(letter.into()))),
            Kind::Timeout | Kind::End => None,
        };
        let end = Some(self.samples[index]).filter(|last| event(last).is_none()).map(|last| last.time);
        Word { events: self.samples[first..=index].iter().filter_map(event).collect(), end }
    }

    /// For each edge of the machine that is taken, the samples that take it.
    pub fn samples_by_edge(&self, machine: &Machine) -> Vec<Vec<usize>> {
        let mut edges = BTreeMap::<_, Vec<usize>>::new();
        for (index, (sample, before)) in self.samples.iter().zip(&self.before).enumerate() {
            let at = machine.wait(before, sample.since, sample.time).at;
            let leaf = |letter: u16| {
                machine.location(at.location).rows[usize::from(letter)].path(&at.resets, sample.time).last()
            };
            match sample.kind {
                Kind::Letter(letter) => {
                    edges.entry((at.location, Some((letter, leaf(letter))))).or_default().push(index)
                }
                Kind::Timeout => edges.entry((at.location, None)).or_default().push(index),
                Kind::End => {}
            }
        }
        edges.into_values().collect()
    }

    /// How many samples each location has.
    pub fn visits_by_location(&self, locations: usize) -> Vec<usize> {
        let count = |location| self.visited.iter().filter(|&&visited| visited >> location & 1 == 1).count();
        (0..locations).map(count).collect()
    }

    /// The first sample with an error, from this one on and then from the start.
    pub fn next_error(&self, from: usize) -> Option<usize> {
        const CHUNK: usize = 64;
        let find = |start: usize| {
            let chunk = self.mistakes[start..]
                .chunks(CHUNK)
                .position(|chunk| chunk.iter().fold(0, |any, errors| any | errors) > 0)?;
            (start + chunk * CHUNK..self.mistakes.len()).find(|&index| self.mistakes[index] > 0)
        };
        find(from).or_else(|| find(0))
    }

    /// Whether this sample or one of the next two of its trace is wrong.
    pub fn is_near_error(&self, index: usize) -> bool {
        let last = (index..index + 2).find(|&at| self.samples[at].is_last).unwrap_or(index + 2);
        self.mistakes[index..=last].iter().any(|&errors| errors > 0)
    }

    pub fn reset_weights(&mut self, machine: &Machine) {
        self.samples.iter_mut().for_each(|sample| sample.weight = 1);
        self.recount(machine);
    }

    /// Makes each sample that is wrong now count for more.
    pub fn weigh_errors(&mut self) {
        for (sample, &errors) in self.samples.iter_mut().zip(&self.mistakes).filter(|found| *found.1 > 0) {
            sample.weight += 1;
            self.errors += i32::from(errors);
        }
    }

    /// How the errors on the next few samples would change, if the machine were somewhere else after this one.
    #[inline]
    pub fn outlook(&self, machine: &Machine, mut index: usize, mut at: Configuration) -> i32 {
        let (first, mut growth) = (index, 0);
        while !self.samples[index].is_last
            && index < first + HORIZON.0
            && at != self.before[index + 1]
            && growth < HORIZON.1
        {
            index += 1;
            let sample = &self.samples[index];
            let visit;
            (visit, at) = step(machine, &at, sample);
            growth += sample.weight * (i32::from(visit.errors) - i32::from(self.mistakes[index]));
        }
        self.charge(1 + index - first);
        growth
    }

    /// How the errors would change, now that one part of a location has. None as soon as they are well on the
    /// way to growing by more than `allowed`.
    pub fn try_change(&mut self, machine: &Machine, location: u8, part: Part, allowed: i32) -> Option<i32> {
        let mut changes = std::mem::take(&mut self.changes);
        changes.clear();
        let growth = match part {
            Part::Letter(letter) => {
                self.rerun(machine, self.passing(location, letter), allowed, &mut changes)
            }
            Part::Entries => {
                let enters = |&index: &usize| {
                    self.visited[index..].iter().take(2).any(|visited| visited >> location & 1 == 1)
                };
                self.rerun(machine, (0..self.samples.len()).filter(enters), allowed, &mut changes)
            }
            Part::Timeout => {
                let passing =
                    (0..self.samples.len()).filter(|&index| self.visited[index] >> location & 1 == 1);
                self.rerun(machine, passing, allowed, &mut changes)
            }
        };
        self.changes = changes;
        growth
    }

    /// Runs the machine from each of these samples until it is back where it was before the change.
    fn rerun(
        &self,
        machine: &Machine,
        starts: impl Iterator<Item = usize>,
        allowed: i32,
        changes: &mut Vec<(u32, Visit)>,
    ) -> Option<i32> {
        let (mut growth, mut done, mut differences) = (0, 0, 0);
        for first in starts {
            if first < done {
                continue;
            }
            let (mut index, mut at) = (first, self.before[first]);
            loop {
                let (sample, old) = (&self.samples[index], self.mistakes[index]);
                let visit;
                (visit, at) = step(machine, &at, sample);
                if index > first || visit.errors != old || visit.visited != self.visited[index] {
                    changes.push((index as u32, visit));
                    growth += sample.weight * (i32::from(visit.errors) - i32::from(old));
                    differences += i32::from(visit.errors != old);
                }
                index += 1;
                if sample.is_last || at == self.before[index] {
                    break;
                }
            }
            done = index;
            self.charge(1 + index - first);
            let excess = growth - allowed.max(0);
            if excess > 0 && excess.saturating_mul(excess) > 9 * differences + 30 {
                return None;
            }
        }
        Some(growth).filter(|&growth| growth <= allowed)
    }

    pub fn accept(&mut self, growth: i32) {
        self.errors += growth;
        for (index, visit) in self.changes.drain(..).map(|(index, visit)| (index as usize, visit)) {
            (self.before[index], self.visited[index], self.mistakes[index]) =
                (visit.before, visit.visited, visit.errors);
        }
    }
}
