//! Counters spelled out as locations, so that zones can reason about them.
//!
//! A counter with a window also gets a ring of clocks, one for each unit that it can hold. A silent timeout on the
//! oldest unit's clock makes that unit lapse.

use rustc_hash::FxHashMap;

use super::outgoing::Outgoing;
use super::{Automaton, Edge, Trigger};
use crate::budget::{self, Memory};

/// An automaton with this many edges takes about 50 MB.
const MAX_EDGES: usize = 200_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Value {
    count: u32,
    /// With a window, the place in the ring of the oldest unit's clock.
    oldest: u32,
}

impl Value {
    fn without_oldest(self, ring: u32) -> Self {
        let count = self.count - 1;
        Self { count, oldest: if count == 0 { 0 } else { (self.oldest + 1) % ring } }
    }
}

impl Automaton {
    /// An equivalent automaton without counters, which has a copy of each location for each set of values that the
    /// counters can have there. Copies keep their location's name. `None` if the result would be too large, if
    /// windows need more than `most_window_clocks`, or if a timeout reads one.
    pub(crate) fn unfolded(&self, most_window_clocks: u32) -> Option<Self> {
        let (outgoing, clocks) = (Outgoing::of(self), self.clocks.len());
        self.edges.iter().filter_map(Edge::timeout).all(|(variable, _)| variable < clocks).then_some(())?;
        let (mut names, mut rings) = (self.clocks.clone(), Vec::new());
        for counter in &self.counters {
            let units = counter.window.map_or(0, |_| counter.max);
            rings.push(names.len());
            (names.len() - clocks + units as usize <= most_window_clocks as usize).then_some(())?;
            names.extend((0..units).map(|unit| format!("{}[{unit}]", counter.name)));
        }
        let mut copies = vec![(self.initial, vec![Value::default(); self.counters.len()])];
        let mut numbers = FxHashMap::from_iter([(copies[0].clone(), 0)]);
        let (mut locations, mut edges, mut memory, mut tried) =
            (Vec::new(), Vec::new(), Memory::default(), 0);
        while let Some((location, values)) = copies.get(locations.len()).cloned() {
            let (from, name_bytes) = (locations.len(), self.locations[location].name.len());
            let mut number = |copy: (usize, Vec<Value>)| {
                *numbers.entry(copy).or_insert_with_key(|copy| {
                    copies.push(copy.clone());
                    copies.len() - 1
                })
            };
            // Lapses are listed first, since they come before other timeouts.
            for (position, (counter, value)) in self.counters.iter().zip(&values).enumerate() {
                let Some(at) = counter.window.filter(|_| value.count > 0) else { continue };
                let mut fewer = values.clone();
                fewer[position] = value.without_oldest(counter.max);
                let trigger = Trigger::Timeout { clock: rings[position] + value.oldest as usize, at };
                let (guard, reset, add, output) = Default::default();
                memory.add(256);
                edges.push(Edge { from, trigger, guard, reset, add, output, to: number((location, fewer)) });
            }
            for edge in outgoing.from(location).iter().map(|&at| &self.edges[at]) {
                budget::spend(4);
                // Long texts are copied too, so they count as further edges.
                let weight = 1 + (name_bytes + edge.output.as_ref().map_or(0, String::len)) / 256;
                let (timing, counting) =
                    edge.guard.split_at(edge.guard.partition_point(|(at, _)| *at < clocks));
                tried += weight;
                (tried <= 2 * MAX_EDGES && edges.len() < MAX_EDGES).then_some(())?;
                if !counting.iter().all(|(at, allowed)| allowed.has_count(values[at - clocks].count)) {
                    continue;
                }
                let (after, reset) = self.updates(edge, &values, &rings);
                let (guard, output, to) = (timing.to_vec(), edge.output.clone(), number((edge.to, after)));
                memory.add(256 * weight);
                edges.push(Edge { from, trigger: edge.trigger, guard, reset, add: Vec::new(), output, to });
            }
            (edges.len() < MAX_EDGES).then_some(())?;
            locations.push(self.locations[location].clone());
        }
        Some(Self { locations, initial: 0, ..self.with_parts(names, edges) })
    }

    /// The counters' values after an edge, and the clocks that it resets. `rings` has each counter's first clock.
    fn updates(&self, edge: &Edge, before: &[Value], rings: &[usize]) -> (Vec<Value>, Vec<usize>) {
        let (mut values, mut reset, clocks) = (before.to_vec(), Vec::new(), self.clocks.len());
        for &variable in &edge.reset {
            match variable.checked_sub(clocks) {
                Some(counter) => values[counter] = Value::default(),
                None => reset.push(variable),
            }
        }
        for (at, amount) in edge.add.iter().map(|&(variable, amount)| (variable - clocks, amount)) {
            let (counter, value) = (&self.counters[at], &mut values[at]);
            if counter.window.is_none() {
                value.count = counter.plus(value.count, amount);
                continue;
            }
            for _ in 0..amount.unsigned_abs().min(counter.max) {
                if value.count == counter.max {
                    *value = value.without_oldest(counter.max);
                }
                reset.push(rings[at] + ((value.oldest + value.count) % counter.max) as usize);
                value.count += 1;
            }
        }
        reset.sort_unstable();
        reset.dedup();
        (values, reset)
    }
}
