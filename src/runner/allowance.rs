//! A session's time and memory, for the work that its thread does outside of the learner.

use tokio::time::Instant;

use super::control::{Control, Halt};
use crate::automata::general::Automaton;
use crate::budget::{self, Exhausted};
use crate::store::PackedModel;

/// However much the learner holds, this share of the limit is there for replies.
const SHARE_FOR_REPLIES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Allowance<'a> {
    pub control: &'a Control,
    pub deadline: Instant,
    /// In bytes.
    pub memory: u64,
}

impl Allowance<'_> {
    /// Fails if the session must stop, or has no time left.
    pub fn check(&self) -> Result<(), Halt> {
        self.control.check()?;
        if Instant::now() >= self.deadline { Err(Halt::OutOfTime) } else { Ok(()) }
    }

    /// Does the work within a budget. `what` names the work in an error.
    pub fn within<T>(&self, what: &str, work: impl FnOnce() -> T) -> Result<T, Halt> {
        budget::within(self.memory, &|| Ok(self.check()?), work).map_err(|exhausted| match exhausted {
            Exhausted::Interrupted(reason) => reason.into(),
            Exhausted::Memory => {
                self.out_of_memory(what, "resume it on a server with a larger --session-memory-mib")
            }
        })
    }

    pub fn pack(&self, model: &Automaton) -> Result<PackedModel, Halt> {
        self.within("storing a model", || PackedModel::new(model))
    }

    /// The memory that the learner on this thread leaves for replies.
    pub fn room_for_replies(&self) -> usize {
        let limit = usize::try_from(self.memory).unwrap_or(usize::MAX);
        limit.saturating_sub(budget::held_bytes()).max(limit / SHARE_FOR_REPLIES)
    }

    pub fn out_of_memory(&self, what: &str, advice: &str) -> Halt {
        let megabytes = self.memory.div_ceil(1 << 20);
        Halt::OutOfMemory(format!("the limit on memory ({megabytes} MB) was reached while {what}; {advice}"))
    }
}
