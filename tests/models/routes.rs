//! The model routes of the real server.

use std::sync::Arc;

use serde_json::{Value, json};
use ticklearn::automata::Model;
use ticklearn::formats::json::WireWord;
use ticklearn::formats::{Format, export, read_model};

use crate::samples::{self, language};
use crate::support::{self, Database, Process, Service};

fn document(name: &str) -> Value {
    serde_json::from_str(&samples::text(&samples::example_path(name))).unwrap()
}

fn accepts(model: &Model, word: &Value) -> bool {
    let word: WireWord = serde_json::from_str(&word.to_string()).unwrap();
    model.accepts(&word.to_word(model.alphabet()).unwrap()).unwrap()
}

#[tokio::test]
async fn canonical_takes_the_least_k_or_shows_why_one_is_too_small() {
    let (service, watchdog) = (Service::start(&[]).await, samples::example("watchdog"));
    let ask = async |k: Value| {
        service.post("/v1/models/canonical", &json!({"model": document("watchdog"), "k": k})).await
    };
    assert_eq!(ask(Value::Null).await.expect(200).text(), support::canonical(&watchdog, 5));
    assert_eq!(ask(json!(7)).await.expect(200).text(), support::canonical(&watchdog, 7));

    let witness = &ask(json!(4)).await.problem(422, "k_too_small")["witness"];
    assert!(accepts(&watchdog, &witness["accepted"]) && !accepts(&watchdog, &witness["rejected"]));
    assert_eq!(ask(json!(100_001)).await.pointers(), ["/k"]);
    ask(json!(100_000)).await.problem(422, "too_large");
}

#[tokio::test]
async fn each_derived_model_can_be_sent_back_and_keeps_the_language() {
    let service = Service::start(&[]).await;
    let mut model = document("guess-nondeterministic");
    for route in ["strict", "canonical", "compact"] {
        let reply = service.post(&format!("/v1/models/{route}"), &json!({"model": model})).await.expect(200);
        let derived = read_model(&reply.body).unwrap();
        assert_eq!(language(&derived), language(&samples::example("guess-nondeterministic")), "{route}");
        assert_eq!(derived.clocks(), ["x"]);
        model = reply.json();
    }
}

#[tokio::test]
async fn run_adds_delays_exactly_and_shows_each_step() {
    let service = Service::start(&[]).await;
    let events = [0.1, 0.2, 0.7].map(|delay| json!({"delay": delay, "letter": "a"}));
    let request =
        json!({"model": document("paper-sum-one"), "words": [events, [], [{"delay": 3, "letter": "a"}]]});
    let reply = service.post("/v1/models/run", &request).await.expect(200).json();
    assert_eq!(reply["answers"], json!([true, false, false]));
    assert_eq!(
        reply["runs"][0]["steps"][1],
        json!({"delay": "1/5", "letter": "a", "transitions": [0], "accepting": false,
               "configurations": [{"state": "wait", "clocks": {"x": "3/10"}}]})
    );
    assert_eq!(reply["runs"][2]["steps"][0]["configurations"], json!([]));
}

#[tokio::test]
async fn compare_gives_a_word_for_each_side() {
    let service = Service::start(&[]).await;
    let compare = async |left: &str, right: &str| {
        let request = json!({"left": document(left), "right": document(right)});
        service.post("/v1/models/compare", &request).await.expect(200).json()
    };
    assert_eq!(
        compare("tdma", "tdma").await,
        json!({"equivalent": true, "evidence": "proved", "only_left": null, "only_right": null})
    );

    let reply = compare("watchdog", "watchdog-k20").await;
    let verdicts =
        |side: &str| ["watchdog", "watchdog-k20"].map(|name| accepts(&samples::example(name), &reply[side]));
    assert_eq!(reply["equivalent"], false);
    assert_eq!((verdicts("only_left"), verdicts("only_right")), ([true, false], [false, true]));
}

#[tokio::test]
async fn compare_refuses_two_alphabets_that_are_too_large_together() {
    let service = Service::start(&[]).await;
    let [left, right] = ["left", "right"].map(|side| {
        let alphabet: Vec<String> = (0..600).map(|number| format!("{side}{number}")).collect();
        json!({"alphabet": alphabet, "initial": "s", "states": [{"name": "s"}], "transitions": []})
    });
    let reply = service.post("/v1/models/compare", &json!({"left": left, "right": right})).await;
    let problem = reply.expect(422).json();
    assert_eq!(problem["code"], "invalid_fields");
    assert_eq!(problem["errors"][0]["pointer"], "/right/alphabet");
}

#[tokio::test]
async fn nerode_gives_regions_or_rescaled_suffixes() {
    let service = Service::start(&[]).await;
    let against = async |delay: &str, letter: &str| {
        let (u, v) = (json!([{"delay": 0.2, "letter": "a"}]), json!([{"delay": delay, "letter": letter}]));
        let request = json!({"model": document("paper-three-steps"), "k": 1, "u": u, "v": v});
        service.post("/v1/models/nerode", &request).await.expect(200).json()
    };
    assert_eq!(against("0.6", "a").await, json!({"equivalent": true, "k": 1}));
    assert_eq!(against("2", "a").await["regions"], json!({"u": "(0,1)", "v": "(1,inf)"}));
    let suffix = |first: &str| json!([{"delay": first, "letter": "b"}, {"delay": 0.5, "letter": "c"}]);
    assert_eq!(
        against("1/3", "b").await,
        json!({"equivalent": false, "k": 1, "suffixes": {"u": suffix("4/5"), "v": suffix("2/3"), "accepted": "u"}})
    );
}

#[tokio::test]
async fn every_format_is_exported_from_a_body_that_powershell_saved() {
    let service = Service::start(&[]).await;
    let model = samples::text(&samples::data_path("awkward-names.json"));
    for &format in Format::ALL {
        let body = samples::from_powershell(&format!(r#"{{"model": {model}, "format": "{format}"}}"#));
        let reply = service.post_bytes("/v1/models/export", body).await.expect(200);
        assert_eq!(reply.header("content-type"), format.media_type());
        assert_eq!(reply.text(), export(&samples::awkward(), format).unwrap());
    }
}

#[tokio::test]
async fn import_reads_uppaal_or_names_the_line() {
    let service = Service::start(&[]).await;
    let text = samples::text(&samples::data_path("watchdog.xml"));
    let reply = service.post("/v1/models/import", &json!({"text": text})).await.expect(200);
    assert_eq!(language(&read_model(&reply.body).unwrap()), language(&samples::example("watchdog")));

    let request = json!({"text": text.replace("clock x;", "int x;")});
    let problem = service.post("/v1/models/import", &request).await.problem(422, "invalid_fields");
    assert_eq!(
        problem["errors"],
        json!([{"pointer": "/text", "detail": "line 15: `x` is a variable of type `int` (line 12), which is not supported"}])
    );
}

#[tokio::test]
async fn mistakes_come_together_with_pointers_into_the_request() {
    let service = Service::start(&[]).await;
    let (good, mut left, mut right) = (document("watchdog"), document("watchdog"), document("watchdog"));
    left["initial"] = json!("nowhere");
    right["transitions"][1]["guard"]["x"] = json!("[2,1]");
    let bad_word = json!([{"delay": -1, "letter": "kick"}, {"delay": 1, "letter": "pat"}]);
    let cases = [
        (
            "compare",
            json!({"left": left, "right": right}),
            &["/left/initial", "/right/transitions/1/guard/x"][..],
        ),
        ("run", json!({"model": good, "words": [[], bad_word]}), &["/words/1/0/delay", "/words/1/1/letter"]),
        (
            "nerode",
            json!({"model": good, "u": [bad_word[0]], "v": [bad_word[1]]}),
            &["/u/0/delay", "/v/0/letter"],
        ),
        ("export", json!({"model": good, "format": "png"}), &["/format"]),
        ("strict", json!({"model": good, "k": 1}), &["/k"]),
    ];
    for (route, request, pointers) in cases {
        assert_eq!(service.post(&format!("/v1/models/{route}"), &request).await.pointers(), pointers);
    }
}

#[tokio::test]
async fn runs_too_large_to_show_are_refused() {
    let service = Service::start(&[]).await;
    let name = "long ".repeat(2000);
    let model = json!({"alphabet": ["a"], "initial": name, "states": [{"name": name}],
                       "transitions": [{"from": name, "letter": "a", "to": name}]});
    let word = vec![json!({"delay": 1, "letter": "a"}); 4000];
    service.post("/v1/models/run", &json!({"model": model, "words": [word]})).await.problem(422, "too_large");
}

#[tokio::test]
async fn an_explosion_is_refused_while_the_only_request_thread_goes_on_serving() {
    let mut command = Process::command();
    command.env("TOKIO_WORKER_THREADS", "1");
    let service = Service::start_as(command, Arc::new(Database::fresh().await), &[]).await;
    let (api, request) = (support::Api::clone(&service), json!({"model": samples::explosive()}));
    let explosion = tokio::spawn(async move { api.post("/v1/models/compact", &request).await });
    let mut served = 0;
    while served < 10 && !explosion.is_finished() {
        service.get("/healthz").await.expect(200);
        served += 1;
    }
    assert!(!explosion.is_finished(), "only {served} requests were served meanwhile");
    let problem = explosion.await.unwrap().problem(422, "too_large");
    assert!(problem["detail"].as_str().unwrap().contains("to determinise"), "{problem}");
}

#[tokio::test]
async fn import_takes_a_template_and_export_a_width() {
    let service = Service::start(&[]).await;
    let text = samples::data("two-templates.xml");
    let problem =
        service.post("/v1/models/import", &json!({"text": text})).await.problem(422, "invalid_fields");
    assert_eq!(problem["errors"][0]["pointer"], "/template");
    assert!(problem["errors"][0]["detail"].as_str().unwrap().ends_with("Valve, User"));
    let reply =
        service.post("/v1/models/import", &json!({"text": text, "template": "Valve"})).await.expect(200);
    assert_eq!(read_model(&reply.body), read_model(samples::data("valve.xml").as_bytes()));

    let model: serde_json::Value = serde_json::from_slice(&reply.body).unwrap();
    let mut widths = Vec::new();
    for width in [None, Some(5000), Some(100)] {
        let request = json!({"model": model, "format": "svg", "width": width});
        let body = service.post("/v1/models/export", &request).await.expect(200).body;
        let svg = String::from_utf8_lossy(&body);
        widths
            .push(svg.split(" width=\"").nth(1).unwrap().split('"').next().unwrap().parse::<u32>().unwrap());
    }
    assert!(widths[0] == widths[1] && widths[2] < widths[0], "{widths:?}");
}
