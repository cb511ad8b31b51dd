//! Silent timeouts.
//!
//! A system that changes by itself with a period, such as a fixed window or a token bucket, shows boundaries
//! at ever larger distances from one event. Guards alone would never cover them all. So before a boundary
//! becomes a guard, a silent timeout at a constant that is known already is tried in each location on the
//! way to it. One that predicts the new boundary, and spoils no other trace, is added in place of the guard.

use crate::learn::general::observations::{Grid, Halt, Output, System, Time, Trace, Word};
use crate::learn::general::refining::analysis::crossing::Boundary;
use crate::learn::general::refining::identification::candidates::{Ranker, Statistics};
use crate::learn::general::refining::knowledge::{Constants, Knowledge, Route, TrackedHypothesis};
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::run::{Ending, move_before};
use crate::learn::general::registers::{Edge, EdgeId, Hypothesis, Label, LocationId, Trigger};

/// The most timeouts that are tried for one boundary.
const MOST_TRIALS: usize = 16;

/// A boundary more periods than this after an event is taken for a timer of its own, unless the event
/// is known to set the phase.
const MOST_COUNTED_TURNS: Time = 4;

/// A location, one of its registers, and the age at which that would time out.
type Timer = (LocationId, usize, Time);

/// How many periods in a row a boundary must come again.
const RECURRENCES: Time = 3;

/// Whether a boundary is there again in each of the next periods, but not a unit earlier in the one after them.
///
/// One word shows it. The boundary's letter comes once in the middle of each period, then repeatedly just before
/// the moment in question, and once on it.
fn recurs(boundary: &Boundary, period: Time, system: &mut System) -> Result<bool, Halt> {
    let (grid, later) = (system.grid(), boundary.later_side().word());
    if !system.has_outputs() || grid.fraction(period) != 0 || period < 2 * grid.unit {
        return Ok(false);
    }
    let (first, letter) = (later.times()[boundary.reader], later.events[boundary.reader - 1].1);
    let (mut events, mut ends) = (later.events[..boundary.reader - 1].to_vec(), Vec::new());
    for turn in 1..=RECURRENCES + 1 {
        let moment = first + turn * period - if turn > RECURRENCES { grid.unit } else { 0 };
        events.push(((moment - period / 2 - grid.nudge(0)).max(first + (turn - 1) * period), letter));
        events.extend(vec![(moment - 1, letter); later.events.len() + 3]);
        events.push((moment, letter));
        ends.push(events.len());
    }
    let word = Word { events, end: None };
    if !system.has_room_for(&word) {
        return Ok(false);
    }
    let trace = system.ask(&word)?;
    let outputs: Vec<Output> =
        trace.steps.iter().filter(|step| step.letter.is_some()).map(|step| step.output).collect();
    let changes_at = |&end: &usize| {
        outputs[..end]
            .last_chunk()
            .is_some_and(|[one, two, three, last]| one == two && two == three && last != three)
    };
    Ok(ends.iter().map(changes_at).eq((1..=RECURRENCES + 1).map(|turn| turn <= RECURRENCES)))
}

/// Whether a boundary is still there when many periods pass before a silent timeout's sample ends, as its
/// label predicts. No automaton without a period has a boundary so far beyond its constants.
fn predicts_far(
    hypothesis: &Hypothesis,
    constants: &Constants,
    boundary: &Boundary,
    edge: EdgeId,
    label: Label,
    system: &mut System,
) -> Result<bool, Halt> {
    let (Some(sample), Some((_, age))) = (&hypothesis[edge].sample, hypothesis[edge].timer()) else {
        return Ok(false);
    };
    let largest = constants.known().last().unwrap_or(&0) * system.grid().unit;
    let first = sample.word().events.len();
    let delay =
        |side: &Trace| side.word().times().get(first..first + 2).map_or(0, |times| times[1] - times[0]);
    let spare = system.longest_wait() - boundary.sides.iter().map(delay).max().unwrap_or(0);
    let wait = (8 + 8 * largest / age).min(spare / age) * age;
    if wait <= 0 {
        return Ok(false);
    }
    let words = boundary.sides.each_ref().map(|side| {
        let mut word = side.word();
        word.events[first..].iter_mut().for_each(|event| event.0 += wait);
        Word { end: word.end.map(|end| end + wait), ..word }
    });
    let runner = hypothesis.trying(edge, label);
    let last_output =
        |word| runner.predict(word).and_then(|(_, run)| Some(runner.output(run.moves.last()?.edge)));
    if last_output(&words[0]) == last_output(&words[1]) {
        return Ok(false);
    }
    Ok(runner.agrees(&system.ask(&words[0])?) && runner.agrees(&system.ask(&words[1])?))
}

/// The silent timeouts that have been found. Once the period is known, only a divisor replaces it. No
/// timeout that has been retracted is added again.
#[derive(Default)]
pub(crate) struct Periods {
    /// The period of the system's silent timeouts, once it has shown one.
    period: Option<Time>,
    /// The hypothesis as it was before the first boundary that the period does not explain. If that is due to a
    /// second period, this is a better start for annealing than the guards that have come since.
    purely_periodic: Option<Hypothesis>,
    retracted: Vec<Timer>,
    is_replaced: bool,
}

impl Periods {
    pub fn period(&self) -> Option<Time> {
        self.period
    }

    pub fn purely_periodic(&self) -> Option<&Hypothesis> {
        self.purely_periodic.as_ref()
    }

    /// Takes note of a new boundary at this distance from its origin. The first of all is tried as a period, and so is
    /// any that divides the period.
    pub fn note(
        &mut self,
        boundary: &Boundary,
        distance: Time,
        knowledge: &Knowledge,
        system: &mut System,
    ) -> Result<(), Halt> {
        let is_divisor = self.period.is_some_and(|period| distance < period && period % distance == 0);
        if (knowledge.constants.known().is_empty() || is_divisor) && recurs(boundary, distance, system)? {
            (self.period, self.is_replaced) = (Some(distance), is_divisor);
        }
        if self.period.is_some_and(|period| distance % period != 0) && self.purely_periodic.is_none() {
            self.purely_periodic = Some(Hypothesis::clone(&knowledge.hypothesis));
        }
        Ok(())
    }

    /// If the hypothesis's timeouts have a multiple of the period, the state to build it again from.
    pub fn replacement(&self) -> Option<Self> {
        self.is_replaced.then(|| Self { period: self.period, ..Self::default() })
    }

    /// False if no silent timeout explains the boundary.
    pub fn add_silent_timeout(
        &mut self,
        boundary: &Boundary,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let Knowledge { hypothesis, constants, agenda, .. } = knowledge;
        let is_unlikely = self.period.is_none() && constants.known().len() > tuning::CONSTANTS_WITHOUT_PERIOD;
        // A timeout comes before an event at the same instant, so it can only explain `x < c` against `x ≥ c`.
        if system.grid().fraction(boundary.bound + 1) != 0 || is_unlikely {
            return Ok(false);
        }
        for (timer @ (location, register, age), sample) in
            self.timers_on_the_way(boundary, hypothesis, system)
        {
            let entering = hypothesis.entering(location).into_iter();
            let mut passing: Vec<_> =
                entering.flat_map(|edge| hypothesis.evidence().visitors(edge)).copied().collect();
            passing.retain(|id| hypothesis.runner().agrees(&system.traces()[id.index()]));
            let added = hypothesis.try_timeout(silent_timeout(timer, sample), |hypothesis, edge| {
                let fits = |label: &Label| {
                    let runner = hypothesis.trying(edge, *label);
                    let predicts = |side: &Trace| {
                        let run = runner.run(side);
                        run.ending == Ending::Agrees
                            && run.moves.iter().all(|step| step.reached.location != LocationId::UNKNOWN)
                    };
                    boundary.sides.iter().all(predicts)
                        && passing.iter().all(|id| runner.agrees(&system.traces()[id.index()]))
                };
                let statistics = Statistics::of(hypothesis);
                let ranking = Route::of_sample(edge, hypothesis)
                    .map(|route| Ranker::new(hypothesis, &statistics, system).rank(&route, fits));
                let Some(label) = ranking.and_then(|ranking| Some(ranking.candidates.first()?.label)) else {
                    return Ok(None);
                };
                let is_periodic = self.period == Some(age)
                    || predicts_far(hypothesis, constants, boundary, edge, label, system)?;
                Ok(is_periodic.then_some(label))
            })?;
            if let Some(edge) = added {
                tracing::debug!(?location, register, age, "added a silent timeout");
                agenda.question_first(edge);
                self.period = self.period.or(Some(age));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The timers that would fire between a boundary's two inputs, each with the trace up to there.
    fn timers_on_the_way(
        &self,
        boundary: &Boundary,
        hypothesis: &Hypothesis,
        system: &System,
    ) -> Vec<(Timer, Trace)> {
        let later = boundary.later_side();
        let (run, end) = (hypothesis.runner().run(later), later.word().times()[boundary.reader]);
        let Some(before) = boundary.reader_step(later).and_then(|reader| move_before(&run, reader)) else {
            return Vec::new();
        };
        let edges = || hypothesis.edges().map(|edge| &hypothesis[edge]);
        let periods: Vec<Time> =
            edges().filter(|edge| edge.is_silent()).filter_map(|edge| Some(edge.timer()?.1)).collect();
        let mut ages: Vec<Time> =
            edges().flat_map(|edge| edge.guard.0.map(|range| range.0)).chain(periods.clone()).collect();
        ages.retain(|&age| age > 0 && system.grid().fraction(age) == 0);
        ages.sort_unstable();
        ages.dedup();
        let mut timers: Vec<(Timer, Trace)> = Vec::new();
        for (position, stay) in run.moves[..=before].iter().enumerate() {
            let left = if position < before { run.moves[position + 1].time } else { end };
            for (register, held) in hypothesis.held(&stay.reached).iter().enumerate() {
                // At the boundary itself a timeout says no more than a guard, unless its period is in use.
                let fires = |age: &&Time| {
                    (stay.time + 1..=left).contains(&(held + *age))
                        && (held + *age < end || periods.contains(age))
                };
                for &age in ages
                    .iter()
                    .filter(fires)
                    .filter(|_| run.moves[stay.origins[register]].root == boundary.origin)
                {
                    let timer = (stay.reached.location, register, age);
                    if !self.retracted.contains(&timer) && timers.iter().all(|known| known.0 != timer) {
                        timers.push((timer, later.quiet_prefix(stay.steps, held + age)));
                    }
                }
            }
        }
        timers.sort_by_key(|((.., age), _)| (!periods.contains(age), *age));
        timers.truncate(MOST_TRIALS);
        timers
    }

    /// Whether a boundary at this distance from its origin is put down to the period. If there is none yet and the
    /// constants are the first multiples of the least, that becomes the period.
    pub fn explains(&mut self, distance: Time, is_in_phase: bool, knowledge: &Knowledge, grid: Grid) -> bool {
        let (hypothesis, known) = (&knowledge.hypothesis, knowledge.constants.known());
        // No timeout can stand for a guard of the form `x ≤ c`.
        let has_closed_bound = || {
            hypothesis
                .edges()
                .flat_map(|edge| hypothesis[edge].guard.0)
                .any(|(low, _)| grid.fraction(low) != 0)
        };
        if let Some(&least) = known.first()
            && least > 1
            // Small multiples are easily a coincidence.
            && known.len() >= if least < 5 { 6 } else { 3 }
            && known.iter().zip(1..).all(|(constant, turns)| *constant == least * turns)
            && distance == known.len() as Time * least * grid.unit
            && !has_closed_bound()
        {
            self.period.get_or_insert(least * grid.unit);
        }
        self.period.is_some_and(|period| {
            distance % period == 0 && (is_in_phase || distance / period <= MOST_COUNTED_TURNS)
        })
    }

    /// Whether the period accounts for all constants, so that its timeouts may lead to new locations.
    pub fn is_trusted(&self, constants: &Constants, grid: Grid) -> bool {
        self.period
            .is_some_and(|period| constants.known().iter().all(|constant| constant * grid.unit % period == 0))
    }

    /// Lets a register time out silently after the period. False if it does already, or cannot.
    pub fn add_to(
        &self,
        (location, register): (LocationId, usize),
        sample: Option<Trace>,
        knowledge: &mut Knowledge,
        system: &System,
    ) -> Result<bool, Halt> {
        let (Some(age), hypothesis) = (self.period, &mut knowledge.hypothesis) else { return Ok(false) };
        let has_timer = hypothesis[location]
            .timeouts
            .iter()
            .any(|&edge| hypothesis[edge].timer() == Some((register, age)));
        let waited = |access: Route| Trace {
            quiet: Some(access.last().reached.registers[register] + age),
            ..access.trace
        };
        let sample = sample
            .or_else(|| hypothesis.evidence().access(location, hypothesis, system.traces()).map(waited));
        let timer = (location, register, age);
        let Some(sample) = sample.filter(|_| !has_timer && !self.retracted.contains(&timer)) else {
            return Ok(false);
        };
        let added = hypothesis.try_timeout(silent_timeout(timer, sample), |hypothesis, edge| {
            Ok(Route::of_sample(edge, hypothesis).map(|_| Label::UNKNOWN))
        })?;
        if let Some(edge) = added {
            tracing::debug!(?location, register, age, "added a silent timeout with the known period");
            knowledge.agenda.question(edge);
        }
        Ok(added.is_some())
    }

    /// Gives the period to one location that passes a periodic register on, or is passed one. False if none lacks it.
    pub fn spread(&self, knowledge: &mut Knowledge, system: &System) -> Result<bool, Halt> {
        let (Some(age), hypothesis) = (self.period, &knowledge.hypothesis) else { return Ok(false) };
        let is_periodic = |location: LocationId, register: usize| {
            let trigger = Trigger::Timeout { register, age, is_silent: true };
            hypothesis[location].timeouts.iter().any(|&edge| hypothesis[edge].trigger == trigger)
        };
        let mut lacking = Vec::new();
        for Edge { source, label, .. } in hypothesis.edges().map(|edge| &hypothesis[edge]) {
            for (to, from) in
                label.sources.iter().enumerate().filter_map(|(to, from)| Some((to, from.register()?)))
            {
                match (is_periodic(*source, from), is_periodic(label.target, to)) {
                    (true, false) => lacking.push((label.target, to)),
                    (false, true) => lacking.push((*source, from)),
                    _ => {}
                }
            }
        }
        for register in lacking {
            if self.add_to(register, None, knowledge, system)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes back a silent timeout for which no label is left.
    pub fn retract(&mut self, edge: EdgeId, hypothesis: &mut TrackedHypothesis) {
        tracing::debug!(?edge, "removed a silent timeout that no label fits");
        let (location, timer) = (hypothesis[edge].source, hypothesis[edge].timer());
        self.retracted.extend(timer.map(|(register, age)| (location, register, age)));
        hypothesis.remove_edge(edge);
    }
}

fn silent_timeout((location, register, age): Timer, sample: Trace) -> Edge {
    let edge = Edge::new(location, Trigger::Timeout { register, age, is_silent: true });
    Edge { output: Output::NONE, sample: Some(sample), ..edge }
}
