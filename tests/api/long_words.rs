//! Words of tens of thousands of events: their calls, their storage, their lists, and a kill in their midst.

use serde_json::{Value, json};
use ticklearn::time::{InputWord, Reaction, Reply};

use crate::support::{Mock, Service, automaton};

/// An example of this length just fits into a request for a session.
const EVENTS: usize = 38_000;

/// Answers every event with `ok`.
fn unlimited() -> Value {
    json!({
        "observe": "outputs", "whole_delays": true, "alphabet": ["get"], "initial": "s", "states": [{"name": "s"}],
        "transitions": [{"from": "s", "letter": "get", "output": "ok", "to": "s"}],
    })
}

/// A delay, and then a burst.
fn word(delay: usize, events: usize) -> Vec<Value> {
    (0..events).map(|at| json!({"delay": if at == 0 { delay } else { 0 }, "letter": "get"})).collect()
}

fn verifying(mock: &Mock, examples: &[Vec<Value>]) -> Value {
    json!({
        "verify": unlimited(), "examples": examples, "limits": {"word_events": EVENTS}, "testing": {"words": 5},
        "membership": {"url": mock.url, "concurrency": 1, "timeout_seconds": 600},
    })
}

#[tokio::test]
async fn a_killed_session_with_a_long_word_asks_again_only_the_call_in_flight() {
    let (mut service, mock) =
        (Service::start(&["--lease-seconds", "3"]).await, Mock::general(&automaton(&unlimited())).await);
    mock.hold(2);
    let examples = [word(1, EVENTS), word(2, 1)];
    let path = service.create(&verifying(&mock, &examples)).await;
    mock.await_held().await;
    service.restart().await;
    service.converged(&path).await;

    let unbroken = Mock::general(&automaton(&unlimited())).await;
    service.converged(&service.create(&verifying(&unbroken, &examples)).await).await;
    let [mut calls, expected] = [&mock, &unbroken]
        .map(|mock| mock.calls("outputs").into_iter().map(|call| call.words).collect::<Vec<_>>());
    calls.remove(1);
    assert!(calls == expected && calls[0].len() == 1 && calls[0][0].matches("get").count() == EVENTS);
    assert_eq!(service.database.count("replies WHERE number = 0 AND length(packed) < 1000").await, 2);

    let lines =
        String::from_utf8(service.get(&format!("{path}/queries/bursts")).await.expect(200).body).unwrap();
    let first: Value = serde_json::from_str(lines.lines().next().unwrap()).unwrap();
    let bursts = json!([{"delay": 1, "letter": "get"}, {"delay": 0, "letter": "get", "count": EVENTS - 1}]);
    assert_eq!(first, json!({"word": bursts, "answer": ["ok", "ok"]}));
    assert!(
        service.queries(&path).await[0] == json!({"word": word(1, EVENTS), "answer": vec!["ok"; EVENTS]})
    );
}

#[tokio::test]
async fn a_killed_search_for_counts_of_50_000_goes_on_as_an_unbroken_one_does() {
    let (mut service, model) = (Service::start(&["--lease-seconds", "3"]).await, automaton(&unlimited()));
    let (unbroken, killed) = (Mock::general(&model).await, Mock::general(&model).await);
    let settings = |mock: &Mock| {
        mock.settings(
            json!({"counters": 50_000, "equivalence": null, "membership": {"timeout_seconds": 600}}),
        )
    };
    let calls = |mock: &Mock| mock.calls("outputs").into_iter().map(|call| call.words).collect::<Vec<_>>();
    service.converged(&service.create(&settings(&unbroken)).await).await;
    let expected = calls(&unbroken);
    let long = expected.iter().position(|words| words[0].matches("get").count() >= 50_000).unwrap();

    // Calls are numbered from 1, so this is the one after the first long word.
    killed.hold(long + 2);
    let path = service.create(&settings(&killed)).await;
    killed.await_held().await;
    service.restart().await;
    service.converged(&path).await;
    let mut made = calls(&killed);
    made.remove(long + 1);
    assert!(made == expected);
    assert_eq!(service.database.count("replies WHERE length(packed) > 10000").await, 0);
}

#[tokio::test]
async fn the_cap_on_a_reply_grows_with_the_events() {
    let (service, mut model) = (Service::start(&[]).await, unlimited());
    // Together these outputs have 5 MB.
    model["transitions"][0]["output"] = json!("o".repeat(200));
    let mock = Mock::general(&automaton(&model)).await;
    let mut settings = verifying(&mock, &[word(1, 25_000)]);
    settings["verify"] = model;
    service.converged(&service.create(&settings).await).await;
}

#[tokio::test]
async fn a_counterexample_is_stored_in_bursts_and_listed_either_way() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&unlimited())).await);
    mock.general_system(|word: &InputWord| {
        let mut outputs = std::iter::repeat_n("ok", 40).chain(std::iter::repeat("deny")).map(str::to_owned);
        let outputs = word.iter().map(|input| input.letter.and_then(|_| outputs.next()));
        Reply::Outputs(outputs.map(|output| Reaction { timeouts: Vec::new(), output }).collect())
    });
    let path = service.create(&verifying(&mock, &[word(0, 100)])).await;
    service.failed(&path, "model_differs").await;
    assert_eq!(service.database.count("rounds WHERE length(counterexample) < 100").await, 1);

    let listed = async |rest: &str| service.get(&format!("{path}/rounds{rest}")).await.expect(200).json();
    assert_eq!(
        listed("?bursts=true").await["items"][0]["counterexample"],
        json!([{"delay": 0, "letter": "get", "count": 41}])
    );
    assert_eq!(listed("").await["items"][0]["counterexample"], json!(word(0, 41)));
    assert_eq!(listed("/1").await["counterexample"], json!(word(0, 41)));
}
