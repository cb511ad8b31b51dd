//! Finding a separating sequence: steps on which two states of the hypothesis show different things.

use rustc_hash::FxHashMap;

use super::machine::{ENDLESS, Machine, State, Step, delays_into};
use crate::time::Letter;

/// A search looks at this many pairs of states, and a few more for each location.
const SEARCHED_PAIRS: usize = 60;
/// How often one pair of locations is looked at, with different clock values.
const VISITS: u32 = 3;

struct Pair {
    states: [State; 2],
    /// The pair before, and the step from there.
    from: Option<(usize, Step)>,
}

/// A short separating sequence, by breadth-first search. Letters are tried from `first_letter` on, so
/// that repeated searches find different sequences.
pub(super) fn separate(
    machine: &Machine,
    one: &State,
    other: &State,
    first_letter: usize,
) -> Option<Vec<Step>> {
    if machine.are_alike(one, other) {
        return None;
    }
    let mut pairs = vec![Pair { states: [one.clone(), other.clone()], from: None }];
    let mut visits = FxHashMap::default();
    for at in 0..SEARCHED_PAIRS + 4 * machine.locations() {
        let states = pairs.get(at)?.states.clone();
        for step in steps_from(machine, &states, first_letter) {
            let [mut one, mut other] = states.clone();
            let (Some(shown), Some(rival)) = (machine.take(&mut one, step), machine.take(&mut other, step))
            else {
                continue;
            };
            if shown.shown != rival.shown {
                let links = std::iter::successors(Some((at, step)), |&(before, _)| pairs[before].from);
                let mut sequence: Vec<Step> = links.map(|(_, step)| step).collect();
                sequence.reverse();
                return Some(sequence);
            }
            let is_news = !machine.are_alike(&one, &states[0]) || !machine.are_alike(&other, &states[1]);
            if is_news && !machine.are_alike(&one, &other) {
                let count = visits.entry((one.location, other.location)).or_insert(0);
                *count += 1;
                if *count <= VISITS {
                    pairs.push(Pair { states: [one, other], from: Some((at, step)) });
                }
            }
        }
    }
    None
}

/// Each letter at each moment at which one of the states begins to treat it differently, and a wait
/// until the first timeout.
fn steps_from(machine: &Machine, states: &[State; 2], first_letter: usize) -> Vec<Step> {
    let timeout = states.iter().filter_map(|state| Some(machine.next_timeout(state)?.0)).min();
    let mut steps = Vec::new();
    for at in 0..machine.letters {
        let letter = Some(Letter::at((first_letter + at) % machine.letters));
        let mut delays = Vec::new();
        for state in states {
            for window in machine
                .on(state.location, letter)
                .iter()
                .filter_map(|transition| delays_into(&transition.guard, state))
            {
                delays.extend([window.low, window.high + machine.grain]);
            }
        }
        delays.retain(|&delay| delay < timeout.unwrap_or(ENDLESS / 2));
        delays.sort_unstable();
        delays.dedup();
        steps.extend(delays.into_iter().map(|delay| Step { delay, letter }));
    }
    steps.extend(timeout.map(|delay| Step { delay, letter: None }));
    steps
}
