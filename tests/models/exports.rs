//! The text formats.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use ticklearn::formats::{Format, export, export_general, read_model};

use crate::samples;

#[test]
fn the_table_writes_guards_as_people_do() {
    let table = export(&samples::example("watchdog").with_description(None), Format::Table).unwrap();
    let expected = [
        "    LOCATION  LETTER  GUARD      RESET   TO",
        "→*  armed     kick    x < 2              fault",
        "              kick    2 ≤ x < 4          fed",
        "              kick    4 ≤ x ≤ 5          fault",
        "              tick    x = 5      x := 0  fault",
        " *  fed       kick    x ≤ 5              fault",
    ];
    assert_eq!(table.lines().take(6).collect::<Vec<_>>(), expected);
}

#[test]
fn the_table_shows_outputs_timeouts_and_the_unit_and_no_ignored_event() {
    let expected = [
        "   LOCATION  EVENT / OUTPUT              GUARD       RESET   TO",
        "→  idle      call                        any time    x := 0  pending",
        "   pending   call / busy                 x < 100 ms          pending",
        "             after x = 300 ms / fire                         idle",
        "             after y = 1000 ms (silent)              y := 0  pending",
        "",
        "→ initial   An event that no row allows is ignored.",
    ];
    let table = export_general(&samples::debouncer(), Format::Table).unwrap();
    assert_eq!(table.lines().take(7).collect::<Vec<_>>(), expected);
    assert!(
        table.contains("the first one listed is taken") && table.contains("a whole number of ms"),
        "{table}"
    );
}

#[test]
fn no_export_holds_a_control_character() {
    for &format in Format::ALL {
        let text = export(&samples::awkward(), format).unwrap();
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{format}");
        assert!(text.contains("żółć?"), "{format}");
    }
}

#[test]
fn tchecker_gets_identifiers_and_the_names_in_comments() {
    let text = export(&samples::awkward(), Format::Tchecker).unwrap();
    for line in [
        r#"# @name C_v "<C-v>""#,
        r#"# @name a_b_c "a/b|\"c\"""#,
        r#"# @name sync_1 "sync""#,
        "event:letter_0",
        "clock:1:clock_2",
        "location:Model:state_0{initial: : labels:accepting}",
        "edge:Model:state_0:sync_2:C_v{provided:x == 1 && clock_2 < 4 : do:clock_2 = 0}",
    ] {
        assert!(text.lines().any(|found| found == line), "no {line} in {text}");
    }
}

#[test]
fn tchecker_can_search_the_empty_language_for_its_label() {
    let text = export(&samples::load(&samples::data_path("empty-language.json")), Format::Tchecker).unwrap();
    assert!(text.ends_with("location:Model:__nowhere{labels:accepting}\n"), "{text}");
}

#[test]
fn dot_escapes_labels_and_joins_parallel_transitions() {
    let text = export(&samples::awkward(), Format::Dot).unwrap();
    assert!(text.contains(r#"s3 [label="a/b|\"c\""];"#) && text.contains(r#"s7 [label="\\N"];"#), "{text}");
    let text = export(&samples::example("watchdog"), Format::Dot).unwrap();
    assert!(
        text.contains(r#"s0 -> s2 [label="kick, x < 2\nkick, 4 ≤ x ≤ 5\ntick, x = 5, x := 0"];"#),
        "{text}"
    );
}

#[test]
fn formats_are_found_by_name_and_by_extension() {
    for &format in Format::ALL {
        assert_eq!(format.to_string().parse(), Ok(format));
        assert_eq!(serde_json::to_value(format).unwrap(), format.name());
        assert_eq!(Format::from_extension(&format.extension().to_uppercase()), Some(format));
    }
    assert!("png".parse::<Format>().unwrap_err().to_string().contains("uppaal"));
}

fn graphviz(format: &str, dot: &str) -> String {
    let mut graphviz = Command::new("dot")
        .arg(format)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    graphviz.stdin.take().unwrap().write_all(dot.as_bytes()).unwrap();
    let output = graphviz.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Every piece of text that Graphviz draws.
fn drawn_by_graphviz(dot: &str) -> Vec<String> {
    let graph: Value = serde_json::from_str(&graphviz("-Tjson", dot)).unwrap();
    let parts = ["objects", "edges"].iter().flat_map(|kind| graph[kind].as_array().unwrap());
    let strokes = parts.filter_map(|part| part["_ldraw_"].as_array()).flatten();
    strokes.filter_map(|stroke| Some(stroke["text"].as_str()?.to_owned())).collect()
}

#[test]
#[ignore = "needs Graphviz; .ci/graphviz runs it"]
fn graphviz_shows_every_name_as_it_is() {
    let long = format!(
        r#"{{"alphabet": ["a"], "initial": "{0}", "states": [{{"name": "{0}"}}], "transitions": []}}"#,
        "ż".repeat(2500)
    );
    for (name, model) in
        samples::all().into_iter().chain([("long".into(), read_model(long.as_bytes()).unwrap())])
    {
        let drawn = drawn_by_graphviz(&export(&model, Format::Dot).unwrap());
        for state in model.states() {
            assert!(drawn.contains(&state.name), "{name}: {:?} in {drawn:?}", state.name);
        }
        let letters = model.transitions().iter().map(|transition| model.alphabet().name(transition.letter));
        for letter in letters.filter(|letter| !letter.contains(char::is_control)) {
            assert!(drawn.iter().any(|line| line.split(", ").next() == Some(letter)), "{name}: {letter:?}");
        }
    }
}

#[test]
#[ignore = "needs Graphviz; .ci/graphviz runs it"]
fn an_export_that_graphviz_has_rewritten_is_the_same_model() {
    let mealy = format!(
        r#"{{"description": "{}", "observe": "outputs", "unit": "ms", "whole_delays": true, "alphabet": ["a/b", "c"],
            "initial": "s", "states": [{{"name": "s"}}],
            "transitions": [{{"from": "s", "letter": "a/b", "output": "\"x\" & y", "to": "s"}}]}}"#,
        "ż".repeat(20_000)
    );
    for model in samples::general().into_iter().chain([samples::automaton(&mealy)]) {
        let text = graphviz("-Tcanon", &ticklearn::formats::export_general(&model, Format::Dot).unwrap());
        let read = samples::automaton(&text);
        samples::assert_equivalent(&read, &model);
        assert_eq!((read.unit(), read.whole_delays()), (model.unit(), model.whole_delays()), "{text}");
        assert_eq!((read.alphabet(), read.description()), (model.alphabet(), model.description()), "{text}");
    }
}
