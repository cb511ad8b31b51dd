//! A running session's record: each change is written together with the progress that it makes.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::Instant;

use super::control::{Control, Halt};
use crate::session::Progress;
use crate::store::{Change, Claim, PackedEntry, Store, Written};

/// How stale the clock and the counters that no write carries may get.
const REFRESH: Duration = Duration::from_secs(2);

pub(super) struct Ledger {
    store: Store,
    control: Control,
    claim: Claim,
    pub progress: Progress,
    pub next_entry: u64,
    /// The crashes in a row that are still held against the session.
    crashes: u64,
    /// Whether the stored count is 0 for now, because the session only waits for its system.
    is_excused: bool,
    /// When this run began, and the seconds that earlier ones took.
    began: (Instant, f64),
    last_write: Instant,
}

impl Ledger {
    pub fn new(store: Store, control: Control, claim: Claim, progress: Progress, crashes: u64) -> Self {
        let now = Instant::now();
        Self {
            store,
            control,
            claim,
            began: (now, progress.seconds),
            progress: Progress { testing: None, failing: None, ..progress },
            next_entry: 0,
            crashes,
            is_excused: false,
            last_write: now,
        }
    }

    /// When the session will have run for this many seconds in all.
    pub fn deadline(&self, seconds: f64) -> Instant {
        let (began, earlier) = self.began;
        began + Duration::try_from_secs_f64(seconds - earlier).unwrap_or_default()
    }

    /// Returns once the change is durable.
    pub async fn write(&mut self, change: Change) -> Result<(), Halt> {
        let (began, earlier) = self.began;
        self.progress.seconds = ((earlier + began.elapsed().as_secs_f64()) * 1000.0).ceil() / 1000.0;
        if !matches!(change, Change::Crashes(_)) {
            self.crashes = change.crashes().unwrap_or(self.crashes);
        }
        let change = Arc::new(change);
        let write = async || self.store.write(self.claim, &self.progress, change.clone()).await;
        let written = self.control.persist(write).await?;
        self.last_write = Instant::now();
        match written {
            Written::Stored => Ok(()),
            Written::Dismissed => {
                // The session's other calls in flight are of no more use.
                self.control.abort.cancel();
                Err(Halt::Dismissed)
            }
        }
    }

    pub async fn append(&mut self, entry: PackedEntry) -> Result<(), Halt> {
        let number = self.next_entry;
        self.next_entry += 1;
        self.write(Change::Entry { number, entry }).await
    }

    /// The session is about to wait for its system, and a crash during that wait is not its doing.
    pub async fn excuse(&mut self) -> Result<(), Halt> {
        if self.crashes == 0 || std::mem::replace(&mut self.is_excused, true) {
            return Ok(());
        }
        self.write(Change::Crashes(0)).await
    }

    /// The session is about to compute again, and has made no progress by waiting.
    pub async fn end_excuse(&mut self) -> Result<(), Halt> {
        if self.crashes == 0 || !std::mem::take(&mut self.is_excused) {
            return Ok(());
        }
        self.write(Change::Crashes(self.crashes)).await
    }

    pub fn is_stale(&self) -> bool {
        self.last_write.elapsed() >= REFRESH
    }
}
