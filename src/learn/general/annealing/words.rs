//! The words that annealing is given: random ones, and ones near a given word.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::bounds::Bounds;
use super::decision_tree::Node;
use super::machine::{Configuration, Machine};
use super::novelty::Novelty;
use super::score::Score;
use super::search::Search;
use super::tuning;
use crate::learn::general::observations::{NEVER, Output, System, Time, Word};
use crate::time::Letter;

pub(super) struct Words<'a> {
    pub rng: &'a mut ChaCha8Rng,
    pub bounds: &'a Bounds,
    /// Events are aimed at its guards and at its rare edges.
    pub machine: &'a Machine,
    pub score: &'a Score,
    novelty: Novelty<'a>,
}

impl<'a> Words<'a> {
    pub fn new(Search { machine, score, rng, bounds, .. }: &'a mut Search) -> Self {
        Self { novelty: Novelty::new(machine, score, bounds), rng, bounds, machine, score }
    }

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

    /// Where the machine is after each event of a word.
    fn route(&self, word: &Word) -> Vec<Configuration> {
        let step = |(at, since): &mut (Configuration, Time), &(time, letter): &(Time, Letter)| {
            (*at, *since) = (self.machine.react(at, *since, time, letter).0, time);
            Some(*at)
        };
        word.events.iter().scan((Configuration::START, 0), step).collect()
    }

    /// The word with some of its delays changed. If possible, it still passes the same two locations before its
    /// last event.
    pub fn retimed(&mut self, word: &Word) -> Word {
        let approach = |route: Vec<Configuration>| -> Vec<u8> {
            route.iter().rev().skip(1).take(2).map(|at| at.location).collect()
        };
        let wanted = approach(self.route(word));
        for _ in 1..tuning::RETIMING.1 {
            let shifted = self.shifted(word);
            if approach(self.route(&shifted)) == wanted {
                return shifted;
            }
        }
        self.shifted(word)
    }

    fn shifted(&mut self, word: &Word) -> Word {
        let (mut times, mut shift) = (word.times(), 0);
        let (changes, inputs) = (f64::from(self.rng.random_range(0..tuning::RETIMING.0)), times.len() as f64);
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

    /// The word with up to so many more events, each of which is the most novel of some random ones.
    pub fn extended(&mut self, mut word: Word, events: usize) -> Word {
        let mut at = self.route(&word).pop().unwrap_or(Configuration::START);
        let (mut entered, mut previous) = (word.events.last().map_or(0, |event| event.0), None);
        // Only round delays make a clock show a constant exactly, which tells `x < c` from `x ≤ c`.
        let (is_round, mut now) =
            (self.rng.random_bool(tuning::ROUND_WORDS), word.end.take().unwrap_or(entered));
        // Rate limiters and counters show nothing unless several events come close together.
        let bursts = if self.rng.random_bool(tuning::BURSTY_WORDS) { tuning::EVENTS_IN_BURSTS } else { 0.0 };
        // A machine that has been fitted to nothing is no guide.
        let is_guided = !self.score.samples.is_empty();
        for _ in 0..events {
            let draw = |_| {
                let letter = Letter::at(self.rng.random_range(0..self.machine.letters()));
                let aimed = self
                    .next_to_guard(&at, letter)
                    .filter(|&time| time >= now && self.rng.random_bool(tuning::EVENTS_AT_GUARDS));
                let time = match self.rng.random_bool(bursts) {
                    true => now + if is_round { 0 } else { self.bounds.grid.nudge(word.events.len()) },
                    false => aimed.unwrap_or_else(|| self.later(&at, entered, now, is_round)),
                };
                let waited = self.machine.after_delay(&at, entered, time).0;
                let passage = self.novelty.passage(&waited, letter.index() as u16, time, previous);
                (self.novelty.of(&passage), passage, time, letter)
            };
            let draws = (0..if is_guided { tuning::DRAWS_AN_EVENT } else { 1 }).map(draw);
            let Some((_, passage, time, letter)) = draws.max_by(|one, other| one.0.total_cmp(&other.0))
            else {
                break;
            };
            self.novelty.count(&passage);
            word.events.push((time, letter));
            at = self.machine.react(&at, entered, time, letter).0;
            (entered, now, previous) = (time, time, Some(passage));
            if is_guided && self.rng.random::<f64>() * self.novelty.commonness(&passage) > tuning::COMMON_EDGE
            {
                break;
            }
        }
        word
    }

    /// A random later time. Where a timer runs, it is sometimes several delays away, and next to a timeout.
    fn later(&mut self, at: &Configuration, entered: Time, now: Time, is_round: bool) -> Time {
        let draws = if self.rng.random_bool(tuning::SHORT_DELAYS) { 3 } else { 1 };
        let delay = (0..draws).map(|_| self.bounds.draw_delay(is_round, self.rng)).min().unwrap_or(0);
        let due = self.machine.wait(at, entered, now + delay * self.rng.random_range(0..3)).due;
        let near = due - self.rng.random_range(0..2) * (self.bounds.grid.unit / 2).max(1);
        if due < NEVER && near >= now && self.rng.random_bool(tuning::EVENTS_AT_TIMEOUTS) {
            near
        } else {
            now + delay
        }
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
