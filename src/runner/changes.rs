//! Wakes requests that wait for a session to change, wherever it runs.
//!
//! One poll covers all watched sessions, so a thousand waiting clients cost a few statements a
//! second. A wake-up only says "look again".

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::watch;
use uuid::Uuid;

use crate::store::{Pulse, Store};

/// How often the database is asked what other servers have done.
pub(super) const POLL: Duration = Duration::from_millis(200);

/// The last pulse seen of each watched session; none if it is gone or known to be out of date.
#[derive(Default)]
pub struct Changes(Mutex<HashMap<Uuid, watch::Sender<Option<Pulse>>>>);

/// Which changes a watcher wants to hear of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interest {
    Any,
    End,
}

pub struct Watcher(watch::Receiver<Option<Pulse>>);

impl Changes {
    /// Call this before reading the session, so that no change falls in between.
    pub fn watch(&self, session: Uuid) -> Watcher {
        Watcher(self.watched().entry(session).or_default().subscribe())
    }

    /// Wakes the session's watchers now.
    pub(super) fn announce(&self, session: Uuid) {
        if let Some(sender) = self.watched().get(&session) {
            sender.send_replace(None);
        }
    }

    /// Wakes watchers for the changes that the database shows, for as long as it is awaited.
    pub(super) async fn poll(&self, store: &Store) {
        loop {
            tokio::time::sleep(POLL).await;
            let sessions: Vec<Uuid> = {
                let mut watched = self.watched();
                watched.retain(|_, sender| !sender.is_closed());
                watched.keys().copied().collect()
            };
            // The supervisor reports a lost database.
            let Ok(pulses) = store.pulses(&sessions).await else { continue };
            let pulses: HashMap<_, _> = pulses.into_iter().collect();
            let watched = self.watched();
            for session in sessions {
                let pulse = pulses.get(&session).copied();
                if let Some(sender) = watched.get(&session) {
                    sender
                        .send_if_modified(|seen| std::mem::replace(seen, pulse) != pulse || pulse.is_none());
                }
            }
        }
    }

    fn watched(&self) -> MutexGuard<'_, HashMap<Uuid, watch::Sender<Option<Pulse>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Watcher {
    /// Resolves when the session is worth reading again.
    pub async fn changed(&mut self, interest: Interest) {
        // The sender lives as long as it has a receiver.
        while self.0.changed().await.is_ok() {
            if interest == Interest::Any || self.0.borrow().is_none_or(|pulse| pulse.status.has_ended()) {
                return;
            }
        }
    }
}
