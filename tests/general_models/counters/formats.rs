//! Reading and writing models with counters.

use serde_json::{Value, json};
use ticklearn::automata::general::Automaton;
use ticklearn::formats::json::WireModel;
use ticklearn::formats::{Format, export_general, read_any_model};

use super::policies::{policies, policy};
use super::samples::counting;
use crate::samples::{automaton, example, wire};

fn text(model: &Value, format: Format) -> String {
    export_general(&automaton(model), format).unwrap()
}

fn read(text: &str) -> Automaton {
    read_any_model(text.as_bytes()).unwrap().into_automaton()
}

fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part} in\n{text}"));
}

#[test]
fn json_and_dot_read_back_as_the_same_model() {
    let awkward = policy("throttle").to_string().replace(r#""n""#, r#""a += \"b\", 1""#);
    for (name, document) in
        policies().into_iter().chain([("awkward".into(), serde_json::from_str(&awkward).unwrap())])
    {
        let model = automaton(&document);
        assert_eq!(read(&text(&document, Format::Json)), model, "{name}");
        assert_eq!(read(&serde_json::to_string(&WireModel::from(&model)).unwrap()), model, "{name}");
        let from_dot = read(&text(&document, Format::Dot));
        assert_eq!(from_dot.tidy().unwrap().fingerprint(), model.tidy().unwrap().fingerprint(), "{name}");
    }
}

#[test]
fn a_model_without_counters_is_written_without_their_fields() {
    let mut document = example("debounce");
    let before = text(&document, Format::Json);
    (document["counters"], document["transitions"][0]["add"]) = (json!({}), json!({}));
    assert_eq!(text(&document, Format::Json), before);
    let served = serde_json::to_string(&WireModel::from(&automaton(&document))).unwrap();
    assert!([before, served].iter().all(|text| !text.contains("counters") && !text.contains(r#""add""#)));
}

#[test]
fn each_mistake_about_a_counter_is_located() {
    let cases = [
        ("/whole_delays", json!(false), "/counters", "whole_delays"),
        ("/clocks", json!(["n"]), "/counters/n", "another clock or counter"),
        ("/counters/m/max", json!(-1), "/counters/m/max", "whole number from 0"),
        ("/counters/m/max", json!(3_000_000_000_u32), "/counters/m/max", "to 2000000000"),
        ("/counters/n/window", json!(0), "/counters/n/window", "whole number from 1"),
        ("/transitions/0/add", json!({"x": 1}), "/transitions/0/add/x", "is a clock"),
        ("/transitions/0/add", json!({"k": 1}), "/transitions/0/add/k", "unknown counter"),
        ("/transitions/0/add", json!({"n": -1}), "/transitions/0/add/n", "nothing can be subtracted"),
        ("/transitions/0/add", json!({"m": 0.5}), "/transitions/0/add/m", "whole number"),
        ("/transitions/0/guard", json!({"k": "[0,1)"}), "/transitions/0/guard/k", "unknown clock or counter"),
        (
            "/transitions/3/timeout",
            json!({"m": 1}),
            "/transitions/3/timeout/m",
            "only if that has a `window`",
        ),
    ];
    for (field, value, pointer, detail) in cases {
        let mut document = policy("throttle");
        *document.pointer_mut(field).unwrap() = value;
        let mistakes = wire(&document).to_automaton().unwrap_err();
        assert!(mistakes[0].pointer == pointer && mistakes[0].detail.contains(detail), "{mistakes:?}");
    }
    let mut with_verdicts = example("mutex");
    with_verdicts["counters"] = json!({"n": {"max": 1}});
    assert_eq!(wire(&with_verdicts).to_model().unwrap_err()[0].pointer, "/counters");
}

#[test]
fn tables_and_pictures_show_counts_without_a_unit() {
    for format in [Format::Table, Format::Svg, Format::Dot] {
        let shown = text(&policy("throttle"), format).replace("&lt;", "<");
        assert_has(
            &shown,
            &[
                "after n ≤ 9",
                "m < 50",
                "m -= 1, n += 1",
                "m counts up to 50.",
                "n counts up to 10 in the last 1010 ms.",
            ],
        );
        assert!(!shown.contains("50 ms") && !shown.contains("9 ms"));
    }
}

#[test]
fn model_checkers_get_bounded_integers_that_stop_at_their_bounds() {
    let model = counting(
        json!({"n": {"max": 5}}),
        json!([
            {"from": "s", "letter": "a", "add": {"n": 2}, "to": "s"},
            {"from": "s", "letter": "b", "add": {"n": -1}, "to": "s"},
        ]),
    );
    let tchecker = text(&model, Format::Tchecker);
    assert_has(
        &tchecker,
        &[
            "int:1:0:5:0:n\n",
            "a{provided:n <= 3 : do:n = n + 2}",
            "a{provided:n > 3 : do:n = 5}",
            "b{provided:n >= 1 : do:n = n - 1}",
            "b{provided:n < 1 : do:n = 0}",
        ],
    );
    assert_has(
        &text(&policy("fixed-window"), Format::Uppaal),
        &["clock x;\nint[0,200] n = 0;", "n = n + 1", "n &gt;= 200"],
    );
    // They are not read back, and above all not as models that lack their counters.
    for (name, policy) in policies() {
        for format in [Format::Uppaal, Format::Tchecker] {
            match export_general(&automaton(&policy), format) {
                Ok(text) => assert!(read_any_model(text.as_bytes()).is_err(), "{name}"),
                Err(error) => assert!(
                    policy["counters"]["n"]["window"].is_number() && error.to_string().contains("`window`")
                ),
            }
        }
    }
}
