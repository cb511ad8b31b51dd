//! A client for the session routes.

use std::time::Duration;

use reqwest::{Method, RequestBuilder, StatusCode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use url::Url;
use uuid::Uuid;

use super::terms;
use crate::automata::general::Automaton;
use crate::callback::{http_builder, root_cause};
use crate::cli::Error;
use crate::formats::json::WireModel;
use crate::formats::visible;
use crate::session::{Page, Session, Status, redact};

const PAGE: &str = "100";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const READ_TIMEOUT: Duration = Duration::from_secs(120);

pub(in crate::cli) struct Api {
    http: reqwest::Client,
    /// Ends in a slash.
    base: Url,
    key: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Problem {
    detail: String,
    errors: Vec<FieldError>,
}

#[derive(Deserialize)]
struct FieldError {
    pointer: String,
    detail: String,
}

/// A request that failed.
pub(in crate::cli) struct Failure {
    /// `None` if there was no usable reply.
    status: Option<StatusCode>,
    message: String,
}

impl Failure {
    /// Whether the same request may work later, as while a server restarts.
    pub fn is_transient(&self) -> bool {
        self.status.is_none_or(|status| status.is_server_error())
    }

    pub fn is_conflict(&self) -> bool {
        self.status == Some(StatusCode::CONFLICT)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure.status.map(|status| status.as_u16()) {
            Some(400 | 404 | 409 | 413 | 422) => Error::usage(failure.message),
            _ => Error::other(failure.message),
        }
    }
}

impl Api {
    pub fn new(mut base: Url, key: Option<String>) -> Result<Self, Error> {
        base.set_path(&format!("{}/", base.path().trim_end_matches('/')));
        let http = http_builder(base.scheme() == "https")
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(READ_TIMEOUT)
            .build()
            .map_err(|error| Error::other(format!("cannot make https calls: {}", root_cause(error))))?;
        Ok(Self { http, base, key })
    }

    /// The service's address, fit to show.
    pub fn address(&self) -> String {
        redact(self.base.as_str())
    }

    pub async fn create(&self, settings: &impl Serialize) -> Result<Session, Failure> {
        self.read(self.request(Method::POST, "").json(settings)).await
    }

    /// The session, as soon as it has ended or `wait` is over.
    pub async fn session(&self, id: Uuid, wait: Duration) -> Result<Session, Failure> {
        self.read(self.request(Method::GET, &format!("/{id}")).query(&[("wait", wait.as_secs_f64())])).await
    }

    pub async fn model(&self, id: Uuid) -> Result<Automaton, Error> {
        let model: WireModel = self.read(self.request(Method::GET, &format!("/{id}/model"))).await?;
        model
            .to_automaton()
            .map_err(|mistakes| Error::other(format!("the server's model is faulty: {}", mistakes[0])))
    }

    pub async fn cancel(&self, id: Uuid) -> Result<Session, Failure> {
        self.read(self.request(Method::POST, &format!("/{id}/cancel")).json(&serde_json::json!({}))).await
    }

    pub async fn resume(&self, id: Uuid, changes: &impl Serialize) -> Result<Session, Failure> {
        self.read(self.request(Method::POST, &format!("/{id}/resume")).json(changes)).await
    }

    pub async fn delete(&self, id: Uuid) -> Result<(), Failure> {
        self.send(self.request(Method::DELETE, &format!("/{id}"))).await.map(drop)
    }

    /// The newest sessions with this status.
    pub async fn list(&self, status: Option<Status>, limit: usize) -> Result<Vec<Session>, Failure> {
        self.collect(("status", status.map(Status::as_str)), limit, |_| true).await
    }

    /// The newest session with exactly this name that `wanted` picks.
    pub async fn newest_named(
        &self,
        name: &str,
        wanted: impl Fn(&Session) -> bool,
    ) -> Result<Option<Session>, Failure> {
        let wanted = |session: &Session| session.name.as_deref() == Some(name) && wanted(session);
        Ok(self.collect(("search", Some(name)), 1, wanted).await?.pop())
    }

    async fn collect(
        &self,
        filter: (&str, Option<&str>),
        limit: usize,
        wanted: impl Fn(&Session) -> bool,
    ) -> Result<Vec<Session>, Failure> {
        let (mut found, mut cursor) = (Vec::new(), None);
        while found.len() < limit {
            let query = [filter, ("limit", Some(PAGE)), ("cursor", cursor.as_deref())];
            let page: Page<Session> = self.read(self.request(Method::GET, "").query(&query)).await?;
            found.extend(page.items.into_iter().filter(&wanted));
            cursor = page.next_cursor;
            if cursor.is_none() {
                break;
            }
        }
        found.truncate(limit);
        Ok(found)
    }

    fn request(&self, method: Method, tail: &str) -> RequestBuilder {
        let mut url = self.base.clone();
        url.set_path(&format!("{}v1/sessions{tail}", self.base.path()));
        let request = self.http.request(method, url);
        match &self.key {
            Some(key) => request.bearer_auth(key),
            None => request,
        }
    }

    async fn read<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T, Failure> {
        serde_json::from_slice(&self.send(request).await?).map_err(|error| Failure {
            status: None,
            message: format!("{} does not reply like a ticklearn server: {error}", self.address()),
        })
    }

    async fn send(&self, request: RequestBuilder) -> Result<Vec<u8>, Failure> {
        let unreachable = |error| Failure {
            status: None,
            message: format!("cannot reach the server at {}: {}", self.address(), root_cause(error)),
        };
        let response = request.send().await.map_err(unreachable)?;
        let status = response.status();
        let body = response.bytes().await.map_err(unreachable)?;
        if status.is_success() {
            return Ok(body.into());
        }
        let Problem { detail, errors } = serde_json::from_slice(&body).unwrap_or_default();
        let mut message = match status {
            StatusCode::UNAUTHORIZED if self.key.is_some() => {
                "the server does not know this API key".to_owned()
            }
            StatusCode::UNAUTHORIZED => "the server needs an API key; set TICKLEARN_API_KEY".to_owned(),
            _ if detail.is_empty() => format!("{} replied {status}", self.address()),
            _ if !errors.is_empty() => "the service refuses these settings:".to_owned(),
            _ => visible(&detail).into_owned(),
        };
        for FieldError { pointer, detail } in errors {
            let place = terms::flag_at(&pointer).map_or_else(|| visible(&pointer), Into::into);
            message += &format!("\n  {place}: {}", terms::with_flags(&visible(&detail)));
        }
        Err(Failure { status: Some(status), message })
    }
}
