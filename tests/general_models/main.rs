//! General models: running, comparing, minimising, and their JSON, routes and commands.

mod comparing;
mod minimising;
mod samples;
