//! The words that annealing is given: random ones, and ones near a counterexample.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::super::grid::{Grid, Time};
use super::super::system::System;
use super::super::trace::{Output, Word};
use crate::time::Letter;

const RANDOM_EVENTS: usize = 8;

pub(super) struct Words<'a> {
    pub rng: &'a mut ChaCha8Rng,
    pub grid: Grid,
    pub letters: usize,
    pub constants: &'a [i64],
}

impl Words<'_> {
    /// Random events, now and then after the start of a known trace, which may lead somewhere rare.
    pub fn random(&mut self, system: &System) -> Word {
        let trace = &system.traces()[self.rng.random_range(0..system.traces().len())];
        // With verdicts, random events from the start would mostly be rejected for good.
        let steps = match system.has_outputs() {
            true if self.rng.random_bool(0.8) => 0,
            true => self.rng.random_range(0..trace.steps.len()),
            false => trace.steps.iter().take(10).rposition(|step| step.output == Output::ACCEPT).unwrap_or(0),
        };
        let events = if system.has_outputs() { RANDOM_EVENTS } else { RANDOM_EVENTS / 2 };
        self.extended(trace.prefix(1 + steps.min(9)).word(), events)
    }

    /// The word with some of its delays changed, and a few more events.
    pub fn neighbour(&mut self, word: &Word) -> Word {
        let (mut times, mut shift) = (word.times(), 0);
        let (changes, inputs) = (f64::from(self.rng.random_range(0..3)), times.len() as f64);
        for input in 1..times.len() {
            if self.rng.random_bool((changes / inputs).min(1.0)) {
                let change = self.delay() >> self.rng.random_range(0..3);
                shift += if self.rng.random() { change } else { -change };
            }
            times[input] = times[input - 1].max(times[input] + shift);
        }
        self.extended(word.at(&times), RANDOM_EVENTS / 2)
    }

    fn extended(&mut self, mut word: Word, events: usize) -> Word {
        let mut now = word.end.take().unwrap_or(word.last_time());
        for _ in 0..events {
            now += self.delay();
            word.events.push((now, Letter::at(self.rng.random_range(0..self.letters))));
        }
        word
    }

    /// A delay of up to a little more than one of the known constants.
    fn delay(&mut self) -> Time {
        let position = self.rng.random_range(0..self.constants.len() + 2);
        let constant = self.constants.get(position).or(self.constants.last()).unwrap_or(&1);
        self.rng.random_range(0..(constant + constant / 4 + 2) * self.grid.unit)
    }
}
