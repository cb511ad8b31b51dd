//! Learning a system's language from its answers.
//!
//! [`learn`] is a function of its [`Settings`] and the answers that it gets. It keeps no state of its
//! own between runs: to resume, give it the earlier answers as a [`History`], and it replays them.

pub mod general;

mod driver;
mod integer;

pub use driver::{Interruption, Limits, Query, Round};
pub use integer::{
    Algorithm, Answer, Checking, Coverage, Evidence, Failure, History, Learned, Settings, Teacher, Testing,
    learn,
};
