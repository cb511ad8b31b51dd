//! The hypothesis together with its evidence.
//!
//! # Invariant
//!
//! After [`TrackedHypothesis::update`], the evidence says which traces take each edge and which refute the hypothesis,
//! just as if all had been run again. That holds because the hypothesis can be changed only here, and each change
//! marks the traces that it may affect.

use std::ops::Deref;

use super::evidence::{Evidence, Route};
use crate::learn::general::observations::{Halt, Output, Time, Trace};
use crate::learn::general::registers::{Edge, EdgeId, Guard, Hypothesis, Label, LocationId, Source};

pub(crate) struct TrackedHypothesis {
    hypothesis: Hypothesis,
    evidence: Evidence,
}

impl Deref for TrackedHypothesis {
    type Target = Hypothesis;

    fn deref(&self) -> &Hypothesis {
        &self.hypothesis
    }
}

impl TrackedHypothesis {
    pub fn new(letters: usize, has_outputs: bool) -> Self {
        Self { hypothesis: Hypothesis::new(letters, has_outputs), evidence: Evidence::default() }
    }

    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    /// Brings the evidence up to date with the changes and the traces so far.
    pub fn update(&mut self, traces: &[Trace]) {
        self.evidence.update(&self.hypothesis, traces);
    }

    pub fn set_label(&mut self, edge: EdgeId, label: Label) {
        if std::mem::replace(&mut self.hypothesis[edge].label, label) != label {
            self.evidence.edge_changed(edge);
        }
    }

    pub fn set_output(&mut self, edge: EdgeId, output: Output) {
        if self.has_outputs && std::mem::replace(&mut self.hypothesis[edge].output, output) != output {
            self.evidence.edge_changed(edge);
        }
    }

    pub fn set_doubt(&mut self, edge: EdgeId, doubt: f64) {
        self.hypothesis[edge].doubt = doubt;
    }

    pub fn set_sample(&mut self, edge: EdgeId, sample: Trace) {
        self.hypothesis[edge].sample = Some(sample);
    }

    /// Rules out a label for as long as this trace ends by taking the edge.
    pub fn rule_out(&mut self, edge: EdgeId, label: Label, trace: Trace) {
        self.hypothesis[edge].refuted.push((label, trace));
    }

    /// Forgets the refutations whose traces no longer take the edge.
    pub fn review_refutations(&mut self, edge: EdgeId) {
        let mut refuted = std::mem::take(&mut self.hypothesis[edge].refuted);
        refuted.retain(|(_, trace)| Route::ending_in(edge, trace, self).is_some());
        self.hypothesis[edge].refuted = refuted;
    }

    /// Forgets an edge's label, and all that was ruled out for it.
    pub fn forget_label(&mut self, edge: EdgeId) {
        self.hypothesis[edge].refuted.clear();
        self.set_label(edge, Label::UNKNOWN);
    }

    /// Lets an edge enter a new location.
    pub fn add_location(&mut self, verdict: Output, entry: EdgeId) -> LocationId {
        let location = self.hypothesis.add_location(verdict, entry);
        self.set_doubt(entry, 0.0);
        self.set_label(entry, Label::resetting(location));
        location
    }

    /// Makes a route the access route of the location that it reaches.
    pub fn set_access(&mut self, location: LocationId, access: Route) {
        self.hypothesis[location].entry = access.last().edge;
        self.set_sample(access.last().edge, access.trace);
    }

    /// No trace may reach the location, and no edge of another location may enter it.
    pub fn remove_location(&mut self, location: LocationId) {
        self.hypothesis.remove_location(location);
    }

    /// Gives an edge's target one more register, which this edge fills from `source`.
    pub fn add_register(&mut self, edge: EdgeId, source: Source) {
        let location = self[edge].label.target;
        let register = self.hypothesis.add_register(location);
        self.hypothesis[edge].label.sources[register] = source;
        self.evidence.location_changed(location, &self.hypothesis);
    }

    /// See [`Hypothesis::add_lasting_register`].
    pub fn add_lasting_register(&mut self, reset: EdgeId) {
        self.hypothesis.add_lasting_register(reset);
        let locations = self.hypothesis.locations();
        locations.for_each(|location| self.evidence.location_changed(location, &self.hypothesis));
    }

    pub fn remove_register(&mut self, location: LocationId, register: usize) {
        self.hypothesis.remove_register(location, register);
        self.evidence.location_changed(location, &self.hypothesis);
    }

    /// Gives the ages on a route's side of a bound an edge of their own, with the route as its sample and no label.
    pub fn split_off(&mut self, route: Route, register: usize, bound: Time) -> EdgeId {
        let (edge, is_above) = (route.last().edge, route.age(register) > bound);
        let mut twin = Edge { sample: Some(route.trace), label: Label::UNKNOWN, ..self[edge].clone() };
        let (low, high) = twin.guard.0[register];
        let halves =
            if is_above { [(low, bound), (bound + 1, high)] } else { [(bound + 1, high), (low, bound)] };
        [self.hypothesis[edge].guard.0[register], twin.guard.0[register]] = halves;
        self.evidence.guard_changed(edge);
        self.hypothesis.add_edge(twin)
    }

    /// Lets one edge take over from another. `guard` holds exactly where one of theirs does.
    pub fn join(&mut self, kept: EdgeId, other: EdgeId, guard: Guard) {
        self.hypothesis[kept].guard = guard;
        self.remove_edge(other);
    }

    /// Adds a timeout, with the lowest priority.
    pub fn add_timeout(&mut self, timeout: Edge) -> EdgeId {
        let edge = self.hypothesis.add_edge(timeout);
        self.evidence.location_changed(self[edge].source, &self.hypothesis);
        edge
    }

    /// Adds a timeout on trial, and keeps it if `label_for` finds it a label. The evidence that `label_for` sees is
    /// from before.
    pub fn try_timeout(
        &mut self,
        timeout: Edge,
        label_for: impl FnOnce(&Self, EdgeId) -> Result<Option<Label>, Halt>,
    ) -> Result<Option<EdgeId>, Halt> {
        let edge = self.hypothesis.add_edge(timeout);
        let Some(label) = label_for(self, edge)? else {
            self.hypothesis.remove_edge(edge);
            return Ok(None);
        };
        self.hypothesis[edge].label = label;
        self.evidence.location_changed(self[edge].source, &self.hypothesis);
        Ok(Some(edge))
    }

    /// Gives a timeout the highest priority in its location.
    pub fn put_first(&mut self, timeout: EdgeId) {
        let location = self[timeout].source;
        self.hypothesis[location].timeouts.sort_by_key(|&other| other != timeout);
        self.evidence.location_changed(location, &self.hypothesis);
    }

    pub fn remove_edge(&mut self, edge: EdgeId) {
        self.evidence.edge_changed(edge);
        self.hypothesis.remove_edge(edge);
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IteratorRandom;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::learn::general::observations::Step;
    use crate::learn::general::registers::Trigger;
    use crate::time::Letter;

    fn random_trace(rng: &mut ChaCha8Rng) -> Trace {
        let mut steps = vec![Step { time: 0, letter: None, output: Output::NONE }];
        for _ in 0..6 {
            let time = steps[steps.len() - 1].time + rng.random_range(0..4);
            let letter = rng.random_bool(0.9).then(|| Letter::at(rng.random_range(0..2)));
            steps.push(Step { time, letter, output: Output(rng.random_bool(0.1).into()) });
        }
        Trace { steps, quiet: None }
    }

    fn change(tracked: &mut TrackedHypothesis, traces: &[Trace], rng: &mut ChaCha8Rng) {
        let edge = tracked.edges().skip(1).choose(rng).unwrap();
        let (source, target) = (tracked[edge].source, tracked[edge].label.target);
        let is_timed = tracked[source].registers > 0;
        match rng.random_range(0..9) {
            0 => _ = tracked.add_location(Output::NONE, edge),
            1 => tracked.set_output(edge, Output(rng.random_range(0..2))),
            2 if target.is_real() && tracked[target].registers == 0 => {
                tracked.add_register(edge, Source::Now)
            }
            3 if is_timed => {
                let timer = Trigger::Timeout { register: 0, age: rng.random_range(1..4), is_silent: false };
                _ = tracked.add_timeout(Edge::new(source, timer));
            }
            4 if tracked[edge].timer().is_some() => tracked.put_first(edge),
            5 if tracked[edge].timer().is_some() => tracked.remove_edge(edge),
            6 if is_timed && tracked[edge].letter().is_some() && !tracked[edge].reads(0) => {
                if let Some(route) = tracked.evidence().route(edge, tracked, traces) {
                    tracked.split_off(route, 0, 1);
                }
            }
            _ => tracked.set_label(edge, Label::resetting(tracked.locations().choose(rng).unwrap())),
        }
    }

    #[test]
    fn after_any_changes_the_evidence_is_as_if_every_trace_had_been_run_again() {
        for seed in 0..30 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let (mut tracked, mut traces) = (TrackedHypothesis::new(2, true), Vec::new());
            tracked.add_location(Output::NONE, EdgeId::START);
            for _ in 0..60 {
                traces.push(random_trace(rng));
                change(&mut tracked, &traces, rng);
                tracked.update(&traces);
                tracked.assert_invariants();
                let mut fresh = Evidence::default();
                fresh.update(&tracked, &traces);
                assert!(tracked.evidence().wrong().eq(fresh.wrong()), "seed {seed}");
                assert!(
                    tracked.edges().all(|edge| tracked.evidence().visitors(edge) == fresh.visitors(edge))
                );
            }
        }
    }
}
