//! Several automata partway through one word.

use crate::automata::general::run::Run;
use crate::automata::general::{AutomatonError, Simulator};
use crate::time::{Delay, Input, InputWord, Letter, MAX_INPUTS, Reaction};

/// Is shown each input with each automaton's reaction to it, and says whether the goal is met. A walk that is
/// copied copies its watcher, so that may keep a score.
pub(crate) trait Watcher: FnMut(&Input, &[Reaction]) -> bool + Clone {}

impl<F: FnMut(&Input, &[Reaction]) -> bool + Clone> Watcher for F {}

/// Equal inputs in a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Burst {
    pub delay: u64,
    pub letter: Option<Letter>,
    pub count: usize,
}

impl Burst {
    fn input(self) -> Input {
        Input { delay: Delay::whole(self.delay), letter: self.letter }
    }
}

pub(crate) fn word_of(bursts: &[Burst]) -> InputWord {
    bursts.iter().flat_map(|burst| std::iter::repeat_n(burst.input(), burst.count)).collect()
}

/// Why a walk cannot go on.
pub(super) enum End {
    Goal,
    /// The word has passed a limit on words or on runs.
    TooLong,
    Failed(AutomatonError),
}

#[derive(Clone)]
pub(super) struct Walk<'a, W> {
    pub runs: Vec<Run<'a>>,
    pub bursts: Vec<Burst>,
    pub events: usize,
    /// The edges and constants that were looked at to choose its inputs.
    pub planning: usize,
    watcher: W,
    /// Those of the last input.
    reactions: Vec<Reaction>,
}

impl<'a, W: Watcher> Walk<'a, W> {
    pub fn new(simulators: &'a [Simulator<'a>], watcher: W) -> Self {
        let runs = simulators.iter().map(Simulator::begin).collect();
        Self { runs, bursts: Vec::new(), events: 0, planning: 0, watcher, reactions: Vec::new() }
    }

    /// Runs a burst, up to the input at which the walk ends.
    pub fn send(&mut self, burst: Burst) -> Result<(), End> {
        if burst.delay > Delay::MAX_UNITS {
            return Err(End::TooLong);
        }
        let input = burst.input();
        for _ in 0..burst.count {
            if self.events == MAX_INPUTS {
                return Err(End::TooLong);
            }
            self.events += 1;
            match self.bursts.last_mut() {
                Some(last) if (last.delay, last.letter) == (burst.delay, burst.letter) => last.count += 1,
                _ => self.bursts.push(Burst { count: 1, ..burst }),
            }
            self.reactions.clear();
            for run in &mut self.runs {
                let step = run.step(&input).map_err(|error| match error {
                    AutomatonError::TooLarge(_) => End::TooLong,
                    error => End::Failed(error),
                })?;
                self.reactions.push(step.reaction);
            }
            if (self.watcher)(&input, &self.reactions) {
                return Err(End::Goal);
            }
        }
        Ok(())
    }

    /// The work of choosing and running the word so far.
    pub fn cost(&self) -> usize {
        self.runs.iter().map(Run::cost).sum::<usize>() + 4 * self.events + self.planning
    }

    /// An estimate of the memory that it takes. It must not have ended.
    pub fn bytes(&self) -> usize {
        let windows = self.runs.iter().flat_map(|run| &run.configuration().windows);
        let outputs = self.reactions.iter().map(Reaction::bytes).sum::<usize>();
        1024 + outputs + size_of_val(&self.bursts[..]) + windows.map(|window| window.bytes()).sum::<usize>()
    }
}
