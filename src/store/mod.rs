//! SQL, for SQLite and PostgreSQL alike. Nothing else in the crate knows any.
//!
//! The database does all coordination between servers, under these rules:
//!
//! - A server runs a session only while it holds it, and holds it only while it renews its lease.
//! - A session's `epoch` rises whenever it changes hands. Every write of a holder names the epoch
//!   that it claimed, so a holder that has been replaced cannot write, whatever its clock says.
//! - A holder's writes are idempotent, so one whose outcome is unknown is simply made again.
//! - A session ends and its notification is queued in one transaction.

mod change;
mod connect;
mod database;
mod deflating;
mod driver;
mod error;
mod handle;
mod history;
mod journal;
mod leases;
mod location;
mod outbox;
mod packing;
mod pool;
mod postgres_url;
mod record;
mod sessions;
mod statement;
#[cfg(test)]
mod tests;

pub use change::{Change, Claim, Written};
pub use connect::OpenError;
pub use deflating::PackedModel;
pub use error::{Result, StoreError};
pub use handle::Store;
pub use history::{PastRound, Run};
pub use leases::{MOST_CRASHES, ReplicaId};
pub use outbox::Delivery;
pub use packing::PackedEntry;
pub use record::Record;
pub use sessions::{Created, Filter, Idempotency, Pulse};
