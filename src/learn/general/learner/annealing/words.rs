//! The words that annealing is given: random ones, and ones near a given word.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::super::grid::{Grid, NEVER, Time};
use super::super::system::System;
use super::super::trace::{Output, Word};
use super::bounds::Bounds;
use super::decision_tree::Node;
use super::machine::{Configuration, Machine};
use super::tuning;
use crate::time::Letter;

pub(super) struct Words<'a> {
    pub rng: &'a mut ChaCha8Rng,
    pub grid: Grid,
    pub letters: usize,
    pub bounds: &'a Bounds,
    /// Some events are aimed at its guards.
    pub machine: &'a Machine,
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
        let events = if system.has_outputs() { tuning::RANDOM_EVENTS } else { tuning::RANDOM_EVENTS / 3 };
        self.extended(trace.prefix(1 + steps.min(9)).word(), events)
    }

    /// The word with some of its delays changed, and a few more events.
    pub fn neighbour(&mut self, word: &Word) -> Word {
        let (mut times, mut shift) = (word.times(), 0);
        let (changes, inputs) = (f64::from(self.rng.random_range(0..3)), times.len() as f64);
        let is_round = self.rng.random();
        for input in 1..times.len() {
            if self.rng.random_bool((changes / inputs).min(1.0)) {
                let change = self.bounds.draw_delay(is_round, self.rng) / self.rng.random_range(1..3);
                shift += if self.rng.random() { change } else { -change };
            }
            times[input] = times[input - 1].max(times[input] + shift);
        }
        self.extended(word.at(&times), tuning::FURTHER_EVENTS)
    }

    fn extended(&mut self, mut word: Word, events: usize) -> Word {
        let (mut at, mut entered) = (Configuration::START, 0);
        for &(time, letter) in &word.events {
            (at, entered) = (self.machine.after_event(&at, entered, time, letter), time);
        }
        // Only round delays make a clock show a constant exactly, which tells `x < c` from `x ≤ c`.
        let (is_round, mut now) =
            (self.rng.random_bool(tuning::ROUND_WORDS), word.end.take().unwrap_or(entered));
        // Rate limiters and counters show nothing unless several events come close together.
        let bursts = if self.rng.random_bool(tuning::BURSTY_WORDS) { tuning::EVENTS_IN_BURSTS } else { 0.0 };
        for _ in 0..events {
            let letter = Letter::at(self.rng.random_range(0..self.letters));
            let aimed = self
                .next_to_guard(&at, letter)
                .filter(|&time| time >= now && self.rng.random_bool(tuning::EVENTS_AT_GUARDS));
            if !self.rng.random_bool(bursts) {
                now = aimed.unwrap_or_else(|| self.later(&at, entered, now, is_round));
            } else if !is_round {
                now += self.grid.nudge(word.events.len());
            }
            (at, entered) = (self.machine.after_event(&at, entered, now, letter), now);
            word.events.push((now, letter));
        }
        word
    }

    /// A random later time. Where a timer runs, it is sometimes several delays away, and next to a timeout.
    fn later(&mut self, at: &Configuration, entered: Time, now: Time, is_round: bool) -> Time {
        let delay = self.bounds.draw_delay(is_round, self.rng);
        let due = self.machine.wait(at, entered, now + delay * self.rng.random_range(0..3)).due;
        let near = due - self.rng.random_range(0..2) * (self.grid.unit / 2).max(1);
        if due < NEVER && near >= now && self.rng.random_bool(tuning::EVENTS_AT_TIMEOUTS) {
            near
        } else {
            now + delay
        }
    }

    /// A time at which a clock is on or next to a constant that the letter's guards compare it with.
    fn next_to_guard(&mut self, at: &Configuration, letter: Letter) -> Option<Time> {
        let nodes = self.machine.location(at.location).rows[letter.index()].nodes();
        let tests: Vec<&Node> = nodes.iter().filter(|node| matches!(node, Node::Test { .. })).collect();
        let &&Node::Test { clock, bound, .. } = tests.choose(self.rng)? else { return None };
        let (constant, step) = (self.grid.floor(bound + 1) * self.grid.unit, (self.grid.unit / 2).max(1));
        let offset = if self.grid.is_dense() { [-step, 0, 0, step] } else { [-step, 0, -step, 0] };
        Some(at.resets[usize::from(clock)] + constant + offset.choose(self.rng)?)
    }
}
