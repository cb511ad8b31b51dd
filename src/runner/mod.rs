//! Claims sessions, and drives a learner for each over `callback` and `store`.
//!
//! One [`supervisor`] task keeps this server's lease and compares the sessions that the database
//! says it holds with the threads that it runs. Each session's thread ([`worker`]) replays what is
//! stored and then goes on learning. All of it may die at any moment: the database alone says what
//! has happened.

mod background;
mod changes;
mod control;
mod ending;
mod general;
mod integer_reset;
mod ledger;
mod metrics;
mod notifier;
mod replay;
mod supervisor;
mod teacher;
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

use crate::callback;
use crate::store::{ReplicaId, Store};

/// How often the database is asked what other servers have done.
const POLL: Duration = Duration::from_millis(200);

/// What the operator decides about running sessions.
#[derive(Clone, Debug)]
pub struct Config {
    /// Further sessions wait in the queue.
    pub max_running: usize,
    /// How long a silent server keeps its sessions.
    pub lease: Duration,
    /// What one session's answers and tables may take, in bytes.
    pub session_memory: u64,
    /// How long an ended session is kept, if not for good.
    pub expire_after: Option<Duration>,
    /// Run only the sessions that were created or resumed through this server.
    pub only_own: bool,
}

/// What all of the runner's tasks and threads share.
struct Shared {
    config: Config,
    replica: ReplicaId,
    store: Store,
    client: callback::Client,
    metrics: Metrics,
    changes: Changes,
    background: background::Background,
    /// Until when this server can be sure that no other has its sessions.
    leased_until: watch::Sender<Instant>,
    /// With [`Config::only_own`], the sessions that may be claimed.
    own: Mutex<Vec<Uuid>>,
    /// Something may have been queued.
    work: Notify,
    /// Something that runs here may have been stopped.
    review: Notify,
    /// A notification may be due.
    mail: Notify,
    /// The server is stopping: start nothing new.
    draining: CancellationToken,
}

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
        tasks.spawn(draining().run_until_cancelled_owned(changes::poll(shared.clone())));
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
