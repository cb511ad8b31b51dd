//! What a change to a machine does to its score, worked out from the samples that the change can affect.

use fixedbitset::Block;

use super::{Score, Visit, ones, step};
use crate::budget;
use crate::learn::general::annealing::action::Action;
use crate::learn::general::annealing::machine::{Configuration, Machine};
use crate::learn::general::annealing::tuning::HORIZON;

/// The part of a location that has been changed.
#[derive(Clone, Copy)]
pub(in super::super) enum Part {
    Letter(u16),
    /// What it does on a timeout that shows.
    Timeout,
    /// Its timer, or what it does on a silent timeout.
    Timer,
    /// The edges that enter it.
    Entries,
}

/// What has come of running a changed machine on some samples.
#[derive(Default)]
struct Rerun {
    growth: i32,
    /// The samples whose errors have changed.
    differences: i32,
    /// The position after the last sample.
    end: usize,
}

impl Score {
    fn affected_blocks(&self, location: u8, part: Part) -> impl Iterator<Item = Block> {
        let visiting = self.by_location[usize::from(location)].as_slice();
        self.count_work(visiting.len() / 8);
        budget::spend(1 + visiting.len() / 8);
        let block = |blocks: &[Block], at: usize| blocks.get(at).copied().unwrap_or(0);
        visiting.iter().enumerate().map(move |(at, &visits)| match part {
            Part::Letter(letter) => visits & block(self.samples.of_letter(letter).as_slice(), at),
            Part::Timeout => visits & block(self.samples.timeouts().as_slice(), at),
            Part::Timer => visits,
            // An edge into the location may be the sample before a visit.
            Part::Entries => visits | visits >> 1 | block(visiting, at + 1) << (Block::BITS - 1),
        })
    }

    /// The samples that a change to one part of a location may affect.
    pub fn affected(&self, location: u8, part: Part) -> impl Iterator<Item = usize> {
        ones(self.affected_blocks(location, part))
    }

    /// Those of them that are suspect, or those that are not. A change can gain only on a suspect one.
    pub fn affected_if(&self, location: u8, part: Part, are_suspect: bool) -> impl Iterator<Item = usize> {
        let blocks = self.affected_blocks(location, part).zip(self.suspect.as_slice());
        ones(blocks.map(move |(affected, &suspect)| affected & if are_suspect { suspect } else { !suspect }))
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
            let visit;
            (visit, at) = step(machine, &at, &self.samples[index]);
            growth += self.growth_on(index, &visit);
        }
        self.count_work(1 + index - first);
        growth
    }

    #[inline]
    fn growth_on(&self, index: usize, visit: &Visit) -> i32 {
        self.samples[index].weight * (i32::from(visit.errors) - i32::from(self.mistakes[index]))
    }

    /// How the errors on a sample and the next few have changed with the machine.
    pub fn growth_from(&self, machine: &Machine, index: usize) -> i32 {
        let (visit, at) = step(machine, &self.before[index], &self.samples[index]);
        self.growth_on(index, &visit) + self.outlook(machine, index, at)
    }

    /// What an action would cost on a sample, which it takes from `at`, and what it would change on the next few.
    pub fn cost_of(&self, machine: &Machine, index: usize, at: &Configuration, action: Action) -> i32 {
        let sample = &self.samples[index];
        sample.weight * i32::from(action.output.contradicts(sample.output))
            + self.outlook(machine, index, at.after(action, sample.time))
    }

    /// As [`Score::try_change`], for a machine that will not be accepted.
    pub fn growth_with(&self, machine: &Machine, location: u8, part: Part, allowed: i32) -> Option<i32> {
        self.growth(machine, location, part, allowed, &mut Vec::new())
    }

    /// How the errors would change, now that one part of a location has. None as soon as they are well on the
    /// way to growing by more than `allowed`.
    pub fn try_change(&mut self, machine: &Machine, location: u8, part: Part, allowed: i32) -> Option<i32> {
        let mut changes = std::mem::take(&mut self.changes);
        changes.clear();
        let growth = self.growth(machine, location, part, allowed, &mut changes);
        self.changes = changes;
        growth
    }

    fn growth(
        &self,
        machine: &Machine,
        location: u8,
        part: Part,
        allowed: i32,
        changes: &mut Vec<(u32, Visit)>,
    ) -> Option<i32> {
        let mut total = Rerun::default();
        for first in self.affected_if(location, part, true) {
            if first >= total.end {
                self.rerun(machine, first, &mut total, changes);
                // The excess is three standard deviations of what gains and losses would give by chance.
                let excess = total.growth - allowed.max(0);
                if excess > 0 && excess.saturating_mul(excess) > 9 * total.differences + 30 {
                    return None;
                }
            }
        }
        // The other samples can only get worse. Some of them have been rerun already, after a suspect one.
        let (done, mut position) = (changes.len(), 0);
        total.end = 0;
        for first in self.affected_if(location, part, false) {
            if total.growth > allowed {
                return None;
            }
            while position < done && (changes[position].0 as usize) < first {
                position += 1;
            }
            if first >= total.end && (position == done || changes[position].0 as usize != first) {
                self.rerun(machine, first, &mut total, changes);
            }
        }
        Some(total.growth).filter(|&growth| growth <= allowed)
    }

    /// Runs the machine from a sample until it is back where it was before the change.
    #[inline(always)]
    fn rerun(&self, machine: &Machine, first: usize, total: &mut Rerun, changes: &mut Vec<(u32, Visit)>) {
        let (mut index, mut at) = (first, self.before[first]);
        loop {
            let (sample, old) = (&self.samples[index], self.mistakes[index]);
            let visit;
            (visit, at) = step(machine, &at, sample);
            if index > first || visit.errors != old || visit.visited != self.visited[index] {
                changes.push((index as u32, visit));
                total.growth += self.growth_on(index, &visit);
                total.differences += i32::from(visit.errors != old);
            }
            index += 1;
            if sample.is_last || at == self.before[index] {
                break;
            }
        }
        total.end = index;
        self.count_work(1 + index - first);
    }

    /// Keeps the change that was tried last.
    pub fn accept(&mut self, growth: i32) {
        self.errors += growth;
        while let Some((index, visit)) = self.changes.pop() {
            let index = index as usize;
            self.toggle_visits(index, self.visited[index] ^ visit.visited);
            (self.before[index], self.visited[index]) = (visit.before, visit.visited);
            if std::mem::replace(&mut self.mistakes[index], visit.errors) != visit.errors {
                self.note_mistakes(index);
            }
        }
    }
}
