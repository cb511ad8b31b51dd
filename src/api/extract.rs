//! Extractors whose refusals are problem documents.

use std::collections::HashMap;

use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use uuid::Uuid;

use super::body::{LARGE_BODY, MOST_PARSED_BYTES};
use super::{AppState, Problem};
use crate::automata::Mistake;
use crate::formats::{decode_text, json};

/// Up to here, parsing is quicker than a hand-over to another thread.
const SMALL_BODY: usize = 16 << 10;

/// A JSON object in a request, in any Unicode encoding; or JSON in a reply. An empty body counts as `{}`.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned + Send + 'static> FromRequest<AppState> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &AppState) -> Result<Self, Problem> {
        let media_type = check_media_type(request.headers());
        let body = super::body::read(request, state).await?;
        if body.is_empty() {
            return parse(b"{}").map(Self);
        }
        media_type?;
        let parsed = match body.len() {
            ..=SMALL_BODY => parse(&body),
            length if length <= LARGE_BODY => state.compute_for_session(move || parse(&body)).await?,
            _ => state.compute(move || parse(&body)).await?,
        };
        parsed.map(Self)
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// A web page cannot send JSON's type to another origin without that origin's consent.
fn check_media_type(headers: &HeaderMap) -> Result<(), Problem> {
    let refuse =
        |detail| Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "unsupported_media_type", detail));
    let given = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let essence = given.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    if essence != "application/json" && !(essence.starts_with("application/") && essence.ends_with("+json")) {
        return refuse("send the body with the header Content-Type: application/json");
    }
    if headers.get(CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
        return refuse("send the body uncompressed");
    }
    Ok(())
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T, Problem> {
    let text = decode_text(body).map_err(Problem::bad_request)?;
    let parsed = if text.trim_start().starts_with('{') {
        json::within_memory(MOST_PARSED_BYTES, || json::parse(&text))
    } else {
        Err(Mistake { pointer: String::new(), detail: "the body must be a JSON object".to_owned() })
    };
    parsed.map_err(|mistake| match serde_json::from_str::<IgnoredAny>(&text) {
        Err(error) => Problem::bad_request(format!("the body is not JSON: {error}")),
        Ok(_) => vec![Mistake { detail: without_value(without_position(&mistake.detail)), ..mistake }].into(),
    })
}

/// The pointer says where a mistake is, so serde's line and column are noise.
fn without_position(message: &str) -> &str {
    message.rsplit_once(" at line ").map_or(message, |(what, _)| what)
}

/// serde quotes a value of the wrong type, and that may be a secret in the wrong place.
fn without_value(message: &str) -> String {
    let parts = message.strip_prefix("invalid type: ").and_then(|rest| rest.rsplit_once(", expected "));
    let Some((found, expected)) = parts else { return format!("{message:.500}") };
    let found = found.split(['"', '`']).next().unwrap_or_default().trim_end();
    format!("wrong type: {found}, expected {expected}")
}

/// The `{id}` in a route.
#[derive(utoipa::IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
pub struct SessionId(
    /// The session's id.
    pub Uuid,
);

impl<S: Send + Sync> FromRequestParts<S> for SessionId {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let id = segment(parts, state, "id").await.ok_or_else(Problem::no_such_session)?;
        tracing::Span::current().record("session_id", tracing::field::display(id));
        Ok(Self(id))
    }
}

/// The `{round}` in a route.
pub struct RoundNumber(pub u64);

impl<S: Send + Sync> FromRequestParts<S> for RoundNumber {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        segment(parts, state, "round")
            .await
            .map(Self)
            .ok_or_else(|| Problem::not_found("rounds are numbered from 1"))
    }
}

async fn segment<T: std::str::FromStr>(
    parts: &mut Parts,
    state: &(impl Send + Sync),
    name: &str,
) -> Option<T> {
    Path::<HashMap<String, String>>::from_request_parts(parts, state).await.ok()?.get(name)?.parse().ok()
}
