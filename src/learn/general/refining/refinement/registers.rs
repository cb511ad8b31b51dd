//! Making the hypothesis hold a moment for as long as the system has been seen to depend on it.

use super::dependency::Dependency;
use crate::learn::general::diagnosis;
use crate::learn::general::observations::{Halt, System, Trace};
use crate::learn::general::refining::evidence::Route;
use crate::learn::general::refining::knowledge::Knowledge;
use crate::learn::general::registers::run::{Move, Run, move_before, same_edges};
use crate::learn::general::registers::{EdgeId, Label, LocationId, MAX_REGISTERS, Source};

impl Knowledge {
    /// Makes the hypothesis hold a moment until the step that reads it, and gives the register that holds
    /// it then. None if that has changed the path, so that the rest must be analysed anew.
    pub fn keep(&mut self, kept: &Dependency, system: &mut System) -> Result<Option<usize>, Halt> {
        let (mut extended, mut redirected) = (Vec::new(), Vec::new());
        for _ in 0..2 * kept.reader + 8 {
            self.update(system);
            let run = self.hypothesis.runner().run(&kept.trace);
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
                if self.reuse_register(edge, needed, system) {
                    continue;
                } else if self.avoid_second_clock(kept, &moves[..=dropped], needed, system.grid()) {
                    break;
                }
                self.add_register(edge, needed, system)?;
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
            let is_untimed = self.hypothesis[target].registers == 0
                && kept.trace.steps.get(kept.reader).is_some_and(|step| step.letter.is_some());
            let is_loop = turns > 1 && needed != Source::Now && !self.seems_to_have_one_clock();
            if self.hypothesis.is_entry(edge)
                || (moves[dropped].steps > kept.trusted && !is_loop && !is_untimed && may_extend)
            {
                break;
            }
            if moves[dropped].steps <= kept.trusted {
                self.hypothesis[edge].sample = Some(self.hypothesis.until(&kept.trace, &moves[dropped]));
            }
            let refutation =
                (self.hypothesis[edge].label, self.hypothesis.until(&kept.trace, &moves[dropped]));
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
            trace: route.trace.clone(),
            root,
            time,
            reader: moves[moves.len() - 1].steps,
            trusted: usize::MAX,
        };
        let first = (origin..moves.len())
            .rev()
            .find(|&at| kept.holder(moves, at, &self.hypothesis).is_some())
            .map_or(origin, |at| at + 1);
        // A label is too weak a reason to give a location more registers than any other reads.
        let most = self.hypothesis.most_read();
        let has_room = |step: &Move| self.hypothesis[step.reached.location].registers < most;
        if moves[first..].iter().all(|step| self.hypothesis.is_entry(step.edge) && has_room(step)) {
            tracing::debug!(origin, "kept a moment that a label needs");
            self.keep(&kept, system)?;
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
        let changed = |register: usize| {
            let mut changed = label;
            changed.sources[register] = source;
            changed
        };
        let registers = (0..hypothesis[label.target].registers)
            .filter(|&register| !hypothesis[edge].is_refuted(&changed(register)));
        let is_no_worse = |&register: &usize| {
            is_read(register)
                && traces.clone().all(|trace| progress(changed(register), trace) >= progress(label, trace))
        };
        // One clock more than before takes two dependencies that pass along this edge together.
        let is_unproved = |&register: &usize| {
            hypothesis[label.target].registers >= hypothesis.most_read()
                && !self.dependencies.iter().any(|known| known.passes(edge, register, hypothesis))
        };
        let spare = registers.clone().find(is_no_worse).or_else(|| registers.clone().find(is_unproved));
        let Some(changed) = spare.map(changed) else { return false };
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

    /// Whether a trace now runs otherwise than it did.
    pub fn has_changed(&self, trace: &Trace, before: &Run) -> bool {
        let run = self.hypothesis.runner().run(trace);
        let differ = |(one, other): (&Move, &Move)| {
            one.origins != other.origins || one.reached.location != other.reached.location
        };
        !same_edges(&run.moves, &before.moves) || run.moves.iter().zip(&before.moves).any(differ)
    }
}
