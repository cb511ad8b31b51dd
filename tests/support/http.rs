//! A client of the API.

use std::collections::HashSet;

use reqwest::header::HeaderMap;
use reqwest::{Method, RequestBuilder, Response};
use serde_json::Value;
use ticklearn::formats::json::WireInputWord;

use super::{PATIENCE, eventually};

#[derive(Clone)]
pub struct Api {
    client: reqwest::Client,
    url: String,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Api {
    pub fn new(url: &str) -> Self {
        #[allow(deprecated, reason = "the only provider that is compiled in")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let client = reqwest::Client::builder().no_proxy().no_gzip().tls_certs_only([]).timeout(PATIENCE);
        Self { client: client.build().unwrap(), url: url.to_owned(), headers: Vec::new() }
    }

    /// The same client, sending one more header.
    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut api = self.clone();
        api.headers.push((name.to_owned(), value.to_owned()));
        api
    }

    pub fn with_key(&self, key: &str) -> Self {
        self.with("authorization", &format!("Bearer {key}"))
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.client.request(method, format!("{}{path}", self.url));
        self.headers.iter().fold(request, |request, (name, value)| request.header(name, value))
    }

    pub async fn send(&self, method: Method, path: &str) -> Reply {
        Reply::to(self.request(method, path)).await
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send(Method::GET, path).await
    }

    pub async fn post(&self, path: &str, body: &Value) -> Reply {
        Reply::to(self.request(Method::POST, path).json(body)).await
    }

    pub async fn post_bytes(&self, path: &str, body: impl Into<Vec<u8>>) -> Reply {
        Reply::to(
            self.request(Method::POST, path).header("content-type", "application/json").body(body.into()),
        )
        .await
    }

    /// Returns the new session's path.
    pub async fn create(&self, settings: &Value) -> String {
        self.post("/v1/sessions", settings).await.expect(201).header("location").to_owned()
    }

    pub async fn session(&self, path: &str) -> Value {
        self.get(path).await.expect(200).json()
    }

    pub async fn cancel(&self, path: &str) -> Reply {
        self.send(Method::POST, &format!("{path}/cancel")).await
    }

    pub async fn resume(&self, path: &str, changes: Value) -> Value {
        self.post(&format!("{path}/resume"), &changes).await.expect(200).json()
    }

    /// The session once it has ended. An outage of the database is waited out.
    pub async fn ended(&self, path: &str) -> Value {
        let mut session = Value::Null;
        eventually("the session ends", async || {
            let reply = self.get(&format!("{path}?wait=5")).await;
            if reply.status != 503 {
                session = reply.expect(200).json();
            }
            session["ended_at"].is_string()
        })
        .await;
        session
    }

    pub async fn converged(&self, path: &str) -> Value {
        let session = self.ended(path).await;
        assert_eq!(session["status"], "converged", "{}", session["error"]);
        session
    }

    /// The session's error, which must have this code.
    pub async fn failed(&self, path: &str, code: &str) -> Value {
        let session = self.ended(path).await;
        assert_eq!(
            (&session["status"], &session["error"]["code"]),
            (&"failed".into(), &code.into()),
            "{session}"
        );
        session["error"].clone()
    }

    /// Waits until no session has a thread on this server.
    pub async fn await_no_threads(&self) {
        let is_idle =
            async || self.get("/metrics").await.expect(200).text().contains("ticklearn_sessions_running 0\n");
        eventually("no session has a thread", is_idle).await;
    }

    /// Waits until the session has run for another second without a new answer.
    pub async fn await_computing(&self, path: &str) {
        let mut since = self.session(path).await["progress"].take();
        eventually("the session computes", async || {
            let session = self.session(path).await;
            assert!(session["ended_at"].is_null(), "{session}");
            let progress = &session["progress"];
            if progress["runs"] != since["runs"] {
                since = progress.clone();
            }
            progress["seconds"].as_f64().unwrap() >= since["seconds"].as_f64().unwrap() + 1.0
        })
        .await;
    }

    pub async fn acceptor(&self, path: &str) -> String {
        self.get(&format!("{path}/acceptor")).await.expect(200).text()
    }

    pub async fn queries(&self, path: &str) -> Vec<Value> {
        let lines = self.get(&format!("{path}/queries")).await.expect(200).text();
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The words whose answers are stored, as JSON.
    pub async fn stored_words(&self, path: &str) -> HashSet<String> {
        // A `Value` would round long delays.
        #[derive(serde::Deserialize)]
        struct Stored {
            word: WireInputWord,
        }
        let lines = self.get(&format!("{path}/queries")).await.expect(200).text();
        let words = lines.lines().map(|line| serde_json::from_str::<Stored>(line).unwrap().word);
        words.map(|word| serde_json::to_string(&word).unwrap()).collect()
    }

    pub async fn open(&self, path: &str) -> Response {
        self.request(Method::GET, path).send().await.unwrap().error_for_status().unwrap()
    }
}

impl Reply {
    pub async fn to(request: RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        Self { status, headers, body: response.bytes().await.unwrap().into() }
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    /// The problem document, which must have this status and code.
    #[track_caller]
    pub fn problem(self, status: u16, code: &str) -> Value {
        let reply = self.expect(status);
        assert_eq!(reply.header("content-type"), "application/problem+json");
        let problem = reply.json();
        assert_eq!((&problem["status"], &problem["code"]), (&status.into(), &code.into()), "{problem}");
        problem
    }

    /// The pointers of a refusal of fields.
    #[track_caller]
    pub fn pointers(self) -> Vec<String> {
        let problem = self.problem(422, "invalid_fields");
        problem["errors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|error| error["pointer"].as_str().unwrap().to_owned())
            .collect()
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {:?}", self.headers)).to_str().unwrap()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}
