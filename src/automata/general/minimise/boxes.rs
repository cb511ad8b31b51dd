//! Joining edges that do the same and whose guards touch.

use crate::automata::Interval;
use crate::automata::general::Edge;
use crate::automata::general::guard::{Guard, allowed, with};

/// What an edge does, whatever its guard.
pub(super) fn effect(edge: &Edge) -> impl Ord + Copy {
    (edge.to, &edge.reset, edge.output.as_deref(), &edge.add)
}

/// The guard that allows exactly what two disjoint guards do, if there is one.
pub(super) fn union(one: &Guard, other: &Guard) -> Option<Guard> {
    let mut differing =
        one.iter().chain(other).map(|(clock, _)| *clock).filter(|&at| allowed(one, at) != allowed(other, at));
    let clock = differing.next()?;
    let mut parts = [allowed(one, clock), allowed(other, clock)];
    parts.sort_unstable();
    let [low, high] = parts.map(Interval::ticks);
    let touch = low.end().checked_add(1) == Some(*high.start()) && differing.all(|other| other == clock);
    Some(with(one, clock, Interval::from_ticks(*low.start(), *high.end()).filter(|_| touch)?))
}

/// Joins the edges of one location and letter for as long as two can be joined, and sorts them by guard.
pub(super) fn join_siblings(edges: &mut Vec<Edge>) {
    if edges.len() < 2 {
        return;
    }
    let mut clocks: Vec<usize> = edges.iter().flat_map(|edge| &edge.guard).map(|(clock, _)| *clock).collect();
    clocks.sort_unstable();
    clocks.dedup();
    loop {
        let before = edges.len();
        for &clock in clocks.iter().rev() {
            // This order puts edges that differ only along the clock next to each other.
            edges.sort_by(|a, b| {
                let rest = |edge| others(edge, clock);
                effect(a)
                    .cmp(&effect(b))
                    .then_with(|| rest(a).cmp(rest(b)))
                    .then(a.allowed(clock).cmp(&b.allowed(clock)))
            });
            edges.dedup_by(|next, kept| {
                let joined =
                    (effect(next) == effect(kept)).then(|| union(&kept.guard, &next.guard)).flatten();
                joined.map(|guard| kept.guard = guard).is_some()
            });
        }
        if edges.len() == before || clocks.len() < 2 {
            break;
        }
    }
    edges.sort_by(|a, b| a.guard.cmp(&b.guard));
}

fn others(edge: &Edge, clock: usize) -> impl Iterator<Item = &(usize, Interval)> {
    edge.guard.iter().filter(move |(other, _)| *other != clock)
}
