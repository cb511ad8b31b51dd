//! Keeping a thread on the tracer's processor.
//!
//! The tracer and a thread that wakes often take turns, and waking another processor for each turn takes longer than the
//! turn itself. The program must not notice, so the thread is freed before it reads, sets or passes on its affinity.

use rustix::process::Pid;
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use super::Id;

pub const CALLS: [i64; 6] = [
    libc::SYS_sched_getaffinity,
    libc::SYS_sched_setaffinity,
    libc::SYS_clone,
    libc::SYS_clone3,
    libc::SYS_fork,
    libc::SYS_vfork,
];

/// Failures are ignored, since only speed depends on this.
#[derive(Default)]
pub struct Affinity(Option<Pinned>);

struct Pinned {
    thread: Id,
    process: Id,
    processor: usize,
    /// The processors that it may use otherwise.
    allowed: CpuSet,
}

impl Affinity {
    /// The scheduler still chooses the tracer's processor, and the thread follows it.
    pub fn pin(&mut self, thread: Id, process: Id) {
        let processor = sched_getcpu();
        if self.0.as_ref().is_some_and(|pinned| (pinned.thread, pinned.processor) == (thread, processor)) {
            return;
        }
        self.unpin();
        if let Ok(allowed) = sched_getaffinity(Pid::from_raw(thread))
            && processor < CpuSet::MAX_CPU
            && allowed.is_set(processor)
        {
            let mut only = CpuSet::new();
            only.set(processor);
            _ = sched_setaffinity(Pid::from_raw(thread), &only);
            self.0 = Some(Pinned { thread, process, processor, allowed });
        }
    }

    pub fn unpin(&mut self) {
        if let Some(Pinned { thread, allowed, .. }) = self.0.take() {
            _ = sched_setaffinity(Pid::from_raw(thread), &allowed);
        }
    }

    /// The thread that starts another program takes the id of its process.
    pub fn unpin_after_exec(&mut self, process: Id) {
        if let Some(pinned) = self.0.as_mut().filter(|pinned| pinned.process == process) {
            pinned.thread = process;
            self.unpin();
        }
    }

    /// The id of a thread that has ended may be given to any other.
    pub fn forget(&mut self, ended: Id) {
        self.0.take_if(|pinned| pinned.thread == ended);
    }
}
