//! Values that must reach the system under test and the database, and nothing else.
//!
//! Their `Debug` and `Display` are masked, so that a log line or an error cannot leak them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use url::Url;

const MASK: &str = "***";
const LONGEST_URL: usize = 2048;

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

/// An `http` or `https` URL, which may carry credentials before its host or in its query.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct CallbackUrl(Url);

impl CallbackUrl {
    pub fn expose(&self) -> &Url {
        &self.0
    }

    /// The URL without user, password and fragment, and with its query's values masked.
    pub fn masked(&self) -> Self {
        let mut url = self.0.clone();
        // These fail only on a URL without a host, which parsing has ruled out.
        let _ = url.set_username("");
        let _ = url.set_password(None);
        url.set_fragment(None);
        let query = self.0.query().map(|query| {
            let mask = |pair: &str| match pair.split_once('=') {
                Some((name, _)) => format!("{name}={MASK}"),
                None => MASK.to_owned(),
            };
            query.split('&').map(mask).collect::<Vec<_>>().join("&")
        });
        url.set_query(query.as_deref());
        Self(url)
    }
}

impl FromStr for CallbackUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST_URL {
            return Err(format!("a URL has at most {LONGEST_URL} bytes"));
        }
        let url = Url::parse(text).map_err(|error| format!("this is not a URL: {error}"))?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err("the URL must start with http:// or https://".to_owned());
        }
        Ok(Self(url))
    }
}

impl TryFrom<String> for CallbackUrl {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<CallbackUrl> for String {
    fn from(url: CallbackUrl) -> Self {
        url.0.into()
    }
}

impl fmt::Display for CallbackUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.masked().0.fmt(f)
    }
}

impl fmt::Debug for CallbackUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_shown_without_its_credentials() {
        let url: CallbackUrl = "https://ann:pw@sut.example/q?token=abc&xyz#frag".parse().unwrap();
        assert_eq!(format!("{url:?}"), "https://sut.example/q?token=***&***");
        assert_eq!(url.expose().password(), Some("pw"));
    }

    #[test]
    fn other_schemes_are_refused_without_being_repeated() {
        for text in ["ftp://ann:pw@sut.example/", "ann:pw@sut.example", "/pw"] {
            assert!(!text.parse::<CallbackUrl>().unwrap_err().contains("pw"));
        }
    }
}
