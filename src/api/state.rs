//! What every route can reach.

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::access::Owner;
use super::body::{LARGE_REQUESTS_MIB, OTHER_REQUESTS_MIB, SHARE};
use super::observe::Metrics;
use super::{Access, Config, Problem};
use crate::callback::AddressPolicy;
use crate::runner::Runner;
use crate::store::{Record, Store};

/// How long a request waits for its turn at something scarce before it is told to come back.
const TURN_WAIT: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct AppState(Arc<Parts>);

pub struct Parts {
    pub store: Store,
    pub runner: Runner,
    pub metrics: Arc<Metrics>,
    pub access: Arc<Access>,
    pub policy: AddressPolicy,
    pub max_body_bytes: usize,
    pub max_sessions_per_key: u64,
    /// Ends waits and streams, so that they do not hold up a shutdown.
    pub stopping: CancellationToken,
    /// For the routes on models, which may compute for long.
    computations: Turns,
    /// For the routes on sessions, which those must not hold up.
    session_computations: Turns,
    pub downloads: Turns,
    /// A turn is one MiB of memory.
    pub large_requests: Turns,
    pub other_requests: Turns,
}

/// Bounds how many requests do one costly thing at once.
pub struct Turns(Arc<Semaphore>);

impl Turns {
    fn new(at_once: usize) -> Self {
        Self(Arc::new(Semaphore::new(at_once)))
    }

    pub async fn take(&self) -> Result<OwnedSemaphorePermit, Problem> {
        self.take_many(1).await
    }

    pub async fn take_many(&self, count: usize) -> Result<OwnedSemaphorePermit, Problem> {
        let turn = tokio::time::timeout(TURN_WAIT, self.0.clone().acquire_many_owned(count as u32)).await;
        turn.ok()
            .and_then(Result::ok)
            .ok_or_else(|| Problem::unavailable("busy", "the server is busy with other requests"))
    }

    /// Does work off the request threads, in its turn.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let held = (self.take().await?, SHARE.try_with(Clone::clone).ok());
        let span = tracing::Span::current();
        // The turn and the memory are held for as long as the work lasts, also if the client leaves.
        let done = tokio::task::spawn_blocking(move || {
            let _held = held;
            span.in_scope(work)
        });
        done.await.map_err(Problem::internal)
    }
}

impl AppState {
    pub fn new(config: Config, store: Store, runner: Runner, metrics: Metrics) -> Self {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        Self(Arc::new(Parts {
            store,
            runner,
            metrics: Arc::new(metrics),
            access: Arc::new(config.access),
            policy: config.callbacks,
            max_body_bytes: config.max_body_bytes,
            max_sessions_per_key: config.max_sessions_per_key,
            stopping: CancellationToken::new(),
            computations: Turns::new(cores.clamp(2, 16)),
            downloads: Turns::new(16),
            session_computations: Turns::new(cores.clamp(2, 16)),
            large_requests: Turns::new(LARGE_REQUESTS_MIB),
            other_requests: Turns::new(OTHER_REQUESTS_MIB),
        }))
    }

    /// Does work off the request threads, a bounded number at a time.
    pub async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Problem> {
        self.computations.compute(work).await
    }

    /// The same for work that is brief, or that starts a session.
    pub async fn compute_for_session<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Problem> {
        self.session_computations.compute(work).await
    }

    /// Another key's session is as absent as one that never was.
    pub async fn session(&self, owner: &Owner, id: Uuid) -> Result<Record, Problem> {
        self.store.get(owner.name(), id).await?.ok_or_else(Problem::no_such_session)
    }
}

impl Deref for AppState {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.0
    }
}
