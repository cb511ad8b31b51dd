//! Models with counters.

mod comparing;
mod formats;
mod policies;
mod running;
mod samples;
mod service;
