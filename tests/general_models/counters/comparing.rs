//! Comparing, compacting and fingerprints, with counters.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use ticklearn::automata::general::{AutomatonError, Evidence};
use ticklearn::formats::json::WireModel;
use ticklearn::time::{Input, InputWord};

use super::policies::{policies, policy, with_count, with_number};
use super::samples::{bursts, counting, random_model, random_word};
use crate::samples::automaton;

/// The word that tells two models apart, which must do so at its last event only.
fn difference(left: &Value, right: &Value) -> InputWord {
    let (left, right) = (automaton(left), automaton(right));
    let comparison = left.compare(&right).unwrap();
    let word = comparison.difference.expect("the models differ");
    let differ = |word: &[Input]| left.run(word).unwrap() != right.run(word).unwrap();
    assert!(differ(&word) && !differ(&word[..word.len() - 1]) && comparison.evidence == Evidence::Proved);
    word
}

fn equivalence(left: &Value, right: &Value) -> Evidence {
    let comparison = automaton(left).compare(&automaton(right)).unwrap();
    assert_eq!(comparison.difference, None);
    comparison.evidence
}

#[test]
fn a_threshold_of_ten_thousand_that_is_off_by_one_is_found() {
    for (name, size) in [
        ("fixed-window", 200),
        ("sliding-log", 100),
        ("heartbeat", 30),
        ("throttle", 50),
        ("two-limits", 1000),
    ] {
        let [left, right] = [10_000, 9999].map(|new| with_count(&policy(name), size, new));
        let word = difference(&left, &right);
        if name == "fixed-window" {
            assert_eq!(word, bursts(&automaton(&left), &[(0, "get", 10_000)]));
        }
    }
}

#[test]
fn a_constant_that_is_off_by_one_behind_a_large_threshold_is_found() {
    for (name, size, constant) in
        [("sliding-log", 100, 60_000), ("token-bucket", 100, 600), ("lockout", 9, 900_000)]
    {
        let left = with_number(&policy(name), size, 10_000);
        difference(&left, &with_number(&left, constant, constant + 1));
    }
}

#[test]
fn a_dropped_reset_is_found() {
    for (name, size, transition) in
        [("breaker", 19, 0), ("lockout", 9, 0), ("fixed-window", 200, 3), ("keepalive", 999, 1)]
    {
        let left = with_number(&policy(name), size, 10_000);
        let mut right = left.clone();
        right["transitions"][transition]["reset"].as_array_mut().unwrap().pop().unwrap();
        difference(&left, &right);
    }
}

#[test]
fn a_fixed_window_is_told_from_a_sliding_one() {
    difference(
        &with_number(&policy("fixed-window"), 200, 10_000),
        &with_number(&policy("sliding-log"), 100, 10_000),
    );
}

#[test]
fn equivalence_is_proved_where_it_can_be_and_otherwise_only_tested() {
    // This pool counts the connections that are free, after a first event that fills it.
    let pool = with_number(&policy("pool"), 300, 20);
    let mut inverse = pool.clone();
    inverse["states"] = json!([{"name": "s"}, {"name": "t"}]);
    inverse["transitions"] = json!([
        {"from": "s", "letter": "acquire", "output": "granted", "add": {"n": 19}, "to": "t"},
        {"from": "s", "letter": "release", "output": "error", "to": "s"},
        {"from": "t", "letter": "acquire", "guard": {"n": "[1,inf)"}, "output": "granted", "add": {"n": -1}, "to": "t"},
        {"from": "t", "letter": "acquire", "guard": {"n": "[0,0]"}, "output": "exhausted", "to": "t"},
        {"from": "t", "letter": "release", "guard": {"n": "[0,20)"}, "output": "released", "add": {"n": 1}, "to": "t"},
        {"from": "t", "letter": "release", "guard": {"n": "[20,20]"}, "output": "error", "to": "t"},
    ]);
    assert_eq!(equivalence(&pool, &inverse), Evidence::Proved);

    let log = policy("sliding-log");
    let mut respelled: Value =
        serde_json::from_str(&log.to_string().replace("[0,100)", "[0,99]").replace(r#""n""#, r#""hits""#))
            .unwrap();
    respelled["counters"]["hits"]["max"] = json!(5000);
    assert_eq!(equivalence(&log, &respelled), Evidence::Proved);

    let mut doubled = with_number(&log, 100, 200);
    doubled["transitions"][0]["add"]["n"] = json!(2);
    assert_eq!(equivalence(&log, &doubled), Evidence::Tested);
}

#[test]
fn what_needs_zones_or_integer_resets_refuses_a_counter() {
    let model = automaton(&policy("pool"));
    for refusal in [model.difference(&model), model.random_difference(&model, 0)] {
        assert!(
            matches!(refusal, Err(AutomatonError::Unsupported(why)) if why.contains(r#"the counter "n""#))
        );
    }
    assert_eq!(model.to_model().unwrap_err().pointer, "/counters");
    assert!(model.with_whole_delays(false).whole_delays());
}

#[test]
fn compacting_keeps_what_a_random_model_does() {
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let model = automaton(&random_model(random, seed % 2 == 0));
        let compact = WireModel::from(&model.minimise().unwrap()).to_automaton().unwrap();
        assert!(compact.edges().len() <= model.edges().len());
        for word in (0..5).map(|_| random_word(random, &model)) {
            assert_eq!(compact.run(&word), model.run(&word), "seed {seed}");
        }
    }
}

#[test]
fn compacting_drops_the_counters_that_decide_nothing() {
    let model = counting(
        json!({"m": {"max": 9}, "n": {"max": 1000}, "unread": {"max": 5}}),
        json!([
            {"from": "s", "letter": "a", "guard": {"n": "[0,3)"}, "output": "yes", "add": {"n": 1, "unread": 1}, "to": "s"},
            {"from": "s", "letter": "a", "guard": {"n": "[3,6]"}, "output": "yes", "add": {"n": 1}, "to": "s"},
            {"from": "s", "letter": "b", "guard": {"m": "[1,inf)"}, "output": "never", "to": "s"},
        ]),
    );
    let compact = automaton(&model).minimise().unwrap();
    let counters: Vec<_> =
        compact.counters().iter().map(|counter| (counter.name.as_str(), counter.max)).collect();
    assert_eq!((counters, compact.clocks().len(), compact.edges().len()), (vec![("n", 7)], 0, 1));
}

#[test]
fn a_fingerprint_sees_every_number_of_a_counter_and_no_name() {
    let throttle = policy("throttle");
    let changed = [
        ("/counters/m/max", 51),
        ("/counters/n/window", 1011),
        ("/transitions/1/add/m", 2),
        ("/transitions/3/timeout/n", 8),
    ];
    let mut models: Vec<Value> = policies().into_iter().map(|(_, model)| model).collect();
    for (pointer, number) in changed {
        models.push(throttle.clone());
        *models.last_mut().unwrap().pointer_mut(pointer).unwrap() = json!(number);
    }
    let prints: std::collections::BTreeSet<String> =
        models.iter().map(|model| automaton(model).fingerprint()).collect();
    assert_eq!(prints.len(), models.len());
    let renamed: Value =
        serde_json::from_str(&throttle.to_string().replace(r#""m""#, r#""waiting""#)).unwrap();
    assert_eq!(automaton(&renamed).fingerprint(), automaton(&throttle).fingerprint());
}
