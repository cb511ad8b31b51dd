//! Calls over real sockets, to mocks on loopback.

use std::collections::BTreeMap;
use std::io::Write;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use futures_util::stream;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::wire::MembershipRequest;
use super::*;
use crate::automata::general::Observe;
use crate::time::{Alphabet, Input, Reply};

const SECRET: &str = "whsec_c2VjcmV0LWZvci10aGUtdGVzdHM=";
const YES: &str = r#"{"answers": [true]}"#;
static NO_HEADERS: BTreeMap<String, String> = BTreeMap::new();

#[derive(Clone)]
struct Seen {
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
    at: Instant,
}

struct Mock {
    address: SocketAddr,
    url: String,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Mock {
    /// `reply` gets the call's number, from 0.
    async fn start<R: IntoResponse>(
        reply: impl Fn(usize, &Seen) -> R + Clone + Send + Sync + 'static,
    ) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = seen.clone();
        let handler = move |uri, headers, body| async move {
            let mut log = log.lock().unwrap();
            log.push(Seen { uri, headers, body, at: Instant::now() });
            reply(log.len() - 1, &log[log.len() - 1]).into_response()
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(handler)).into_future());
        Self { address, url: format!("http://{address}/"), seen }
    }

    fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }
}

fn target(url: &str) -> Target<'_> {
    Target { url, headers: &NO_HEADERS, secret: None, timeout: Duration::from_secs(120), retries: 1 }
}

fn local(target: Target<'_>) -> Endpoint {
    Endpoint::new(Client::new(AddressPolicy::new(true, vec![]), None).unwrap(), target).unwrap()
}

async fn ask(endpoint: &Endpoint) -> Result<Vec<Reply>, CallbackError> {
    ask_within(endpoint, ANY_SIZE).await
}

async fn ask_within(endpoint: &Endpoint, room: Room<'_>) -> Result<Vec<Reply>, CallbackError> {
    let alphabet = Alphabet::new(["a\"\n"]).unwrap();
    let word = ["0.5", "0.10"]
        .map(|delay| Input { delay: delay.parse().unwrap(), letter: alphabet.letters().next() });
    endpoint.run("s1", &alphabet, Observe::Verdicts, &[word.to_vec()], room).await?.read()
}

#[track_caller]
fn unreachable(outcome: Result<Vec<Reply>, CallbackError>, expected: &str) {
    assert!(
        matches!(&outcome, Err(CallbackError::Unreachable(detail) | CallbackError::TimedOut(detail)) if detail.contains(expected)),
        "{outcome:?}"
    );
}

#[track_caller]
fn invalid(outcome: Result<Vec<Reply>, CallbackError>, expected: &str) {
    assert!(
        matches!(&outcome, Err(CallbackError::Invalid(detail)) if detail.contains(expected)),
        "{outcome:?}"
    );
}

#[tokio::test]
async fn a_call_is_the_documented_request_with_the_users_headers() {
    let mock = Mock::start(|_, _| YES).await;
    let headers = BTreeMap::from([("X-Key".to_owned(), "k".to_owned())]);
    let url = format!("http://ann:pw@{}/ask?x=1", mock.address);
    assert_eq!(ask(&local(Target { headers: &headers, ..target(&url) })).await, Ok(vec![true.into()]));
    let call = &mock.seen()[0];
    let words = r#"[[{"delay":0.5,"letter":"a\"\n"},{"delay":0.10,"letter":"a\"\n"}]]"#;
    assert_eq!(call.body, format!(r#"{{"type":"membership","session_id":"s1","words":{words}}}"#));
    let typed: MembershipRequest = serde_json::from_slice(&call.body).unwrap();
    assert_eq!(serde_json::to_vec(&typed).unwrap(), call.body);
    assert_eq!(call.uri, "/ask?x=1");
    for (name, value) in
        [("x-key", "k"), ("authorization", "Basic YW5uOnB3"), ("content-type", "application/json")]
    {
        assert_eq!(call.headers[name], value);
    }
}

#[tokio::test]
async fn transient_failures_are_retried_under_one_signed_id() {
    let statuses = [408, 429, 503, 200, 200];
    let mock = Mock::start(move |call, _| (StatusCode::from_u16(statuses[call]).unwrap(), YES)).await;
    let retries = Arc::new(AtomicUsize::new(0));
    let counter = retries.clone();
    let endpoint = local(Target { retries: 3, secret: Some(SECRET), ..target(&mock.url) })
        .on_retry(move |_| _ = counter.fetch_add(1, Ordering::Relaxed));
    ask(&endpoint).await.unwrap();
    ask(&endpoint).await.unwrap();
    assert_eq!(retries.load(Ordering::Relaxed), 3);
    let seen = mock.seen();
    let same_id: Vec<_> =
        seen.iter().map(|call| call.headers["webhook-id"] == seen[0].headers["webhook-id"]).collect();
    assert_eq!(same_id, [true, true, true, true, false]);
    for call in seen {
        check_secret(SECRET).unwrap().verify(&call.body, &call.headers).unwrap();
    }
}

#[tokio::test]
async fn retries_run_out_with_the_last_cause() {
    let mock = Mock::start(|_, _| (StatusCode::BAD_GATEWAY, r#"{"detail": "the rig is off"}"#)).await;
    unreachable(
        ask(&local(target(&mock.url))).await,
        "2 times, the last time with: 502 Bad Gateway: the rig is off",
    );
    assert_eq!(mock.seen().len(), 2);
}

#[tokio::test]
async fn retry_after_is_waited_out() {
    let mock = Mock::start(|call, _| match call {
        0 => (StatusCode::TOO_MANY_REQUESTS, [("retry-after", "1")]).into_response(),
        _ => YES.into_response(),
    })
    .await;
    ask(&local(target(&mock.url))).await.unwrap();
    let seen = mock.seen();
    assert!(seen[1].at - seen[0].at >= Duration::from_secs(1));
}

#[tokio::test]
async fn a_final_status_or_a_malformed_reply_is_not_retried() {
    for (status, body, expected) in
        [(404, "no such rig", "404 Not Found: no such rig"), (200, "{}", "It was: {}")]
    {
        let mock = Mock::start(move |_, _| (StatusCode::from_u16(status).unwrap(), body)).await;
        invalid(ask(&local(target(&mock.url))).await, expected);
        assert_eq!(mock.seen().len(), 1);
    }
}

#[tokio::test]
async fn a_reply_that_breaks_off_is_asked_for_again() {
    let mock = Mock::start(|call, _| match call {
        0 => Body::from_stream(stream::iter([Ok("{\"answers\": ["), Err(std::io::Error::other("gone"))])),
        _ => Body::from(YES),
    })
    .await;
    assert_eq!(ask(&local(target(&mock.url))).await, Ok(vec![true.into()]));
}

fn gzipped(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).and_then(|()| encoder.finish()).unwrap()
}

#[tokio::test]
async fn a_compressed_reply_is_read_up_to_the_cap() {
    let sending = async |status: u16, encoding: &'static str, body: Vec<u8>| {
        let status = StatusCode::from_u16(status).unwrap();
        let mock = Mock::start(move |_, _| (status, [("content-encoding", encoding)], body.clone())).await;
        let outcome = ask(&local(target(&mock.url))).await;
        assert_eq!(mock.seen()[0].headers["accept-encoding"], "identity");
        outcome
    };
    assert_eq!(sending(200, "gzip", gzipped(YES.as_bytes())).await, Ok(vec![true.into()]));
    invalid(sending(400, "gzip", gzipped(b"no such rig")).await, "no such rig");
    invalid(sending(200, "gzip", gzipped(&vec![b' '; 5 << 20])).await, "bytes, the limit");
    invalid(sending(200, "gzip", YES.into()).await, "not compressed as its Content-Encoding says");
    invalid(sending(200, "br", YES.into()).await, "neither gzip nor deflate");
}

#[tokio::test]
async fn a_reply_without_room_is_given_up_unless_it_has_come_whole() {
    let padded = format!("{YES}{}", " ".repeat(3 << 20)).into_bytes();
    for (encoding, body, expected) in [
        ("identity", YES.into(), Ok(vec![true.into()])),
        ("gzip", gzipped(YES.as_bytes()), Ok(vec![true.into()])),
        ("gzip", gzipped(&padded), Err(CallbackError::NoRoom)),
        ("identity", padded, Err(CallbackError::NoRoom)),
    ] {
        let mock = Mock::start(move |_, _| ([("content-encoding", encoding)], body.clone())).await;
        assert_eq!(ask_within(&local(target(&mock.url)), &|_| false).await, expected);
        assert_eq!(mock.seen().len(), 1);
    }
}

#[tokio::test]
async fn a_reply_without_a_length_that_is_cut_off_is_asked_for_again() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    let compressed = [b"Content-Encoding: gzip\r\n\r\n", &gzipped(YES.as_bytes())[..20]].concat();
    let endings =
        [b"\r\n".to_vec(), b"\r\n{\"note\": \"\xc5".to_vec(), compressed, format!("\r\n{YES}").into()];
    tokio::spawn(async move {
        for ending in endings {
            let (mut socket, _) = listener.accept().await.unwrap();
            socket.read_u8().await.unwrap();
            socket.write_all(&[b"HTTP/1.0 200 OK\r\n", &ending[..]].concat()).await.unwrap();
            socket.shutdown().await.unwrap();
            let _ = socket.read_to_end(&mut Vec::new()).await;
        }
    });
    assert_eq!(ask(&local(Target { retries: 3, ..target(&url) })).await, Ok(vec![true.into()]));
}

#[tokio::test]
async fn the_timeout_covers_the_replys_body() {
    let mock = Mock::start(|_, _| Body::from_stream(stream::pending::<std::io::Result<Bytes>>())).await;
    let endpoint = local(Target { timeout: Duration::from_millis(100), ..target(&mock.url) });
    unreachable(ask(&endpoint).await, "within the timeout of 0.1 s");
}

#[tokio::test]
async fn a_closed_port_is_unreachable() {
    // Bound, so that nothing else takes the port, but not listening.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}/", socket.local_addr().unwrap());
    unreachable(ask(&local(target(&url))).await, "could not connect");
}

#[tokio::test]
async fn an_endless_reply_is_cut_off_but_does_not_hold_up_a_notification() {
    let chunk = Bytes::from(vec![b' '; 1 << 16]);
    let mock = Mock::start(move |_, _| {
        Body::from_stream(stream::repeat_with({
            let chunk = chunk.clone();
            move || std::io::Result::Ok(chunk.clone())
        }))
    })
    .await;
    let endpoint = local(target(&mock.url));
    invalid(ask(&endpoint).await, "bytes, the limit");
    assert_eq!(endpoint.notify("msg_1", b"{}".to_vec()).await, Ok(()));
    assert_eq!(mock.seen()[1].headers["webhook-id"], "msg_1");
}

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let elsewhere = Mock::start(|_, _| YES).await;
    let location = elsewhere.url.clone();
    let mock =
        Mock::start(move |_, _| (StatusCode::TEMPORARY_REDIRECT, [("location", location.clone())])).await;
    invalid(ask(&local(target(&mock.url))).await, "redirects are not followed");
    assert!(elsewhere.seen().is_empty());
}

#[tokio::test]
async fn the_policy_holds_for_literals_and_for_resolved_names() {
    let mock = Mock::start(|_, _| YES).await;
    let by_name = format!("http://localhost:{}/", mock.address.port());
    let under = |entries: &[String], url: &str| {
        let policy = AddressPolicy::new(false, entries.iter().map(|entry| entry.parse().unwrap()).collect());
        Endpoint::new(Client::new(policy, None).unwrap(), target(url)).unwrap()
    };
    unreachable(ask(&under(&[], &mock.url)).await, "it is a loopback address");
    unreachable(ask(&under(&[], &by_name)).await, "it resolves to a loopback address");
    unreachable(ask(&under(&["localhost:1".to_owned()], &by_name)).await, "--allow-callback");
    assert!(mock.seen().is_empty());
    ask(&under(&[mock.address.to_string()], &mock.url)).await.unwrap();
    ask(&under(&["127.0.0.1".to_owned()], &by_name)).await.unwrap();
}

#[tokio::test]
async fn a_configured_proxy_carries_the_call_but_not_past_the_policy() {
    let (proxy, mock) = (Mock::start(|_, _| YES).await, Mock::start(|_, _| YES).await);
    let through = |private: bool, url: &str| {
        let client = Client::new(AddressPolicy::new(private, vec![]), Some(&proxy.url)).unwrap();
        Endpoint::new(client, target(url)).unwrap()
    };
    unreachable(ask(&through(false, &mock.url)).await, "loopback");
    unreachable(
        ask(&through(false, &format!("http://localhost:{}/", mock.address.port()))).await,
        "loopback",
    );
    ask(&through(true, &mock.url)).await.unwrap();
    assert_eq!(proxy.seen().iter().map(|call| call.uri.to_string()).collect::<Vec<_>>(), [mock.url.as_str()]);
    assert!(mock.seen().is_empty());
}

#[tokio::test]
async fn no_error_repeats_a_credential_even_when_the_reply_does() {
    let echo = |status: u16| {
        move |_, call: &Seen| -> Response {
            let header = |name: &str| call.headers[name].to_str().unwrap();
            let token = header("x-key").trim_start_matches("Bearer ");
            let text = format!("{} {} {token} {SECRET} pass/word", call.uri, header("authorization"));
            (StatusCode::from_u16(status).unwrap(), format!(r#"{{"answers": ["{text}"]}}"#)).into_response()
        }
    };
    let headers = BTreeMap::from([("X-Key".to_owned(), "Bearer header-token".to_owned())]);
    for status in [200, 401, 500] {
        let mock = Mock::start(echo(status)).await;
        let url = format!("http://annie:pass%2Fword@{}/?key=query-token", mock.address);
        let endpoint = local(Target { headers: &headers, secret: Some(SECRET), retries: 0, ..target(&url) });
        let detail = ask(&endpoint).await.unwrap_err().to_string();
        assert!(detail.contains("Basic ***"), "{detail}");
        for secret in ["annie", "pass", "YW5u", "header-token", "query-token", "c2VjcmV0"] {
            assert!(!detail.contains(secret), "{detail}");
        }
    }
}
