//! Programs behind `adapter -- COMMAND` and `learn -- COMMAND`, as small shell scripts.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::harness::{Folder, Running, ask, until};

const THREE_WORDS: &str = r#"[[], [{"delay": 1, "letter": "a"}], [{"delay": 0.10, "letter": "ż\n"}]]"#;

/// Accepts the words whose first event comes at 1, and notes each. At its 41st word it stalls, unless told to go on.
const FIRST_AT_ONE: &str = r#"
while read -r word; do
    count=$((count + 1))
    if [ $count -gt 40 ] && [ ! -e go ]; then echo $$ > stalled; read -r never; exit; fi
    printf '%s\n' "$word" >> asked
    case $word in '[{"delay":1,'*) echo true;; *) echo false;; esac
done"#;

const FIRST_AT_ONE_MODEL: &str = r#"{
    "alphabet": ["a", "b"], "initial": "start", "states": [{"name": "start"}, {"name": "on", "accepting": true}],
    "transitions": [
        {"from": "start", "letter": "a", "guard": {"x": "[1,1]"}, "to": "on"},
        {"from": "start", "letter": "b", "guard": {"x": "[1,1]"}, "to": "on"},
        {"from": "on", "letter": "a", "to": "on"}, {"from": "on", "letter": "b", "to": "on"}
    ]
}"#;

fn wrap(folder: &Folder, flags: &str, script: &str) -> (Running, String) {
    folder.adapter(&format!("{flags} -- sh -c"), &[script])
}

#[track_caller]
fn assert_refused((status, problem): (u16, Value), expected: &str) {
    assert!(status == 424 && problem["detail"].as_str().unwrap().contains(expected), "{status} {problem}");
}

/// A zombie counts as gone: nothing may be there to reap it.
fn await_end_of(pid: &str) {
    until("a process to end", || match std::fs::read_to_string(format!("/proc/{}/stat", pid.trim())) {
        Ok(stat) if stat.contains(") Z ") => Some(()),
        _ => {
            let pid = rustix::process::Pid::from_raw(pid.trim().parse().unwrap()).unwrap();
            rustix::process::test_kill_process(pid).is_err().then_some(())
        }
    });
}

#[test]
fn each_word_is_one_line_with_its_delays_as_they_came() {
    let folder = Folder::new();
    let script = r#"while read -r w; do printf '%s\n' "$w" >> asked; [ "$w" = '[]' ] && echo False || printf '\n[true]\r\n'; done"#;
    let (_adapter, url) = wrap(&folder, "--word-timeout 600", script);
    assert_eq!(ask(&url, THREE_WORDS), (200, json!({"answers": [false, [true], [true]]})));
    assert_eq!(
        folder.read("asked"),
        "[]\n[{\"delay\":1,\"letter\":\"a\"}]\n[{\"delay\":0.10,\"letter\":\"ż\\n\"}]\n"
    );
    assert_eq!(ask(&url, "[[{\"delay\": [\n1], \"letter\": \"a\"}]]").0, 422);
}

#[test]
fn copies_run_side_by_side_and_answers_keep_their_order() {
    let folder = Folder::new();
    // The first word is answered only after the last has been, which takes a second copy.
    let script = r#"while read -r w; do case $w in
        '[]') until [ -e last ]; do sleep 0.05; done; echo true;;
        *0.10*) echo false; touch last;;
        *) echo false;;
    esac; done"#;
    let (_adapter, url) = wrap(&folder, "--jobs 2 --word-timeout 600", script);
    assert_eq!(ask(&url, THREE_WORDS), (200, json!({"answers": [true, false, false]})));
}

#[test]
fn a_copy_that_dies_is_replaced_and_its_stderr_shown() {
    let folder = Folder::new();
    let script = "while read -r w; do [ -e crashed ] || { touch crashed; echo out of luck >&2; exit 7; }; echo true; done";
    let (adapter, url) = wrap(&folder, "--word-timeout 600", script);
    assert_eq!(ask(&url, THREE_WORDS), (200, json!({"answers": [true, true, true]})));
    adapter.interrupt().exits(0).says("starting a new copy").says("stderr: out of luck");
}

#[test]
fn a_program_may_answer_one_word_and_leave() {
    let folder = Folder::new();
    let (_adapter, url) = wrap(&folder, "--word-timeout 600", "read -r word; printf true");
    assert_eq!(ask(&url, THREE_WORDS), (200, json!({"answers": [true, true, true]})));
}

#[test]
fn a_program_that_hangs_is_killed_with_its_children_and_tried_once_more() {
    let folder = Folder::new();
    let (adapter, url) = wrap(&folder, "--word-timeout 2", "sleep 3600 & echo $! >> children; wait");
    until("the first copy's child", || folder.read("children").ends_with('\n').then_some(()));
    assert_refused(ask(&url, "[[]]"), "must flush");
    assert_eq!(adapter.stderr().matches("printed no verdict").count(), 2);
    folder.read("children").lines().for_each(await_end_of);
}

#[test]
fn much_stderr_does_not_block_a_program() {
    let folder = Folder::new();
    let script = "while read -r w; do head -c 300000 /dev/zero >&2; echo true; done";
    let (_adapter, url) = wrap(&folder, "--word-timeout 600", script);
    assert_eq!(ask(&url, THREE_WORDS).0, 200);
}

#[test]
fn output_that_is_no_verdict_is_never_taken_for_one() {
    let folder = Folder::new();
    for (output, expected) in [
        ("echo starting up", "printed `starting up` as its verdict"),
        ("echo 1", "printed `1` as its verdict"),
        ("echo '[true, true]'", "expected 1, got 2"),
        ("printf 'true\\nfalse\\n'", "printed `false` unasked"),
    ] {
        let (_adapter, url) =
            wrap(&folder, "--word-timeout 600", &format!("while read -r w; do {output}; done"));
        assert_refused(ask(&url, r#"[[{"delay": 1, "letter": "a"}]]"#), expected);
    }
}

#[test]
fn learn_shows_why_a_program_keeps_failing() {
    let script = "read -r word; echo 'Traceback:' >&2; echo 'KeyError: dealy' >&2; exit 1";
    let run = Folder::new().run("learn -a a --word-timeout 600 -- sh -c", &[script]).exits(4);
    run.says("stderr: Traceback:").says("callback_invalid").says("its stderr ends: KeyError: dealy");
}

#[test]
fn learn_tests_a_program_and_learns_its_model() {
    let folder = Folder::new();
    folder.write("go", "");
    folder.write("expected.json", FIRST_AT_ONE_MODEL);
    let learn = "learn -a a,b -j 2 --word-timeout 600 --test-words 500 -o learned.json -- sh -c";
    folder.run(learn, &[FIRST_AT_ONE]).exits(0).says("tested");
    folder.assert_same_language("learned.json", "expected.json");
}

/// Starts learning the script, and returns once it has stalled. Also gives the command, and the oracle that it needs.
fn stalled(folder: &Folder) -> (Running, String, Running) {
    folder.write("system.sh", FIRST_AT_ONE);
    folder.write("expected.json", FIRST_AT_ONE_MODEL);
    let (oracle, url) = folder.adapter("--model expected.json", &[]);
    let learn = format!(
        "learn -a a,b -k 3 --algorithm lstar --equivalence={url} --batch-size 8 --word-timeout 600 \
         --json -o learned.json -- sh system.sh"
    );
    let mut first = folder.start(&learn, &[]);
    first.until("the stall", |_| folder.read("stalled").ends_with('\n'));
    folder.write("go", "");
    (first, learn, oracle)
}

fn assert_goes_on(folder: &Folder, learn: &str) {
    await_end_of(&folder.read("stalled"));
    let session = folder.run(learn, &[]).exits(0).says("Continuing session").json();
    folder.assert_same_language("learned.json", "expected.json");
    let asked = folder.read("asked");
    let distinct = asked.lines().collect::<HashSet<_>>().len();
    assert_eq!(session["progress"]["queries"], distinct);
    assert!(asked.lines().count() - distinct < 8, "more than the call in flight was asked again");
    assert_eq!(folder.run("sessions --json", &[]).json().as_array().unwrap().len(), 1);
}

#[test]
fn after_ctrl_c_the_same_command_goes_on() {
    let folder = Folder::new();
    let (first, learn, _oracle) = stalled(&folder);
    first.interrupt().exits(130).says("same command");
    assert_eq!(folder.run("sessions --json", &[]).json()[0]["status"], "cancelled");
    assert_goes_on(&folder, &learn);
}

#[test]
fn after_a_kill_the_same_command_goes_on() {
    let folder = Folder::new();
    let (first, learn, _oracle) = stalled(&folder);
    drop(first);
    assert_goes_on(&folder, &learn);
}

#[test]
fn answers_of_an_edited_program_are_not_reused() {
    let folder = Folder::new();
    let (first, learn, _oracle) = stalled(&folder);
    drop(first);
    folder.write("system.sh", &format!("{FIRST_AT_ONE}\n# edited"));
    folder.run(&learn, &[]).exits(0).says("Started session");
    let sessions = folder.run("sessions --json", &[]).json();
    assert_eq!(sessions[1]["progress"]["retries"], 0, "the older session was run without its adapter");
}
