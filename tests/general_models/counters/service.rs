//! Models with counters in the real server, adapter and commands.

use serde_json::{Value, json};

use super::policies::{policy, policy_path, with_number};
use crate::commands::ticklearn;
use crate::support::{Api, Process, Service};

fn burst(letter: &str, count: usize) -> Vec<Value> {
    vec![json!({"delay": 0, "letter": letter}); count]
}

#[tokio::test]
async fn the_routes_take_counters_or_refuse_them_by_name() {
    let (service, model) = (Service::start(&[]).await, with_number(&policy("fixed-window"), 200, 10_000));
    let run = json!({"model": model, "words": [burst("get", 10_001)]});
    let run = service.post("/v1/models/run", &run).await.expect(200).json();
    assert_eq!((&run["answers"][0][9999], &run["answers"][0][10_000]), (&json!("allow"), &json!("deny")));
    let place = json!([{"state": "open", "clocks": {"x": 0}, "counters": {"n": 3}}]);
    assert_eq!(run["runs"][0]["steps"][2]["configurations"], place);

    let compact = service.post("/v1/models/compact", &json!({"model": model})).await.expect(200).json();
    let same = service
        .post("/v1/models/compare", &json!({"left": model, "right": compact}))
        .await
        .expect(200)
        .json();
    assert_eq!((&same["equivalent"], &same["evidence"]), (&json!(true), &json!("proved")));

    let strict = service.post("/v1/models/strict", &json!({"model": model})).await;
    assert_eq!(strict.expect(422).json()["errors"][0]["pointer"], "/model/counters");
    let export = json!({"model": policy("sliding-log"), "format": "uppaal"});
    let refusal = service.post("/v1/models/export", &export).await.expect(422).json();
    assert_eq!(refusal["code"], "unsupported");
    assert!(refusal["detail"].as_str().unwrap().contains(r#"the counter "n" has a `window`"#));
}

#[tokio::test]
async fn the_adapter_answers_long_words_and_checks_hypotheses() {
    let arguments = ["adapter", "--listen", "127.0.0.1:0", "--model", &policy_path("aligned-window")];
    let adapter = Process::start(Process::command().args(arguments)).await;
    let api = Api::new(&adapter.url);
    let reply =
        api.post("/", &json!({"type": "outputs", "words": [burst("get", 50_000)]})).await.expect(200).json();
    let answer = reply["answers"][0].as_array().unwrap();
    assert_eq!((answer.len(), answer.iter().filter(|output| *output == "allow").count()), (50_000, 5000));

    let hypothesis = with_number(&policy("aligned-window"), 5000, 4999);
    let reply =
        api.post("/", &json!({"type": "equivalence", "hypothesis": hypothesis})).await.expect(200).json();
    assert_eq!(reply["counterexample"], json!(burst("get", 5000)));
}

#[test]
fn the_commands_show_counters_and_the_evidence() {
    let path = policy_path("pool");
    let (code, shown) = ticklearn(&[], &["run", &path, "0 acquire, 5 acquire"]);
    assert!(code == 0 && shown.ends_with("(5 acquire) / granted → s, x = 5, n = 2\n"), "{shown}");
    assert_eq!(ticklearn(&[], &["compare", &path, &path]), (0, "equivalent (proved)\n".to_owned()));
    let (code, shown) = ticklearn(&[], &["export", &policy_path("lockout"), "--format", "tchecker"]);
    assert!(code == 2 && shown.contains(r#"the counter "n" has a `window`"#), "{shown}");
}
