//! `ticklearn adapter --model`.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::harness::{Folder, SECRET, ask, model, request};

const WORDS: &str = r#"[
    [],
    [{"delay": 2.1, "letter": "kick"}, {"delay": "29/10", "letter": "tick"}],
    [{"delay": 2, "letter": "kick"}, {"delay": 2.5, "letter": "tick"}]
]"#;

fn read(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(model(name)).unwrap()).unwrap()
}

#[test]
fn it_answers_exactly_and_on_request_after_each_event() {
    let folder = Folder::new();
    let (_plain, url) = folder.adapter("--model", &[&model("watchdog")]);
    assert_eq!(ask(&url, WORDS), (200, json!({"answers": [true, true, false]})));
    let (_stepwise, url) = folder.adapter("--per-event --model", &[&model("watchdog")]);
    assert_eq!(ask(&url, WORDS), (200, json!({"answers": [true, [true, true], [true, false]]})));
}

#[test]
fn it_confirms_the_right_hypothesis_and_refutes_a_wrong_one() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter("--model", &[&model("watchdog")]);
    let propose = |hypothesis: &Value| {
        let call = json!({"type": "equivalence", "session_id": "s", "round": 1, "hypothesis": hypothesis});
        request(&url, &[], Some(&call.to_string()))
    };
    let mut hypothesis = read("watchdog");
    assert_eq!(propose(&hypothesis), (200, json!({"equivalent": true})));
    hypothesis["transitions"][1]["guard"]["x"] = json!("(0,2)");
    let refuted = json!({"equivalent": false, "counterexample": [{"delay": 0, "letter": "kick"}]});
    assert_eq!(propose(&hypothesis), (200, refuted));
    assert_eq!(propose(&read("tdma")).0, 422);
}

#[test]
fn a_bad_call_is_refused_with_its_cause() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter("--model", &[&model("watchdog")]);
    for (body, expected) in [
        ("{", "EOF"),
        (r#"{"type": "guess"}"#, "/type"),
        (r#"{"type": "membership"}"#, "`words`"),
        (r#"{"type": "membership", "words": [[], [{"delay": 1, "letter": "kik"}]]}"#, "/words/1/0/letter"),
        (r#"{"type": "membership", "words": [[{"delay": -1, "letter": "kick"}]]}"#, "/words/0/0/delay"),
    ] {
        let (status, problem) = request(&url, &[], Some(body));
        assert!(status == 422 && problem["detail"].as_str().unwrap().contains(expected), "{body}: {problem}");
    }
    let from_a_page =
        request(&url, &[("origin", "https://example.com")], Some(r#"{"type": "membership", "words": []}"#));
    assert_eq!(from_a_page.0, 403);
}

#[test]
fn with_a_secret_it_answers_only_signed_calls() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter(&format!("--secret {SECRET} --model"), &[&model("watchdog")]);
    assert_eq!(ask(&url, WORDS).0, 401);
    let oldest =
        [("webhook-id", "m"), ("webhook-timestamp", "-9223372036854775808"), ("webhook-signature", "v1,x")];
    assert_eq!(request(&url, &oldest, Some("{}")).0, 401);
    let check = format!("adapter check {url} -a kick,tick,bite --secret");
    folder.run(&check, &["whsec_b3RoZXI="]).exits(1).prints("401");
    folder.run(&check, &[SECRET]).exits(0);
}

#[test]
fn latency_delays_each_reply() {
    let folder = Folder::new();
    let (_adapter, url) = folder.adapter("--latency-ms 300 --model", &[&model("watchdog")]);
    let began = Instant::now();
    assert_eq!(ask(&url, WORDS).0, 200);
    assert!(began.elapsed() >= Duration::from_millis(300));
}

#[test]
fn it_does_not_start_on_bad_input() {
    let folder = Folder::new();
    let start = "adapter --listen 127.0.0.1:0";
    folder.run(start, &[]).exits(2).says("--model");
    folder.run(start, &["--model", "missing.json"]).exits(2).says("missing.json");
    folder.run(start, &["--", "./no-such-program"]).exits(2).says("cannot run `./no-such-program`");
    let refused = folder
        .run(start, &["--secret", "not base64", "--model", &model("watchdog")])
        .exits(2)
        .says("--secret");
    assert!(!refused.stderr.contains("not base64"));
    let (_first, url) = folder.adapter("--model", &[&model("watchdog")]);
    let taken = url.trim_start_matches("http://");
    folder.run("adapter --listen", &[taken, "--model", &model("watchdog")]).exits(3).says("cannot listen");
}
