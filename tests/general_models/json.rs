//! General models, words and replies in JSON.

use serde_json::{Value, json};
use ticklearn::automata::general::{AnyModel, Observe};
use ticklearn::formats::json::{WireInputWord, WireModel, WireReply, WordWriter};
use ticklearn::formats::{Format, export_general, read_any_model};

use crate::samples::{automaton, example, machine, wire, word};
use crate::targets::examples;

#[test]
fn every_example_reads_back_as_it_was_written() {
    for (name, model) in examples() {
        let text = export_general(&model, Format::Json).unwrap();
        assert_eq!(read_any_model(text.as_bytes()).unwrap().into_automaton(), model, "{name}");
        assert_eq!(automaton(&serde_json::to_value(WireModel::from(&model)).unwrap()), model, "{name}");
    }
}

#[test]
fn every_mistake_has_its_pointer() {
    let mut model = machine(
        &["x"],
        json!([
            {"from": "s", "to": "s"},
            {"from": "s", "letter": "a", "timeout": {"x": 1}, "to": "s"},
            {"from": "s", "timeout": {}, "to": "s"},
            {"from": "s", "timeout": {"y": 1}, "to": "s"},
            {"from": "s", "timeout": {"x": 0.5}, "to": "s"},
            {"from": "s", "timeout": {"x": 2_000_000_001_u32}, "to": "s"},
            {"from": "s", "letter": "a", "guard": {"x": "[0,2000000001)"}, "to": "s"},
            {"from": "s", "letter": "b", "output": "ok", "to": "s"},
        ]),
    );
    (model["observe"], model["unit"]) = (json!("verdicts"), json!(""));
    let mistakes = wire(&model).to_automaton().unwrap_err();
    let pointers: Vec<_> =
        mistakes.iter().map(|mistake| mistake.pointer.trim_start_matches("/transitions")).collect();
    let expected = [
        "/unit",
        "/0",
        "/1",
        "/2/timeout",
        "/3/timeout/y",
        "/4/timeout/x",
        "/5/timeout/x",
        "/6/guard/x",
        "/7/output",
    ];
    assert_eq!(pointers, expected);
    assert!(mistakes[7].detail.ends_with("at most 2000000000"));
}

#[test]
fn a_model_is_integer_reset_only_if_the_theory_applies() {
    let with = |edge: Value| {
        let document =
            json!({"alphabet": ["a"], "initial": "s", "states": [{"name": "s"}], "transitions": [edge]});
        wire(&document).to_any().unwrap()
    };
    let pinned =
        with(json!({"from": "s", "letter": "a", "guard": {"x": "[2,2]"}, "reset": ["x"], "to": "s"}));
    assert!(matches!(pinned, AnyModel::IntegerReset(_)));
    let cases = [
        ("reset", json!({"from": "s", "letter": "a", "reset": ["x"], "to": "s"})),
        ("guard", json!({"from": "s", "letter": "a", "guard": {"x": "[0,100001]"}, "to": "s"})),
        ("timeout", json!({"from": "s", "timeout": {"x": 2}, "reset": ["x"], "to": "s"})),
    ];
    for (field, edge) in cases {
        let refusal = with(edge).into_model().unwrap_err();
        assert_eq!(refusal.pointer, format!("/transitions/0/{field}"));
        assert!(refusal.to_string().contains(r#"the transition from "s""#));
    }
}

#[test]
fn a_long_list_is_refused_before_its_end_is_read() {
    let names = r#""x","#.repeat(2000);
    let starts = [r#"{"alphabet": ["#, r#"{"clocks": ["#, r#"{"transitions": [{"reset": ["#];
    for (start, limit) in starts.into_iter().zip(["1024 letters", "32 clocks", "1024 resets"]) {
        let refusal = read_any_model(format!("{start}{names} broken").as_bytes()).unwrap_err().to_string();
        assert!(refusal.contains(&format!("at most {limit}")), "{refusal}");
    }
}

#[test]
fn words_keep_their_waits_and_spellings() {
    let model = automaton(&example("debounce"));
    let text = r#"[{"delay":"1/2048","letter":"call"},{"delay":0.1,"letter":null},{"delay":0.0000152587890625,"letter":null}]"#;
    let inputs = serde_json::from_str::<WireInputWord>(text).unwrap().to_word(model.alphabet()).unwrap();
    let mut written = Vec::new();
    WordWriter::new(model.alphabet()).write_inputs(&inputs, &mut written);
    assert_eq!(String::from_utf8(written).unwrap(), text);
    assert!(serde_json::from_str::<WireInputWord>(r#"[{"delay": 1}]"#).is_err());
}

/// The reply to `(0.1 call)(5)`, written again, or its mistake.
fn reread(text: &str) -> String {
    let inputs = word(&automaton(&example("debounce")), &[("0.1", "call"), ("5", "")]);
    match serde_json::from_str::<WireReply>(text).unwrap().to_reply(&inputs, Observe::Outputs) {
        Ok(reply) => WireReply::new(&reply).json().to_owned(),
        Err(mistake) => mistake.to_string(),
    }
}

#[test]
fn replies_are_read_in_every_form_and_freed_of_rounding() {
    assert_eq!(reread(r#"[429, {}]"#), r#"["429",null]"#);
    assert_eq!(
        reread(
            r#"[{"output": true}, {"timeouts": [{"after": -1e-12, "output": "a"}, {"after": 2.9000000004, "output": "b"}, {"after": 5.0000001, "output": "c"}]}]"#
        ),
        r#"["true",{"timeouts":[{"after":0,"output":"a"},{"after":"29/10","output":"b"},{"after":5,"output":"c"}],"output":null}]"#
    );
}

#[test]
fn a_reply_that_does_not_fit_its_word_is_refused() {
    let cases = [
        ("[null]", ": the answer must be a list with one entry for each of the word's 2 events"),
        ("[[], null]", "/0: an output is a string"),
        (r#"[{"status": 200}, null]"#, "/0/status: unknown field"),
        (r#"[null, "fire"]"#, "/1: this event has no letter"),
        (r#"[null, {"timeouts": [{"after": 6, "output": "a"}]}]"#, "/1/timeouts/0/after: 6 is past"),
        (
            r#"[null, {"timeouts": [{"after": 2, "output": "a"}, {"after": 1, "output": "a"}]}]"#,
            "/1/timeouts/1/after",
        ),
    ];
    for (text, expected) in cases {
        assert!(reread(text).starts_with(expected), "{}", reread(text));
    }
}
