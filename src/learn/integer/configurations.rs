//! The configurations of a hypothesis that has been written as an automaton with one clock.

use std::collections::BTreeSet;

use super::trie::Trie;
use crate::automata::Timelines;
use crate::budget::Memory;
use crate::learn::driver::{Node, PrefixTree};

/// A location and the clock value in ticks, which are half units. Where a configuration is optional, `None` is the
/// sink, which rejects a word and all its extensions.
pub(super) type Configuration = (u32, u32);

/// The initial location, with the clock at 0.
pub(super) const INITIAL: Configuration = (0, 0);

pub(super) fn wait(configuration: Option<Configuration>, ticks: u32) -> Option<Configuration> {
    configuration.map(|(location, clock)| (location, clock.saturating_add(ticks)))
}

/// Where a hypothesis takes each word of a tree. The outer option is `None` for a word off the grid of ticks.
/// The list comes with its charge to the budget.
pub(super) fn after_each_word(
    hypothesis: &Timelines,
    words: &Trie,
) -> (Vec<Option<Option<Configuration>>>, Memory) {
    let memory = Memory::of(words.len() * size_of::<Option<Option<Configuration>>>());
    let mut reached = Vec::with_capacity(words.len());
    reached.push(Some(Some(INITIAL)));
    for word in 1..words.len() as Node {
        let before = words.parent(word).and_then(|parent| reached[parent as usize]);
        reached.push(before.zip(words.last_step(word)).map(|(before, step)| hypothesis.step(before?, step)));
    }
    (reached, memory)
}

/// The constants of a hypothesis's guards, in whole units.
pub(super) fn constants(hypothesis: &Timelines) -> BTreeSet<u32> {
    hypothesis.lines.iter().flatten().flatten().map(|(boundary, _)| boundary / 2).collect()
}
