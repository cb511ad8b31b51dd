//! Real servers, databases and adapters on loopback, for tests and benchmarks.

#![allow(dead_code, unused_imports, reason = "each binary that includes this uses a part of it")]

mod database;
pub mod demanding;
mod http;
mod mock;
mod process;
mod proxy;

use std::time::{Duration, Instant};

use ticklearn::automata::general::Automaton;
use ticklearn::automata::{Language, Model};
use ticklearn::formats::json::{WireModel, write_acceptor};
use ticklearn::formats::read_model;

pub use database::Database;
pub use http::{Api, Reply};
pub use mock::{Action, Call, Mock};
pub use process::{Process, Service};
pub use proxy::Proxy;

/// Far more than anything takes, even on a machine that is short of CPU.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// Waits until the condition holds, and panics if it never does.
pub async fn eventually(what: &str, mut condition: impl AsyncFnMut() -> bool) {
    let began = Instant::now();
    while !condition().await {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

pub fn example_path(name: &str) -> String {
    format!("{}/examples/models/{name}.json", env!("CARGO_MANIFEST_DIR"))
}

pub fn example(name: &str) -> Model {
    read_model(&std::fs::read(example_path(name)).unwrap()).unwrap()
}

pub fn automaton(document: &serde_json::Value) -> Automaton {
    serde_json::from_str::<WireModel>(&document.to_string()).unwrap().to_automaton().unwrap()
}

/// The canonical acceptor's document, computed from the model and not by learning.
pub fn canonical(model: &Model, k: u32) -> String {
    let mut document = Vec::new();
    write_acceptor(&Language::of(model).unwrap().acceptor(k).unwrap(), &mut document).unwrap();
    String::from_utf8(document).unwrap()
}
