//! From any deterministic automaton to the one that a person would write.
//!
//! [`Automaton::tidy`] looks only at the edges. [`Automaton::minimise`] also asks which clock values can
//! be reached, and then improves the automaton step by step. Each of its steps is proposed by a quick
//! test, and kept only if the exact comparison finds the result equivalent and it is smaller. So the
//! result always behaves as the input does. It is small, but not proved to be the least.

mod allocation;
mod boxes;
mod constants;
mod counters;
mod edits;
mod quotient;
mod reachable;
mod redirect;
mod relax;
mod search;
mod spelling;
mod tidy;

use super::{Automaton, AutomatonError};

impl Automaton {
    /// An equivalent automaton without what its edges alone show to be needless: unreachable and dead
    /// locations, ignored events, duplicated locations, split guards, and unused clocks and resets.
    ///
    /// Its locations are numbered breadth first and named `s0`, `s1`, …, and its clocks are `x`, `y`, `z`, ….
    /// With whole delays, of two equal bounds it has the one with the rounder constant. If counters remain,
    /// they and the clocks keep their names.
    ///
    /// # Errors
    ///
    /// If the automaton is not deterministic.
    pub fn tidy(&self) -> Result<Self, AutomatonError> {
        self.check_deterministic()?;
        Ok(spelling::finished(tidy::tidy(self.clone())))
    }

    /// As [`Automaton::tidy`], and also without what is needless for the clock values that can be reached:
    /// edges that never fire, bounds that always hold, locations that another can stand in for, and resets
    /// and clocks that make no difference. A bound that could as well have another constant gets one that the
    /// automaton needs elsewhere. Its work is bounded; past the bound it gives what it has.
    /// Those steps need zones, so an automaton in which counters remain is only tidied.
    ///
    /// # Errors
    ///
    /// If the automaton is not deterministic, or is found to have endless timeouts.
    pub fn minimise(&self) -> Result<Self, AutomatonError> {
        self.check_deterministic()?;
        let tidied = tidy::tidy(self.clone());
        if tidied.counters.is_empty() { search::improve(tidied) } else { Ok(tidied) }.map(spelling::finished)
    }
}
