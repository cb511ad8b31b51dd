//! Real libraries, learned with no hint and compared with the models that were written from their source.
//!
//! They need `python3` with `kits/python` and `examples/requirements.txt`, and `node` with the `package.json` of
//! `kits/node`, `examples/lodash` and `examples/express`.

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

const NODE_KIT: &str = "node ../kits/node/src/adapter.js";
const LIMITS: &str = "python3 -m ticklearn --unit s limits/limiter.py";

/// The paths of the source files in `command` start from `examples/`.
fn check_verify_and_learn(name: &str, flags: &str, unit: &str, command: &str) {
    let folder = Folder::new();
    let mut command: Vec<String> = command.split(' ').map(str::to_owned).collect();
    for part in &mut command {
        if part.ends_with(".py") || part.ends_with("js") {
            *part = in_project(&format!("examples/{part}"));
        }
    }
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
    check_verify_and_learn("lodash/debounce", flags, "ms", &format!("{NODE_KIT} lodash/timers.mjs debounce"));
}

#[test]
#[ignore = "needs Node with lodash"]
fn lodash_debounce_with_max_wait() {
    check_verify_and_learn(
        "lodash/max-wait",
        "--whole-delays -a call",
        "ms",
        &format!("{NODE_KIT} lodash/timers.mjs maxWait"),
    );
}

#[test]
#[ignore = "needs Node with lodash"]
fn lodash_throttle() {
    check_verify_and_learn(
        "lodash/throttle",
        "--whole-delays -a call",
        "ms",
        &format!("{NODE_KIT} lodash/timers.mjs throttle"),
    );
}

#[test]
#[ignore = "needs Node with lodash"]
fn a_kit_is_seen_to_take_only_whole_delays() {
    let [kit, system] = ["kits/node/src/adapter.js", "examples/lodash/timers.mjs"].map(in_project);
    let command = [kit.as_str(), system.as_str(), "debounce"];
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
    check_verify_and_learn("limits/fixed-window", "--counters -a hit", "s", &format!("{LIMITS} FixedWindow"));
}

#[test]
#[ignore = "needs Python with limits"]
fn the_moving_window_of_limits() {
    check_verify_and_learn(
        "limits/moving-window",
        "--counters -a hit",
        "s",
        &format!("{LIMITS} MovingWindow"),
    );
}

#[test]
#[ignore = "needs Python with limits"]
fn two_limits_at_once() {
    check_verify_and_learn("limits/two-limits", "--counters -a hit", "s", &format!("{LIMITS} TwoLimits"));
}

#[test]
#[ignore = "needs Node with express-rate-limit"]
fn express_rate_limit() {
    let command = format!("{NODE_KIT} express/rate-limit.mjs");
    check_verify_and_learn("express/rate-limit", "--counters -a get", "ms", &command);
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
