//! What is done when a thread stops or ends.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::holding::Holding;
use super::{Process, VirtualClock, refusal};
use crate::clock::kernel::{self, Registers, Request};
use crate::clock::process::{Call, Memory, arguments, field};
use crate::clock::waits::{self, Start};
use crate::clock::{Handling, Id, affinity, readings, sockets, timers, vdso};

pub(super) const FORBIDS_LOOKING: &str = "does not let its tracer look at it";
const END_OF_A_CALL: i32 = libc::SIGTRAP | 0x80;

/// Why a stop could not be handled.
pub(super) enum Fault {
    Refused(String),
    Kernel(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Kernel(error)
    }
}

/// How a stopped thread goes on. None if it stays stopped.
type Resumption = Result<Option<Request>, Fault>;
const GO_ON: Option<Request> = Some(Request::Continue { signal: 0 });

impl VirtualClock {
    pub(super) fn handle(&mut self, id: Id, status: i32) -> Result<(), String> {
        self.note_activity_of(id)?;
        if !libc::WIFSTOPPED(status) {
            self.threads.remove(&id);
            self.affinity.forget(id);
            if self.processes.remove(&id).is_some() {
                self.timers.forget(id, false);
            }
            self.endings.entry(id).and_modify(|ending| *ending = Some(ExitStatus::from_raw(status)));
            return Ok(());
        }
        self.busy = id;
        let resumption =
            self.watch(id).map_err(Fault::from).and_then(|()| match (status >> 16, libc::WSTOPSIG(status)) {
                (libc::PTRACE_EVENT_SECCOMP, _) => self.enter_call(id),
                (libc::PTRACE_EVENT_EXEC, _) => self.start_program(id),
                (libc::PTRACE_EVENT_STOP, _) => self.end_socket_wait(id),
                // The new thread counts as awake from now on. If it has ended already, it does not count at all.
                (1.., _) => Ok(kernel::new_thread(id).map(|child| _ = self.watch(child)).map(|()| GO_ON)?),
                (_, END_OF_A_CALL) => self.leave_call(id),
                (_, signal) => self.deliver(id, signal),
            });
        resume(id, resumption)
    }

    fn start_program(&mut self, id: Id) -> Resumption {
        const CLASS: usize = 4;
        let mut header = [0; CLASS + 1];
        io::Read::read_exact(&mut std::fs::File::open(format!("/proc/{id}/exe"))?, &mut header)?;
        if header[CLASS] != libc::ELFCLASS64 {
            return Err(Fault::Refused("is not a 64-bit program".to_owned()));
        }
        self.threads.retain(|_, thread| thread.process != id);
        self.processes.remove(&id);
        self.timers.forget(id, true);
        self.affinity.unpin_after_exec(id);
        self.watch(id)?;
        if let Some(Process { memory, vdso: Some(address), .. }) = self.processes.get(&id) {
            vdso::install(memory, *address, self.now)?;
        }
        Ok(GO_ON)
    }

    fn enter_call(&mut self, id: Id) -> Resumption {
        let mut registers = kernel::registers(id)?;
        let Some(thread) = self.threads.get_mut(&id) else { return Ok(GO_ON) };
        let (number, given) =
            (registers.orig_rax.cast_signed(), arguments(&mut registers).map(|argument| *argument));
        let memory = memory_of(&self.processes, thread.process)?;
        let call = &Call { process: thread.process, memory, number, arguments: given, now: self.now };
        let handling = match number {
            // Its timeouts are out of sight. Libraries go back to epoll, as on an old kernel.
            libc::SYS_io_uring_setup => Ok(Handling::Answer(-i64::from(libc::ENOSYS))),
            _ if affinity::CALLS.contains(&number) => {
                self.affinity.unpin();
                Ok(Handling::Pass)
            }
            _ if readings::CALLS.contains(&number) => readings::handle(call),
            _ if timers::CALLS.contains(&number) => self.timers.handle(call),
            libc::SYS_setsockopt | libc::SYS_getsockopt => self.sockets.handle(call),
            _ if sockets::CALLS.contains(&number) => self.sockets.handle(call),
            _ => match waits::start(call, &registers, thread.interrupted.take()) {
                Ok(Start::Waits(wait)) => {
                    let is_held = self.can_hold(id, call, wait.deadline);
                    self.holding = if is_held { Holding::Held(id) } else { Holding::Nobody };
                    self.threads.entry(id).and_modify(|thread| thread.wait = Some(*wait));
                    return if is_held { Ok(None) } else { self.begin_wait(id) };
                }
                Ok(Start::Unsupported(what)) => Ok(Handling::Refuse(what.to_owned())),
                other => other.map(|_| Handling::Pass),
            },
        };
        match handling {
            Ok(Handling::Answer(result)) => {
                (registers.orig_rax, registers.rax) = (u64::MAX, result.cast_unsigned());
                kernel::set_registers(id, &registers)?;
            }
            Ok(Handling::Refuse(what)) => return Err(Fault::Refused(what)),
            Err(error) if [Some(libc::EPERM), Some(libc::ENOSYS)].contains(&error.raw_os_error()) => {
                return Err(Fault::Refused(format!(
                    "uses a socket or a timerfd, and this machine forbids pidfd_getfd ({error})"
                )));
            }
            // With a bad address or descriptor, the kernel gives the error.
            Ok(Handling::Pass) | Err(_) => {}
        }
        Ok(GO_ON)
    }

    /// Lets a thread wait in the kernel, or skips its call if the deadline has come while it was held.
    pub(super) fn begin_wait(&mut self, id: Id) -> Resumption {
        let Some(thread) = self.threads.get_mut(&id) else { return Ok(GO_ON) };
        if let Some(wait) = thread.wait.take_if(|wait| wait.is_over) {
            let memory = memory_of(&self.processes, thread.process)?;
            let (registers, _) = wait.finish(-i64::from(libc::EINTR), memory, self.now);
            kernel::set_registers(id, &Registers { orig_rax: u64::MAX, ..registers })?;
        } else if let Some(wait) = &thread.wait {
            kernel::set_registers(id, &wait.without_timeout())?;
            return Ok(Some(Request::Finish));
        }
        Ok(GO_ON)
    }

    fn leave_call(&mut self, id: Id) -> Resumption {
        let result = kernel::registers(id)?.rax.cast_signed();
        if let Some(thread) = self.threads.get_mut(&id)
            && let Some(wait) = thread.wait.take()
        {
            let registers;
            (registers, thread.interrupted) =
                wait.finish(result, memory_of(&self.processes, thread.process)?, self.now);
            kernel::set_registers(id, &registers)?;
        }
        Ok(GO_ON)
    }

    fn end_socket_wait(&mut self, id: Id) -> Resumption {
        if self.threads.get_mut(&id).is_some_and(|thread| std::mem::take(&mut thread.socket_has_timed_out)) {
            let mut registers = kernel::registers(id)?;
            if waits::is_interruption(registers.rax.cast_signed()) {
                let is_connecting = registers.orig_rax.cast_signed() == libc::SYS_connect;
                registers.rax = (-i64::from(if is_connecting { libc::EINPROGRESS } else { libc::EAGAIN }))
                    .cast_unsigned();
                kernel::set_registers(id, &registers)?;
            }
        }
        Ok(GO_ON)
    }

    fn deliver(&mut self, id: Id, signal: i32) -> Resumption {
        let Some(thread) = self.threads.get_mut(&id) else { return Ok(Some(Request::Continue { signal })) };
        if signal == libc::SIGSEGV {
            let mut registers = kernel::registers(id)?;
            if readings::answer_counter(&mut registers, memory_of(&self.processes, thread.process)?, self.now)
            {
                return Ok(kernel::set_registers(id, &registers).map(|()| GO_ON)?);
            }
        }
        // After a handler the call fails, and if the program makes it again, that is a new wait.
        thread.interrupted.take_if(|_| {
            let caught = field(&format!("/proc/{id}/status"), "SigCgt")
                .and_then(|set| u64::from_str_radix(&set, 16).ok());
            caught.is_some_and(|set| set >> (signal - 1) & 1 == 1)
        });
        Ok(Some(Request::Continue { signal }))
    }
}

pub(super) fn resume(id: Id, resumption: Resumption) -> Result<(), String> {
    let request = |request: Option<Request>| request.map_or(Ok(()), |request| kernel::ptrace(id, request));
    match resumption.and_then(|wanted| Ok(request(wanted)?)) {
        Err(Fault::Refused(what)) => Err(refusal(what)),
        Err(Fault::Kernel(error)) if error.kind() == io::ErrorKind::PermissionDenied => {
            Err(refusal(FORBIDS_LOOKING))
        }
        // A thread that has been killed meanwhile no longer has registers.
        Err(Fault::Kernel(error)) if request(GO_ON).is_ok() => {
            Err(refusal(format!("cannot be traced ({error})")))
        }
        _ => Ok(()),
    }
}

fn memory_of(processes: &std::collections::BTreeMap<Id, Process>, id: Id) -> io::Result<&Memory> {
    processes.get(&id).map(|process| &process.memory).ok_or(io::ErrorKind::NotFound.into())
}
