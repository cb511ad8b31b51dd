//! Making the hypothesis hold a moment for as long as the system has been seen to depend on it.

use super::dependency::Dependency;
use super::second_clock;
use crate::learn::general::diagnosis;
use crate::learn::general::observations::{Halt, System, Trace};
use crate::learn::general::refining::identification::{identify_keeping, promote};
use crate::learn::general::refining::knowledge::{Knowledge, Route};
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::run::{Move, move_before};
use crate::learn::general::registers::{EdgeId, Hypothesis, Label, LocationId, MAX_REGISTERS, Source};

#[derive(Default)]
pub(crate) struct Registers {
    /// The dependencies that the system has shown. A register is held for their sake.
    dependencies: Vec<Dependency>,
    /// How often the hypothesis has been changed in some other way where a second clock seemed needed.
    avoided_clocks: usize,
}

impl Registers {
    pub fn add_dependency(&mut self, dependency: Dependency) {
        self.dependencies.push(dependency);
    }

    /// Makes the hypothesis hold a moment until the step that reads it, and gives the register that holds
    /// it then. None if that has changed the path, so that the rest must be analysed anew.
    pub fn keep(
        &mut self,
        kept: &Dependency,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<Option<usize>, Halt> {
        outlast_loop(kept, knowledge, system);
        let (mut extended, mut redirected) = (Vec::new(), Vec::new());
        for _ in 0..2 * kept.reader + 8 {
            knowledge.hypothesis.update(system.traces());
            let run = knowledge.hypothesis.runner().run(&kept.trace);
            let (moves, Some(before)) = (&run.moves, move_before(&run, kept.reader)) else { break };
            if let Some(register) = kept.holder(moves, before, &knowledge.hypothesis) {
                return Ok(Some(register));
            }
            let source_at = |position: usize| match kept.is(&moves[position]) {
                true => Some(Source::Now),
                false => kept.holder(moves, position.checked_sub(1)?, &knowledge.hypothesis).map(Source::of),
            };
            let Some((dropped, needed)) = (0..=before).rev().find_map(|at| Some((at, source_at(at)?))) else {
                break;
            };
            let (edge, target) = (moves[dropped].edge, moves[dropped].reached.location);
            if knowledge.hypothesis[edge].source == LocationId::SINK {
                break;
            }
            let may_extend = target.is_real() && !extended.contains(&target);
            if knowledge.hypothesis.is_entry(edge) && may_extend {
                extended.push(target);
                if self.reuse_register(edge, needed, knowledge, system) {
                    continue;
                } else if knowledge.hypothesis[target].registers == 1
                    && self.seems_to_have_one_clock(&knowledge.hypothesis, system)
                {
                    self.avoided_clocks += 1;
                    if second_clock::avoid(
                        kept,
                        &moves[..=dropped],
                        needed,
                        &self.dependencies,
                        knowledge,
                        system.grid(),
                    ) {
                        break;
                    }
                }
                add_register(edge, needed, knowledge, system)?;
                continue;
            }
            // In a loop, the register that was added on the first turn is filled from another one on later turns.
            if knowledge.hypothesis.is_entry(edge) && needed != Source::Now && !redirected.contains(&edge) {
                let mut label = knowledge.hypothesis[edge].label;
                label.sources[knowledge.hypothesis[target].registers - 1] = needed;
                redirected.push(edge);
                knowledge.hypothesis.set_label(edge, label);
                continue;
            }
            let turns =
                moves[..=before].iter().filter(|step| step.edge == edge && step.time >= kept.time).count();
            let is_untimed = knowledge.hypothesis[target].registers == 0
                && kept.trace.steps.get(kept.reader).is_some_and(|step| step.letter.is_some());
            let is_loop = turns > 1
                && needed != Source::Now
                && !self.seems_to_have_one_clock(&knowledge.hypothesis, system);
            if knowledge.hypothesis.is_entry(edge)
                || (moves[dropped].steps > kept.trusted && !is_loop && !is_untimed && may_extend)
            {
                break;
            }
            let (label, sample) =
                (knowledge.hypothesis[edge].label, knowledge.hypothesis.until(&kept.trace, &moves[dropped]));
            if moves[dropped].steps <= kept.trusted {
                knowledge.hypothesis.set_sample(edge, sample.clone());
            }
            knowledge.hypothesis.rule_out(edge, label, sample);
            if identify_keeping(knowledge, edge, needed, system)? {
                continue;
            } else if may_extend && (is_loop || is_untimed) {
                extended.push(target);
            } else if moves[dropped].steps <= kept.trusted {
                extended.push(promote(knowledge, edge, system)?);
            } else {
                break;
            }
            add_register(edge, needed, knowledge, system)?;
        }
        Ok(None)
    }

    /// Makes the hypothesis hold the move at `origin` until a route's last edge, if only entries lie between.
    pub fn keep_until_end(
        &mut self,
        route: &Route,
        origin: usize,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<(), Halt> {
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
            .find(|&at| kept.holder(moves, at, &knowledge.hypothesis).is_some())
            .map_or(origin, |at| at + 1);
        // A label is too weak a reason to give a location more registers than any other reads.
        let most = knowledge.hypothesis.most_read();
        let has_room = |step: &Move| knowledge.hypothesis[step.reached.location].registers < most;
        if moves[first..].iter().all(|step| knowledge.hypothesis.is_entry(step.edge) && has_room(step)) {
            tracing::debug!(origin, "kept a moment that a label needs");
            self.keep(&kept, knowledge, system)?;
        }
        Ok(())
    }

    /// Lets a register that means nothing yet on this edge's traces take `source`. False if there is none.
    fn reuse_register(
        &self,
        edge: EdgeId,
        source: Source,
        knowledge: &mut Knowledge,
        system: &System,
    ) -> bool {
        let (hypothesis, label) = (&knowledge.hypothesis, knowledge.hypothesis[edge].label);
        let traces =
            knowledge.hypothesis.evidence().visitors(edge).iter().map(|id| &system.traces()[id.index()]);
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
        if let Some(sample) = hypothesis[edge].sample.clone() {
            knowledge.hypothesis.rule_out(edge, label, sample);
        }
        knowledge.hypothesis.set_label(edge, changed);
        true
    }

    /// Whether one clock has served for many locations or is all that is allowed, and that has not been relied on too
    /// often.
    fn seems_to_have_one_clock(&self, hypothesis: &Hypothesis, system: &System) -> bool {
        let timed = hypothesis.locations().filter(|&location| hypothesis[location].registers > 0).count();
        let is_limited = system.oracle.settings.max_clocks == 1;
        let turns = timed + if is_limited { tuning::LOCATIONS_WITH_ONE_CLOCK } else { 0 };
        (is_limited || timed >= tuning::LOCATIONS_WITH_ONE_CLOCK)
            && self.avoided_clocks < tuning::AVOIDED_CLOCKS_A_LOCATION * turns
            && hypothesis.most_registers() == 1
    }
}

/// If a moment is read after a long loop of timeouts that no register outlasts, gives it a register in every location.
///
/// Such a clock, a session's lifetime for one, runs beside all the others. To carry it from edge to edge would take a long
/// word for each, and short words would meanwhile speak for labels that drop it.
fn outlast_loop(kept: &Dependency, knowledge: &mut Knowledge, system: &System) {
    let hypothesis = &mut knowledge.hypothesis;
    let run = hypothesis.runner().run(&kept.trace);
    let Some(before) = move_before(&run, kept.reader) else { return };
    let Some(origin) = run.moves[..=before].iter().rposition(|step| kept.is(step)) else { return };
    let since = &run.moves[origin..=before];
    let Some(latest) = since.iter().rfind(|step| hypothesis[step.edge].timer().is_some()) else { return };
    let mut turns = (origin..=before).rev().filter(|&position| run.moves[position].edge == latest.edge);
    let Some(early_turn) = turns.nth(tuning::TURNS_ON_BEAT) else { return };
    let last = &run.moves[before];
    let held = &last.origins[..hypothesis[last.reached.location].registers];
    let has_room = hypothesis.most_registers() < MAX_REGISTERS.min(system.oracle.settings.max_clocks);
    if has_room && held.iter().all(|&position| position > early_turn) {
        tracing::debug!("gave every location a register that outlasts a loop of timeouts");
        hypothesis.add_lasting_register(run.moves[origin].edge);
    }
}

/// Gives an edge's target one more register, which this edge fills from `source`.
fn add_register(
    edge: EdgeId,
    source: Source,
    knowledge: &mut Knowledge,
    system: &System,
) -> Result<(), Halt> {
    let Knowledge { hypothesis, agenda, .. } = knowledge;
    let location = hypothesis[edge].label.target;
    // One register more than the limit may be a mistake that is yet to be undone.
    if hypothesis[location].registers >= MAX_REGISTERS.min(system.oracle.settings.max_clocks + 1) {
        return Err(diagnosis::too_many_clocks(hypothesis, system.oracle.settings).into());
    }
    tracing::debug!(?location, "added a register for a moment that is read later");
    hypothesis.add_register(edge, source);
    let leaving = hypothesis
        .leaving(location)
        .filter(|&other| hypothesis[hypothesis[other].label.target].registers > 0);
    let affected = leaving.chain(hypothesis.entering(location));
    affected.filter(|&other| other != edge).for_each(|other| agenda.question(other));
    Ok(())
}
