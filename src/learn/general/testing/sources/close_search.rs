//! The close search tries each letter in each location at many clock values. It finds narrow guards that no
//! counterexample has shown.

use num_integer::Integer;
use rand::RngExt;

use super::order::Order;
use super::source::Source;
use crate::learn::general::Coverage;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::walk::{Timing, Walk};
use crate::time::Letter;

/// A word ends once this many goals could not be reached from it.
const MOST_MISSES: usize = 4;

pub(in crate::learn::general::testing) struct CloseSearch {
    /// Each location with each clock that it reads, or else with the time since the last event.
    clocks: Vec<(usize, usize)>,
    order: Order,
    /// Goals that have to wait for the start of a word.
    missed: Vec<Goal>,
    is_complete: bool,
    /// The most words that are still required for completing it.
    required_words: u64,
    horizon: u32,
}

impl CloseSearch {
    /// With outputs, at most `most_words` are required, and none if the hypothesis does not depend on time.
    pub fn of(context: &Context, most_words: u64, seed: u64) -> Self {
        let machine = context.machine;
        let mut clocks = Vec::new();
        for location in 0..machine.locations() {
            let before = clocks.len();
            clocks.extend(machine.active_clocks(location).map(|(clock, _)| (location, clock)));
            if clocks.len() == before {
                clocks.push((location, machine.idle_clock));
            }
        }
        let count = (clocks.len() * machine.letters * context.delays.values.len()) as u64;
        let required_words = match machine.has_outputs {
            true if context.delays.is_timed() => most_words,
            true => 0,
            false => u64::MAX,
        };
        let (order, horizon) = (Order::new(count, seed), context.delays.close_horizon);
        Self { clocks, order, missed: Vec::new(), is_complete: false, required_words, horizon }
    }

    pub fn count(&self) -> u64 {
        self.order.count()
    }

    fn next_goal(&mut self, context: &Context) -> Goal {
        let (rest, letter) = self.order.take().div_rem(&context.machine.letters);
        let (value, clock) = rest.div_rem(&self.clocks.len());
        let (location, clock) = self.clocks[clock];
        Goal {
            location,
            bounds: vec![(clock, context.delays.values[value])],
            letter: Some(Letter::at(letter)),
        }
    }
}

impl Source for CloseSearch {
    fn write(&mut self, walk: &mut Walk) {
        if walk.random.random_bool(0.5) {
            walk.timing = Timing::Early;
        }
        let mut waiting = std::mem::take(&mut self.missed);
        let last = self.order.taken() + self.order.count();
        while walk.has_room() && self.missed.len() < MOST_MISSES && self.order.taken() < last {
            let goal = waiting.pop().unwrap_or_else(|| self.next_goal(walk.context));
            if !walk.context.access.is_reachable(&goal, Effort::Quick) {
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
        self.required_words = self.required_words.saturating_sub(1);
        self.is_complete |= self.order.taken() >= self.order.count() + 2 * MOST_MISSES as u64;
    }

    fn has_required_words(&self) -> bool {
        self.required_words > 0 && !self.is_complete
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.close_horizon = if self.is_complete { self.horizon } else { 0 };
    }
}
