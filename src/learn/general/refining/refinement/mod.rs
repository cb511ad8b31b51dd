//! Applying a [`Refinement`] to the hypothesis.

pub(super) mod dependency;
mod guards;
mod periods;
mod registers;
mod second_clock;

use self::dependency::Dependency;
use super::analysis::{Fault, Refinement};
use super::evidence::Route;
use super::knowledge::Knowledge;
use crate::learn::general::registers::{Edge, EdgeId, Label, Trigger};

use super::analysis::retime::Counterexample;
use crate::learn::general::observations::{Halt, System, Word};
use crate::learn::general::registers::run::{Ending, move_before, same_edges};
use crate::time::describe_inputs;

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
                self.add_timeout(
                    &Dependency { trace: wrong.trace.clone(), root, time, reader, trusted },
                    system,
                )?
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

    /// False if the hypothesis is still wrong in the same way.
    fn add_timeout(&mut self, kept: &Dependency, system: &mut System) -> Result<bool, Halt> {
        self.dependencies.push(kept.clone());
        let before = self.hypothesis.runner().run(&kept.trace);
        let Some(register) = self.keep(kept, system)? else {
            return Ok(self.has_changed(&kept.trace, &before));
        };
        let (run, seen) = (self.hypothesis.runner().run(&kept.trace), kept.trace.last());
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
}
