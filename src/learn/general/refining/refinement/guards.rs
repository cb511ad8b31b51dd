//! Turning a boundary into a guard, or into a silent timeout where the system has a period.

use super::dependency::Dependency;
use crate::learn::general::observations::Time;
use crate::learn::general::refining::analysis::crossing::Boundary;
use crate::learn::general::refining::evidence::Route;
use crate::learn::general::refining::knowledge::Knowledge;
use crate::learn::general::registers::{Edge, Label};

use crate::learn::general::observations::{Halt, System, Trace};
use crate::learn::general::refining::analysis::retime::Counterexample;
use crate::learn::general::registers::run::{Ending, loop_entry, move_before, same_edges};

impl Knowledge {
    /// False if the hypothesis is still wrong in the same way.
    pub fn add_guard(
        &mut self,
        boundary: &Boundary,
        wrong: &Trace,
        trusted: usize,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let (trace, grid) = (&boundary.sides[0], system.grid());
        self.constants.rate_hint(boundary.hint.0, boundary.hint.1);
        let run = self.hypothesis.runner().run(trace);
        let Some(reader) = boundary.reader_step(trace) else { return Ok(false) };
        let Some(before) = move_before(&run, reader) else { return Ok(false) };
        let limit = trace.word().times()[boundary.origin] + boundary.bound;
        // Timeouts that the origin started are as good as the origin. One that is held already is best.
        let is_origin = |position: &usize| {
            run.moves[*position].root == boundary.origin && run.moves[*position].time <= limit
        };
        let held =
            &run.moves[before].origins[..self.hypothesis[run.moves[before].reached.location].registers];

        let origin = held.iter().copied().filter(is_origin).max();
        let origin =
            if boundary.ends_loop { loop_entry(&run.moves[..=before], boundary.origin) } else { origin };
        let Some(origin) = origin.or_else(|| (0..=before).rev().find(is_origin)) else {
            return Ok(false);
        };
        let (time, bound) = (run.moves[origin].time, limit - run.moves[origin].time);
        if self.review_period(boundary, bound + 1, system)? {
            return Ok(true);
        }
        if self.period.is_some_and(|period| (bound + 1) % period != 0) && self.purely_periodic.is_none() {
            self.purely_periodic = Some(self.hypothesis.clone());
        }
        self.constants.add(grid.floor(bound + 1));
        self.witnesses = boundary.sides.iter().map(Trace::word).collect();
        let kept = Dependency { trace: trace.clone(), root: boundary.origin, time, reader, trusted };
        self.dependencies.push(kept.clone());
        let is_in_phase = origin == 0 || self.hypothesis[run.moves[origin].edge].is_silent();
        if (self.period.is_none() && self.add_silent_timeout(boundary, system)?)
            || (self.is_periodic(bound + 1, is_in_phase, grid)
                && self.restart_period(boundary, &kept, system)?)
        {
            return Ok(true);
        }
        let Some(register) = self.keep(&kept, system)? else {
            return Ok(self.has_changed(trace, &run));
        };
        self.update(system);
        if self.add_silent_timeout(boundary, system)? {
            return Ok(true);
        }
        Ok(self.split(boundary, register, bound, wrong) || self.has_changed(trace, &run))
    }

    /// Adds a silent timeout where one period has passed since a boundary's origin. False if nothing changes.
    fn restart_period(
        &mut self,
        boundary: &Boundary,
        origin: &Dependency,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let trace = boundary.later_side();
        let shift = trace.word().times()[origin.root] - origin.trace.word().times()[origin.root];
        let (time, due) = (origin.time + shift, origin.time + shift + self.period.unwrap_or(0));
        let reader = trace.steps.partition_point(|step| step.time < due).min(trace.steps.len() - 1);
        let before = self.hypothesis.runner().run(trace);
        let register = self.keep(&Dependency { trace: trace.clone(), time, reader, ..*origin }, system)?;
        let run = self.hypothesis.runner().run(trace);
        let stay = run.moves.iter().rfind(|step| step.time < due).zip(register);
        let sample = Some(trace.quiet_prefix(reader, due));
        Ok(stay.is_some_and(|(stay, register)| {
            register < self.hypothesis[stay.reached.location].registers
                && self.add_period(stay.reached.location, register, sample, system)
        }) || self.has_changed(trace, &before))
    }

    /// Splits the edge that both sides of a boundary take. Its sample's part stays as it is.
    fn split(&mut self, boundary: &Boundary, register: usize, bound: Time, wrong: &Trace) -> bool {
        let route = |trace: &Trace| {
            let mut run = self.hypothesis.runner().run(trace);
            run.moves.truncate(move_before(&run, boundary.reader_step(trace)?)? + 2);
            let last = run.moves.last().filter(|last| {
                self.hypothesis[last.edge].letter().is_some() && last.inputs == boundary.reader
            })?;
            Some(Route { trace: self.hypothesis.until(trace, last), moves: run.moves })
        };
        let is_above = |route: &Route| route.last().time - route.before().registers[register] > bound;
        let (Some(wrong_side), Some(right_side)) = (route(&boundary.sides[0]), route(&boundary.sides[1]))
        else {
            return false;
        };
        let (edge, wrong_is_above) = (wrong_side.last().edge, is_above(&wrong_side));
        if right_side.last().edge != edge || wrong_is_above == is_above(&right_side) {
            return false;
        }
        let old_is_above =
            Route::of_sample(edge, &self.hypothesis).map_or(!wrong_is_above, |old| is_above(&old));
        // The counterexample is in general position, which a boundary's side is not.
        let general = route(wrong)
            .filter(|route| same_edges(&route.moves, &wrong_side.moves) && is_above(route) == wrong_is_above);
        let sample = if old_is_above == wrong_is_above { right_side } else { general.unwrap_or(wrong_side) };
        self.split_off(sample, register, bound);
        if old_is_above == wrong_is_above {
            self.question(edge);
        }
        true
    }

    /// Splits an edge without a boundary to vouch for it. If the guess is needless, the halves are joined again.
    pub fn guess_guard(
        &mut self,
        wrong: &Counterexample,
        position: usize,
        register: usize,
        bound: Time,
    ) -> bool {
        let moves = wrong.run.moves[..=position].to_vec();
        let is_step = position + 1 < wrong.run.moves.len() || wrong.run.ending != Ending::MissingTimeout;
        if is_step {
            self.split_off(
                Route { trace: self.hypothesis.until(&wrong.trace, &moves[position]), moves },
                register,
                bound,
            );
        }
        is_step
    }

    /// Gives the ages on a route's side of a bound an edge of their own, with the route as its sample.
    pub fn split_off(&mut self, route: Route, register: usize, bound: Time) {
        let (edge, is_above) =
            (route.last().edge, route.last().time - route.before().registers[register] > bound);
        let mut twin =
            Edge { sample: Some(route.trace), label: Label::UNKNOWN, ..self.hypothesis[edge].clone() };
        let (low, high) = twin.guard.0[register];
        let halves =
            if is_above { [(low, bound), (bound + 1, high)] } else { [(bound + 1, high), (low, bound)] };
        [self.hypothesis[edge].guard.0[register], twin.guard.0[register]] = halves;
        let twin = self.hypothesis.add_edge(twin);
        tracing::debug!(?edge, ?twin, register, bound, "split an edge");
        self.evidence.guard_changed(edge);
        self.question_first(twin);
    }
}
