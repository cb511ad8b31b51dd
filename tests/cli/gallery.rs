//! Real libraries, learned with no hint and compared with the models that were written from their source.
//!
//! They need `python3` with `examples/requirements.txt`, and `node` with the `package.json` of `examples/lodash`
//! and `examples/express`.

use std::fs;

use crate::harness::{Folder, in_project};

/// The expected model in `examples/`, and the picture that the manual shows of it.
const PICTURES: [(&str, &str); 10] = [
    ("tutorial/autosave", "autosave"),
    ("lodash/debounce", "lodash-debounce"),
    ("lodash/max-wait", "lodash-max-wait"),
    ("lodash/throttle", "lodash-throttle"),
    ("pybreaker/breaker", "pybreaker"),
    ("limits/fixed-window", "limits-fixed-window"),
    ("limits/moving-window", "limits-moving-window"),
    ("limits/two-limits", "limits-two-limits"),
    ("express/rate-limit", "express-rate-limit"),
    ("tokio_chunks/chunks", "tokio-chunks"),
];

fn expected(name: &str) -> String {
    in_project(&format!("examples/{name}.json"))
}

/// `command` is an interpreter, a file in `examples/` and its arguments.
fn check_verify_and_learn(name: &str, flags: &str, unit: &str, command: &str) {
    let folder = Folder::new();
    let mut command: Vec<String> = command.split(' ').map(str::to_owned).collect();
    command[1] = in_project(&format!("examples/{}", command[1]));
    let run = |words: &str, file: &[&str]| {
        let rest = ["--word-timeout", "600", "--"].into_iter().chain(command.iter().map(String::as_str));
        folder.run(words, &file.iter().copied().chain(rest).collect::<Vec<_>>()).exits(0)
    };
    run(&format!("adapter check --outputs {}", flags.replace("--counters", "--whole-delays")), &[]);
    run("verify", &[&expected(name)]);
    run(&format!("learn --outputs {flags} --unit {unit} -o learned.json"), &[]).never_says("warning");
    folder.assert_same_language("learned.json", &expected(name));
}

#[test]
#[ignore = "needs Node with lodash"]
fn lodash_debounce() {
    let flags = "--whole-delays -a call,cancel,flush";
    check_verify_and_learn("lodash/debounce", flags, "ms", "node lodash/timers.mjs debounce 300");
}

#[test]
#[ignore = "needs Node with lodash"]
fn lodash_debounce_with_max_wait() {
    check_verify_and_learn(
        "lodash/max-wait",
        "--whole-delays -a call",
        "ms",
        "node lodash/timers.mjs debounce 300 1000",
    );
}

#[test]
#[ignore = "needs Node with lodash"]
fn lodash_throttle() {
    check_verify_and_learn(
        "lodash/throttle",
        "--whole-delays -a call",
        "ms",
        "node lodash/timers.mjs throttle 300",
    );
}

#[test]
#[ignore = "needs Node with lodash"]
fn fake_timers_are_seen_to_count_whole_milliseconds() {
    let command = [&in_project("examples/lodash/timers.mjs"), "debounce", "300"];
    Folder::new().run("adapter check --outputs -a call -- node", &command).exits(1).prints("--whole-delays");
}

#[test]
#[ignore = "needs Python with pybreaker and time-machine"]
fn pybreaker() {
    check_verify_and_learn("pybreaker/breaker", "-a succeed,fail", "s", "python3 pybreaker/breaker.py");
}

#[test]
#[ignore = "needs Python with limits"]
fn the_fixed_window_of_limits() {
    check_verify_and_learn(
        "limits/fixed-window",
        "--counters -a hit",
        "s",
        "python3 limits/limiter.py fixed-window 5000/hour",
    );
}

#[test]
#[ignore = "needs Python with limits"]
fn the_moving_window_of_limits() {
    check_verify_and_learn(
        "limits/moving-window",
        "--counters -a hit",
        "s",
        "python3 limits/limiter.py moving-window 100/minute",
    );
}

#[test]
#[ignore = "needs Python with limits"]
fn two_limits_at_once() {
    check_verify_and_learn(
        "limits/two-limits",
        "--counters -a hit",
        "s",
        "python3 limits/limiter.py fixed-window 10/second 5000/hour",
    );
}

#[test]
#[ignore = "needs Node with express-rate-limit"]
fn express_rate_limit() {
    let command = "node express/rate-limit.mjs 100 900000";
    check_verify_and_learn("express/rate-limit", "--counters -a get", "ms", command);
}

#[test]
#[ignore = "needs Python"]
fn the_tutorials_editor() {
    check_verify_and_learn("tutorial/autosave", "-a type,blur", "ms", "python3 tutorial/autosave.py");
}

#[test]
fn the_manuals_pictures_are_those_of_the_expected_models() {
    for (name, picture) in PICTURES {
        let drawn = Folder::new().run("export --format svg", &[&expected(name)]).exits(0).stdout;
        let path = in_project(&format!("docs/images/{picture}.svg"));
        if std::env::var_os("UPDATE_PICTURES").is_some() {
            fs::write(&path, &drawn).unwrap();
        }
        assert!(
            fs::read_to_string(&path).unwrap() == drawn,
            "{path} is out of date; UPDATE_PICTURES=1 redraws it"
        );
    }
}
