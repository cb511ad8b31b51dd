//! Sessions with `"clock": "real"`. The mock does not wait, so only what is sent is checked.

use serde_json::{Value, json};

use crate::support::{Mock, Service, automaton};

fn lease() -> Value {
    serde_json::from_str(include_str!("../../examples/systems/redis-lease.json")).unwrap()
}

#[tokio::test]
async fn a_session_makes_a_few_full_calls_and_describes_its_clock() {
    let target = automaton(&lease());
    let (service, mock) = (Service::start(&[]).await, Mock::general(&target).await);
    let mut settings = mock
        .settings(json!({"equivalence": null, "clock": "real", "unit": "500ms", "testing": {"horizon": 6}}));
    settings["membership"]["batch_size"] = json!(50);
    let path = service.create(&settings).await;
    let session = service.converged(&path).await;
    let shown = [&session["clock"], &session["whole_delays"], &session["limits"]["word_events"]];
    assert_eq!(shown, [&json!("real"), &json!(true), &json!(40)]);
    let model = automaton(&service.get(&format!("{path}/model")).await.expect(200).json());
    assert_eq!(model.difference(&target), Ok(None));
    let sizes: Vec<usize> = mock.calls("outputs").iter().map(|call| call.words.len()).collect();
    assert!(sizes.len() <= 15 && sizes[..sizes.len() - 1].iter().all(|&size| size == 50), "{sizes:?}");
}

#[tokio::test]
async fn a_real_clock_needs_a_horizon_and_whole_delays() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&lease())).await);
    for (settings, pointer) in [
        (json!({"clock": "real"}), "/testing/horizon"),
        (json!({"clock": "real", "testing": {"horizon": 6}, "whole_delays": false}), "/whole_delays"),
        (
            json!({"clock": "real", "testing": {"horizon": 6}, "class": "integer_reset", "observe": "verdicts"}),
            "/clock",
        ),
    ] {
        assert_eq!(service.post("/v1/sessions", &mock.settings(settings)).await.pointers(), [pointer]);
    }
}
