//! Systems that a *system file* describes: an HTTP API, a TCP protocol or a program, with no adapter of its own.
//!
//! [`file`] reads the description. For each word, an [`instance`] talks to the system on the real clock, or `traced` on
//! the virtual one, and [`pacing`] says when. A [`rig`] runs many words side by side. Only the command line uses this module, so the service never starts a program.

mod calibration;
mod conversation;
mod file;
pub mod group;
mod instance;
mod letters;
mod pacing;
mod rig;
mod schedule;
mod server;
mod template;
#[cfg_attr(not(all(target_os = "linux", target_arch = "x86_64")), path = "untraceable.rs")]
mod traced;

pub use calibration::Calibration;
pub use file::{Clock, SystemFile};
pub use rig::{Rig, RigOptions};
