//! What the server that holds a session writes to it, and its right to do so.

use std::sync::Arc;

use tokio::sync::oneshot;
use uuid::Uuid;

use super::deflating::PackedModel;
use super::error::Result;
use super::packing::PackedEntry;
use crate::formats::json::WireBursts;
use crate::session::{SessionError, SessionResult};

/// The right to write to a session, good until it changes hands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub session: Uuid,
    pub(super) epoch: i64,
}

/// What a holder can write, beside its progress.
pub enum Change {
    Nothing,
    /// Sets the count of crashes in a row.
    Crashes(u64),
    /// Entries are numbered from 0 by the holder.
    Entry {
        number: u64,
        entry: PackedEntry,
    },
    Proposed {
        round: u64,
        queries: u64,
        locations: u64,
        digest: String,
        hypothesis: PackedModel,
    },
    Refuted {
        round: u64,
        counterexample: WireBursts,
    },
    Converged {
        result: SessionResult,
        model: PackedModel,
    },
    Failed(SessionError),
}

impl Change {
    /// The session's count of crashes after this change, if it is a new one. Progress ends a row of crashes.
    pub fn crashes(&self) -> Option<u64> {
        match self {
            Self::Crashes(count) => Some(*count),
            Self::Entry { .. } | Self::Proposed { .. } | Self::Failed(_) => Some(0),
            Self::Nothing | Self::Refuted { .. } | Self::Converged { .. } => None,
        }
    }
}

/// What became of a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Stored,
    /// The session was cancelled or deleted, or has changed hands. The holder must stop.
    Dismissed,
}

/// A write that waits for its commit.
pub(super) struct Pending {
    pub claim: Claim,
    pub progress: String,
    pub change: Arc<Change>,
    pub done: oneshot::Sender<Result<Written>>,
}
