//! TChecker files, in and out.

use ticklearn::formats::{Format, export_general, read_template};

use crate::samples::{self, assert_equivalent, automaton, data, edited, refusal, rows};

fn valve(edits: &[(&str, &str)]) -> String {
    edited(&data("valve.tck"), edits)
}

#[test]
fn a_timeout_is_forced_and_comes_before_events_and_later_timeouts() {
    let model = automaton(&samples::text(&samples::example_path("general/debounce-max-wait")));
    let text = export_general(&model, Format::Tchecker).unwrap();
    for line in [
        "location:Model:pending{invariant:x <= 300 && y <= 1000 : labels:pending}",
        "edge:Model:pending:pending:call{provided:x < 300 && y < 1000 : do:x = 0}",
        "edge:Model:pending:idle:fire{provided:x == 300}",
        "edge:Model:pending:idle:fire{provided:x < 300 && y == 1000}",
        "edge:Model:idle:idle:cancel{}",
    ] {
        assert!(text.lines().any(|found| found == line), "no {line} in {text}");
    }
}

#[test]
fn a_location_that_only_a_timeout_makes_accepting_is_no_goal() {
    let model = automaton(
        r#"{"alphabet": ["a"], "initial": "p", "states": [{"name": "p"}, {"name": "q", "accepting": true}],
            "transitions": [{"from": "p", "timeout": {"x": 1}, "to": "q"}]}"#,
    );
    let text = export_general(&model, Format::Tchecker).unwrap();
    assert!(text.contains("location:Model:q_by_timeout{}\nedge:Model:p:q_by_timeout:__silent"), "{text}");
}

#[test]
fn other_spellings_are_the_same_model() {
    let texts = [
        valve(&[("{labels:accepting}", ""), (" : labels:accepting", "")]),
        valve(&[("system:", "# A valve.\n\nsystem : "), ("x >= 1 && ", "x >= 1 :\n provided: ")])
            .replace('\n', "\r"),
        valve(&[
            ("clock:1:x", "clock:1:x # seconds\nint:1:0:9:4:n"),
            ("x == 4", "x[0] == n"),
            ("x = 0", "nop; x = 0;"),
        ]),
        valve(&[
            ("clock:1:x", "clock:2:c"),
            ("x >= 1 && x", "!(c[1] < 1) && c[1]"),
            ("x == 4 : do:x", "c[1] == 4 : do:c[1]"),
        ]),
    ];
    texts.iter().for_each(|text| assert_equivalent(&automaton(text), &automaton(&data("valve.xml"))));
}

#[test]
fn expressions_follow_tcheckers_grammar() {
    assert_eq!(rows(&automaton(&data("chained.tck"))), ["→* p a 1 ≤ x < 3 p"]);
    assert_eq!(rows(&automaton(&data("ite.tck"))), ["→* p a x < 3 p"]);
    let integers = edited(&data("ite.tck"), &[("fast == 1", "0 < 5 * fast < 3")]);
    assert_eq!(rows(&automaton(&integers)), ["→* p a x < 30 p"]);
}

#[test]
fn one_of_several_processes_is_chosen_by_name() {
    let text = data("valve.tck")
        + "process:User\nlocation:User:l{initial:}\nedge:User:l:l:up\nsync:Model@up:User@up\n";
    assert!(refusal(&text, None).ends_with("Model, User"));
    let read = |name| read_template(text.as_bytes(), Some(name)).unwrap().into_automaton();
    assert_eq!(read("Model"), automaton(&data("valve.tck")));
    assert_eq!(read("User").alphabet().names(), ["up"]);
}

#[test]
fn what_is_not_supported_is_named_with_its_line() {
    for (edits, expected) in [
        (
            &[("\nprocess", "int:1:0:9:4:n\nprocess"), ("x = 0", "n = n + 1")][..],
            "line 11: `n` is not a clock",
        ),
        (&[("x = 0", "x = 2")], "line 11: `x`: only resets"),
        (&[("x = 0", "if 1 then nop end")], "line 11: `if`: only resets"),
        (&[("provided:x == 4", "provide:x == 4")], "line 11: the attribute `provide`"),
        (&[("open{", "open{initial: : ")], "line 9: a second initial location"),
        (&[("initial: : ", "")], "line 7: the process has no initial location"),
        (&[("shut:open:up", "shut:ajar:up")], "line 10: the location `ajar` is not declared"),
        (&[("shut:open:up", "shut:up")], "line 10: expected `edge:PROCESS:FROM:TO:EVENT`"),
        (&[("x = 0}", "x = 0")], "line 11: a `{` is never closed"),
    ] {
        let message = refusal(&valve(edits), None);
        assert!(message.starts_with(expected), "{message}");
    }
}
