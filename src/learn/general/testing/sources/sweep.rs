//! Each letter in each location at many clock values, for a narrow guard that nothing points to.

use num_integer::Integer;
use rand::RngExt;

use super::Source;
use super::order::Order;
use crate::learn::general::Coverage;
use crate::learn::general::testing::routes::{Effort, Goal};
use crate::learn::general::testing::walk::{Ground, Pace, Walk};
use crate::time::Letter;

/// A word ends once this many goals could not be reached from it.
const MISSES: usize = 4;

pub(in crate::learn::general::testing) struct Sweep {
    /// Each location with each clock that it reads, or else with the time since the last event.
    clocks: Vec<(usize, usize)>,
    order: Order,
    /// Goals that have to wait for the start of a word.
    missed: Vec<Goal>,
    is_complete: bool,
    /// The words that are still to be spent on completing it.
    duties: u64,
    close: u32,
}

impl Sweep {
    /// With outputs, it is a duty only for `most_words`, and not at all if time has not mattered so far.
    pub fn of(ground: &Ground, most_words: u64, seed: u64) -> Self {
        let machine = ground.machine;
        let mut clocks = Vec::new();
        for location in 0..machine.locations() {
            let before = clocks.len();
            clocks.extend(machine.active_clocks(location).map(|(clock, _)| (location, clock)));
            if clocks.len() == before {
                clocks.push((location, machine.idle_clock));
            }
        }
        let count = (clocks.len() * machine.letters * ground.delays.values.len()) as u64;
        let duties = match machine.has_outputs {
            true if ground.delays.is_timed() => most_words,
            true => 0,
            false => u64::MAX,
        };
        let (order, close) = (Order::new(count, seed), ground.delays.close);
        Self { clocks, order, missed: Vec::new(), is_complete: false, duties, close }
    }

    pub fn count(&self) -> u64 {
        self.order.count()
    }

    fn next_goal(&mut self, ground: &Ground) -> Goal {
        let (rest, letter) = self.order.take().div_rem(&ground.machine.letters);
        let (value, clock) = rest.div_rem(&self.clocks.len());
        let (location, clock) = self.clocks[clock];
        Goal {
            location,
            bounds: vec![(clock, ground.delays.values[value])],
            letter: Some(Letter::at(letter)),
        }
    }
}

impl Source for Sweep {
    fn write(&mut self, walk: &mut Walk) {
        if walk.random.random_bool(0.5) {
            walk.pace = Pace::Early;
        }
        let mut waiting = std::mem::take(&mut self.missed);
        let last = self.order.taken() + self.order.count();
        while walk.has_room() && self.missed.len() < MISSES && self.order.taken() < last {
            let goal = waiting.pop().unwrap_or_else(|| self.next_goal(walk.ground));
            if !walk.ground.routes.is_reachable(&goal, Effort::Quick) {
                continue;
            }
            match walk.approach(&goal, Effort::Quick) {
                Some(step) => {
                    walk.take(step);
                    walk.identify();
                }
                None if walk.is_at_start() => {}
                None => self.missed.push(goal),
            }
        }
        self.missed.append(&mut waiting);
        self.duties = self.duties.saturating_sub(1);
        self.is_complete |= self.order.taken() >= self.order.count() + 2 * MISSES as u64;
    }

    fn has_duties(&self) -> bool {
        self.duties > 0 && !self.is_complete
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.close_horizon = if self.is_complete { self.close } else { 0 };
    }
}
