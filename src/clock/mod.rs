//! A virtual clock for unmodified Linux programs: whenever all their threads are waiting, it can jump.
//!
//! The programs run under ptrace, with a [`filter`] that stops them only at the system calls which concern the tracer.
//! Readings of the clock come from a [`vdso`] of our own, and stop nothing. [`waits`] go on in the kernel without their
//! timeouts, and are interrupted at their virtual deadlines. [`timers`] and the timeouts of [`sockets`] are kept here
//! and not in the kernel. The [`tracer`] ties these together, once [`sleep`] says that nothing is running. It
//! sets the [`affinity`] of the thread that it wakes, to save time.
//!
//! Signals, the state of files and the kernel's TCP timers are left as they are.

mod affinity;
mod filter;
mod kernel;
mod process;
mod readings;
mod sleep;
mod sockets;
mod timers;
mod tracer;
mod vdso;
mod waits;

pub use tracer::VirtualClock;

/// Nanoseconds. A moment is counted from when the clock was made.
type Time = u64;
/// The id of a process or of a thread.
type Id = i32;

const SECOND: Time = 1_000_000_000;
/// What the monotonic clocks show at first. Some programs take 0 to mean "never".
const UPTIME: Time = 86_400 * SECOND;
/// What the calendar shows at first: the start of 2030 in UTC.
const CALENDAR: Time = 1_893_456_000 * SECOND;

/// What a clock shows at first, unless it is one that counts processor time.
fn origin_of(clock: u64) -> Option<Time> {
    use libc::*;
    match clock as i32 {
        CLOCK_REALTIME | CLOCK_REALTIME_COARSE | CLOCK_REALTIME_ALARM | CLOCK_TAI => Some(CALENDAR),
        CLOCK_MONOTONIC
        | CLOCK_MONOTONIC_RAW
        | CLOCK_MONOTONIC_COARSE
        | CLOCK_BOOTTIME
        | CLOCK_BOOTTIME_ALARM => Some(UPTIME),
        _ => None,
    }
}

/// What becomes of a system call at which a thread has stopped.
enum Handling {
    /// The kernel runs it as it is.
    Pass,
    /// It is skipped, and has this result.
    Answer(i64),
    /// It cannot be followed. The text says what the program does.
    Refuse(String),
}
