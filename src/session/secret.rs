//! Values that must reach the system under test and the database, and nothing else.
//!
//! Their `Debug` and `Display` are masked, so that a log line or an error cannot leak them.

use std::fmt;

use serde::{Deserialize, Serialize};
use url::Url;

const MASK: &str = "***";

/// A header's value or a signing secret.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(MASK)
    }
}

/// A URL as it was given, which may carry credentials before its host or in its query.
///
/// Any text is read, so that a bad URL is reported together with a request's other mistakes.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct CallbackUrl(String);

impl CallbackUrl {
    pub fn expose(&self) -> &str {
        &self.0
    }

    pub fn masked(&self) -> Self {
        Self(redact(&self.0))
    }
}

impl From<Url> for CallbackUrl {
    fn from(url: Url) -> Self {
        Self(url.into())
    }
}

impl fmt::Display for CallbackUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        redact(&self.0).fmt(f)
    }
}

impl fmt::Debug for CallbackUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The URL without user, password and fragment, and with its query's values masked.
pub fn redact(url: &str) -> String {
    let Some(mut url) = Url::parse(url).ok().filter(Url::has_host) else { return MASK.to_owned() };
    let _ = (url.set_username(""), url.set_password(None));
    url.set_fragment(None);
    let mask =
        |pair: &str| pair.split_once('=').map_or(MASK.to_owned(), |(name, _)| format!("{name}={MASK}"));
    let query = url.query().map(|query| query.split('&').map(mask).collect::<Vec<_>>().join("&"));
    url.set_query(query.as_deref());
    url.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shown_url_keeps_its_place_and_loses_its_credentials() {
        for (given, shown) in [
            ("https://ann:pw@sut.example:8/q?token=abc&xyz#frag", "https://sut.example:8/q?token=***&***"),
            ("http://127.0.0.1:9000/", "http://127.0.0.1:9000/"),
            ("ann:pw@sut.example", MASK),
        ] {
            assert_eq!(format!("{:?}", CallbackUrl(given.to_owned())), shown);
        }
    }
}
