//! Silent timeouts.
//!
//! A system that changes by itself with a period, such as a fixed window or a token bucket, shows boundaries
//! at ever larger distances from one event. Guards alone would never cover them all. So before a boundary
//! becomes a guard, a silent timeout at a constant that is known already is tried in each location on the
//! way to it. One that predicts the new boundary, and spoils no other trace, is added in place of the guard.

use crate::learn::general::observations::{Grid, Time};
use crate::learn::general::refining::analysis::crossing::Boundary;
use crate::learn::general::refining::evidence::Route;
use crate::learn::general::refining::identification::candidates::Statistics;
use crate::learn::general::refining::knowledge::Knowledge;
use crate::learn::general::registers::{Edge, EdgeId, Label, LocationId, Trigger};

use crate::learn::general::observations::{Halt, Output, System, Trace, Word};
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::run::{Ending, move_before};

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

impl Knowledge {
    /// Tries the first constant that is found as a period, and later any constant that divides the period.
    /// True if that has replaced the period, so that the hypothesis is built on the wrong one.
    pub fn review_period(
        &mut self,
        boundary: &Boundary,
        distance: Time,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let is_divisor = self.period.is_some_and(|period| distance < period && period % distance == 0);
        if (self.constants.known().is_empty() || is_divisor) && recurs(boundary, distance, system)? {
            (self.period, self.has_new_period) = (Some(distance), is_divisor);
        }
        Ok(self.has_new_period)
    }

    /// False if no silent timeout explains the boundary.
    pub fn add_silent_timeout(&mut self, boundary: &Boundary, system: &mut System) -> Result<bool, Halt> {
        // A timeout comes before an event at the same instant, so it can only explain `x < c` against `x ≥ c`.
        let is_unlikely =
            self.period.is_none() && self.constants.known().len() > tuning::CONSTANTS_WITHOUT_PERIOD;
        if system.grid().fraction(boundary.bound + 1) != 0 || is_unlikely {
            return Ok(false);
        }
        for (timer, sample) in self.timers_on_the_way(boundary, system) {
            let (location, register, age) = timer;
            let edge = Edge::new(location, Trigger::Timeout { register, age, is_silent: true });
            let entering = self.hypothesis.entering(location);
            let mut passing: Vec<_> =
                entering.iter().flat_map(|&edge| self.evidence.visitors(edge)).copied().collect();
            passing.retain(|id| self.hypothesis.runner().agrees(&system.traces()[id.index()]));
            let edge = self.hypothesis.add_edge(Edge { output: Output::NONE, sample: Some(sample), ..edge });
            let fits = |label: &Label| {
                let (runner, mut passing) = (self.hypothesis.trying(edge, *label), passing.iter());
                let predicts = |side: &Trace| {
                    let run = runner.run(side);
                    run.ending == Ending::Agrees
                        && run.moves.iter().all(|step| step.reached.location != LocationId::UNKNOWN)
                };
                boundary.sides.iter().all(predicts)
                    && passing.all(|id| runner.agrees(&system.traces()[id.index()]))
            };
            let statistics = Statistics::of(&self.hypothesis);
            let ranking = Route::of_sample(edge, &self.hypothesis)
                .map(|route| self.ranker(&statistics, system).rank(&route, fits));
            let best = ranking.and_then(|ranking| ranking.candidates.first().copied());
            if let Some(best) = best
                && (self.period == Some(age) || self.predicts_far(boundary, edge, best.label, system)?)
            {
                tracing::debug!(?location, register, age, label = %best.label, "added a silent timeout");
                self.hypothesis[edge].label = best.label;
                self.evidence.location_changed(location, &self.hypothesis);
                self.question_first(edge);
                self.period = self.period.or(Some(age));
                return Ok(true);
            }
            self.hypothesis.remove_edge(edge);
        }
        Ok(false)
    }

    /// Whether a boundary is still there when many periods pass before a silent timeout's sample ends, as its
    /// label predicts. No automaton without a period has a boundary so far beyond its constants.
    fn predicts_far(
        &self,
        boundary: &Boundary,
        edge: EdgeId,
        label: Label,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let (Some(sample), Some((_, age))) = (&self.hypothesis[edge].sample, self.hypothesis[edge].timer())
        else {
            return Ok(false);
        };
        let largest = self.constants.known().last().unwrap_or(&0) * system.grid().unit;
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
        let runner = self.hypothesis.trying(edge, label);
        let last_output =
            |word| runner.predict(word).and_then(|(_, run)| Some(runner.output(run.moves.last()?.edge)));
        if last_output(&words[0]) == last_output(&words[1]) {
            return Ok(false);
        }
        Ok(runner.agrees(&system.ask(&words[0])?) && runner.agrees(&system.ask(&words[1])?))
    }

    /// The timers that would fire between a boundary's two inputs, each with the trace up to there.
    fn timers_on_the_way(&self, boundary: &Boundary, system: &System) -> Vec<(Timer, Trace)> {
        let later = boundary.later_side();
        let (run, end) = (self.hypothesis.runner().run(later), later.word().times()[boundary.reader]);
        let Some(before) = boundary.reader_step(later).and_then(|reader| move_before(&run, reader)) else {
            return Vec::new();
        };
        let edges = || self.hypothesis.edges().map(|edge| &self.hypothesis[edge]);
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
            for (register, held) in self.hypothesis.held(&stay.reached).iter().enumerate() {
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

    /// Whether a boundary at this distance from its origin is put down to the period that is in use.
    pub fn is_periodic(&mut self, distance: Time, is_in_phase: bool, grid: Grid) -> bool {
        let known = self.constants.known();
        // Small multiples are easily a coincidence.
        let enough = |least: i64| if least < 5 { 6 } else { 3 };
        let least = known
            .first()
            .copied()
            .filter(|&least| least > 1 && known.len() >= enough(least) && !self.has_closed_bound(grid));
        if let Some(least) =
            least.filter(|least| known.iter().zip(1..).all(|(constant, turns)| *constant == least * turns))
        {
            self.period = self
                .period
                .or(Some(least * grid.unit).filter(|&period| distance == known.len() as Time * period));
        }
        self.period.is_some_and(|period| {
            distance % period == 0 && (is_in_phase || distance / period <= MOST_COUNTED_TURNS)
        })
    }

    /// Whether some guard is of the form `x ≤ c`, which no timeout can stand for.
    fn has_closed_bound(&self, grid: Grid) -> bool {
        self.hypothesis
            .edges()
            .flat_map(|edge| self.hypothesis[edge].guard.0)
            .any(|(low, _)| grid.fraction(low) != 0)
    }

    /// Whether the period accounts for all constants, so that its timeouts may lead to new locations.
    pub fn is_trusted_period(&self, grid: Grid) -> bool {
        self.period.is_some_and(|period| {
            self.constants.known().iter().all(|constant| constant * grid.unit % period == 0)
        })
    }

    /// Lets a register time out silently after the period, here and wherever it is copied from or to.
    pub fn add_period(
        &mut self,
        location: LocationId,
        register: usize,
        sample: Option<Trace>,
        system: &System,
    ) -> bool {
        let Some(age) = self.period else { return false };
        let has_timer = self.hypothesis[location]
            .timeouts
            .iter()
            .any(|&edge| self.hypothesis[edge].timer() == Some((register, age)));
        let waited = |access: Route| Trace {
            quiet: Some(access.last().reached.registers[register] + age),
            ..access.trace
        };
        let sample =
            sample.or_else(|| self.evidence.access(location, &self.hypothesis, system.traces()).map(waited));
        if has_timer || sample.is_none() || self.retracted.contains(&(location, register, age)) {
            return false;
        }
        let edge = Edge::new(location, Trigger::Timeout { register, age, is_silent: true });
        let edge = self.hypothesis.add_edge(Edge { output: Output::NONE, sample, ..edge });
        if Route::of_sample(edge, &self.hypothesis).is_none() {
            self.hypothesis.remove_edge(edge);
            return false;
        }
        tracing::debug!(?location, register, age, "added a silent timeout with the known period");
        self.evidence.location_changed(location, &self.hypothesis);
        self.question(edge);
        true
    }

    /// Gives the period to a location that passes a periodic register on, or is passed one.
    pub fn spread_period(&mut self, system: &System) -> bool {
        let hypothesis = &self.hypothesis;
        let is_periodic = |location: LocationId, register: usize| {
            let trigger = self.period.map(|age| Trigger::Timeout { register, age, is_silent: true });
            hypothesis[location].timeouts.iter().any(|&edge| Some(hypothesis[edge].trigger) == trigger)
        };
        let mut lacking = Vec::new();
        for Edge { source, label, .. } in
            hypothesis.edges().filter(|_| self.period.is_some()).map(|edge| &hypothesis[edge])
        {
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
        lacking.into_iter().any(|(location, register)| self.add_period(location, register, None, system))
    }

    /// Takes back a silent timeout for which no label is left.
    pub fn retract(&mut self, edge: EdgeId) {
        tracing::debug!(?edge, "removed a silent timeout that no label fits");
        let (location, timer) = (self.hypothesis[edge].source, self.hypothesis[edge].timer());
        self.retracted.extend(timer.map(|(register, age)| (location, register, age)));
        self.remove_edge(edge);
    }
}
