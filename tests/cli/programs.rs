//! Programs behind `adapter -- COMMAND` and `learn -- COMMAND`, as small shell scripts.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::harness::{BINARY, Folder, Running, ask, await_end_of, call, until};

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
    let (adapter, url) = wrap(&folder, "--word-timeout 600", "read -r word; printf true");
    for _ in 0..8 {
        assert_eq!(ask(&url, THREE_WORDS), (200, json!({"answers": [true, true, true]})));
    }
    assert_eq!(adapter.stderr().matches("exits after answering").count(), 1);
}

#[test]
fn a_program_that_hangs_is_killed_with_its_children_and_tried_once_more() {
    let folder = Folder::new();
    let (adapter, url) = wrap(&folder, "--word-timeout 2", "sleep 3600 & echo $! >> children; wait");
    until("the first copy's child", || folder.read("children").ends_with('\n').then_some(()));
    assert_refused(ask(&url, "[[]]"), "must flush");
    assert_eq!(adapter.stderr().matches("printed no answer").count(), 2);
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
        ("echo starting up", "printed `starting up` as its answer"),
        ("echo 2", "printed `2` as its answer"),
        (r#"echo '["ok"]'"#, "needs --outputs"),
        ("echo '[true, true]'", "expected 1, got 2"),
        ("printf 'true\\nfalse\\n'", "printed `false` although no word was waiting"),
    ] {
        let (_adapter, url) =
            wrap(&folder, "--word-timeout 600", &format!("while read -r w; do {output}; done"));
        assert_refused(ask(&url, r#"[[{"delay": 1, "letter": "a"}]]"#), expected);
    }
}

#[test]
fn verdicts_may_be_digits_and_span_lines() {
    let folder = Folder::new();
    let script = r"while read -r w; do case $w in '[]') echo 1;; *0.10*) echo 0;; *) printf '[\n  1\n]\n';; esac; done";
    let (_adapter, url) = wrap(&folder, "--word-timeout 600", script);
    assert_eq!(ask(&url, THREE_WORDS), (200, json!({"answers": [true, [true], false]})));
}

#[test]
fn an_answer_that_never_closes_is_shown() {
    let folder = Folder::new();
    let (_adapter, url) = wrap(&folder, "--word-timeout 2", "while read -r w; do echo '[true,'; done");
    assert_refused(ask(&url, "[[]]"), "printed `[true,` and nothing more");
}

#[test]
fn a_list_for_the_empty_word_gets_what_to_print() {
    let folder = Folder::new();
    let (_adapter, url) = wrap(&folder, "--word-timeout 600", "while read -r w; do echo '[]'; done");
    assert_refused(ask(&url, "[[]]"), "print true for it");
    assert_refused(ask(&url, "[[]]"), "needs --outputs");
}

#[test]
fn outputs_are_read_as_the_callback_defines_them() {
    let folder = Folder::new();
    let word = r#"[[{"delay": 0, "letter": "a"}, {"delay": 400, "letter": null}]]"#;
    let answer_with = |text: &str| {
        folder.write("answer", &format!("{text}\n"));
        let (_adapter, url) = wrap(&folder, "--word-timeout 600", "while read -r w; do cat answer; done");
        call(&url, "outputs", word)
    };
    let late = json!({"timeouts": [{"after": 300, "output": "Fire ]"}], "output": null});
    let (status, reply) = answer_with(&format!("{:#}", json!([429, late])));
    assert_eq!((status, reply), (200, json!({"answers": [["429", late]]})));
    assert_refused(answer_with("true"), "without --outputs");
    assert_refused(answer_with("['ok', None]"), "json.dumps");
    assert_refused(
        answer_with(r#"[null, {"timeouts": [{"after": 401, "output": "x"}]}]"#),
        "/1/timeouts/0/after",
    );
}

#[test]
fn each_copy_has_its_number_and_a_replacement_keeps_it() {
    let folder = Folder::new();
    // No copy answers until all three have started, and each leaves after one word.
    let script = "read -r w; echo $TICKLEARN_JOB >> jobs; until [ $(wc -l < jobs) -ge 3 ]; do sleep 0.05; done; echo 1";
    let (_adapter, url) = wrap(&folder, "--jobs 3 --word-timeout 600", script);
    for _ in 0..2 {
        assert_eq!(ask(&url, THREE_WORDS).0, 200);
    }
    let jobs = folder.read("jobs");
    assert_eq!(jobs.lines().collect::<HashSet<_>>(), HashSet::from(["1", "2", "3"]), "{jobs}");
}

#[test]
fn none_of_our_variables_reaches_a_program() {
    let folder = Folder::new();
    let mut command = folder.command(BINARY);
    command.args("adapter --listen 127.0.0.1:0 -- sh -c".split(' ')).arg("read -r w; env > seen; echo 1");
    let ours = ["DATABASE", "API_KEY", "API_KEYS", "SERVER", "CALLBACK_PROXY"];
    command.envs(ours.map(|name| (format!("TICKLEARN_{name}"), "hunter2"))).env("THEIRS", "kept");
    let (_adapter, url) = Running::start(&mut command).listening();
    assert_eq!(ask(&url, "[[]]").0, 200);
    let seen = folder.read("seen");
    assert!(seen.contains("THEIRS=kept") && !seen.contains("hunter2"));
}

#[test]
fn a_session_is_named_with_the_arguments_and_advice_names_flags() {
    let folder = Folder::new();
    folder.write("slow.sh", "while read -r w; do sleep 0.2; echo true; done");
    let run =
        folder.run("learn -a a --max-seconds 1 --batch-size 1 --json -- sh slow.sh --leeway 0", &[]).exits(6);
    assert_eq!(run.json()["name"], "sh slow.sh --leeway 0");
    run.says("run the command again with a larger --max-seconds").never_says("limits.");
}

#[test]
fn a_result_with_warnings_says_so_first_and_last() {
    let folder = Folder::new();
    let run =
        folder.run("learn -a a --test-words 50 -- sh -c", &["while read -r w; do echo false; done"]).exits(0);
    assert!(run.stderr.lines().last().unwrap().starts_with("warning: "), "{}", run.stderr);
    run.says(", but with ").says("--examples");
    folder.run("sessions", &[]).prints("warning");
}

#[test]
fn learn_shows_why_a_program_keeps_failing() {
    let script = "read -r word; echo 'Traceback:' >&2; echo 'KeyError: dealy' >&2; exit 1";
    let run = Folder::new().run("learn -a a --word-timeout 600 -- sh -c", &[script]).exits(4);
    let run =
        run.says("stderr: Traceback:").says("callback_invalid").says("its stderr ends: KeyError: dealy");
    run.says("\n`sh -c read -r word;")
        .never_says("424 Failed")
        .never_says("ticklearn-learn")
        .never_says("callback at");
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

#[test]
#[ignore = "needs Python"]
fn a_programs_pipes_are_utf_8_whatever_its_environment_says() {
    let script = r#"
import json, sys
for line in sys.stdin:
    print(json.dumps([f"{len(event['letter'])} ż" for event in json.loads(line)], ensure_ascii=False))"#;
    let (folder, arguments) = (Folder::new(), "adapter --listen 127.0.0.1:0 -- python3 -c".split(' '));
    let mut command = folder.command(BINARY);
    let (_adapter, url) =
        Running::start(command.args(arguments).arg(script).env("PYTHONIOENCODING", "cp1252")).listening();
    assert_eq!(
        call(&url, "outputs", r#"[[{"delay": 0, "letter": "ż"}]]"#),
        (200, json!({"answers": [["1 ż"]]}))
    );
}
