//! Applying a [`Refinement`] to the hypothesis.

use super::analysis::{Fault, Refinement};
use super::crossing::Boundary;
use super::diagnosis;
use super::evidence::Route;
use super::grid::Time;
use super::hypothesis::{Edge, EdgeId, Hypothesis, Label, LocationId, MAX_REGISTERS, Source, Trigger};
use super::knowledge::Knowledge;
use super::periods::recurs;
use super::retime::Counterexample;
use super::run::{Ending, Move, Run, loop_entry, same_edges};
use super::system::{Halt, System};
use super::trace::{Trace, Word};
use crate::time::describe_inputs;

/// A moment of a trace that a later step depends on.
#[derive(Clone, Copy)]
struct Dependency<'a> {
    trace: &'a Trace,
    /// The input that fixes the moment, and its time.
    root: usize,
    time: Time,
    /// The position of the step that depends on it.
    reader: usize,
    /// How many steps come up to and including the blamed one. Later edges are less to be trusted.
    trusted: usize,
}

impl Dependency<'_> {
    fn is(&self, step: &Move) -> bool {
        step.root == self.root && step.time == self.time
    }

    fn holder(&self, moves: &[Move], position: usize, hypothesis: &Hypothesis) -> Option<usize> {
        let step = &moves[position];
        step.origins[..hypothesis[step.reached.location].registers]
            .iter()
            .position(|&origin| self.is(&moves[origin]))
    }
}

/// The position of the last move before a step, if the run gets that far.
pub(super) fn move_before(run: &Run, step: usize) -> Option<usize> {
    let position = run.moves.iter().rposition(|earlier| earlier.steps <= step)?;
    let has_failed =
        position + 1 == run.moves.len() && matches!(run.ending, Ending::WrongOutput | Ending::MissingTimeout);
    let before = &run.moves[position];
    (before.steps == step && !has_failed && before.reached.location != LocationId::UNKNOWN)
        .then_some(position)
}

impl Knowledge {
    pub fn apply(&mut self, refinement: Refinement, system: &mut System) -> Result<(), Halt> {
        let Refinement { fault, wrong, blamed } = refinement;
        let moves = &wrong.run.moves;
        tracing::debug!(%fault, blamed, word = %describe_inputs(&system.inputs(&wrong.trace.word()), &system.oracle.settings.alphabet), path = ?moves.iter().map(|step| step.edge.index()).collect::<Vec<_>>(), "analysed a counterexample");
        let trusted = moves.get(blamed).map_or(usize::MAX, |step| step.steps);
        let is_applied = match fault {
            Fault::Label | Fault::Unlocated => false,
            Fault::UnseenGuard { register, bound } => self.guess_guard(&wrong, blamed, register, bound),
            Fault::Guard(boundary) => self.add_guard(&boundary, &wrong.trace, trusted, system)?,
            Fault::MissingTimeout { origin } => {
                let (root, time, reader) =
                    (moves[origin].root, moves[origin].time, wrong.trace.steps.len() - 1);
                self.add_timeout(Dependency { trace: &wrong.trace, root, time, reader, trusted }, system)?
            }
            Fault::SpuriousTimeout => {
                tracing::debug!(edge = ?moves[blamed].edge, "removed a timeout that the system does not have there");
                self.remove_timeout(moves[blamed].edge, &wrong);
                true
            }
            Fault::Priority(first) => {
                tracing::debug!(edge = ?first, "put a timeout before another that is due with it");
                self.put_first(first);
                true
            }
        };
        if !is_applied {
            self.refute(&wrong, blamed);
        }
        Ok(())
    }

    /// Puts the label of the edge at `position` in question, with the counterexample as its sample. For a
    /// position past the run, that is the last edge that is not an entry.
    pub fn refute(&mut self, wrong: &Counterexample, position: usize) -> EdgeId {
        let moves = &wrong.run.moves;
        let merge = || moves.iter().rposition(|step| !self.hypothesis.is_entry(step.edge)).unwrap_or(0);
        let position = if position < moves.len() { position } else { merge() };
        let position =
            position - usize::from(position + 1 == moves.len() && wrong.run.ending == Ending::MissingTimeout);
        let edge = moves[position].edge;
        let is_output_wrong = self.hypothesis.has_outputs
            && position + 1 == moves.len()
            && wrong.run.ending == Ending::WrongOutput;
        tracing::debug!(?edge, position, is_output_wrong, "refuted a label");
        if !self.hypothesis[edge].is_removed {
            let sample = self.hypothesis.until(&wrong.trace, &moves[position]);
            let edge = &mut self.hypothesis[edge];
            if is_output_wrong {
                (edge.label, edge.refuted) = (Label::UNKNOWN, Vec::new());
            } else {
                edge.refuted.push((edge.label, sample.clone()));
            }
            edge.sample = Some(sample);
        }
        self.evidence.edge_changed(edge);
        self.question_first(edge);
        edge
    }

    /// Removes a timeout. If its own sample came another way, that way did not lead here in truth.
    fn remove_timeout(&mut self, timeout: EdgeId, wrong: &Counterexample) {
        let route = Route::of_sample(timeout, &self.hypothesis)
            .filter(|route| !same_edges(&route.moves, &wrong.run.moves));
        self.remove_edge(timeout);
        if let Some(other) = route.and_then(|route| Counterexample::of(&self.hypothesis, &route.trace)) {
            self.refute(&other, usize::MAX);
        }
    }

    fn put_first(&mut self, timeout: EdgeId) {
        let location = self.hypothesis[timeout].source;
        self.hypothesis[location].timeouts.sort_by_key(|&other| other != timeout);
        self.evidence.location_changed(location, &self.hypothesis);
    }

    /// Makes the hypothesis hold a moment until the step that reads it, and gives the register that holds
    /// it then. None if that has changed the path, so that the rest must be analysed anew.
    fn keep(&mut self, kept: Dependency, system: &mut System) -> Result<Option<usize>, Halt> {
        let (mut extended, mut redirected) = (Vec::new(), Vec::new());
        for _ in 0..2 * kept.reader + 8 {
            self.update(system);
            let run = self.hypothesis.runner().run(kept.trace);
            let (moves, Some(before)) = (&run.moves, move_before(&run, kept.reader)) else { break };
            if let Some(register) = kept.holder(moves, before, &self.hypothesis) {
                return Ok(Some(register));
            }
            let source_at = |position: usize| match kept.is(&moves[position]) {
                true => Some(Source::Now),
                false => kept.holder(moves, position.checked_sub(1)?, &self.hypothesis).map(Source::of),
            };
            let Some((dropped, needed)) = (0..=before).rev().find_map(|at| Some((at, source_at(at)?))) else {
                break;
            };
            let (edge, target) = (moves[dropped].edge, moves[dropped].reached.location);
            if self.hypothesis[edge].source == LocationId::SINK {
                break;
            }
            let may_extend = target.is_real() && !extended.contains(&target);
            if self.hypothesis.is_entry(edge) && may_extend {
                extended.push(target);
                if !self.reuse_register(edge, needed, system) {
                    self.add_register(edge, needed, system)?;
                }
                continue;
            }
            // In a loop, the register that was added on the first turn is filled from another one on later turns.
            if self.hypothesis.is_entry(edge) && needed != Source::Now && !redirected.contains(&edge) {
                let mut label = self.hypothesis[edge].label;
                label.sources[self.hypothesis[target].registers - 1] = needed;
                redirected.push(edge);
                self.set_label(edge, label);
                continue;
            }
            let turns =
                moves[..=before].iter().filter(|step| step.edge == edge && step.time >= kept.time).count();
            let is_untimed =
                self.hypothesis[target].registers == 0 && kept.trace.steps[kept.reader].letter.is_some();
            let is_loop = turns > 1 && needed != Source::Now;
            if self.hypothesis.is_entry(edge)
                || (moves[dropped].steps > kept.trusted && !is_loop && !is_untimed && may_extend)
            {
                break;
            }
            if moves[dropped].steps <= kept.trusted {
                self.hypothesis[edge].sample = Some(self.hypothesis.until(kept.trace, &moves[dropped]));
            }
            let refutation =
                (self.hypothesis[edge].label, self.hypothesis.until(kept.trace, &moves[dropped]));
            self.hypothesis[edge].refuted.push(refutation);
            if self.identify_keeping(edge, needed, system)? {
                continue;
            } else if may_extend && (is_loop || is_untimed) {
                extended.push(target);
            } else if moves[dropped].steps <= kept.trusted {
                extended.push(self.promote(edge, system)?);
            } else {
                break;
            }
            self.add_register(edge, needed, system)?;
        }
        Ok(None)
    }

    /// Makes the hypothesis hold the move at `origin` until a route's last edge, if only entries lie between.
    pub fn keep_until_end(&mut self, route: &Route, origin: usize, system: &mut System) -> Result<(), Halt> {
        let (moves, Move { root, time, .. }) = (route.approach(), route.moves[origin]);
        let kept = Dependency {
            trace: &route.trace,
            root,
            time,
            reader: moves[moves.len() - 1].steps,
            trusted: usize::MAX,
        };
        let first = (origin..moves.len())
            .rev()
            .find(|&at| kept.holder(moves, at, &self.hypothesis).is_some())
            .map_or(origin, |at| at + 1);
        if moves[first..].iter().all(|step| self.hypothesis.is_entry(step.edge)) {
            tracing::debug!("kept a moment for a label");
            self.keep(kept, system)?;
        }
        Ok(())
    }

    /// Lets a register that means nothing yet on this edge's traces take `source`. False if there is none.
    fn reuse_register(&mut self, edge: EdgeId, source: Source, system: &System) -> bool {
        let (hypothesis, label) = (&self.hypothesis, self.hypothesis[edge].label);
        let traces = self.evidence.visitors(edge).iter().map(|id| &system.traces()[id.index()]);
        let progress = |label: Label, trace: &Trace| {
            hypothesis
                .trying(edge, label)
                .first_difference(trace)
                .map_or(usize::MAX, |found| found.0.steps.len())
        };
        let is_read =
            |register: usize| hypothesis.leaving(label.target).any(|other| hypothesis[other].reads(register));
        let changed =
            (0..hypothesis[label.target].registers).filter(|&register| is_read(register)).map(|register| {
                let mut changed = label;
                changed.sources[register] = source;
                changed
            });
        let is_no_worse = |changed: &Label| {
            !hypothesis[edge].is_refuted(changed)
                && traces.clone().all(|trace| progress(*changed, trace) >= progress(label, trace))
        };
        let Some(changed) = changed.into_iter().find(is_no_worse) else { return false };
        tracing::debug!(?edge, %changed, "gave a register another source");
        let sample = hypothesis[edge].sample.clone();
        self.hypothesis[edge].refuted.extend(sample.map(|sample| (label, sample)));
        self.set_label(edge, changed);
        true
    }

    /// Gives an edge's target one more register, which this edge fills from `source`.
    fn add_register(&mut self, edge: EdgeId, source: Source, system: &mut System) -> Result<(), Halt> {
        let location = self.hypothesis[edge].label.target;
        // One register more than the limit may be a mistake that is yet to be undone.
        if self.hypothesis[location].registers >= MAX_REGISTERS.min(system.oracle.settings.max_clocks + 1) {
            return Err(diagnosis::too_many_clocks(&self.hypothesis, system.oracle.settings).into());
        }
        let register = self.hypothesis.add_register(location);
        tracing::debug!(?location, register, "added a register for a moment that is read later");
        self.hypothesis[edge].label.sources[register] = source;
        self.evidence.location_changed(location, &self.hypothesis);
        let leaving = self
            .hypothesis
            .leaving(location)
            .filter(|&other| self.hypothesis[self.hypothesis[other].label.target].registers > 0);
        for other in leaving.collect::<Vec<_>>().into_iter().chain(self.hypothesis.entering(location)) {
            if other != edge {
                self.question(other);
            }
        }
        Ok(())
    }

    /// False if the hypothesis is still wrong in the same way.
    fn add_timeout(&mut self, kept: Dependency, system: &mut System) -> Result<bool, Halt> {
        let before = self.hypothesis.runner().run(kept.trace);
        let Some(register) = self.keep(kept, system)? else {
            return Ok(self.has_changed(kept.trace, &before));
        };
        let (run, seen) = (self.hypothesis.runner().run(kept.trace), kept.trace.last());
        let Some(last) = move_before(&run, kept.reader).filter(|_| run.ending != Ending::Agrees) else {
            return Ok(true);
        };
        let (location, age) = (run.moves[last].reached.location, seen.time - kept.time);
        let edge = Edge::new(location, Trigger::Timeout { register, age, is_silent: false });
        let edge =
            self.hypothesis.add_edge(Edge { output: seen.output, sample: Some(kept.trace.clone()), ..edge });
        if run.moves[last].time < seen.time {
            self.put_first(edge);
        }
        self.evidence.location_changed(location, &self.hypothesis);
        if Route::of_sample(edge, &self.hypothesis).is_none() {
            // It would have fired earlier on its own sample.
            self.remove_edge(edge);
            return Ok(false);
        }
        let constant = system.grid().floor(age);
        tracing::debug!(?location, register, constant, "added a timeout");
        self.constants.add(constant);
        self.witnesses = vec![Word { end: Some(seen.time + 2 * system.grid().unit), ..kept.trace.word() }];
        self.question_first(edge);
        Ok(true)
    }

    /// Whether a trace now runs otherwise than it did.
    fn has_changed(&self, trace: &Trace, before: &Run) -> bool {
        let run = self.hypothesis.runner().run(trace);
        let differ = |(one, other): (&Move, &Move)| {
            one.origins != other.origins || one.reached.location != other.reached.location
        };
        !same_edges(&run.moves, &before.moves) || run.moves.iter().zip(&before.moves).any(differ)
    }

    /// False if the hypothesis is still wrong in the same way.
    fn add_guard(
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
            run.moves[*position].root == boundary.origin && run.moves[*position].time <= limit + 1
        };
        let held =
            &run.moves[before].origins[..self.hypothesis[run.moves[before].reached.location].registers];
        let is_early = |position: &usize| run.moves[*position].time <= limit;
        let origin = held.iter().copied().filter(is_origin).filter(is_early).max();
        let origin =
            if boundary.ends_loop { loop_entry(&run.moves[..=before], boundary.origin) } else { origin };
        let Some(origin) = origin.or_else(|| (0..=before).rev().filter(is_origin).find(is_early)) else {
            return Ok(false);
        };
        let (time, bound) = (run.moves[origin].time, limit - run.moves[origin].time);
        if self.constants.known().is_empty() && recurs(boundary, system)? {
            self.period = Some(boundary.bound + 1);
        }
        self.constants.add(grid.floor(bound + 1));
        self.witnesses = boundary.sides.iter().map(Trace::word).collect();
        let kept = Dependency { trace, root: boundary.origin, time, reader, trusted };
        let is_in_phase = origin == 0 || self.hypothesis[run.moves[origin].edge].is_silent();
        if (self.period.is_none() && self.add_silent_timeout(boundary, system)?)
            || (self.is_periodic(bound + 1, is_in_phase, grid)
                && self.restart_period(boundary, kept, system)?)
        {
            return Ok(true);
        }
        let Some(register) = self.keep(kept, system)? else {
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
        origin: Dependency,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let trace = boundary.later_side();
        let shift = trace.word().times()[origin.root] - origin.trace.word().times()[origin.root];
        let (time, due) = (origin.time + shift, origin.time + shift + self.period.unwrap_or(0));
        let reader = trace.steps.partition_point(|step| step.time < due).min(trace.steps.len() - 1);
        let before = self.hypothesis.runner().run(trace);
        let register = self.keep(Dependency { trace, time, reader, ..origin }, system)?;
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
    fn guess_guard(&mut self, wrong: &Counterexample, position: usize, register: usize, bound: Time) -> bool {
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
    fn split_off(&mut self, route: Route, register: usize, bound: Time) {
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
