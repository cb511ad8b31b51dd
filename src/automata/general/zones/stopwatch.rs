//! One more clock, which no automaton reads or resets, and whose bounds are never extrapolated.

use std::ops::RangeInclusive;

use super::graph::ZoneGraph;
use super::step::{Action, Step};
use super::zone::{Constraint, Zone, at_most};
use crate::automata::TooLarge;

impl ZoneGraph<'_> {
    pub fn with_stopwatch(mut self) -> Result<Self, TooLarge> {
        self.clocks += 1;
        TooLarge::check(self.clocks, u64::BITS as usize, "clocks in one zone").map(|()| self)
    }

    /// Its row, in a graph that has one.
    pub fn stopwatch(&self) -> usize {
        self.clocks
    }

    /// The clock values at the start, with no bound on the stopwatch.
    pub fn before_stopwatch(&self) -> Zone {
        let mut zone = Zone::zero(self.clocks);
        zone.forget_lower_bounds(self.stopwatch());
        zone.forget_upper_bounds(self.stopwatch());
        zone
    }

    /// The same step, at which the stopwatch is set to 0. `from` is the zone of the node that it leaves.
    pub fn starting_stopwatch(&self, from: &Zone, step: &Step) -> Step {
        let mut started = step.clone();
        started.trail.push(Action::StartStopwatch);
        started.to.zone = self.replay(&started, from.clone(), |_, _| {});
        self.let_time_pass(&mut started.to);
        started
    }

    /// Has a word that takes the step do so at one of these times on the stopwatch.
    pub fn require_time(&self, step: &mut Step, times: RangeInclusive<u64>) {
        let (row, (least, most)) = (self.stopwatch() as u8, times.into_inner());
        step.trail.push(Action::Require(Constraint { left: 0, right: row, bound: at_most(-(least as i64)) }));
        step.trail.push(Action::Require(Constraint { left: row, right: 0, bound: at_most(most as i64) }));
    }
}
