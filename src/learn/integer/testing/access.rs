//! Finds the earliest way into each location of a hypothesis.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::automata::Timelines;
use crate::budget::Memory;
use crate::time::{Letter, Step};

#[derive(Clone, Default)]
pub(super) struct Access {
    /// The lowest clock value at which the location can be entered, in ticks.
    pub arrival: u32,
    /// A word that enters it then.
    pub word: Vec<Step>,
    _memory: Memory,
}

/// The access word of each location that can be reached. This is Dijkstra's search by clock value, except that a
/// reset lowers the clock, so a location is visited again whenever it is reached earlier.
pub(super) fn access_words(model: &Timelines) -> BTreeMap<u32, Access> {
    let mut best = BTreeMap::from([(0, Access::default())]);
    // The queue is ordered by the arrival, and then by the length of the word.
    let mut queue = BinaryHeap::from([Reverse((0, 0, 0))]);
    while let Some(Reverse((arrival, _, location))) = queue.pop() {
        if best[&location].arrival < arrival {
            continue;
        }
        let word = best[&location].word.clone();
        for (letter, timeline) in model.lines[location as usize].iter().enumerate() {
            for (from, _) in timeline {
                let step = Step::new(from.saturating_sub(arrival), Letter::at(letter));
                if let Some((target, clock)) = model.step((location, arrival), step)
                    && best.get(&target).is_none_or(|known| clock < known.arrival)
                {
                    let _memory = Memory::of(size_of_val(&word[..]) + 2 * size_of::<Access>());
                    best.insert(
                        target,
                        Access { arrival: clock, word: [&word[..], &[step]].concat(), _memory },
                    );
                    queue.push(Reverse((clock, word.len() + 1, target)));
                }
            }
        }
    }
    best
}
