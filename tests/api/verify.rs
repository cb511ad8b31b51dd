//! Sessions that test a system against a given model.

use serde_json::{Value, json};
use ticklearn::formats::json::{WireInputWord, WireModel, WireReply};

use crate::support::{Mock, Service, automaton, canonical, eventually, example};
use crate::{debounce, door};

fn verifying(model: Value, mock: &Mock) -> Value {
    json!({"verify": model, "membership": {"url": mock.url}})
}

#[tokio::test]
async fn a_system_that_follows_the_model_passes_also_across_a_kill() {
    let (mut service, mock) =
        (Service::start(&["--lease-seconds", "3"]).await, Mock::general(&automaton(&debounce(300))).await);
    mock.hold(6);
    let mut settings = verifying(debounce(300), &mock);
    settings["membership"]["batch_size"] = json!(8);
    let path = service.create(&settings).await;
    mock.await_held().await;
    let testing = async || service.session(&path).await["progress"]["testing"].clone();
    eventually("it shows its progress", async || testing().await["passed"].as_u64() > Some(0)).await;
    let testing = testing().await;
    assert!(testing["passed"].as_u64() < testing["planned"].as_u64(), "{testing}");
    assert_eq!(
        automaton(&service.get(&format!("{path}/model")).await.expect(200).json()),
        automaton(&debounce(300))
    );

    service.restart().await;
    let session = service.converged(&path).await;
    assert_eq!(
        [&session["task"], &session["observe"], &session["result"]["evidence"]],
        ["verify", "outputs", "tested"]
    );
    assert_eq!((&session["progress"]["rounds"], &session["progress"]["testing"]), (&json!(1), &Value::Null));
    assert!(session["result"]["coverage"]["summary"].as_str().unwrap().contains("test words"));
    // Only the words of the call that was cut off were run without being stored.
    let calls = mock.calls("outputs");
    let runs: usize = calls.iter().map(|call| call.words.len()).sum();
    assert_eq!(session["progress"]["runs"], runs - calls[5].words.len());
    assert_eq!(session["progress"]["queries"], mock.distinct_words().len());
    assert_eq!(service.stored_words(&path).await, mock.distinct_words());
}

#[tokio::test]
async fn a_difference_is_a_short_word_with_both_answers() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&debounce(301))).await);
    let path = service.create(&verifying(debounce(300), &mock)).await;
    let error = service.failed(&path, "model_differs").await;
    assert!(error["word"].as_array().unwrap().len() <= 2, "{error}");
    for (wait, field) in [(300, "expected"), (301, "actual")] {
        let model = automaton(&debounce(wait));
        let word = serde_json::from_str::<WireInputWord>(&error["word"].to_string()).unwrap();
        let reply = model.run(&word.to_word(model.alphabet()).unwrap()).unwrap();
        assert_eq!(json!(WireReply::new(&reply)), error[field]);
    }
    assert_ne!(error["expected"], error["actual"]);
    assert_eq!(service.session(&format!("{path}/rounds/1")).await["counterexample"], error["word"]);
}

#[tokio::test]
async fn an_integer_reset_model_is_verified_by_verdicts_even_if_it_is_nondeterministic() {
    let service = Service::start(&[]).await;
    for model in [door(), example("guess-nondeterministic")] {
        let mock = Mock::start(&model).await;
        let mut settings = verifying(json!(WireModel::from(&model)), &mock);
        settings["testing"] = json!({"words": 200});
        let path = service.create(&settings).await;
        let k = service.converged(&path).await["result"]["k"].as_u64().unwrap();
        assert_eq!(service.acceptor(&path).await, canonical(&model, k as u32));

        mock.system(|word| word.len() == 1);
        let error = service.failed(&service.create(&settings).await, "model_differs").await;
        assert_eq!(error["expected"].as_bool().unwrap(), !error["actual"].as_bool().unwrap());
    }
}

#[tokio::test]
async fn settings_that_contradict_the_model_are_refused_by_name() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let mut model = debounce(3);
    model["unit"] = json!("ms");
    let (mut broken, mut overlapping) = (model.clone(), model.clone());
    broken["transitions"][1]["to"] = json!("nowhere");
    overlapping["transitions"][2]["letter"] = json!("call");
    for (field, value, pointer) in [
        ("verify", broken, "/verify/transitions/1/to"),
        ("verify", overlapping, "/verify"),
        ("alphabet", json!(["call"]), "/alphabet"),
        ("observe", json!("verdicts"), "/observe"),
        ("class", json!("integer_reset"), "/class"),
        ("unit", json!("s"), "/unit"),
        ("k", json!(3), "/k"),
        ("equivalence", json!({"url": mock.url}), "/equivalence"),
    ] {
        let mut settings = verifying(model.clone(), &mock);
        settings[field] = value;
        assert_eq!(service.post("/v1/sessions", &settings).await.pointers(), [pointer]);
    }
}
