//! The words that annealing is given: random ones, and ones near a given word.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::bounds::Bounds;
use super::decision_tree::Node;
use super::machine::{Configuration, Machine};
use super::score::Score;
use super::search::Search;
use super::tuning;
use crate::learn::general::observations::{Output, Time, Trace, Word};
use crate::time::Letter;

pub(super) struct Words<'a> {
    pub rng: &'a mut ChaCha8Rng,
    pub bounds: &'a Bounds,
    /// Events are aimed at its guards.
    pub machine: &'a Machine,
    pub score: &'a Score,
    has_outputs: bool,
}

impl<'a> Words<'a> {
    pub fn new(search: &'a Search, rng: &'a mut ChaCha8Rng, has_outputs: bool) -> Self {
        Self { rng, bounds: search.bounds(), machine: search.machine(), score: search.score(), has_outputs }
    }

    /// Random events, now and then after the start of a known trace, which may lead somewhere rare.
    pub fn random(&mut self, traces: &[Trace]) -> Word {
        let trace = &traces[self.rng.random_range(0..traces.len())];
        // With verdicts, random events from the start would mostly be rejected for good.
        let start = &trace.steps[..trace.steps.len().min(tuning::KNOWN_STEPS)];
        let steps = match self.has_outputs {
            true if self.rng.random_bool(tuning::KNOWN_STARTS) => self.rng.random_range(0..trace.steps.len()),
            true => 0,
            false => start.iter().rposition(|step| step.output == Output::ACCEPT).unwrap_or(0),
        };
        self.extended(trace.prefix(start.len().min(1 + steps)).word(), tuning::RANDOM_EVENTS)
    }

    /// A word near a short one that leads to one of these samples.
    pub fn near_one_of(&mut self, samples: &[usize]) -> Word {
        let routes = samples.sample(self.rng, 2).map(|&index| self.score.samples.word_until(index));
        let route = routes.min_by_key(|word| word.events.len()).unwrap_or_default();
        self.neighbour(&route)
    }

    /// The word with some of its delays changed, and a few more events.
    pub fn neighbour(&mut self, word: &Word) -> Word {
        let retimed = self.retimed(word);
        self.extended(retimed, tuning::FURTHER_EVENTS[0])
    }

    /// The word with some of its delays changed.
    pub fn retimed(&mut self, word: &Word) -> Word {
        let (mut times, mut shift) = (word.times(), 0);
        let (changes, inputs) =
            (f64::from(self.rng.random_range(0..tuning::RETIMED_DELAYS)), times.len() as f64);
        let is_round = self.rng.random();
        for input in 1..times.len() {
            if self.rng.random_bool((changes / inputs).min(1.0)) {
                let change = self.bounds.draw_delay(is_round, self.rng) / self.rng.random_range(1..3);
                shift += if self.rng.random() { change } else { -change };
            }
            times[input] = times[input - 1].max(times[input] + shift);
        }
        word.at(&times)
    }

    /// The word with up to so many more events.
    pub fn extended(&mut self, mut word: Word, events: usize) -> Word {
        let (mut at, mut entered) = (Configuration::START, 0);
        for &(time, letter) in &word.events {
            (at, entered) = (self.machine.react(&at, entered, time, letter).0, time);
        }
        // Only round delays make a clock show a constant exactly, which tells `x < c` from `x ≤ c`.
        let (is_round, mut now) =
            (self.rng.random_bool(tuning::ROUND_WORDS), word.end.take().unwrap_or(entered));
        // Rate limiters and counters show nothing unless several events come close together.
        let bursts = if self.rng.random_bool(tuning::BURSTY_WORDS) { tuning::EVENTS_IN_BURSTS } else { 0.0 };
        for _ in 0..if self.has_outputs { events } else { events.min(tuning::EVENTS_WITH_VERDICTS) } {
            let letter = Letter::at(self.rng.random_range(0..self.machine.letters()));
            now = match self.next_to_guard(&at, letter) {
                _ if self.rng.random_bool(bursts) => {
                    now + if is_round { 0 } else { self.bounds.grid.nudge(word.events.len()) }
                }
                Some(aimed) if aimed >= now && self.rng.random_bool(tuning::EVENTS_AT_GUARDS) => aimed,
                _ => now + self.delay(is_round),
            };
            word.events.push((now, letter));
            (at, entered) = (self.machine.react(&at, entered, now, letter).0, now);
        }
        word
    }

    fn delay(&mut self, is_round: bool) -> Time {
        let draws = if self.rng.random_bool(tuning::SHORT_DELAYS) { 3 } else { 1 };
        (0..draws).map(|_| self.bounds.draw_delay(is_round, self.rng)).min().unwrap_or(0)
    }

    /// A time at which a clock is on or next to a constant that the letter's guards compare it with.
    fn next_to_guard(&mut self, at: &Configuration, letter: Letter) -> Option<Time> {
        let (nodes, grid) = (self.machine.row(at.location, letter.index() as u16).nodes(), self.bounds.grid);
        let tests: Vec<&Node> = nodes.iter().filter(|node| matches!(node, Node::Test { .. })).collect();
        let &&Node::Test { clock, bound, .. } = tests.choose(self.rng)? else { return None };
        let (constant, step) = (grid.floor(bound + 1) * grid.unit, (grid.unit / 2).max(1));
        let offset = if grid.is_dense() { [-step, 0, 0, step] } else { [-step, 0, -step, 0] };
        Some(at.resets[usize::from(clock)] + constant + offset.choose(self.rng)?)
    }
}
