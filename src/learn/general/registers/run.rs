//! Running the hypothesis, and comparing it with a trace.

use std::ops::ControlFlow;

use super::edge::{EdgeId, Label, LocationId, MAX_REGISTERS, Source};
use super::hypothesis::Hypothesis;
use crate::budget::{self, Memory};
use crate::learn::general::observations::{NEVER, Output, Step, Time, Trace, Word};
use crate::time::Letter;

/// More silent timeouts than this in one delay, with no turn to skip, count as an endless loop.
const MOST_SILENT_TIMEOUTS: usize = 2000;
/// So do more than this at one instant.
const MOST_AT_ONCE: usize = 16;
const MOST_PREDICTED_TIMEOUTS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Configuration {
    pub location: LocationId,
    pub registers: [Time; MAX_REGISTERS],
    /// When the location was entered.
    pub entered: Time,
}

impl Configuration {
    pub const BEFORE_START: Self =
        Self { location: LocationId::UNKNOWN, registers: [0; MAX_REGISTERS], entered: 0 };

    pub fn after(&self, label: &Label, time: Time) -> Self {
        Self { location: label.target, registers: label.assign(&self.registers, time), entered: time }
    }
}

/// One edge being taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Firing {
    pub edge: EdgeId,
    pub time: Time,
    /// The trace's steps that have been passed before it.
    pub step: usize,
}

/// How a comparison with a trace ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// No difference showed before the trace ended or an unidentified edge was taken.
    Agrees,
    /// The last edge that was taken has another output than the system gave.
    WrongOutput,
    /// The last edge that was taken is a timeout that the system did not have.
    MissingTimeout,
    /// The system had a timeout after the last edge that was taken.
    UnexpectedTimeout,
}

/// The hypothesis, with one edge's label replaced on trial.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub hypothesis: &'a Hypothesis,
    trial: Option<(EdgeId, Label)>,
}

impl Hypothesis {
    pub fn runner(&self) -> Runner<'_> {
        Runner { hypothesis: self, trial: None }
    }

    pub fn trying(&self, edge: EdgeId, label: Label) -> Runner<'_> {
        Runner { hypothesis: self, trial: Some((edge, label)) }
    }

    /// The registers that a configuration's location has.
    pub fn held<'c>(&self, at: &'c Configuration) -> &'c [Time] {
        &at.registers[..self[at.location].registers]
    }
}

impl Runner<'_> {
    pub fn label(&self, edge: EdgeId) -> &Label {
        match &self.trial {
            Some((tried, label)) if *tried == edge => label,
            _ => &self.hypothesis[edge].label,
        }
    }

    pub fn output(&self, edge: EdgeId) -> Output {
        self.hypothesis.output(edge, self.label(edge))
    }

    pub fn edge_for(&self, at: &Configuration, letter: Letter, time: Time) -> EdgeId {
        let (row, held) = (&self.hypothesis[at.location].rows[letter.index()], self.hypothesis.held(at));
        // The guards of a row cover all ages, so the last needs no check.
        let (last, others) = (row[row.len() - 1], &row[..row.len() - 1]);
        others.iter().copied().find(|&edge| self.hypothesis[edge].guard.holds(held, time)).unwrap_or(last)
    }

    /// When a timeout is due, unless that moment had passed when its location was entered.
    pub fn deadline(&self, at: &Configuration, timeout: EdgeId) -> Option<Time> {
        let (register, age) = self.hypothesis[timeout].timer()?;
        Some(at.registers[register] + age).filter(|&due| due >= at.entered)
    }

    pub fn next_timeout(&self, at: &Configuration) -> Option<(Time, EdgeId)> {
        let timeouts = self.hypothesis[at.location].timeouts.iter();
        timeouts.filter_map(|&edge| Some((self.deadline(at, edge)?, edge))).min_by_key(|&(due, _)| due)
    }

    /// Follows a trace from the step at which `first` happens, and shows `visit` each edge together
    /// with the configuration before it. None if `visit` breaks off.
    pub fn follow(
        &self,
        trace: &Trace,
        mut at: Configuration,
        first: Firing,
        mut visit: impl FnMut(Firing, &Configuration) -> ControlFlow<()>,
    ) -> Option<Ending> {
        let (mut firing, mut silent) = (first, Vec::<(Firing, Configuration)>::new());
        loop {
            budget::spend(1);
            visit(firing, &at).continue_value()?;
            let (is_silent, label) = (self.hypothesis[firing.edge].is_silent(), self.label(firing.edge));
            let mut at_once = silent.iter().rev().take_while(|(earlier, _)| earlier.time == firing.time);
            if is_silent && silent.len() < MOST_SILENT_TIMEOUTS && at_once.nth(MOST_AT_ONCE).is_none() {
                silent.push((firing, at));
            } else {
                let is_its_step = |step: &&Step| {
                    !is_silent
                        && step.time == firing.time
                        && step.letter == self.hypothesis[firing.edge].letter()
                };
                let Some(step) = trace.steps.get(firing.step).filter(is_its_step) else {
                    return Some(Ending::MissingTimeout);
                };
                if step.output.contradicts(self.output(firing.edge)) {
                    return Some(Ending::WrongOutput);
                }
                silent.clear();
            }
            at = at.after(label, firing.time);
            let step = firing.step + usize::from(!is_silent);
            let next = trace.steps.get(step);
            let until = next.map(|step| step.time).or(trace.quiet);
            let Some(until) = until.filter(|_| at.location != LocationId::UNKNOWN) else {
                return Some(Ending::Agrees);
            };
            firing = match (self.next_timeout(&at).filter(|&(due, _)| due <= until), next) {
                (Some((due, edge)), _) => {
                    Firing { edge, time: self.after_whole_turns(&silent, &at, edge, due, until), step }
                }
                (None, None) => return Some(Ending::Agrees),
                (None, Some(next)) => match next.letter {
                    Some(letter) => Firing { edge: self.edge_for(&at, letter, until), time: until, step },
                    None => return Some(Ending::UnexpectedTimeout),
                },
            };
        }
    }

    /// If a silent timeout has just been through a whole cycle, the last time up to `until` at which
    /// the cycle brings it round again; else `due`. The turns between change nothing.
    fn after_whole_turns(
        &self,
        silent: &[(Firing, Configuration)],
        at: &Configuration,
        edge: EdgeId,
        due: Time,
        until: Time,
    ) -> Time {
        let Some(start) = silent.iter().rposition(|(firing, _)| firing.edge == edge) else { return due };
        let (first, label) = (silent[start].0, self.label(edge));
        let (period, before) = (due - first.time, &silent[start].1);
        let is_steady =
            |source: &Source| source.register().is_none_or(|r| before.registers[r] == at.registers[r]);
        if period == 0 || !label.sources.iter().all(is_steady) {
            return due;
        }
        // Timers on registers that the cycle does not restart still have to fire on time.
        let others = silent[start..].iter().flat_map(|(_, stay)| {
            let is_old = |&&timeout: &&EdgeId| {
                self.hypothesis[timeout].timer().is_some_and(|(register, _)| {
                    let held = stay.registers[register];
                    self.hypothesis.held(at).contains(&held) && self.hypothesis.held(before).contains(&held)
                })
            };
            self.hypothesis[stay.location]
                .timeouts
                .iter()
                .filter(is_old)
                .filter_map(|&old| self.deadline(stay, old))
        });
        let limit = until.min(others.min().unwrap_or(NEVER) - 1);
        due + (limit - due).max(0) / period * period
    }

    pub fn follow_from_start(
        &self,
        trace: &Trace,
        visit: impl FnMut(Firing, &Configuration) -> ControlFlow<()>,
    ) -> Option<Ending> {
        self.follow(
            trace,
            Configuration::BEFORE_START,
            Firing { edge: EdgeId::START, time: 0, step: 0 },
            visit,
        )
    }

    pub fn agrees(&self, trace: &Trace) -> bool {
        self.follow_from_start(trace, |_, _| ControlFlow::Continue(())) == Some(Ending::Agrees)
    }

    pub fn run(&self, trace: &Trace) -> Run {
        let (mut moves, mut inputs, mut memory) = (Vec::<Move>::new(), 0, Memory::default());
        let ending = self.follow_from_start(trace, |Firing { edge, time, step }, before| {
            let origins = moves.last().map_or([0; MAX_REGISTERS], |last| last.origins);
            inputs += usize::from(self.hypothesis[edge].letter().is_some());
            let root =
                self.hypothesis[edge].timer().map_or(inputs, |(register, _)| moves[origins[register]].root);
            if moves.len() % 1024 == 1023 {
                // Callers keep a few runs at a time.
                memory.set(4 * moves.len() * size_of::<Move>());
            }
            moves.push(Move {
                edge,
                time,
                steps: step + usize::from(!self.hypothesis[edge].is_silent()),
                inputs,
                root,
                reached: before.after(self.label(edge), time),
                origins: self.label(edge).assign(&origins, moves.len()),
            });
            ControlFlow::Continue(())
        });
        Run { moves, ending: ending.unwrap_or(Ending::Agrees) }
    }

    /// Whether a trace now runs otherwise than it did.
    pub fn has_changed(&self, trace: &Trace, before: &Run) -> bool {
        let run = self.run(trace);
        let differ = |(one, other): (&Move, &Move)| {
            one.origins != other.origins || one.reached.location != other.reached.location
        };
        !same_edges(&run.moves, &before.moves) || run.moves.iter().zip(&before.moves).any(differ)
    }

    /// A trace up to its first difference from the hypothesis, and its run. None if they agree.
    pub fn first_difference(&self, trace: &Trace) -> Option<(Trace, Run)> {
        let run = self.run(trace);
        let last = run.moves[run.moves.len() - 1];
        let trace = match run.ending {
            Ending::Agrees => return None,
            Ending::WrongOutput => trace.prefix(last.steps),
            Ending::UnexpectedTimeout => trace.prefix(last.steps + 1),
            Ending::MissingTimeout => trace
                .quiet_prefix(last.steps - usize::from(!self.hypothesis[last.edge].is_silent()), last.time),
        };
        Some((trace, run))
    }

    /// What the hypothesis expects of a word. None if that has many timeouts.
    pub fn predict(&self, word: &Word) -> Option<(Trace, Run)> {
        let step = |time, letter| Step { time, letter, output: Output::UNKNOWN };
        let events = word.events.iter().map(|&(time, letter)| step(time, Some(letter)));
        let mut trace = Trace { steps: [step(0, None)].into_iter().chain(events).collect(), quiet: word.end };
        for _ in 0..MOST_PREDICTED_TIMEOUTS {
            let run = self.run(&trace);
            let last = run.moves.last().filter(|_| run.ending == Ending::MissingTimeout);
            let Some(last) = last else { return Some((trace, run)) };
            trace.steps.insert(
                last.steps - usize::from(!self.hypothesis[last.edge].is_silent()),
                step(last.time, None),
            );
        }
        None
    }
}

/// An edge in a run, with all that is needed to give the run other times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub edge: EdgeId,
    pub time: Time,
    /// The trace's steps up to and including this move.
    pub steps: usize,
    /// The events up to and including this move.
    pub inputs: usize,
    /// The input that fixes this move's time: its own, or the one that started a chain of timeouts.
    pub root: usize,
    pub reached: Configuration,
    /// For each register, the position of the move whose time it holds.
    pub origins: [usize; MAX_REGISTERS],
}

pub(crate) struct Run {
    /// The first is the start edge.
    pub moves: Vec<Move>,
    pub ending: Ending,
}

/// The move that led into the loop of timeouts which the input `root` started, or else that input's own.
pub(crate) fn loop_entry(moves: &[Move], root: usize) -> Option<usize> {
    let chain: Vec<usize> = (0..moves.len()).filter(|&position| moves[position].root == root).collect();
    let recurs = |at: &usize| {
        budget::spend(chain.len() / 8);
        chain[at + 1..].iter().any(|&later| moves[later].edge == moves[chain[*at]].edge)
    };
    (1..chain.len()).find(recurs).map(|first_turn| chain[first_turn - 1]).or(chain.first().copied())
}

pub(crate) fn same_edges(one: &[Move], other: &[Move]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one.edge == other.edge)
}

impl Hypothesis {
    /// The part of a trace that ends with this move.
    pub fn until(&self, trace: &Trace, last: &Move) -> Trace {
        if self[last.edge].is_silent() {
            trace.quiet_prefix(last.steps, last.time)
        } else {
            trace.prefix(last.steps)
        }
    }
}

/// The position of the last move before a step, if the run gets that far.
pub(crate) fn move_before(run: &Run, step: usize) -> Option<usize> {
    let position = run.moves.iter().rposition(|earlier| earlier.steps <= step)?;
    let has_failed =
        position + 1 == run.moves.len() && matches!(run.ending, Ending::WrongOutput | Ending::MissingTimeout);
    let before = &run.moves[position];
    (before.steps == step && !has_failed && before.reached.location != LocationId::UNKNOWN)
        .then_some(position)
}
