//! DOT files: Mealy machines as AALpy and LearnLib keep them, and general models.

use ticklearn::formats::{Format, export_general};

use crate::samples::{self, assert_equivalent, automaton, data, edited, refusal};

fn turnstile(edits: &[(&str, &str)]) -> String {
    edited(&data("turnstile.dot"), edits)
}

#[test]
fn a_mealy_machine_is_written_complete_with_one_statement_on_each_line() {
    let model = automaton(&turnstile(&[("\ts0 -> s0 [label=\"push / alarm\"];\n", "")]));
    let expected = r#"digraph model {
// @no_output "-"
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
