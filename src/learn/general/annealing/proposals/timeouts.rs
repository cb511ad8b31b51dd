//! Changes to a location's timer, and to what its timeout does.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Proposals;
use crate::learn::general::annealing::action::{Action, Update};
use crate::learn::general::annealing::decision_tree::DecisionTree;
use crate::learn::general::annealing::machine::Timer;
use crate::learn::general::annealing::mutations::Mutation;
use crate::learn::general::annealing::samples::Kind;
use crate::learn::general::annealing::tuning;
use crate::learn::general::observations::Time;

impl Proposals<'_> {
    /// A timer that is due at the sample if that is a timeout, and otherwise none.
    pub(super) fn timer(&mut self) -> Mutation {
        let (clock, action) =
            (self.rng.random_range(0..self.machine.clocks), self.machine.location(self.at.location).timeout);
        let timer = Timer { clock, age: self.value(clock), is_silent: false };
        let is_due = self.sample.kind == Kind::Timeout && self.bounds.is_whole(timer.age);
        let action = if is_due { self.as_seen(action) } else { action };
        Mutation::Timeout { location: self.at.location, timer: is_due.then_some(timer), action }
    }

    /// Another action for the timeout that the sample is.
    pub(super) fn timeout_action(&mut self) -> Option<Mutation> {
        let location = self.machine.location(self.at.location);
        let action =
            match self.score.is_near_error(self.index) && self.rng.random_bool(tuning::SEARCHED_TIMEOUTS) {
                true => self.likely_actions(1).pop()?,
                false => self.mend(location.timeout),
            };
        Some(Mutation::Timeout { location: self.at.location, timer: location.timer, action })
    }

    /// A new or changed silent timeout in the delay before the sample, or none.
    pub(super) fn silent_timeout(&mut self) -> Option<Mutation> {
        let before = self.score.before[self.index];
        let (number, location) = (before.location, self.machine.location(before.location));
        let clock = self.rng.random_range(0..self.machine.clocks);
        let silent = location.timer.filter(|timer| timer.is_silent);
        let mutation = |timer, action| Some(Mutation::Timeout { location: number, timer, action });
        if silent.is_some() && self.rng.random_bool(tuning::SAME_AGES) {
            let timer = silent.filter(|_| !self.rng.random_bool(tuning::REMOVED_TIMERS));
            return mutation(timer, self.vary(location.timeout));
        }
        let retimed = silent.filter(|_| self.rng.random_bool(tuning::SAME_ACTIONS));
        // Guards that stand in for a silent timeout have its age as their bound.
        let (from, to) = (self.sample.since - before.resets[clock], self.sample.time - before.resets[clock]);
        let ages = location.rows.iter().flat_map(DecisionTree::bounds).map(|bound| bound + 1);
        let ages: Vec<Time> =
            ages.filter(|&age| self.bounds.is_whole(age) && (from..=to).contains(&age)).collect();
        let guarded = ages.choose(self.rng).copied().filter(|_| self.rng.random());
        let nudged =
            retimed.filter(|_| self.rng.random()).map(|timer| self.bounds.next_to(timer.age, self.rng));
        let age = nudged.or(guarded).or_else(|| self.bounds.draw_age(from, to, self.rng))?;
        let timer = Some(Timer { clock, age, is_silent: true });
        if retimed.is_some() {
            return mutation(timer, location.timeout);
        }
        let other = self.rng.random_range(0..self.machine.locations.len()) as u8;
        let target = if self.rng.random_bool(tuning::SILENT_LOOPS) { number } else { other };
        let restart = u8::from(self.rng.random_bool(tuning::RESTARTED_TIMERS)) << clock;
        let update = Update(Update::random(self.machine.clocks, self.rng).0 | restart);
        mutation(timer, Action { target, update, ..location.timeout })
    }
}
