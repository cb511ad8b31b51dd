//! Learns the timing behaviour of a black box.

pub mod automata;
pub mod formats;
pub mod learn;
pub mod time;

mod adapter;
mod api;
mod callback;
mod runner;
mod session;
mod store;
mod web;

#[doc(hidden)]
pub mod cli;
