//! The time and memory that a learning run may take.
//!
//! A run is done [`within`] a budget, which belongs to its thread. The lowest operations, such as one step of an
//! automaton, call [`spend`], and each table that grows with the input owns a [`Memory`]. The loops above them do
//! nothing, and so cannot forget to. When the budget is exhausted, the thread unwinds to [`within`], as it would from a
//! panic but without a message. Outside of a budget, nothing is ever stopped.
//!
//! A budget decides only whether a run goes on. No query may depend on the work that is counted here.
//!
//! A program that is built with `panic = "abort"` cannot unwind. There a run stops at its next [`check`].

use std::cell::Cell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

type Interruption = Box<dyn std::error::Error + Send + Sync>;

/// A step takes some tens of nanoseconds, so there is a heartbeat every few milliseconds.
const STEPS_BETWEEN_HEARTBEATS: usize = 1 << 16;

/// Why a run was stopped.
#[derive(Debug)]
pub(crate) enum Exhausted {
    /// The heartbeat gave this reason, such as a cancellation or a deadline.
    Interrupted(Interruption),
    Memory,
}

#[derive(Clone, Copy)]
struct Budget<'a> {
    heartbeat: &'a dyn Fn() -> Result<(), Interruption>,
    /// The most that `HELD_BYTES` may be.
    most_bytes: usize,
}

scoped_tls_hkt::scoped_thread_local!(static BUDGET: for<'a> Option<Budget<'a>>);

thread_local! {
    static STEPS_LEFT: Cell<usize> = const { Cell::new(STEPS_BETWEEN_HEARTBEATS) };
    /// The sum over this thread's values of [`Memory`].
    static HELD_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// Does the work, unless it comes to hold more than `bytes` or the heartbeat fails first.
///
/// What the work has changed through a reference may be left half done, and must not be used after an error.
pub(crate) fn within<T>(
    bytes: u64,
    heartbeat: &dyn Fn() -> Result<(), Interruption>,
    work: impl FnOnce() -> T,
) -> Result<T, Exhausted> {
    let most_bytes = HELD_BYTES.get().saturating_add(bytes.try_into().unwrap_or(usize::MAX));
    caught(|| BUDGET.set(Some(Budget { heartbeat, most_bytes }), work))
}

/// Does work that the run can do without, and gives it up if it needs too much memory.
pub(crate) fn if_memory_allows<T>(work: impl FnOnce() -> T) -> Option<T> {
    match caught(work) {
        Ok(result) => Some(result),
        Err(Exhausted::Memory) => None,
        Err(interrupted) => resume_unwind(Box::new(interrupted)),
    }
}

/// Runs other people's code, such as a teacher's, which must not be unwound through.
pub(crate) fn suspended<T>(work: impl FnOnce() -> T) -> T {
    BUDGET.set(None, work)
}

fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Exhausted> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
        Ok(exhausted) => *exhausted,
        Err(panic) => resume_unwind(panic),
    })
}

fn with_budget<T>(read: impl FnOnce(Budget) -> T) -> Option<T> {
    BUDGET.is_set().then(|| BUDGET.with(|budget| budget.map(read)))?
}

/// Charges for some steps of work.
#[inline]
pub(crate) fn spend(steps: usize) {
    match STEPS_LEFT.get().checked_sub(steps) {
        Some(left) => STEPS_LEFT.set(left),
        None => stop_if_exhausted(),
    }
}

#[cold]
fn stop_if_exhausted() {
    STEPS_LEFT.set(STEPS_BETWEEN_HEARTBEATS);
    if cfg!(panic = "unwind")
        && let Err(exhausted) = check()
    {
        resume_unwind(Box::new(exhausted));
    }
}

/// Gives a heartbeat now, and says whether the run may go on. An interruption unwinds if it can, so that no caller
/// can take it for the failure of some optional work.
pub(crate) fn check() -> Result<(), Exhausted> {
    let checked = with_budget(|budget| {
        match suspended(budget.heartbeat).map_err(Exhausted::Interrupted) {
            Err(interrupted) if cfg!(panic = "unwind") => resume_unwind(Box::new(interrupted)),
            beat => beat?,
        }
        if HELD_BYTES.get() > budget.most_bytes { Err(Exhausted::Memory) } else { Ok(()) }
    });
    checked.unwrap_or(Ok(()))
}

/// What the values of [`Memory`] on this thread hold together.
pub(crate) fn held_bytes() -> usize {
    HELD_BYTES.get()
}

/// How much more memory the run may hold.
pub(crate) fn free_bytes() -> usize {
    with_budget(|budget| budget.most_bytes.saturating_sub(HELD_BYTES.get())).unwrap_or(usize::MAX)
}

/// What a hash map takes. One that is nearly full is about to be copied into a table of twice its size.
pub(crate) fn map_bytes<Key, Value, Hasher>(map: &HashMap<Key, Value, Hasher>) -> usize {
    let table = map.capacity() * 8 / 7 * (size_of::<(Key, Value)>() + 1);
    if map.len() > map.capacity() / 16 * 15 { 3 * table } else { table }
}

/// The bytes that its owner takes, which count against the budget until it is dropped. It must stay on its thread.
#[derive(Debug, Default)]
pub(crate) struct Memory(usize);

impl Memory {
    /// Where the size is known beforehand, call this before allocating.
    pub fn of(bytes: usize) -> Self {
        let mut memory = Self(0);
        memory.set(bytes);
        memory
    }

    pub fn add(&mut self, bytes: usize) {
        self.set(self.0.saturating_add(bytes));
    }

    pub fn set(&mut self, bytes: usize) {
        // No sum of a few such sizes overflows.
        let bytes = bytes.min(usize::MAX >> 4);
        let before = std::mem::replace(&mut self.0, bytes);
        HELD_BYTES.set(HELD_BYTES.get().saturating_sub(before) + bytes);
        if bytes > before && free_bytes() == 0 {
            stop_if_exhausted();
        }
    }
}

impl Clone for Memory {
    fn clone(&self) -> Self {
        Self::of(self.0)
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.set(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn endless() {
        loop {
            spend(1);
        }
    }

    #[test]
    fn a_loop_that_checks_nothing_is_stopped_by_the_heartbeat() {
        let beats = Cell::new(0);
        let heartbeat = || if beats.replace(beats.get() + 1) < 3 { Ok(()) } else { Err("cancelled".into()) };
        let stopped = within(0, &heartbeat, || if_memory_allows(endless));
        assert!(matches!(stopped, Err(Exhausted::Interrupted(why)) if why.to_string() == "cancelled"));
        assert_eq!(beats.get(), 4);
    }

    #[test]
    fn memory_counts_while_it_is_held() {
        let one_by_one = within(100, &|| Ok(()), || (0..10).for_each(|_| drop(Memory::of(100))));
        assert!(one_by_one.is_ok());
        let together = within(100, &|| Ok(()), || vec![Memory::of(40); 3]);
        assert!(matches!(together, Err(Exhausted::Memory)));
        assert_eq!(HELD_BYTES.get(), 0);
    }

    #[test]
    fn optional_work_that_needs_too_much_memory_is_given_up_alone() {
        let outcome = within(100, &|| Ok(()), || (if_memory_allows(|| Memory::of(101)), free_bytes()));
        assert!(matches!(outcome, Ok((None, 100))));
    }

    #[test]
    fn nothing_is_stopped_outside_of_a_budget_or_while_it_is_suspended() {
        let work = || (spend(usize::MAX), Memory::of(1000), check().is_ok()).2;
        assert!(work());
        assert!(within(0, &|| Err("cancelled".into()), || suspended(work)).unwrap());
    }

    #[test]
    #[should_panic = "a bug"]
    fn a_panic_stays_a_panic() {
        let _ = within(0, &|| Ok(()), || panic!("a bug"));
    }
}
