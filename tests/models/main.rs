//! Models as files, pictures, subcommands and routes; and the parts of the theory that they expose.

mod commands;
mod exports;
mod json;
mod nerode;
mod pictures;
mod random;
mod rescale;
mod samples;
mod strict;
mod uppaal;
