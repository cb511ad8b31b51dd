//! How far each clock's value still matters in each location.

use super::Automaton;
use crate::budget::{self, Memory};

/// For each location and clock, the largest constant that the clock can be compared with before it is
/// next reset. A clock that has none is *dead* there, and otherwise *live*. Counters are treated as clocks.
#[derive(Clone, Debug)]
pub(crate) struct Ceilings {
    clocks: usize,
    table: Vec<Option<u32>>,
    _memory: Memory,
}

impl Ceilings {
    pub fn of(automaton: &Automaton) -> Self {
        let clocks = automaton.variables().count();
        let mut entering = vec![Vec::new(); automaton.locations.len()];
        let mut uses = Vec::new();
        for edge in &automaton.edges {
            entering[edge.to].push(edge);
            let guards = edge.guard.iter().map(|(clock, allowed)| (*clock, allowed.constant()));
            uses.extend(guards.chain(edge.timeout()).map(|(clock, constant)| (constant, edge.from, clock)));
        }
        // Largest first, so that each entry is written once.
        uses.sort_unstable();
        let entries = (automaton.locations.len() + 1) * clocks;
        let _memory = Memory::of(entries * size_of::<Option<u32>>());
        let mut table = vec![None; entries];
        while let Some((constant, location, clock)) = uses.pop() {
            budget::spend(1);
            if table[location * clocks + clock].is_none() {
                table[location * clocks + clock] = Some(constant);
                let keeping = entering[location].iter().filter(|edge| !edge.reset.contains(&clock));
                uses.extend(keeping.map(|edge| (constant, edge.from, clock)));
            }
        }
        Self { clocks, table, _memory }
    }

    /// One for each clock. The position after the last location stands for having rejected for good.
    pub fn at(&self, location: usize) -> &[Option<u32>] {
        &self.table[location * self.clocks..][..self.clocks]
    }
}
