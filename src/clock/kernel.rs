//! The only unsafe code of the crate: calls for which no safe wrapper does what a tracer needs.
//!
//! The wrappers of ptrace and `waitpid` in other crates cannot pass on real-time signals, which the C library uses for
//! threads and timers. Code between `fork` and `exec`, a signal with a value and an `ioctl` have no safe form at all.
#![allow(unsafe_code)]

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use seccompiler::BpfProgram;

use super::Id;

pub type Registers = libc::user_regs_struct;

fn checked(result: libc::c_long) -> io::Result<()> {
    if result == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// A request that takes a number, and no address.
#[derive(Clone, Copy)]
pub enum Request {
    Seize {
        options: i32,
    },
    Interrupt,
    Continue {
        signal: i32,
    },
    /// Goes on, and stops again when the system call returns.
    Finish,
}

pub fn ptrace(thread: Id, request: Request) -> io::Result<()> {
    let (request, data) = match request {
        Request::Seize { options } => (libc::PTRACE_SEIZE, options),
        Request::Interrupt => (libc::PTRACE_INTERRUPT, 0),
        Request::Continue { signal } => (libc::PTRACE_CONT, signal),
        Request::Finish => (libc::PTRACE_SYSCALL, 0),
    };
    // SAFETY: none of these requests reads or writes this process's memory.
    checked(unsafe { libc::ptrace(request, thread, 0_usize, data as usize) })
}

pub fn registers(thread: Id) -> io::Result<Registers> {
    let mut registers = std::mem::MaybeUninit::<Registers>::uninit();
    // SAFETY: the kernel writes at most one such structure.
    checked(unsafe { libc::ptrace(libc::PTRACE_GETREGS, thread, 0_usize, registers.as_mut_ptr()) })?;
    // SAFETY: it has filled all of it, since the tracer lets only 64-bit programs get this far.
    Ok(unsafe { registers.assume_init() })
}

pub fn set_registers(thread: Id, registers: &Registers) -> io::Result<()> {
    // SAFETY: the kernel only reads the structure.
    checked(unsafe { libc::ptrace(libc::PTRACE_SETREGS, thread, 0_usize, std::ptr::from_ref(registers)) })
}

/// The id of the thread or process that a stopped thread has just made.
pub fn new_thread(parent: Id) -> io::Result<Id> {
    let mut id: libc::c_ulong = 0;
    // SAFETY: the kernel writes one unsigned long.
    checked(unsafe { libc::ptrace(libc::PTRACE_GETEVENTMSG, parent, 0_usize, &raw mut id) })
        .map(|()| id as Id)
}

/// Whether a signal is waiting for a stopped thread, or for its process.
pub fn has_queued_signal(thread: Id) -> io::Result<bool> {
    let mut info = std::mem::MaybeUninit::<libc::siginfo_t>::uninit();
    for flags in [0, libc::PTRACE_PEEKSIGINFO_SHARED] {
        let first = libc::ptrace_peeksiginfo_args { off: 0, flags, nr: 1 };
        // SAFETY: the kernel reads `first`, and writes at most one structure.
        match unsafe { libc::ptrace(libc::PTRACE_PEEKSIGINFO, thread, &raw const first, info.as_mut_ptr()) } {
            0 => {}
            count => return checked(count).map(|()| true),
        }
    }
    Ok(false)
}

/// The next thread that has stopped or ended, of those that the calling thread traces, with its raw status.
pub fn next_event(blocks: bool) -> Option<(Id, i32)> {
    let (mut status, flags) = (0, libc::__WALL | libc::__WNOTHREAD | if blocks { 0 } else { libc::WNOHANG });
    // SAFETY: the kernel writes one int.
    let id = unsafe { libc::waitpid(-1, &raw mut status, flags) };
    (id > 0).then_some((id, status))
}

/// Sends a signal as a timer would, to a process or to one of its threads.
pub fn signal_from_timer(
    process: Id,
    thread: Option<Id>,
    signal: i32,
    timer: i32,
    value: u64,
) -> io::Result<()> {
    // A `siginfo_t`: the signal and an error, the code, the timer and its overruns, and the value.
    let mut info = [0_u64; 16];
    info[..4].copy_from_slice(&[signal as u64, u64::from(libc::SI_TIMER as u32), timer as u64, value]);
    // SAFETY: the kernel reads the 128 bytes of `info`.
    checked(unsafe {
        match thread {
            Some(thread) => {
                libc::syscall(libc::SYS_rt_tgsigqueueinfo, process, thread, signal, info.as_ptr())
            }
            None => libc::syscall(libc::SYS_rt_sigqueueinfo, process, signal, info.as_ptr()),
        }
    })
}

/// Sets how often a timerfd has expired, which wakes its readers before it returns.
pub fn set_expirations(timer: &OwnedFd, count: u64) -> io::Result<()> {
    const TFD_IOC_SET_TICKS: libc::Ioctl = 0x4008_5400;
    // SAFETY: the kernel reads one 64-bit number.
    checked(unsafe { libc::ioctl(timer.as_raw_fd(), TFD_IOC_SET_TICKS, &raw const count) }.into())
}

/// Has the new process write its id, wait for a byte that says it is being traced, and take on the filter.
pub fn prepare(
    command: &mut Command,
    mut tells: PipeWriter,
    mut gate: PipeReader,
    filter: &'static BpfProgram,
) {
    let before_exec = move || {
        tells.write_all(&std::process::id().to_ne_bytes())?;
        let mut is_traced = [0];
        gate.read_exact(&mut is_traced)?;
        if is_traced != [1] {
            return Err(io::Error::from_raw_os_error(libc::EPERM));
        }
        // SAFETY: this passes no address. It makes `rdtsc` trap, so that the tracer can answer it.
        checked(unsafe { libc::prctl(libc::PR_SET_TSC, libc::PR_TSC_SIGSEGV as libc::c_ulong) }.into())?;
        seccompiler::apply_filter(filter).map_err(|_| io::Error::last_os_error())
    };
    // SAFETY: the closure only makes system calls. It takes no lock and allocates nothing.
    unsafe { command.pre_exec(before_exec) };
}
