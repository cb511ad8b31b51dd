//! The teacher of a session: it calls the adapter, and stores each reply before the learner sees it.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::runtime::Handle;
use tokio::sync::{Mutex, watch};
use tokio::time::Instant;

use super::allowance::Allowance;
use super::batches::{Batches, Capacity};
use super::control::Halt;
use super::ledger::Ledger;
use super::pace::Pace;
use super::shared::Shared;
use super::wave::{InFlight, Wave};
use crate::automata::general::Automaton;
use crate::callback::{CallbackError, Client, Endpoint, ReplySize, SetupError, Target};
use crate::formats::json::WireBursts;
use crate::learn::general::Teacher;
use crate::learn::{Interruption, Query, Round};
use crate::session::{CallbackUrl, Callbacks, Class, Clock, Observe, Secret, Settings, TestProgress};
use crate::store::{Change, PackedEntry, Record};
use crate::time::{InputWord, Reply, duration_of};

/// A reply that takes no more than this to parse cannot be the cause of a crash.
const HARMLESS_BYTES: usize = 1 << 20;
/// From this many units on, a wait may be what made a call slow.
const LONG_WAIT: u64 = 100_000;

pub(super) struct RemoteTeacher<'a> {
    shared: &'a Shared,
    runtime: Handle,
    allowance: Allowance<'a>,
    record: &'a Record,
    session_id: String,
    /// Concurrent calls take turns, so that each write's progress counts only what is stored.
    ledger: Mutex<&'a mut Ledger>,
    membership: Endpoint,
    equivalence: Option<Endpoint>,
    retries: Arc<AtomicU64>,
    /// Why the latest attempt failed, until a call ends.
    failing: watch::Sender<Option<String>>,
    batches: Batches,
    pace: Pace,
}

/// Prepares calls to one of a session's URLs.
pub(super) fn endpoint(
    client: &Client,
    callbacks: &Callbacks,
    url: &CallbackUrl,
    timeout: Duration,
    retries: u32,
) -> Result<Endpoint, SetupError> {
    let headers =
        callbacks.headers.iter().map(|(name, value)| (name.clone(), value.expose().to_owned())).collect();
    let secret = callbacks.secret.as_ref().map(Secret::expose);
    Endpoint::new(client.clone(), Target { url: url.expose(), headers: &headers, secret, timeout, retries })
}

impl<'a> RemoteTeacher<'a> {
    pub fn new(
        shared: &'a Shared,
        allowance: Allowance<'a>,
        record: &'a Record,
        ledger: &'a mut Ledger,
    ) -> Result<Self, Halt> {
        let callbacks = &record.settings.callbacks;
        let retries = Arc::new(AtomicU64::new(ledger.progress.retries));
        let failing = watch::Sender::new(None);
        let prepare = |url, timeout, attempts| {
            let (of_session, of_server) = (retries.clone(), shared.metrics.retries.clone());
            let failing = failing.clone();
            let endpoint = endpoint(&shared.client, callbacks, url, timeout, attempts)
                .map_err(|error| CallbackError::Unreachable(error.to_string()))?;
            Ok::<_, Halt>(endpoint.on_retry(move |failure| {
                failing.send_replace(Some(failure.to_owned()));
                of_session.fetch_add(1, Ordering::Relaxed);
                of_server.inc();
            }))
        };
        let (membership, equivalence) = (&callbacks.membership, callbacks.equivalence.as_ref());
        Ok(Self {
            shared,
            runtime: Handle::current(),
            allowance,
            record,
            session_id: record.id.to_string(),
            ledger: Mutex::new(ledger),
            membership: prepare(&membership.url, membership.timeout(), membership.retries)?,
            equivalence: equivalence
                .map(|given| prepare(&given.url, given.timeout(), given.retries))
                .transpose()?,
            retries,
            failing,
            batches: Batches::default(),
            pace: Pace::new(),
        })
    }

    /// Waits for calls. Meanwhile progress is kept fresh, so that users see a slow or failing system.
    fn wait_for<T>(&self, calls: impl Future<Output = Result<T, Halt>>) -> Result<T, Halt> {
        let finished = tokio_util::sync::CancellationToken::new();
        let calls = async {
            let _finishing = finished.drop_guard_ref();
            calls.await
        };
        let refresh = async {
            let pause = || tokio::time::sleep(Duration::from_millis(500));
            while finished.run_until_cancelled(pause()).await.is_some() && self.refresh().await.is_ok() {}
        };
        self.pace.waiting(|| self.runtime.block_on(async { tokio::join!(calls, refresh) })).0
    }

    async fn refresh(&self) -> Result<(), Halt> {
        let mut ledger = self.ledger().await;
        if ledger.is_stale() { ledger.write(Change::Nothing).await } else { Ok(()) }
    }

    async fn ledger(&self) -> tokio::sync::MutexGuard<'_, &'a mut Ledger> {
        let mut ledger = self.ledger.lock().await;
        ledger.progress.retries = self.retries.load(Ordering::Relaxed);
        ledger.progress.failing = Option::clone(&self.failing.borrow());
        ledger
    }

    /// Makes a call, and gives how long it took. The caller counts it once it knows that the reply is valid.
    async fn call<T>(
        &self,
        kind: &'static str,
        call: impl Future<Output = Result<T, CallbackError>>,
    ) -> Result<(T, Duration), Halt> {
        let timed = async {
            let began = Instant::now();
            let outcome =
                call.await.inspect_err(|_| self.shared.metrics.called(kind, false, began.elapsed()));
            self.failing.send_replace(None);
            Ok((outcome?, began.elapsed()))
        };
        self.allowance.control.call(self.allowance.deadline, timed).await.map_err(|halt| match halt {
            Halt::Callback(CallbackError::NoRoom) => self.out_of_memory(),
            halt => halt,
        })
    }

    fn out_of_memory(&self) -> Halt {
        self.allowance.out_of_memory(
            "receiving the system's replies",
            "resume with a smaller membership.batch_size or membership.concurrency, or on a server with a larger \
             --session-memory-mib",
        )
    }

    async fn ask_batch(
        &self,
        endpoint: &Endpoint,
        batch: &[Query<InputWord>],
        call: InFlight<'_>,
    ) -> Result<(), Halt> {
        let Settings { alphabet, observe, .. } = &self.record.settings;
        let kind = if *observe == Observe::Outputs { "outputs" } else { "membership" };
        let words: Vec<InputWord> = batch.iter().map(|query| query.word.clone()).collect();
        let room = |size| call.receive(size);
        let endpoint = endpoint.allowing(time_for(&words, &self.record.settings));
        let run = endpoint.run(&self.session_id, alphabet, (*observe).into(), &words, &room);
        let (reply, took) = self.call(kind, run).await?;

        // The lock also makes replies take turns at being parsed.
        let mut ledger = self.ledger().await;
        let parsing_bytes = call.parsing_bytes();
        self.batches.note_reply(&words, parsing_bytes);
        if parsing_bytes > HARMLESS_BYTES {
            // The reply must be stored also if the session has been cancelled, which the next write then reports.
            let _ = ledger.end_excuse().await;
        }
        let answers = reply.read();
        self.shared.metrics.called(kind, answers.is_ok(), took);
        let answers = answers?;
        let entry = PackedEntry::runs(&words, &answers);
        let entry = if self.record.settings.stores_bursts() { entry.deflated() } else { entry };
        ledger.progress.queries += batch.iter().filter(|query| !query.repeat).count() as u64;
        ledger.progress.runs += batch.len() as u64;
        ledger.progress.calls += 1;
        ledger.append(entry).await?;
        self.shared.metrics.runs.inc_by(batch.len() as u64);
        call.finish(answers);
        Ok(())
    }

    /// After a failure no further batch starts, and those in flight are still waited for and stored.
    async fn ask(&self, endpoint: &Endpoint, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Halt> {
        let settings = &self.record.settings.callbacks.membership;
        let concurrency = settings.concurrency as usize;
        // Words that would fit one call are spread over the calls allowed, since that is sooner done.
        let size = queries.len().div_ceil(concurrency).clamp(1, settings.batch_size as usize);
        let room = self.allowance.room_for_replies();
        // The requests in flight get a quarter of the room, and parsing a reply gets half.
        let capacity =
            Capacity { words: size, request_bytes: room / 4 / concurrency, parsing_bytes: room / 2 };
        let (wave, halt, mut sent) = (Wave::new(room), OnceCell::new(), 0);
        let batches = std::iter::from_fn(|| {
            let rest = Some(&queries[sent..]).filter(|rest| !rest.is_empty() && halt.get().is_none())?;
            let (words, request_bytes) = self.batches.next(rest, &self.record.settings.alphabet, &capacity);
            let call = wave.start(sent, request_bytes)?;
            sent += words;
            Some(self.ask_batch(endpoint, &rest[..words], call))
        });
        self.ledger().await.excuse().await?;
        let calls = stream::iter(batches).buffer_unordered(concurrency);
        calls.for_each(async |outcome| drop(outcome.map_err(|error| halt.set(error)))).await;
        match halt.into_inner() {
            Some(halt) => Err(halt),
            None => wave.into_answers().ok_or_else(|| self.out_of_memory()),
        }
    }

    async fn check(&self, endpoint: &Endpoint, round: &Round<Automaton>) -> Result<Option<InputWord>, Halt> {
        let free = self.allowance.room_for_replies();
        let room = |size: ReplySize| size.waiting_bytes() + size.parsing_bytes() <= free;
        self.ledger().await.excuse().await?;
        let call = endpoint.general_equivalence(&self.session_id, round.number, &round.hypothesis, &room);
        let (counterexample, took) = self.call("equivalence", call).await?;
        self.shared.metrics.called("equivalence", true, took);
        self.ledger().await.end_excuse().await?;
        Ok(counterexample)
    }

    fn write(&self, change: Change) -> Result<(), Interruption> {
        Ok(self.runtime.block_on(async { self.ledger().await.write(change).await })?)
    }
}

/// How long words take on a real clock, side by side, with room to run one again that has drifted.
fn time_for(words: &[InputWord], settings: &Settings) -> Duration {
    const RUNS: f64 = 3.0;
    const LONGEST: f64 = 1e8;
    let unit = settings.unit.as_deref().and_then(duration_of).filter(|_| settings.clock == Clock::Real);
    unit.map_or(Duration::ZERO, |unit| {
        let units = words.iter().map(|word| word.iter().map(|input| input.delay.to_f64()).sum::<f64>());
        Duration::from_secs_f64((RUNS * unit.as_secs_f64() * (units.fold(0.0, f64::max) + 1.0)).min(LONGEST))
    })
}

/// A timer that runs in the background makes a wait as slow as it is long, which a timeout's message should say.
fn naming_long_waits(halt: Halt, queries: &[Query<InputWord>]) -> Halt {
    let longest = queries.iter().flat_map(|query| &query.word).map(|input| input.delay.floor()).max();
    match (halt, longest.filter(|&units| units >= LONG_WAIT)) {
        (Halt::Callback(CallbackError::TimedOut(detail)), Some(units)) => CallbackError::TimedOut(format!(
            "{detail}. A word of that call waits for {units} units. If the system has a background timer, such a wait \
             makes it fire very often: set `testing.horizon` to the longest wait that matters"
        ))
        .into(),
        (halt, _) => halt,
    }
}

impl Teacher for RemoteTeacher<'_> {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        Ok(self
            .wait_for(self.ask(&self.membership, queries))
            .map_err(|halt| naming_long_waits(halt, queries))?)
    }

    fn try_run(&mut self, query: &Query<InputWord>) -> Result<Result<Reply, String>, Interruption> {
        match self.wait_for(self.ask(&self.membership.optional(), std::slice::from_ref(query))) {
            Ok(mut replies) => Ok(Ok(replies.swap_remove(0))),
            Err(Halt::Callback(CallbackError::TimedOut(cause) | CallbackError::Invalid(cause))) => {
                Ok(Err(cause))
            }
            Err(Halt::OutOfMemory(_)) => {
                Ok(Err("its reply was too large for the session's memory".to_owned()))
            }
            Err(halt) => Err(halt.into()),
        }
    }

    fn equivalence(&mut self, round: &Round<Automaton>) -> Result<Option<InputWord>, Interruption> {
        let endpoint = self.equivalence.as_ref().ok_or("the session has no equivalence callback")?;
        Ok(self.wait_for(self.check(endpoint, round))?)
    }

    fn proposed(&mut self, round: &Round<Automaton>) -> Result<(), Interruption> {
        let hypothesis = self.allowance.pack(&round.hypothesis)?;
        self.pace.note_hypothesis();
        let locations = round.hypothesis.locations().len() as u64;
        let progress = &mut self.ledger.get_mut().progress;
        (progress.rounds, progress.locations, progress.testing) = (round.number, locations, None);
        self.write(Change::Proposed {
            round: round.number,
            queries: round.queries,
            locations,
            digest: round.digest.clone(),
            hypothesis,
        })?;
        self.shared.metrics.rounds.inc();
        tracing::debug!(round = round.number, queries = round.queries, locations, "proposed a hypothesis");
        Ok(())
    }

    fn refuted(&mut self, round: u64, counterexample: &InputWord) -> Result<(), Interruption> {
        self.ledger.get_mut().progress.testing = None;
        let word = WireBursts::as_given(counterexample, &self.record.settings.alphabet);
        let counterexample = if self.record.settings.stores_bursts() { word.folded() } else { word };
        self.write(Change::Refuted { round, counterexample })
    }

    fn tested(&mut self, passed: u64, planned: u64) {
        self.ledger.get_mut().progress.testing = Some(TestProgress { passed, planned });
    }

    fn heartbeat(&mut self, cache_hits: u64) -> Result<(), Interruption> {
        self.allowance.check().map_err(|halt| match (halt, self.pace.stalled_seconds()) {
            (Halt::OutOfTime, Some(seconds)) if self.record.settings.class == Class::General => {
                Halt::Stalled(seconds)
            }
            (halt, _) => halt,
        })?;
        let ledger = self.ledger.get_mut();
        // A replay counts from 0 again.
        ledger.progress.cache_hits = cache_hits.max(ledger.progress.cache_hits);
        if ledger.is_stale() { self.write(Change::Nothing) } else { Ok(()) }
    }
}

impl Drop for RemoteTeacher<'_> {
    fn drop(&mut self) {
        self.ledger.get_mut().progress.retries = self.retries.load(Ordering::Relaxed);
    }
}
