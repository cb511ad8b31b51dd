//! A session keeps to its memory, its time and the length of its words, whatever it is given.

use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::{Mock, Service, automaton, demanding};
use crate::{assert_door_learned, debounce, detail, door, in_small_batches};

const MEMORY_MIB: f64 = 64.0;

async fn with_little_memory() -> Service {
    Service::start(&["--session-memory-mib", &MEMORY_MIB.to_string()]).await
}

async fn assert_reaches(limit: &str, service: &Service, path: &str) {
    let error = service.failed(path, "limit_reached").await;
    assert!(detail(&error).contains(limit), "{error}");
}

#[tokio::test]
async fn verifying_a_wide_model_ends_at_the_limit_on_memory() {
    let (service, (_system, settings)) = (with_little_memory().await, demanding::wide_model().await);
    assert_reaches("limit on memory", &service, &service.create(&settings).await).await;
}

#[tokio::test]
async fn a_session_that_is_stuck_on_a_reply_ends_at_its_time_limit_or_when_it_is_stopped() {
    let service = Service::start(&["--max-running", "1"]).await;
    let (_system, mut settings) = demanding::simultaneous_timeouts().await;
    settings["limits"] = json!({"seconds": 2});
    let path = service.create(&settings).await;
    assert_reaches("limit of 2 seconds", &service, &path).await;

    for (method, target, status) in
        [(Method::POST, format!("{path}/cancel"), 200), (Method::DELETE, path.clone(), 204)]
    {
        service.resume(&path, json!({"limits": {"seconds": 100_000}})).await;
        service.await_computing(&path).await;
        let next = Mock::start(&door()).await;
        let queued = service.create(&in_small_batches(&next)).await;
        service.send(method, &target).await.expect(status);
        assert_door_learned(&service, &queued, &next, &[]).await;
    }
    service.await_no_threads().await;
}

#[tokio::test]
async fn a_wave_of_large_replies_ends_at_the_limit_on_memory_and_keeps_its_answers() {
    let (service, (system, settings)) = (with_little_memory().await, demanding::large_replies().await);
    let path = service.create(&settings).await;
    assert_reaches("limit on memory (64 MB) was reached while receiving", &service, &path).await;
    let (calls, stored) = (system.count("outputs"), service.database.count("replies").await as usize);
    // Only the last reply may have been given up before its end.
    assert!(stored >= 5 && stored + 1 >= calls && calls as f64 * 3.5 < MEMORY_MIB, "{stored} of {calls}");
    assert_eq!(service.session(&path).await["progress"]["queries"], stored);

    let database = service.database.clone();
    drop(service);
    let smaller = Service::start_on(database, &["--session-memory-mib", "16"]).await;
    smaller.resume(&path, json!({})).await;
    assert_reaches("limit on memory (16 MB) was reached while loading", &smaller, &path).await;
    assert_eq!(system.count("outputs"), calls);
}

#[tokio::test]
async fn many_large_replies_at_once_end_at_the_limit_on_memory() {
    let (service, (_system, mut settings)) = (with_little_memory().await, demanding::large_replies().await);
    settings["membership"]["concurrency"] = json!(24);
    assert_reaches("while receiving", &service, &service.create(&settings).await).await;
}

fn longest_word(mock: &Mock) -> usize {
    let events = |word: &String| serde_json::from_str::<Vec<Value>>(word).unwrap().len();
    mock.distinct_words().iter().map(events).max().unwrap()
}

/// Accepts only the word of 12 events.
fn dozen() -> Value {
    let state = |at: u32| json!({"name": format!("s{at}"), "accepting": at == 12});
    let step = |at: u32| json!({"from": format!("s{at}"), "letter": "a", "to": format!("s{}", at + 1)});
    json!({
        "alphabet": ["a"], "initial": "s0",
        "states": (0..=12).map(state).collect::<Value>(), "transitions": (0..12).map(step).collect::<Value>(),
    })
}

#[tokio::test]
async fn a_learner_that_needs_longer_words_stops_and_goes_on_once_the_limit_is_raised() {
    let service = Service::start(&[]).await;
    for (class, raised) in [("integer_reset", json!(100)), ("general", Value::Null)] {
        let mock = Mock::general(&automaton(&dozen())).await;
        let path =
            service.create(&mock.settings(json!({"class": class, "limits": {"word_events": 8}}))).await;
        assert_reaches("`limits.word_events`", &service, &path).await;
        assert!(longest_word(&mock) <= 8, "{class}");
        assert_eq!(service.resume(&path, json!({})).await["limits"]["word_events"], 8);
        assert_reaches("`limits.word_events`", &service, &path).await;

        service.resume(&path, json!({"limits": {"word_events": raised}})).await;
        let session = service.converged(&path).await;
        assert_eq!(session["limits"].get("word_events"), Some(&raised).filter(|raised| !raised.is_null()));
        assert!(longest_word(&mock) >= 12, "{class}");
    }
}

#[tokio::test]
async fn the_tests_of_a_verification_keep_to_the_limit_on_events() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&debounce(3))).await);
    let settings =
        json!({"verify": debounce(3), "membership": {"url": mock.url}, "limits": {"word_events": 8}});
    service.converged(&service.create(&settings).await).await;
    assert!(longest_word(&mock) <= 8);
}

#[tokio::test]
async fn a_limit_on_events_is_refused_out_of_range_or_below_an_example() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let long = vec![json!({"delay": 1, "letter": "open"}); 9];
    for (events, examples, pointer) in [
        (7, json!([]), "/limits/word_events"),
        (200_001, json!([]), "/limits/word_events"),
        (8, json!([long[..8], long]), "/examples/1"),
    ] {
        let settings = mock.settings(json!({"limits": {"word_events": events}, "examples": examples}));
        assert_eq!(service.post("/v1/sessions", &settings).await.pointers(), [pointer]);
    }
}

#[tokio::test]
async fn a_model_whose_lists_would_fill_the_memory_is_refused_with_the_limit() {
    let service = Service::start(&[]).await;
    let refusal =
        service.post_bytes("/v1/models/compact", demanding::many_states(5_000_000)).await.expect(422).json();
    assert!(
        refusal["errors"][0]["detail"].as_str().unwrap().contains("at most 640 MiB of memory"),
        "{refusal}"
    );
}

#[tokio::test]
async fn long_computations_do_not_hold_up_a_session() {
    let service = Service::start(&["--max-running", "0"]).await;
    let mock = Mock::general(&automaton(&debounce(3))).await;
    // A window cannot be proved equal to one that is written otherwise, so each of these searches to the end.
    let left: Value =
        serde_json::from_str(include_str!("../../examples/models/counters/sliding-log.json")).unwrap();
    let mut right = left.clone();
    right["counters"]["m"] = json!({"max": 1});
    right["transitions"][0]["guard"]["m"] = json!("[0,0]");
    right["transitions"][1]["add"] = json!({"m": -1});
    right["transitions"].as_array_mut().unwrap().push(json!({"from": "s", "letter": "get", "guard": {"n": "[0,100)", "m": "[1,1]"}, "add": {"m": 1}, "to": "s"}));
    let (compare, cores) =
        (json!({"left": left, "right": right}), std::thread::available_parallelism().unwrap().get());
    let mut comparisons: FuturesUnordered<_> =
        (0..3 * cores.clamp(2, 16)).map(|_| service.post("/v1/models/compare", &compare)).collect();
    // By the time that one has ended, all the others are in the queue.
    comparisons.next().await.unwrap().expect(200);
    service.create(&mock.settings(json!({"equivalence": null, "verify": debounce(3)}))).await;
    let ended = std::iter::from_fn(|| comparisons.next().now_or_never().flatten()).count();
    assert!(ended < cores.clamp(2, 16) && !comparisons.is_empty(), "{ended} more have ended");
}
