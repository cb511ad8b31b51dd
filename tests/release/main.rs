//! What the first release (commit cbc152b) wrote must stay readable, and keep its meaning.
//!
//! The files in `data/` were made with that release's binary, and are never regenerated.

#[path = "../support/mod.rs"]
mod support;

mod database;
mod fingerprints;
