//! Models with counters.

mod comparing;
mod formats;
pub mod policies;
mod running;
pub mod samples;
mod service;
