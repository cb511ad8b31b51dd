//! `ticklearn adapter check`, against adapters that each make one common mistake.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::Json;
use serde_json::{Value, json};

use crate::debouncer::{Debouncer, mock_debouncer};
use crate::harness::{Folder, mock, mock_system, model};

fn accepts(delays: &[f64]) -> bool {
    delays.iter().sum::<f64>() < 3.0
}

/// Each check that is not `ok`, as "name grade: detail".
fn complaints(url: &str, flags: &str) -> Vec<String> {
    let run = Folder::new().run(&format!("adapter check {url} --alphabet a,b --json {flags}"), &[]);
    let report = run.json();
    run.exits(if report["passed"] == true { 0 } else { 1 });
    let text = |finding: &Value, field: &str| finding[field].as_str().unwrap().to_owned();
    // Latency depends on the machine's load.
    let findings = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|f| f["grade"] != "ok" && f["check"] != "latency");
    findings.map(|f| format!("{} {}: {}", text(f, "check"), text(f, "grade"), text(f, "detail"))).collect()
}

#[track_caller]
fn assert_only(url: &str, flags: &str, start: &str, part: &str) {
    let found = complaints(url, flags);
    assert!(matches!(&found[..], [only] if only.starts_with(start) && only.contains(part)), "{found:#?}");
}

#[test]
fn the_built_in_adapter_passes_every_check() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter("--per-event --model", &[&model("watchdog")]);
    let report = folder.run(&format!("adapter check {url} -a kick,tick,bite --equivalence"), &[]).exits(0);
    for check in ["shape", "empty word", "determinism", "order", "per event", "variety", "equivalence"] {
        assert!(report.stdout.contains(&format!("ok       {check}")), "{}", report.stdout);
    }
    report.prints("a call takes");
}

#[test]
fn numbers_for_booleans_are_a_wrong_shape() {
    let url = mock_system(|words| words.iter().map(|word| u8::from(accepts(word))).collect());
    assert_only(&url, "", "shape failed", "/answers/0");
}

#[test]
fn an_empty_list_for_the_empty_word_is_named() {
    let verdicts =
        |word: &Vec<f64>| (1..=word.len()).map(|length| accepts(&word[..length])).collect::<Value>();
    assert_only(
        &mock_system(move |words| words.iter().map(verdicts).collect()),
        "",
        "empty word failed",
        "not a list",
    );
}

#[test]
fn answers_in_another_order_are_noticed() {
    let reversed = mock_system(|words| words.iter().rev().map(|word| accepts(word)).collect());
    assert_only(&reversed, "", "order failed", "order of `words`");
    let sorted = mock_system(|mut words| {
        words.sort_by(|a, b| a.partial_cmp(b).unwrap());
        words.iter().map(|word| accepts(word)).collect()
    });
    assert_only(&sorted, "", "order failed", "order of `words`");
}

#[test]
fn a_system_that_is_not_reset_between_words_is_noticed() {
    let events = Arc::new(AtomicUsize::new(0));
    let url = mock_system(move |words| {
        words.iter().map(|word| events.fetch_add(word.len(), Ordering::Relaxed) < 20).collect()
    });
    assert_only(&url, "", "determinism failed", "fresh system");
}

#[test]
fn verdicts_that_are_not_those_of_the_prefixes_are_noticed() {
    let verdicts =
        |word: &Vec<f64>| if word.is_empty() { json!(true) } else { json!(vec![accepts(word); word.len()]) };
    assert_only(
        &mock_system(move |words| words.iter().map(verdicts).collect()),
        "",
        "per event failed",
        "up to that event",
    );
}

#[test]
fn a_system_that_accepts_nothing_gets_a_warning() {
    assert_only(&mock_system(|words| json!(vec![false; words.len()])), "", "variety warning", "examples");
}

#[test]
fn an_equivalence_callback_that_confirms_anything_is_noticed() {
    let url = mock(|call| {
        let short = |word: &Value| word.as_array().unwrap().iter().all(|event| event["delay"] == 0);
        let answers: Option<Value> = call["words"].as_array().map(|words| words.iter().map(short).collect());
        Json(json!({"answers": answers, "equivalent": true}))
    });
    assert_only(&url, "--equivalence", "equivalence failed", "was confirmed, yet");
}

#[test]
fn the_built_in_adapter_passes_with_outputs_too() {
    let folder = Folder::new();
    for (name, letters) in
        [("debounce", "call,cancel,flush"), ("breaker", "succeed,fail"), ("fixed-window", "request")]
    {
        let (_adapter, url) = folder.adapter("--model", &[&model(&format!("general/{name}"))]);
        let check = format!("adapter check {url} -a {letters}");
        folder.run(&check, &["--outputs", "--equivalence"]).exits(0).prints("delays are not rounded");
        folder.run(&check, &[]).exits(1).prints("--outputs");
    }
}

#[test]
fn an_adapter_that_rounds_each_delay_is_advised_to_take_whole_ones() {
    let url = mock_debouncer(Debouncer { round_delay: f64::floor, ..Debouncer::default() });
    assert_only(&url, "--outputs", "delays failed", "learn it with --whole-delays");
    assert_eq!(complaints(&url, "--outputs --whole-delays"), [""; 0]);
}

#[test]
fn a_clock_that_counts_whole_units_is_noticed() {
    for round_clock in [f64::floor, f64::round, f64::ceil] {
        let url = mock_debouncer(Debouncer { round_clock, ..Debouncer::default() });
        assert_only(&url, "--outputs", "delays failed", "--whole-delays");
    }
}

#[test]
fn a_rounding_clock_behind_verdicts_gets_a_warning() {
    let idle_too_long = |word: &Vec<f64>| {
        let times: Vec<f64> =
            (1..=word.len()).map(|length| word[..length].iter().sum::<f64>().floor()).collect();
        times.windows(2).any(|pair| pair[1] - pair[0] >= 50.0)
    };
    let url = mock_system(move |words| words.iter().map(|word| !idle_too_long(word)).collect());
    assert_only(&url, "", "delays warning", "--class general --whole-delays");
}

#[test]
fn a_timeout_that_is_reported_at_the_end_of_the_wait_is_noticed() {
    let url = mock_debouncer(Debouncer { report: |_, delay| delay, ..Debouncer::default() });
    assert_only(&url, "--outputs", "timeouts failed", "not the end of the wait");
}

/// A system with verdicts that accepts a word unless its first two events are too far apart.
fn mock_gap(is_too_long: impl Fn(f64, f64) -> bool + Clone + Send + Sync + 'static) -> String {
    let accepts = move |word: &Vec<f64>| word.len() < 2 || !is_too_long(word[0], word[0] + word[1]);
    mock_system(move |words| words.iter().map(&accepts).collect())
}

#[test]
fn a_system_that_no_delay_changes_gets_a_warning_but_a_slow_one_does_not() {
    assert_only(&mock_gap(|_, _| true), "", "clock warning", "fake clock may not reach");
    assert_eq!(complaints(&mock_gap(|first, second| second - first >= 86_400_000.0), ""), [""; 0]);
}

#[test]
fn floats_that_blur_a_boundary_get_a_warning_but_a_period_does_not() {
    let at_least = mock_gap(|first, second| second / 1000.0 - first / 1000.0 >= 0.3);
    let more_than = mock_gap(|first, second| second / 1000.0 - first / 1000.0 > 0.3);
    for url in [at_least, more_than] {
        assert_only(&url, "", "boundary warning", "rounding at the boundary of 300");
    }
    let window = mock_gap(|first, second| (first / 300.0).floor() < (second / 300.0).floor());
    assert_eq!(complaints(&window, ""), [""; 0]);
}

#[test]
fn a_timeout_with_jitter_is_named_with_its_range() {
    for (least, range) in [(2, "came at times from "), (1000, "from 1000 to 1006")] {
        let runs = Arc::new(AtomicUsize::new(0));
        let url = mock(move |call| {
            let run = |word| {
                let wait = least + runs.fetch_add(1, Ordering::Relaxed) % 7;
                Debouncer { wait: wait as f64, ..Debouncer::default() }.run(word)
            };
            Json(json!({"answers": call["words"].as_array().unwrap().iter().map(run).collect::<Value>()}))
        });
        let found = complaints(&url, "--outputs");
        let is_named =
            |only: &String| only.contains("only the moment of a timeout varies") && only.contains(range);
        assert!(matches!(&found[..], [only] if is_named(only)), "{found:#?}");
    }
}

#[cfg(unix)]
#[test]
fn a_program_is_checked_too_and_state_that_leaks_is_noticed() {
    let check = |script| Folder::new().run("adapter check -a a,b --word-timeout 600 -- sh -c", &[script]);
    check("while read -r w; do case $w in *b*) echo 0;; *) echo 1;; esac; done")
        .exits(0)
        .prints("ok       fresh start");
    // Once it has seen a `b` it answers every word alike, so only a new copy shows the leak.
    check("ok=1; while read -r w; do case $w in *b*) ok=0;; esac; echo $ok; done")
        .exits(1)
        .prints("leak between words");
    let crashed = check("echo broken >&2; exit 1").exits(1).prints("its stderr ends: broken");
    assert!(!crashed.stdout.contains("http://"), "{}", crashed.stdout);
}
