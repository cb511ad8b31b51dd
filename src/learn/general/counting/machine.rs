//! The machines that are searched for: locations, timers and counters, with an ordered list of rules.
//!
//! A timer is idle or running, and expires a fixed time after it was started. That says in one rule what an automaton
//! says in several locations, so that one change to a machine is one change to its behaviour.

use super::trace::{Count, Output, SILENT, Time};

pub const MAX_COUNTERS: usize = 8;
pub const MAX_TIMERS: usize = Timers::BITS as usize;

/// A set of timers, with one bit for each.
pub type Timers = u64;
pub type Counts = [Count; MAX_COUNTERS];
pub const UNBOUNDED: Count = Count::MAX;

/// The positions of the bits that are set.
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(next)
    })
}

/// Rules are sorted by this, and what is due at one instant happens in this order, apart from letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trigger {
    Letter(usize),
    /// The timer is idle by the time that the guard is read.
    Expiry(usize),
    /// As soon as the guard holds, and for as long as it does.
    Urgent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub location: Option<u32>,
    pub running: Timers,
    pub idle: Timers,
    pub least: Counts,
    pub below: Counts,
}

impl Guard {
    pub const ALWAYS: Self = Self {
        location: None,
        running: 0,
        idle: 0,
        least: [0; MAX_COUNTERS],
        below: [UNBOUNDED; MAX_COUNTERS],
    };

    pub fn allows_control(&self, location: u32, running: Timers) -> bool {
        self.location.is_none_or(|own| own == location)
            && running & self.running == self.running
            && running & self.idle == 0
    }

    pub fn allows_counts(&self, counts: &Counts) -> bool {
        (0..MAX_COUNTERS)
            .fold(true, |all, at| all & (self.least[at] <= counts[at]) & (counts[at] < self.below[at]))
    }

    /// The values at which it begins or ends to hold for a counter.
    pub fn thresholds(&self, counter: usize) -> impl Iterator<Item = Count> + use<> {
        [self.least[counter], self.below[counter]]
            .into_iter()
            .filter(|&bound| bound != 0 && bound != UNBOUNDED)
    }

    pub fn ignore_timers(&mut self, timers: Timers) {
        (self.running, self.idle) = (self.running & !timers, self.idle & !timers);
    }

    pub fn ignore_counter(&mut self, counter: usize) {
        (self.least[counter], self.below[counter]) = (0, UNBOUNDED);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effect {
    pub to: Option<u32>,
    /// These timers are started unless they are running.
    pub start: Timers,
    /// These are started anew in any case.
    pub restart: Timers,
    pub stop: Timers,
    /// A bit for each counter that is set to 0, before anything is added.
    pub reset: u8,
    pub add: [i32; MAX_COUNTERS],
}

impl Effect {
    pub fn running_after(&self, running: Timers) -> Timers {
        (running | self.start | self.restart) & !self.stop
    }

    pub fn resets(&self, counter: usize) -> bool {
        self.reset >> counter & 1 == 1
    }

    pub fn ignore_timers(&mut self, timers: Timers) {
        self.start &= !timers;
        self.restart &= !timers;
        self.stop &= !timers;
    }

    pub fn ignore_counter(&mut self, counter: usize) {
        self.reset &= !(1 << counter);
        self.add[counter] = 0;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub trigger: Trigger,
    pub guard: Guard,
    pub effect: Effect,
    pub output: Output,
}

impl Rule {
    /// A rule that always holds, and does nothing.
    pub fn on(trigger: Trigger) -> Self {
        Self { trigger, guard: Guard::ALWAYS, effect: Effect::default(), output: SILENT }
    }

    pub fn reads_letter(&self) -> bool {
        matches!(self.trigger, Trigger::Letter(_))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Counter {
    pub max: Count,
    pub window: Option<Time>,
}

/// It starts in location 0. Of the rules for a trigger, the first whose guard holds is taken.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Machine {
    pub letters: usize,
    /// Each timer's duration.
    pub durations: Vec<Time>,
    pub running_at_first: Timers,
    pub counters: Vec<Counter>,
    pub rules: Vec<Rule>,
}

impl Machine {
    /// Copies another machine without allocating.
    pub fn assign(&mut self, other: &Self) {
        (self.letters, self.running_at_first) = (other.letters, other.running_at_first);
        self.durations.clone_from(&other.durations);
        self.counters.clone_from(&other.counters);
        self.rules.clone_from(&other.rules);
    }

    /// Adds a rule ahead of the others for its trigger, and gives its position.
    pub fn insert_first(&mut self, rule: Rule) -> usize {
        let at = self.rules.partition_point(|other| other.trigger < rule.trigger);
        self.rules.insert(at, rule);
        at
    }

    pub fn thresholds(&self, counter: usize) -> impl Iterator<Item = Count> {
        self.rules.iter().flat_map(move |rule| rule.guard.thresholds(counter))
    }

    /// Moves a threshold in every guard that has it.
    pub fn move_threshold(&mut self, counter: usize, old: Count, new: Count) {
        for Rule { guard, .. } in &mut self.rules {
            for bound in [&mut guard.least[counter], &mut guard.below[counter]] {
                *bound = if *bound == old { new } else { *bound };
            }
        }
    }

    /// The timers that ever run.
    pub fn used_timers(&self) -> Timers {
        self.rules
            .iter()
            .fold(self.running_at_first, |used, rule| used | rule.effect.start | rule.effect.restart)
    }

    /// The counters that can be above 0, with one bit for each.
    pub fn used_counters(&self) -> u64 {
        self.counters.iter().enumerate().map(|(at, counter)| u64::from(counter.max > 0) << at).sum()
    }

    /// One more than the last location that a rule leads to.
    pub fn locations(&self) -> u32 {
        1 + self.rules.iter().filter_map(|rule| rule.effect.to).max().unwrap_or(0)
    }

    /// Its durations and windows.
    pub fn times(&self) -> impl Iterator<Item = Time> {
        let windows = self.counters.iter().filter_map(|counter| counter.window);
        members(self.used_timers()).map(|timer| self.durations[timer]).chain(windows)
    }

    /// One of [`Machine::times`], by its position.
    pub fn time_mut(&mut self, at: usize) -> &mut Time {
        let used = self.used_timers();
        let windows = self.counters.iter_mut().filter_map(|counter| counter.window.as_mut());
        let durations = self.durations.iter_mut().zip(0..).filter(|(_, timer)| used >> timer & 1 == 1);
        durations.map(|(duration, _)| duration).chain(windows).nth(at).expect("the machine has so many times")
    }
}
