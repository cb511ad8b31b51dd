//! Each way in which a session fails, and how `resume` recovers from it.

use serde_json::{Value, json};
use ticklearn::formats::json::WireWord;
use ticklearn::formats::read_model;
use ticklearn::time::{Delay, Word, half};

use crate::support::{Action, Mock, Service, canonical, eventually, example};
use crate::{assert_door_learned, detail, door, in_small_batches};

fn word(document: &Value) -> Word {
    serde_json::from_str::<WireWord>(&document.to_string()).unwrap().to_word(door().alphabet()).unwrap()
}

#[tokio::test]
async fn passing_errors_and_a_timeout_are_retried() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|kind, number| match (kind, number) {
        ("membership", 2) | ("equivalence", 1) => Action::Reply(503, ""),
        ("membership", 4) => Action::RetryAfter(0),
        ("equivalence", 3) => Action::Hold,
        _ => Action::Answer,
    });
    let mut settings = in_small_batches(&mock);
    settings["equivalence"]["timeout_seconds"] = json!(2);
    let path = service.create(&settings).await;
    assert_door_learned(&service, &path, &mock, &[]).await;
    assert!(service.session(&path).await["progress"]["retries"].as_u64().unwrap() >= 4);
}

#[tokio::test]
async fn an_adapter_that_stays_down_can_be_replaced() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(
        |kind, number| {
            if kind == "membership" && number > 5 { Action::Reply(502, "") } else { Action::Answer }
        },
    );
    let mut settings = in_small_batches(&mock);
    settings["membership"]["retries"] = json!(1);
    let path = service.create(&settings).await;
    assert!(detail(&service.failed(&path, "callback_unreachable").await).contains("502"));
    assert_eq!(mock.count("membership"), 7);

    let other = Mock::start(&door()).await;
    let resumed = service.resume(&path, json!({"membership": {"url": other.url}})).await;
    assert_eq!((&resumed["error"], &resumed["membership"]["retries"]), (&Value::Null, &json!(1)));
    service.converged(&path).await;
    assert!(other.distinct_words().is_disjoint(&mock.distinct_words()));
}

#[tokio::test]
async fn a_malformed_reply_is_never_an_answer() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|kind, number| match (kind, number) {
        ("membership", 3) => Action::Reply(200, r#"{"answers": []}"#),
        ("membership", 6) => Action::Reply(404, "no such rig"),
        ("equivalence", 2) => Action::Reply(200, r#"{"equivalent": false}"#),
        _ => Action::Answer,
    });
    let path = service.create(&in_small_batches(&mock)).await;
    for _ in 0..3 {
        service.failed(&path, "callback_invalid").await;
        service.resume(&path, json!({})).await;
    }
    assert_door_learned(&service, &path, &mock, &[]).await;
    assert_eq!(service.session(&path).await["progress"]["rounds"], mock.count("equivalence") - 1);
}

#[tokio::test]
async fn a_failed_call_does_not_cost_the_answers_of_one_beside_it() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|kind, number| match (kind, number) {
        ("membership", 5) => Action::Delay(std::time::Duration::from_secs(1)),
        ("membership", 6) => Action::Reply(400, ""),
        _ => Action::Answer,
    });
    let mut settings = in_small_batches(&mock);
    settings["membership"]["batch_size"] = json!(1);
    settings["membership"]["concurrency"] = json!(2);
    let path = service.create(&settings).await;
    service.failed(&path, "callback_invalid").await;
    assert_eq!(service.stored_words(&path).await, mock.distinct_words());
}

#[tokio::test]
async fn a_k_that_is_too_small_has_a_witness_and_can_be_raised() {
    let service = Service::start(&[]).await;
    for (algorithm, larger) in [("lstar", json!(2)), ("symbolic", Value::Null)] {
        let mock = Mock::start(&door()).await;
        let path = service.create(&mock.settings(json!({"k": 1, "algorithm": algorithm}))).await;
        let witness = &service.failed(&path, "k_too_small").await["witness"];
        assert!(
            door().accepts(&word(&witness["accepted"])).unwrap()
                && !door().accepts(&word(&witness["rejected"])).unwrap()
        );
        // Confirming the witness may ask its words again.
        let confirmations = mock.repeated_words();
        service.resume(&path, json!({"k": larger})).await;
        assert_eq!(service.converged(&path).await["progress"]["queries"], mock.distinct_words().len());
        assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));
        assert_eq!(mock.repeated_words(), confirmations);
    }
}

#[tokio::test]
async fn a_timer_that_restarts_at_any_moment_is_refused_with_a_witness() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let system = |word: &Word| word.len() == 2 && word[1].delay < Delay::whole(1);
    mock.system(system);
    let path = service.create(&mock.settings(json!({"equivalence": null, "k": 2}))).await;
    let witness = &service.failed(&path, "not_integer_reset").await["witness"];
    let (accepted, rejected) = (word(&witness["accepted"]), word(&witness["rejected"]));
    assert!(system(&accepted) && !system(&rejected));
    assert_eq!(half(&accepted), half(&rejected));
}

#[tokio::test]
async fn a_false_counterexample_is_taken_back_on_resume() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let lie = r#"{"equivalent": false, "counterexample": []}"#;
    mock.script(
        move |kind, number| {
            if (kind, number) == ("equivalence", 2) { Action::Reply(200, lie) } else { Action::Answer }
        },
    );
    let path = service.create(&in_small_batches(&mock)).await;
    let error = service.failed(&path, "false_counterexample").await;
    assert_eq!((&error["round"], &error["word"]), (&json!(2), &json!([])));
    service.resume(&path, json!({})).await;
    service.converged(&path).await;
    assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));
    assert_ne!(service.get(&format!("{path}/rounds/2")).await.json()["counterexample"], json!([]));
}

#[tokio::test]
async fn a_flaky_system_is_noticed_and_more_votes_recover() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    // Every second run of a word is wrong.
    let (model, mut runs) = (door(), std::collections::HashMap::new());
    mock.system(move |word| {
        model.accepts(word).unwrap()
            != (*runs.entry(word.clone()).and_modify(|runs| *runs += 1).or_insert(1) % 2 == 0)
    });
    let path =
        service.create(&mock.settings(json!({"equivalence": null, "k": 2, "testing": {"words": 300}}))).await;
    let error = service.failed(&path, "nondeterministic").await;
    let queries = service.queries(&path).await;
    let runs: Vec<_> = queries.iter().filter(|query| query["word"] == error["word"]).collect();
    assert!(runs.len() > 1 && runs.iter().all(|run| run["discarded"] == true), "{runs:?}");

    // From now on, only every fifth.
    let (model, mut runs) = (door(), std::collections::HashMap::new());
    mock.system(move |word| {
        model.accepts(word).unwrap()
            != (*runs.entry(word.clone()).and_modify(|runs| *runs += 1).or_insert(1) % 5 == 2)
    });
    service.resume(&path, json!({"membership": {"votes": 3}})).await;
    assert_eq!(service.converged(&path).await["progress"]["queries"], mock.distinct_words().len());
    assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));
}

#[tokio::test]
async fn limits_end_a_session_and_can_be_raised() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let mut settings = in_small_batches(&mock);
    settings["limits"] = json!({"queries": 5, "rounds": 1});
    let path = service.create(&settings).await;
    assert!(detail(&service.failed(&path, "limit_reached").await).contains("queries"));
    assert!(mock.distinct_words().len() <= 5);
    service.resume(&path, json!({"limits": {"queries": 100000}})).await;
    assert!(detail(&service.failed(&path, "limit_reached").await).contains("rounds"));
    read_model(&service.get(&format!("{path}/rounds/1?format=json")).await.expect(200).body).unwrap();
    service.resume(&path, json!({"limits": {"rounds": 100}})).await;
    assert_door_learned(&service, &path, &mock, &[]).await;
}

#[tokio::test]
async fn the_limit_on_seconds_ends_a_call_and_counts_over_resumes() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|_, _| Action::Hold);
    let mut settings = in_small_batches(&mock);
    settings["limits"] = json!({"seconds": 0.5});
    let path = service.create(&settings).await;
    assert!(detail(&service.failed(&path, "limit_reached").await).contains("limits.seconds"));
    assert!(service.session(&path).await["progress"]["seconds"].as_f64().unwrap() >= 0.5);
    eventually("the call is dropped", async || mock.in_flight() == 0).await;

    mock.script(|_, _| Action::Answer);
    service.resume(&path, json!({})).await;
    service.failed(&path, "limit_reached").await;
    assert_eq!(service.session(&path).await["progress"]["queries"], 0);
    service.resume(&path, json!({"limits": {"seconds": 1000}})).await;
    service.converged(&path).await;
}

#[tokio::test]
async fn a_session_that_outgrows_its_memory_fails_alone() {
    let service = Service::start(&["--session-memory-mib", "1"]).await;
    let (large, small) = (Mock::start(&example("watchdog-k20")).await, Mock::start(&door()).await);
    let greedy = service.create(&large.settings(json!({"algorithm": "lstar", "k": 20}))).await;
    assert!(detail(&service.failed(&greedy, "limit_reached").await).contains("memory"));
    assert_door_learned(&service, &service.create(&in_small_batches(&small)).await, &small, &[]).await;
}

#[tokio::test]
async fn a_damaged_record_fails_only_its_own_session() {
    let (queue, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let damaged = queue.create(&in_small_batches(&mock)).await;
    let damage = sqlx::query("UPDATE sessions SET settings = '{}'");
    damage.execute(&mut queue.database.connect().await).await.unwrap();
    let sound = queue.create(&in_small_batches(&mock)).await;

    let service = Service::start_on(queue.database.clone(), &[]).await;
    assert_door_learned(&service, &sound, &mock, &[]).await;
    eventually("it fails", async || service.database.count("sessions WHERE status = 'failed'").await == 1)
        .await;
    service.get(&damaged).await.problem(500, "internal");
    service.send(reqwest::Method::DELETE, &damaged).await.expect(204);
}
