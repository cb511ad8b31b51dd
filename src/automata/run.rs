//! Running a model on a word, in dense time.

use super::window::Window;
use super::{Model, TooLarge};
use crate::time::{Delay, Event};

/// The most clock values that the configurations of all steps of one run may add up to.
const MAX_CLOCK_VALUES: usize = 1_000_000;
const MAX_GUARDS_TRIED: usize = 50_000_000;

#[derive(Default)]
struct Work {
    clock_values: usize,
    guards_tried: usize,
}

/// A location together with the value of each clock and counter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Configuration {
    /// The location's position in the model.
    pub state: usize,
    /// The clocks' values, in the model's order.
    pub clocks: Vec<Delay>,
    /// The counters' values, in the model's order.
    pub counters: Vec<u32>,
    /// One for each counter with a window. They are large, so a trace leaves them out.
    pub(crate) windows: Vec<Window>,
}

impl Configuration {
    pub(super) fn without_counters(state: usize, clocks: Vec<Delay>) -> Self {
        Self { state, clocks, counters: Vec::new(), windows: Vec::new() }
    }
}

/// Where a model can be after one event.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunStep {
    /// The positions of the transitions that were enabled.
    pub transitions: Vec<usize>,
    /// At most one in a deterministic model; none once the word is rejected for good.
    pub configurations: Vec<Configuration>,
    /// Whether the word up to here is accepted.
    pub accepting: bool,
}

impl Model {
    /// Every run on the word, event by event.
    pub fn run(&self, word: &[Event]) -> Result<Vec<RunStep>, TooLarge> {
        let start = [Configuration::without_counters(self.initial(), vec![Delay::ZERO; self.clocks().len()])];
        let mut steps: Vec<RunStep> = Vec::with_capacity(word.len());
        let mut work = Work::default();
        for event in word {
            let before = steps.last().map_or(&start[..], |step| &step.configurations);
            let step = self.read(before, event, &mut work)?;
            steps.push(step);
        }
        Ok(steps)
    }

    /// The verdict after each event.
    pub fn verdicts(&self, word: &[Event]) -> Result<Vec<bool>, TooLarge> {
        Ok(self.run(word)?.iter().map(|step| step.accepting).collect())
    }

    /// Whether the model accepts the word. Fails only where nondeterminism makes a run too wide.
    pub fn accepts(&self, word: &[Event]) -> Result<bool, TooLarge> {
        let at_start = self.states()[self.initial()].accepting;
        Ok(self.run(word)?.last().map_or(at_start, |step| step.accepting))
    }

    fn read(&self, before: &[Configuration], event: &Event, work: &mut Work) -> Result<RunStep, TooLarge> {
        let (mut transitions, mut configurations) = (Vec::new(), Vec::new());
        for from in before {
            let later: Vec<Delay> = from.clocks.iter().map(|value| value + &event.delay).collect();
            for &at in self.leaving(from.state, event.letter) {
                let transition = &self.transitions()[at];
                work.guards_tried += transition.guard.len();
                TooLarge::check(work.guards_tried, MAX_GUARDS_TRIED, "guards tried in one run")?;
                if !transition.guard.iter().all(|(clock, allowed)| allowed.contains(&later[*clock])) {
                    continue;
                }
                work.clock_values += later.len().max(1);
                TooLarge::check(work.clock_values, MAX_CLOCK_VALUES, "clock values in one run")?;
                let mut clocks = later.clone();
                for &clock in &transition.reset {
                    clocks[clock] = Delay::ZERO;
                }
                transitions.push(at);
                configurations.push(Configuration::without_counters(transition.to, clocks));
            }
        }
        transitions.sort_unstable();
        transitions.dedup();
        configurations.sort_unstable();
        configurations.dedup();
        let accepting = configurations.iter().any(|at| self.states()[at.state].accepting);
        Ok(RunStep { transitions, configurations, accepting })
    }
}
