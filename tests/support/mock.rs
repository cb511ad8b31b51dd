//! An adapter in this process that records its calls and misbehaves on request.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::{Value, json};
use ticklearn::automata::general::{Automaton, Observe, Simulator};
use ticklearn::automata::{Language, Model};
use ticklearn::formats::json::{WireInputWord, WireModel, WireReply, WireWord};
use ticklearn::time::{Alphabet, InputWord, Reply, Word, events_of};
use tokio::sync::{Semaphore, watch};
use tokio_util::task::AbortOnDropHandle;

use super::{PATIENCE, eventually};

/// The types of the calls that run words.
const RUNS: [&str; 2] = ["membership", "outputs"];

/// What to do about one call.
pub enum Action {
    Answer,
    /// Answer once [`Mock::release`] has been called.
    Hold,
    /// Answer after this long.
    Delay(std::time::Duration),
    /// Send this status and body, without running any word.
    Reply(u16, &'static str),
    /// Send 429 with this many seconds as `Retry-After`.
    RetryAfter(u32),
}

#[derive(Clone)]
pub struct Call {
    pub kind: String,
    /// Among the calls of its kind, from 1.
    pub number: usize,
    pub uri: Uri,
    pub headers: HeaderMap,
    pub body: Bytes,
    /// Those that the system ran, as JSON.
    pub words: Vec<String>,
}

type Script = Box<dyn Fn(&str, usize) -> Action + Send>;
type System = Box<dyn FnMut(&InputWord) -> Reply + Send>;

/// What the mock stands in for.
enum Target {
    IntegerReset(Language),
    General(Box<Simulator<'static>>),
}

struct Shared {
    target: Target,
    released: watch::Sender<u64>,
    /// A permit for each call that has been held and not yet waited for.
    held: Semaphore,
    inner: Mutex<Inner>,
}

struct Inner {
    script: Script,
    /// What to do instead about a call with a word of more than so many events.
    too_long: Option<(usize, fn() -> Action)>,
    system: Option<System>,
    calls: Vec<Call>,
    in_flight: usize,
    most_in_flight: usize,
}

pub struct Mock {
    pub url: String,
    shared: Arc<Shared>,
    _serving: AbortOnDropHandle<std::io::Result<()>>,
}

impl Mock {
    pub async fn start(model: &Model) -> Self {
        Self::serve(Target::IntegerReset(Language::of(model).unwrap())).await
    }

    pub async fn general(model: &Automaton) -> Self {
        Self::serve(Target::General(Box::new(model.clone().into_simulator()))).await
    }

    async fn serve(target: Target) -> Self {
        let script: Script = Box::new(|_, _| Action::Answer);
        let inner = Mutex::new(Inner {
            script,
            too_long: None,
            system: None,
            calls: Vec::new(),
            in_flight: 0,
            most_in_flight: 0,
        });
        let shared =
            Arc::new(Shared { target, released: watch::Sender::new(0), held: Semaphore::new(0), inner });
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        let routes =
            Router::new().fallback(handle).layer(DefaultBodyLimit::disable()).with_state(shared.clone());
        Self {
            url,
            shared,
            _serving: AbortOnDropHandle::new(tokio::spawn(axum::serve(listener, routes).into_future())),
        }
    }

    /// Decides on each call by its type and number.
    pub fn script(&self, script: impl Fn(&str, usize) -> Action + Send + 'static) {
        self.shared.inner().script = Box::new(script);
    }

    pub fn on_words_longer_than(&self, events: usize, action: fn() -> Action) {
        self.shared.inner().too_long = Some((events, action));
    }

    /// Holds this call for runs, and answers all others.
    pub fn hold(&self, held: usize) {
        self.script(
            move |kind, number| {
                if RUNS.contains(&kind) && number == held { Action::Hold } else { Action::Answer }
            },
        );
    }

    /// Waits for the next call to be held.
    pub async fn await_held(&self) {
        tokio::time::timeout(PATIENCE, self.shared.held.acquire())
            .await
            .expect("no call came")
            .unwrap()
            .forget();
    }

    /// Lets the calls that are held now be answered.
    pub fn release(&self) {
        self.shared.released.send_modify(|times| *times += 1);
    }

    /// Answers membership calls by this in place of the model.
    pub fn system(&self, mut system: impl FnMut(&Word) -> bool + Send + 'static) {
        self.general_system(move |word| system(&events_of(word)).into());
    }

    pub fn general_system(&self, system: impl FnMut(&InputWord) -> Reply + Send + 'static) {
        self.shared.inner().system = Some(Box::new(system));
    }

    /// Settings for a session against this adapter, with `changes` merged in.
    pub fn settings(&self, changes: Value) -> Value {
        let alphabet = self.shared.target.alphabet().names();
        let mut settings =
            json!({"alphabet": alphabet, "membership": {"url": self.url}, "equivalence": {"url": self.url}});
        match &self.shared.target {
            Target::General(model) if model.automaton().observe() == Observe::Outputs => {
                settings["observe"] = "outputs".into()
            }
            Target::General(_) => settings["class"] = "general".into(),
            Target::IntegerReset(_) => {}
        }
        merge(&mut settings, changes);
        settings
    }

    pub fn calls(&self, kind: &str) -> Vec<Call> {
        self.shared.inner().calls.iter().filter(|call| call.kind == kind).cloned().collect()
    }

    pub fn count(&self, kind: &str) -> usize {
        self.shared.inner().calls.iter().filter(|call| call.kind == kind).count()
    }

    pub async fn await_calls(&self, kind: &str, count: usize) {
        eventually(&format!("{count} {kind} calls have come"), async || self.count(kind) >= count).await;
    }

    pub fn distinct_words(&self) -> HashSet<String> {
        self.runs().collect()
    }

    /// The word of each run of the system.
    fn runs(&self) -> impl Iterator<Item = String> {
        RUNS.into_iter().flat_map(|kind| self.calls(kind)).flat_map(|call| call.words)
    }

    /// Each run of a word after its first.
    pub fn repeated_words(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.runs().filter(|word| !seen.insert(word.clone())).collect()
    }

    pub fn in_flight(&self) -> usize {
        self.shared.inner().in_flight
    }

    pub fn most_in_flight(&self) -> usize {
        self.shared.inner().most_in_flight
    }
}

fn merge(into: &mut Value, changes: Value) {
    match changes {
        Value::Object(fields) if into.is_object() => {
            fields.into_iter().for_each(|(name, value)| merge(&mut into[name], value))
        }
        value => *into = value,
    }
}

#[derive(Deserialize)]
struct Request {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    words: Vec<WireInputWord>,
    hypothesis: Option<WireModel>,
}

impl Shared {
    fn inner(&self) -> MutexGuard<'_, Inner> {
        self.inner.lock().unwrap()
    }

    fn record(&self, request: &Request, uri: Uri, headers: HeaderMap, body: Bytes) -> Action {
        let mut inner = self.inner();
        let number =
            inner.calls.iter().rfind(|call| call.kind == request.kind).map_or(1, |last| last.number + 1);
        let length = |word: &WireInputWord| word.to_word(self.target.alphabet()).unwrap().len();
        let too_long = inner.too_long.filter(|limit| request.words.iter().any(|word| length(word) > limit.0));
        let action = too_long.map_or_else(|| (inner.script)(&request.kind, number), |limit| limit.1());
        let words = match action {
            Action::Reply(..) | Action::RetryAfter(_) => Vec::new(),
            _ => request.words.iter().map(|word| serde_json::to_string(word).unwrap()).collect(),
        };
        inner.calls.push(Call { kind: request.kind.clone(), number, uri, headers, body, words });
        inner.in_flight += 1;
        inner.most_in_flight = inner.most_in_flight.max(inner.in_flight);
        action
    }

    fn answer(&self, request: &Request) -> Value {
        if let Some(hypothesis) = &request.hypothesis {
            let counterexample = self.target.counterexample(hypothesis);
            return json!({"equivalent": counterexample.is_none(), "counterexample": counterexample});
        }
        let mut inner = self.inner();
        let words = request.words.iter().map(|word| word.to_word(self.target.alphabet()).unwrap());
        let answers = words.map(|word| {
            WireReply::new(
                &inner.system.as_mut().map_or_else(|| self.target.run(&word), |system| system(&word)),
            )
        });
        json!({"answers": answers.collect::<Vec<_>>()})
    }
}

impl Target {
    fn alphabet(&self) -> &Alphabet {
        match self {
            Self::IntegerReset(language) => language.alphabet(),
            Self::General(model) => model.automaton().alphabet(),
        }
    }

    fn run(&self, word: &InputWord) -> Reply {
        match self {
            Self::IntegerReset(language) => language.contains(&events_of(word)).into(),
            Self::General(model) => model.run(word).unwrap(),
        }
    }

    fn counterexample(&self, hypothesis: &WireModel) -> Option<WireInputWord> {
        match self {
            Self::IntegerReset(language) => {
                let difference = language.difference(&Language::of(&hypothesis.to_model().unwrap()).unwrap());
                difference.unwrap().map(|word| WireWord::new(&word, self.alphabet()).into())
            }
            Self::General(model) => {
                let comparison = model.automaton().compare(&hypothesis.to_automaton().unwrap());
                comparison.unwrap().difference.map(|word| WireInputWord::new(&word, self.alphabet()))
            }
        }
    }
}

/// A call is in flight until it is answered or its caller hangs up.
struct InFlight(Arc<Shared>);

impl Drop for InFlight {
    fn drop(&mut self) {
        self.0.inner().in_flight -= 1;
    }
}

async fn handle(State(shared): State<Arc<Shared>>, uri: Uri, headers: HeaderMap, body: Bytes) -> Response {
    let request: Request = serde_json::from_slice(&body).unwrap();
    let mut released = shared.released.subscribe();
    let action = shared.record(&request, uri, headers, body);
    let _in_flight = InFlight(shared.clone());
    match action {
        Action::Reply(status, body) => return (StatusCode::from_u16(status).unwrap(), body).into_response(),
        Action::RetryAfter(seconds) => {
            return (StatusCode::TOO_MANY_REQUESTS, [("retry-after", seconds)]).into_response();
        }
        Action::Hold => {
            shared.held.add_permits(1);
            released.changed().await.unwrap();
        }
        Action::Delay(pause) => tokio::time::sleep(pause).await,
        Action::Answer => {}
    }
    axum::Json(shared.answer(&request)).into_response()
}
