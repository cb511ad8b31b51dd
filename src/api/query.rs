//! A URL's query. A route that reads it refuses unknown parameters. The other routes have always
//! ignored it, and clients may rely on that, so they say what they ignored.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::{FromRequestParts, Request};
use axum::http::HeaderValue;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::Response;
use serde::de::DeserializeOwned;

use super::Problem;
use super::headers::IGNORED_PARAMETERS;

const MOST_NAMES: usize = 20;

/// Set once the route has read the query.
#[derive(Clone, Default)]
struct WasRead(Arc<AtomicBool>);

/// A URL's query.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        if let Some(WasRead(was_read)) = parts.extensions.get() {
            was_read.store(true, Ordering::Relaxed);
        }
        let query = axum::extract::Query::try_from_uri(&parts.uri).map_err(|refusal| {
            let text = refusal.body_text();
            let cause = text.split_once(": ").map_or(text.as_str(), |(_, cause)| cause);
            Problem::bad_request(format!("in the query, {cause:.500}"))
        });
        query.map(|query| Self(query.0))
    }
}

/// Names the parameters that a route has not read, in a header and in the log. Values are left out,
/// since they may be secrets.
pub async fn report_ignored(mut request: Request, next: Next) -> Response {
    let Some(names) = request.uri().query().map(names).filter(|names| !names.is_empty()) else {
        return next.run(request).await;
    };
    let was_read = WasRead::default();
    request.extensions_mut().insert(was_read.clone());
    let mut response = next.run(request).await;
    // A refusal may have come before the route got to the query.
    if !was_read.0.load(Ordering::Relaxed) && response.status().as_u16() < 400 {
        tracing::warn!(parameters = names, "ignored query parameters that this route does not have");
        response
            .headers_mut()
            .extend(HeaderValue::try_from(names).ok().map(|names| (IGNORED_PARAMETERS, names)));
    }
    response
}

/// Percent-encoded, so that they are safe in a header and in a log.
fn names(query: &str) -> String {
    let names = url::form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| !name.is_empty());
    let shown = names.take(MOST_NAMES).map(|(name, _)| {
        url::form_urlencoded::byte_serialize(format!("{name:.40}").as_bytes()).collect::<String>()
    });
    shown.collect::<Vec<_>>().join(", ")
}

/// Reads a query parameter, and takes `?cursor=` to mean that there is none.
pub fn unless_empty<'de, D, T>(deserializer: D) -> Result<Option<T>, D::Error>
where
    D: serde::Deserializer<'de>,
    T: std::str::FromStr<Err: std::fmt::Display>,
{
    let text = <String as serde::Deserialize>::deserialize(deserializer)?;
    (!text.is_empty()).then(|| text.parse().map_err(serde::de::Error::custom)).transpose()
}

pub fn page_size(limit: Option<usize>, default: usize, most: usize) -> Result<usize, Problem> {
    let size = Some(limit.unwrap_or(default)).filter(|size| (1..=most).contains(size));
    size.ok_or_else(|| Problem::bad_request(format!("limit must be from 1 to {most}")))
}
