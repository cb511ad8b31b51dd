//! Applying a [`Refinement`] to the hypothesis.

mod dependency;
mod guards;
pub(super) mod periods;
pub(super) mod registers;
mod second_clock;

use self::dependency::Dependency;
use self::periods::Periods;
use self::registers::Registers;
use super::analysis::crossing::Boundary;
use super::analysis::{Fault, Refinement};
use super::identification::promote;
use super::knowledge::{Knowledge, Route};
use crate::learn::general::observations::{Halt, System, Trace, Word, units};
use crate::learn::general::registers::retime::Counterexample;
use crate::learn::general::registers::run::{Ending, loop_entry, move_before, same_edges};
use crate::learn::general::registers::{Edge, EdgeId, Trigger};
use crate::time::describe_inputs;

/// An adapter that rounds delays makes constants multiply. At this many, that is checked.
const SUSPICIOUS_CONSTANTS: usize = 6;

/// What refinements have found out about the system's clocks.
#[derive(Default)]
pub(super) struct Refiner {
    pub registers: Registers,
    pub periods: Periods,
    /// The words that showed the latest constant.
    witnesses: Vec<Word>,
}

impl Refiner {
    pub fn apply(
        &mut self,
        refinement: Refinement,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<(), Halt> {
        let Refinement { fault, wrong, blamed } = refinement;
        let (moves, constants) = (&wrong.run.moves, knowledge.constants.known().len());
        tracing::debug!(%fault, blamed, word = %describe_inputs(&system.inputs(&wrong.trace.word()), &system.oracle.settings.alphabet), path = ?moves.iter().map(|step| step.edge.index()).collect::<Vec<_>>(), "analysed a counterexample");
        let trusted = moves.get(blamed).map_or(usize::MAX, |step| step.steps);
        let is_applied = match fault {
            Fault::Label | Fault::Unlocated => false,
            Fault::UnseenGuard { register, bound } => {
                guards::guess(knowledge, &wrong, blamed, register, bound)
            }
            Fault::Guard(boundary) => self.add_guard(&boundary, &wrong.trace, trusted, knowledge, system)?,
            Fault::MissingTimeout { origin } => {
                let (root, time, reader) =
                    (moves[origin].root, moves[origin].time, wrong.trace.steps.len() - 1);
                self.add_timeout(
                    &Dependency { trace: wrong.trace.clone(), root, time, reader, trusted },
                    knowledge,
                    system,
                )?
            }
            Fault::SpuriousTimeout => {
                tracing::debug!(edge = ?moves[blamed].edge, "removed a timeout that the system does not have there");
                remove_timeout(knowledge, moves[blamed].edge, &wrong);
                true
            }
            Fault::Priority(first) => {
                tracing::debug!(edge = ?first, "put a timeout before another that is due with it");
                knowledge.hypothesis.put_first(first);
                true
            }
        };
        if !is_applied {
            refute(knowledge, &wrong, blamed);
        }
        let largest = system.grid().floor(knowledge.hypothesis.largest_age());
        system.oracle.bounds.set_constant(largest.try_into().unwrap_or(u32::MAX));
        if constants < SUSPICIOUS_CONSTANTS && knowledge.constants.known().len() >= SUSPICIOUS_CONSTANTS {
            for word in &self.witnesses {
                units::check_rounding(&system.inputs(word), system.oracle)?;
            }
        }
        Ok(())
    }

    /// False if the hypothesis is still wrong in the same way.
    fn add_guard(
        &mut self,
        boundary: &Boundary,
        wrong: &Trace,
        trusted: usize,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let (trace, grid) = (&boundary.sides[0], system.grid());
        knowledge.constants.rate_hint(boundary.hint.0, boundary.hint.1);
        let run = knowledge.hypothesis.runner().run(trace);
        let Some(reader) = boundary.reader_step(trace) else { return Ok(false) };
        let Some(before) = move_before(&run, reader) else { return Ok(false) };
        let limit = trace.word().times()[boundary.origin] + boundary.bound;
        // Timeouts that the origin started are as good as the origin. One that is held already is best.
        let is_origin = |position: &usize| {
            run.moves[*position].root == boundary.origin && run.moves[*position].time <= limit
        };
        let held =
            &run.moves[before].origins[..knowledge.hypothesis[run.moves[before].reached.location].registers];

        let origin = held.iter().copied().filter(is_origin).max();
        let origin =
            if boundary.ends_loop { loop_entry(&run.moves[..=before], boundary.origin) } else { origin };
        let Some(origin) = origin.or_else(|| (0..=before).rev().find(is_origin)) else {
            return Ok(false);
        };
        let (time, bound) = (run.moves[origin].time, limit - run.moves[origin].time);
        self.periods.note(boundary, bound + 1, knowledge, system)?;
        if self.periods.replacement().is_some() {
            return Ok(true);
        }
        knowledge.constants.add(grid.floor(bound + 1));
        self.witnesses = boundary.sides.iter().map(Trace::word).collect();
        let kept = Dependency { trace: trace.clone(), root: boundary.origin, time, reader, trusted };
        self.registers.add_dependency(kept.clone());
        let is_in_phase = origin == 0 || knowledge.hypothesis[run.moves[origin].edge].is_silent();
        if (self.periods.period().is_none()
            && self.periods.add_silent_timeout(boundary, knowledge, system)?)
            || (self.periods.explains(bound + 1, is_in_phase, knowledge, grid)
                && self.restart_period(boundary, &kept, knowledge, system)?)
        {
            return Ok(true);
        }
        let Some(register) = self.registers.keep(&kept, knowledge, system)? else {
            return Ok(knowledge.hypothesis.runner().has_changed(trace, &run));
        };
        knowledge.hypothesis.update(system.traces());
        if self.periods.add_silent_timeout(boundary, knowledge, system)? {
            return Ok(true);
        }
        Ok(guards::split(knowledge, boundary, register, bound, wrong)
            || knowledge.hypothesis.runner().has_changed(trace, &run))
    }

    /// Adds a silent timeout where one period has passed since a boundary's origin. False if nothing changes.
    fn restart_period(
        &mut self,
        boundary: &Boundary,
        origin: &Dependency,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let trace = boundary.later_side();
        let shift = trace.word().times()[origin.root] - origin.trace.word().times()[origin.root];
        let (time, due) = (origin.time + shift, origin.time + shift + self.periods.period().unwrap_or(0));
        let reader = trace.steps.partition_point(|step| step.time < due).min(trace.steps.len() - 1);
        let before = knowledge.hypothesis.runner().run(trace);
        let register = self.registers.keep(
            &Dependency { trace: trace.clone(), time, reader, ..*origin },
            knowledge,
            system,
        )?;
        let run = knowledge.hypothesis.runner().run(trace);
        let stay = run.moves.iter().rfind(|step| step.time < due).zip(register);
        let sample = Some(trace.quiet_prefix(reader, due));
        if let Some((location, register)) = stay.map(|(stay, register)| (stay.reached.location, register))
            && register < knowledge.hypothesis[location].registers
            && self.periods.add_to((location, register), sample, knowledge, system)?
        {
            return Ok(true);
        }
        Ok(knowledge.hypothesis.runner().has_changed(trace, &before))
    }

    /// False if the hypothesis is still wrong in the same way.
    fn add_timeout(
        &mut self,
        kept: &Dependency,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<bool, Halt> {
        self.registers.add_dependency(kept.clone());
        let before = knowledge.hypothesis.runner().run(&kept.trace);
        let Some(register) = self.registers.keep(kept, knowledge, system)? else {
            return Ok(knowledge.hypothesis.runner().has_changed(&kept.trace, &before));
        };
        let (run, seen) = (knowledge.hypothesis.runner().run(&kept.trace), kept.trace.last());
        let Some(last) = move_before(&run, kept.reader).filter(|_| run.ending != Ending::Agrees) else {
            return Ok(true);
        };
        let (location, age) = (run.moves[last].reached.location, seen.time - kept.time);
        let edge = Edge::new(location, Trigger::Timeout { register, age, is_silent: false });
        let edge = knowledge.hypothesis.add_timeout(Edge {
            output: seen.output,
            sample: Some(kept.trace.clone()),
            ..edge
        });
        if run.moves[last].time < seen.time {
            knowledge.hypothesis.put_first(edge);
        }
        if Route::of_sample(edge, &knowledge.hypothesis).is_none() {
            // It would have fired earlier on its own sample.
            knowledge.hypothesis.remove_edge(edge);
            return Ok(false);
        }
        let constant = system.grid().floor(age);
        tracing::debug!(?location, register, constant, "added a timeout");
        knowledge.constants.add(constant);
        self.witnesses = vec![Word { end: Some(seen.time + 2 * system.grid().unit), ..kept.trace.word() }];
        knowledge.agenda.question_first(edge);
        Ok(true)
    }
}

/// Puts the label of the edge at `position` in question, with the counterexample as its sample. For a
/// position past the run, that is the last edge that is not an entry.
fn refute(knowledge: &mut Knowledge, wrong: &Counterexample, position: usize) -> EdgeId {
    let (hypothesis, moves) = (&mut knowledge.hypothesis, &wrong.run.moves);
    let merge = || moves.iter().rposition(|step| !hypothesis.is_entry(step.edge)).unwrap_or(0);
    let position = if position < moves.len() { position } else { merge() };
    let position =
        position - usize::from(position + 1 == moves.len() && wrong.run.ending == Ending::MissingTimeout);
    let edge = moves[position].edge;
    let is_output_wrong =
        hypothesis.has_outputs && position + 1 == moves.len() && wrong.run.ending == Ending::WrongOutput;
    tracing::debug!(?edge, position, is_output_wrong, "refuted a label");
    if !hypothesis[edge].is_removed {
        let sample = hypothesis.until(&wrong.trace, &moves[position]);
        if is_output_wrong {
            hypothesis.forget_label(edge);
        } else {
            hypothesis.rule_out(edge, hypothesis[edge].label, sample.clone());
        }
        hypothesis.set_sample(edge, sample);
    }
    knowledge.agenda.question_first(edge);
    edge
}

/// The last resort, without which large targets get stuck: the first edge on which a counterexample leaves the access
/// routes gets a new target. False if there is no such edge.
pub(super) fn unroll(
    knowledge: &mut Knowledge,
    wrong: &Counterexample,
    system: &mut System,
) -> Result<bool, Halt> {
    let (hypothesis, moves) = (&knowledge.hypothesis, &wrong.run.moves);
    let is_merge = |&at: &usize| !hypothesis.evidence().is_access(&moves[..=at], hypothesis, system.traces());
    let Some(merge) = (0..moves.len() - 1).find(is_merge) else { return Ok(false) };
    let edge = refute(knowledge, wrong, merge);
    promote(knowledge, edge, system)?;
    Ok(true)
}

/// Removes a timeout. If its own sample came another way, that way did not lead here in truth.
fn remove_timeout(knowledge: &mut Knowledge, timeout: EdgeId, wrong: &Counterexample) {
    let route = Route::of_sample(timeout, &knowledge.hypothesis)
        .filter(|route| !same_edges(&route.moves, &wrong.run.moves));
    knowledge.hypothesis.remove_edge(timeout);
    if let Some(other) = route.and_then(|route| Counterexample::of(&knowledge.hypothesis, &route.trace)) {
        refute(knowledge, &other, usize::MAX);
    }
}
