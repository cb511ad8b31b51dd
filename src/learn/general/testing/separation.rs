//! Finding a separating sequence: steps on which two configurations of the hypothesis show different things.

use rustc_hash::FxHashMap;

use super::machine::{Configuration, Machine, Step, UNBOUNDED, delays_into};
use crate::budget::Memory;
use crate::time::Letter;

/// A search looks at this many pairs of configurations, and a few more for each location.
const SEARCHED_PAIRS: usize = 60;
/// How often one pair of locations is looked at, with different clock values.
const VISITS: u32 = 3;

struct Pair {
    configurations: [Configuration; 2],
    /// The pair before, and the step from there.
    from: Option<(usize, Step)>,
}

/// A short separating sequence, by breadth-first search. Letters are tried from `first_letter` on, so
/// that repeated searches find different sequences.
pub(super) fn separate(
    machine: &Machine,
    one: &Configuration,
    other: &Configuration,
    first_letter: usize,
) -> Option<Vec<Step>> {
    if machine.are_equivalent(one, other) {
        return None;
    }
    let mut pairs = vec![Pair { configurations: [one.clone(), other.clone()], from: None }];
    let (mut visits, mut memory) = (FxHashMap::default(), Memory::default());
    for at in 0..SEARCHED_PAIRS + 4 * machine.locations() {
        let configurations = pairs.get(at)?.configurations.clone();
        for step in steps_from(machine, &configurations, first_letter) {
            let [mut one, mut other] = configurations.clone();
            let (Some(shown), Some(mutant)) = (machine.take(&mut one, step), machine.take(&mut other, step))
            else {
                continue;
            };
            if shown.shown != mutant.shown {
                let links = std::iter::successors(Some((at, step)), |&(before, _)| pairs[before].from);
                let mut sequence: Vec<Step> = links.map(|(_, step)| step).collect();
                sequence.reverse();
                return Some(sequence);
            }
            let has_changed = !machine.are_equivalent(&one, &configurations[0])
                || !machine.are_equivalent(&other, &configurations[1]);
            if has_changed && !machine.are_equivalent(&one, &other) {
                let count = visits.entry((one.location, other.location)).or_insert(0);
                *count += 1;
                if *count <= VISITS {
                    memory.add(2 * size_of::<Pair>() + 2 * size_of_val(&one.clocks[..]));
                    pairs.push(Pair { configurations: [one, other], from: Some((at, step)) });
                }
            }
        }
    }
    None
}

/// Each letter at each moment at which one of the configurations begins to treat it differently, and a wait
/// until the first timeout.
fn steps_from(machine: &Machine, configurations: &[Configuration; 2], first_letter: usize) -> Vec<Step> {
    let timeout =
        configurations.iter().filter_map(|configuration| Some(machine.next_timeout(configuration)?.0)).min();
    let mut steps = Vec::new();
    for at in 0..machine.letters {
        let letter = Some(Letter::at((first_letter + at) % machine.letters));
        let mut delays = Vec::new();
        for configuration in configurations {
            for window in machine
                .on(configuration.location, letter)
                .iter()
                .filter_map(|transition| delays_into(&transition.guard, configuration))
            {
                delays.extend([window.low, window.high + machine.resolution]);
            }
        }
        delays.retain(|&delay| delay < timeout.unwrap_or(UNBOUNDED / 2));
        delays.sort_unstable();
        delays.dedup();
        steps.extend(delays.into_iter().map(|delay| Step { delay, letter }));
    }
    steps.extend(timeout.map(|delay| Step { delay, letter: None }));
    steps
}
