//! What a session found: its model, acceptor, rounds and queries.

use std::io::Read;

use serde_json::{Value, json};
use ticklearn::automata::Language;
use ticklearn::formats::json::WireWord;
use ticklearn::formats::read_model;

use crate::support::{Action, Mock, Process, Service, canonical, example, example_path};
use crate::{detail, door, in_small_batches};

fn language(document: &[u8]) -> Language {
    Language::of(&read_model(document).unwrap()).unwrap()
}

#[tokio::test]
async fn both_learners_find_the_least_k_and_give_the_same_documents() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let target = Language::of(&door()).unwrap();
    let mut models = Vec::new();
    for algorithm in ["lstar", "symbolic"] {
        let path = service.create(&mock.settings(json!({"algorithm": algorithm}))).await;
        let result = &service.converged(&path).await["result"];
        assert_eq!((&result["k"], &result["evidence"]), (&json!(2), &json!("confirmed")));
        assert_eq!((&result["fingerprint"], &result["locations"]), (&json!(target.fingerprint()), &json!(2)));
        assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));
        models.push(service.get(&format!("{path}/model")).await.expect(200).body);
    }
    assert_eq!(models[0], models[1]);
    assert_eq!(language(&models[0]), target);
}

#[tokio::test]
async fn a_tested_result_says_what_was_covered() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let settings = mock.settings(json!({"equivalence": null, "testing": {"words": 500, "horizon": 6}}));
    let path = service.create(&settings).await;
    let session = service.converged(&path).await;
    assert_eq!(service.acceptor(&path).await, canonical(&door(), 2));
    assert_eq!(
        (&session["result"]["evidence"], &session["result"]["warnings"]),
        (&json!("tested"), &json!([]))
    );
    assert!(session["result"]["coverage"]["words"].as_u64().unwrap() > 0);
    assert_eq!(session["progress"]["queries"], mock.distinct_words().len());
    assert_eq!(session["progress"]["runs"], mock.distinct_words().len() + mock.repeated_words().len());
    assert_eq!(mock.count("equivalence"), 0);

    mock.system(|_| false);
    let empty = service.converged(&service.create(&settings).await).await;
    assert!(empty["result"]["warnings"][0].as_str().unwrap().contains("examples"));
}

#[tokio::test]
async fn an_example_is_asked_as_it_was_spelled_and_shown_as_a_fraction() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let example = json!([{"delay": 0.1, "letter": "open"}, {"delay": "1.9", "letter": "shut"}]);
    let path = service.create(&mock.settings(json!({"examples": [example]}))).await;
    let shown = json!([{"delay": "1/10", "letter": "open"}, {"delay": "19/10", "letter": "shut"}]);
    assert_eq!(service.converged(&path).await["examples"], json!([shown]));
    assert!(mock.distinct_words().contains(&example.to_string()));
    assert!(service.queries(&path).await.contains(&json!({"word": shown, "answer": true})));
}

#[tokio::test]
async fn rounds_are_paged_and_each_counterexample_refutes_its_hypothesis() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let path = service.create(&in_small_batches(&mock)).await;
    let total = service.converged(&path).await["progress"]["rounds"].as_u64().unwrap();
    assert!(total > 1 && total as usize == mock.count("equivalence"));
    let mut cursor = json!("");
    for number in 1..=total {
        let page =
            service.get(&format!("{path}/rounds?limit=1&cursor={}", cursor.as_str().unwrap())).await.json();
        cursor = page["next_cursor"].clone();
        let mut round = service.get(&format!("{path}/rounds/{number}")).await.expect(200).json();
        let hypothesis = round.as_object_mut().unwrap().remove("hypothesis").unwrap();
        assert_eq!((&page["items"], &round["round"]), (&json!([round]), &json!(number)));
        assert_eq!(round["locations"], hypothesis["states"].as_array().unwrap().len());
        let hypothesis = read_model(hypothesis.to_string().as_bytes()).unwrap();
        let counterexample: Option<WireWord> =
            serde_json::from_str(&round["counterexample"].to_string()).unwrap();
        let word = counterexample.map(|word| word.to_word(door().alphabet()).unwrap());
        assert_eq!(
            word.map(|word| hypothesis.accepts(&word).unwrap() != door().accepts(&word).unwrap()),
            (number < total).then_some(true)
        );
    }
    assert_eq!(cursor, Value::Null);
    for missing in ["0", "first", &(total + 1).to_string(), "18446744073709551615"] {
        service.get(&format!("{path}/rounds/{missing}")).await.problem(404, "not_found");
    }
}

#[tokio::test]
async fn a_hypothesis_can_be_drawn_while_it_is_checked() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    mock.script(|kind, _| if kind == "equivalence" { Action::Hold } else { Action::Answer });
    let path = service.create(&in_small_batches(&mock)).await;
    mock.await_calls("equivalence", 1).await;
    for result in ["model", "acceptor"] {
        let problem = service.get(&format!("{path}/{result}")).await.problem(409, "not_converged");
        assert!(detail(&problem).ends_with("/rounds/1"));
    }
    let picture = service.get(&format!("{path}/rounds/1?format=svg")).await.expect(200);
    assert_eq!(picture.header("content-type"), "image/svg+xml");
    assert!(picture.text().contains("<svg") && picture.header("content-security-policy").contains("sandbox"));
    assert_eq!(service.get(&format!("{path}/rounds/1")).await.json()["queries"], mock.distinct_words().len());
}

#[tokio::test]
async fn documents_come_in_every_format_compressed_and_cached_without_a_query() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let path = service.create(&in_small_batches(&mock)).await;
    service.converged(&path).await;
    let calls = mock.count("membership");
    let documents = [
        ("acceptor", "application/json", "\"region\""),
        ("model?format=json", "application/json", "\"transitions\""),
        ("model?format=dot", "text/vnd.graphviz", "digraph"),
        ("model?format=svg", "image/svg+xml", "<svg"),
        ("model?format=uppaal", "application/xml", "<nta>"),
        ("model?format=tchecker", "text/plain", "system:"),
        ("rounds/1?format=dot", "text/vnd.graphviz", "digraph"),
    ];
    let mut tags = Vec::new();
    for (document, media_type, mark) in documents {
        let url = format!("{path}/{document}");
        let plain = service.with("if-none-match", &tags.join(", ")).get(&url).await.expect(200);
        assert!(
            plain.header("content-type").starts_with(media_type) && plain.text().contains(mark),
            "{document}"
        );
        tags.push(plain.header("etag").to_owned());
        let cached = service.with("if-none-match", &tags.join(", ")).get(&url).await.expect(304);
        assert_eq!((cached.body.len(), cached.header("etag")), (0, plain.header("etag")));

        let packed = service.with("accept-encoding", "br, gzip;q=0.5").get(&url).await.expect(200);
        let mut unpacked = Vec::new();
        flate2::read::GzDecoder::new(&packed.body[..]).read_to_end(&mut unpacked).unwrap();
        assert_eq!((packed.header("content-encoding"), unpacked), ("gzip", plain.body.clone()));
        assert_eq!(service.with("accept-encoding", "gzip;q=0").get(&url).await.body, plain.body);
    }
    assert!(
        detail(&service.get(&format!("{path}/model?format=png")).await.problem(400, "malformed"))
            .contains("svg")
    );
    assert_eq!(mock.count("membership"), calls);
}

#[tokio::test]
async fn an_acceptor_past_the_limit_is_refused_with_a_pointer_to_the_model() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let path = service.create(&mock.settings(json!({"k": 3000}))).await;
    assert_eq!(service.converged(&path).await["result"]["k"], 3000);
    let problem = service.get(&format!("{path}/acceptor")).await.problem(422, "too_large");
    assert!(detail(&problem).contains(&format!("{path}/model")));
    assert_eq!(language(&service.get(&format!("{path}/model")).await.body), Language::of(&door()).unwrap());
}

#[tokio::test]
async fn the_built_in_adapter_verifies_signatures_and_its_verdicts_are_stored() {
    const SECRET: &str = "whsec_c2lnbmVkLWNhbGxzLW9ubHk=";
    let (model, file) = (example("paper-three-steps"), example_path("paper-three-steps"));
    let flags = ["adapter", "--listen", "127.0.0.1:0", "--per-event", "--secret", SECRET, "--model", &file];
    let (service, adapter) =
        (Service::start(&[]).await, Process::start(Process::command().args(flags)).await);
    let callback = json!({"url": adapter.url});
    let path = service
        .create(&json!({"alphabet": ["a", "b", "c"], "membership": callback, "equivalence": callback}))
        .await;
    service.failed(&path, "callback_invalid").await;
    service.resume(&path, json!({"secret": SECRET})).await;
    service.converged(&path).await;
    assert_eq!(service.acceptor(&path).await, canonical(&model, 1));
    for query in service.queries(&path).await {
        let word = serde_json::from_str::<WireWord>(&query["word"].to_string())
            .unwrap()
            .to_word(model.alphabet())
            .unwrap();
        assert_eq!(query["answer"], model.accepts(&word).unwrap());
        assert_eq!(query["verdicts"], json!((!word.is_empty()).then(|| model.verdicts(&word).unwrap())));
    }
}
