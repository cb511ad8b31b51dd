//! Changes to a location's timer, and to what its timeout does.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Proposals, TimeoutChange};
use crate::learn::general::annealing::action::{Action, Update};
use crate::learn::general::annealing::decision_tree::DecisionTree;
use crate::learn::general::annealing::machine::Timer;
use crate::learn::general::annealing::samples::Kind;
use crate::learn::general::annealing::tuning;
use crate::learn::general::observations::Time;

impl Proposals<'_> {
    /// A timer that is due at the sample if that is a timeout, and otherwise none.
    pub(super) fn timer(&mut self) -> TimeoutChange {
        let (clock, action) =
            (self.rng.random_range(0..self.machine.clocks), self.machine.location(self.at.location).timeout);
        let timer = Timer { clock, age: self.value(clock), is_silent: false };
        let is_due = self.sample.kind == Kind::Timeout && self.bounds.is_whole(timer.age);
        (self.at.location, is_due.then_some(timer), if is_due { self.as_seen(action) } else { action })
    }

    /// Another action for the timeout that the sample is.
    pub(super) fn timeout_action(&mut self) -> Option<TimeoutChange> {
        let location = self.machine.location(self.at.location);
        let action =
            match self.score.is_near_error(self.index) && self.rng.random_bool(tuning::SEARCHED_TIMEOUTS) {
                true => self.likely_actions(&[(self.index, self.at)], 1).pop()?,
                false => self.mend(location.timeout),
            };
        Some((self.at.location, location.timer, action))
    }

    /// A new or changed silent timeout in the delay before the sample, or none.
    pub(super) fn silent_timeout(&mut self) -> Option<TimeoutChange> {
        let before = self.score.before[self.index];
        let (number, location) = (before.location, self.machine.location(before.location));
        let clock = self.rng.random_range(0..self.machine.clocks);
        let silent = location.timer.filter(|timer| timer.is_silent);
        let kind = self.rng.random_range(0..6);
        if silent.is_some() && kind < 3 {
            return Some((number, silent.filter(|_| kind > 0), self.vary(location.timeout)));
        }
        // Guards that stand in for a silent timeout have its age as their bound.
        let (from, to) = (self.sample.since - before.resets[clock], self.sample.time - before.resets[clock]);
        let ages = location.rows.iter().flat_map(DecisionTree::bounds).map(|bound| bound + 1);
        let ages: Vec<Time> =
            ages.filter(|&age| self.bounds.is_whole(age) && (from..=to).contains(&age)).collect();
        let guarded = ages.choose(self.rng).copied().filter(|_| self.rng.random());
        let nudged = silent
            .filter(|_| kind == 3 && self.rng.random())
            .map(|timer| self.bounds.next_to(timer.age, self.rng));
        let age = nudged.or(guarded).or_else(|| self.bounds.draw_age(from, to, self.rng))?;
        let timer = Some(Timer { clock, age, is_silent: true });
        if silent.is_some() && kind == 3 {
            return Some((number, timer, location.timeout));
        }
        // Most such timeouts restart their clock, and many stay where they are.
        let target = if self.rng.random_ratio(1, 4) {
            number
        } else {
            self.rng.random_range(0..self.machine.locations.len()) as u8
        };
        let resets = self.rng.random_range(0..1 << self.machine.clocks)
            | u8::from(self.rng.random_ratio(2, 3)) << clock;
        Some((number, timer, Action { target, update: Update::resetting(resets), ..location.timeout }))
    }
}
