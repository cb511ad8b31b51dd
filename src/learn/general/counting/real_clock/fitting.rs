//! Finding a machine that fits the answers so far, without asking anything.

use rand_chacha::ChaCha8Rng;

use super::evidence::Evidence;
use super::tests::RoundOfTests;
use crate::learn::general::Settings;
use crate::learn::general::counting::constants::{Constants, moments};
use crate::learn::general::counting::machine::Machine;
use crate::learn::general::counting::replay::first_mistake;
use crate::learn::general::counting::run::Run;
use crate::learn::general::counting::search::Search;
use crate::learn::general::counting::trace::{Time, Trace};

/// In steps of a run, of which there are some tens of millions in a second.
const FIRST_EFFORT: u64 = 3_000_000;
const MOST_EFFORT: u64 = 100_000_000;
const SAMPLES_ADDED_AT_ONCE: usize = 4;
const FRESH_STARTS: u32 = 6;
/// The constants of so many of the shortest runs are suggested, whether they contradict the machine or not.
const RUNS_FOR_CONSTANTS: usize = 24;

pub struct Fitter {
    search: Search,
    /// For each of the machine's times, how far the answers would let it move.
    slacks: Vec<Time>,
}

impl Fitter {
    pub fn new(evidence: &Evidence, clocks: usize, random: ChaCha8Rng) -> Self {
        let search = Search::new(evidence.traces.scope.letters, clocks, Constants::default(), random);
        Self { search, slacks: Vec::new() }
    }

    pub fn machine(&self) -> &Machine {
        &self.search.machine
    }

    pub fn tests(&mut self, evidence: &Evidence, settings: &Settings, random: ChaCha8Rng) -> RoundOfTests {
        let machine = self.machine().clone();
        let mut tests = RoundOfTests::new(&machine, Some(&mut self.search), evidence, settings, random);
        tests.spread_by(self.slacks.clone());
        tests
    }

    /// Says whether the machine now fits every credible answer. It tries harder after each failure.
    pub fn fit(&mut self, evidence: &mut Evidence, failures: u32) -> bool {
        let end = self.search.effort() + (MOST_EFFORT << failures.min(2));
        let (mut effort, mut is_simplified) = (FIRST_EFFORT, false);
        loop {
            let mut wrong = evidence.mistakes(self.machine());
            wrong.retain(|wrong| wrong.is_credible);
            if wrong.is_empty() && is_simplified {
                self.centre_times(evidence);
                return true;
            } else if self.search.effort() >= end && !wrong.is_empty() {
                return false;
            }
            wrong.truncate(SAMPLES_ADDED_AT_ONCE);
            wrong.iter().for_each(|wrong| evidence.take_as_sample(wrong));
            self.search.constants = self.constants(evidence, wrong.iter().map(|wrong| &wrong.trace));
            self.search.replace_traces(evidence.samples().cloned());
            is_simplified = wrong.is_empty();
            if is_simplified {
                self.search.simplify(FRESH_STARTS);
            } else if !self.search.fit(effort) {
                effort = (effort + effort / 2).min(MOST_EFFORT / 4);
            }
        }
    }

    /// What the machine has, what the timeouts show, and the times between the events that it is wrong about.
    fn constants<'a>(&self, evidence: &Evidence, wrong: impl Iterator<Item = &'a Trace>) -> Constants {
        const WEIGHT: u64 = 8;
        let mut constants = Constants::default();
        let mut shortest: Vec<&Trace> = evidence.samples().chain(evidence.known()).collect();
        shortest.sort_by_key(|trace| (trace.timeout_count() == 0, trace.size()));
        for trace in shortest.into_iter().take(RUNS_FOR_CONSTANTS).chain(evidence.samples()) {
            (0..trace.steps.len().min(6)).for_each(|at| constants.harvest(trace, at, 1));
        }
        self.machine().times().for_each(|time| constants.times.suggest([time], WEIGHT));
        let mut run = Run::of(self.machine());
        for trace in wrong {
            let Some(step) = first_mistake(&mut run, trace).map(|mistake| mistake.step) else { continue };
            (step..trace.steps.len()).for_each(|at| constants.harvest(trace, at, WEIGHT));
            let now: Time = trace.steps[..=step].iter().map(|step| step.burst.delay).sum();
            // The event may have come just in time for a silent timer, or just too late.
            let ages = moments(trace, step).into_iter().flat_map(|moment| [now - moment, now - moment + 1]);
            constants.times.suggest(ages, WEIGHT);
        }
        constants
    }

    /// Moves each time to the middle of the range in which it changes no answer, so that tests narrow it fastest.
    fn centre_times(&mut self, evidence: &Evidence) {
        let machine = &mut self.search.machine;
        let mut run = Run::of(machine);
        let known = evidence.samples().chain(evidence.known());
        let right: Vec<&Trace> = known.filter(|trace| first_mistake(&mut run, trace).is_none()).collect();
        self.slacks.clear();
        for at in 0..machine.times().count() {
            let own = *machine.time_mut(at);
            let mut fits = |time| {
                *machine.time_mut(at) = time;
                let mut run = Run::of(machine);
                right.iter().all(|trace| first_mistake(&mut run, trace).is_none())
            };
            let [low, high] = [0, own.max(evidence.traces.scope.duration) + 1].map(|mut beyond| {
                let mut last = own;
                while last.abs_diff(beyond) > 1 {
                    let middle = last.midpoint(beyond);
                    *if fits(middle) { &mut last } else { &mut beyond } = middle;
                }
                last
            });
            let middle = Some(low.midpoint(high)).filter(|&middle| fits(middle));
            *machine.time_mut(at) = middle.unwrap_or(own);
            self.slacks.push((high - low).div_ceil(2));
        }
    }
}
