//! Learning systems with integer resets: the two learners, their tests, and the search for a witness that a system
//! is outside the class.

mod answers;
mod class;
mod configurations;
mod counterexample;
mod coverage;
mod history;
mod learner;
mod lstar;
mod oracle;
mod outcome;
mod outside;
mod rounds;
mod run;
mod separation;
mod settings;
mod symbolic;
mod teacher;
mod testing;
mod trie;
mod warnings;

pub use coverage::Coverage;
pub use history::History;
pub use outcome::{Evidence, Failure, Learned};
pub use run::learn;
pub use settings::{Algorithm, Checking, Settings, Testing};
pub use teacher::{Answer, Teacher};
