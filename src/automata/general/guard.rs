//! Guards as boxes of clock values: overlap, difference and union.

use super::outgoing::Outgoing;
use super::{Automaton, AutomatonError, Edge};
use crate::automata::{Interval, TooLarge};

/// Clocks, each at most once and in order, with the values that they must have.
pub(crate) type Guard = Vec<(usize, Interval)>;
type Bounds = [(usize, Interval)];

const MAX_PAIRS_OF_GUARDS: usize = 100_000_000;

pub(crate) fn allowed(guard: &Bounds, clock: usize) -> Interval {
    guard.iter().find(|(guarded, _)| *guarded == clock).map_or(Interval::ALL, |(_, allowed)| *allowed)
}

/// The same guard with other values for one clock.
pub(crate) fn with(guard: &Bounds, clock: usize, values: Interval) -> Guard {
    let mut changed: Guard = guard.iter().copied().filter(|(other, _)| *other != clock).collect();
    if values != Interval::ALL {
        changed.insert(changed.partition_point(|(other, _)| *other < clock), (clock, values));
    }
    changed
}

pub(crate) fn overlap(one: &Bounds, other: &Bounds) -> bool {
    one.iter().all(|&(clock, values)| values.intersect(allowed(other, clock)).is_some())
}

/// Disjoint guards for the values that `guard` allows and `hole` does not.
pub(crate) fn subtract(guard: Guard, hole: &Bounds) -> Vec<Guard> {
    if !overlap(&guard, hole) {
        return vec![guard];
    }
    let (mut rest, mut parts) = (guard, Vec::new());
    for &(clock, cut) in hole {
        let own = allowed(&rest, clock);
        let (first, last) = cut.ticks().into_inner();
        let below = first.checked_sub(1).and_then(|end| Interval::from_ticks(0, end));
        let above = last.checked_add(1).and_then(|start| Interval::from_ticks(start, u32::MAX));
        let outside = below.into_iter().chain(above).filter_map(|side| side.intersect(own));
        parts.extend(outside.map(|values| with(&rest, clock, values)));
        rest = with(&rest, clock, own.intersect(cut).unwrap_or(own));
    }
    parts
}

/// The guard with the same whole values whose intervals all have the form `[a,b)`, unless it has none.
/// In that form two guards overlap, or touch, exactly when their whole values do.
pub(crate) fn half_open(guard: &Bounds) -> Option<Guard> {
    let rounded = guard.iter().map(|&(clock, values)| {
        let (first, last) = values.ticks().into_inner();
        Some((clock, Interval::from_ticks(first + first % 2, last | 1)?))
    });
    rounded.filter(|bound| bound.is_none_or(|(_, values)| values != Interval::ALL)).collect()
}

/// Sorts the timeouts of one location, or its edges for one letter, unless their order can matter.
/// The variables from `clocks` on are counters.
pub(super) fn sort_siblings(edges: &mut [Edge], clocks: usize) {
    const MAX_COMPARED: usize = 256;
    let compete = |a: &Edge, b: &Edge| match (a.timeout(), b.timeout()) {
        (Some(a), Some(b)) if a.0 == b.0 && a.0 < clocks && a.1 != b.1 => false,
        _ => overlap(&a.guard, &b.guard),
    };
    let any_compete =
        || (0..edges.len()).any(|at| edges[..at].iter().any(|other| compete(other, &edges[at])));
    if edges.len() <= MAX_COMPARED && !any_compete() {
        edges.sort_by(|a, b| (a.trigger, &a.guard).cmp(&(b.trigger, &b.guard)));
    }
}

impl Automaton {
    /// Checks that no event can enable two edges.
    ///
    /// # Errors
    ///
    /// Names two edges whose guards overlap.
    pub fn check_deterministic(&self) -> Result<(), AutomatonError> {
        self.check_overlaps(&Outgoing::of(self), self.whole_delays)
    }

    pub(super) fn check_overlaps(&self, outgoing: &Outgoing, whole: bool) -> Result<(), AutomatonError> {
        let mut pairs = 0;
        for group in outgoing.groups().filter(|group| group.len() > 1) {
            let edge = &self.edges[group[0]];
            let Some(letter) = edge.letter() else { continue };
            let guard = |at: usize| match whole {
                true => half_open(&self.edges[at].guard),
                false => Some(self.edges[at].guard.clone()),
            };
            let mut guards: Vec<(Guard, usize)> =
                group.iter().filter_map(|&at| Some((guard(at)?, at))).collect();
            // Sorted along one clock, a guard need only be compared with those that start before it ends.
            let clock = edge.guard.first().map_or(0, |(clock, _)| *clock);
            guards.sort_by_key(|(guard, _)| allowed(guard, clock));
            for (position, (guard, at)) in guards.iter().enumerate() {
                let values = allowed(guard, clock);
                let later = guards[position + 1..].iter();
                for (other, other_at) in
                    later.take_while(|(other, _)| allowed(other, clock).intersect(values).is_some())
                {
                    pairs += 1;
                    TooLarge::check(pairs, MAX_PAIRS_OF_GUARDS, "pairs of guards to check for overlap")?;
                    if overlap(guard, other) {
                        return Err(AutomatonError::Nondeterministic {
                            location: self.locations[edge.from].name.clone(),
                            letter: self.alphabet.name(letter).to_owned(),
                            first: *at.min(other_at),
                            second: *at.max(other_at),
                        });
                    }
                }
            }
        }
        Ok(())
    }
}
