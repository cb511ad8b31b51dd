//! Words and what the system did on them, with absolute times.

use super::grid::{Grid, Time};
use crate::time::Letter;

/// An output or a verdict, by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Output(pub u32);

impl Output {
    /// No output.
    pub const NONE: Self = Self(0);
    pub const REJECT: Self = Self(0);
    pub const ACCEPT: Self = Self(1);
    /// A verdict that the system did not report, or an output that is not known yet.
    pub const UNKNOWN: Self = Self(u32::MAX);

    pub fn contradicts(self, other: Self) -> bool {
        self != other && self != Self::UNKNOWN && other != Self::UNKNOWN
    }
}

/// What to run. Its *inputs* are numbered from 1, and input 0 is the start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Word {
    pub events: Vec<(Time, Letter)>,
    /// Until when to watch for timeouts after the last event.
    pub end: Option<Time>,
}

impl Word {
    /// The time of the start, of each event and of the end, if there is one.
    pub fn times(&self) -> Vec<Time> {
        [0].into_iter().chain(self.events.iter().map(|event| event.0)).chain(self.end).collect()
    }

    /// The same letters at other times, given as by [`Word::times`] but counted from any origin.
    pub fn at(&self, times: &[Time]) -> Self {
        let events = self.events.iter().zip(&times[1..]).map(|(event, time)| (time - times[0], event.1));
        Self { events: events.collect(), end: self.end.map(|_| times[self.events.len() + 1] - times[0]) }
    }

    pub fn last_time(&self) -> Time {
        self.events.last().map_or(0, |event| event.0)
    }

    /// Whether no timed automaton can tell the two timings of one sequence of letters apart.
    pub fn is_equivalent(&self, other: &Self, grid: Grid) -> bool {
        let spread = |word: &Self| {
            let times = word.times();
            times.iter().copied().map(grid.spreading(times.iter().copied())).collect::<Vec<_>>()
        };
        spread(self) == spread(other)
    }
}

/// The start, an event or a timeout. Only an event has a letter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub time: Time,
    pub letter: Option<Letter>,
    pub output: Output,
}

/// What the system did. The first step is the start, which carries the verdict on the empty word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    pub steps: Vec<Step>,
    /// If it is no earlier than the last step: no further timeout came up to and including this time.
    pub quiet: Option<Time>,
}

impl Trace {
    pub fn last(&self) -> Step {
        self.steps[self.steps.len() - 1]
    }

    /// The word that brings this trace about.
    pub fn word(&self) -> Word {
        let events = self.steps.iter().filter_map(|step| Some((step.time, step.letter?))).collect();
        let last_timeout = Some(self.last()).filter(|step| step.letter.is_none() && self.steps.len() > 1);
        Word { events, end: self.quiet.or(last_timeout.map(|step| step.time)) }
    }

    /// The first steps.
    pub fn prefix(&self, steps: usize) -> Self {
        Self { steps: self.steps[..steps].to_vec(), quiet: None }
    }

    /// The first steps, and then nothing until this time.
    pub fn quiet_prefix(&self, steps: usize, until: Time) -> Self {
        Self { quiet: Some(until), ..self.prefix(steps) }
    }

    /// An equivalent trace with room between its fractional parts.
    pub fn spread(mut self, grid: Grid) -> Self {
        let spread = grid.spreading(self.word().times().into_iter());
        self.steps.iter_mut().for_each(|step| step.time = spread(step.time));
        self.quiet = self.quiet.map(spread);
        self
    }
}

/// A trace's position among all that were seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TraceId(pub u32);

impl TraceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
