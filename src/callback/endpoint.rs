//! One call to one URL: signed, retried, and read up to a cap.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use axum::body::Bytes;
use reqwest::header::{ACCEPT_ENCODING, CONTENT_TYPE, HeaderMap, HeaderValue, RETRY_AFTER};
use reqwest::{Response, StatusCode};
use standardwebhooks::{HEADER_WEBHOOK_ID, HEADER_WEBHOOK_SIGNATURE, HEADER_WEBHOOK_TIMESTAMP, Webhook};
use url::Url;

use super::body::{self, BodyError};
use super::client::{causes, root_cause};
use super::room::{ANY_SIZE, Room};
use super::secrets::Secrets;
use super::target::{check_header, check_secret, check_url};
use super::{CallbackError, Client, Refusal, SetupError, Target, Undelivered, retry, tls};
use crate::session::redact;

/// How much of a failed call's reply is read for the error's text.
const FAILURE_BYTES: usize = 64 * 1024;
/// The retries of an optional call, if the failure may be due to its size.
const OPTIONAL_RETRIES: u32 = 3;

type RetryObserver = Arc<dyn Fn(&str) + Send + Sync>;

/// A callback URL with its settings. Dropping a call's future cancels it, also while it waits to retry.
#[derive(Clone)]
pub struct Endpoint {
    client: Client,
    settings: Arc<Settings>,
    on_retry: Option<RetryObserver>,
    is_optional: bool,
    extra_time: Duration,
}

struct Settings {
    url: Url,
    shown_url: String,
    headers: HeaderMap,
    signer: Option<Webhook>,
    secrets: Secrets,
    timeout: Duration,
    retries: u32,
}

/// One message, the same in every attempt.
pub(super) struct Call<'a> {
    /// Names the callback in errors.
    pub kind: &'static str,
    pub id: &'a str,
    pub body: Bytes,
    /// The most bytes of a reply that are read.
    pub reply_cap: usize,
    pub room: Room<'a>,
}

enum Setback {
    Transient { cause: String, retry_after: Option<Duration>, blame: Blame },
    Final(CallbackError),
}

/// What a transient failure says about the call.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Blame {
    /// The adapter is down or busy, and would have failed any call.
    Adapter,
    /// The call may have been too large.
    Unknown,
    Timeout,
}

impl Endpoint {
    /// Prepares calls to one URL, without connecting.
    pub fn new(client: Client, target: Target<'_>) -> Result<Self, SetupError> {
        let url = check_url(target.url)?;
        let headers = target.headers.iter().map(|(name, value)| check_header(name, value));
        let mut headers = headers.collect::<Result<HeaderMap, _>>()?;
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        // Without this header, a server may compress in any way that it likes.
        headers.entry(ACCEPT_ENCODING).or_insert(HeaderValue::from_static("identity"));
        let settings = Settings {
            shown_url: redact(target.url),
            headers,
            signer: target.secret.map(check_secret).transpose()?,
            secrets: Secrets::of(&target, &url),
            timeout: target.timeout,
            retries: target.retries,
            url,
        };
        Ok(Self {
            client,
            settings: Arc::new(settings),
            on_retry: None,
            is_optional: false,
            extra_time: Duration::ZERO,
        })
    }

    /// Has `observer` told of each retry, with the failure that causes it.
    #[must_use]
    pub fn on_retry(mut self, observer: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.on_retry = Some(Arc::new(observer));
        self
    }

    /// The same URL for calls that the caller can do without. One that may be too slow or too large is soon given up, as
    /// [`CallbackError::TimedOut`] or [`CallbackError::Invalid`].
    #[must_use]
    pub fn optional(&self) -> Self {
        Self { is_optional: true, ..self.clone() }
    }

    /// The same URL for calls that may take this much longer than the timeout.
    #[must_use]
    pub fn allowing(&self, extra_time: Duration) -> Self {
        Self { extra_time, ..self.clone() }
    }

    fn timeout(&self) -> Duration {
        self.settings.timeout + self.extra_time
    }

    /// The body of the first 2xx reply.
    pub(super) async fn send(&self, call: &Call<'_>) -> Result<Vec<u8>, CallbackError> {
        let Settings { url, shown_url, retries, .. } = &*self.settings;
        let (mut pauses, mut suspect_attempts) = (retry::pauses(*retries), 0);
        loop {
            let pool = self.client.pool_for(url).await?;
            let (cause, retry_after, blame) = match self.attempt(pool, call).await {
                Ok(reply) => return Ok(reply),
                Err(Setback::Final(error)) => return Err(error),
                Err(Setback::Transient { cause, retry_after, blame }) => (cause, retry_after, blame),
            };
            if self.is_optional && blame == Blame::Timeout {
                return Err(CallbackError::TimedOut(format!("{} gave {cause}", self.name(call.kind))));
            }
            suspect_attempts += u32::from(self.is_optional && blame == Blame::Unknown);
            if suspect_attempts > OPTIONAL_RETRIES.min(*retries) {
                return Err(CallbackError::Invalid(format!("{} failed: {cause}", self.name(call.kind))));
            }
            let Some(pause) = pauses.next() else {
                let times = match retries {
                    0 => String::new(),
                    _ => format!(" {} times, the last time with", u64::from(*retries) + 1),
                };
                let error = if blame == Blame::Timeout {
                    CallbackError::TimedOut
                } else {
                    CallbackError::Unreachable
                };
                return Err(error(format!("{} failed{times}: {cause}", self.name(call.kind))));
            };
            let pause = pause.max(retry_after.unwrap_or_default());
            tracing::warn!(
                callback = call.kind,
                url = shown_url,
                cause,
                ?pause,
                "a callback failed; trying again"
            );
            if let Some(observer) = &self.on_retry {
                observer(&format!("{} failed: {cause}", self.name(call.kind)));
            }
            tokio::time::sleep(pause).await;
        }
    }

    /// The error for a 2xx reply that breaks the protocol.
    pub(super) fn malformed(&self, kind: &str, how: &str, reply: &[u8]) -> CallbackError {
        let secrets = &self.settings.secrets;
        let mut detail = format!("{} gave a malformed reply: {}", self.name(kind), secrets.quote(how));
        let start = secrets.quote(&String::from_utf8_lossy(&reply[..reply.len().min(FAILURE_BYTES)]));
        if !start.is_empty() {
            let ellipsis = if start.chars().count() > 160 { "…" } else { "" };
            detail += &format!(". It was: {start:.160}{ellipsis}");
        }
        CallbackError::Invalid(detail)
    }

    fn name(&self, kind: &str) -> String {
        format!("the {kind} callback at {}", self.settings.shown_url)
    }

    /// Makes one attempt, for a caller that has its own way of trying again and wants no reply.
    pub(super) async fn send_once(&self, call: &Call<'_>) -> Result<(), Undelivered> {
        let undelivered = |setback, is_gone, retry_after| {
            let cause = match setback {
                Setback::Transient { cause, .. } => format!("{} failed: {cause}", self.name(call.kind)),
                Setback::Final(error) => error.to_string(),
            };
            Undelivered { cause, is_gone, retry_after }
        };
        let unsent = |setback| undelivered(setback, false, None);
        let pool = self.client.pool_for(&self.settings.url).await.map_err(Setback::Final).map_err(unsent)?;
        let response = self.post(pool, call).await.map_err(unsent)?;
        if response.status().is_success() {
            return Ok(());
        }
        let (is_gone, retry_after) = (response.status() == StatusCode::GONE, retry_after_of(&response));
        Err(undelivered(self.status_setback(call, response).await, is_gone, retry_after))
    }

    async fn post(&self, pool: &reqwest::Client, call: &Call<'_>) -> Result<Response, Setback> {
        let Settings { url, headers, signer, .. } = &*self.settings;
        let mut request = pool.post(url.clone()).headers(headers.clone()).header(HEADER_WEBHOOK_ID, call.id);
        if let Some(signer) = signer {
            // Signed anew for each attempt, since verifiers refuse an old timestamp.
            let now = jiff::Timestamp::now().as_second();
            let signature = signer.sign(call.id, now, &call.body).map_err(|error| {
                Setback::Final(CallbackError::Unreachable(format!("the call could not be signed: {error}")))
            })?;
            request =
                request.header(HEADER_WEBHOOK_TIMESTAMP, now).header(HEADER_WEBHOOK_SIGNATURE, signature);
        }
        let sent = request.timeout(self.timeout()).body(call.body.clone()).send().await;
        sent.map_err(|error| self.transport_setback(call, error))
    }

    async fn attempt(&self, pool: &reqwest::Client, call: &Call<'_>) -> Result<Vec<u8>, Setback> {
        let response = self.post(pool, call).await?;
        if !response.status().is_success() {
            return Err(self.status_setback(call, response).await);
        }
        let cap = call.reply_cap;
        body::read_json(response, cap, call.room).await.map_err(|error| {
            let invalid =
                |how: &str| Setback::Final(CallbackError::Invalid(format!("{} {how}", self.name(call.kind))));
            match error {
                BodyError::Transport(error) => self.transport_setback(call, error),
                BodyError::CutOff => Setback::Transient {
                    cause: "the connection closed before the reply's JSON was complete".to_owned(),
                    retry_after: None,
                    blame: Blame::Unknown,
                },
                BodyError::TooLong => invalid(&format!("gave a reply of more than {cap} bytes, the limit")),
                BodyError::NoRoom => Setback::Final(CallbackError::NoRoom),
                BodyError::Encoding(why) => invalid(&format!("gave a reply that cannot be read: {why}")),
            }
        })
    }

    fn transport_setback(&self, call: &Call<'_>, error: reqwest::Error) -> Setback {
        if let Some(refusal) = causes(&error).find_map(|cause| cause.downcast_ref::<Refusal>()) {
            return Setback::Final(CallbackError::Unreachable(refusal.to_string()));
        }
        // Waiting cures neither an untrusted certificate nor https spoken to a plain port.
        if let Some(cause) = causes(&error).find_map(|cause| cause.downcast_ref::<rustls::Error>())
            && error.is_connect()
        {
            let cause = tls::explain(cause, "SSL_CERT_FILE");
            let detail = format!("{} failed to set up TLS: {cause}", self.name(call.kind));
            return Setback::Final(CallbackError::Unreachable(detail));
        }
        let (cause, blame) = if error.is_timeout() {
            let seconds = self.timeout().as_secs_f64();
            (format!("no complete reply within the timeout of {seconds} s"), Blame::Timeout)
        } else if error.is_connect() {
            (format!("could not connect: {}", root_cause(error)), Blame::Adapter)
        } else {
            (format!("the connection broke: {}", root_cause(error)), Blame::Unknown)
        };
        Setback::Transient { cause, retry_after: None, blame }
    }

    async fn status_setback(&self, call: &Call<'_>, response: Response) -> Setback {
        let status = response.status();
        let retry_after = retry_after_of(&response);
        let body = body::read_past(response, FAILURE_BYTES, ANY_SIZE).await.unwrap_or_default();
        let cause = describe_status(status, &self.settings.secrets.quote(&message_in(&body)));
        if retry::is_transient(status) {
            let is_busy = matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE);
            Setback::Transient {
                cause,
                retry_after,
                blame: if is_busy { Blame::Adapter } else { Blame::Unknown },
            }
        } else {
            Setback::Final(CallbackError::Invalid(format!("{} replied {cause}", self.name(call.kind))))
        }
    }
}

fn retry_after_of(response: &Response) -> Option<Duration> {
    retry::retry_after(response.headers().get(RETRY_AFTER)?.to_str().ok()?, SystemTime::now())
}

/// The message of a JSON error document, or else the whole body.
fn message_in(body: &[u8]) -> String {
    let document = serde_json::from_slice::<serde_json::Value>(body).unwrap_or_default();
    let message = ["detail", "error", "message"].iter().find_map(|field| document[field].as_str());
    message.map_or_else(|| String::from_utf8_lossy(body).into_owned(), str::to_owned)
}

fn describe_status(status: StatusCode, message: &str) -> String {
    if status.is_redirection() {
        format!("{status}; redirects are not followed, so give the final URL")
    } else if message.is_empty() {
        status.to_string()
    } else {
        format!("{status}: {message}")
    }
}
