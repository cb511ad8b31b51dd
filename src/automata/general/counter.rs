//! Counters, which an automaton tests as it tests clocks.
//!
//! Edges refer to both by their position among the *variables*, which are the clocks and then the counters. So
//! code that knows only clocks cannot overlook a guard on a counter. It must call [`Automaton::refuse_counters`].

use super::{Automaton, AutomatonError, Counter, Observe};
use crate::automata::quoted;

impl Counter {
    /// A value with an amount added to it.
    pub(crate) fn plus(&self, value: u32, amount: i32) -> u32 {
        value.saturating_add_signed(amount).min(self.max)
    }
}

impl Automaton {
    /// The counters. The first is the variable after the last clock.
    pub fn counters(&self) -> &[Counter] {
        &self.counters
    }

    /// The counter that a variable is, unless it is a clock.
    pub fn counter(&self, variable: usize) -> Option<&Counter> {
        self.counters.get(variable.checked_sub(self.clocks.len())?)
    }

    /// The names of the variables: the clocks, and then the counters.
    pub fn variables(&self) -> impl Iterator<Item = &str> + Clone {
        self.clocks.iter().chain(self.counters.iter().map(|counter| &counter.name)).map(String::as_str)
    }

    /// The name of a clock or a counter.
    ///
    /// # Panics
    /// If there is no variable at this position.
    pub fn variable(&self, variable: usize) -> &str {
        self.counter(variable).map_or_else(|| &self.clocks[variable], |counter| &counter.name)
    }

    /// The same automaton with these counters, which need outputs and whole delays. The caller vouches that only
    /// counters are added to, that nothing is subtracted from one with a window, and that timeouts name no other.
    pub(crate) fn with_counters(self, counters: Vec<Counter>) -> Self {
        debug_assert!(counters.is_empty() || self.observe == Observe::Outputs);
        Self { whole_delays: self.whole_delays || !counters.is_empty(), counters, ..self }
    }

    /// An error if it has a counter. `work` names what cannot be done then.
    pub(crate) fn refuse_counters(&self, work: &str) -> Result<(), AutomatonError> {
        self.counters.first().map_or(Ok(()), |counter| {
            Err(AutomatonError::Unsupported(format!(
                "{work} needs a model without counters, and this one has the counter {}",
                quoted(&counter.name)
            )))
        })
    }
}
