//! What a release wrote must stay readable, and keep its meaning.
//!
//! The files in each folder of `data/` were made with the binary of that commit, and are never regenerated.

#[path = "../support/mod.rs"]
mod support;

mod fingerprints;
mod general;
mod integer_reset;
mod release;
