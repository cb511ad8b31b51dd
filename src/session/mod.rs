//! A session's settings, states and errors, as plain types.
//!
//! A request ([`NewSession`], [`Resume`]) is checked into [`Settings`], which hold secrets and are
//! for the store and the runner alone. Users see a [`Session`], which cannot hold any.

mod bounds;
mod callbacks;
mod fields;
mod outcome;
mod request;
mod resume;
mod secret;
mod settings;
mod verify;
mod view;

pub use callbacks::{Callbacks, Equivalence, Membership};
pub use outcome::{Coverage, ErrorCode, Evidence, SessionError, SessionResult};
pub use request::NewSession;
pub use resume::Resume;
pub use secret::{CallbackUrl, Secret, redact};
pub use settings::{Algorithm, Class, Clock, Limits, Observe, Settings, Task, Testing};
pub use view::{Notification, Page, Progress, Round, Session, Standing, Status, TestProgress};
