//! Choosing among constants that make no difference.
//!
//! Where a clock skips some values in a location, a guard can change anywhere among them, and a learner's choice is
//! then a number that the system does not have. Such a boundary is moved to a constant that the model has shown: one of
//! a timeout, or of a boundary that has reachable values on both sides.

use std::collections::BTreeSet;

use super::reachable::Reachable;
use crate::automata::Interval;
use crate::automata::general::guard::with;
use crate::automata::general::outgoing::Outgoing;
use crate::automata::general::{Automaton, Edge, Trigger};

/// Some guards of a location and trigger start at this tick of the clock, or end just before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Boundary {
    location: usize,
    trigger: Trigger,
    clock: usize,
    tick: u32,
}

/// The automaton with each arbitrary boundary at a constant that it has shown or, if none fits, where the reachable
/// values below the boundary end. A move is kept only if `is_equivalent` says so of the result. It gives `None`
/// once it can do no more work.
pub(super) fn with_shown_constants(
    automaton: &Automaton,
    reachable: &Reachable,
    mut is_equivalent: impl FnMut(&Automaton) -> Option<bool>,
) -> Automaton {
    let step = if automaton.whole_delays { 2 } else { 1 };
    let values = Values { automaton, outgoing: Outgoing::of(automaton), reachable, step };
    let boundaries: BTreeSet<Boundary> = automaton.edges.iter().flat_map(boundaries).collect();
    let (fixed, free): (Vec<_>, Vec<_>) =
        boundaries.into_iter().partition(|boundary| values.surround(boundary));
    let timeouts = automaton.edges.iter().filter_map(|edge| Some(2 * edge.timeout()?.1));
    let mut shown: BTreeSet<u32> = timeouts.flat_map(|tick| [tick, tick + step]).collect();
    // `x < c` and `x <= c` have the same constant.
    shown.extend(fixed.iter().flat_map(|boundary| [boundary.tick, boundary.tick ^ (step % 2)]));

    let mut best = automaton.clone();
    for boundary in free.iter().filter(|boundary| !shown.contains(&boundary.tick)) {
        let below = || shown.range(..boundary.tick).rev().copied();
        let above = shown.range(boundary.tick..).next().copied();
        let ticks = [above, below().nth(1), below().next(), values.end_below(boundary)];
        for tick in ticks.into_iter().flatten() {
            let Some(changed) = moved(&best, boundary, tick) else { continue };
            let Some(fits) = is_equivalent(&changed) else { return best };
            if fits {
                best = changed;
                break;
            }
        }
    }
    best
}

fn boundaries(edge: &Edge) -> impl Iterator<Item = Boundary> {
    edge.guard.iter().flat_map(move |&(clock, values)| {
        let (first, last) = values.ticks().into_inner();
        let ticks = (first > 0).then_some(first).into_iter().chain(last.checked_add(1));
        ticks.map(move |tick| Boundary { location: edge.from, trigger: edge.trigger, clock, tick })
    })
}

/// `None` if that would empty a guard.
fn moved(automaton: &Automaton, boundary: &Boundary, to: u32) -> Option<Automaton> {
    let mut moved = automaton.clone();
    for edge in moved.edges.iter_mut().filter(|edge| boundaries(edge).any(|own| own == *boundary)) {
        let (first, last) = edge.allowed(boundary.clock).ticks().into_inner();
        let (first, last) = if first == boundary.tick { (to, last) } else { (first, to.checked_sub(1)?) };
        edge.guard = with(&edge.guard, boundary.clock, Interval::from_ticks(first, last)?);
    }
    Some(moved)
}

/// The clock values with which events come. Those of timeouts are not known here, so only a comparison can tell whether
/// a boundary of theirs is free.
struct Values<'a> {
    automaton: &'a Automaton,
    outgoing: Outgoing,
    reachable: &'a Reachable,
    /// The ticks from one possible boundary to the next.
    step: u32,
}

impl Values<'_> {
    fn surround(&self, boundary: &Boundary) -> bool {
        let Boundary { tick, .. } = *boundary;
        matches!(boundary.trigger, Trigger::Letter(_))
            && self.reach(boundary, tick - self.step, tick)
            && self.reach(boundary, tick, tick + self.step)
    }

    /// The tick after the last value that is reached below the boundary, if that is not the boundary itself.
    fn end_below(&self, boundary: &Boundary) -> Option<u32> {
        let (mut reached, mut skipped) = (0, boundary.tick / self.step);
        while skipped - reached > 1 {
            let middle = reached.midpoint(skipped);
            if self.reach(boundary, middle * self.step, boundary.tick) {
                reached = middle
            } else {
                skipped = middle
            }
        }
        let end = skipped * self.step;
        (end < boundary.tick && matches!(boundary.trigger, Trigger::Letter(_))).then_some(end)
    }

    /// Whether the clock can be in `start..end` while the rest of a guard with this boundary holds.
    fn reach(&self, boundary: &Boundary, start: u32, end: u32) -> bool {
        let Some(values) = Interval::from_ticks(start, end - 1) else { return false };
        let leaving = self.outgoing.from(boundary.location).iter().map(|&at| &self.automaton.edges[at]);
        leaving
            .filter(|edge| boundaries(edge).any(|own| own == *boundary))
            .any(|edge| self.reachable.meets(boundary.location, &with(&edge.guard, boundary.clock, values)))
    }
}
