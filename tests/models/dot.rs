//! DOT files: Mealy machines as AALpy and LearnLib keep them, and general models.

use ticklearn::automata::general::Trigger;
use ticklearn::formats::{Format, export_general};

use crate::samples::{self, assert_equivalent, automaton, data, edited, refusal, rows};

fn turnstile(edits: &[(&str, &str)]) -> String {
    edited(&data("turnstile.dot"), edits)
}

#[test]
fn a_mealy_machine_is_written_complete_with_one_statement_on_each_line() {
    let model = automaton(&turnstile(&[("\ts0 -> s0 [label=\"push / alarm\"];\n", "")]));
    let expected = r#"digraph model {
note1="@no_output \"-\"";
s0 [label="locked"];
s1 [label="open"];
s0 -> s1 [label="coin/click"];
s0 -> s0 [label="push/-", style=invis];
s1 -> s1 [label="coin/refund"];
s1 -> s0 [label="push/click"];
__start0 [label="", shape=none];
__start0 -> s0;
}
"#;
    assert_eq!(export_general(&model, Format::Dot).unwrap(), expected);
    assert_eq!(automaton(expected), model);
}

#[test]
fn other_spellings_are_the_same_machine() {
    let texts = [
        r#"/* A turnstile. */ strict Digraph "a b" { rankdir=LR; node [shape=circle]
           0 -> "1" [color=red][label="coin/" + "click"]
           0:n -> 0 [label=<push<br />alarm>] 1 -> 1 [label="coin/ refund\ncoin/refund"]
           edge [label="push/click"] 1 -> 0; init [shape=point] init -> 0 }"#
            .to_owned(),
        turnstile(&[("\"open\"", "\"locked\"")]).replace('\n', "\r\n"),
    ];
    texts.iter().for_each(|text| assert_equivalent(&automaton(text), &automaton(&data("turnstile.dot"))));
}

#[test]
fn a_finite_automaton_accepts_at_its_double_circles() {
    let model = automaton("digraph { s1 [shape=doublecircle]; s0 -> s1 [label=a]; __start0 -> s0 }");
    let same = r#"{"alphabet": ["a"], "initial": "p", "states": [{"name": "p"}, {"name": "q", "accepting": true}],
        "transitions": [{"from": "p", "letter": "a", "to": "q"}]}"#;
    assert_equivalent(&model, &automaton(same));
}

#[test]
fn a_timed_model_has_the_notation_of_the_table() {
    let text = export_general(&samples::debouncer(), Format::Dot).unwrap();
    for line in [
        r#"s1 -> s0 [label="after x = 300 ms / fire", style=dashed, order="2"];"#,
        r#"s1 -> s1 [label="after y = 1000 ms (silent), y := 0\ncall / busy, x < 100 ms", order="3 4"];"#,
    ] {
        assert!(text.contains(line), "no {line} in {text}");
    }
    assert!(!text.contains("s0 -> s0") && !text.contains("peripheries"), "{text}");
}

#[test]
fn an_export_is_known_by_its_labels_after_it_has_been_renamed_or_rewritten() {
    let (renamed, guarded) = (data("renamed-export.dot"), automaton(&data("guarded.json")));
    for edits in [&[][..], &[(", style=rounded", ""), ("// @unit \"ms\"", "")]] {
        assert_eq!(automaton(&edited(&renamed, edits)), guarded);
    }
    let canon = data("canon.dot");
    assert_eq!(rows(&automaton(&canon)), ["→ a go x := 0 b", "b after x = 5 ms / ring a"]);
    assert!(refusal(&edited(&canon, &[("go, ", "go, x < 1 s, ")]), None).contains("is not a transition"));
    let prose = turnstile(&[("/ alarm", "/ alarm, code = 5")]);
    assert!(automaton(&prose).edges().iter().any(|edge| edge.output.as_deref() == Some("alarm, code = 5")));
}

#[test]
fn labels_and_statements_mean_what_they_do_to_their_tools() {
    for (file, expected) in [
        ("slash-in-letter", &[("GET /status", "200"), ("POST /login", "401")][..]),
        ("entity", &[("a&b", "x<y")]),
        ("strict", &[("b", "2")]),
        ("two-line-output", &[("HELO", "250 ok\n221 a/b")]),
        ("dfa-slash", &[("GET /a", "")]),
    ] {
        let model = automaton(&data(&format!("{file}.dot")));
        let read = model.edges().iter().map(|edge| {
            let Trigger::Letter(letter) = edge.trigger else { panic!("{file} has a timeout") };
            (model.alphabet().name(letter), edge.output.as_deref().unwrap_or_default())
        });
        assert_eq!(read.collect::<Vec<_>>(), expected, "{file}");
    }
    let unspaced = automaton("digraph { __start0 -> s; s -> s [label=\"a/b / c\"]; s -> s [label=\"d/e\"] }");
    assert_eq!(unspaced.alphabet().names(), ["a", "d"]);
    let mut listed = rows(&automaton(&data("node-list.dot")));
    listed.sort();
    assert_eq!(listed[..2], ["* s1 b any time s2", "* s2"]);
    assert_eq!(listed[2..], ["b any time s2", "→ s0 a any time s1"]);
    assert!(refusal(&data("stochastic.dot"), None).contains("stochastic machine"));
}

#[test]
fn names_that_another_reading_would_change_survive_an_export() {
    for output in ["a / b", "a&amp;b", "x := 0", "b, x := 0", "sure:1.0"] {
        let model = automaton(&format!(
            r#"{{"observe": "outputs", "alphabet": ["a"], "initial": "s", "states": [{{"name": "s"}}],
                "transitions": [{{"from": "s", "letter": "a", "output": "{output}", "to": "s"}}]}}"#
        ));
        assert_equivalent(&automaton(&export_general(&model, Format::Dot).unwrap()), &model);
    }
}

#[test]
fn local_timers_become_clocks() {
    let light = data("local-timers.dot");
    let expected = ["→ off press / light x := 0 on", "on press x := 0 on", "after x = 300 / dark off"];
    assert_eq!(rows(&automaton(&light)), expected);

    let blinking = edited(
        &light,
        &[("t=300", "t=300, b=70"), ("resets=\"t\"];", "]; s1 -> s1 [label=\"to[b] / blink\"]")],
    );
    let rows = rows(&automaton(&blinking));
    assert_eq!(rows[0], "→ off press / light x := 0, x2 := 0 on");
    assert_eq!(rows[1..], ["on after x2 = 70 / blink x2 := 0 on", "after x = 300 / dark off"]);

    for (edit, expected) in [
        (("to[t]", "to[u]"), "line 6: `to[u]` names a timer"),
        (("t=300", "t=0"), "line 3: `t=0` is not a timer"),
        (("t=300", "t=300,u=7"), "line 5: the `resets` of a loop must list all"),
    ] {
        let message = refusal(&edited(&light, &[edit]), None);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn other_graphs_are_refused_with_the_line() {
    for (edit, expected) in [
        (("coin / click", "coin"), "line 4: the label `coin` is not `letter/output`"),
        ((" [label=\"push / alarm\"]", ""), "line 5: an arrow has no label"),
        (("\"circle\"", "doublecircle"), "line 4: the label `coin / click` seems to have an output"),
        (
            ("locked\"];\n\ts1 [shape=\"circle\" label=\"open", "a|0\"]; s1 [label=\"b|1"),
            "line 2: every node's label has an output",
        ),
        (("__start0 -> s0;", ""), "line 1: the initial location needs an arrow"),
        (("__start0 -> s0;", "__start0 -> s0; __start1 -> s1;"), "line 9: a second initial location"),
        (("s0 -> s1", "s0 -- s1"), "line 4: expected a name or a string, found `--`"),
        (("s0 -> s1", "subgraph {} s0 -> s1"), "line 4: subgraphs"),
        (("}", ""), "line 11: expected a name or a string, but the text ends"),
    ] {
        let message = refusal(&turnstile(&[edit]), None);
        assert!(message.starts_with(expected), "{message}");
    }
}
