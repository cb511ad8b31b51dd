//! The clock values with which each location reads an event and each timeout fires.

use crate::automata::general::guard::Guard;
use crate::automata::general::zones::{
    Exploration, Node, Step, Visit, Zone, ZoneGraph, ZoneSet, over_approximate,
};
use crate::automata::general::{Automaton, AutomatonError};

/// All values that can be reached, and perhaps some more.
pub(super) struct Reachable {
    whole: bool,
    at_events: Vec<ZoneSet>,
    at_timeouts: Vec<ZoneSet>,
    /// The work that it took to find them.
    pub work: usize,
}

impl Reachable {
    /// Exact if that takes no more than `work`, and else over-approximated. `None` if that fails too.
    pub fn of(automaton: &Automaton, work: usize) -> Result<Option<Self>, AutomatonError> {
        let graph = ZoneGraph::of(automaton, automaton.whole_delays)?;
        let empty = || Self {
            whole: automaton.whole_delays,
            at_events: vec![ZoneSet::default(); automaton.locations.len()],
            at_timeouts: vec![ZoneSet::default(); automaton.edges.len()],
            work: 0,
        };
        let (mut found, mut last) = (empty(), None);
        graph.allow(Some(work));
        let exact = graph.start().and_then(|first| {
            Exploration::new(&graph)
                .run(first, |from, step| found.note(&graph, from.map(|from| from.1), &mut last, step))
        });
        match exact {
            Ok(_) => {}
            Err(AutomatonError::TooLarge(_)) => {
                (found, last) = (empty(), None);
                graph.allow(Some(work));
                let note = |from: Option<&Node>, step: &Step| found.note(&graph, from, &mut last, step);
                if graph.start().and_then(|first| over_approximate(&graph, first, note)).is_err() {
                    return Ok(None);
                }
            }
            Err(error) => return Err(error),
        }
        Ok(Some(Self { work: found.work + graph.work(), ..found }))
    }

    /// `last` is the node that the step before this one left.
    fn note(
        &mut self,
        graph: &ZoneGraph,
        from: Option<&Node>,
        last: &mut Option<Node>,
        step: &Step,
    ) -> Visit {
        if let Some(node) = from.filter(|node| last.as_ref() != Some(node)) {
            let zones = &mut self.at_events[node.locations[0]];
            graph.event_zone(node).into_iter().for_each(|zone| zones.insert(&zone, &mut self.work));
            *last = Some(node.clone());
        }
        if step.timeouts(0).next().is_some() {
            let zone = from.map_or_else(|| Zone::zero(step.to.zone.rows() - 1), |node| node.zone.clone());
            graph.replay(step, zone, |edge, zone| {
                if Some(edge) != step.edges[0] {
                    self.at_timeouts[edge].insert(zone, &mut self.work);
                }
            });
        }
        if step.to.locations[0] < self.at_events.len() { Visit::Follow } else { Visit::Skip }
    }

    /// The values with which the location can read an event and which the guard allows.
    pub fn within(&self, location: usize, guard: &Guard) -> impl Iterator<Item = Zone> {
        self.at_events[location].zones().iter().rev().filter_map(|zone| zone.restricted(guard, self.whole))
    }

    pub fn meets(&self, location: usize, guard: &Guard) -> bool {
        self.within(location, guard).next().is_some()
    }

    /// The number of zones that [`Reachable::meets`] may look at.
    pub fn zones_at(&self, location: usize) -> usize {
        self.at_events[location].zones().len()
    }

    /// The values with which the edge at this position is taken.
    pub fn firing(&self, automaton: &Automaton, at: usize) -> impl Iterator<Item = Zone> {
        let edge = &automaton.edges[at];
        let events = edge.letter().into_iter().flat_map(|_| self.within(edge.from, &edge.guard));
        events.chain(self.at_timeouts[at].zones().iter().cloned())
    }
}
