//! The automata that annealing searches among: a fixed number of locations and clocks, a decision tree of
//! guards for each location and letter, and at most one timeout a location.

use std::hash::{Hash, Hasher};

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHasher;

use super::action::{Action, MAX_CLOCKS, Resets, Update};
use super::decision_tree::DecisionTree;
use crate::budget;
use crate::learn::general::observations::{NEVER, Output, Time};
use crate::time::Letter;

/// A set of locations has one bit for each, so a machine has at most this many.
pub(super) type Locations = u32;
pub(super) const MAX_LOCATIONS: usize = Locations::BITS as usize;

/// A delay with more silent timeouts than this, once whole turns are skipped, is cut short.
const MOST_SILENT_TIMEOUTS: u32 = 4 * Locations::BITS;

/// A timeout comes when a clock reaches an age.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Timer {
    pub clock: usize,
    pub age: Time,
    pub is_silent: bool,
}

#[derive(Clone)]
pub(super) struct Location {
    /// One tree for each letter.
    pub rows: Vec<DecisionTree>,
    pub timer: Option<Timer>,
    /// What the timeout does. A location without a timer has this too, for a timeout that it failed to predict.
    pub timeout: Action,
}

impl Location {
    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.rows.iter().flat_map(DecisionTree::actions).chain(self.timer.map(|_| self.timeout))
    }

    pub fn actions_mut(&mut self) -> impl Iterator<Item = &mut Action> {
        self.rows.iter_mut().flat_map(DecisionTree::actions_mut).chain([&mut self.timeout])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Configuration {
    pub location: u8,
    pub resets: Resets,
}

impl Configuration {
    pub const START: Self = Self { location: 0, resets: [0; MAX_CLOCKS] };

    #[inline]
    pub fn after(&self, action: Action, now: Time) -> Self {
        Self { location: action.target, resets: action.update.apply(self.resets, now) }
    }
}

/// Where the silent timeouts in a delay have led.
pub(super) struct Waited {
    pub at: Configuration,
    /// When the next timeout is due.
    pub due: Time,
    pub visited: Locations,
}

/// The first location is the initial one. No action resets a clock past the first `clocks`.
#[derive(Clone, Default)]
pub(super) struct Machine {
    pub clocks: usize,
    pub locations: Vec<Location>,
}

impl Machine {
    /// Gives the machine at least so many locations, and so many clocks. What is new is random.
    pub fn grow(&mut self, locations: usize, letters: usize, clocks: usize, rng: &mut ChaCha8Rng) {
        let locations = locations.min(MAX_LOCATIONS);
        let mut action = || Action {
            output: Output::NONE,
            target: rng.random_range(0..locations) as u8,
            update: Update::random(clocks, rng),
        };
        let location = || {
            let rows = (0..letters).map(|_| DecisionTree::leaf(action())).collect();
            Location { rows, timer: None, timeout: action() }
        };
        self.locations.resize_with(locations.max(self.locations.len()), location);
        self.clocks = clocks;
    }

    pub fn location(&self, number: u8) -> &Location {
        &self.locations[usize::from(number)]
    }

    pub fn letters(&self) -> usize {
        self.location(0).rows.len()
    }

    pub fn row(&self, location: u8, letter: u16) -> &DecisionTree {
        &self.location(location).rows[usize::from(letter)]
    }

    pub fn row_mut(&mut self, location: u8, letter: u16) -> &mut DecisionTree {
        &mut self.location_mut(location).rows[usize::from(letter)]
    }

    pub fn location_mut(&mut self, number: u8) -> &mut Location {
        &mut self.locations[usize::from(number)]
    }

    /// The timer's deadline, unless that had passed when the location was entered. Every step of a machine
    /// comes through here, so this is where it is charged to the budget.
    #[inline]
    fn due(&self, at: &Configuration, entered: Time) -> (Time, bool) {
        budget::spend(1);
        let due = |timer: Timer| (at.resets[timer.clock] + timer.age, timer.is_silent);
        self.location(at.location).timer.map(due).filter(|due| due.0 >= entered).unwrap_or((NEVER, false))
    }

    /// Takes the silent timeouts between two moments.
    #[inline]
    pub fn wait(&self, at: &Configuration, since: Time, until: Time) -> Waited {
        let (due, is_silent) = self.due(at, since);
        let waited = Waited { at: *at, due, visited: 1 << at.location };
        if is_silent && due <= until { self.time_out_silently(waited, until) } else { waited }
    }

    fn time_out_silently(&self, Waited { mut at, mut due, mut visited }: Waited, until: Time) -> Waited {
        // Brent's method finds a cycle, whose whole turns are then skipped.
        let mut mark = (at, due);
        for count in 1..MOST_SILENT_TIMEOUTS {
            at = at.after(self.location(at.location).timeout, due);
            visited |= 1 << at.location;
            let is_silent;
            (due, is_silent) = self.due(&at, due);
            if !is_silent || due > until {
                break;
            }
            let (period, shifts) =
                (due - mark.1, [0, 1, 2].map(|clock| at.resets[clock] - mark.0.resets[clock]));
            if at.location == mark.0.location
                && period > 0
                && shifts.iter().all(|shift| [0, period].contains(shift))
            {
                let turns = (until - due) / period;
                due += turns * period;
                at.resets.iter_mut().zip(shifts).for_each(|(reset, shift)| *reset += turns * shift);
            }
            if count.is_power_of_two() {
                mark = (at, due);
            }
        }
        Waited { at, due, visited }
    }

    /// Where the machine is after a delay and an event, and a digest of all that it has shown. A delay with very
    /// many timeouts is cut short.
    pub fn react(&self, at: &Configuration, since: Time, time: Time, letter: Letter) -> (Configuration, u64) {
        let (mut waited, mut shown) = (self.wait(at, since, time), FxHasher::default());
        for _ in 0..MOST_SILENT_TIMEOUTS {
            if waited.due > time {
                break;
            }
            let timeout = self.location(waited.at.location).timeout;
            (waited.due, timeout.output.0).hash(&mut shown);
            waited = self.wait(&waited.at.after(timeout, waited.due), waited.due, time);
        }
        let at = waited.at;
        let action = self.location(at.location).rows[letter.index()].action(&at.resets, time);
        action.output.0.hash(&mut shown);
        (at.after(action, time), shown.finish())
    }

    /// For each location and clock, whether a guard or timer may read its value before it is reset.
    pub fn liveness(&self) -> Vec<[bool; MAX_CLOCKS]> {
        let mut live = vec![[false; MAX_CLOCKS]; self.locations.len()];
        loop {
            let known = live.clone();
            for (location, live) in self.locations.iter().zip(&mut live) {
                let tested = location.rows.iter().flat_map(DecisionTree::tested_clocks).map(usize::from);
                let kept = location.actions().flat_map(|action| {
                    let read = action.update.apply(known[usize::from(action.target)], false);
                    (0..MAX_CLOCKS).filter(move |&clock| read[clock])
                });
                tested
                    .chain(location.timer.map(|timer| timer.clock))
                    .chain(kept)
                    .for_each(|clock| live[clock] = true);
            }
            if live == known {
                return live;
            }
        }
    }

    /// The machine with a clock fewer. What read that one reads the other.
    pub fn without_clock(&self, dropped: u8, other: u8) -> Self {
        let (mut machine, lower) = (self.clone(), (1 << dropped) - 1);
        let renumbered = |clock: u8| clock - u8::from(clock > dropped);
        let read = |clock: u8| renumbered(if clock == dropped { other } else { clock });
        for location in &mut machine.locations {
            let tested = location.rows.iter_mut().flat_map(DecisionTree::tested_clocks_mut);
            tested.for_each(|clock| *clock = read(*clock));
            location.timer.iter_mut().for_each(|timer| timer.clock = read(timer.clock as u8).into());
            for Action { update: Update(bits), .. } in location.actions_mut() {
                *bits = (*bits & lower) | (*bits >> 1 & !lower);
            }
        }
        Self { clocks: self.clocks - 1, ..machine }
    }

    /// The machine without the other locations. An edge that entered one of them becomes a loop.
    pub fn with_only(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.locations.len()).filter(|&at| at == 0 || is_kept(at)).collect();
        let mut locations: Vec<Location> = kept.iter().map(|&at| self.locations[at].clone()).collect();
        for (number, location) in locations.iter_mut().enumerate() {
            if !kept.contains(&location.timeout.target.into()) {
                location.timer = None;
            }
            for action in location.actions_mut() {
                action.target = kept.binary_search(&action.target.into()).unwrap_or(number) as u8;
            }
        }
        Self { clocks: self.clocks, locations }
    }

    /// The machine in which one location's part is played by another.
    pub fn redirected(&self, mut from: u8, mut to: u8) -> Self {
        budget::spend(self.locations.len() * self.letters());
        let mut machine = self.clone();
        // The initial location must stay the first.
        if from == 0 {
            machine.locations[0] = self.location(to).clone();
            (from, to) = (to, from);
        }
        let actions = machine.locations.iter_mut().flat_map(Location::actions_mut);
        actions.filter(|action| action.target == from).for_each(|action| action.target = to);
        machine
    }

    /// Whether timeouts can follow each other for ever without reading a clock that one of them has reset, and so
    /// might do so at one instant.
    pub fn has_endless_timeouts(&self) -> bool {
        let next = |&(number, is_reset): &(u8, [bool; MAX_CLOCKS])| {
            budget::spend(1);
            let Location { timer, timeout, .. } = self.location(number);
            timer.filter(|timer| !is_reset[timer.clock])?;
            Some((timeout.target, timeout.update.apply(is_reset, true)))
        };
        let chain = |start| std::iter::successors(Some((start, [false; MAX_CLOCKS])), next);
        (0..self.locations.len() as u8)
            .any(|start| chain(start).nth((MAX_CLOCKS + 2) * self.locations.len()).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_wait_skips_the_whole_turns_of_silent_timeouts() {
        let phase = |age, target| Location {
            rows: Vec::new(),
            timer: Some(Timer { clock: 0, age, is_silent: true }),
            timeout: Action { output: Output::NONE, target, update: Update(1) },
        };
        let light = Machine { clocks: 2, locations: vec![phase(30, 1), phase(70, 0)] };
        for (until, location, reset, due) in
            [(29, 0, 0, 30), (1_000_029, 0, 1_000_000, 1_000_030), (1_000_030, 1, 1_000_030, 1_000_100)]
        {
            let waited = light.wait(&Configuration::START, 0, until);
            assert_eq!((waited.at.location, waited.at.resets, waited.due), (location, [reset, 0, 0], due));
        }
    }
}
