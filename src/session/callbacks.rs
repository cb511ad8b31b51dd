//! How a session reaches its system.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{CallbackUrl, Secret};
use crate::learn::general::MOST_WORDS_PER_CALL;

/// Everything needed to call one session's adapter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Callbacks {
    pub membership: Membership,
    pub equivalence: Option<Equivalence>,
    pub notify_url: Option<CallbackUrl>,
    /// Sent with every call. Names and values are valid in HTTP.
    pub headers: BTreeMap<String, Secret>,
    /// A Standard Webhooks secret, `whsec_` and base64.
    pub secret: Option<Secret>,
}

/// The callback that runs words on the system.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Membership {
    /// The callback's URL. Replies show it without its credentials.
    #[schema(value_type = String, example = "http://127.0.0.1:9000/")]
    pub url: CallbackUrl,
    /// The most words in one call.
    #[serde(default = "default_batch_size")]
    #[schema(default = default_batch_size, minimum = 1, maximum = 10000)]
    pub batch_size: u32,
    /// The most calls in flight at once.
    #[serde(default = "one")]
    #[schema(default = 1, minimum = 1, maximum = 64)]
    pub concurrency: u32,
    /// How long one attempt at a call may take.
    #[serde(default = "default_timeout")]
    #[schema(default = default_timeout, minimum = 0.001, maximum = 86400)]
    pub timeout_seconds: f64,
    /// How often a call is tried again after a connection error, a timeout, or the status 408, 429 or 5xx.
    #[serde(default = "default_retries")]
    #[schema(default = default_retries, maximum = 100)]
    pub retries: u32,
    /// Each word is run up to this many times, and the majority's answer is used. Voting stops once the
    /// majority is certain. An even number counts as the next odd one.
    #[serde(default = "one")]
    #[schema(default = 1, minimum = 1, maximum = 99)]
    pub votes: u32,
}

/// The callback that confirms a hypothesis or gives a counterexample.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Equivalence {
    /// The callback's URL. Replies show it without its credentials.
    #[schema(value_type = String, example = "http://127.0.0.1:9000/")]
    pub url: CallbackUrl,
    /// How long one attempt at a call may take.
    #[serde(default = "default_equivalence_timeout")]
    #[schema(default = default_equivalence_timeout, minimum = 0.001, maximum = 86400)]
    pub timeout_seconds: f64,
    /// How often a call is tried again after a connection error, a timeout, or the status 408, 429 or 5xx.
    #[serde(default = "default_retries")]
    #[schema(default = default_retries, maximum = 100)]
    pub retries: u32,
}

fn one() -> u32 {
    1
}

fn default_batch_size() -> u32 {
    256
}

fn default_timeout() -> f64 {
    30.0
}

fn default_equivalence_timeout() -> f64 {
    300.0
}

fn default_retries() -> u32 {
    8
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}

impl Membership {
    /// The default settings for this URL.
    pub fn new(url: CallbackUrl) -> Self {
        Self {
            url,
            batch_size: default_batch_size(),
            concurrency: one(),
            timeout_seconds: default_timeout(),
            retries: default_retries(),
            votes: one(),
        }
    }

    /// How many words a session on a real clock sends together.
    pub fn words_at_a_time(&self) -> u32 {
        self.concurrency.saturating_mul(self.batch_size).min(MOST_WORDS_PER_CALL as u32)
    }

    pub fn timeout(&self) -> Duration {
        duration(self.timeout_seconds)
    }
}

impl Equivalence {
    /// The default settings for this URL.
    pub fn new(url: CallbackUrl) -> Self {
        Self { url, timeout_seconds: default_equivalence_timeout(), retries: default_retries() }
    }

    pub fn timeout(&self) -> Duration {
        duration(self.timeout_seconds)
    }
}

impl Callbacks {
    /// Each URL that will be called, with its JSON pointer in a request.
    pub fn urls(&self) -> impl Iterator<Item = (&'static str, &CallbackUrl)> {
        let equivalence = self.equivalence.as_ref().map(|callback| &callback.url);
        [
            ("/membership/url", Some(&self.membership.url)),
            ("/equivalence/url", equivalence),
            ("/notify_url", self.notify_url.as_ref()),
        ]
        .into_iter()
        .filter_map(|(pointer, url)| Some((pointer, url?)))
    }
}
