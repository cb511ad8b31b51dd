//! System calls that wait with a timeout.
//!
//! Such a call goes on in the kernel without its timeout, so whatever else it waits for still ends it. At its deadline the
//! tracer interrupts it, and it is made to look as if it had timed out.

use std::io;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::kernel::Registers;
use super::process::{Call, Files, Memory, arguments};
use super::{CALENDAR, Time, UPTIME, origin_of};

const SYS_IO_PGETEVENTS: i64 = 333;
const SYS_FUTEX_WAIT: i64 = 455;
/// The kernel then starts the call again, unless a signal's handler runs, in which case it fails with `EINTR`.
const RESTART_UNLESS_HANDLED: i64 = -514;

/// How a call is given its timeout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Timeout {
    Milliseconds,
    Timespec,
    Timeval,
}

/// Each call, with the argument that is its timeout.
pub const WAITS: [(i64, usize, Timeout); 19] = [
    (libc::SYS_nanosleep, 0, Timeout::Timespec),
    (libc::SYS_clock_nanosleep, 2, Timeout::Timespec),
    (libc::SYS_poll, 2, Timeout::Milliseconds),
    (libc::SYS_ppoll, 2, Timeout::Timespec),
    (libc::SYS_select, 4, Timeout::Timeval),
    (libc::SYS_pselect6, 4, Timeout::Timespec),
    (libc::SYS_epoll_wait, 3, Timeout::Milliseconds),
    (libc::SYS_epoll_pwait, 3, Timeout::Milliseconds),
    (libc::SYS_epoll_pwait2, 3, Timeout::Timespec),
    (libc::SYS_futex, 3, Timeout::Timespec),
    (libc::SYS_futex_waitv, 3, Timeout::Timespec),
    (SYS_FUTEX_WAIT, 4, Timeout::Timespec),
    (libc::SYS_rt_sigtimedwait, 2, Timeout::Timespec),
    (libc::SYS_semtimedop, 3, Timeout::Timespec),
    (libc::SYS_mq_timedsend, 4, Timeout::Timespec),
    (libc::SYS_mq_timedreceive, 4, Timeout::Timespec),
    (libc::SYS_io_getevents, 4, Timeout::Timespec),
    (SYS_IO_PGETEVENTS, 4, Timeout::Timespec),
    (libc::SYS_recvmmsg, 4, Timeout::Timespec),
];

/// A thread's wait in the kernel.
pub struct Wait {
    pub deadline: Time,
    /// Whether the tracer has interrupted it, because its deadline has come.
    pub is_over: bool,
    /// As the thread made the call.
    entry: Registers,
    timeout: (usize, Timeout),
    is_relative: bool,
}

pub enum Start {
    /// The kernel can run the call as it is, since it takes no time or is wrong.
    Pass,
    Waits(Box<Wait>),
    Unsupported(&'static str),
}

/// What the clock showed at first that a call's timeout is a moment on, or `Some(None)` for a length of time.
fn origin(Call { number, arguments, .. }: &Call) -> Option<Option<Time>> {
    let is_set = |argument: u64, flag: i32| argument as i32 & flag != 0;
    Some(match *number {
        libc::SYS_clock_nanosleep => {
            Some(origin_of(arguments[0])?).filter(|_| is_set(arguments[1], libc::TIMER_ABSTIME))
        }
        libc::SYS_futex => match arguments[1] as i32 & libc::FUTEX_CMD_MASK {
            libc::FUTEX_WAIT => None,
            libc::FUTEX_WAIT_BITSET => {
                Some(if is_set(arguments[1], libc::FUTEX_CLOCK_REALTIME) { CALENDAR } else { UPTIME })
            }
            // The argument is a number in the other operations.
            _ => return None,
        },
        libc::SYS_futex_waitv => Some(origin_of(arguments[4])?),
        SYS_FUTEX_WAIT => Some(origin_of(arguments[5])?),
        libc::SYS_mq_timedsend | libc::SYS_mq_timedreceive => Some(CALENDAR),
        _ => None,
    })
}

/// Finds the deadline of a call. `interrupted` is the thread's last wait, if the kernel may be starting that again.
pub fn start(call: &Call, registers: &Registers, interrupted: Option<Wait>) -> io::Result<Start> {
    let Some(&(_, at, form)) = WAITS.iter().find(|wait| wait.0 == call.number) else {
        return Ok(Start::Pass);
    };
    let inherits_priority = [libc::FUTEX_LOCK_PI, libc::FUTEX_LOCK_PI2, libc::FUTEX_WAIT_REQUEUE_PI];
    if call.number == libc::SYS_recvmmsg {
        return Ok(Start::Unsupported("gives recvmmsg a timeout"));
    } else if call.number == libc::SYS_futex
        && inherits_priority.contains(&(call.arguments[1] as i32 & libc::FUTEX_CMD_MASK))
    {
        return Ok(Start::Unsupported("waits with a timeout for a lock that inherits priority"));
    }
    let Some(origin) = origin(call) else { return Ok(Start::Pass) };
    let time = match form {
        Timeout::Milliseconds => u64::from(call.arguments[at] as u32) * 1_000_000,
        Timeout::Timespec => call.memory.time(call.arguments[at], 1)?,
        Timeout::Timeval => call.memory.time(call.arguments[at], 1000)?,
    };
    let is_same = |wait: &Wait| {
        (wait.entry.rip, wait.entry.rsp, wait.entry.orig_rax)
            == (registers.rip, registers.rsp, registers.orig_rax)
    };
    let deadline = match (interrupted.filter(is_same), origin) {
        (Some(wait), _) => wait.deadline,
        (None, Some(origin)) => time.saturating_sub(origin),
        (None, None) if time == 0 => return Ok(Start::Pass),
        (None, None) => call.now + time,
    };
    let wait = Wait {
        deadline,
        is_over: false,
        entry: *registers,
        timeout: (at, form),
        is_relative: origin.is_none(),
    };
    Ok(Start::Waits(Box::new(wait)))
}

/// Whether a wait would block now, unless a signal is waiting. False for the calls of which that is hard to tell.
pub fn is_sure_to_block(
    &Call { number, arguments: [descriptor, _, room, ..], .. }: &Call,
    files: &Files,
) -> bool {
    match number {
        libc::SYS_nanosleep | libc::SYS_clock_nanosleep => true,
        libc::SYS_epoll_wait | libc::SYS_epoll_pwait | libc::SYS_epoll_pwait2 if room as i32 > 0 => {
            // Polling an epoll descriptor tells whether it has events, and leaves them there.
            files.borrow(descriptor).is_ok_and(|epoll| {
                poll(&mut [PollFd::new(&epoll, PollFlags::IN)], Some(&Timespec::default())) == Ok(0)
            })
        }
        _ => false,
    }
}

/// Whether a result says that the call was interrupted.
pub fn is_interruption(result: i64) -> bool {
    result == -i64::from(libc::EINTR) || (-516..=-512).contains(&result)
}

impl Wait {
    /// The registers of the same call without its timeout.
    pub fn without_timeout(&self) -> Registers {
        let (mut registers, (at, form)) = (self.entry, self.timeout);
        match registers.orig_rax.cast_signed() {
            libc::SYS_nanosleep | libc::SYS_clock_nanosleep => registers.orig_rax = libc::SYS_pause as u64,
            _ => *arguments(&mut registers)[at] = if form == Timeout::Milliseconds { u64::MAX } else { 0 },
        }
        registers
    }

    /// The registers with which the call returns, and the wait itself if the kernel may start it again.
    pub fn finish(self, result: i64, memory: &Memory, now: Time) -> (Registers, Option<Self>) {
        let (mut registers, number) = (self.entry, self.entry.orig_rax.cast_signed());
        let given = arguments(&mut registers).map(|argument| *argument);
        let (has_timed_out, left) =
            (is_interruption(result) && self.is_over, self.deadline.saturating_sub(now));
        // The kernel ignores an address that it cannot write to here, too.
        _ = match number {
            libc::SYS_select | libc::SYS_pselect6 | libc::SYS_ppoll => memory.write_times(
                given[self.timeout.0],
                &[left],
                if self.timeout.1 == Timeout::Timeval { 1000 } else { 1 },
            ),
            libc::SYS_nanosleep | libc::SYS_clock_nanosleep if self.is_relative && !has_timed_out => {
                memory.write_times(given[self.timeout.0 + 1], &[left], 1)
            }
            _ => Ok(()),
        };
        if has_timed_out && [libc::SYS_select, libc::SYS_pselect6].contains(&number) {
            let empty = vec![0; (given[0] as u32).min(1 << 20).div_ceil(64) as usize * 8];
            given[1..4].iter().for_each(|&set| _ = memory.write(set, &empty));
        }
        let result = match number {
            _ if !is_interruption(result) => result,
            _ if !has_timed_out => RESTART_UNLESS_HANDLED,
            libc::SYS_futex
            | libc::SYS_futex_waitv
            | SYS_FUTEX_WAIT
            | libc::SYS_mq_timedsend
            | libc::SYS_mq_timedreceive => -i64::from(libc::ETIMEDOUT),
            libc::SYS_rt_sigtimedwait | libc::SYS_semtimedop => -i64::from(libc::EAGAIN),
            _ => 0,
        };
        registers.rax = result.cast_unsigned();
        (registers, (result == RESTART_UNLESS_HANDLED).then_some(self))
    }
}
