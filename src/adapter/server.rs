//! The adapter's HTTP server.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::serve::ListenerExt;
use axum::{Json, Router};
use serde::{Deserialize, Serialize};
use standardwebhooks::{HEADER_WEBHOOK_TIMESTAMP, Webhook};
use tokio_util::sync::CancellationToken;

use super::system::{System, check_observe, compute};
use super::unanswered::Unanswered;
use crate::automata::general::Observe;
use crate::callback::wire::{CallbackType, EquivalenceReply};
use crate::formats::decode_text;
use crate::formats::json::{self, WireInputWord, WireModel, WireReply};

const REQUEST_BYTES: usize = 128 << 20;

/// How an adapter treats its callers.
#[derive(Default)]
pub struct Options {
    /// Only calls with this signature are answered.
    pub verifier: Option<Webhook>,
    /// Added to every call.
    pub latency: Duration,
    /// Refuses calls for verdicts. Otherwise a program's answer is read as each call asks.
    pub outputs_only: bool,
}

/// A running adapter. Dropping it stops it too.
pub struct Adapter {
    address: SocketAddr,
    shared: Arc<Shared>,
}

struct Shared {
    system: System,
    options: Options,
    stopping: CancellationToken,
}

/// Any request. Not an enum, since serde cannot read exact delays inside a tagged one.
#[derive(Deserialize)]
#[serde(expecting = "a membership, outputs or equivalence request")]
struct Request {
    r#type: CallbackType,
    words: Option<Vec<WireInputWord>>,
    hypothesis: Option<WireModel>,
}

/// The reply to a `membership` or an `outputs` call.
#[derive(Serialize)]
struct Answered {
    answers: Vec<WireReply>,
}

impl Adapter {
    /// Answers all callbacks at every path.
    pub fn start(listen: SocketAddr, system: System, options: Options) -> io::Result<Self> {
        let listener = crate::api::listen(listen)?;
        let address = listener.local_addr()?;
        let shared = Arc::new(Shared { system, options, stopping: CancellationToken::new() });
        let routes = Router::new()
            .route("/healthz", get("ok\n"))
            .fallback(post(call).get("This is a ticklearn adapter. Give its URL to a session.\n"))
            .layer(DefaultBodyLimit::max(REQUEST_BYTES))
            .with_state(shared.clone());
        let server = axum::serve(listener.tap_io(|stream| drop(stream.set_nodelay(true))), routes);
        tokio::spawn(server.with_graceful_shutdown(shared.stopping.clone().cancelled_owned()).into_future());
        Ok(Self { address, shared })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Gives up the calls in flight, and ends the system's processes.
    pub async fn shutdown(self) {
        self.shared.stopping.cancel();
        self.shared.system.close().await;
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        self.shared.stopping.cancel();
    }
}

async fn call(
    State(shared): State<Arc<Shared>>,
    headers: HeaderMap,
    body: Result<Bytes, BytesRejection>,
) -> Response {
    let body = match body {
        Ok(body) => body,
        Err(rejection) => return problem(rejection.status(), &rejection.body_text()),
    };
    // Browsers mark every POST in this way, and a web page must not be able to run the user's program.
    if headers.contains_key(header::ORIGIN) {
        return problem(StatusCode::FORBIDDEN, "an adapter takes no calls from web pages");
    }
    if let Some(Err(why)) = shared.options.verifier.as_ref().map(|verifier| verify(verifier, &headers, &body))
    {
        return problem(
            StatusCode::UNAUTHORIZED,
            &format!("the call is not signed with this adapter's secret: {why}"),
        );
    }
    match shared.stopping.run_until_cancelled(answer(&shared, body)).await {
        Some(Ok(reply)) => reply,
        Some(Err(Unanswered::Query(detail))) => problem(StatusCode::UNPROCESSABLE_ENTITY, &detail),
        Some(Err(Unanswered::TooLarge(detail))) => problem(StatusCode::PAYLOAD_TOO_LARGE, &detail),
        // Not a 5xx: the pool has already tried again, so the service should not.
        Some(Err(Unanswered::System(detail))) => problem(StatusCode::FAILED_DEPENDENCY, &detail),
        None => problem(StatusCode::SERVICE_UNAVAILABLE, "the adapter is stopping"),
    }
}

fn verify(verifier: &Webhook, headers: &HeaderMap, body: &[u8]) -> Result<(), String> {
    // The verifier subtracts the timestamp from the time, which a negative one can overflow.
    if headers.get(HEADER_WEBHOOK_TIMESTAMP).is_some_and(|value| value.as_bytes().starts_with(b"-")) {
        return Err("the timestamp is negative".to_owned());
    }
    verifier.verify(body, headers).map_err(|error| error.to_string())
}

async fn answer(shared: &Shared, body: Bytes) -> Result<Response, Unanswered> {
    if !shared.options.latency.is_zero() {
        tokio::time::sleep(shared.options.latency).await;
    }
    let request = compute(move || read_request(&body).map_err(Unanswered::Query)).await?;
    let missing = |field: &str| Unanswered::Query(format!("missing field `{field}`"));
    let observe = match request.r#type {
        CallbackType::Membership => Observe::Verdicts,
        CallbackType::Outputs => Observe::Outputs,
        CallbackType::Equivalence => {
            let hypothesis = request.hypothesis.ok_or_else(|| missing("hypothesis"))?;
            let counterexample = shared.system.counterexample(hypothesis).await?;
            return Ok(Json(EquivalenceReply { equivalent: counterexample.is_none(), counterexample })
                .into_response());
        }
    };
    if shared.options.outputs_only {
        check_observe(Observe::Outputs, observe)?;
    }
    let answers = shared.system.answer(request.words.ok_or_else(|| missing("words"))?, observe).await?;
    Ok(Json(Answered { answers }).into_response())
}

fn read_request(body: &[u8]) -> Result<Request, String> {
    let text = decode_text(body).map_err(|error| error.to_string())?;
    // Keeping track of the place is slow, so it is done only to explain a failure.
    serde_json::from_str(&text).or_else(|_| json::parse(&text)).map_err(|mistake| json::describe(&mistake))
}

fn problem(status: StatusCode, detail: &str) -> Response {
    let document =
        serde_json::json!({"title": status.canonical_reason(), "status": status.as_u16(), "detail": detail});
    (status, [(header::CONTENT_TYPE, "application/problem+json")], document.to_string()).into_response()
}
