//! What proxies, caches and careless clients rely on.

use serde_json::json;

use crate::support::{Mock, Service, eventually};
use crate::{door, in_small_batches};

const IGNORED: &str = "ticklearn-ignored-parameters";

#[tokio::test]
async fn a_route_that_ignores_a_query_parameter_says_so() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let created = service.post("/v1/sessions?wait=s3cret&a%0Ab", &mock.settings(json!({}))).await.expect(201);
    assert_eq!(created.header(IGNORED), "wait, a%0Ab");
    let path = created.header("location");
    service.converged(path).await;
    for route in ["acceptor", "events", "queries"] {
        assert_eq!(service.get(&format!("{path}/{route}?k=50")).await.expect(200).header(IGNORED), "k");
    }
    for read in ["/acceptor", "/acceptor?", "/model?format=dot", "?wait=1"] {
        assert!(
            !service.get(&format!("{path}{read}")).await.expect(200).headers.contains_key(IGNORED),
            "{read}"
        );
    }
    service.get(&format!("{path}/model?k=50")).await.problem(400, "malformed");
    eventually("it is logged", async || service.process.log().contains("parameters=\"wait, a%0Ab\"")).await;
    assert!(!service.process.log().contains("s3cret"));
}

#[tokio::test]
async fn a_304_varies_as_its_document_does() {
    let (service, mock) = (Service::start(&[]).await, Mock::start(&door()).await);
    let path = service.create(&mock.settings(json!({}))).await;
    service.converged(&path).await;
    let documents = ["model", "acceptor", "rounds/1?format=dot"].map(|route| format!("{path}/{route}"));
    for document in documents.iter().map(String::as_str).chain(["/"]) {
        let whole = service.get(document).await.expect(200);
        let known = service.with("if-none-match", whole.header("etag")).get(document).await.expect(304);
        assert_eq!([whole.header("vary"), known.header("vary")], ["accept-encoding"; 2], "{document}");
    }
}

#[tokio::test]
async fn a_request_that_accepts_no_encoding_of_ours_gets_a_plain_reply() {
    let (service, mock) = (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await);
    for (accepted, used) in [
        ("br, identity;q=0", None),
        ("*;q=0", None),
        ("gzip;q=0.5, identity", None),
        ("br, *;q=0.1", Some("gzip")),
    ] {
        let reply =
            service.with("accept-encoding", accepted).post("/v1/sessions", &in_small_batches(&mock)).await;
        let encoding = reply.expect(201).headers.remove("content-encoding");
        assert_eq!(encoding.as_ref().map(|name| name.to_str().unwrap()), used, "{accepted}");
    }
}

#[tokio::test]
async fn a_list_past_its_limit_is_refused_before_the_rest_is_parsed() {
    let service = Service::start(&[]).await;
    let headers: serde_json::Map<_, _> = (0..33).map(|n| (format!("x-{n}"), json!(""))).collect();
    for (field, list) in [
        ("alphabet", json!(vec![""; 1025])),
        ("examples", json!(vec![[0; 0]; 1001])),
        ("headers", json!(headers)),
    ] {
        // The mistake after the list would be the one reported, were the list read to its end.
        let body = format!(r#"{{"{field}": {list}, "seed": "late"}}"#);
        assert_eq!(service.post_bytes("/v1/sessions", body).await.pointers(), [format!("/{field}")]);
    }
}
