//! What every class of model shares, generic in what is observed: the cache of answers, the replay
//! of stored runs and rounds, votes, contradictions, limits and the test loop.
//!
//! A class plugs in through [`Class`], and its learner then sees the system only through an
//! [`Oracle`]. Nothing here depends on hash order, or on which reply came first.

mod answers;
mod bounds;
mod class;
mod drift;
mod history;
mod limits;
mod oracle;
mod rounds;
pub(super) mod stride;
mod tables;
mod teacher;
mod testing;
mod votes;
pub(super) mod wording;

pub(super) use answers::Answers;
pub(super) use bounds::Bounds;
pub(super) use class::{Class, Conflict, Contradiction, Fault, Node, PrefixTree, ROOT, Stop};
pub(super) use history::Stored;
pub use limits::Limits;
pub(super) use oracle::Oracle;
pub(super) use rounds::{Check, Rounds, Verdict};
pub(super) use tables::{Ranges, RunLengths, Table};
pub use teacher::{Interruption, Query, Round};
pub(super) use testing::{Suite, TestLoop};
