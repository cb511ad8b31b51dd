//! Models that are well-known policies, described in plain words.

use serde_json::{Value, json};

use crate::commands::ticklearn;
use crate::counters::policies::{mutants, policy, policy_path, with_count, with_number};
use crate::samples::{Random, automaton, wire};
use crate::support::Service;

/// Each example that is a policy, with how its description starts.
const DESCRIBED: [(&str, &str); 25] = [
    ("models/counters/aligned-window", "Aligned window: 5000 `get` in each 3600 s, counted from the start."),
    (
        "models/counters/batcher",
        "Batcher: sends when it has 500 `add`, or 5 s after the first of them. `flush`",
    ),
    ("models/counters/breaker", "Circuit breaker: 20 `fail` in a row open it for 30 s,"),
    ("models/counters/fixed-window", "Fixed window: 200 `get` in 60 s, opened by the first request."),
    ("models/counters/heartbeat", "Heartbeat: `ping` every 10 s. After 30 with no `pong`, `lost` comes"),
    ("models/counters/lockout", "Lockout: 10 `wrong` within 600 s lock it for 900 s,"),
    ("models/counters/pool", "Pool: 300 at a time, each taken by `acquire` and returned by `release`."),
    ("models/counters/queue", "Throttle with a queue: 1 `call` in any 1 s, and up to 200 wait"),
    ("models/counters/sliding-log", "Sliding window: 100 `get` in any 60 s."),
    ("models/counters/throttle", "Throttle with a queue: 10 `call` in any 1010 ms, and up to 50 wait"),
    (
        "models/counters/token-bucket",
        "Token bucket: room for 100 `get`, refilled by 1 every 600 ms, counted from when",
    ),
    ("models/general/breaker", "Circuit breaker: 3 `fail` in a row open it for 30000 units,"),
    ("models/general/debounce", "Debounce: `fire` comes 300 units after the last `call`. `cancel` drops"),
    (
        "models/general/debounce-max-wait",
        "Debounce: `fire` comes 300 units after the last `call`. It comes at the latest 1000",
    ),
    ("models/general/fixed-window", "Aligned window: 3 `request` in each 60 units,"),
    (
        "models/general/session",
        "Time to live with renewal: an entry lasts 900 units from the last `login` or",
    ),
    ("models/general/sliding-window", "Sliding window: 3 `request` in any 60 units."),
    ("models/general/token-bucket", "Token bucket: room for 3 `request`, refilled by 1 every 10 units,"),
    ("express/rate-limit", "Fixed window: 100 `get` in 900 s,"),
    ("limits/fixed-window", "Fixed window: 5000 `hit` in 3600 s,"),
    ("limits/moving-window", "Sliding window: 100 `hit` in any 61 s."),
    ("lodash/debounce", "Debounce: `fire` comes 300 ms after the last `call`."),
    ("pybreaker/breaker", "Circuit breaker: 5 `fail` in a row open it for 60 s,"),
    ("tokio_chunks/chunks", "Batcher: sends when it has 3 `item`, or 500 ms after"),
    (
        "tutorial/autosave",
        "Debounce: `save` comes 750 ms after the last `type`. `blur` gives a pending one at once.",
    ),
];

fn example(name: &str) -> Value {
    let path = format!("{}/examples/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn described(model: &Value) -> Option<String> {
    automaton(model).policy().map(|policy| policy.to_string())
}

/// The letters get names in the opposite order, with braces that must stay text.
fn renamed(model: &Value, description: &str) -> (Value, String) {
    let (mut model, mut description) = (model.clone(), description.to_owned());
    let mut letters: Vec<String> = serde_json::from_value(model["alphabet"].take()).unwrap();
    letters.sort_by(|one, other| other.cmp(one));
    let name = |at: usize| format!("{{limit}} {at}");
    model["alphabet"] = (0..letters.len()).map(name).collect();
    for (at, letter) in letters.iter().enumerate() {
        description = description.replace(&format!("`{letter}`"), &format!("`{}`", name(at)));
        let transitions = model["transitions"].as_array_mut().unwrap().iter_mut();
        transitions
            .filter(|edge| edge["letter"] == *letter)
            .for_each(|edge| edge["letter"] = json!(name(at)));
    }
    (model, description)
}

#[test]
fn each_example_that_is_a_policy_is_described_whatever_its_letters_are_called() {
    for (name, start) in DESCRIBED {
        let description = described(&example(name)).unwrap_or_default();
        assert!(description.starts_with(start), "{name}: {description}");
        let (model, description) = renamed(&example(name), &description);
        assert_eq!(described(&model), Some(description), "{name}");
    }
}

#[test]
fn other_models_get_no_description() {
    for name in [
        "limits/two-limits",
        "lodash/max-wait",
        "lodash/throttle",
        "models/counters/keepalive",
        "models/counters/two-limits",
        "models/general/button",
        "models/general/retry",
        "models/general/two-keys",
    ] {
        assert_eq!(described(&example(name)), None, "{name}");
    }
}

#[test]
fn the_description_follows_the_size() {
    for (name, count, before, plus) in [
        ("aligned-window", 5000, "Aligned window: ", 0),
        ("batcher", 499, "when it has ", 1),
        ("breaker", 19, "Circuit breaker: ", 1),
        ("fixed-window", 200, "Fixed window: ", 0),
        ("heartbeat", 30, "After ", 0),
        ("lockout", 9, "Lockout: ", 1),
        ("pool", 300, "Pool: ", 0),
        ("queue", 200, "up to ", 0),
        ("sliding-log", 100, "Sliding window: ", 0),
        ("throttle", 50, "up to ", 0),
        ("token-bucket", 100, "room for ", 0),
    ] {
        for size in [2, 17, 1234] {
            let description = described(&with_count(&policy(name), count, size)).unwrap_or_default();
            assert!(
                description.contains(&format!("{before}{} ", size + plus)),
                "{name}, {size}: {description}"
            );
        }
    }
}

#[test]
fn every_limiter_with_a_limit_of_one_is_a_throttle() {
    for (name, count) in [("fixed-window", 200), ("sliding-log", 100)] {
        let description = described(&with_count(&policy(name), count, 1)).unwrap_or_default();
        assert!(description.starts_with("Throttle: at most one `get` in 60 s."), "{name}: {description}");
    }
}

#[test]
fn a_time_to_live_says_whether_reading_renews_it() {
    let mut model = example("models/general/session");
    model["transitions"][4]["reset"] = json!([]);
    let description = described(&model).unwrap_or_default();
    assert!(
        description.starts_with("Time to live: an entry lasts 900 units from the last `login`."),
        "{description}"
    );
}

#[test]
fn no_inequivalent_mutant_gets_the_same_description() {
    let mut differing = 0;
    for (name, _) in DESCRIBED {
        let original = example(name);
        let (model, description, random) = (automaton(&original), described(&original), &mut Random::new(1));
        let mut changed: Vec<Value> = mutants(&original).into_iter().map(|(_, mutant)| mutant).collect();
        changed.extend((0..4).map(|_| random.mutant(&original)));
        for at in 0..original["transitions"].as_array().unwrap().len() {
            changed.push_mut(original.clone())["transitions"][at]["output"] = json!("other");
        }
        for mutant in changed.iter().filter_map(|mutant| wire(mutant).to_automaton().ok()) {
            if mutant.policy().map(|policy| policy.to_string()) == description {
                assert_eq!(model.compare(&mutant).unwrap().difference, None, "{name}: {mutant:?}");
            } else {
                differing += 1;
            }
        }
    }
    assert!(differing > 300, "{differing}");
}

#[tokio::test]
async fn a_comparison_says_what_changed() {
    let (service, left) = (Service::start(&[]).await, example("express/rate-limit"));
    let compare = async |right: Value| {
        service.post("/v1/models/compare", &json!({"left": left, "right": right})).await.expect(200).json()
    };
    assert_eq!(compare(with_number(&left, 900_000, 901_000)).await["changes"], json!(["900 s became 901 s"]));
    let aligned =
        compare(with_number(&with_number(&policy("aligned-window"), 5000, 100), 3_600_000, 900_000)).await;
    assert!(
        aligned["left_policy"].as_str().unwrap().contains("100 `get` in 900 s, opened by the first request")
    );
    assert!(
        aligned["right_policy"].as_str().unwrap().contains("100 `get` in each 900 s, counted from the start")
    );
    assert_eq!(aligned.get("changes"), None);
}

#[test]
fn the_commands_begin_with_the_description() {
    let (fixed, express) = (
        policy_path("fixed-window"),
        format!("{}/examples/express/rate-limit.json", env!("CARGO_MANIFEST_DIR")),
    );
    let (code, shown) = ticklearn(&[], &["export", &fixed]);
    assert!(code == 0 && shown.starts_with("Fixed window: 200 `get` in 60 s,"), "{shown}");
    let (code, shown) = ticklearn(&[], &["compare", &fixed, &express]);
    assert!(
        code == 1 && shown.contains("rate-limit.json: 200 became 100, and 60 s became 900 s.\n"),
        "{shown}"
    );
}
