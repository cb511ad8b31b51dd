//! What a user says about a callback, and the checks on it. No message here repeats a value, since any may be secret.

use std::collections::BTreeMap;
use std::time::Duration;

use reqwest::header::{HeaderName, HeaderValue};
use standardwebhooks::Webhook;
use url::Url;

/// Headers that frame or sign a call, and so are ours to set.
const RESERVED_HEADERS: &[&str] = &[
    "connection",
    "content-encoding",
    "content-length",
    "content-type",
    "expect",
    "host",
    "keep-alive",
    "proxy-authorization",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
    "webhook-id",
    "webhook-signature",
    "webhook-timestamp",
];

/// One callback's settings. Deliberately not `Debug`.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    /// May carry credentials, which are sent as basic authentication.
    pub url: &'a str,
    pub headers: &'a BTreeMap<String, String>,
    /// Signs each call as a Standard Webhook.
    pub secret: Option<&'a str>,
    /// For one attempt, from connecting to the reply's last byte.
    pub timeout: Duration,
    /// Attempts after the first.
    pub retries: u32,
}

/// A setting with which no call can be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SetupError {
    #[error("not a URL ({0}); expected one such as http://127.0.0.1:9000/")]
    Url(url::ParseError),
    #[error("the URL must begin with http:// or https://")]
    Scheme,
    #[error("a header's name must be letters, digits and hyphens")]
    HeaderName,
    #[error("the value of the header {0} holds a line break or another control character")]
    HeaderValue(HeaderName),
    #[error("the header {0} is set by the service and cannot be replaced")]
    ReservedHeader(HeaderName),
    #[error("a secret must be whsec_ and then base64; make one with: echo whsec_$(openssl rand -base64 24)")]
    Secret,
}

/// Reads an http or https URL.
pub fn check_url(text: &str) -> Result<Url, SetupError> {
    let url = Url::parse(text).map_err(SetupError::Url)?;
    if matches!(url.scheme(), "http" | "https") { Ok(url) } else { Err(SetupError::Scheme) }
}

/// Reads a header that a user may add to calls.
pub fn check_header(name: &str, value: &str) -> Result<(HeaderName, HeaderValue), SetupError> {
    let name = HeaderName::try_from(name).map_err(|_| SetupError::HeaderName)?;
    if RESERVED_HEADERS.contains(&name.as_str()) {
        return Err(SetupError::ReservedHeader(name));
    }
    let Ok(mut value) = HeaderValue::try_from(value) else { return Err(SetupError::HeaderValue(name)) };
    value.set_sensitive(true);
    Ok((name, value))
}

/// Reads a Standard Webhooks secret.
pub fn check_secret(secret: &str) -> Result<Webhook, SetupError> {
    if secret.strip_prefix("whsec_").unwrap_or(secret).is_empty() {
        return Err(SetupError::Secret);
    }
    Webhook::new(secret).map_err(|_| SetupError::Secret)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unusable_settings_are_refused() {
        assert_eq!(check_url("file:///tmp/answers"), Err(SetupError::Scheme));
        assert_eq!(check_url("localhost:9000"), Err(SetupError::Scheme));
        assert!(matches!(check_url("127.0.0.1:9000"), Err(SetupError::Url(_))));
        assert_eq!(check_header("a b", "c"), Err(SetupError::HeaderName));
        assert!(matches!(check_header("X-Key", "a\r\nHost: b"), Err(SetupError::HeaderValue(_))));
        assert!(matches!(check_header("Content-Length", "1"), Err(SetupError::ReservedHeader(_))));
        for secret in ["", "whsec_", "whsec_not base64"] {
            assert!(check_secret(secret).is_err(), "{secret}");
        }
    }
}
