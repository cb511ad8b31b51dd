//! The service's end of the callbacks: where it may connect, signing, retries, and checking replies.
//!
//! A [`Client`] holds the connections and the [`AddressPolicy`]; an [`Endpoint`] is one URL with a session's
//! settings. Two things always hold: a failed call or a malformed reply never becomes an answer, and no error or
//! log line holds a header's value, the signing secret or a URL's credentials.

mod body;
mod calls;
mod client;
mod endpoint;
mod error;
mod policy;
mod reply;
mod retry;
mod room;
mod secrets;
mod target;
#[cfg(test)]
mod tests;
pub mod tls;
pub mod wire;

pub use client::{Client, http_builder, root_cause};
pub use endpoint::Endpoint;
pub use error::{CallbackError, Undelivered};
pub use policy::{AddressPolicy, Allowed, Refusal};
pub use room::{ANY_SIZE, ReplySize, Room};
pub use target::{SetupError, Target, check_header, check_secret, check_url};
