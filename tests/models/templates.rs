//! Other people's UPPAAL files: one template among several, with parameters, arrays and timeouts.

use ticklearn::automata::general::Automaton;
use ticklearn::formats::read_template;

use crate::samples::{assert_equivalent, automaton, data, edited, refusal, rows};

fn chosen(text: &str, template: &str) -> Automaton {
    read_template(text.as_bytes(), Some(template)).unwrap_or_else(|error| panic!("{error}")).into_automaton()
}

fn valve(edits: &[(&str, &str)]) -> String {
    edited(&data("valve.xml"), edits)
}

#[test]
fn what_a_template_does_not_use_does_not_matter() {
    let unused = "int n[2] = {1, 2}; typedef struct { int a; } t; t v; double f(int a) { return a; } \
        import \"a//b.so\" { int g(); }; meta bool m; hybrid clock h; urgent chan go; chan up";
    let files = ["dead-edge.xml", "shadowed-clock.xml", "unused-variable.xml", "valve.tck"].map(data);
    for text in files.into_iter().chain([valve(&[("chan up", unused)])]) {
        assert_equivalent(&automaton(&text), &automaton(&data("valve.xml")));
    }
}

#[test]
fn a_local_variable_hides_a_global_clock() {
    let text = valve(&[("clock x;", "int x;"), ("chan up", "clock x; chan up")]);
    assert_eq!(
        refusal(&text, None),
        "line 7: `x` is a variable of type `int` (line 3), which is not supported"
    );
}

#[test]
fn one_of_several_templates_is_chosen_by_name() {
    let text = data("two-templates.xml");
    assert!(refusal(&text, None).ends_with("must be chosen: Valve, User"));
    assert!(refusal(&text, Some("valve")).ends_with("`valve`; the file has Valve, User"));
    assert_eq!(chosen(&text, "Valve"), automaton(&data("valve.xml")));
    assert_eq!(rows(&chosen(&text, "User")), ["→* shut up any time open", "* open down any time shut"]);
    assert!(refusal(&data("debouncer.json"), Some("Valve")).contains("only UPPAAL and TChecker files"));
}

#[test]
fn parameters_get_the_arguments_of_a_process_or_of_the_choice() {
    let text = data("parameter.xml");
    assert_eq!(rows(&automaton(&text))[0], "→* shut up x < 3 open");
    assert_eq!(rows(&chosen(&text, "Valve(down, 2 * 4)"))[0], "→* shut down x < 8 open");

    let two = edited(&text, &[("system V;", "const int N = 5; W = Valve(down, N); system V, W;")]);
    assert!(refusal(&two, None).ends_with("Valve, V, W"));
    assert!(refusal(&two, Some("Valve")).ends_with("choose one of them as the template: V, W"));
    assert_eq!(rows(&chosen(&two, "W"))[0], "→* shut down x < 5 open");

    let none = edited(&text, &[("V = Valve(up, 3); system V;", "system Valve;")]);
    assert!(refusal(&none, None).contains("`LIMIT` is a parameter that no process gives a value"));
    assert!(refusal(&text, Some("Valve(up)")).contains("`LIMIT` gets no argument"));
    assert!(refusal(&text, Some("Valve(up, 1, 2)")).contains("no more parameters"));
}

#[test]
fn arguments_pass_through_instances_to_the_process_in_the_system_line() {
    let (partial, nested) = (data("partial-instance.xml"), data("nested-instance.xml"));
    assert_eq!(rows(&automaton(&partial))[0], "→* A go x ≥ 100 B");
    assert_eq!(rows(&chosen(&partial, "Fast"))[0], "→* A go x ≥ 5 B");
    assert_eq!(rows(&automaton(&nested))[0], "→* Idle go x ≥ 11 Busy");
    assert_eq!(rows(&chosen(&nested, "Q(20)"))[0], "→* Idle go x ≥ 21 Busy");
    for edit in [("int[1,1]", "int[1,2]"), ("system Slow", "system T")] {
        assert!(refusal(&edited(&partial, &[edit]), None).contains("no process gives a value"), "{edit:?}");
    }
}

#[test]
fn constant_expressions_follow_uppaals_grammar() {
    assert_eq!(rows(&automaton(&data("min.xml")))[0], "→* Idle go x ≥ 3 Busy");
    assert_eq!(rows(&automaton(&data("ternary.xml")))[0], "→* Idle go x ≥ 10 Busy");
    assert_eq!(rows(&automaton(&data("short-circuit.xml"))), ["→* a go[0] x ≥ 5 a", "go[1] x ≥ 7 a"]);
}

#[test]
fn an_edge_that_could_stop_time_by_an_urgent_channel_is_refused() {
    let text = data("urgent-channel.xml");
    assert!(refusal(&text, Some("T")).starts_with("line 5: `go?` is on an urgent channel"));
    let broadcast = edited(&text, &[("urgent chan", "urgent broadcast chan")]);
    assert!(refusal(&broadcast, Some("Env")).starts_with("line 8: `go!` is on an urgent channel"));
    assert_eq!(rows(&chosen(&broadcast, "T"))[0], "→* A go any time B");
}

#[test]
fn arrays_are_read_at_constant_indices() {
    let text = data("channel-array.xml");
    assert_eq!(rows(&automaton(&text))[0], "→* shut up[0] x < 3 open");
    assert!(refusal(&edited(&text, &[("up[0]", "up[2]")]), None).ends_with("`up` has no element 2"));

    let declared = "typedef int[1,3] lane; const int WAIT[lane] = {5, 6, 7}; chan up[2][lane];";
    let select = r#"<label kind="select">i : lane</label><label kind="guard">i != 2 and x &lt; WAIT[i]"#;
    let edits =
        [("chan up[2];", declared), (r#"<label kind="guard">x &lt; 3"#, select), ("up[0]", "up[1][i]")];
    assert_eq!(
        rows(&automaton(&edited(&text, &edits)))[..2],
        ["→* shut up[1][1] x < 5 open", "up[1][3] x < 7 open"]
    );
}

#[test]
fn a_disjunction_stays_deterministic_and_any_reset_is_read() {
    let model = automaton(&valve(&[("x == 4", "x &lt; 4 || x &lt;= 6")]));
    assert_eq!(rows(&model)[1..], ["* open down x < 4 x := 0 shut", "down 4 ≤ x ≤ 6 x := 0 shut"]);
}

#[test]
fn accepting_is_honoured_wherever_it_stands() {
    let comment = |text: &str| format!(r#"<name>open</name><label kind="comments">{text}</label>"#);
    let texts = [
        data("note-in-system.xml"),
        valve(&[("chan up", "/* The goal.\n * @accepting: open\n */ chan up")]),
        valve(&[("clock x;", "clock x; // the goal: @accepting Valve.open.")]),
        valve(&[("<nta>", "<!-- @accepting open --><nta>")]),
        valve(&[("x == 4", "x == 4 /* @accepting open */")]),
        valve(&[("<name>open</name>", &comment("@accepting"))]),
        valve(&[("<name>open</name>", &comment("@accepting open"))]),
        valve(&[("</nta>", "<queries><query><comment>@accepting open</comment></query></queries></nta>")]),
    ];
    let accepting =
        |model: Automaton| model.locations().iter().map(|location| location.accepting).collect::<Vec<_>>();
    for text in texts {
        assert_eq!(accepting(automaton(&text)), [false, true], "{text}");
    }
    assert_eq!(
        accepting(automaton(&valve(&[("clock x;", "clock x; // use @accepting to choose")]))),
        [true, true]
    );

    let two = edited(&data("two-templates.xml"), &[("chan up", "// @accepting User.shut\nchan up")]);
    assert_eq!(["Valve", "User"].map(|name| accepting(chosen(&two, name))), [[true, true], [true, false]]);
}

#[test]
fn no_time_passes_in_an_urgent_location() {
    let model =
        automaton(&valve(&[("<name>open</name>", "<name>open</name><urgent/>"), ("x == 4", "x &gt; 2")]));
    assert_eq!(
        rows(&model),
        ["→* shut up 1 ≤ x < 3 urgency := 0 open", "* open down x > 2 ∧ urgency = 0 x := 0 shut"]
    );
}

#[test]
fn an_edge_that_an_invariant_forces_is_a_timeout() {
    let invariant = r#"<name>open</name><label kind="invariant">x &lt;= 4</label>"#;
    let forced = valve(&[("<name>open</name>", invariant), ("x == 4", "x &gt;= 4")]);
    let silent = edited(&forced, &[("down!", "")]);
    assert_eq!(rows(&automaton(&silent))[1], "* open after x = 4 (silent) x := 0 shut");
    let with_output = edited(&forced, &[("clock x;", "clock x; // @outputs down")]);
    assert_eq!(rows(&automaton(&with_output))[1], "open after x = 4 / down x := 0 shut");

    let rival = r#"<transition><source ref="Valve1"/><target ref="Valve1"/><label kind="synchronisation">up?</label></transition></template>"#;
    for (text, edit, expected) in [
        (
            &silent,
            ("</template>", rival),
            "line 8: this timeout can be taken at the same instant as the edge on line 9",
        ),
        (
            &silent,
            ("x &gt;= 4", "x &gt;= 3"),
            "line 8: an edge without a synchronisation is supported only as a timeout",
        ),
        (&with_output, ("x &gt;= 4", "x &gt;= 5"), "line 5: time can stop in `open`"),
    ] {
        let message = refusal(&edited(text, &[edit]), None);
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn small_files_cannot_ask_for_huge_models() {
    let select = r#"<label kind="select">i : int[0,2000000000]</label><label kind="guard">0 > i"#;
    let long_reset = format!("x = 0{}", " ".repeat(20_000));
    let clocks = (0..20).map(|at| format!("c[{at}] != 1")).collect::<Vec<_>>().join(" and ");
    let many = (0..33).map(|at| format!("c{at}")).collect::<Vec<_>>().join(", ");
    for (edits, limit) in [
        (vec![(r#"<label kind="guard">x == 4"#, select), ("x = 0", &*long_reset)], "steps of work"),
        (vec![("clock x;", "clock x, c[20];"), ("x == 4", &clocks)], "cases in one guard"),
        (vec![("chan up,", "chan up[2000][2000],")], "elements in an array"),
        (vec![("clock x;", &format!("clock x, {many};"))], "32 clocks"),
    ] {
        let message = refusal(&valve(&edits), None);
        assert!(message.contains(limit), "{message}");
    }
}
