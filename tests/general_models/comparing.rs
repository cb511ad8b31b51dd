//! Comparison by zones, checked against running words.

use serde_json::{Value, json};
use ticklearn::automata::general::{Automaton, AutomatonError};
use ticklearn::time::describe_inputs;

use crate::samples::{Random, automaton, example, machine, observed};
use crate::targets::examples;

fn agrees_with_running_words(whole: bool) {
    let (mut equivalent, mut different) = (0, 0);
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let document = random.model(whole);
        let (left, right) = (automaton(&document), automaton(&random.mutant(&document)));
        let Some(earliest) = left.difference(&right).unwrap() else {
            equivalent += 1;
            for word in (0..60).map(|_| random.word(&left)) {
                assert_eq!(observed(&left, &word), observed(&right, &word), "seed {seed}: {word:?}");
            }
            continue;
        };
        different += 1;
        for word in [earliest, right.random_difference(&left, seed).unwrap().unwrap()] {
            assert_ne!(observed(&left, &word), observed(&right, &word), "seed {seed}: {word:?}");
            assert!(word.iter().all(|input| if whole {
                input.delay.is_whole()
            } else {
                input.delay.is_binary()
            }));
        }
    }
    assert!(equivalent > 50 && different > 50, "{equivalent} equivalent, {different} different");
}

#[test]
fn zones_agree_with_running_words_in_dense_time() {
    agrees_with_running_words(false);
}

#[test]
fn zones_agree_with_running_words_with_whole_delays() {
    agrees_with_running_words(true);
}

#[test]
fn every_example_is_equivalent_to_itself() {
    for (name, model) in examples() {
        assert_eq!(model.difference(&model), Ok(None), "{name}");
    }
}

fn shown_difference(left: &Value, right: &Value) -> Option<String> {
    let (left, right) = (automaton(left), automaton(right));
    let word = left.difference(&right).unwrap()?;
    assert_ne!(observed(&left, &word), observed(&right, &word));
    Some(describe_inputs(&word, left.alphabet()))
}

fn window(guard: &str) -> Value {
    machine(&["x"], json!([{"from": "s", "letter": "a", "guard": {"x": guard}, "output": "ok", "to": "s"}]))
}

#[test]
fn a_witness_is_as_coarse_as_will_do() {
    let large = shown_difference(&window("[0,2000000000)"), &window("[0,1999999999)"));
    assert_eq!(large.as_deref(), Some("(1999999999 a)"));
    let (open, mut closed) = (window("[0,300)"), window("[0,299]"));
    assert_eq!(shown_difference(&open, &closed).as_deref(), Some("(299.5 a)"));
    closed["whole_delays"] = json!(true);
    assert_eq!(shown_difference(&open, &closed), None);
}

/// A silent timer with this period that `a` restarts, beside one with an output that `b` restarts.
fn two_timers(period: u32, long: u32) -> Value {
    machine(
        &["x", "y"],
        json!([
            {"from": "s", "timeout": {"x": period}, "reset": ["x"], "to": "t"},
            {"from": "t", "timeout": {"x": period}, "reset": ["x"], "to": "s"},
            {"from": "s", "timeout": {"y": long}, "output": "over", "to": "end"},
            {"from": "t", "timeout": {"y": long}, "output": "over", "to": "end"},
            {"from": "s", "letter": "a", "output": "even", "to": "s"},
            {"from": "t", "letter": "b", "reset": ["y"], "to": "t"},
        ]),
    )
}

#[test]
fn a_periodic_timer_beside_a_long_one_is_compared() {
    let later = shown_difference(&two_timers(3500, 300_000), &two_timers(3500, 300_001));
    assert_eq!(later.as_deref(), Some("(300000)"));
    assert_eq!(shown_difference(&two_timers(3, 1_000_000_000), &two_timers(3, 1_000_000_000)), None);
}

#[test]
fn a_difference_after_millions_of_silent_periods_is_found() {
    let later = shown_difference(&two_timers(3, 1_000_000_000), &two_timers(3, 1_000_000_001));
    assert_eq!(later.as_deref(), Some("(1000000000)"));
}

/// One clock's constants are made far larger than the periods of the others, whose timeouts are silent.
#[test]
fn witnesses_that_leap_over_periods_show_a_difference() {
    let mut long = 0;
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let mut document = random.model(seed % 2 == 0);
        let locations = document["states"].as_array().unwrap().len();
        document["clocks"].as_array_mut().unwrap().push(json!("age"));
        document["observe"] = json!("outputs");
        let edges = document["transitions"].as_array_mut().unwrap();
        edges
            .iter_mut()
            .filter(|edge| edge.get("timeout").is_some())
            .for_each(|edge| edge["output"] = Value::Null);
        let from = format!("q{}", seed as usize % locations);
        edges.push(json!({"from": from, "timeout": {"x": 2}, "reset": ["x"], "to": from}));
        let other = automaton(&document);
        let late = json!({"from": from, "timeout": {"age": 1_000_003}, "guard": {"x": "[0,1]"}, "output": "late", "reset": ["age"], "to": from});
        document["transitions"].as_array_mut().unwrap().push(late);
        let model = automaton(&document);
        if model.clocks().len() > 2 {
            continue;
        }
        let Some(word) = model.random_difference(&other, seed).unwrap() else { continue };
        assert_ne!(observed(&model, &word), observed(&other, &word), "seed {seed}: {word:?}");
        long += 1;
    }
    assert!(long > 10, "{long}");
}

#[test]
fn what_cannot_be_compared_is_refused_by_name() {
    let refusal = |left: &Value, right: &Value| automaton(left).difference(&automaton(right)).unwrap_err();
    let plain = window("[0,5)");
    let (mut seconds, mut millis) = (plain.clone(), plain.clone());
    (seconds["unit"], millis["unit"]) = (json!("s"), json!("ms"));
    assert!(refusal(&seconds, &millis).to_string().contains(r#"the unit "s" and the other "ms""#));
    assert!(refusal(&plain, &example("stair-light")).to_string().contains("outputs"));

    let mut overlapping = plain.clone();
    overlapping["transitions"].as_array_mut().unwrap().push(window("[4,9]")["transitions"][0].clone());
    assert!(matches!(
        refusal(&plain, &overlapping),
        AutomatonError::Nondeterministic { first: 0, second: 1, .. }
    ));
    let endless = machine(&["x"], json!([{"from": "s", "timeout": {"x": 1}, "to": "s"}]));
    assert_eq!(refusal(&endless, &endless), AutomatonError::EndlessTimeouts { location: "s".into() });
}

#[test]
fn a_fingerprint_ignores_names_and_order_but_no_behaviour() {
    let original = example("session");
    let text = original.to_string().replace("\"x\"", "\"first\"");
    let mut shuffled: Value = serde_json::from_str(&text).unwrap();
    shuffled["clocks"].as_array_mut().unwrap().reverse();
    shuffled["states"].as_array_mut().unwrap().reverse();
    let transitions = shuffled["transitions"].as_array_mut().unwrap();
    transitions.sort_by_key(|edge| std::cmp::Reverse(edge["letter"].to_string()));
    assert_eq!(automaton(&shuffled).fingerprint(), automaton(&original).fingerprint());

    for seed in 0..200 {
        let mut random = Random::new(seed);
        let document = random.model(false);
        let pair: [Automaton; 2] = [automaton(&random.mutant(&document)), automaton(&document)];
        if pair[0].fingerprint() == pair[1].fingerprint() {
            assert_eq!(pair[0].difference(&pair[1]), Ok(None), "seed {seed}");
        }
    }
}
