//! Errors as RFC 9457 problem documents. Every refusal of the service is one of these.

use std::any::Any;
use std::fmt::Display;

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::automata::{Mistake, TooLarge};
use crate::formats::json::{WireWitness, describe};
use crate::store::StoreError;

pub const MEDIA_TYPE: &str = "application/problem+json";
const MOST_ERRORS: usize = 200;

/// Why a request was refused (RFC 9457).
#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    /// The name of the HTTP status.
    title: &'static str,
    status: u16,
    /// The cause, as a fixed code for programs.
    #[schema(example = "invalid_fields")]
    code: &'static str,
    /// The cause, in plain words.
    detail: String,
    /// The fields at fault.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<FieldError>,
    /// With `k_too_small`, two words that show that a larger `k` is needed.
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Box<WireWitness>>,
}

/// One mistake in a request's body.
#[derive(Debug, Serialize, ToSchema)]
struct FieldError {
    /// The place of the mistake, as a JSON pointer.
    #[schema(example = "/membership/url")]
    pointer: String,
    detail: String,
}

impl Problem {
    pub fn new(status: StatusCode, code: &'static str, detail: impl Display) -> Self {
        Self {
            title: status.canonical_reason().unwrap_or_default(),
            status: status.as_u16(),
            code,
            detail: detail.to_string(),
            errors: Vec::new(),
            witness: None,
        }
    }

    pub fn bad_request(detail: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "malformed", detail)
    }

    pub fn not_found(detail: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", detail)
    }

    pub fn no_such_session() -> Self {
        Self::not_found("there is no such session")
    }

    pub fn method_not_allowed() -> Self {
        let detail = "this route does not take that method; the Allow header lists those that it takes";
        Self::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
    }

    pub fn conflict(code: &'static str, detail: impl Display) -> Self {
        Self::new(StatusCode::CONFLICT, code, detail)
    }

    pub fn unprocessable(code: &'static str, detail: impl Display) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, code, detail)
    }

    pub fn unavailable(code: &'static str, detail: impl Display) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, code, detail)
    }

    /// The cause goes to the log only.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "a request failed");
        let detail = "the server hit a fault; its log has the cause, under this reply's X-Request-Id";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", detail)
    }

    pub fn with_code(self, code: &'static str) -> Self {
        Self { code, ..self }
    }

    pub fn with_witness(self, witness: WireWitness) -> Self {
        Self { witness: Some(Box::new(witness)), ..self }
    }
}

impl From<Vec<Mistake>> for Problem {
    fn from(mistakes: Vec<Mistake>) -> Self {
        let first = mistakes.first().map(describe).unwrap_or_default();
        let detail = match mistakes.len() {
            0 | 1 => first,
            all => format!("{first} (and {} more)", all - 1),
        };
        let errors = mistakes
            .into_iter()
            .take(MOST_ERRORS)
            .map(|Mistake { pointer, detail }| FieldError { pointer, detail });
        Self { errors: errors.collect(), ..Self::unprocessable("invalid_fields", detail) }
    }
}

impl From<TooLarge> for Problem {
    fn from(error: TooLarge) -> Self {
        Self::unprocessable("too_large", error)
    }
}

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Unavailable(_) => {
                tracing::warn!(%error, "a request failed");
                Self::unavailable("database_unavailable", error)
            }
            StoreError::Corrupt(_) => Self::internal(error),
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response = (status, [(CONTENT_TYPE, MEDIA_TYPE)], axum::Json(self)).into_response();
        let headers = response.headers_mut();
        match status {
            StatusCode::UNAUTHORIZED => headers.insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer")),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                headers.insert(RETRY_AFTER, 5.into())
            }
            _ => None,
        };
        response
    }
}

pub fn from_panic(panic: Box<dyn Any + Send>) -> Response {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Problem::internal(text.unwrap_or("a panic")).into_response()
}
