//! A shorter way through a wait, for a thread that wakes by itself again and again.
//!
//! If such a thread's next wait is sure to block, the thread is *held*: it stays stopped at the start of the call, and
//! counts as asleep. If its deadline is the next thing to happen, the call is skipped and looks as if it had timed out.
//! The tracer then runs once for the wait, and not three times. Before anything else happens the thread is released, and
//! waits in the kernel.

use super::VirtualClock;
use crate::clock::process::Call;
use crate::clock::{Id, Time, kernel, waits};

#[derive(Clone, Copy, Default)]
pub(super) enum Holding {
    #[default]
    Nobody,
    /// The clock has woken this thread on its way to `limit`, and no other has been seen to run since.
    Woken {
        thread: Id,
        limit: Time,
    },
    Held(Id),
}

impl VirtualClock {
    /// Whether a wait is sure to block, and its deadline is likely to be the next thing to happen.
    pub(super) fn can_hold(&self, id: Id, call: &Call, deadline: Time) -> bool {
        let files = self.processes.get(&call.process).and_then(|process| process.files.as_ref());
        matches!(self.holding, Holding::Woken { thread, limit } if thread == id && deadline <= limit)
            && self.next_deadline().is_none_or(|(at, _)| deadline < at)
            && matches!(kernel::has_queued_signal(id), Ok(false))
            && files.is_some_and(|files| waits::is_sure_to_block(call, files))
    }

    pub(super) fn held(&self) -> Option<Id> {
        if let Holding::Held(id) = self.holding { Some(id) } else { None }
    }

    /// Lets the held thread go on, if there is one.
    pub(super) fn release(&mut self) -> Result<(), String> {
        let Some(id) = self.held() else { return Ok(()) };
        (self.holding, self.busy) = (Holding::Nobody, id);
        super::stops::resume(id, self.begin_wait(id))
    }

    /// What a thread has done may end another's wait. The held thread itself can only have been killed.
    pub(super) fn note_activity_of(&mut self, id: Id) -> Result<(), String> {
        match self.holding {
            Holding::Woken { thread, .. } if thread == id => Ok(()),
            Holding::Held(thread) if thread != id => self.release(),
            _ => {
                self.holding = Holding::Nobody;
                Ok(())
            }
        }
    }

    /// Lets the held thread block in the kernel, where signals and futexes can wake it.
    pub(super) fn let_block(&mut self) -> Result<(), String> {
        if self.held().is_some() { self.settle(&|| true) } else { Ok(()) }
    }
}
