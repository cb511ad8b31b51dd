//! Each letter in each location at many clock values, for a narrow guard that nothing points to.

use num_integer::Integer;
use rand::RngExt;

use super::Source;
use crate::learn::general::Coverage;
use crate::learn::general::testing::routes::{Effort, Goal};
use crate::learn::general::testing::walk::{Ground, Pace, Walk};
use crate::time::Letter;

/// A word ends once this many goals could not be reached from it.
const MISSES: usize = 4;

pub(in crate::learn::general::testing) struct Sweep {
    /// Each location with each clock that it reads, or else with the time since the last event.
    clocks: Vec<(usize, usize)>,
    /// The number of goals. They are too many to list, so they are numbered and taken at a stride.
    count: u64,
    taken: u64,
    next: u64,
    stride: u64,
    /// Goals that have to wait for the start of a word.
    missed: Vec<Goal>,
    is_complete: bool,
    is_duty: bool,
    close: u32,
}

impl Sweep {
    /// If time has not mattered so far and every event is seen, the tests are better spent elsewhere.
    pub fn of(ground: &Ground, seed: u64) -> Self {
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
        // The golden section spreads the goals evenly at every stage.
        let stride = (count * 618 / 1000..).find(|stride| stride.gcd(&count) == 1).unwrap_or(1);
        let is_duty = !machine.has_outputs || ground.delays.is_timed();
        let (next, close) = (seed % count, ground.delays.close);
        Self { clocks, count, taken: 0, next, stride, missed: Vec::new(), is_complete: false, is_duty, close }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    fn next_goal(&mut self, ground: &Ground) -> Goal {
        (self.next, self.taken) = ((self.next + self.stride) % self.count, self.taken + 1);
        let (rest, letter) = (self.next as usize).div_rem(&ground.machine.letters);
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
        let last = self.taken + self.count;
        while walk.has_room() && self.missed.len() < MISSES && self.taken < last {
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
        self.is_complete |= self.taken >= self.count + 2 * MISSES as u64;
    }

    fn has_duties(&self) -> bool {
        self.is_duty && !self.is_complete
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.close_horizon = if self.is_complete { self.close } else { 0 };
    }
}
