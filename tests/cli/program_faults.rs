//! Programs that leave other processes behind, and words that are too much for a program.

use serde_json::{Value, json};

use crate::harness::{Folder, Running, ask, await_end_of, call};

fn wrap(folder: &Folder, seconds: u32, script: &str) -> (Running, String) {
    folder.adapter(&format!("--word-timeout {seconds} -- sh -c"), &[script])
}

/// A call's one word, of so many events with this delay.
fn word(events: usize, delay: u64) -> String {
    json!([vec![json!({"delay": delay, "letter": "a"}); events]]).to_string()
}

#[track_caller]
fn refusal(expected: u16, (status, problem): (u16, Value)) -> String {
    assert_eq!(status, expected, "{problem}");
    problem["detail"].as_str().unwrap().to_owned()
}

#[test]
fn a_crash_is_seen_although_a_helper_holds_the_output_open() {
    let folder = Folder::new();
    let (_adapter, url) = wrap(&folder, 3600, "sleep 3600 & echo $! >> helpers; read -r w; exit 3");
    assert!(refusal(424, ask(&url, "[[]]")).contains("exit status: 3"));
    folder.read("helpers").lines().for_each(await_end_of);
}

#[test]
fn a_program_with_a_helper_may_answer_one_word_and_leave() {
    let folder = Folder::new();
    let (_adapter, url) = wrap(&folder, 3600, "exec 3<&0; sleep 3600 <&3 & read -r w; echo true");
    assert_eq!(ask(&url, "[[], [], []]"), (200, json!({"answers": [true, true, true]})));
}

#[test]
fn a_program_may_leave_the_answering_to_a_process_that_it_starts() {
    let folder = Folder::new();
    let script = "exec 3<&0; (sleep 0.5; while read -r w; do echo true; done) <&3 &";
    let (_adapter, url) = wrap(&folder, 3600, script);
    assert_eq!(ask(&url, "[[], []]"), (200, json!({"answers": [true, true]})));
}

#[test]
fn a_wait_that_takes_too_long_is_too_large_and_the_next_word_is_answered() {
    let folder = Folder::new();
    let script = "while read -r w; do case $w in *1000000*) echo >> hung; sleep 3600;; esac; echo true; done";
    let (_adapter, url) = wrap(&folder, 2, script);
    assert_eq!(ask(&url, &word(1, 50)).0, 200);
    let detail = refusal(413, ask(&url, &word(2, 1_000_000)));
    assert!(detail.contains("waits for 2000000 units") && detail.contains("--horizon"), "{detail}");
    assert!(!detail.contains("flush") && !detail.contains("--max-word-events"), "{detail}");
    assert_eq!(folder.read("hung"), "\n");
    assert_eq!(ask(&url, &word(1, 5000)).0, 200);
}

#[test]
fn a_hang_on_an_ordinary_word_is_tried_once_more() {
    let folder = Folder::new();
    let script = "while read -r w; do [ -e hang ] && rm hang && sleep 3600; echo true; done";
    let (_adapter, url) = wrap(&folder, 2, script);
    assert_eq!(ask(&url, &word(2, 50)).0, 200);
    folder.write("hang", "");
    assert_eq!(ask(&url, &word(1, 50)).0, 200);
}

#[test]
fn a_long_word_that_floods_or_crashes_a_program_is_too_large() {
    for failure in ["head -c 5000000 /dev/zero", "exit 1", "echo '[true]'"] {
        let folder = Folder::new();
        let script =
            format!("while read -r w; do if [ ${{#w}} -gt 1000 ]; then {failure}; else echo true; fi; done");
        let (_adapter, url) = wrap(&folder, 3600, &script);
        assert_eq!(ask(&url, &word(3, 0)).0, 200);
        let detail = refusal(413, ask(&url, &word(500, 0)));
        assert!(detail.contains("has 500 events") && detail.contains("--max-word-events"), "{detail}");
        assert_eq!(ask(&url, &word(10, 0)).0, 200);
    }
}

#[test]
fn a_crash_on_a_short_word_is_not_put_down_to_its_size() {
    let folder = Folder::new();
    let (_adapter, url) =
        wrap(&folder, 3600, r#"while read -r w; do [ "$w" = '[]' ] || exit 1; echo true; done"#);
    assert_eq!(ask(&url, "[[]]").0, 200);
    assert!(!refusal(424, ask(&url, &word(3, 5))).contains("--horizon"));
}

#[test]
fn a_program_may_print_before_it_has_read_all_of_a_long_word() {
    let folder = Folder::new();
    let script =
        r"while head -c 1 > /dev/null; do head -c 300000 /dev/zero | tr '\0' ' '; read -r w; echo true; done";
    let (_adapter, url) = wrap(&folder, 3600, script);
    assert_eq!(ask(&url, &word(10_000, 0)).0, 200);
}

#[test]
fn null_stands_for_an_empty_list() {
    let folder = Folder::new();
    let script = r#"while read -r w; do [ "$w" = '[]' ] && echo null || echo '[{"timeouts": null, "output": "ok"}]'; done"#;
    let (_adapter, url) = wrap(&folder, 3600, script);
    let reply = call(&url, "outputs", r#"[[], [{"delay": 1, "letter": "a"}]]"#);
    assert_eq!(reply, (200, json!({"answers": [[], ["ok"]]})));
}
