//! Undoing what the evidence no longer calls for: locations, guards and registers.
//!
//! These steps run when the hypothesis agrees with every trace.

use rustc_hash::FxHashSet;

use super::analysis::retime::{Counterexample, splice};
use super::evidence::Route;
use super::identification::candidates::Statistics;
use super::knowledge::Knowledge;
use super::tuning;
use crate::learn::general::observations::{Halt, System, TraceId};
use crate::learn::general::registers::run::{Ending, same_edges};
use crate::learn::general::registers::{EdgeId, Label, LocationId, Source};

impl Knowledge {
    /// Removes what no trace reaches and what changes nothing.
    pub fn prune(&mut self, system: &System) {
        self.remove_unvisited(system);
        self.retired.clear();
        for location in self.hypothesis.locations().collect::<Vec<_>>() {
            let entry = self.hypothesis[location].entry;
            let is_entered = self.hypothesis[entry].label.target == location
                && Route::of_sample(entry, &self.hypothesis).is_some();
            if let Some(access) = (!is_entered)
                .then(|| self.evidence.access(location, &self.hypothesis, system.traces()))
                .flatten()
            {
                self.hypothesis[location].entry = access.last().edge;
                self.hypothesis[access.last().edge].sample = Some(access.trace.clone());
            }
            while self.join_edges(location, |knowledge, kept, other| knowledge.are_alike(kept, other)) {
                self.update(system);
            }
        }
        self.remove_unread_registers();
        self.update(system);
    }

    fn remove_unvisited(&mut self, system: &System) {
        let is_visited = |edge: &EdgeId| !self.evidence.visitors(*edge).is_empty();
        let (visited, unvisited): (Vec<_>, Vec<_>) = self.hypothesis.edges().partition(is_visited);
        let reached: FxHashSet<LocationId> =
            visited.iter().map(|&edge| self.hypothesis[edge].label.target).collect();
        for edge in unvisited {
            let (source, target) = (self.hypothesis[edge].source, self.hypothesis[edge].label.target);
            if self.hypothesis[edge].timer().is_some() {
                self.remove_edge(edge);
            } else if target.is_real() && !reached.contains(&target) {
                self.set_label(edge, self.hypothesis.default_label(source));
            }
        }
        for location in
            self.hypothesis.locations().filter(|location| !reached.contains(location)).collect::<Vec<_>>()
        {
            tracing::debug!(?location, "removed a location that no trace reaches");
            self.hypothesis.remove_location(location);
        }
        self.update(system);
    }

    fn are_alike(&self, kept: EdgeId, other: EdgeId) -> bool {
        let (one, two) = (&self.hypothesis[kept], &self.hypothesis[other]);
        let is_same = one.label == two.label && (!self.hypothesis.has_outputs || one.output == two.output);
        (is_same && !self.hypothesis.is_entry(other)) || self.evidence.visitors(other).is_empty()
    }

    /// Lets one edge take over a neighbour's guard, where `may_join` allows it.
    fn join_edges(&mut self, location: LocationId, may_join: impl Fn(&Self, EdgeId, EdgeId) -> bool) -> bool {
        let rows = self.hypothesis[location].rows.iter().filter(|row| row.len() > 1);
        let mut pairs = rows
            .flat_map(|row| row.iter().flat_map(move |&kept| row.iter().map(move |&other| (kept, other))));
        let found = pairs.find_map(|(kept, other)| {
            let guard = self.hypothesis[kept].guard.joined(&self.hypothesis[other].guard)?;
            may_join(self, kept, other).then_some((kept, other, guard))
        });
        let Some((kept, other, guard)) = found else { return false };
        tracing::debug!(?kept, ?other, "joined two edges that no trace tells apart");
        self.hypothesis[kept].guard = guard;
        self.remove_edge(other);
        true
    }

    fn remove_unread_registers(&mut self) {
        let hypothesis = &self.hypothesis;
        let mut live = vec![0_u32; hypothesis.location_slots()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for edge in hypothesis.edges().map(|edge| &hypothesis[edge]) {
                let read = (0..hypothesis[edge.source].registers).filter(|&register| edge.reads(register));
                let sources = edge.label.sources.iter().enumerate();
                let copied = sources.filter(|(to, _)| live[edge.label.target.index()] >> to & 1 == 1);
                let needed = read
                    .chain(copied.filter_map(|(_, from)| from.register()))
                    .fold(0, |bits, at| bits | 1 << at);
                has_grown |= needed & !live[edge.source.index()] != 0;
                live[edge.source.index()] |= needed;
            }
        }
        for location in self.hypothesis.locations().collect::<Vec<_>>() {
            for register in (0..self.hypothesis[location].registers).rev() {
                if live[location.index()] >> register & 1 == 0 {
                    tracing::debug!(?location, register, "removed a register that nothing reads");
                    self.hypothesis.remove_register(location, register, Source::Now);
                    self.evidence.location_changed(location, &self.hypothesis);
                }
            }
        }
    }

    /// Joins edges and retires a location where the traces allow it. True if anything may have changed.
    pub fn generalise(&mut self, system: &mut System) -> Result<bool, Halt> {
        let locations: Vec<LocationId> = self.hypothesis.locations().collect();
        let mut has_changed = false;
        for &location in &locations {
            while self
                .join_edges(location, |knowledge, kept, other| knowledge.can_stand_in(kept, other, system))
            {
                self.update(system);
                has_changed = true;
            }
        }
        let statistics = Statistics::of(&self.hypothesis);
        for &location in locations.iter().rev() {
            // In a large hypothesis, one change is no reason to look at all the other locations again.
            let is_due = self.compared.insert(location) || locations.len() <= tuning::SMALL_HYPOTHESIS;
            if is_due && self.retire(location, &statistics, system)? {
                return Ok(true);
            }
        }
        self.compared.clear();
        Ok(has_changed)
    }

    /// Whether every trace that takes `other` is predicted as well with the output and label of `kept`.
    fn can_stand_in(&self, kept: EdgeId, other: EdgeId, system: &System) -> bool {
        let (hypothesis, label) = (&self.hypothesis, self.hypothesis[kept].label);
        let agrees = |id: &TraceId| hypothesis.trying(other, label).agrees(&system.traces()[id.index()]);
        hypothesis.output(kept, &label) == hypothesis.output(other, &hypothesis[other].label)
            && self.evidence.visitors(other).iter().all(agrees)
    }

    /// Retires a location if its entry could as well enter another one.
    fn retire(
        &mut self,
        location: LocationId,
        statistics: &Statistics,
        system: &mut System,
    ) -> Result<bool, Halt> {
        let entry = self.hypothesis[location].entry;
        self.review_refutations(entry);
        let route = Route::of_sample(entry, &self.hypothesis)
            .filter(|route| route.last().reached.location == location);
        let Some(route) = route else { return Ok(false) };
        let ranker = self.ranker(statistics, system);
        // An attempt that was undone is worth repeating only with much more evidence.
        let traces = self.evidence.visitors(entry).len();
        let is_due =
            |label: &Label| self.retirements.get(&(entry, *label)).is_none_or(|&before| traces > 2 * before);
        // In a large hypothesis, only a label that predicts most of the location's traces is worth ranking.
        let is_small = self.hypothesis.location_slots() <= tuning::SMALL_HYPOTHESIS;
        let is_close = |label: &Label| {
            let latest = self.evidence.visitors(entry).iter().rev().take(tuning::CLOSE_TRACES.1);
            let runner = self.hypothesis.trying(entry, *label);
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
            match self.compare(&route, candidate.label, system)? {
                Comparison::Apart => {
                    self.hypothesis[entry].refuted.push((candidate.label, route.trace.clone()))
                }
                Comparison::TargetIsWrong => return Ok(true),
                Comparison::Alike => {
                    tracing::debug!(?location, other = ?candidate.label.target, "retired a duplicate location");
                    self.retired.push(location);
                    self.retirements.insert((entry, candidate.label), traces);
                    self.set_label(entry, candidate.label);
                    self.hypothesis[entry].doubt = 0.2;
                    self.hypothesis.entering(location).into_iter().for_each(|edge| self.question(edge));
                    return Ok(true);
                }
            }
            self.update(system);
            if self.evidence.wrong().next().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs the traces of a route that another label would not predict after that label's own access route.
    fn compare(&self, route: &Route, label: Label, system: &mut System) -> Result<Comparison, Halt> {
        let (edge, position) = (route.last().edge, route.moves.len() - 1);
        let access = self.evidence.access(label.target, &self.hypothesis, system.traces());
        let runner = self.hypothesis.trying(edge, label);
        for &id in self.evidence.visitors(edge) {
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
            if let Some(word) = splice(&self.hypothesis, &access.moves, &wrong, position, system) {
                let agrees = self.hypothesis.runner().agrees(&system.ask(&word)?);
                return Ok(if agrees { Comparison::Apart } else { Comparison::TargetIsWrong });
            }
        }
        Ok(Comparison::Alike)
    }
}

enum Comparison {
    /// One continuation shows that the two are different locations.
    Apart,
    /// The hypothesis is wrong about the other location, and must be refined first.
    TargetIsWrong,
    /// They differ at most on clock values that the other location has not been reached with.
    Alike,
}
