//! The HTTP service: its routes, who may use them, and the server that joins them to a runner.

mod access;
mod body;
mod config;
mod download;
mod encoding;
mod events;
mod extract;
mod headers;
mod models;
mod observe;
mod openapi;
mod operations;
mod problem;
mod queries;
mod query;
mod results;
mod router;
mod routes;
mod server;
mod sessions;
mod state;

pub use access::{Access, ApiKeys, Origin};
pub use config::Config;
pub use server::{Server, StartError, listen};

use problem::Problem;
use state::AppState;
