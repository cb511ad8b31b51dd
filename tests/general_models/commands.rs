//! The model subcommands of the real program, on general models.

use std::process::Command;

use serde_json::{Value, json};

use crate::samples::example;

/// Runs the program in a folder with these files. Gives its exit code and all that it printed.
pub fn ticklearn(files: &[(&str, String)], arguments: &[&str]) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_ticklearn"));
    let output = command.args(arguments).current_dir(folder.path()).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn debounce() -> (&'static str, String) {
    ("debounce.json", example("debounce").to_string())
}

#[test]
fn run_reads_a_commented_file_and_shows_outputs_and_timeouts() {
    let words = ("words.txt", "# a burst\n0 flush, 0 call, 1000 # and a pause\n".to_owned());
    let (code, shown) = ticklearn(&[debounce(), words], &["run", "debounce.json", "--words", "words.txt"]);
    let expected = [
        "(0 flush)(0 call)(1000)",
        "  (0 flush) is ignored → idle, x = 0",
        "  (0 call) → pending, x = 0",
        "  after 300 / fire → idle, x = 300",
        "  (1000) → idle, x = 1000",
    ];
    assert_eq!((code, shown.lines().collect::<Vec<_>>()), (0, expected.to_vec()));
}

#[test]
fn compare_shows_both_answers_and_canonical_refuses() {
    let slower = ("slower.json", debounce().1.replace(":300", ":301"));
    let (code, shown) = ticklearn(&[debounce(), slower], &["compare", "debounce.json", "slower.json"]);
    let expected = [
        "different",
        "  debounce.json: Debounce: `fire` comes 300 units after the last `call`. `cancel` drops a pending one. `flush` gives \
         a pending one at once.",
        "  slower.json: 300 units became 301 units.",
        "  on (0 call)(300)",
        r#"    in the delay of event 2 (time 300), debounce.json puts out "fire", but slower.json puts out nothing"#,
    ];
    assert_eq!((code, shown.lines().collect::<Vec<_>>()), (1, expected.to_vec()));

    let (code, shown) = ticklearn(&[debounce()], &["canonical", "debounce.json"]);
    assert!(code == 2 && shown.contains("not an integer-reset model: the transition from"), "{shown}");
}

/// Accepts the words whose 25th letter from the end is `a`, which takes 2²⁵ states to decide.
fn hard_to_determinise() -> Value {
    let edge = |from: usize, letter: &str, to: usize| json!({"from": from.to_string(), "letter": letter, "to": to.to_string()});
    let mut transitions = vec![edge(0, "a", 0), edge(0, "b", 0), edge(0, "a", 1)];
    transitions.extend((1..25).flat_map(|from| [edge(from, "a", from + 1), edge(from, "b", from + 1)]));
    let states: Vec<_> =
        (0..=25).map(|at| json!({"name": at.to_string(), "accepting": at == 25 || at == 2})).collect();
    json!({"alphabet": ["a", "b"], "initial": "0", "states": states, "transitions": transitions})
}

#[test]
fn compare_finds_a_short_difference_without_determinising() {
    let only_empty = json!({"alphabet": ["a"], "initial": "s", "states": [{"name": "s", "accepting": true}], "transitions": []});
    let files = [("hard.json", hard_to_determinise().to_string()), ("empty.json", only_empty.to_string())];
    let (code, shown) = ticklearn(&files, &["compare", "hard.json", "empty.json"]);
    let expected = [
        "different",
        "  only hard.json accepts (0 a)(0 a)",
        "    after event 2 (time 0), hard.json accepts the word, but empty.json rejects it",
        "  only empty.json accepts the empty word",
    ];
    assert_eq!((code, shown.lines().collect::<Vec<_>>()), (1, expected.to_vec()));
}
