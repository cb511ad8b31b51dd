//! General models: running, comparing, minimising, and their JSON, routes and commands.

#[path = "../support/mod.rs"]
mod support;
#[allow(dead_code)]
#[path = "../general_learning/targets.rs"]
mod targets;

mod commands;
mod comparing;
mod counters;
mod descriptions;
mod json;
mod minimising;
mod questions;
mod routes;
mod running;
mod samples;
