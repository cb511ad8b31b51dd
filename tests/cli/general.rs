//! General systems: `learn` with outputs or `--class general`, the way across, and `adapter --model`.

use serde_json::{Value, json};

use crate::debouncer::{Debouncer, MODEL, mock_debouncer};
use crate::harness::{Folder, ask, call, in_project, mock_system, model, request};

fn propose(url: &str, hypothesis: &Value) -> Value {
    request(url, &[], Some(&json!({"type": "equivalence", "hypothesis": hypothesis}).to_string())).1
}

#[test]
fn a_system_with_outputs_is_learned_in_its_own_unit() {
    let folder = Folder::new();
    folder.write("expected.json", MODEL);
    let url = mock_debouncer(Debouncer { round_clock: f64::floor, ..Debouncer::default() });
    let learn = format!("learn --outputs --whole-delays --unit ms -a a,b --url {url} --example");
    folder
        .run(&learn, &["0 a, 1000"])
        .exits(0)
        .prints("after x = 300 ms")
        .says("2 locations, 4 transitions, 1 clock");
    folder.run(&format!("sessions show {} -o learned.json", url.split('/').nth(2).unwrap()), &[]).exits(0);
    folder.assert_same_language("learned.json", "expected.json");
}

#[test]
fn a_general_model_implies_its_settings() {
    let folder = Folder::new();
    folder.write("system.json", &MODEL.replacen('{', r#"{"whole_delays": true,"#, 1));
    let run = folder.run("learn --model system.json --equivalence --json -o learned.json", &[]).exits(0);
    let session = run.says("confirmed against the model file").json();
    let settings = ["class", "observe", "whole_delays", "unit"].map(|field| session[field].clone());
    assert_eq!(json!(settings), json!(["general", "outputs", true, "ms"]));
    folder.assert_same_language("learned.json", "system.json");
}

#[test]
fn an_integer_reset_model_checks_general_hypotheses_even_if_it_is_nondeterministic() {
    let (folder, system) = (Folder::new(), model("guess-nondeterministic"));
    let (_adapter, url) = folder.adapter("--model", &[&system]);
    let mut hypothesis = folder.run("compact --format json", &[&system]).exits(0).json();
    hypothesis["whole_delays"] = json!(true);
    assert_eq!(propose(&url, &hypothesis), json!({"equivalent": true}));
    hypothesis["transitions"] = json!([]);
    assert_eq!(propose(&url, &hypothesis)["equivalent"], false);
}

#[test]
fn after_a_refusal_the_same_command_goes_on_in_the_general_class() {
    let folder = Folder::new();
    let url = mock_system(|words| words.iter().map(|word| word.len() == 2 && word[1] < 1.0).collect());
    let learn = format!("learn -a a -k 3 --test-words 300 --url {url} --json -o learned.json");
    let refused = folder.run(&learn, &[]).exits(5).says("--class general").json();
    let learned = folder.run(&learn, &["--class", "general"]).exits(0).says("-k has no effect").json();
    assert_eq!(learned["id"], refused["id"]);
    folder.run("run learned.json", &["0.5 a, 0.75 a"]).exits(0);
    folder.run("run learned.json", &["0.5 a, 1 a"]).exits(1);

    let refused = folder.run(&learn, &[]).exits(5);
    let advised = refused.stderr.split("`ticklearn ").nth(1).unwrap().split('`').next().unwrap();
    let resumed = folder.run(advised, &["--json"]).exits(0).json();
    assert_eq!((&resumed["id"], &resumed["class"]), (&refused.json()["id"], &json!("general")));
}

#[test]
fn the_adapter_runs_a_model_with_outputs_and_refutes_a_wrong_timeout() {
    let folder = Folder::new();
    folder.write("system.json", MODEL);
    let (_adapter, url) = folder.adapter("--model system.json", &[]);
    let words = r#"[[], [{"delay": 0.5, "letter": "a"}, {"delay": 400, "letter": null}]]"#;
    let fired = json!({"timeouts": [{"after": 300, "output": "fire"}], "output": null});
    assert_eq!(call(&url, "outputs", words), (200, json!({"answers": [[], [null, fired]]})));
    assert_eq!(ask(&url, "[[]]").0, 422);
    let propose = |text: &str| propose(&url, &serde_json::from_str(text).unwrap());
    assert_eq!(propose(MODEL), json!({"equivalent": true}));
    assert_eq!(propose(&MODEL.replace("300", "299"))["counterexample"][0]["letter"], "a");
}

#[test]
fn a_system_with_one_clock_gets_one_clock_with_whole_delays_too() {
    let folder = Folder::new();
    for file in [model("crossing"), in_project("tests/cli/data/silent-timeouts.json")] {
        let learn = "learn --class general --whole-delays --equivalence --json --model";
        assert_eq!(folder.run(learn, &[&file]).exits(0).json()["result"]["clocks"], 1, "{file}");
    }
}
