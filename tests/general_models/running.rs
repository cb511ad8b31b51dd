//! What a general model does on a word.

use serde_json::{Value, json};
use ticklearn::automata::general::AutomatonError;
use ticklearn::time::{Delay, Input, Reply};

use crate::samples::{Random, automaton, example, machine, word};

fn reply(document: &Value, inputs: &[(&str, &str)]) -> String {
    let model = automaton(document);
    model.run(&word(&model, inputs)).unwrap().to_string()
}

#[test]
fn a_timeout_comes_before_an_event_at_its_instant() {
    let model = machine(
        &["x"],
        json!([
            {"from": "early", "letter": "a", "output": "in time", "to": "early"},
            {"from": "early", "timeout": {"x": 3}, "output": "first", "to": "middle"},
            {"from": "early", "timeout": {"x": 3}, "output": "second", "to": "late"},
            {"from": "middle", "timeout": {"x": 2}, "output": "passed", "to": "late"},
            {"from": "middle", "timeout": {"x": 3}, "output": "afresh", "to": "late"},
            {"from": "late", "letter": "a", "output": "too late", "to": "late"},
        ]),
    );
    assert_eq!(
        reply(&model, &[("1/3", "a"), ("1", "b"), ("5/3", "a")]),
        r#"("in time")(nothing)("first" after 5/3, then "afresh" after 5/3, then "too late")"#
    );
}

#[test]
fn a_long_wait_skips_silent_cycles_even_inside_each_other() {
    let model = machine(
        &["x", "y", "z"],
        json!([
            {"from": "s", "timeout": {"x": 3}, "reset": ["x"], "to": "s"},
            {"from": "s", "timeout": {"y": 1000}, "reset": ["y"], "to": "s"},
            {"from": "s", "timeout": {"z": 2_000_000_000}, "output": "over", "to": "t"},
        ]),
    );
    assert_eq!(reply(&model, &[("1e12", "")]), r#"("over" after 2000000000)"#);
    let model = automaton(&model);
    let step = model.simulator().trace(&word(&model, &[("1000000001.5", "")])).unwrap().remove(0);
    assert_eq!(format!("{:?}", step.configurations[0].clocks), "[2.5, 1.5, 1000000001.5]");
    assert_eq!(step.timeouts.len() as u64 + step.skipped_timeouts, 333_333_333 + 1_000_000);
}

#[test]
fn a_long_wait_ends_where_many_short_ones_do() {
    let mut skipped = 0;
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let mut document = random.model(false);
        for edge in document["transitions"].as_array_mut().unwrap() {
            edge.as_object_mut().unwrap().remove("output");
            if let Some(at) = edge.pointer_mut("/timeout/y") {
                *at = json!(at.as_u64().unwrap() * 17);
            }
        }
        let model = automaton(&document);
        let (start, wait) = (random.word(&model), |units| Input { delay: Delay::whole(units), letter: None });
        let end = |waits: Vec<Input>| {
            model.simulator().trace(&[&start[..], &waits].concat()).unwrap().pop().unwrap()
        };
        let long = end(vec![wait(300)]);
        assert_eq!(long.configurations, end(vec![wait(2); 150]).configurations, "seed {seed}");
        skipped += usize::from(long.skipped_timeouts > 0);
    }
    assert!(skipped > 20, "{skipped}");
}

#[test]
fn timeouts_without_end_are_an_error() {
    let run = |edge: Value, delay: &str| {
        let model = automaton(&machine(&["x"], json!([edge])));
        model.run(&word(&model, &[(delay, "")])).unwrap_err()
    };
    let endless = run(json!({"from": "s", "timeout": {"x": 0}, "reset": ["x"], "to": "s"}), "1");
    assert_eq!(endless, AutomatonError::EndlessTimeouts { location: "s".into() });
    let many =
        run(json!({"from": "s", "timeout": {"x": 1}, "reset": ["x"], "output": "tick", "to": "s"}), "1e9");
    assert!(many.to_string().contains("100000 outputs of timeouts"), "{many}");
}

#[test]
fn a_nondeterministic_model_accepts_if_any_run_does() {
    let model = automaton(&json!({
        "alphabet": ["a"], "initial": "s", "states": [{"name": "s"}, {"name": "t"}, {"name": "u", "accepting": true}],
        "transitions": [
            {"from": "s", "letter": "a", "to": "s"},
            {"from": "s", "letter": "a", "reset": ["x"], "to": "t"},
            {"from": "t", "letter": "a", "to": "t"},
            {"from": "t", "letter": "a", "guard": {"x": "[1,1]"}, "to": "u"},
        ],
    }));
    let events = word(&model, &[("0.3", "a"), ("0.4", "a"), ("0.6", "a"), ("0.3", "a"), ("0.1", "a")]);
    assert_eq!(model.run(&events), Ok(Reply::PerEvent(vec![false, false, true, false, true])));
    assert_eq!(model.run(&[]), Ok(Reply::Verdict(false)));
}

#[test]
fn a_token_bucket_refills_in_silence() {
    let requests = ["0", "0", "0", "9.5", "0.5", "0"].map(|delay| (delay, "request"));
    assert_eq!(reply(&example("token-bucket"), &requests), r#"("ok")×3 ("deny")("ok")("deny")"#);
}
