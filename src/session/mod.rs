//! A session's settings, states and errors, as plain types.
//!
//! A request ([`NewSession`], [`Resume`]) is checked into [`Settings`], which hold secrets and are
//! for the store and the runner alone. Users see a [`Session`], which cannot hold any.

mod callbacks;
mod fields;
mod outcome;
mod request;
mod secret;
mod settings;
mod view;

pub use callbacks::{Callbacks, Equivalence, Membership};
pub use outcome::{Coverage, ErrorCode, Evidence, SessionError, SessionResult};
pub use request::{NewSession, Resume};
pub use secret::{CallbackUrl, Secret, redact};
pub use settings::{Algorithm, Limits, Settings, Testing};
pub use view::{Notification, Page, Progress, Round, Session, Standing, Status, respelled};
