//! What the commands that deal with sessions share: reaching a service, following a session, and reporting on it.
//!
//! They always speak the HTTP API, whether the service is elsewhere or runs in this process.

mod api;
mod follow;
pub(super) mod report;
mod service;
mod tuning;

pub(super) use api::Api;
pub(super) use follow::{Progress, follow};
pub(super) use service::{Place, Service};
pub(super) use tuning::{Changes, Tuning};
