//! General timed automata: resets at any moment, several clocks, outputs and timeouts.

mod automaton;

pub use automaton::{Automaton, Edge, Observe, Trigger};
