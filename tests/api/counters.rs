//! Sessions with the setting `counters`.

use serde_json::{Value, json};
use ticklearn::automata::general::Automaton;

use crate::support::{Api, Mock, Service, automaton};

/// Allows so many hits in each period of 1,000.
fn limiter(limit: u32) -> Value {
    json!({
        "observe": "outputs", "whole_delays": true, "alphabet": ["hit"], "counters": {"n": {"max": limit}},
        "initial": "s", "states": [{"name": "s"}],
        "transitions": [
            {"from": "s", "letter": "hit", "guard": {"n": format!("[0,{limit})")}, "output": "allow", "add": {"n": 1}, "to": "s"},
            {"from": "s", "letter": "hit", "guard": {"n": format!("[{limit},inf)")}, "output": "deny", "to": "s"},
            {"from": "s", "timeout": {"x": 1000}, "reset": ["x", "n"], "to": "s"},
        ],
    })
}

async fn learned(api: &Api, path: &str, target: &Automaton) -> Value {
    let session = api.converged(path).await;
    let model = automaton(&api.get(&format!("{path}/model")).await.expect(200).json());
    assert_eq!((model.compare(target).unwrap().difference, model.edges().len()), (None, 3));
    session
}

#[tokio::test]
async fn the_setting_implies_outputs_and_whole_delays_and_works_with_an_equivalence_callback() {
    let target = automaton(&limiter(40));
    let (service, mock) = (Service::start(&[]).await, Mock::general(&target).await);
    let path = service.create(&mock.settings(json!({"observe": null, "counters": 100}))).await;
    let session = learned(&service, &path, &target).await;
    let settings = ["class", "observe", "whole_delays", "counters"].map(|name| session[name].clone());
    assert_eq!(settings, [json!("general"), json!("outputs"), json!(true), json!(100)]);
}

#[tokio::test]
async fn a_session_that_has_met_a_large_count_is_resumed_with_counters() {
    let target = automaton(&limiter(150));
    let (service, mock) = (Service::start(&[]).await, Mock::general(&target).await);
    let path = service.create(&mock.settings(json!({"equivalence": null, "whole_delays": true}))).await;
    assert_eq!(service.failed(&path, "limit_reached").await["large_count"], true);
    let before = service.queries(&path).await;
    service.resume(&path, json!({"counters": 200})).await;
    let session = learned(&service, &path, &target).await;
    assert_eq!(session["result"]["warnings"], json!([]));
    assert_eq!(service.queries(&path).await[..before.len()], before);
}

#[tokio::test]
async fn a_model_with_counters_is_verified() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&limiter(39))).await);
    let path = service.create(&mock.settings(json!({"equivalence": null, "verify": limiter(40)}))).await;
    assert_eq!(
        service.failed(&path, "model_differs").await["word"],
        json!(vec![json!({"delay": 0, "letter": "hit"}); 40])
    );
}

#[tokio::test]
async fn the_setting_is_checked_and_makes_room_for_long_words() {
    let (service, mock) =
        (Service::start(&["--max-running", "0"]).await, Mock::general(&automaton(&limiter(5))).await);
    for (settings, pointer) in [
        (json!({"counters": 3}), "/counters"),
        (json!({"counters": 50_001}), "/counters"),
        (json!({"counters": 100, "observe": "verdicts", "class": "general"}), "/counters"),
        (json!({"counters": 100, "whole_delays": false}), "/whole_delays"),
    ] {
        assert_eq!(service.post("/v1/sessions", &mock.settings(settings)).await.pointers(), [pointer]);
    }
    let path = service.create(&mock.settings(json!({"counters": 10_000}))).await;
    assert_eq!(service.cancel(&path).await.expect(200).json()["limits"]["word_events"], 50_000);
    assert_eq!(service.resume(&path, json!({"counters": 20_000})).await["limits"]["word_events"], 100_000);
}
