//! What waiting and taking an edge do to the values of clocks and counters.

use super::{Automaton, Edge};
use crate::automata::window::Window;
use crate::automata::{Configuration, Interval};
use crate::time::Delay;

impl Configuration {
    pub(super) fn start(automaton: &Automaton) -> Self {
        let counters = automaton.counters.iter().enumerate();
        Self {
            state: automaton.initial,
            clocks: vec![Delay::ZERO; automaton.clocks.len()],
            counters: vec![0; counters.len()],
            windows: counters.filter_map(|(at, counter)| Some(Window::new(at, counter.window?))).collect(),
        }
    }

    /// A copy with the values alone, from which a run cannot go on if a counter has a window.
    pub(super) fn values(&self) -> Self {
        let (clocks, counters) = (self.clocks.clone(), self.counters.clone());
        Self { state: self.state, clocks, counters, windows: Vec::new() }
    }

    fn window(&self, counter: usize) -> Option<&Window> {
        self.windows.iter().find(|window| window.counter == counter)
    }

    /// Whether a guard holds after a wait in which no edge is taken.
    pub(super) fn satisfies(&self, guard: &[(usize, Interval)], wait: &Delay) -> bool {
        guard.iter().all(|&(variable, allowed)| match variable.checked_sub(self.clocks.len()) {
            None if *wait == Delay::ZERO => allowed.contains(&self.clocks[variable]),
            None => allowed.contains(&(&self.clocks[variable] + wait)),
            Some(counter) => {
                let count = self.counters[counter];
                allowed
                    .has_count(self.window(counter).map_or(count, |window| window.count_after(wait, count)))
            }
        })
    }

    /// The time until a clock equals the constant, or a counter with a window is at most the constant.
    pub(super) fn time_until(&self, variable: usize, constant: u32) -> Option<Delay> {
        match variable.checked_sub(self.clocks.len()) {
            None => Delay::whole(constant.into()).checked_sub(&self.clocks[variable]),
            Some(counter) => Some(self.window(counter)?.time_until(constant, self.counters[counter])),
        }
    }

    /// The time until a unit of some counter lapses.
    pub(super) fn next_lapse(&self) -> Option<Delay> {
        let counts = self.windows.iter().map(|window| (window, self.counters[window.counter]));
        counts.filter_map(|(window, count)| Some(window.time_until(count.checked_sub(1)?, count))).min()
    }

    /// Lets time pass without taking any edge.
    pub(super) fn advance(&mut self, time: &Delay) {
        if *time != Delay::ZERO {
            self.clocks.iter_mut().for_each(|value| *value = &*value + time);
            self.advance_windows(time);
        }
    }

    pub(super) fn advance_windows(&mut self, time: &Delay) {
        for window in &mut self.windows {
            window.wait(time, &mut self.counters[window.counter]);
        }
    }

    /// Whether the two do the same from now on. `constants` has all that each variable is compared with, in order.
    pub(super) fn behaves_as(&self, other: &Self, constants: &[Vec<u32>]) -> bool {
        let are_alike = |clock: usize| {
            let is_beyond = |value: &Delay| {
                constants[clock].last().is_none_or(|&last| *value > Delay::whole(last.into()))
            };
            let (own, others) = (&self.clocks[clock], &other.clocks[clock]);
            own == others || (is_beyond(own) && is_beyond(others))
        };
        (self.state, &self.counters) == (other.state, &other.counters)
            && (0..self.clocks.len()).all(are_alike)
            && self.windows.iter().zip(&other.windows).all(|(own, others)| own.ahead().eq(others.ahead()))
    }

    /// False only if taking the edge would leave everything as it is.
    pub(super) fn is_changed_by(&self, edge: &Edge, automaton: &Automaton) -> bool {
        let is_zero = |&variable: &usize| match variable.checked_sub(self.clocks.len()) {
            None => self.clocks[variable] == Delay::ZERO,
            Some(counter) => self.counters[counter] == 0,
        };
        let is_saturated = |&(variable, amount): &(usize, i32)| {
            let counter = variable - self.clocks.len();
            let count = self.counters[counter];
            automaton.counters[counter].plus(count, amount) == count
                && self.window(counter).is_none_or(|window| amount == 0 || window.is_fresh())
        };
        edge.to != self.state || !edge.reset.iter().all(is_zero) || !edge.add.iter().all(is_saturated)
    }

    pub(super) fn take(&mut self, edge: &Edge, automaton: &Automaton) {
        self.state = edge.to;
        for &variable in &edge.reset {
            match variable.checked_sub(self.clocks.len()) {
                None => self.clocks[variable] = Delay::ZERO,
                Some(counter) => {
                    self.counters[counter] = 0;
                    self.window_mut(counter).into_iter().for_each(|window| window.keep_latest(0));
                }
            }
        }
        for &(variable, amount) in &edge.add {
            let counter = variable - self.clocks.len();
            let count = automaton.counters[counter].plus(self.counters[counter], amount);
            self.counters[counter] = count;
            self.window_mut(counter).into_iter().for_each(|window| window.add(amount.unsigned_abs(), count));
        }
    }

    fn window_mut(&mut self, counter: usize) -> Option<&mut Window> {
        self.windows.iter_mut().find(|window| window.counter == counter)
    }
}
