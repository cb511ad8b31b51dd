//! Models as files, pictures, subcommands and routes; and the parts of the theory that they expose.

#[path = "../support/mod.rs"]
mod support;

mod commands;
mod exports;
mod json;
mod nerode;
mod pictures;
mod random;
mod rescale;
mod routes;
mod samples;
mod strict;
mod uppaal;
