//! A session as users see it.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{
    Algorithm, CallbackUrl, Class, Clock, Equivalence, Limits, Membership, Observe, SessionError,
    SessionResult, Settings, Task, Testing,
};
use crate::formats::json::{WireBursts, WireDelay, WireInputWord};

/// Where a session is in its life. A `failed` or `cancelled` one can be resumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Queued,
    Running,
    Converged,
    Failed,
    Cancelled,
}

impl Status {
    pub const ALL: [Self; 5] = [Self::Queued, Self::Running, Self::Converged, Self::Failed, Self::Cancelled];

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Converged => "converged",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Status {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|status| status.as_str() == text);
        known.ok_or_else(|| format!("a status is one of {}", Self::ALL.map(Self::as_str).join(", ")))
    }
}

/// What a session has cost and found so far. Only what is stored is counted.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct Progress {
    /// The number of distinct words that the system has answered, tests included.
    pub queries: u64,
    /// The number of hypotheses that have been proposed, including the one that is being checked.
    pub rounds: u64,
    /// The number of locations in the latest hypothesis.
    pub locations: u64,
    /// The number of words that were not asked, because earlier answers already settled them.
    pub cache_hits: u64,
    /// The number of words that the system has answered, counting votes and other repeats.
    pub runs: u64,
    /// The number of calls to `membership.url` that were answered.
    pub calls: u64,
    /// How often a call failed and was tried again.
    pub retries: u64,
    /// The seconds for which the session has run. `limits.seconds` bounds this.
    pub seconds: f64,
    /// How far the tests of the latest hypothesis have got, while they run.
    pub testing: Option<TestProgress>,
    /// Why the latest attempt at a call failed. It is present only while that call is being tried again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failing: Option<String>,
}

/// How far one round of testing has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct TestProgress {
    /// Test words that the hypothesis has passed.
    pub passed: u64,
    /// Test words that the round means to try. It ends sooner if one of them fails.
    pub planned: u64,
}

/// The part of a session that changes as it runs.
#[derive(Clone, Debug)]
pub struct Standing {
    pub status: Status,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    pub started_at: Option<Timestamp>,
    pub ended_at: Option<Timestamp>,
    pub progress: Progress,
    pub result: Option<SessionResult>,
    pub error: Option<SessionError>,
}

/// One attempt to learn or verify one system. `headers`, `secret` and credentials in URLs are never shown.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Session {
    pub id: Uuid,
    pub name: Option<String>,
    pub status: Status,
    pub progress: Progress,
    /// What the session found, if it has converged.
    pub result: Option<SessionResult>,
    /// Why the session failed, if it has failed.
    pub error: Option<SessionError>,
    #[schema(value_type = String, format = DateTime)]
    pub created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    pub updated_at: Timestamp,
    /// When the session first started to run.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub started_at: Option<Timestamp>,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub ended_at: Option<Timestamp>,
    /// The system's letters, sorted by code point.
    pub alphabet: Vec<String>,
    // The defaults are for reading the replies of a server of the first release.
    #[serde(default)]
    #[schema(required)]
    pub task: Task,
    #[serde(default)]
    #[schema(required)]
    pub class: Class,
    #[serde(default)]
    #[schema(required)]
    pub observe: Observe,
    #[serde(default)]
    #[schema(required)]
    pub whole_delays: bool,
    /// The largest count that is looked for, if the model may have counters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counters: Option<u32>,
    /// It is present only for a real clock.
    #[serde(default, skip_serializing_if = "Clock::is_virtual")]
    #[schema(required = false)]
    pub clock: Clock,
    pub unit: Option<String>,
    /// Whether the adapter ends with the command that started the session.
    #[serde(default)]
    #[schema(required)]
    pub temporary_adapter: bool,
    pub k: Option<u32>,
    pub algorithm: Algorithm,
    #[schema(format = "uint64")]
    pub seed: u64,
    pub membership: Membership,
    pub equivalence: Option<Equivalence>,
    pub testing: Testing,
    pub limits: Limits,
    #[schema(value_type = Option<String>)]
    pub notify_url: Option<CallbackUrl>,
    pub examples: Vec<WireInputWord>,
}

impl Session {
    pub fn new(id: Uuid, settings: Settings, standing: Standing) -> Self {
        let Standing { status, created_at, updated_at, started_at, ended_at, progress, result, error } =
            standing;
        let Settings { name, alphabet, k, algorithm, seed, callbacks, testing, examples, limits, .. } =
            settings;
        Self {
            id,
            name,
            status,
            progress: Progress {
                testing: progress.testing.filter(|_| status == Status::Running),
                failing: progress.failing.filter(|_| status == Status::Running),
                ..progress
            },
            result,
            error,
            created_at,
            updated_at,
            started_at,
            ended_at,
            alphabet: alphabet.names().to_vec(),
            task: settings.task,
            class: settings.class,
            observe: settings.observe,
            whole_delays: settings.whole_delays,
            counters: settings.counters,
            clock: settings.clock,
            unit: settings.unit,
            temporary_adapter: settings.temporary_adapter,
            k,
            algorithm,
            seed,
            membership: Membership { url: callbacks.membership.url.masked(), ..callbacks.membership },
            equivalence: callbacks.equivalence.map(|given| Equivalence { url: given.url.masked(), ..given }),
            testing,
            limits,
            notify_url: callbacks.notify_url.as_ref().map(CallbackUrl::masked),
            examples: examples.into_iter().map(respelled).collect(),
        }
    }
}

/// A word that was kept as it was given, with its delays spelled as in every reply.
fn respelled(mut word: WireInputWord) -> WireInputWord {
    for event in &mut word.0 {
        if let Ok(delay) = event.delay.to_delay() {
            event.delay = WireDelay::new(&delay);
        }
    }
    word
}

/// One hypothesis and its check.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Round {
    /// The number of the round, counted from 1.
    pub round: u64,
    /// How many distinct words the system had answered when the hypothesis was proposed.
    pub queries: u64,
    pub locations: u64,
    #[schema(value_type = String, format = DateTime)]
    pub proposed_at: Timestamp,
    /// A word on which the hypothesis is wrong. It is null if the hypothesis passed its check, or if the check
    /// has not finished.
    pub counterexample: Option<WireBursts>,
}

/// Part of a list.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// The `cursor` that gives the next page. It is null on the last page.
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    /// `items` has one more than `limit` if there is a next page.
    pub fn new(mut items: Vec<T>, limit: usize, cursor: impl Fn(&T) -> String) -> Self {
        let more = items.len() > limit;
        items.truncate(limit);
        Self { next_cursor: items.last().filter(|_| more).map(cursor), items }
    }
}

/// What `notify_url` is told when a session ends.
#[derive(Serialize, ToSchema)]
pub struct Notification {
    /// Always `ended`.
    #[serde(rename = "type")]
    kind: &'static str,
    session_id: Uuid,
    status: Status,
    /// The session as it was when it ended.
    session: Session,
}

impl Notification {
    pub fn of(session: Session) -> Self {
        Self { kind: "ended", session_id: session.id, status: session.status, session }
    }
}
