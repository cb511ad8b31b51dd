//! The teacher of a session: it calls the adapter, and stores each reply before the learner sees it.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use futures_util::{StreamExt, stream};
use tokio::runtime::Handle;
use tokio::sync::Mutex;
use tokio::time::Instant;

use super::control::{Control, Halt};
use super::ledger::Ledger;
use super::shared::Shared;
use crate::automata::general::Automaton;
use crate::callback::{CallbackError, Client, Endpoint, SetupError, Target};
use crate::formats::json::WireInputWord;
use crate::learn::general::Teacher;
use crate::learn::{Answer, Interruption, Query, Round};
use crate::session::{CallbackUrl, Callbacks, Observe, Secret, TestProgress};
use crate::store::{Change, PackedEntry, PackedModel, Record};
use crate::time::{InputWord, Reply, events_of};

pub(super) struct RemoteTeacher<'a> {
    shared: &'a Shared,
    runtime: Handle,
    control: &'a Control,
    record: &'a Record,
    session_id: String,
    /// Concurrent calls take turns, so that each write's progress counts only what is stored.
    ledger: Mutex<&'a mut Ledger>,
    deadline: Instant,
    membership: Endpoint,
    equivalence: Option<Endpoint>,
    retries: Arc<AtomicU64>,
}

/// Prepares calls to one of a session's URLs.
pub(super) fn endpoint(
    client: &Client,
    callbacks: &Callbacks,
    url: &CallbackUrl,
    timeout: std::time::Duration,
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
        control: &'a Control,
        record: &'a Record,
        ledger: &'a mut Ledger,
    ) -> Result<Self, Halt> {
        let callbacks = &record.settings.callbacks;
        let retries = Arc::new(AtomicU64::new(ledger.progress.retries));
        let prepare = |url, timeout, attempts| {
            let (of_session, of_server) = (retries.clone(), shared.metrics.retries.clone());
            let endpoint = endpoint(&shared.client, callbacks, url, timeout, attempts)
                .map_err(|error| CallbackError::Unreachable(error.to_string()))?;
            Ok::<_, Halt>(endpoint.on_retry(move || {
                of_session.fetch_add(1, Ordering::Relaxed);
                of_server.inc();
            }))
        };
        let (membership, equivalence) = (&callbacks.membership, callbacks.equivalence.as_ref());
        Ok(Self {
            shared,
            runtime: Handle::current(),
            control,
            record,
            session_id: record.id.to_string(),
            deadline: ledger.deadline(record.settings.limits.seconds),
            ledger: Mutex::new(ledger),
            membership: prepare(&membership.url, membership.timeout(), membership.retries)?,
            equivalence: equivalence
                .map(|given| prepare(&given.url, given.timeout(), given.retries))
                .transpose()?,
            retries,
        })
    }

    /// Waits for calls. Meanwhile progress is kept fresh, so that users see a slow or failing system.
    fn wait_for<T>(&self, calls: impl Future<Output = Result<T, Halt>>) -> Result<T, Interruption> {
        let finished = tokio_util::sync::CancellationToken::new();
        let calls = async {
            let _finishing = finished.drop_guard_ref();
            calls.await
        };
        let refresh = async {
            let pause = || tokio::time::sleep(std::time::Duration::from_millis(500));
            while finished.run_until_cancelled(pause()).await.is_some() && self.refresh().await.is_ok() {}
        };
        let (outcome, ()) = self.runtime.block_on(async { tokio::join!(calls, refresh) });
        Ok(outcome?)
    }

    async fn refresh(&self) -> Result<(), Halt> {
        let mut ledger = self.ledger().await;
        if ledger.is_stale() { ledger.write(Change::Nothing).await } else { Ok(()) }
    }

    async fn ledger(&self) -> tokio::sync::MutexGuard<'_, &'a mut Ledger> {
        let mut ledger = self.ledger.lock().await;
        ledger.progress.retries = self.retries.load(Ordering::Relaxed);
        ledger
    }

    async fn call<T>(
        &self,
        kind: &'static str,
        call: impl Future<Output = Result<T, CallbackError>>,
    ) -> Result<T, Halt> {
        let timed = async {
            let began = Instant::now();
            let outcome = call.await;
            self.shared.metrics.called(kind, outcome.is_ok(), began.elapsed());
            outcome
        };
        self.control.call(self.deadline, timed).await
    }

    async fn run_words(&self, words: &[InputWord]) -> Result<Vec<Reply>, Halt> {
        let (endpoint, id, alphabet) = (&self.membership, &self.session_id, &self.record.settings.alphabet);
        if self.record.settings.observe == Observe::Outputs {
            return self.call("outputs", endpoint.outputs(id, alphabet, words)).await;
        }
        let words: Vec<_> = words.iter().map(|word| events_of(word)).collect();
        let answers = self.call("membership", endpoint.membership(id, alphabet, &words)).await?;
        let reply = |answer| match answer {
            Answer::Verdict(verdict) => Reply::Verdict(verdict),
            Answer::PerEvent(verdicts) => Reply::PerEvent(verdicts),
        };
        Ok(answers.into_iter().map(reply).collect())
    }

    async fn ask_batch(&self, batch: &[Query<InputWord>]) -> Result<Vec<Reply>, Halt> {
        let words: Vec<InputWord> = batch.iter().map(|query| query.word.clone()).collect();
        let answers = self.run_words(&words).await?;
        let entry = PackedEntry::runs(&words, &answers);
        let mut ledger = self.ledger().await;
        ledger.progress.queries += batch.iter().filter(|query| !query.repeat).count() as u64;
        ledger.progress.runs += batch.len() as u64;
        ledger.progress.calls += 1;
        ledger.append(entry).await?;
        self.shared.metrics.runs.inc_by(batch.len() as u64);
        Ok(answers)
    }

    /// After a failure no further batch starts, and those in flight are still waited for and stored.
    async fn ask(&self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Halt> {
        let settings = &self.record.settings.callbacks.membership;
        let concurrency = settings.concurrency as usize;
        // Words that would fit one call are spread over the calls allowed, since that is sooner done.
        let size = queries.len().div_ceil(concurrency).clamp(1, settings.batch_size as usize);
        let failed = Cell::new(false);
        let mut calls = stream::iter(queries.chunks(size).enumerate().take_while(|_| !failed.get()))
            .map(async |(at, batch)| (at, self.ask_batch(batch).await.inspect_err(|_| failed.set(true))))
            .buffer_unordered(concurrency);
        let mut replies = vec![Vec::new(); queries.len().div_ceil(size)];
        let mut halt = None;
        while let Some((at, outcome)) = calls.next().await {
            match outcome {
                Ok(answers) => replies[at] = answers,
                Err(error) => drop(halt.get_or_insert(error)),
            }
        }
        halt.map_or_else(|| Ok(replies.into_iter().flatten().collect()), Err)
    }

    fn write(&self, change: Change) -> Result<(), Interruption> {
        Ok(self.runtime.block_on(async { self.ledger().await.write(change).await })?)
    }
}

impl Teacher for RemoteTeacher<'_> {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        self.wait_for(self.ask(queries))
    }

    fn equivalence(&mut self, round: &Round<Automaton>) -> Result<Option<InputWord>, Interruption> {
        let endpoint = self.equivalence.as_ref().ok_or("the session has no equivalence callback")?;
        let call = endpoint.general_equivalence(&self.session_id, round.number, &round.hypothesis);
        self.wait_for(self.call("equivalence", call))
    }

    fn proposed(&mut self, round: &Round<Automaton>) -> Result<(), Interruption> {
        let locations = round.hypothesis.locations().len() as u64;
        let progress = &mut self.ledger.get_mut().progress;
        (progress.rounds, progress.locations, progress.testing) = (round.number, locations, None);
        self.write(Change::Proposed {
            round: round.number,
            queries: round.queries,
            locations,
            digest: round.digest.clone(),
            hypothesis: PackedModel::new(&round.hypothesis),
        })?;
        self.shared.metrics.rounds.inc();
        tracing::debug!(round = round.number, queries = round.queries, locations, "proposed a hypothesis");
        Ok(())
    }

    fn refuted(&mut self, round: u64, counterexample: &InputWord) -> Result<(), Interruption> {
        self.ledger.get_mut().progress.testing = None;
        let counterexample = WireInputWord::as_given(counterexample, &self.record.settings.alphabet);
        self.write(Change::Refuted { round, counterexample })
    }

    fn tested(&mut self, passed: u64, planned: u64) {
        self.ledger.get_mut().progress.testing = Some(TestProgress { passed, planned });
    }

    fn heartbeat(&mut self, cache_hits: u64) -> Result<(), Interruption> {
        self.control.check()?;
        if Instant::now() >= self.deadline {
            return Err(Halt::OutOfTime.into());
        }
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
