//! A finite automaton over letters and ticks, as a table.

use super::TooLarge;
use crate::budget;

/// States × (letters + 1).
pub(super) const MAX_CELLS: usize = 16_000_000;
pub(super) const MAX_STATES: usize = 2_000_000;

/// A complete deterministic automaton that starts in state 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Table {
    /// The number of letters, plus one for the tick, which comes last.
    pub width: usize,
    pub next: Vec<u32>,
    /// A tick never changes this.
    pub accepting: Vec<bool>,
}

impl Table {
    pub fn bytes(&self) -> usize {
        self.next.capacity() * size_of::<u32>() + self.accepting.capacity()
    }

    pub fn row(&self, state: u32) -> &[u32] {
        budget::spend(1);
        &self.next[state as usize * self.width..][..self.width]
    }
}

pub(super) fn check_size(states: usize, width: usize) -> Result<(), TooLarge> {
    TooLarge::check(states, MAX_STATES, "states over letters and half units")?;
    TooLarge::check(states * width, MAX_CELLS, "transitions over letters and half units")
}
