//! Models with counters.

mod comparing;
mod formats;
mod running;
mod samples;
mod service;
