//! A hypothesis in the form that tests are planned on: times are whole ticks, and a transition's guard
//! gives the delays after which it can be taken.
//!
//! Plans only choose words. Whether a word passes is for the exact simulator to say.

use crate::automata::Interval;
use crate::automata::general::ceilings::Ceilings;
use crate::automata::general::{Automaton, Edge, Observe};
use crate::budget::{self, Memory};
use crate::time::Letter;

pub(super) type Ticks = u64;

/// The ticks in a unit: enough for a few dozen events to differ in their fractional parts.
pub(super) const UNIT: Ticks = 256;

/// The upper end of a span that has none.
pub(super) const UNBOUNDED: Ticks = Ticks::MAX / 4;

/// The most timeouts that one wait may take, and the most of them that may have an output.
pub(super) const MOST_TIMEOUTS: u32 = 100_000;
pub(super) const MOST_TIMED_OUTPUTS: u32 = 16_000;

/// The times from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    pub low: Ticks,
    pub high: Ticks,
}

impl Span {
    pub const ALL: Self = Self { low: 0, high: UNBOUNDED };

    pub fn point(time: Ticks) -> Self {
        Self { low: time, high: time }
    }

    pub fn contains(self, time: Ticks) -> bool {
        self.low <= time && time <= self.high
    }

    pub fn is_unbounded(self) -> bool {
        self.high > UNBOUNDED / 2
    }
}

/// Clocks, each with the values that it must have.
pub(super) type Bounds = Vec<(usize, Span)>;

pub(super) struct Transition {
    pub from: usize,
    pub letter: Option<Letter>,
    /// A timeout's guard begins with its clock and its constant.
    pub guard: Bounds,
    pub reset: Vec<usize>,
    /// Equal outputs have equal numbers, and 0 is none.
    pub output: u64,
    pub to: usize,
}

/// A location and the clocks' values. One more clock than the model's counts the time since the last
/// letter or timeout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Configuration {
    pub location: usize,
    pub clocks: Vec<Ticks>,
}

/// A delay, and then a letter or nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub delay: Ticks,
    pub letter: Option<Letter>,
}

/// What a step showed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    /// A hash of the outputs and their times, or the verdict.
    pub shown: u64,
    pub timeouts: u32,
}

pub(super) struct Machine {
    pub has_outputs: bool,
    /// The least difference between two delays: a tick, or a unit if delays are whole.
    pub resolution: Ticks,
    pub letters: usize,
    /// The number of the model's locations. As a location, it stands for having rejected for good.
    pub rejected: usize,
    /// The number of the model's clocks. As a clock, it is the time since the last letter or timeout.
    pub idle_clock: usize,
    pub transitions: Vec<Transition>,
    initial: usize,
    accepting: Vec<bool>,
    /// Where each location's transitions begin. They are sorted by letter, with the timeouts first.
    starts: Vec<usize>,
    ceilings: Ceilings,
    _memory: Memory,
}

impl Machine {
    pub fn of(model: &Automaton, whole_delays: bool) -> Self {
        assert!(model.counters().is_empty(), "these tests cannot be planned on a model with counters");
        let (resolution, locations) = (if whole_delays { UNIT } else { 1 }, model.locations().len());
        let _memory = Memory::of(model.edges().len() * (size_of::<Transition>() + 96) + locations * 64);
        let mut outputs: Vec<&str> = model.edges().iter().filter_map(|edge| edge.output.as_deref()).collect();
        outputs.sort_unstable();
        let transition = |edge: &Edge| {
            let timeout = edge.timeout().map(|(clock, at)| (clock, Span::point(Ticks::from(at) * UNIT)));
            let guard = edge.guard.iter().map(|&(clock, allowed)| (clock, span_of(allowed, resolution)));
            let number = |output: &str| 1 + outputs.partition_point(|&other| other < output) as u64;
            Transition {
                from: edge.from,
                letter: edge.letter(),
                guard: timeout.into_iter().chain(guard).collect(),
                reset: edge.reset.clone(),
                output: edge.output.as_deref().map_or(0, number),
                to: edge.to,
            }
        };
        let mut transitions: Vec<Transition> = model.edges().iter().map(transition).collect();
        transitions.retain(|transition| transition.guard.iter().all(|(_, span)| span.low <= span.high));
        transitions.sort_by_key(|transition| (transition.from, transition.letter));
        let start = |location: usize| transitions.partition_point(|transition| transition.from < location);
        Self {
            has_outputs: model.observe() == Observe::Outputs,
            resolution,
            letters: model.alphabet().names().len(),
            rejected: locations,
            idle_clock: model.clocks().len(),
            initial: model.initial(),
            accepting: model.locations().iter().map(|location| location.accepting).chain([false]).collect(),
            starts: (0..locations + 2).map(start).collect(),
            ceilings: Ceilings::of(model),
            transitions,
            _memory,
        }
    }

    pub fn locations(&self) -> usize {
        self.rejected
    }

    pub fn start(&self) -> Configuration {
        Configuration { location: self.initial, clocks: vec![0; self.idle_clock + 1] }
    }

    pub fn is_accepting(&self, location: usize) -> bool {
        self.accepting[location]
    }

    pub fn leaving(&self, location: usize) -> &[Transition] {
        &self.transitions[self.starts[location]..self.starts[location + 1]]
    }

    /// The transitions that leave a location on a letter or, without one, its timeouts.
    pub fn on(&self, location: usize, letter: Option<Letter>) -> &[Transition] {
        budget::spend(1);
        let all = self.leaving(location);
        let first = all.partition_point(|transition| transition.letter < letter);
        &all[first..all.partition_point(|transition| transition.letter <= letter)]
    }

    /// The clocks whose values matter in a location, each with the largest constant that it can meet.
    pub fn active_clocks(&self, location: usize) -> impl Iterator<Item = (usize, Ticks)> + '_ {
        self.ceilings
            .at(location)
            .iter()
            .enumerate()
            .filter_map(|(clock, ceiling)| Some((clock, Ticks::from((*ceiling)?) * UNIT)))
    }

    /// Whether two configurations differ only in what no guard will ever read.
    pub fn are_equivalent(&self, one: &Configuration, other: &Configuration) -> bool {
        let is_same = |(clock, ceiling): (usize, Ticks)| {
            one.clocks[clock] == other.clocks[clock] || one.clocks[clock].min(other.clocks[clock]) > ceiling
        };
        one.location == other.location && self.active_clocks(one.location).all(is_same)
    }

    /// The timeout that comes first if nothing happens, with the time until it does.
    pub fn next_timeout(&self, configuration: &Configuration) -> Option<(Ticks, &Transition)> {
        let timeouts =
            self.leaving(configuration.location).iter().take_while(|transition| transition.letter.is_none());
        let due =
            timeouts.filter_map(|timeout| Some((delays_into(&timeout.guard, configuration)?.low, timeout)));
        due.min_by_key(|&(wait, _)| wait)
    }

    /// The delays after which the bounds hold and the configuration is still in its location. A letter must
    /// come before the next timeout, while a wait may end on it.
    pub fn window(
        &self,
        configuration: &Configuration,
        bounds: &Bounds,
        letter: Option<Letter>,
    ) -> Option<Span> {
        let mut window = delays_into(bounds, configuration)?;
        if let Some((wait, _)) = self.next_timeout(configuration) {
            window.high =
                window.high.min(wait.checked_sub(if letter.is_some() { self.resolution } else { 0 })?);
        }
        (window.low <= window.high).then_some(window)
    }

    /// The transition that the letter takes if it comes at once.
    pub fn enabled(&self, configuration: &Configuration, letter: Letter) -> Option<&Transition> {
        let row = self.on(configuration.location, Some(letter));
        budget::spend(row.len() / 4);
        row.iter().find(|transition| {
            transition.guard.iter().all(|&(clock, span)| span.contains(configuration.clocks[clock]))
        })
    }

    /// Takes a step. None if it takes too many timeouts, and the configuration is then of no further use.
    pub fn take(&self, configuration: &mut Configuration, step: Step) -> Option<Effect> {
        let mut effect = Effect { shown: 0, timeouts: 0 };
        budget::spend(1 + self.idle_clock / 4);
        let (mut rest, mut outputs) = (step.delay, 0);
        while let Some((wait, timeout)) = self.next_timeout(configuration).filter(|&(wait, _)| wait <= rest) {
            effect.timeouts += 1;
            outputs += u32::from(timeout.output != 0);
            if effect.timeouts > MOST_TIMEOUTS || outputs > MOST_TIMED_OUTPUTS {
                return None;
            }
            rest -= wait;
            configuration.wait(wait);
            self.enter(configuration, timeout);
            if timeout.output != 0 {
                effect.shown = mix(mix(effect.shown, rest + 1), timeout.output);
            }
        }
        configuration.wait(rest);
        if let Some(letter) = step.letter {
            let taken = self.enabled(configuration, letter);
            match taken {
                Some(transition) => self.enter(configuration, transition),
                None if self.has_outputs => configuration.clocks[self.idle_clock] = 0,
                None => configuration.location = self.rejected,
            }
            effect.shown = match self.has_outputs {
                true => mix(effect.shown, taken.map_or(0, |transition| transition.output)),
                false => self.accepting[configuration.location].into(),
            };
        }
        Some(effect)
    }

    fn enter(&self, configuration: &mut Configuration, transition: &Transition) {
        configuration.location = transition.to;
        configuration.clocks[self.idle_clock] = 0;
        transition.reset.iter().for_each(|&clock| configuration.clocks[clock] = 0);
    }
}

impl Configuration {
    pub fn wait(&mut self, delay: Ticks) {
        self.clocks.iter_mut().for_each(|value| *value += delay);
    }
}

/// The delays after which the clocks lie within the bounds.
pub(super) fn delays_into(bounds: &Bounds, configuration: &Configuration) -> Option<Span> {
    budget::spend(1 + bounds.len() / 4);
    let mut delays = Span::ALL;
    for &(clock, span) in bounds {
        delays.low = delays.low.max(span.low.saturating_sub(configuration.clocks[clock]));
        delays.high = delays.high.min(span.high.checked_sub(configuration.clocks[clock])?);
    }
    (delays.low <= delays.high).then_some(delays)
}

fn span_of(allowed: Interval, resolution: Ticks) -> Span {
    let gap = |is_included: bool| if is_included { 0 } else { resolution };
    let (low, is_included) = allowed.low();
    let high =
        allowed.high().map_or(UNBOUNDED, |(high, is_included)| Ticks::from(high) * UNIT - gap(is_included));
    Span { low: Ticks::from(low) * UNIT + gap(is_included), high }
}

/// Mixing nothing into nothing gives nothing, so a silent step shows the same with and without a letter.
fn mix(hash: u64, value: u64) -> u64 {
    (hash.rotate_left(23) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
