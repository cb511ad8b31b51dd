//! A system with outputs behind a mock adapter, with the slips that adapters' authors make.

use std::convert::identity;

use serde_json::{Value, json};

use crate::harness::mock;

/// The model of [`Debouncer::default`].
pub const MODEL: &str = r#"{
    "observe": "outputs", "unit": "ms", "alphabet": ["a", "b"], "initial": "idle",
    "states": [{"name": "idle"}, {"name": "pending"}],
    "transitions": [
        {"from": "idle", "letter": "a", "reset": ["x"], "to": "pending"},
        {"from": "pending", "letter": "a", "reset": ["x"], "to": "pending"},
        {"from": "pending", "letter": "b", "output": "<cancelled>", "to": "idle"},
        {"from": "pending", "timeout": {"x": 300}, "output": "fire", "to": "idle"}
    ]
}"#;

/// Fires `wait` after the last `a`, unless a `b` cancels that.
#[derive(Clone, Copy)]
pub struct Debouncer {
    pub wait: f64,
    pub round_delay: fn(f64) -> f64,
    pub round_clock: fn(f64) -> f64,
    /// The `after` that it reports, given the right one and the delay.
    pub report: fn(f64, f64) -> f64,
}

impl Default for Debouncer {
    fn default() -> Self {
        Self { wait: 300.0, round_delay: identity, round_clock: identity, report: f64::min }
    }
}

impl Debouncer {
    pub fn run(&self, word: &Value) -> Value {
        let (mut time, mut due) = (0.0, None);
        let react = |event: &Value| {
            let (delay, start) = (event["delay"].as_f64().unwrap(), (self.round_clock)(time));
            time += (self.round_delay)(delay);
            let now = (self.round_clock)(time);
            let fired = due.take_if(|due| *due <= now);
            let timeouts =
                fired.map(|due: f64| json!({"after": (self.report)(due - start, delay), "output": "fire"}));
            let output = match event["letter"].as_str() {
                Some("a") => due.replace(now + self.wait).and(None),
                Some(_) => due.take().and(Some("<cancelled>")),
                None => None,
            };
            json!({"timeouts": timeouts.as_slice(), "output": output})
        };
        word.as_array().unwrap().iter().map(react).collect()
    }
}

pub fn mock_debouncer(debouncer: Debouncer) -> String {
    mock(move |call| {
        let answers: Value =
            call["words"].as_array().unwrap().iter().map(|word| debouncer.run(word)).collect();
        axum::Json(json!({"answers": answers}))
    })
}
