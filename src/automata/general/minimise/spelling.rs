//! The last touches: names, and the rounder of two equal constants.

use rustc_hash::FxHashSet;

use crate::automata::Interval;
use crate::automata::general::Automaton;

/// Names the locations by number. With whole delays, the guards must be half open.
pub(super) fn finished(mut automaton: Automaton) -> Automaton {
    for (number, location) in automaton.locations.iter_mut().enumerate() {
        location.name = format!("s{number}");
    }
    if automaton.whole_delays {
        let timeouts: FxHashSet<u32> =
            automaton.edges.iter().filter_map(|edge| Some(edge.timeout()?.1)).collect();
        let rank = |constant: u32| {
            (constant <= Automaton::MAX_CONSTANT, timeouts.contains(&constant), roundness(constant))
        };
        // `x < b` and `x >= b` may be written `x <= b - 1` and `x > b - 1`, which start one tick earlier.
        let boundary = |tick: u32| tick - u32::from(tick > 0 && rank(tick / 2 - 1) > rank(tick / 2));
        let clocks = automaton.clocks.len();
        for (variable, values) in automaton.edges.iter_mut().flat_map(|edge| &mut edge.guard) {
            let (first, last) = values.ticks().into_inner();
            let respelled = match last.checked_add(1) {
                Some(end) if end == first + 2 && (first > 0 || *variable >= clocks) => {
                    Interval::from_ticks(first, first)
                }
                Some(end) => Interval::from_ticks(boundary(first), boundary(end) - 1),
                None => Interval::from_ticks(boundary(first), last),
            };
            *values = respelled.unwrap_or(*values);
        }
    }
    automaton
}

/// Two for each 0 at the end, one for a last 5, and two for a large power of two.
fn roundness(mut constant: u32) -> u32 {
    let mut roundness = if constant >= 64 && constant.is_power_of_two() { 2 } else { 0 };
    while constant > 0 && constant.is_multiple_of(10) {
        (constant, roundness) = (constant / 10, roundness + 2);
    }
    roundness + u32::from(constant % 10 == 5)
}
