//! Counters spelled out as locations, so that zones can reason about them.

use rustc_hash::FxHashMap;

use super::outgoing::Outgoing;
use super::{Automaton, Edge};
use crate::budget::{self, Memory};

/// An automaton with this many edges takes about 50 MB.
const MAX_EDGES: usize = 200_000;

impl Automaton {
    /// An equivalent automaton without counters, which has a copy of each location for each set of values that the
    /// counters can have there. Copies keep their location's name. `None` if a counter has a window, or if the
    /// result would be too large.
    pub(crate) fn unfolded(&self) -> Option<Self> {
        if self.counters.iter().any(|counter| counter.window.is_some()) {
            return None;
        }
        let (outgoing, clocks) = (Outgoing::of(self), self.clocks.len());
        let mut copies = vec![(self.initial, vec![0; self.counters.len()])];
        let mut numbers = FxHashMap::from_iter([(copies[0].clone(), 0)]);
        let (mut locations, mut edges, mut memory, mut tried) =
            (Vec::new(), Vec::new(), Memory::default(), 0);
        while let Some((location, counts)) = copies.get(locations.len()).cloned() {
            let name_bytes = self.locations[location].name.len();
            for edge in outgoing.from(location).iter().map(|&at| &self.edges[at]) {
                budget::spend(4);
                // Long texts are copied too, so they count as further edges.
                let weight = 1 + (name_bytes + edge.output.as_ref().map_or(0, String::len)) / 256;
                let (timing, counting) =
                    edge.guard.split_at(edge.guard.partition_point(|(at, _)| *at < clocks));
                tried += weight;
                (tried <= 2 * MAX_EDGES && edges.len() < MAX_EDGES).then_some(())?;
                if !counting.iter().all(|(variable, allowed)| allowed.has_count(counts[variable - clocks])) {
                    continue;
                }
                let to =
                    *numbers.entry((edge.to, self.counts_after(edge, &counts))).or_insert_with_key(|copy| {
                        copies.push(copy.clone());
                        copies.len() - 1
                    });
                let reset = edge.reset.iter().copied().filter(|&variable| variable < clocks).collect();
                let (from, guard, output) = (locations.len(), timing.to_vec(), edge.output.clone());
                memory.add(256 * weight);
                edges.push(Edge { from, trigger: edge.trigger, guard, reset, add: Vec::new(), output, to });
            }
            locations.push(self.locations[location].clone());
        }
        Some(Self { locations, initial: 0, ..self.with_parts(self.clocks.clone(), edges) })
    }

    fn counts_after(&self, edge: &Edge, before: &[u32]) -> Vec<u32> {
        let (mut counts, clocks) = (before.to_vec(), self.clocks.len());
        edge.reset.iter().filter_map(|variable| variable.checked_sub(clocks)).for_each(|at| counts[at] = 0);
        for (at, amount) in edge.add.iter().map(|&(variable, amount)| (variable - clocks, amount)) {
            counts[at] = self.counters[at].plus(counts[at], amount);
        }
        counts
    }
}
