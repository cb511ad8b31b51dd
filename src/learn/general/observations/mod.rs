//! What the system has shown, in the form that every method of learning works with.
//!
//! Times are absolute, and are counted in the ticks of a [`Grid`]. A method asks through a [`System`], which keeps each
//! answer as a [`Trace`], and never asks a word that no timed automaton can tell from one that it knows.

mod grid;
pub(super) mod system;
mod trace;
mod tree;
pub(super) mod units;

pub(super) use grid::{Grid, NEVER, Time};
pub(super) use system::{Halt, Observations, System};
pub(super) use trace::{Output, Step, Trace, TraceId, Word};
