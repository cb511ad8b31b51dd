//! The service, tested through the real binary on real sockets.
//!
//! The suite runs on SQLite, or on PostgreSQL where `TICKLEARN_TEST_POSTGRES` names a server.

#[path = "../support/mod.rs"]
mod support;

mod access;
mod counters;
mod crashes;
mod failures;
mod general;
mod http;
mod limits;
mod long_words;
mod notifications;
mod old_servers;
mod operations;
#[cfg(unix)]
mod postgres;
mod real_clock;
mod replicas;
mod requests;
mod restarts;
mod results;
mod sessions;
mod tls;
mod verify;

use serde_json::{Value, json};
use ticklearn::automata::Model;
use ticklearn::formats::read_model;

use support::{Api, Mock, canonical};

/// Takes the paper's learner a few hundred words and several rounds. Its least K is 2.
fn door() -> Model {
    let model = json!({
        "alphabet": ["open", "shut"], "initial": "closed",
        "states": [{"name": "closed", "accepting": true}, {"name": "ajar", "accepting": true}],
        "transitions": [
            {"from": "closed", "letter": "open", "guard": {"x": "(0,2)"}, "to": "ajar"},
            {"from": "ajar", "letter": "shut", "guard": {"x": "[2,2]"}, "reset": ["x"], "to": "closed"},
        ],
    });
    read_model(model.to_string().as_bytes()).unwrap()
}

/// Fires once no call has come for `wait` units.
fn debounce(wait: u32) -> Value {
    json!({
        "observe": "outputs", "alphabet": ["call", "flush"], "initial": "idle",
        "states": [{"name": "idle"}, {"name": "pending"}],
        "transitions": [
            {"from": "idle", "letter": "call", "reset": ["x"], "to": "pending"},
            {"from": "pending", "letter": "call", "reset": ["x"], "to": "pending"},
            {"from": "pending", "letter": "flush", "output": "fire", "to": "idle"},
            {"from": "pending", "timeout": {"x": wait}, "output": "fire", "to": "idle"},
        ],
    })
}

const BATCH: usize = 8;

/// Settings under which [`door`] takes dozens of calls, so that there is time to interfere.
fn in_small_batches(mock: &Mock) -> Value {
    mock.settings(
        json!({"k": 2, "algorithm": "lstar", "membership": {"batch_size": BATCH, "timeout_seconds": 600}}),
    )
}

/// The session ends with the right acceptor and has every answer once, and the system was asked
/// again for nothing but the words of the calls with these numbers.
async fn assert_door_learned(api: &Api, path: &str, mock: &Mock, lost_calls: &[usize]) {
    let session = api.converged(path).await;
    assert_eq!(api.acceptor(path).await, canonical(&door(), 2));
    let asked = mock.distinct_words();
    assert_eq!(api.stored_words(path).await, asked);
    assert_eq!(api.queries(path).await.len(), asked.len());
    assert_eq!(session["progress"]["queries"], asked.len());
    let calls = mock.calls("membership");
    let lost: Vec<_> = lost_calls.iter().flat_map(|number| &calls[number - 1].words).collect();
    let repeated = mock.repeated_words();
    assert!(repeated.len() <= lost.len() && repeated.iter().all(|word| lost.contains(&word)), "{repeated:?}");
}

fn detail(document: &Value) -> &str {
    document["detail"].as_str().unwrap()
}
