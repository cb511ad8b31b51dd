//! What is recorded of each request: an id, a line in the log, and metrics.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{CACHE_CONTROL, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, Method};
use axum::middleware::Next;
use axum::response::Response;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::metrics::info::Info;
use prometheus_client::registry::{Registry, Unit};
use tracing::Instrument;
use tracing::field::Empty;
use uuid::Uuid;

use super::headers::REQUEST_ID;
use crate::runner;

type Labels<const N: usize> = [(&'static str, String); N];

pub struct Metrics {
    pub registry: Registry,
    pub runner: runner::Metrics,
    pub queued: Gauge,
    pub database_up: Gauge,
    requests: Family<Labels<3>, Counter>,
    durations: Family<Labels<1>, Histogram>,
}

impl Metrics {
    pub fn new() -> Self {
        let mut registry = Registry::with_prefix("ticklearn");
        let (queued, database_up, requests) = (Gauge::default(), Gauge::default(), Family::default());
        let durations: Family<_, _> =
            Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.001, 4.0, 9)));
        registry.register(
            "build",
            "The running version",
            Info::new([("version", env!("CARGO_PKG_VERSION"))]),
        );
        registry.register("sessions_queued", "Sessions waiting for any server", queued.clone());
        registry.register("database_up", "Whether the database can be read and written", database_up.clone());
        registry.register("http_requests", "Requests answered", requests.clone());
        registry.register_with_unit(
            "http_request_duration",
            "Time until a reply begins",
            Unit::Seconds,
            durations.clone(),
        );
        Self {
            runner: runner::Metrics::register(&mut registry),
            registry,
            queued,
            database_up,
            requests,
            durations,
        }
    }
}

pub async fn request(State(metrics): State<Arc<Metrics>>, request: Request, next: Next) -> Response {
    let began = Instant::now();
    let id = request_id(&request);
    // Neither a label nor a log line takes what a client can make up, such as the path.
    let route = request.extensions().get::<MatchedPath>().map_or("none", MatchedPath::as_str).to_owned();
    let known =
        [Method::GET, Method::HEAD, Method::POST, Method::DELETE, Method::OPTIONS].contains(request.method());
    let method = if known { request.method().as_str() } else { "other" }.to_owned();
    let span =
        tracing::info_span!("request", request_id = id, method, route, key = Empty, session_id = Empty);

    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, took) = (response.status(), began.elapsed());
    let ms = took.as_micros() as f64 / 1000.0;
    if method == "GET" && !(status.is_client_error() || status.is_server_error()) {
        tracing::debug!(parent: &span, status = status.as_u16(), ms, "answered");
    } else {
        tracing::info!(parent: &span, status = status.as_u16(), ms, "answered");
    }
    metrics.durations.get_or_create(&[("route", route.clone())]).observe(took.as_secs_f64());
    let labels = [("method", method), ("route", route), ("status", status.as_str().to_owned())];
    metrics.requests.get_or_create(&labels).inc();

    let headers = response.headers_mut();
    headers.extend(HeaderValue::try_from(id).ok().map(|id| (REQUEST_ID, id)));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}

/// The id that a proxy or client gave, if it is safe to log; else a new one.
fn request_id(request: &Request) -> String {
    let plain = |id: &&str| {
        (1..=128).contains(&id.len()) && id.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(&b))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(plain);
    given.map_or_else(|| Uuid::new_v4().to_string(), str::to_owned)
}
