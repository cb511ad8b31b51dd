//! Undoing what the evidence no longer calls for: locations, guards and registers.
//!
//! These steps run when the hypothesis agrees with every trace.

use rustc_hash::{FxHashMap, FxHashSet};

use super::identification::candidates::{Ranker, Statistics};
use super::knowledge::{Knowledge, Route, TrackedHypothesis};
use super::tuning;
use crate::learn::general::observations::{Halt, System, TraceId};
use crate::learn::general::registers::retime::{Counterexample, splice};
use crate::learn::general::registers::run::{Ending, same_edges};
use crate::learn::general::registers::{EdgeId, Label, LocationId};

#[derive(Default)]
pub(super) struct Simplifier {
    /// For each entry and label that has been tried in order to retire a location, the entry's traces then.
    retirements: FxHashMap<(EdgeId, Label), usize>,
    /// The locations that the present pass has compared with the others.
    compared: FxHashSet<LocationId>,
    /// The number of refinements when generalising last found nothing to change.
    generalised: usize,
}

impl Simplifier {
    /// `refinements` counts those so far. True if simplifying has made more work.
    pub fn simplify(
        &mut self,
        refinements: usize,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<bool, Halt> {
        prune(&mut knowledge.hypothesis, system);
        knowledge.agenda.reinstate(|_| true);
        if knowledge.hypothesis.evidence().wrong().next().is_some() {
            return Ok(true);
        }
        // Generalising looks at every location, so a large hypothesis has it done less often.
        if (refinements - self.generalised) * 16 < knowledge.hypothesis.locations().count() {
            return Ok(false);
        }
        let has_changed = self.generalise(knowledge, system)?;
        self.generalised = if has_changed { self.generalised } else { refinements };
        Ok(has_changed)
    }

    /// Joins edges and retires a location where the traces allow it. True if anything may have changed.
    fn generalise(&mut self, knowledge: &mut Knowledge, system: &mut System) -> Result<bool, Halt> {
        let locations: Vec<LocationId> = knowledge.hypothesis.locations().collect();
        let mut has_changed = false;
        for &location in &locations {
            while join_edges(&mut knowledge.hypothesis, location, |hypothesis, kept, other| {
                can_stand_in(hypothesis, kept, other, system)
            }) {
                knowledge.hypothesis.update(system.traces());
                has_changed = true;
            }
        }
        let statistics = Statistics::of(&knowledge.hypothesis);
        for &location in locations.iter().rev() {
            // In a large hypothesis, one change is no reason to look at all the other locations again.
            let is_due = self.compared.insert(location) || locations.len() <= tuning::SMALL_HYPOTHESIS;
            if is_due && self.retire(location, &statistics, knowledge, system)? {
                return Ok(true);
            }
        }
        self.compared.clear();
        Ok(has_changed)
    }

    /// Retires a location if its entry could as well enter another one.
    fn retire(
        &mut self,
        location: LocationId,
        statistics: &Statistics,
        knowledge: &mut Knowledge,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let entry = knowledge.hypothesis[location].entry;
        knowledge.hypothesis.review_refutations(entry);
        let route = Route::of_sample(entry, &knowledge.hypothesis)
            .filter(|route| route.last().reached.location == location);
        let Some(route) = route else { return Ok(false) };
        let ranker = Ranker::new(&knowledge.hypothesis, statistics, system);
        // An attempt that was undone is worth repeating only with much more evidence.
        let traces = knowledge.hypothesis.evidence().visitors(entry).len();
        let is_due =
            |label: &Label| self.retirements.get(&(entry, *label)).is_none_or(|&before| traces > 2 * before);
        // In a large hypothesis, only a label that predicts most of the location's traces is worth ranking.
        let is_small = knowledge.hypothesis.location_slots() <= tuning::SMALL_HYPOTHESIS;
        let is_close = |label: &Label| {
            let latest =
                knowledge.hypothesis.evidence().visitors(entry).iter().rev().take(tuning::CLOSE_TRACES.1);
            let runner = knowledge.hypothesis.trying(entry, *label);
            latest
                .filter(|id| !runner.agrees(&system.traces()[id.index()]))
                .nth(tuning::CLOSE_TRACES.0)
                .is_none()
        };
        let ranking = ranker
            .rank(&route, |label| label.target != location && is_due(label) && (is_small || is_close(label)));
        for candidate in
            ranking.candidates.iter().take(2).filter(|candidate| candidate.weight > ranking.new_location)
        {
            match compare(&knowledge.hypothesis, &route, candidate.label, system)? {
                Comparison::Apart => {
                    knowledge.hypothesis.rule_out(entry, candidate.label, route.trace.clone())
                }
                Comparison::TargetIsWrong => return Ok(true),
                Comparison::Alike => {
                    tracing::debug!(?location, other = ?candidate.label.target, "retired a duplicate location");
                    knowledge.agenda.retire(location);
                    self.retirements.insert((entry, candidate.label), traces);
                    knowledge.hypothesis.set_label(entry, candidate.label);
                    knowledge.hypothesis.set_doubt(entry, 0.2);
                    knowledge
                        .hypothesis
                        .entering(location)
                        .into_iter()
                        .for_each(|edge| knowledge.agenda.question(edge));
                    return Ok(true);
                }
            }
            knowledge.hypothesis.update(system.traces());
            if knowledge.hypothesis.evidence().wrong().next().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Removes what no trace reaches and what changes nothing.
fn prune(hypothesis: &mut TrackedHypothesis, system: &System) {
    remove_unvisited(hypothesis, system);
    for location in hypothesis.locations().collect::<Vec<_>>() {
        let entry = hypothesis[location].entry;
        let is_entered =
            hypothesis[entry].label.target == location && Route::of_sample(entry, hypothesis).is_some();
        if let Some(access) = (!is_entered)
            .then(|| hypothesis.evidence().access(location, hypothesis, system.traces()))
            .flatten()
        {
            hypothesis.set_access(location, access);
        }
        while join_edges(hypothesis, location, are_alike) {
            hypothesis.update(system.traces());
        }
    }
    remove_unread_registers(hypothesis);
    hypothesis.update(system.traces());
}

fn remove_unvisited(hypothesis: &mut TrackedHypothesis, system: &System) {
    let is_visited = |edge: &EdgeId| !hypothesis.evidence().visitors(*edge).is_empty();
    let (visited, unvisited): (Vec<_>, Vec<_>) = hypothesis.edges().partition(is_visited);
    let reached: FxHashSet<LocationId> = visited.iter().map(|&edge| hypothesis[edge].label.target).collect();
    for edge in unvisited {
        let (source, target) = (hypothesis[edge].source, hypothesis[edge].label.target);
        if hypothesis[edge].timer().is_some() {
            hypothesis.remove_edge(edge);
        } else if target.is_real() && !reached.contains(&target) {
            hypothesis.set_label(edge, hypothesis.default_label(source));
        }
    }
    for location in hypothesis.locations().filter(|location| !reached.contains(location)).collect::<Vec<_>>()
    {
        tracing::debug!(?location, "removed a location that no trace reaches");
        hypothesis.remove_location(location);
    }
    hypothesis.update(system.traces());
}

fn are_alike(hypothesis: &TrackedHypothesis, kept: EdgeId, other: EdgeId) -> bool {
    let (one, two) = (&hypothesis[kept], &hypothesis[other]);
    let is_same = one.label == two.label && (!hypothesis.has_outputs || one.output == two.output);
    (is_same && !hypothesis.is_entry(other)) || hypothesis.evidence().visitors(other).is_empty()
}

/// Lets one edge take over a neighbour's guard, where `may_join` allows it.
fn join_edges(
    hypothesis: &mut TrackedHypothesis,
    location: LocationId,
    may_join: impl Fn(&TrackedHypothesis, EdgeId, EdgeId) -> bool,
) -> bool {
    let rows = hypothesis[location].rows.iter().filter(|row| row.len() > 1);
    let mut pairs =
        rows.flat_map(|row| row.iter().flat_map(move |&kept| row.iter().map(move |&other| (kept, other))));
    let found = pairs.find_map(|(kept, other)| {
        let guard = hypothesis[kept].guard.joined(&hypothesis[other].guard)?;
        may_join(hypothesis, kept, other).then_some((kept, other, guard))
    });
    let Some((kept, other, guard)) = found else { return false };
    tracing::debug!(?kept, ?other, "joined two edges that no trace tells apart");
    hypothesis.join(kept, other, guard);
    true
}

fn remove_unread_registers(hypothesis: &mut TrackedHypothesis) {
    let mut live = vec![0_u32; hypothesis.location_slots()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for edge in hypothesis.edges().map(|edge| &hypothesis[edge]) {
            let read = (0..hypothesis[edge.source].registers).filter(|&register| edge.reads(register));
            let sources = edge.label.sources.iter().enumerate();
            let copied = sources.filter(|(to, _)| live[edge.label.target.index()] >> to & 1 == 1);
            let needed =
                read.chain(copied.filter_map(|(_, from)| from.register())).fold(0, |bits, at| bits | 1 << at);
            has_grown |= needed & !live[edge.source.index()] != 0;
            live[edge.source.index()] |= needed;
        }
    }
    for location in hypothesis.locations().collect::<Vec<_>>() {
        for register in (0..hypothesis[location].registers).rev() {
            if live[location.index()] >> register & 1 == 0 {
                tracing::debug!(?location, register, "removed a register that nothing reads");
                hypothesis.remove_register(location, register);
            }
        }
    }
}

/// Whether every trace that takes `other` is predicted as well with the output and label of `kept`.
fn can_stand_in(hypothesis: &TrackedHypothesis, kept: EdgeId, other: EdgeId, system: &System) -> bool {
    let label = hypothesis[kept].label;
    let agrees = |id: &TraceId| hypothesis.trying(other, label).agrees(&system.traces()[id.index()]);
    hypothesis.output(kept, &label) == hypothesis.output(other, &hypothesis[other].label)
        && hypothesis.evidence().visitors(other).iter().all(agrees)
}

/// Runs the traces of a route that another label would not predict after that label's own access route.
fn compare(
    hypothesis: &TrackedHypothesis,
    route: &Route,
    label: Label,
    system: &mut System,
) -> Result<Comparison, Halt> {
    let (edge, position) = (route.last().edge, route.moves.len() - 1);
    let access = hypothesis.evidence().access(label.target, hypothesis, system.traces());
    let runner = hypothesis.trying(edge, label);
    for &id in hypothesis.evidence().visitors(edge) {
        let trace = &system.traces()[id.index()];
        let Some((trace, run)) = Some(trace)
            .filter(|trace| !runner.agrees(trace))
            .and_then(|trace| runner.first_difference(trace))
        else {
            continue;
        };
        if run.moves.len() <= position || !same_edges(&run.moves[..=position], &route.moves) {
            continue;
        }
        let wrong = Counterexample { trace, run };
        let is_immediate =
            wrong.run.moves.len() == position + 1 && wrong.run.ending != Ending::UnexpectedTimeout;
        let Some(access) = access.as_ref().filter(|_| !is_immediate && label.target.is_real()) else {
            return Ok(Comparison::Apart);
        };
        if let Some(word) = splice(hypothesis, &access.moves, &wrong, position, system) {
            let agrees = hypothesis.runner().agrees(&system.ask(&word)?);
            return Ok(if agrees { Comparison::Apart } else { Comparison::TargetIsWrong });
        }
    }
    Ok(Comparison::Alike)
}

enum Comparison {
    /// One continuation shows that the two are different locations.
    Apart,
    /// The hypothesis is wrong about the other location, and must be refined first.
    TargetIsWrong,
    /// They differ at most on clock values that the other location has not been reached with.
    Alike,
}
