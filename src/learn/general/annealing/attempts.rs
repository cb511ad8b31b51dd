//! The attempts that annealing makes, and when it gives up.

use std::collections::VecDeque;

use super::action::MAX_CLOCKS;
use super::machine::Machine;
use super::search::Search;
use super::tuning::{self, SPARE_LOCATIONS};
use crate::learn::general::method::Findings;
use crate::learn::general::observations::Grid;
use crate::learn::general::registers::Hypothesis;

/// The machine that an attempt begins with.
pub(super) enum Start {
    /// One that is like a hypothesis.
    Given(Machine),
    Random,
    /// The best so far, heated until it loses its exceptions, or until parts of it dissolve.
    Warm,
    Hot,
}

pub(super) struct Attempt {
    pub start: Start,
    /// The machine is given at least so many of each.
    pub locations: usize,
    pub clocks: usize,
}

fn attempt(start: Start, locations: usize, clocks: usize) -> Attempt {
    Attempt { start, locations, clocks }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// For a hypothesis that is only suspiciously large, and may well be on its way to being right.
    Brief,
    Full,
}

pub(super) struct Attempts {
    effort: Effort,
    /// The first attempts, which try each number of clocks.
    opening: VecDeque<Attempt>,
    seems_to_have_several_clocks: bool,
    /// The later attempts that were made while the best machine was far from right, and while it was near.
    far: usize,
    near: usize,
    /// Whether the best machine has ever been near with one clock.
    one_clock_was_near: bool,
    /// Whether some machine has been right on all its samples.
    pub has_succeeded: bool,
}

impl Attempts {
    pub fn new(findings: &Findings, effort: Effort, grid: Grid) -> Self {
        let hypothesis = findings.hypothesis;
        let with_more_than =
            |least| hypothesis.locations().filter(|&at| hypothesis[at].registers > least).count() as f64;
        // Periods and whole delays often give a hypothesis registers that are needless.
        let seems_to_have_several_clocks = findings.period.is_none()
            && grid.is_dense()
            && with_more_than(1) > tuning::SHARE_WITH_SEVERAL_CLOCKS * with_more_than(0);
        // Only a hypothesis with outputs can be made a machine.
        let like = |hypothesis: &Hypothesis, locations| {
            hypothesis.has_outputs.then(|| attempt(Start::Given(Machine::like(hypothesis)), locations, 1))
        };
        let mut opening = VecDeque::new();
        if !seems_to_have_several_clocks {
            opening.extend(findings.purely_periodic.and_then(|periodic| like(periodic, 6)));
            opening.extend(like(hypothesis, 12));
            opening.push_back(attempt(Start::Random, 10, 1));
        }
        opening.extend([attempt(Start::Random, 10, 2), attempt(Start::Hot, 12, MAX_CLOCKS)]);
        Self {
            effort,
            opening,
            seems_to_have_several_clocks,
            far: 0,
            near: 0,
            one_clock_was_near: false,
            has_succeeded: false,
        }
    }

    /// None if the effort is spent.
    pub fn next(&mut self, best: &Search) -> Option<Attempt> {
        let wrong = best.score().share_wrong();
        self.one_clock_was_near |=
            best.machine().clocks == 1 && wrong <= tuning::NEAR && !best.score().samples.is_empty();
        if best.score().work() > tuning::MOST_WORK {
            None
        } else if !self.has_succeeded && !self.opening.is_empty() {
            self.opening.pop_front()
        } else if !self.has_succeeded && wrong > tuning::NEAR {
            self.far += 1;
            let most = tuning::MOST_FAR_ATTEMPTS[usize::from(self.effort == Effort::Full)];
            (self.far <= if wrong > tuning::HOPELESS { most / 2 } else { most })
                .then(|| self.while_far(best.machine()))
        } else {
            self.near += 1;
            (self.near <= tuning::MOST_NEAR_ATTEMPTS).then(|| self.while_near(best.machine()))
        }
    }

    /// The best machine gets more room, in turn with new ones that have one clock or several.
    fn while_far(&self, best: &Machine) -> Attempt {
        match self.far % 4 {
            1 | 3 => attempt(Start::Hot, best.locations.len() + 3 * SPARE_LOCATIONS, best.clocks),
            turn if (turn == 2) == self.seems_to_have_several_clocks => {
                attempt(Start::Random, 12, MAX_CLOCKS)
            }
            _ => attempt(Start::Random, 8, 1),
        }
    }

    /// Now and then a new machine is tried, since the best one may use locations where a clock would do.
    fn while_near(&self, best: &Machine) -> Attempt {
        let (locations, more_clocks) = (best.locations.len(), MAX_CLOCKS.min(best.clocks + 1));
        match self.near % 5 {
            // More clocks can hide the errors of a machine that has missed a silent timeout.
            1 | 3 if self.one_clock_was_near && best.clocks > 1 => {
                attempt(Start::Random, locations.max(8) + SPARE_LOCATIONS, 1)
            }
            0 => attempt(Start::Random, locations.max(8) + SPARE_LOCATIONS, best.clocks),
            2 => attempt(Start::Hot, locations + 2 * SPARE_LOCATIONS, more_clocks),
            _ => attempt(
                Start::Warm,
                locations + SPARE_LOCATIONS,
                if best.clocks == 1 { 1 } else { more_clocks },
            ),
        }
    }

    /// Most systems need little work, so the first attempts get the least.
    pub fn work_a_stage(&self) -> f64 {
        let [far, near] = tuning::MORE_WORK;
        tuning::WORK_A_STAGE
            * (1.0 + far * self.far as f64 + near * self.near as f64).min(tuning::MOST_WORK_FACTOR)
    }

    pub fn is_worth_mending(&self, best: &Search) -> bool {
        let mendable = match best.machine().clocks {
            _ if self.far + self.near > 0 => tuning::MENDABLE_LATER,
            // The next attempt's third clock is the likelier remedy.
            2 => tuning::MENDABLE / 3.0,
            _ => tuning::MENDABLE,
        };
        best.score().share_wrong() <= mendable
    }
}
