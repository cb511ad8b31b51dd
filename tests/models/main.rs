//! Models as files, pictures, subcommands and routes; and the parts of the theory that they expose.

#[path = "../support/mod.rs"]
mod support;

mod commands;
mod dot;
mod exports;
mod json;
mod nerode;
mod pictures;
mod random;
mod rescale;
mod round_trips;
mod routes;
mod samples;
mod strict;
mod tchecker;
mod templates;
mod uppaal;
