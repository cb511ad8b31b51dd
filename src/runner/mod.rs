//! Claims sessions, and drives a learner for each over `callback` and `store`.
//!
//! One [`supervisor`] task keeps this server's lease and compares the sessions that the database
//! says it holds with the threads that it runs. Each session's thread ([`worker`]) replays what is
//! stored and then goes on learning. All of it may die at any moment: the database alone says what
//! has happened.

mod allowance;
mod background;
mod batches;
mod changes;
mod control;
mod ending;
mod general;
mod integer_reset;
mod ledger;
mod metrics;
mod mismatch;
mod notifier;
mod pace;
mod replay;
mod shared;
mod supervisor;
mod teacher;
mod wave;
mod worker;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::{Notify, watch};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

pub use changes::{Changes, Interest, Watcher};
pub use metrics::Metrics;
pub use shared::Config;

use changes::POLL;
use shared::Shared;

use crate::callback;
use crate::store::{ReplicaId, Store};

/// The handle through which the routes tell the runner what they have done. That only saves time:
/// it would find out from the database.
pub struct Runner {
    shared: Arc<Shared>,
    tasks: TaskTracker,
}

impl Runner {
    pub fn start(
        config: Config,
        store: Store,
        client: callback::Client,
        metrics: Metrics,
    ) -> std::io::Result<Self> {
        let shared = Arc::new(Shared {
            config,
            replica: ReplicaId::fresh(),
            store,
            client,
            metrics,
            changes: Changes::default(),
            background: background::Background::start()?,
            leased_until: watch::Sender::new(Instant::now()),
            own: Mutex::default(),
            work: Notify::new(),
            review: Notify::new(),
            mail: Notify::new(),
            draining: CancellationToken::new(),
        });
        let tasks = TaskTracker::new();
        let draining = || shared.draining.clone();
        tasks.spawn(supervisor::run(shared.clone()));
        tasks.spawn(draining().run_until_cancelled_owned(notifier::run(shared.clone())));
        tasks.spawn(draining().run_until_cancelled_owned(poll_changes(shared.clone())));
        tasks.spawn(draining().run_until_cancelled_owned(expire(shared.clone())));
        tasks.close();
        Ok(Self { shared, tasks })
    }

    /// A session has been put in the queue.
    pub fn queued(&self, session: Uuid) {
        if self.shared.config.only_own {
            self.shared.own.lock().unwrap_or_else(PoisonError::into_inner).push(session);
        }
        self.shared.work.notify_one();
    }

    /// A session has been cancelled or deleted.
    pub fn stopped(&self, session: Uuid) {
        self.shared.review.notify_one();
        self.shared.changes.announce(session);
        self.shared.mail.notify_one();
    }

    /// Resolves once this server has its lease, without which it starts no call.
    pub async fn leased(&self) {
        // The sender lives as long as `self`.
        let _ = self.shared.leased_until.subscribe().wait_for(|until| Instant::now() < *until).await;
    }

    pub fn changes(&self) -> &Changes {
        &self.shared.changes
    }

    /// Lets calls in flight finish for a moment, and puts the sessions back in the queue.
    pub async fn shutdown(&self) {
        self.shared.draining.cancel();
        self.tasks.wait().await;
    }
}

async fn poll_changes(shared: Arc<Shared>) {
    shared.changes.poll(&shared.store).await;
}

async fn expire(shared: Arc<Shared>) {
    let Some(age) = shared.config.expire_after else { return };
    loop {
        match shared.store.expire(age).await {
            Ok(0) => {}
            Ok(sessions) => {
                tracing::info!(sessions, "removed expired sessions");
                continue;
            }
            Err(error) => tracing::warn!(%error, "cannot remove expired sessions"),
        }
        tokio::time::sleep((age / 10).clamp(POLL, Duration::from_secs(60))).await;
    }
}
