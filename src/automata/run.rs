//! Running a model on a word, in dense time.

use super::{Model, TooLarge};
use crate::time::{Delay, Event};

/// The most configurations that all steps of one run may add up to.
const MAX_RUN_WORK: usize = 1_000_000;

/// A state together with the value of each clock.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Configuration {
    /// The state's position in the model.
    pub state: usize,
    /// The clocks' values, in the model's order.
    pub clocks: Vec<Delay>,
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
        let start = [Configuration { state: self.initial(), clocks: vec![Delay::ZERO; self.clocks().len()] }];
        let mut steps: Vec<RunStep> = Vec::with_capacity(word.len());
        let mut work = 0;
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

    fn read(&self, before: &[Configuration], event: &Event, work: &mut usize) -> Result<RunStep, TooLarge> {
        let (mut transitions, mut configurations) = (Vec::new(), Vec::new());
        for from in before {
            let later: Vec<Delay> = from.clocks.iter().map(|value| value + &event.delay).collect();
            for &at in self.leaving(from.state, event.letter) {
                let transition = &self.transitions()[at];
                if !transition.guard.iter().all(|(clock, allowed)| allowed.contains(&later[*clock])) {
                    continue;
                }
                *work += 1;
                TooLarge::check(*work, MAX_RUN_WORK, "configurations in one run")?;
                let mut clocks = later.clone();
                for &clock in &transition.reset {
                    clocks[clock] = Delay::ZERO;
                }
                transitions.push(at);
                configurations.push(Configuration { state: transition.to, clocks });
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
