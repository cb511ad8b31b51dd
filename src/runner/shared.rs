//! The runner's settings, and the state that its tasks and threads share.

use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::{Notify, watch};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::background::Background;
use super::changes::Changes;
use super::metrics::Metrics;
use crate::callback;
use crate::store::{ReplicaId, Store};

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
pub(super) struct Shared {
    pub config: Config,
    pub replica: ReplicaId,
    pub store: Store,
    pub client: callback::Client,
    pub metrics: Metrics,
    pub changes: Changes,
    pub background: Background,
    /// Until when this server can be sure that no other has its sessions.
    pub leased_until: watch::Sender<Instant>,
    /// With [`Config::only_own`], the sessions that may be claimed.
    pub own: Mutex<Vec<Uuid>>,
    /// Something may have been queued.
    pub work: Notify,
    /// Something that runs here may have been stopped.
    pub review: Notify,
    /// A notification may be due.
    pub mail: Notify,
    /// The server is stopping: start nothing new.
    pub draining: CancellationToken,
}
