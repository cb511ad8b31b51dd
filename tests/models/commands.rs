//! The model subcommands of the real program.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use ticklearn::formats::read_model;

use crate::samples::{self, language};

const WATCHDOG: &str = "examples/models/watchdog.json";

struct Finished {
    code: i32,
    out: String,
    errors: String,
}

fn ticklearn(arguments: &[&str]) -> Finished {
    with_input(arguments, b"")
}

fn with_input(arguments: &[&str], input: &[u8]) -> Finished {
    let mut child = Command::new(env!("CARGO_BIN_EXE_ticklearn"))
        .args(arguments)
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished { code: output.status.code().unwrap(), out, errors }
}

#[test]
fn compare_gates_on_a_difference_and_names_the_side() {
    let same = ticklearn(&["compare", WATCHDOG, "tests/models/data/watchdog.xml"]);
    assert_eq!((same.code, same.out.as_str()), (0, "equivalent\n"));

    let laxer = samples::text(WATCHDOG.as_ref()).replace("[0,5]", "[0,6)");
    let different = with_input(&["compare", WATCHDOG, "-"], laxer.as_bytes());
    assert_eq!(different.code, 1);
    let how = format!("after event 2 (time 5.5), {WATCHDOG} rejects the word, but standard input accepts it");
    assert_eq!(
        different.out,
        format!("different\n  only standard input accepts (2 kick)(3.5 kick)\n    {how}\n")
    );

    let as_json = with_input(&["compare", "--json", WATCHDOG, "-"], laxer.as_bytes());
    let report: Value = serde_json::from_str(&as_json.out).unwrap();
    assert_eq!(
        (as_json.code, &report["only_left"], &report["only_right"][1]["delay"]),
        (1, &Value::Null, &json!(3.5))
    );
}

#[test]
fn a_letter_that_one_side_lacks_is_rejected_there() {
    let compared = ticklearn(&["compare", "tests/models/data/empty-language.json", WATCHDOG]);
    assert_eq!(compared.out, format!("different\n  only {WATCHDOG} accepts the empty word\n"));
}

#[test]
fn derived_models_keep_the_language() {
    let source = samples::example("lease-two-clocks");
    for command in ["canonical", "strict", "compact"] {
        for format in ["json", "uppaal"] {
            let written = ticklearn(&[command, "examples/models/lease-two-clocks.json", "--format", format]);
            let model = read_model(written.out.as_bytes()).unwrap();
            assert_eq!((written.code, model.clocks().len()), (0, 1));
            assert_eq!(language(&model), language(&source), "{command} as {format}");
        }
    }
}

#[test]
fn too_small_a_k_comes_with_a_witness_that_can_be_run() {
    let refused = ticklearn(&["canonical", WATCHDOG, "-k", "3"]);
    assert_eq!((refused.code, refused.out.as_str()), (5, ""));
    assert!(refused.errors.contains("the least that fits is 5"), "{}", refused.errors);
    for (label, code) in [("  accepted: ", 0), ("  rejected: ", 1)] {
        let word = refused.errors.lines().find_map(|line| line.strip_prefix(label)).unwrap();
        assert_eq!(ticklearn(&["run", WATCHDOG, word]).code, code);
    }
}

#[test]
fn run_shows_each_step() {
    let run = ticklearn(&["run", WATCHDOG, "(7/3 kick)(8/3 tick)", r#"[{"delay": 1, "letter": "tick"}]"#]);
    let expected = "accepted: (7/3 kick)(8/3 tick)\n  (7/3 kick) → fed, x = 7/3\n  (8/3 tick) → armed, x = 0\n\
        rejected: (1 tick)\n  (1 tick): no transition is enabled\n";
    assert_eq!((run.code, run.out.as_str()), (1, expected));

    let words = samples::from_powershell("[]\n\n(5 tick)(5 bite)\n(9 kick)\n");
    let run = with_input(&["run", WATCHDOG, "--words", "-", "--json"], &words);
    assert_eq!(serde_json::from_str::<Value>(&run.out).unwrap()["answers"], json!([true, true, false]));
}

#[test]
fn nerode_explains_its_verdict() {
    let model = "examples/models/paper-three-steps.json";
    assert_eq!(ticklearn(&["nerode", model, "(0.2 a)", "(0.6 a)"]).code, 0);
    let apart = ticklearn(&["nerode", model, "(0.2 a)", "(0.6 b)"]);
    let expected = "not equivalent for K = 1\n  u followed by (4/5 b)(0.5 c) is accepted\n  v followed by (2/5 b)(0.5 c) is rejected\n";
    assert_eq!((apart.code, apart.out.as_str()), (1, expected));
}

#[test]
fn the_output_files_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.xml");
    let path = path.to_str().unwrap();
    assert_eq!(ticklearn(&["export", WATCHDOG, "-o", path]).code, 0);
    assert!(samples::text(path.as_ref()).starts_with("<?xml"));
    // A file can be its own output, and a failure leaves it as it was.
    assert_eq!(ticklearn(&["strict", path, "-o", path]).code, 0);
    assert_eq!(ticklearn(&["canonical", path, "-k", "0", "-o", path]).code, 5);
    assert_eq!(samples::load(path.as_ref()), samples::example("watchdog").strict().unwrap());
}

#[test]
fn bad_input_exits_with_2_and_says_why() {
    let broken = samples::text(WATCHDOG.as_ref())
        .replace("[2,4)", "[4,2)")
        .replace(r#""to": "armed""#, r#""to": "armd""#);
    let refused = with_input(&["compare", WATCHDOG, "-"], broken.as_bytes());
    assert_eq!(refused.code, 2);
    assert!(
        refused.errors.starts_with("error: standard input: 3 mistakes:\n  /transitions/0/guard/x: "),
        "{}",
        refused.errors
    );

    let missing = ticklearn(&["export", "no-such-model.json"]);
    assert!(missing.code == 2 && missing.errors.contains("cannot read no-such-model.json"));
}

#[test]
fn work_past_a_limit_is_refused() {
    let refused = ticklearn(&["canonical", WATCHDOG, "-k", "100000"]);
    assert!(refused.code == 2 && refused.errors.contains("too large"), "{}", refused.errors);
}

#[test]
fn a_template_is_chosen_with_a_flag() {
    let [two, valve] = ["two-templates", "valve"].map(|name| format!("tests/models/data/{name}.xml"));
    let listed = ticklearn(&["export", &two]);
    assert_eq!(listed.code, 2);
    assert!(
        listed.errors.contains("Valve, User\n") && listed.errors.contains("--template NAME"),
        "{}",
        listed.errors
    );
    assert_eq!(ticklearn(&["export", &two, "--template", "Valve"]).out, ticklearn(&["export", &valve]).out);

    let compare = |arguments: &[&str]| ticklearn(&[&["compare"], arguments].concat());
    assert_eq!(compare(&["tests/models/data/valve.tck", &two, "--template", "Valve"]).out, "equivalent\n");
    assert_eq!(compare(&[&two, &two, "--template", "Valve", "--template", "User"]).code, 1);
    assert!(compare(&[&valve, &two, "--template", "Pump"]).errors.contains("the file has Valve, User"));
}

#[test]
fn an_attribute_that_tchecker_only_warns_of_gives_a_warning() {
    let shown = ticklearn(&["export", "tests/models/data/attr.tck"]);
    assert!(shown.code == 0 && shown.out.contains("x < 3"), "{}", shown.errors);
    for warning in ["line 6: the attribute `layout`", "line 7: the attribute `color`"] {
        assert!(shown.errors.contains(warning), "{}", shown.errors);
    }
}

#[test]
fn an_export_that_another_tool_would_misread_comes_with_a_warning() {
    for (name, format, warning) in [
        ("slash-output", "dot", r#"LearnLib splits a label at every slash, so it cannot read "text/html""#),
        ("digit-letters", "dot", r#"AALpy reads digits as a number, so it takes "01" and "1" for the same"#),
        ("big-constant", "uppaal", "UPPAAL and TChecker take no time above 1073741822"),
        ("big-constant", "tchecker", "and this model has 1209600000"),
    ] {
        let export =
            |format| ticklearn(&["export", &format!("tests/models/data/{name}.json"), "--format", format]);
        let Finished { code, out, errors } = export(format);
        assert!(code == 0 && !out.is_empty() && errors.contains(warning), "{name}: {errors}");
        assert_eq!(export("json").errors, "");
    }
}

#[test]
fn a_unit_with_a_number_is_shown_as_real_durations_and_survives_every_format() {
    const LEASE: &str = "examples/systems/redis-lease.json";
    assert!(ticklearn(&["export", LEASE]).out.contains("after x = 2000 ms"));
    for format in ["dot", "uppaal", "tchecker"] {
        let exported = ticklearn(&["export", LEASE, "--format", format]).out;
        assert_eq!(with_input(&["compare", "-", LEASE], exported.as_bytes()).out, "equivalent\n", "{format}");
    }
}
