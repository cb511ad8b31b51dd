//! The API's own headers, and reading those that hold lists.

use axum::http::{HeaderMap, HeaderName};

pub const IDEMPOTENCY_KEY: HeaderName = HeaderName::from_static("idempotency-key");
pub const IGNORED_PARAMETERS: HeaderName = HeaderName::from_static("ticklearn-ignored-parameters");
pub const KEY_NAME: HeaderName = HeaderName::from_static("ticklearn-key-name");
pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// The entries of a header whose values are separated by commas.
pub fn listed(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers.get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).map(str::trim)
}
