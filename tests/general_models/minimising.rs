//! Minimisation keeps the behaviour, and gives the model that a person would write.

use serde_json::{Value, json};
use ticklearn::automata::general::{Automaton, AutomatonError};
use ticklearn::formats::json::WireModel;

use crate::samples::{Random, automaton, machine, observed};
use crate::targets::{Shape, examples};

/// Locations, clocks and transitions.
fn size(model: &Automaton) -> (usize, usize, usize) {
    (model.locations().len(), model.clocks().len(), model.edges().len())
}

fn minimised(document: &Value) -> Automaton {
    let model = automaton(document);
    let small = model.minimise().unwrap();
    assert_eq!(model.difference(&small), Ok(None));
    small
}

fn transitions(model: &Automaton) -> Value {
    serde_json::to_value(WireModel::from(model)).unwrap()["transitions"].take()
}

fn assert_minimises_to(document: &Value, clocks: &[&str], expected: Value) {
    assert_eq!(transitions(&minimised(document)), transitions(&automaton(&machine(clocks, expected))));
}

#[test]
fn random_models_keep_their_behaviour_and_do_not_grow() {
    for seed in 0..120 {
        let mut random = Random::new(seed);
        let model = automaton(&random.model(seed % 3 == 0));
        let words: Vec<_> = (0..20).map(|_| random.word(&model)).collect();
        let thorough = (model.clocks().len() < 3 || seed < 12).then(|| model.minimise().unwrap());
        for small in thorough.into_iter().chain([model.tidy().unwrap()]) {
            assert_eq!(model.difference(&small), Ok(None), "seed {seed}");
            assert!(words.iter().all(|word| observed(&model, word) == observed(&small, word)), "seed {seed}");
            assert!(small.locations().len() <= model.locations().len(), "seed {seed}");
            assert!(small.clocks().len() <= model.clocks().len(), "seed {seed}");
            assert_eq!(small.with_whole_delays(false).check_deterministic(), Ok(()), "seed {seed}");
        }
    }
}

#[test]
fn a_copy_of_a_target_with_other_clocks_is_merged_into_it() {
    for seed in 0..12 {
        let target = Shape::outputs(5, 2, 10).with_clocks(1 + seed as usize % 2).random(seed);
        let mut doubled = serde_json::to_value(WireModel::from(&target)).unwrap();
        for list in ["states", "transitions"] {
            let mut copy = doubled[list].to_string();
            for location in target.locations() {
                copy = copy.replace(&format!("\"{}\"", location.name), &format!("\"{}'\"", location.name));
            }
            if let [x, y] = target.clocks() {
                let [x, y] = [x, y].map(|name| format!("\"{name}\""));
                copy = copy.replace(&x, "@").replace(&y, &x).replace('@', &y);
            }
            doubled[list].as_array_mut().unwrap().extend(serde_json::from_str::<Vec<Value>>(&copy).unwrap());
        }
        let initial = doubled["initial"].as_str().unwrap().to_owned();
        let entry = |letter: &str, to: String| json!({"from": "start", "letter": letter, "reset": target.clocks(), "output": "go", "to": to});
        let letters = target.alphabet().names();
        let entries = [entry(&letters[0], initial.clone()), entry(&letters[1], format!("{initial}'"))];
        doubled["transitions"].as_array_mut().unwrap().extend(entries);
        doubled["states"].as_array_mut().unwrap().push(json!({"name": "start"}));
        doubled["initial"] = json!("start");
        assert!(minimised(&doubled).locations().len() <= target.locations().len() + 1, "seed {seed}");
    }
}

#[test]
fn examples_stay_as_small_as_they_were_written() {
    for (name, model) in examples() {
        let small = model.minimise().unwrap();
        assert_eq!(model.difference(&small), Ok(None), "{name}");
        assert!(size(&small) <= size(&model), "{name}");
        assert_eq!(small.minimise().unwrap().fingerprint(), small.fingerprint(), "{name}");
    }
}

#[test]
fn a_copy_with_swapped_clocks_is_merged() {
    let copy = |name: &str, idle: &str, total: &str| {
        [
            json!({"from": name, "letter": "a", "reset": [idle], "to": name}),
            json!({"from": name, "timeout": {idle: 300}, "output": "idle", "to": "off"}),
            json!({"from": name, "timeout": {total: 1000}, "output": "over", "to": "off"}),
        ]
    };
    let starts = [
        json!({"from": "off", "letter": "a", "reset": ["p", "q"], "to": "one"}),
        json!({"from": "off", "letter": "b", "reset": ["p", "q"], "to": "two"}),
    ];
    let edges = [&starts[..], &copy("one", "p", "q"), &copy("two", "q", "p")].concat();
    assert_eq!(size(&minimised(&machine(&["p", "q"], json!(edges)))), (2, 2, 5));
}

#[test]
fn a_location_with_one_clock_for_two_purposes_joins_the_one_with_two() {
    let learned = json!([
        {"from": "off", "letter": "a", "reset": ["p"], "to": "first"},
        {"from": "first", "letter": "a", "reset": ["q"], "to": "later"},
        {"from": "first", "timeout": {"p": 300}, "output": "fire", "to": "off"},
        {"from": "later", "letter": "a", "reset": ["q"], "to": "later"},
        {"from": "later", "timeout": {"q": 300}, "output": "fire", "to": "off"},
        {"from": "later", "timeout": {"p": 1000}, "output": "fire", "to": "off"},
    ]);
    let written = json!([
        {"from": "s0", "letter": "a", "reset": ["x", "y"], "to": "s1"},
        {"from": "s1", "letter": "a", "reset": ["x"], "to": "s1"},
        {"from": "s1", "timeout": {"x": 300}, "output": "fire", "to": "s0"},
        {"from": "s1", "timeout": {"y": 1000}, "output": "fire", "to": "s0"},
    ]);
    assert_minimises_to(&machine(&["p", "q"], learned), &["x", "y"], written);
}

#[test]
fn needless_edges_bounds_resets_and_clocks_go() {
    let raw = json!([
        {"from": "idle", "letter": "a", "guard": {"p": "[0,7)"}, "reset": ["p", "q", "r"], "to": "busy"},
        {"from": "idle", "letter": "a", "guard": {"p": "[7,inf)"}, "reset": ["p", "q"], "to": "busy"},
        {"from": "idle", "letter": "b", "reset": ["r"], "to": "idle"},
        {"from": "idle", "timeout": {"r": 2}, "reset": ["r"], "to": "idle"},
        {"from": "busy", "letter": "a", "guard": {"q": "[0,0]"}, "output": "early", "reset": ["p"], "to": "busy"},
        {"from": "busy", "letter": "a", "guard": {"q": "(0,3)"}, "output": "early", "to": "busy"},
        {"from": "busy", "letter": "a", "guard": {"q": "[3,9)"}, "output": "late", "to": "busy"},
        {"from": "busy", "letter": "b", "guard": {"p": "[9,inf)"}, "output": "never", "to": "lost"},
        {"from": "busy", "timeout": {"p": 9}, "guard": {"q": "[1,inf)"}, "output": "done", "to": "idle"},
    ]);
    let written = json!([
        {"from": "s0", "letter": "a", "reset": ["x"], "to": "s1"},
        {"from": "s1", "letter": "a", "guard": {"x": "[0,3)"}, "output": "early", "to": "s1"},
        {"from": "s1", "letter": "a", "guard": {"x": "[3,inf)"}, "output": "late", "to": "s1"},
        {"from": "s1", "timeout": {"x": 9}, "output": "done", "to": "s0"},
    ]);
    assert_minimises_to(&machine(&["p", "q", "r"], raw), &["x"], written);
}

#[test]
fn whole_delays_get_the_rounder_constant() {
    let edge = |letter: &str, guard: &str| json!({"from": "s", "letter": letter, "guard": {"x": guard}, "output": "ok", "to": "s"});
    let mut model =
        machine(&["x"], json!([edge("a", "[0,99]"), edge("a", "[100,299]"), edge("b", "[61,1001)")]));
    model["whole_delays"] = json!(true);
    let guards = transitions(&automaton(&model).tidy().unwrap());
    assert_eq!([&guards[0]["guard"]["x"], &guards[1]["guard"]["x"]], ["[0,300)", "(60,1000]"]);
}

#[test]
fn a_boundary_among_values_that_are_skipped_moves_to_a_constant_of_the_model() {
    // In `s1`, the clock `x` is below 20000 or at least 30000.
    let odd = include_str!("data/odd-constant.json");
    for whole in ["true", "false"] {
        let small = minimised(&serde_json::from_str(&odd.replace("true", whole)).unwrap());
        let text = transitions(&small).to_string();
        assert!(!text.contains("21410") && text.contains("[30000,inf)"), "{text}");
    }
}

#[test]
fn a_boundary_that_no_constant_fits_moves_to_where_the_reachable_values_end() {
    // In `s1`, the clock `x` is below 7 + 5, or at least 5 + 8 + 8.
    let model = json!([
        {"from": "s0", "letter": "a", "guard": {"x": "[0,7)"}, "reset": ["y"], "to": "s1"},
        {"from": "s0", "letter": "b", "guard": {"x": "[5,inf)"}, "reset": ["y"], "to": "s2"},
        {"from": "s1", "letter": "a", "guard": {"x": "[0,17)"}, "output": "early", "to": "s1"},
        {"from": "s1", "letter": "a", "guard": {"x": "[17,inf)"}, "output": "late", "to": "s1"},
        {"from": "s1", "timeout": {"y": 5}, "output": "done", "reset": ["x"], "to": "s0"},
        {"from": "s2", "timeout": {"y": 8}, "output": "one", "reset": ["y"], "to": "s3"},
        {"from": "s3", "timeout": {"y": 8}, "output": "two", "reset": ["y"], "to": "s1"},
    ]);
    let text = transitions(&minimised(&machine(&["x", "y"], model))).to_string();
    assert!(text.contains("[0,12)") && !text.contains("17"), "{text}");
}

#[test]
fn a_nondeterministic_model_is_refused() {
    let edge = |to: &str| json!({"from": "s", "letter": "a", "to": to});
    let refusal = automaton(&machine(&[], json!([edge("s"), edge("t")]))).minimise();
    assert!(matches!(refusal, Err(AutomatonError::Nondeterministic { .. })));
}
