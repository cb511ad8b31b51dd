//! Sessions that keep to the documented limits and still need a great deal of time or memory. Each function gives a
//! system, and the settings of a session against it.

use serde_json::{Value, json};
use ticklearn::time::{Delay, InputWord, Reaction, Reply, TimedOutput};

use super::{Mock, automaton};

/// Verifies 15,000 locations with 1,000 letters, all of them reachable.
pub async fn wide_model() -> (Mock, Value) {
    verifying(15_000, 1000, (1..15_000).map(|to| ((to - 1) / 1000, (to - 1) % 1000, to))).await
}

/// Verifies a model of which 50,000 locations cannot be reached.
pub async fn unreachable_locations() -> (Mock, Value) {
    verifying(50_001, 200, [(0, 0, 0)].into_iter()).await
}

/// Verifies 14,000 locations in a row, which is more than a word has events.
pub async fn chain() -> (Mock, Value) {
    verifying(14_000, 1, (1..14_000).map(|to| (to - 1, 0, to))).await
}

/// Each edge is a source, a letter and a target. The first location and the last accept.
async fn verifying(
    locations: usize,
    letters: usize,
    edges: impl Iterator<Item = (usize, usize, usize)>,
) -> (Mock, Value) {
    let mut states: Vec<Value> = (0..locations).map(|at| json!({"name": at.to_string()})).collect();
    for at in [0, locations - 1] {
        states[at]["accepting"] = json!(true);
    }
    let edge = |(from, letter, to): (usize, usize, usize)| json!({"from": from.to_string(), "letter": letter.to_string(), "to": to.to_string()});
    let model = json!({
        "alphabet": (0..letters).map(|letter| letter.to_string()).collect::<Vec<_>>(),
        "initial": "0", "states": states, "transitions": edges.map(edge).collect::<Vec<_>>(),
    });
    let mock = Mock::general(&automaton(&model)).await;
    let settings = json!({"verify": model, "membership": {"url": mock.url, "timeout_seconds": 600}});
    (mock, settings)
}

/// Learns a system that has 9,000 timeouts at one instant.
pub async fn simultaneous_timeouts() -> (Mock, Value) {
    putting_out(9000, "t".to_owned()).await
}

/// Begins with a wave of 100 words, and each answer has 3.5 MiB.
pub async fn large_replies() -> (Mock, Value) {
    let (mock, mut settings) = putting_out(900, "t".repeat(4050)).await;
    settings["examples"] = (2..102).map(|delay| json!([{"delay": delay, "letter": "a"}])).collect();
    settings["membership"]["batch_size"] = json!(1);
    (mock, settings)
}

/// A system that gives the output this many times, one unit after its start, and nothing else.
async fn putting_out(times: usize, output: String) -> (Mock, Value) {
    let silent = json!({
        "observe": "outputs", "alphabet": ["a"], "initial": "s", "states": [{"name": "s"}], "transitions": [],
    });
    let mock = Mock::general(&automaton(&silent)).await;
    mock.general_system(move |word: &InputWord| {
        let mut left = Some(Delay::whole(1));
        let reactions = word.iter().map(|input| {
            let Some(after) = left.take() else { return Reaction::default() };
            if after > input.delay {
                left = after.checked_sub(&input.delay);
                return Reaction::default();
            }
            Reaction { timeouts: vec![TimedOutput { after, output: output.clone() }; times], output: None }
        });
        Reply::Outputs(reactions.collect())
    });
    let settings = mock.settings(json!({"equivalence": null, "membership": {"timeout_seconds": 600}}));
    (mock, settings)
}

/// A request with a model of so many locations, written as tersely as can be.
pub fn many_states(count: usize) -> String {
    let states = r#"["ab"],"#.repeat(count - 1);
    format!(
        r#"{{"model": {{"alphabet": ["a"], "initial": "ab", "transitions": [], "states": [{states}["ab"]]}}}}"#
    )
}
