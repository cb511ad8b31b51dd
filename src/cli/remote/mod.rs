//! What the commands that deal with sessions share: reaching a service, following a session, and reporting on it.
//!
//! They always speak the HTTP API, whether the service is elsewhere or runs in this process.

mod api;
mod attend;
pub(super) mod estimate;
mod follow;
pub(super) mod report;
mod service;
pub(super) mod terms;
mod tuning;

pub(super) use api::Api;
pub(super) use attend::{Detach, open_and_attend};
pub(super) use follow::{Progress, follow};
pub(super) use service::{Place, Service};
pub(super) use tuning::{Changes, Effort, Tuning};
