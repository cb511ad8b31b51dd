//! `ticklearn verify`.

use quick_xml::Reader;
use quick_xml::events::Event;
use serde_json::json;

use crate::debouncer::{Debouncer, MODEL, mock_debouncer};
use crate::harness::{Finished, Folder, mock, model};

fn verify(folder: &Folder, debouncer: Debouncer, flags: &str) -> Finished {
    folder.write("a&b.json", MODEL);
    folder.run(&format!("verify a&b.json --url {} {flags}", mock_debouncer(debouncer)), &[])
}

/// The names of the report's elements, which must be well-formed.
fn elements(xml: &str) -> String {
    let (mut reader, mut names) = (Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) => names.push(element.name().as_ref().to_owned()),
            Event::Eof => return names.join(" "),
            _ => {}
        }
    }
}

#[test]
fn a_system_that_follows_the_model_passes() {
    let folder = Folder::new();
    verify(&folder, Debouncer::default(), "--junit report.xml").exits(0).prints("agreed with the model");
    let report = folder.read("report.xml");
    assert_eq!(elements(&report), "testsuites testsuite testcase system-out");
    assert!(
        report.contains(r#"name="a&amp;b.json""#) && report.contains(r#"failures="0" errors="0""#),
        "{report}"
    );
}

#[test]
fn models_in_different_folders_are_different_test_cases() {
    let folder = Folder::new();
    for name in ["a", "b"] {
        std::fs::create_dir(folder.path(name)).unwrap();
        folder.write(&format!("{name}/model.json"), &quota(1));
        let verify = format!("verify {name}/model.json --model a/model.json --test-words 5 --junit -");
        folder.run(&verify, &[]).exits(0).prints(&format!(r#" name="{name}/model.json""#));
    }
}

#[test]
fn a_timeout_that_is_one_unit_late_fails_with_a_short_word_and_both_answers() {
    let (folder, late) = (Folder::new(), Debouncer { wait: 301.0, ..Debouncer::default() });
    verify(&folder, late, "-q")
        .exits(1)
        .prints("word:     (0 a)(")
        .prints(r#"expected: (nothing)("fire" after 300"#);
    let session = verify(&folder, late, "--json").exits(1).json();
    assert_eq!((&session["error"]["code"], &session["task"]), (&json!("model_differs"), &json!("verify")));
    assert_eq!(session["error"]["word"].as_array().unwrap().len(), 2);
    let report = verify(&folder, late, "--junit -").exits(1).says("actual:").stdout;
    assert_eq!(elements(&report), "testsuites testsuite testcase failure");
}

/// The model of a limiter that allows this many hits, and never more.
fn quota(hits: usize) -> String {
    let hit = |from: usize| {
        let (output, to) = if from < hits { ("allow", from + 1) } else { ("deny", from) };
        json!({"from": from.to_string(), "letter": "hit", "output": output, "to": to.to_string()})
    };
    let states: Vec<_> = (0..=hits).map(|count| json!({"name": count.to_string()})).collect();
    let transitions: Vec<_> = (0..=hits).map(hit).collect();
    json!({"observe": "outputs", "unit": "s", "alphabet": ["hit"], "initial": "0", "states": states, "transitions": transitions})
        .to_string()
}

#[test]
fn a_long_word_is_shown_with_counts_and_its_first_difference_is_named() {
    let folder = Folder::new();
    folder.write("30.json", &quota(30));
    folder.write("29.json", &quota(29));
    let first =
        r#"at event 30 (time 0 s), the model answers "hit" with "allow", but the system answers with "deny""#;
    folder
        .run("verify 30.json --model 29.json --junit report.xml", &[])
        .exits(1)
        .prints("word:     (0 hit)×30\n")
        .prints("expected: (\"allow\")×30\n")
        .prints("actual:   (\"allow\")×29 (\"deny\")\n")
        .prints(first);
    let message = format!("the system differs from the model on (0 hit)×30: {first}").replace('"', "&quot;");
    assert!(folder.read("report.xml").contains(&format!(r#"message="{message}""#)));
    folder
        .run("compare 30.json 29.json", &[])
        .exits(1)
        .prints("on (0 hit)×30\n    at event 30 (time 0 s), 30.json");
    folder.run("run 29.json", &["(0 hit)x30"]).exits(0).prints("(0 hit)×30\n").prints("/ deny");
}

#[test]
fn whole_delays_let_a_rounding_clock_pass() {
    let (folder, rounding) = (Folder::new(), Debouncer { round_delay: f64::floor, ..Debouncer::default() });
    verify(&folder, rounding, "--whole-delays").exits(0);
}

#[test]
fn integer_reset_models_are_verified_too() {
    let folder = Folder::new();
    let verify = |system| {
        folder.run("verify --per-event --test-words 200", &[&model("watchdog"), "--model", &model(system)])
    };
    verify("watchdog").exits(0);
    verify("watchdog-k20").exits(1).prints("accepted").prints("rejected");
}

#[test]
fn an_open_question_is_neither_a_pass_nor_a_difference() {
    let folder = Folder::new();
    let url = mock(|_| axum::http::StatusCode::GONE);
    for (file, code, cause) in [(model("watchdog"), 4, "410"), ("missing.json".to_owned(), 2, "missing.json")]
    {
        folder.run(&format!("verify --url {url} --junit report.xml"), &[&file]).exits(code).says(cause);
        let report = folder.read("report.xml");
        assert_eq!(elements(&report), "testsuites testsuite testcase error");
        assert!(report.contains(cause), "{report}");
    }
    verify(&folder, Debouncer::default(), "--max-queries 3").exits(6);
}
