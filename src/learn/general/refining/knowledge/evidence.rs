//! Which traces take which edges, and on which traces the hypothesis is wrong.
//!
//! After a change to the hypothesis, only the traces that passed the changed part are run again.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::learn::general::observations::{Time, Trace, TraceId};
use crate::learn::general::registers::run::{Configuration, Ending, Move, same_edges};
use crate::learn::general::registers::{EdgeId, Guard, Hypothesis, LocationId};

/// How many of an edge's oldest and newest traces are looked at when there are many.
const EXAMINED: usize = 24;

#[derive(Default)]
pub(crate) struct Evidence {
    /// For each edge, the traces that take it, in order.
    visitors: Vec<Vec<TraceId>>,
    /// For each edge, the range of ages with which it has been right.
    tested: Vec<Guard>,
    /// For each trace, the edges that it takes, and the step at which it refutes the hypothesis.
    runs: Vec<(Vec<EdgeId>, Option<usize>)>,
    stale: Vec<TraceId>,
    wrong: BTreeSet<(usize, TraceId)>,
}

/// A trace that ends by taking some edge, and the moves that lead there.
pub(crate) struct Route {
    pub trace: Trace,
    pub moves: Vec<Move>,
}

impl Route {
    /// The part of a trace up to where it first takes an edge.
    pub fn to(edge: EdgeId, trace: &Trace, hypothesis: &Hypothesis) -> Option<Self> {
        let mut run = hypothesis.runner().run(trace);
        run.moves.truncate(run.moves.len() - usize::from(run.ending == Ending::MissingTimeout));
        run.moves.truncate(1 + run.moves.iter().position(|step| step.edge == edge)?);
        Some(Self { trace: hypothesis.until(trace, run.moves.last()?), moves: run.moves })
    }

    /// An edge's sample, if that still ends by taking it.
    pub fn of_sample(edge: EdgeId, hypothesis: &Hypothesis) -> Option<Self> {
        Self::ending_in(edge, hypothesis[edge].sample.as_ref()?, hypothesis)
    }

    /// The whole trace, if it ends by taking this edge.
    pub fn ending_in(edge: EdgeId, trace: &Trace, hypothesis: &Hypothesis) -> Option<Self> {
        let mut run = hypothesis.runner().run(trace);
        let is_end = |step: &Move| step.edge == edge && step.steps == trace.steps.len();
        run.moves.truncate(run.moves.len() - usize::from(run.ending == Ending::MissingTimeout));
        run.moves.truncate(1 + run.moves.iter().rposition(is_end)?);
        Some(Self { trace: trace.clone(), moves: run.moves })
    }

    pub fn last(&self) -> &Move {
        &self.moves[self.moves.len() - 1]
    }

    /// The moves that lead to the last edge's source.
    pub fn approach(&self) -> &[Move] {
        &self.moves[..self.moves.len() - 1]
    }

    /// The age of a register when the last edge is taken.
    pub fn age(&self, register: usize) -> Time {
        self.last().time - self.before().registers[register]
    }

    pub fn before(&self) -> Configuration {
        self.approach().last().map_or(Configuration::BEFORE_START, |step| step.reached)
    }
}

impl Evidence {
    pub fn visitors(&self, edge: EdgeId) -> &[TraceId] {
        self.visitors.get(edge.index()).map_or(&[], Vec::as_slice)
    }

    /// The edge's traces that say most about it: those that refute the hypothesis, the newest and the oldest.
    pub fn examined(&self, edge: EdgeId) -> Vec<TraceId> {
        let all = self.visitors(edge);
        let wrong = self.wrong().filter(|id| all.binary_search(id).is_ok()).take(EXAMINED);
        let mut examined: Vec<TraceId> = wrong.collect();
        for &id in all.iter().rev().take(EXAMINED).chain(all.iter().take(EXAMINED)) {
            if !examined.contains(&id) {
                examined.push(id);
            }
        }
        examined
    }

    /// Whether the hypothesis agrees with a trace.
    pub fn is_right(&self, id: TraceId) -> bool {
        self.runs[id.index()].1.is_none()
    }

    pub fn tested(&self, edge: EdgeId) -> &Guard {
        self.tested.get(edge.index()).unwrap_or(&Guard::EMPTY)
    }

    /// Whether the edge has been right with ages on both sides of these.
    pub fn covers(&self, edge: EdgeId, held: &[Time], time: Time) -> bool {
        self.tested(edge).holds(held, time)
    }

    /// The traces that refute the hypothesis, those that do so soonest first.
    pub fn wrong(&self) -> impl Iterator<Item = TraceId> {
        self.wrong.iter().map(|&(_, id)| id)
    }

    pub(super) fn edge_changed(&mut self, edge: EdgeId) {
        self.stale.extend(self.visitors.get(edge.index()).into_iter().flatten());
    }

    pub(super) fn guard_changed(&mut self, edge: EdgeId) {
        self.edge_changed(edge);
        self.tested.get_mut(edge.index()).into_iter().for_each(|tested| *tested = Guard::EMPTY);
    }

    /// A location's registers or timeouts have changed.
    pub(super) fn location_changed(&mut self, location: LocationId, hypothesis: &Hypothesis) {
        hypothesis.entering(location).into_iter().for_each(|edge| self.edge_changed(edge));
        hypothesis.leaving(location).for_each(|edge| self.guard_changed(edge));
    }

    /// Runs the traces that are new or have passed something that changed.
    pub(super) fn update(&mut self, hypothesis: &Hypothesis, traces: &[Trace]) {
        self.visitors.resize(hypothesis.edge_slots(), Vec::new());
        self.tested.resize(hypothesis.edge_slots(), Guard::EMPTY);
        let mut stale = std::mem::take(&mut self.stale);
        stale.sort_unstable();
        stale.dedup();
        stale.extend((self.runs.len()..traces.len()).map(|index| TraceId(index as u32)));
        self.runs.resize(traces.len(), Default::default());
        let mut firings = Vec::new();
        for id in stale {
            firings.clear();
            let ending = hypothesis.runner().follow_from_start(&traces[id.index()], |firing, before| {
                firings.push((firing, *before));
                ControlFlow::Continue(())
            });
            let fault = firings.last().map(|last| last.0.step).filter(|_| ending != Some(Ending::Agrees));
            for (firing, before) in firings.iter().filter(|_| fault.is_none()) {
                for (range, held) in
                    self.tested[firing.edge.index()].0.iter_mut().zip(hypothesis.held(before))
                {
                    *range = (range.0.min(firing.time - held), range.1.max(firing.time - held));
                }
            }
            self.replace_run(id, firings.iter().map(|(firing, _)| firing.edge).collect(), fault);
        }
    }

    fn replace_run(&mut self, id: TraceId, mut edges: Vec<EdgeId>, fault: Option<usize>) {
        edges.sort_unstable();
        edges.dedup();
        let (old_edges, old_fault) = std::mem::take(&mut self.runs[id.index()]);
        for edge in old_edges.iter().filter(|edge| edges.binary_search(edge).is_err()) {
            let visitors = &mut self.visitors[edge.index()];
            visitors.binary_search(&id).into_iter().for_each(|at| _ = visitors.remove(at));
        }
        for edge in edges.iter().filter(|edge| old_edges.binary_search(edge).is_err()) {
            let visitors = &mut self.visitors[edge.index()];
            visitors.insert(visitors.partition_point(|&other| other < id), id);
        }
        old_fault.into_iter().for_each(|step| _ = self.wrong.remove(&(step, id)));
        self.wrong.extend(fault.map(|step| (step, id)));
        self.runs[id.index()] = (edges, fault);
    }

    /// The routes of the examined traces to an edge.
    pub fn routes(
        &self,
        edge: EdgeId,
        hypothesis: &Hypothesis,
        traces: &[Trace],
    ) -> impl Iterator<Item = Route> {
        self.examined(edge).into_iter().filter_map(move |id| Route::to(edge, &traces[id.index()], hypothesis))
    }

    /// An edge's sample, or else the shortest known route to it.
    pub fn route(&self, edge: EdgeId, hypothesis: &Hypothesis, traces: &[Trace]) -> Option<Route> {
        let shortest = || self.routes(edge, hypothesis, traces).min_by_key(|route| route.moves.len());
        Route::of_sample(edge, hypothesis).or_else(shortest)
    }

    /// The route by which a location is known: its entry's, or else the shortest.
    pub fn access(&self, location: LocationId, hypothesis: &Hypothesis, traces: &[Trace]) -> Option<Route> {
        let entry =
            Some(hypothesis[location].entry).filter(|&entry| hypothesis[entry].label.target == location);
        entry.and_then(|entry| self.route(entry, hypothesis, traces)).or_else(|| {
            let routes = hypothesis.entering(location).into_iter();
            routes
                .filter_map(|edge| self.route(edge, hypothesis, traces))
                .min_by_key(|route| route.moves.len())
        })
    }

    /// Whether these moves follow the access route of the location that they reach.
    pub fn is_access(&self, moves: &[Move], hypothesis: &Hypothesis, traces: &[Trace]) -> bool {
        let location = moves.last().map(|last| last.reached.location).filter(|location| location.is_real());
        let access = location.and_then(|location| self.access(location, hypothesis, traces));
        access.is_some_and(|access| same_edges(&access.moves, moves))
    }
}
