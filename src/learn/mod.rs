//! Learning a system's language from its answers.
//!
//! [`learn`] is a function of its [`Settings`] and the answers that it gets. It keeps no state of its
//! own between runs: to resume, give it the earlier answers as a [`History`], and it replays them.

pub mod general;

mod answers;
mod borderline;
mod class;
mod class_checks;
mod configurations;
mod counterexample;
mod coverage;
mod diagnosis;
mod driver;
mod history;
mod leaks;
mod learner;
mod lstar;
mod oracle;
mod outcome;
mod rounds;
mod run;
mod separation;
mod settings;
mod stride;
mod symbolic;
mod teacher;
mod testing;
mod timer_restarts;
mod trie;
mod wall_clock;
mod warnings;

pub use coverage::Coverage;
pub use history::History;
pub use outcome::{Evidence, Failure, Learned};
pub use run::learn;
pub use settings::{Algorithm, Checking, Limits, Settings, Testing};
pub use teacher::{Answer, Interruption, Query, Round, Teacher};
