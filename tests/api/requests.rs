//! Requests that are wrong, or oddly written.

use reqwest::Method;
use serde_json::json;

use crate::support::{Mock, Reply, Service};
use crate::{detail, door};

async fn idle() -> (Service, Mock) {
    (Service::start(&["--max-running", "0"]).await, Mock::start(&door()).await)
}

#[tokio::test]
async fn each_bad_field_is_named_by_its_pointer() {
    let (service, mock) = idle().await;
    let event = json!({"delay": 1, "letter": "open"});
    let cases = [
        (json!({"algorithm": "kv"}), vec!["/algorithm"]),
        (json!({"k": -1}), vec!["/k"]),
        (json!({"k": 4000000000u32}), vec!["/k"]),
        (json!({"limts": {}}), vec!["/limts"]),
        (json!({"limits": [5, 5, 5]}), vec!["/limits"]),
        (json!({"membership": {"batchsize": 1}}), vec!["/membership/batchsize"]),
        (json!({"membership": {"url": "localhost:9000"}}), vec!["/membership/url"]),
        (json!({"name": "a\u{0}b"}), vec!["/name"]),
        (json!({"alphabet": []}), vec!["/alphabet"]),
        (json!({"alphabet": (0..1025).map(|n| n.to_string()).collect::<Vec<_>>()}), vec!["/alphabet"]),
        (
            json!({"alphabet": ["a", "", "a"], "limits": {"rounds": 0}}),
            vec!["/alphabet/1", "/alphabet/2", "/limits/rounds"],
        ),
        (
            json!({"membership": {"batch_size": 0, "timeout_seconds": -1}, "testing": {"words": 0}}),
            vec!["/membership/batch_size", "/membership/timeout_seconds", "/testing/words"],
        ),
        (
            json!({"examples": [[event], [{"delay": "1e999999", "letter": "kick"}]]}),
            vec!["/examples/1/0/delay", "/examples/1/0/letter"],
        ),
        (json!({"examples": [vec![event.clone(); 10_001]]}), vec!["/examples/0"]),
        (json!({"headers": {"X-Rig": "a\r\nHost: b"}, "secret": "whsec_!"}), vec!["/headers", "/secret"]),
    ];
    for (changes, pointers) in cases {
        assert_eq!(service.post("/v1/sessions", &mock.settings(changes)).await.pointers(), pointers);
    }
    let missing =
        service.post("/v1/sessions", &json!({"alphabet": ["a"]})).await.problem(422, "invalid_fields");
    assert!(detail(&missing).contains("membership"));
    assert_eq!(missing["errors"][0]["detail"], "missing field `membership`");
    assert_eq!(service.database.count("sessions").await, 0);
}

#[tokio::test]
async fn bad_urls_hide_no_other_mistake_and_are_not_repeated() {
    let (service, mock) = idle().await;
    let path = service.create(&mock.settings(json!({}))).await;
    service.cancel(&path).await;
    let changes = json!({
        "membership": {"url": "ftp://ann:s3cret@127.0.0.1/", "votes": 0},
        "equivalence": {"url": "/s3cret"},
        "notify_url": format!("http://127.0.0.1/{}", "s3cret".repeat(400)),
        "secret": "whsec_s3cret!",
    });
    let requests =
        [("/v1/sessions".to_owned(), mock.settings(changes.clone())), (format!("{path}/resume"), changes)];
    for (route, request) in requests {
        let reply = service.post(&route, &request).await;
        assert!(!reply.json().to_string().contains("s3cret"));
        assert_eq!(
            reply.pointers(),
            ["/notify_url", "/membership/votes", "/membership/url", "/equivalence/url", "/secret"]
        );
    }
}

#[tokio::test]
async fn a_refused_resume_changes_nothing() {
    let (service, mock) = idle().await;
    let path = service.create(&mock.settings(json!({}))).await;
    let before = service.cancel(&path).await.json();
    for (changes, pointer) in [
        (json!({"alphabet": ["a"]}), "/alphabet"),
        (json!({"k": 9, "membership": {"votes": 0}}), "/membership/votes"),
    ] {
        assert_eq!(service.post(&format!("{path}/resume"), &changes).await.pointers(), [pointer]);
    }
    assert_eq!(service.session(&path).await, before);
}

#[tokio::test]
async fn bodies_that_cannot_be_read_are_refused() {
    let (service, mock) = idle().await;
    let nested = format!("{{\"examples\": {}", "[".repeat(100_000));
    for body in
        [&b"{\"alphabet\": ["[..], b"{} {}", b"{\"name\": \"\xff\"}", b"alphabet=a", nested.as_bytes()]
    {
        service.post_bytes("/v1/sessions", body).await.problem(400, "malformed");
    }
    service.post_bytes("/v1/sessions", "[]").await.problem(422, "invalid_fields");
    let settings = mock.settings(json!({})).to_string();
    let as_text =
        service.request(Method::POST, "/v1/sessions").header("content-type", "text/plain").body(settings);
    Reply::to(as_text).await.problem(415, "unsupported_media_type");

    let padded = format!("{{{}}}", " ".repeat(1 << 20));
    service.post_bytes("/v1/sessions", padded.clone()).await.problem(413, "body_too_large");
    let unsized_body =
        reqwest::Body::wrap_stream(futures_util::stream::iter([Ok::<_, std::io::Error>(padded)]));
    Reply::to(service.request(Method::POST, "/v1/sessions").body(unsized_body))
        .await
        .problem(413, "body_too_large");
}

#[tokio::test]
async fn bodies_are_read_as_people_save_them() {
    let (service, mock) = idle().await;
    let letters = json!(["\u{0}", "'; DROP TABLE sessions; --", "<img src=x>", "żółć?"]);
    let text = format!("\u{feff}{:#}", mock.settings(json!({"alphabet": letters, "seed": u64::MAX})))
        .replace('\n', "\r\n");
    for body in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let created = service.post_bytes("/v1/sessions", body).await.expect(201);
        let session = service.session(created.header("location")).await;
        assert_eq!((&session["alphabet"], &session["seed"]), (&letters, &json!(u64::MAX)));
    }
}

#[tokio::test]
async fn bad_paths_methods_and_queries_get_problem_documents() {
    let (service, mock) = idle().await;
    let path = service.create(&mock.settings(json!({}))).await;
    for missing in ["/v2/sessions", "/v1/sessions/seven", "/v1/sessions/%ff/model"] {
        service.get(missing).await.problem(404, "not_found");
    }
    let put = service.send(Method::PUT, &path).await;
    assert!(put.header("allow").contains("DELETE"));
    put.problem(405, "method_not_allowed");
    for query in ["limit=0", "limit=201", "limit=x", "status=done", "cursor=7", "search=%00", "staus=failed"]
    {
        service.get(&format!("/v1/sessions?{query}")).await.problem(400, "malformed");
    }
    for wait in ["-1", "NaN", "inf", "3601", "soon"] {
        assert!(
            detail(&service.get(&format!("{path}?wait={wait}")).await.problem(400, "malformed"))
                .contains("wait")
        );
    }
}

#[tokio::test]
async fn a_client_that_sends_all_before_it_reads_still_sees_the_refusal() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    let service = Service::start(&["--max-body-mib", "1", "--api-keys", "ci:key"]).await;
    let body = vec![b' '; 16 << 20];
    for (key, status) in [("key", "413"), ("wrong", "401")] {
        let address = service.process.url.trim_start_matches("http://");
        let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let head = format!(
            "POST /v1/models/compact HTTP/1.1\r\nHost: {address}\r\nAuthorization: Bearer {key}\r\n\
             Connection: close\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        socket.write_all(&[head.as_bytes(), &body].concat()).await.unwrap();
        let mut reply = String::new();
        socket.read_to_string(&mut reply).await.unwrap();
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{reply}");
    }
}
