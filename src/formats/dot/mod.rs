//! Graphviz's DOT, out and in.
//!
//! A model with outputs and no timing is written as AALpy and LearnLib write a Mealy machine. Any other
//! gets labels in the notation of the table. Both are read, and so are those tools' finite automata and
//! LearnLib's machines with local timers.

mod dialect;
mod id;
mod label;
mod mealy;
mod read;
mod syntax;
mod timers;
mod write;

use std::fmt;

pub(super) use mealy::fits as is_mealy;
pub(super) use read::read;

use crate::automata::general::Automaton;

pub(super) fn write(model: &Automaton, out: &mut fmt::Formatter<'_>) -> fmt::Result {
    if mealy::fits(model) { mealy::write(model, out) } else { write::write(model, out) }
}
