//! Learns the timing behaviour of a black box.

pub mod automata;
pub mod formats;
pub mod learn;
pub mod time;

mod adapter;
mod callback;

#[doc(hidden)]
pub mod cli;
