//! UPPAAL files, in and out.

use proptest::prelude::*;
use ticklearn::automata::Model;
use ticklearn::formats::{Format, ReadError, export, read_model};

use crate::samples::{language, word};
use crate::{random, samples};

fn specification() -> String {
    samples::text(&samples::data_path("watchdog.xml"))
}

/// The specification with each text replaced once.
fn edited(edits: &[(&str, &str)]) -> String {
    samples::edited(&specification(), edits)
}

fn read(text: &str) -> Model {
    read_model(text.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

fn faults(text: &str) -> Vec<String> {
    match read_model(text.as_bytes()) {
        Err(ReadError::Uppaal(faults)) => faults.iter().map(ToString::to_string).collect(),
        other => panic!("{other:?}"),
    }
}

proptest! {
    #![proptest_config(random::seeded(200))]

    #[test]
    fn a_model_round_trips(model in random::model_with_any_names(5, 8)) {
        prop_assert_eq!(read(&export(&model, Format::Uppaal).unwrap()), model);
    }
}

#[test]
fn the_examples_round_trip() {
    for (name, model) in samples::all() {
        assert_eq!(read(&export(&model, Format::Uppaal).unwrap()), model, "{name}");
    }
}

#[test]
fn invariants_and_constants_give_the_language_of_the_plain_model() {
    let model = read(&specification());
    assert_eq!(language(&model), language(&samples::example("watchdog")));
    assert_eq!(read_model(&samples::from_powershell(&specification())), Ok(model));
}

#[test]
fn the_targets_invariant_holds_on_entry() {
    let model = read(&edited(&[("x&lt;=PERIOD", "x &lt; 3")]));
    let accepts = |delay| model.accepts(&word(&model, &[(delay, "kick")])).unwrap();
    assert_eq!(["2.5", "3", "4"].map(accepts), [true, false, true]);
}

#[test]
fn a_note_chooses_the_accepting_locations() {
    let model = read(&edited(&[("clock x;", "clock x; // @accepting armed, fed")]));
    assert_eq!(model.states().iter().map(|state| state.accepting).collect::<Vec<_>>(), [true, true, false]);
}

#[test]
fn a_channel_used_both_ways_is_two_letters() {
    let model = read(&edited(&[("kick?", "kick!")]));
    assert_eq!(model.alphabet().names(), ["bite", "kick!", "kick?", "tick"]);
}

#[test]
fn what_is_not_supported_is_named_with_its_line() {
    let cases = [
        ("chan kick;", "chan kick, kick;", "line 31: `kick` is declared twice"),
        ("chan kick;", "int kick;", "line 31: `kick` is a variable of type `int` (line 7)"),
        ("chan kick;", "void kick() { if (1) { return; } }", "line 31: `kick` is a function"),
        ("chan kick;", "struct { int a; } other, kick;", "line 31: `kick` is a variable of type `struct`"),
        ("chan kick;", "chan kick[2];", "line 31: `kick` is an array, and needs an index"),
        (
            "chan kick;",
            "int n; chan kick[n];",
            "line 31: `kick` is declared on line 7, where: `n` is a variable",
        ),
        ("chan kick;", "int n chan kick;", "line 31: `kick` is declared on line 7, where: expected `;`"),
        (
            "chan kick;",
            "chan kick; chan priority default &lt; kick;",
            "line 31: `kick` has a channel priority",
        ),
        ("chan kick;", "chan kick; // @accepting armd", "line 7: @accepting names `armd`"),
        (
            "chan kick;",
            "chan kick; // @outputs bight",
            "line 7: this note names `bight`, which is not a channel",
        ),
        ("fed</name>", "armed</name>", "line 17: the location \"armed\" is listed twice"),
        ("<init ref=\"id0\"/>", "<init ref=\"id9\"/>", "line 26: no location has the id `id9`"),
        ("<init ref=\"id0\"/>", "<init ref=\"id0\"/><branchpoint/>", "line 26: branch points"),
        ("x&lt;=PERIOD", "x != 1", "line 19: an invariant with several cases"),
        ("x &lt; OPEN", "x &lt; 1 and\n\nz", "line 38: `z` is not declared"),
        ("\"guard\">x &lt; OPEN", "\"gaurd\">x &lt; OPEN", "line 36: labels of kind `gaurd`"),
        ("kick?", "", "line 27: an edge without a synchronisation is supported only as a timeout"),
        ("kick?", "kick", "line 31: expected `!` or `?`"),
        ("x := 0", "x := 1", "line 51: `x`: only resets such as `x = 0`"),
        ("</location>", "</place>", "line 16: not well-formed XML"),
        ("clock x;", "&outside;", "line 12: not well-formed XML: unknown entity"),
    ];
    for (old, new, expected) in cases {
        let found = faults(&edited(&[(old, new)]));
        assert!(found.len() == 1 && found[0].starts_with(expected), "{new}: {found:?}");
    }
}

#[test]
fn faults_come_together_in_the_order_of_their_lines() {
    let text = edited(&[
        ("x == PERIOD", "x &gt; y"),
        ("x &lt; OPEN", "ready"),
        ("chan kick;", "bool ready; chan kick;"),
    ]);
    for text in [text.replace('\n', "\r\n"), text] {
        let found = faults(&text);
        let lines: Vec<_> = found.iter().map(|fault| fault.split(':').next().unwrap()).collect();
        assert_eq!(lines, ["line 36", "line 56"], "{found:?}");
    }
}

#[test]
fn other_xml_is_refused() {
    assert!(faults("<html/>")[0].contains("expected UPPAAL's <nta>"));
    assert!(faults(&"<a>".repeat(100_000))[0].contains("nest more than"));
    assert!(faults(&specification()[..1000])[0].contains("not well-formed"));
}
