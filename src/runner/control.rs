//! What tells a session's thread to wait or to stop.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::callback::CallbackError;
use crate::learn::Interruption;
use crate::store::{self, StoreError};

const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Why the teacher stops a learner.
#[derive(Debug, thiserror::Error)]
pub(super) enum Halt {
    /// Cancelled, deleted, taken over, or handed back. The session's status is not ours to set.
    #[error("this server no longer runs the session")]
    Dismissed,
    #[error("the session ran out of time")]
    OutOfTime,
    /// As `OutOfTime`, after so many seconds of computing that brought no hypothesis.
    #[error("the session ran out of time")]
    Stalled(u64),
    /// With a text that names the limit, and says what passed it.
    #[error("{0}")]
    OutOfMemory(String),
    #[error(transparent)]
    Callback(#[from] CallbackError),
    #[error("{0}")]
    Internal(String),
}

impl From<Interruption> for Halt {
    fn from(reason: Interruption) -> Self {
        reason.downcast().map_or_else(|other| Self::Internal(other.to_string()), |halt| *halt)
    }
}

#[derive(Clone)]
pub(super) struct Control {
    /// Stop at once, also in mid-call.
    pub abort: CancellationToken,
    /// Finish the calls in flight, and start no other.
    pub draining: CancellationToken,
    /// Until when this server can be sure that no other has its sessions.
    pub leased_until: watch::Receiver<Instant>,
}

impl Control {
    pub fn check(&self) -> Result<(), Halt> {
        if self.abort.is_cancelled() || self.draining.is_cancelled() { Err(Halt::Dismissed) } else { Ok(()) }
    }

    /// Makes a call to the system, but only under the lease: the fence keeps a replaced server from
    /// writing, and this keeps it from asking.
    pub async fn call<T>(
        &self,
        deadline: Instant,
        call: impl Future<Output = Result<T, CallbackError>>,
    ) -> Result<T, Halt> {
        let leased = async {
            let mut leased_until = self.leased_until.clone();
            let valid = leased_until.wait_for(|until| Instant::now() < *until);
            if !matches!(self.draining.run_until_cancelled(valid).await, Some(Ok(_))) {
                return Err(Halt::Dismissed);
            }
            self.check()?;
            if Instant::now() >= deadline {
                return Err(Halt::OutOfTime);
            }
            Ok(call.await?)
        };
        tokio::select! {
            // A reply that has arrived is kept, whatever else has happened.
            biased;
            outcome = leased => outcome,
            () = self.abort.cancelled() => Err(Halt::Dismissed),
            () = tokio::time::sleep_until(deadline) => Err(Halt::OutOfTime),
        }
    }

    /// Tries a database operation until it works, so that an outage costs time and no answer.
    pub async fn persist<T>(&self, mut operation: impl AsyncFnMut() -> store::Result<T>) -> Result<T, Halt> {
        let mut pause = Duration::from_millis(50);
        loop {
            match operation().await {
                Ok(value) => return Ok(value),
                Err(error @ StoreError::Corrupt(_)) => return Err(Halt::Internal(error.to_string())),
                Err(error) if pause < Duration::from_millis(100) => {
                    tracing::warn!(%error, "waiting for the database")
                }
                Err(_) => {}
            }
            self.abort.run_until_cancelled(tokio::time::sleep(pause)).await.ok_or(Halt::Dismissed)?;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}
