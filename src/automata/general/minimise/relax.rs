//! Simpler guards that are the same for all clock values that can be reached.

use super::boxes::effect;
use super::reachable::Reachable;
use super::tidy::bounds;
use crate::automata::Interval;
use crate::automata::general::guard::{Guard, allowed, overlap, subtract, with};
use crate::automata::general::outgoing::Outgoing;
use crate::automata::general::{Automaton, Edge};

/// Each change looks at all pairs of the edges of one location and letter, so more are left as they are.
const MAX_SIBLINGS: usize = 64;

/// The automaton without edges that never fire, and with guards grown over values that cannot be reached
/// wherever that saves an edge or a bound. Guards stop growing once `work` is used up.
pub(super) fn relaxed(automaton: &Automaton, reachable: &Reachable, work: &mut usize) -> Automaton {
    let mut edges = Vec::with_capacity(automaton.edges.len());
    for group in Outgoing::of(automaton).groups() {
        let firing = group.iter().filter(|&&at| reachable.firing(automaton, at).next().is_some());
        let mut siblings: Vec<Edge> = firing.map(|&at| automaton.edges[at].clone()).collect();
        if siblings.len() <= MAX_SIBLINGS && siblings.first().is_some_and(|edge| edge.letter().is_some()) {
            while let Some(simpler) = simplified(&siblings, reachable, work) {
                siblings = simpler;
            }
        }
        edges.append(&mut siblings);
    }
    automaton.with_parts(automaton.clocks.clone(), edges)
}

fn simplified(siblings: &[Edge], reachable: &Reachable, work: &mut usize) -> Option<Vec<Edge>> {
    let size = |edges: &[Edge]| (edges.len(), edges.iter().map(bounds).sum::<usize>());
    for (at, edge) in siblings.iter().enumerate() {
        let alike = siblings[at + 1..].iter().filter(|other| effect(other) == effect(edge));
        for guard in alike.map(|other| hull(&edge.guard, &other.guard)).chain(without_one_bound(&edge.guard))
        {
            *work = work.saturating_sub(50 * (siblings.len() + reachable.zones_at(edge.from)));
            if *work == 0 {
                return None;
            }
            let grown = grown(siblings, Edge { guard, ..edge.clone() }, reachable);
            if let Some(grown) = grown.filter(|grown| size(grown) < size(siblings)) {
                return Some(grown);
            }
        }
    }
    None
}

/// The siblings after `edge` has taken over all that its guard allows, unless that changes what happens
/// for a value that can be reached.
fn grown(siblings: &[Edge], edge: Edge, reachable: &Reachable) -> Option<Vec<Edge>> {
    let is_reached = |guard: &Guard| reachable.meets(edge.from, guard);
    let mut gained = vec![edge.guard.clone()];
    for alike in siblings.iter().filter(|other| effect(other) == effect(&edge)) {
        gained = gained.into_iter().flat_map(|part| subtract(part, &alike.guard)).collect();
        (gained.len() <= 4 * MAX_SIBLINGS).then_some(())?;
    }
    if gained.iter().any(is_reached) {
        return None;
    }
    let mut edges = vec![edge.clone()];
    for other in siblings {
        let is_untouched = !overlap(&other.guard, &edge.guard);
        let left = subtract(other.guard.clone(), &edge.guard)
            .into_iter()
            .filter(|part| is_untouched || is_reached(part));
        edges.extend(left.map(|guard| Edge { guard, ..other.clone() }));
    }
    Some(edges)
}

/// The least guard that allows all that either does.
fn hull(one: &Guard, other: &Guard) -> Guard {
    let both = one.iter().filter_map(|&(clock, own)| {
        let (own, other) = (own.ticks(), allowed(other, clock).ticks());
        Some((clock, Interval::from_ticks(*own.start().min(other.start()), *own.end().max(other.end()))?))
    });
    both.filter(|(_, values)| *values != Interval::ALL).collect()
}

pub(super) fn without_one_bound(guard: &Guard) -> impl Iterator<Item = Guard> {
    guard.iter().flat_map(move |&(clock, values)| {
        let (first, last) = values.ticks().into_inner();
        let looser =
            [Interval::from_ticks(0, last), Interval::from_ticks(first, u32::MAX)].into_iter().flatten();
        looser.filter(move |looser| *looser != values).map(move |looser| with(guard, clock, looser))
    })
}
