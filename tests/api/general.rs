//! Sessions of the class `general`, with outputs and with verdicts.

use std::time::Duration;

use serde_json::{Value, json};
use ticklearn::automata::general::Automaton;
use ticklearn::time::{Delay, Reaction, Reply, TimedOutput};

use crate::support::{Action, Api, Mock, Service, automaton, canonical};
use crate::{debounce, detail, door};

/// Accepts hits until one comes 3 units or more after the last. Its timer restarts at any moment.
fn idle_timeout() -> Automaton {
    automaton(&json!({
        "alphabet": ["hit"], "initial": "open", "states": [{"name": "open", "accepting": true}],
        "transitions": [{"from": "open", "letter": "hit", "guard": {"x": "[0,3)"}, "reset": ["x"], "to": "open"}],
    }))
}

/// The session, which must converge on a model that behaves as the target does.
async fn learned(api: &Api, path: &str, target: &Automaton) -> Value {
    let session = api.converged(path).await;
    let model = automaton(&api.get(&format!("{path}/model")).await.expect(200).json());
    assert_eq!(model.difference(target).unwrap(), None);
    session
}

#[tokio::test]
async fn a_system_with_outputs_is_learned_and_all_its_results_can_be_read() {
    let target = automaton(&debounce(300));
    let (service, mock) = (Service::start(&[]).await, Mock::general(&target).await);
    let example = json!([{"delay": 0, "letter": "call"}, {"delay": 1000, "letter": null}]);
    let path = service
        .create(&mock.settings(json!({"whole_delays": true, "unit": "ms", "examples": [example]})))
        .await;
    let session = learned(&service, &path, &target).await;
    for (pointer, expected) in [
        ("/class", json!("general")),
        ("/limits/clocks", json!(6)),
        ("/testing/words", Value::Null),
        ("/examples/0", example.clone()),
        ("/result/k", json!(300)),
        ("/result/clocks", json!(1)),
        ("/result/acceptor", json!(false)),
        ("/result/evidence", json!("confirmed")),
    ] {
        assert_eq!(session.pointer(pointer), Some(&expected), "{pointer}");
    }

    let queries = service.queries(&path).await;
    let fired = json!([null, {"timeouts": [{"after": 300, "output": "fire"}], "output": null}]);
    assert_eq!(queries[0], json!({"word": example, "answer": fired}));
    assert!(
        queries.iter().flat_map(|line| line["word"].as_array().unwrap()).all(|event| event["delay"].is_u64())
    );
    assert_eq!((service.stored_words(&path).await, mock.count("membership")), (mock.distinct_words(), 0));

    let last = service.session(&format!("{path}/rounds/{}", session["progress"]["rounds"])).await;
    assert_eq!(
        (&last["hypothesis"]["unit"], &last["hypothesis"]["whole_delays"]),
        (&json!("ms"), &json!(true))
    );
    for format in ["table", "dot", "svg", "uppaal", "tchecker"] {
        let text = service.get(&format!("{path}/model?format={format}")).await.expect(200).text();
        assert!(text.contains("300") && text.contains("fire"), "{text}");
    }
    service.get(&format!("{path}/acceptor")).await.problem(422, "not_integer_reset");
}

#[tokio::test]
async fn after_kills_only_the_calls_in_flight_are_asked_again() {
    let target = automaton(&debounce(7));
    let (mut service, mock) = (Service::start(&["--lease-seconds", "3"]).await, Mock::general(&target).await);
    let settings = mock
        .settings(json!({"equivalence": null, "membership": {"batch_size": 8}, "testing": {"words": 80}}));
    let unbroken = service.create(&settings).await;
    learned(&service, &unbroken, &target).await;

    let calls = mock.count("outputs");
    let held = [calls + 2, calls + calls / 4, calls + 3 * calls / 4];
    mock.script(move |_, number| if held.contains(&number) { Action::Hold } else { Action::Answer });
    let path = service.create(&settings).await;
    for _ in held {
        mock.await_held().await;
        service.restart().await;
    }
    learned(&service, &path, &target).await;
    assert_eq!(service.queries(&path).await, service.queries(&unbroken).await);
    assert_eq!(mock.count("outputs"), 2 * calls + held.len());
}

#[tokio::test]
async fn a_system_that_lies_once_in_200_runs_is_outvoted() {
    let target = automaton(&debounce(7));
    let (service, mock) = (Service::start(&[]).await, Mock::general(&target).await);
    let (system, mut runs) = (target.clone().into_simulator(), 0);
    mock.general_system(move |word| {
        let Reply::Outputs(mut reactions) = system.run(word).unwrap() else { panic!("it has outputs") };
        runs += 1;
        if let Some(last) = reactions.last_mut().filter(|_| runs % 200 == 5) {
            last.timeouts.insert(0, TimedOutput { after: Delay::ZERO, output: "fire".to_owned() });
        }
        reactions.into()
    });
    let settings = json!({"equivalence": null, "membership": {"votes": 3}, "testing": {"words": 120}});
    let path = service.create(&mock.settings(settings)).await;
    let session = learned(&service, &path, &target).await;
    assert!(session["progress"]["runs"].as_u64() > Some(205), "it has lied at least twice");
}

async fn go_across(whole_delays: bool) {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&idle_timeout()).await);
    let settings = json!({"class": "integer_reset", "k": 4, "equivalence": null, "unit": "s"});
    let path = service.create(&mock.settings(settings)).await;
    assert_eq!(service.failed(&path, "not_integer_reset").await["no_k_fits"], true);
    let (before, repeated) = (service.queries(&path).await, mock.repeated_words());

    let resumed = service
        .resume(
            &path,
            json!({"class": "general", "whole_delays": whole_delays, "equivalence": {"url": mock.url}}),
        )
        .await;
    assert_eq!([&resumed["k"], &resumed["testing"]["words"], &resumed["error"]], [&Value::Null; 3]);
    let session = learned(&service, &path, &idle_timeout()).await;
    assert_eq!(service.queries(&path).await[..before.len()], before);
    assert_eq!(mock.repeated_words(), repeated);
    let asked_since = &service.queries(&path).await[before.len()..];
    let mut events = asked_since.iter().flat_map(|line| line["word"].as_array().unwrap());
    assert!(!whole_delays || events.all(|event| event["delay"].is_u64()));
    assert_eq!(session["progress"]["queries"], mock.distinct_words().len());
    for document in ["rounds/1?format=json", "model"] {
        assert_eq!(service.session(&format!("{path}/{document}")).await["unit"], "s");
    }
    assert!(
        detail(&service.get(&format!("{path}/acceptor")).await.problem(422, "not_integer_reset"))
            .contains("hit")
    );
}

#[tokio::test]
async fn a_session_goes_across_to_the_general_class_with_its_answers() {
    go_across(false).await;
}

#[tokio::test]
async fn a_session_that_goes_across_to_whole_delays_sends_no_other_delay_again() {
    go_across(true).await;
}

#[tokio::test]
async fn a_general_result_with_integer_resets_has_its_acceptor() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&(&door()).into()).await);
    let path = service.create(&mock.settings(json!({}))).await;
    assert_eq!(service.converged(&path).await["result"]["acceptor"], true);
    assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));
}

#[tokio::test]
async fn tests_fill_all_concurrent_calls() {
    let target = automaton(&debounce(7));
    let (service, mock) = (Service::start(&[]).await, Mock::general(&target).await);
    mock.script(|_, _| Action::Delay(Duration::from_millis(50)));
    let path = service
        .create(&mock.settings(
            json!({"equivalence": null, "membership": {"concurrency": 8}, "testing": {"words": 100}}),
        ))
        .await;
    learned(&service, &path, &target).await;
    assert_eq!(mock.most_in_flight(), 8);
}

#[tokio::test]
async fn a_malformed_reply_is_located_and_a_timeout_off_the_units_is_named() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&debounce(3))).await);
    let example = json!([{"delay": 1, "letter": "call"}]);
    mock.script(|_, _| {
        Action::Reply(200, r#"{"answers": [[{"timeouts": [{"after": 2, "output": "fire"}]}]]}"#)
    });
    let path = service.create(&mock.settings(json!({"equivalence": null, "examples": [example]}))).await;
    assert!(
        detail(&service.failed(&path, "callback_invalid").await).contains("/answers/0/0/timeouts/0/after")
    );
    assert!(service.queries(&path).await.is_empty());

    // It beeps once, 2.5 units after the start.
    mock.general_system(|word| {
        let mut left = Some(Delay::halves(5));
        let reactions = word.iter().map(|input| {
            let due = left.take_if(|left| *left <= input.delay);
            left = left.take().and_then(|left| left.checked_sub(&input.delay));
            Reaction {
                timeouts: Vec::from_iter(due.map(|after| TimedOutput { after, output: "beep".to_owned() })),
                output: None,
            }
        });
        Reply::Outputs(reactions.collect())
    });
    mock.script(|_, _| Action::Answer);
    service.resume(&path, json!({})).await;
    assert!(service.failed(&path, "unit_too_large").await["word"].is_array());
}

#[tokio::test]
async fn a_setting_of_the_other_class_is_refused_by_name() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let (wait, half) = (json!([[{"delay": 1, "letter": null}]]), json!([[{"delay": 0.5, "letter": "open"}]]));
    for (settings, pointers) in [
        (json!({"whole_delays": true, "limits": {"clocks": 2}}), &["/whole_delays", "/limits/clocks"][..]),
        (json!({"class": "integer_reset", "observe": "outputs"}), &["/observe"]),
        (json!({"examples": wait}), &["/examples/0/0/letter"]),
        (
            json!({"observe": "outputs", "k": 2, "algorithm": "lstar", "testing": {"extra_states": 1}}),
            &["/k", "/algorithm", "/testing/extra_states"],
        ),
        (json!({"class": "general", "whole_delays": true, "examples": half}), &["/examples/0/0/delay"]),
        (json!({"class": "general", "unit": "", "limits": {"clocks": 0}}), &["/unit", "/limits/clocks"]),
    ] {
        assert_eq!(service.post("/v1/sessions", &mock.settings(settings)).await.pointers(), pointers);
    }
    let path = service.create(&mock.settings(json!({"class": "general", "temporary_adapter": true}))).await;
    service.cancel(&path).await.expect(200);
    assert_eq!(
        service.post(&format!("{path}/resume"), &json!({"class": "integer_reset"})).await.pointers(),
        ["/class"]
    );
    assert_eq!(service.session(&path).await["temporary_adapter"], true);
    assert_eq!(
        service.resume(&path, json!({"membership": {"url": mock.url}})).await["temporary_adapter"],
        false
    );
}

#[tokio::test]
async fn a_limit_on_clocks_that_the_learner_cannot_use_is_lowered() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    let settings = |clocks: u32| mock.settings(json!({"class": "general", "limits": {"clocks": clocks}}));
    assert_eq!(service.post("/v1/sessions", &settings(17)).await.pointers(), ["/limits/clocks"]);
    let path = service.create(&settings(16)).await;
    assert_eq!(service.session(&path).await["limits"]["clocks"], 8);
    for (given, kept) in [(7, 7), (9, 8)] {
        service.cancel(&path).await.expect(200);
        assert_eq!(
            service.resume(&path, json!({"limits": {"clocks": given}})).await["limits"]["clocks"],
            kept
        );
    }
}

#[tokio::test]
async fn a_word_that_is_too_large_or_too_slow_is_shortened_and_gives_a_warning() {
    let (target, service) = (automaton(&debounce(300)), Service::start(&[]).await);
    let actions: [fn() -> Action; 3] =
        [|| Action::Reply(413, "too long"), || Action::Reply(500, "out of stack"), || Action::Hold];
    for (action, cause) in actions.into_iter().zip(["too long", "out of stack", "within the timeout"]) {
        let mock = Mock::general(&target).await;
        mock.on_words_longer_than(3000, action);
        let settings = json!({
            "whole_delays": true, "equivalence": null, "membership": {"timeout_seconds": 2, "retries": 5},
        });
        let session = learned(&service, &service.create(&mock.settings(settings)).await, &target).await;
        let warning = session["result"]["warnings"][0].as_str().unwrap();
        assert!(
            warning.contains("Counts were looked for only up to 2,4") && warning.contains(cause),
            "{warning}"
        );
    }
}

#[tokio::test]
async fn a_large_count_is_marked_in_the_error() {
    let (service, mock) = (Service::start(&[]).await, Mock::general(&automaton(&debounce(300))).await);
    mock.general_system(|word| {
        let output = |at: usize| word[at].letter.map(|_| if at < 500 { "allow" } else { "deny" }.to_owned());
        Reply::Outputs(
            (0..word.len()).map(|at| Reaction { timeouts: Vec::new(), output: output(at) }).collect(),
        )
    });
    let path = service.create(&mock.settings(json!({"whole_delays": true, "equivalence": null}))).await;
    let error = service.failed(&path, "limit_reached").await;
    assert_eq!(error["large_count"], true, "{error}");
    assert!(detail(&error).contains("`counters`"), "{error}");
}
