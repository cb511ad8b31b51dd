//! The improvements that need no zones.

use super::allocation::{Registers, allocate};
use super::boxes::join_siblings;
use super::counters::without_needless_counting;
use super::quotient::{is_ignored, merge_alike};
use crate::automata::Interval;
use crate::automata::general::guard::{half_open, sort_siblings};
use crate::automata::general::outgoing::Outgoing;
use crate::automata::general::{Automaton, Edge};
use crate::automata::graph::Numbering;
use crate::time::Delay;

/// One improvement can allow another, but after this many rounds there is little left to gain.
const MAX_ROUNDS: usize = 8;

/// How large an automaton is. Fewer clocks count before fewer locations, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Size {
    clocks: usize,
    locations: usize,
    edges: usize,
    bounds_and_resets: usize,
}

impl Size {
    pub fn of(automaton: &Automaton) -> Self {
        let Automaton { clocks, locations, edges, .. } = automaton;
        let bounds_and_resets =
            edges.iter().map(|edge| bounds(edge) + edge.reset.len() + edge.add.len()).sum();
        Self { clocks: clocks.len(), locations: locations.len(), edges: edges.len(), bounds_and_resets }
    }
}

/// The number of comparisons in an edge's guard.
pub(super) fn bounds(edge: &Edge) -> usize {
    let ends =
        |values: Interval| usize::from(*values.ticks().start() > 0) + usize::from(values.high().is_some());
    edge.guard.iter().map(|(_, values)| ends(*values)).sum()
}

/// The automaton must be deterministic. With whole delays, the result's guards are half open.
pub(super) fn tidy(mut automaton: Automaton) -> Automaton {
    let (whole, clocks) = (automaton.whole_delays, automaton.clocks.len());
    automaton.edges.retain_mut(|edge| normalise(edge, whole, clocks).is_some());
    for _ in 0..MAX_ROUNDS {
        let before = Size::of(&automaton);
        drop_needless_edges(&mut automaton);
        automaton = renumbered(automaton);
        merge_alike(&mut automaton);
        automaton = renumbered(automaton);
        automaton = without_needless_counting(automaton);
        if automaton.counters.is_empty() {
            automaton = allocate(&automaton, Registers::of(&automaton)).unwrap_or(automaton);
        }
        if Size::of(&automaton) == before {
            break;
        }
    }
    renumbered(automaton)
}

/// Leaves out the bounds that always hold. `None` if the edge can never be taken.
fn normalise(edge: &mut Edge, whole: bool, clocks: usize) -> Option<()> {
    if let Some((clock, at)) = edge.timeout().filter(|(variable, _)| *variable < clocks) {
        edge.allowed(clock).contains(&Delay::whole(at.into())).then_some(())?;
        edge.guard.retain(|(guarded, _)| *guarded != clock);
    }
    edge.guard.retain(|(_, values)| *values != Interval::ALL);
    if whole {
        edge.guard = half_open(&edge.guard)?;
    }
    Some(())
}

/// A timeout into a dead location stays, since it is what ends the run.
fn drop_needless_edges(automaton: &mut Automaton) {
    let (live, observe) = (automaton.live_locations(), automaton.observe);
    automaton.edges.retain(|edge| {
        live[edge.from] && (live[edge.to] || edge.timeout().is_some()) && !is_ignored(edge, observe)
    });
}

/// The reachable part, with guards joined, locations numbered breadth first and edges in order.
pub(super) fn renumbered(automaton: Automaton) -> Automaton {
    let outgoing = Outgoing::of(&automaton);
    let mut numbering = Numbering::from(automaton.initial);
    let mut edges = Vec::with_capacity(automaton.edges.len());
    while let Some(location) = numbering.visit() {
        let (from, first) = (numbering.number(location) as usize, edges.len());
        for group in outgoing.groups_from(location) {
            let mut group: Vec<Edge> = group.iter().map(|&at| automaton.edges[at].clone()).collect();
            if group[0].letter().is_some() {
                join_siblings(&mut group)
            } else {
                sort_siblings(&mut group, automaton.clocks.len())
            }
            edges.append(&mut group);
        }
        edges[first..].sort_by_key(|edge| edge.letter().is_none());
        for edge in &mut edges[first..] {
            (edge.from, edge.to) = (from, numbering.number(edge.to) as usize);
        }
    }
    let locations = numbering.nodes().iter().map(|&location| automaton.locations[location].clone()).collect();
    Automaton { locations, initial: 0, edges, ..automaton }
}
