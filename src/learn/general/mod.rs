//! Learning and verifying general timed systems: timers that restart at any moment, several clocks,
//! outputs and timeouts.
//!
//! [`learn`] and [`verify`] are functions of their [`Settings`] and the replies that they get. They
//! keep no state between runs: to resume, give the earlier replies as a [`History`].
//!
//! A model that is returned agrees with every reply that the system has given. Beyond that it is as
//! good as its check: exact if the teacher's equivalence queries are, and likely if it was tested.

mod annealing;
mod causes;
mod check;
mod class;
mod counterexamples;
mod counting;
mod coverage;
mod diagnosis;
mod history;
mod hypothesis;
mod known;
mod learner;
mod method;
mod observations;
mod oracle;
mod outcome;
mod outputs;
mod packed_reply;
mod rechecks;
mod refining;
mod registers;
mod relearn;
mod replies;
mod run;
mod settings;
mod strategy;
mod teacher;
mod testing;
mod verify;
mod warnings;
mod words;

pub(crate) use counting::real_clock::{EVENTS_PER_WAIT, HORIZONS_PER_WORD, MOST_WORDS_PER_CALL};
pub use coverage::{Coverage, Stopped};
pub use history::History;
pub use outcome::{Failure, Learned};
pub use run::learn;
pub use settings::{Checking, Settings, Testing};
pub use teacher::Teacher;
pub use verify::{Mismatch, Verification, verify};
