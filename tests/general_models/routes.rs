//! The model routes of the real server, on general models.

use serde_json::{Value, json};

use crate::samples::{automaton, example, machine};
use crate::support::Service;

fn timer(constant: u32) -> Value {
    machine(
        &["x"],
        json!([
            {"from": "idle", "letter": "a", "reset": ["x"], "to": "pending"},
            {"from": "pending", "timeout": {"x": constant}, "output": "fire", "to": "idle"},
        ]),
    )
}

#[tokio::test]
async fn run_answers_as_the_callback_would_and_shows_each_timeout() {
    let service = Service::start(&[]).await;
    let words = json!([[{"delay": 0.5, "letter": "a"}, {"delay": 1000, "letter": null}]]);
    let reply = service
        .post("/v1/models/run", &json!({"model": timer(300), "words": words}))
        .await
        .expect(200)
        .json();
    let fired = json!({"timeouts": [{"after": 300, "output": "fire"}], "output": null});
    assert_eq!(reply["answers"], json!([[null, fired]]));
    assert_eq!(
        reply["runs"][0]["steps"][1],
        json!({
            "delay": 1000, "letter": null, "transitions": [], "output": null, "accepting": false,
            "timeouts": [{"after": 300, "transition": 1, "output": "fire", "state": "idle", "clocks": {"x": 300}}],
            "configurations": [{"state": "idle", "clocks": {"x": 1000}}],
        })
    );

    let mut whole = timer(300);
    whole["whole_delays"] = json!(true);
    let refusal = service.post("/v1/models/run", &json!({"model": whole, "words": words})).await;
    assert_eq!(refusal.pointers(), ["/words/0/0/delay"]);
}

#[tokio::test]
async fn compare_gives_a_word_and_both_answers_or_refuses_by_name() {
    let service = Service::start(&[]).await;
    let compare = async |left: &Value, right: &Value| {
        service.post("/v1/models/compare", &json!({"left": left, "right": right})).await
    };
    let same = compare(&timer(300), &timer(300)).await.expect(200).json();
    assert_eq!((&same["equivalent"], same.get("word")), (&json!(true), Some(&Value::Null)));
    let different = compare(&timer(1_000_000_000), &timer(300)).await.expect(200).json();
    assert_eq!(different["word"], json!([{"delay": 0, "letter": "a"}, {"delay": 300, "letter": null}]));
    assert_eq!(different["left"], json!([null, null]));
    assert_eq!(different["right"][1]["timeouts"][0]["output"], "fire");

    let lock = example("mutex");
    let laxer: Value = serde_json::from_str(&lock.to_string().replace("(4,inf)", "[4,inf)")).unwrap();
    let verdicts = compare(&lock, &laxer).await.expect(200).json();
    assert_eq!((&verdicts["only_left"], &verdicts["only_right"][2]["delay"]), (&Value::Null, &json!(4)));

    compare(&lock, &timer(1)).await.problem(422, "incomparable");
    let edge = |to: &str| json!({"from": "s", "letter": "a", "to": to});
    let guessing = machine(&[], json!([edge("s"), edge("t")]));
    let refusal = compare(&timer(1), &guessing).await.problem(422, "nondeterministic");
    assert_eq!(refusal["errors"][0]["pointer"], "/right");
}

#[tokio::test]
async fn the_other_routes_take_a_general_model_or_name_the_transition() {
    let (service, model) = (Service::start(&[]).await, timer(300));
    let compact = service.post("/v1/models/compact", &json!({"model": model})).await.expect(200).json();
    assert_eq!(automaton(&compact).difference(&automaton(&model)), Ok(None));
    let text = service
        .post("/v1/models/export", &json!({"model": model, "format": "json"}))
        .await
        .expect(200)
        .text();
    let imported = service.post("/v1/models/import", &json!({"text": text})).await.expect(200).json();
    assert_eq!(automaton(&imported), automaton(&model));

    let requests = [
        ("strict", json!({"model": model})),
        ("canonical", json!({"model": model})),
        ("nerode", json!({"model": model, "u": [], "v": []})),
    ];
    for (route, request) in requests {
        let refusal =
            service.post(&format!("/v1/models/{route}"), &request).await.problem(422, "not_integer_reset");
        assert_eq!(refusal["errors"][0]["pointer"], "/model/transitions/0/reset");
        assert!(refusal["detail"].as_str().unwrap().contains(r#"from "idle" on "a" to "pending""#));
    }
}
