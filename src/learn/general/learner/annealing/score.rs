//! How many steps of the traces a machine gets wrong, kept up to date as the machine changes.
//!
//! A run goes on after a wrong step, and takes a timeout when the system did. A machine that is partly right
//! therefore falls back into step with the system, and earns credit for each part that it has right.

use super::super::grid::{NEVER, Time};
use super::super::trace::{Output, Trace};
use super::machine::{MAX_CLOCKS, Machine, Resets};

/// A step of a trace. Timeouts have the row after the last letter's, and a trace's end the one after that.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub time: Time,
    /// The time of the step before.
    pub since: Time,
    pub row: usize,
    pub output: Output,
    pub weight: i32,
    pub is_first: bool,
}

/// Where a machine is before a sample, and how many of its predictions for the sample are wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Position {
    pub location: u8,
    pub errors: u8,
    pub resets: Resets,
}

const START: Position = Position { location: 0, errors: 0, resets: [0; MAX_CLOCKS] };

pub(super) struct Score {
    letters: usize,
    pub samples: Vec<Sample>,
    pub positions: Vec<Position>,
    /// Each position's location and errors again, packed closely because searches scan them.
    locations: Vec<u8>,
    mistakes: Vec<u8>,
    /// The samples of each row, and last of all every sample.
    by_row: Vec<Vec<u32>>,
    /// The errors, each times its sample's weight.
    pub errors: i32,
    /// The positions that the change on trial would bring.
    changes: Vec<(u32, Position)>,
}

impl Score {
    pub fn new(letters: usize) -> Self {
        let (samples, positions, locations, mistakes, changes) = Default::default();
        Self {
            letters,
            samples,
            positions,
            locations,
            mistakes,
            by_row: vec![Vec::new(); letters + 3],
            errors: 0,
            changes,
        }
    }

    /// Adds the first steps of a trace. [`Score::recount`] must follow.
    pub fn add(&mut self, trace: &Trace, steps: usize) {
        let kept = &trace.steps[..trace.steps.len().min(steps)];
        let rest = kept[1..]
            .iter()
            .map(|step| (step.time, step.letter.map_or(self.letters, |letter| letter.index()), step.output));
        let end = trace
            .quiet
            .filter(|_| kept.len() == trace.steps.len())
            .map(|until| (until, self.letters + 1, Output::UNKNOWN));
        for (number, ((time, row, output), before)) in rest.chain(end).zip(kept).enumerate() {
            for list in [row, self.letters + 2] {
                self.by_row[list].push(self.samples.len() as u32);
            }
            self.samples.push(Sample {
                time,
                since: before.time,
                row,
                output,
                weight: 1,
                is_first: number == 0,
            });
        }
    }

    pub fn recount(&mut self, machine: &Machine) {
        self.positions.clear();
        let mut at = START;
        for sample in &self.samples {
            at = if sample.is_first { START } else { at };
            let (errors, next) = self.step(machine, &at, sample);
            self.positions.push(Position { errors, ..at });
            at = next;
        }
        (self.locations, self.mistakes) = self.positions.iter().map(|at| (at.location, at.errors)).unzip();
        self.errors = self
            .samples
            .iter()
            .zip(&self.positions)
            .map(|(sample, at)| sample.weight * i32::from(at.errors))
            .sum();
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

    pub fn is_right(&self, machine: &Machine) -> bool {
        let mut at = START;
        self.samples.iter().all(|sample| {
            let errors;
            (errors, at) = self.step(machine, if sample.is_first { &START } else { &at }, sample);
            errors == 0
        })
    }

    /// Makes each sample that is wrong now count for more.
    pub fn weigh_errors(&mut self) {
        for (sample, at) in self.samples.iter_mut().zip(&self.positions).filter(|(_, at)| at.errors > 0) {
            sample.weight += 1;
            self.errors += i32::from(at.errors);
        }
    }

    fn step(&self, machine: &Machine, at: &Position, sample: &Sample) -> (u8, Position) {
        let location = &machine.locations[usize::from(at.location)];
        let due = location.timer.map(|(clock, value)| at.resets[usize::from(clock)] + value);
        let due = due.filter(|&due| due >= sample.since).unwrap_or(NEVER);
        let is_untimely = if sample.row == self.letters { due != sample.time } else { due <= sample.time };
        let Some(row) = location.rows.get(sample.row) else { return (is_untimely.into(), START) };
        let action = row.action(&at.resets, sample.time);
        let reset = |clock: usize| {
            if clock >= machine.clocks {
                0
            } else if action.resets >> clock & 1 == 1 {
                sample.time
            } else {
                at.resets[clock]
            }
        };
        let next = Position { location: action.target, errors: 0, resets: std::array::from_fn(reset) };
        (u8::from(is_untimely) + u8::from(action.output.contradicts(sample.output)), next)
    }

    /// How the errors would change, now that one row of a location has, or with no row its timer. None as soon
    /// as they are well on the way to growing by more than `allowed`.
    pub fn try_change(
        &mut self,
        machine: &Machine,
        location: u8,
        row: Option<usize>,
        allowed: i32,
    ) -> Option<i32> {
        self.changes.clear();
        let (mut growth, mut done, mut differences) = (0, 0, 0);
        for &first in &self.by_row[row.unwrap_or(self.letters + 2)] {
            let mut index = first as usize;
            if self.locations[index] != location || index < done {
                continue;
            }
            let mut at = self.positions[index];
            loop {
                let (sample, old) = (&self.samples[index], &self.positions[index]);
                let (errors, next) = self.step(machine, &at, sample);
                at.errors = errors;
                if at != *old {
                    self.changes.push((index as u32, at));
                    growth += sample.weight * (i32::from(errors) - i32::from(old.errors));
                    differences += i32::from(errors != old.errors);
                }
                (index, at) = (index + 1, next);
                let is_in_step = |old: &Position| old.location == at.location && old.resets == at.resets;
                if self.samples.get(index).is_none_or(|sample| sample.is_first)
                    || is_in_step(&self.positions[index])
                {
                    break;
                }
            }
            done = index;
            let excess = growth - allowed.max(0);
            if excess > 0 && excess.saturating_mul(excess) > 9 * differences + 30 {
                return None;
            }
        }
        Some(growth).filter(|&growth| growth <= allowed)
    }

    pub fn accept(&mut self, growth: i32) {
        self.errors += growth;
        for (index, at) in self.changes.drain(..).map(|(index, at)| (index as usize, at)) {
            (self.positions[index], self.locations[index], self.mistakes[index]) =
                (at, at.location, at.errors);
        }
    }
}
