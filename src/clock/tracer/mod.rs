//! The programs on one clock: starting them, waiting until they are all asleep, and moving the time.

mod holding;
mod stops;

use std::collections::btree_map::{BTreeMap, Entry};
use std::io::{self, Read, Write};
use std::marker::PhantomData;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use self::holding::Holding;
use super::affinity::Affinity;
use super::kernel::{self, Request};
use super::process::{Files, Memory, field};
use super::sleep::{Look, Watch};
use super::sockets::Sockets;
use super::timers::Timers;
use super::waits::Wait;
use super::{Id, Time, filter, vdso};

/// A thread may be spinning until the clock moves. So while one runs, the clock moves by a step after each such pause.
const REAL_PAUSE: Duration = Duration::from_millis(100);
const STEP: Time = 1_000_000;
const LONGEST_WITHOUT_SLEEP: Duration = Duration::from_secs(30);
/// A thread mostly sleeps again within so many looks. After them the tracer naps, and leaves it the processor.
const QUICK_LOOKS: u32 = 100;
const NAP: Duration = Duration::from_micros(100);

struct Thread {
    process: Id,
    watch: Watch,
    wait: Option<Wait>,
    /// A wait that a signal has cut short, and that the kernel may start again.
    interrupted: Option<Wait>,
    /// When the socket's timeout ends the call that it is blocked in.
    socket_deadline: Option<Time>,
    socket_has_timed_out: bool,
}

struct Process {
    memory: Memory,
    vdso: Option<u64>,
    /// None if this machine forbids it.
    files: Option<Files>,
}

/// Dropping it kills its programs, and so does the end of the thread that made it.
#[derive(Default)]
pub struct VirtualClock {
    now: Time,
    wakings: u64,
    threads: BTreeMap<Id, Thread>,
    processes: BTreeMap<Id, Process>,
    timers: Timers,
    sockets: Sockets,
    /// Of the programs that [`VirtualClock::spawn`] has started.
    endings: BTreeMap<Id, Option<ExitStatus>>,
    /// The thread that was last seen to be awake, which is looked at first.
    busy: Id,
    holding: Holding,
    affinity: Affinity,
    /// Only the thread that began to trace a program may go on doing so.
    _one_thread: PhantomData<*const ()>,
}

/// `what` is something that the program does.
fn refusal(what: impl std::fmt::Display) -> String {
    format!(
        "the virtual clock cannot follow the program, which {what}. Use the real clock, with --clock real"
    )
}

impl VirtualClock {
    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.now)
    }

    /// How many waits and timers it has ended.
    pub fn wakings(&self) -> u64 {
        self.wakings
    }

    /// The result is only for its pipes and its id. Waiting for it would take events from the tracer.
    pub fn spawn(&mut self, mut command: Command) -> Result<Child, String> {
        self.let_block()?;
        let (name, filter) = (command.get_program().display().to_string(), filter::filter()?);
        let cannot_start = |error: io::Error| format!("cannot start {name}: {error}");
        let ((mut told, tells), (gate, mut opens)) =
            (io::pipe().map_err(cannot_start)?, io::pipe().map_err(cannot_start)?);
        kernel::prepare(command.process_group(0), tells, gate, filter);
        // Spawning returns only after `exec`, and the child must be traced before that.
        let spawning = std::thread::spawn(move || command.spawn());
        let mut id = [0; 4];
        let seized = told.read_exact(&mut id).map(|()| self.seize(Id::from_ne_bytes(id)));
        _ = opens.write_all(&[u8::from(matches!(seized, Ok(Ok(()))))]);
        let child = spawning.join().map_err(|_| cannot_start(io::ErrorKind::Other.into()))?;
        if let Ok(Err(error)) = seized {
            return Err(format!(
                "this machine does not let ticklearn trace its own child ({error}), which the virtual clock needs. Allow \
                 ptrace, as a container does with --cap-add SYS_PTRACE, or use the real clock, with --clock real"
            ));
        }
        child.map_err(cannot_start)
    }

    fn seize(&mut self, id: Id) -> io::Result<()> {
        use libc::*;
        let follows = PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACECLONE | PTRACE_O_TRACEEXEC;
        let options = follows | PTRACE_O_TRACESECCOMP | PTRACE_O_TRACESYSGOOD | PTRACE_O_EXITKILL;
        kernel::ptrace(id, Request::Seize { options })?;
        self.endings.insert(id, None);
        self.watch(id)
    }

    /// Begins to follow a thread, unless it does already.
    fn watch(&mut self, id: Id) -> io::Result<()> {
        if let Entry::Vacant(thread) = self.threads.entry(id) {
            let process =
                field(&format!("/proc/{id}/status"), "Tgid").and_then(|process| process.parse().ok());
            let (process, watch) = (process.ok_or(io::ErrorKind::NotFound)?, Watch::of(id)?);
            if let Entry::Vacant(entry) = self.processes.entry(process) {
                entry.insert(Process {
                    memory: Memory::of(id)?,
                    vdso: vdso::address(id),
                    files: Files::of(process).ok(),
                });
            }
            let (wait, interrupted, socket_deadline, socket_has_timed_out) = Default::default();
            thread.insert(Thread {
                process,
                watch,
                wait,
                interrupted,
                socket_deadline,
                socket_has_timed_out,
            });
        }
        Ok(())
    }

    /// How a program that was started here has ended, if it has.
    pub fn ending(&self, child: &Child) -> Option<ExitStatus> {
        *self.endings.get(&child.id().cast_signed())?
    }

    /// Lets the programs run until all their threads are asleep, unless `is_wanted` turns false first. This has to
    /// follow anything that is sent to them or read from them.
    pub fn settle(&mut self, is_wanted: &dyn Fn() -> bool) -> Result<(), String> {
        let (began, mut steps, mut looks) = (Instant::now(), 1, 0);
        self.release()?;
        loop {
            let event = kernel::next_event(false);
            let look = if event.is_none() { self.look()? } else { Look::Awake };
            // This is asked again, since a thread that has ended looks asleep, and its parent has yet to be told.
            match (event.or_else(|| kernel::next_event(false)), look) {
                (Some((id, status)), _) => {
                    self.handle(id, status)?;
                    looks = 0;
                }
                (None, Look::StillAsleep) => return Ok(()),
                (None, Look::AsleepAgain) => {}
                (None, Look::Awake) if looks < QUICK_LOOKS => {
                    std::thread::yield_now();
                    looks += 1;
                }
                (None, Look::Awake) => std::thread::sleep(NAP),
            }
            if began.elapsed() > REAL_PAUSE * steps {
                if began.elapsed() > LONGEST_WITHOUT_SLEEP || !is_wanted() {
                    return Err(refusal(format!(
                        "has a thread that did not sleep for {LONGEST_WITHOUT_SLEEP:?}"
                    )));
                }
                steps += 1;
                self.release()?;
                self.advance(self.now() + Duration::from_nanos(STEP))?;
            }
        }
    }

    /// Looks at one thread after another, up to the first that has run since it was last found asleep. That may have
    /// woken any other. If there is none, all were asleep at the moment when this look began.
    fn look(&mut self) -> Result<Look, String> {
        let ids = self.threads.range(self.busy..).chain(self.threads.range(..self.busy)).map(|(id, _)| *id);
        for id in ids.filter(|&id| Some(id) != self.held()).collect::<Vec<_>>() {
            let Some(thread) = self.threads.get_mut(&id) else { continue };
            let look = match thread.watch.look() {
                Ok(Look::StillAsleep) => continue,
                Ok(look) => look,
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    return Err(refusal(stops::FORBIDS_LOOKING));
                }
                Err(_) => {
                    self.threads.remove(&id);
                    return self.note_activity_of(id).map(|()| Look::Awake);
                }
            };
            let blocked =
                (look == Look::AsleepAgain && self.sockets.have_timeouts).then(|| thread.watch.blocked_in());
            let timeout = blocked
                .flatten()
                .and_then(|(call, socket)| Sockets::timeout_of(thread.process, call, socket));
            (thread.socket_deadline, self.busy) = (timeout.map(|timeout| self.now + timeout), id);
            return self.note_activity_of(id).map(|()| look);
        }
        Ok(Look::StillAsleep)
    }

    /// The earliest deadline, with the thread whose wait it ends unless it is a timer's.
    fn next_deadline(&self) -> Option<(Time, Option<Id>)> {
        let deadline =
            |thread: &Thread| thread.wait.as_ref().filter(|wait| !wait.is_over).map(|wait| wait.deadline);
        let waits = self
            .threads
            .iter()
            .filter_map(|(&id, thread)| Some((deadline(thread).or(thread.socket_deadline)?, Some(id))));
        waits.chain(self.timers.next_deadline().map(|at| (at, None))).min()
    }

    /// Moves the clock to the next deadline and ends one wait or timer there, or else moves it to `limit`. Says whether it
    /// found a deadline. The programs have to be settled afterwards.
    pub fn advance(&mut self, limit: Duration) -> Result<bool, String> {
        let limit = Time::try_from(limit.as_nanos()).unwrap_or(Time::MAX);
        let due = |clock: &Self| clock.next_deadline().filter(|(at, _)| *at <= limit);
        if due(self).and_then(|(_, thread)| thread) != self.held() {
            self.let_block()?;
        }
        let next = due(self);
        self.set_time(next.map_or(limit, |(at, _)| at));
        match next.map(|(_, thread)| thread.and_then(|id| Some((id, self.threads.get_mut(&id)?)))) {
            Some(Some((id, thread))) => {
                match &mut thread.wait {
                    Some(wait) => wait.is_over = true,
                    None => (thread.socket_deadline, thread.socket_has_timed_out) = (None, true),
                }
                self.busy = id;
                self.affinity.pin(id, thread.process);
                if self.held().is_some() {
                    self.release()?;
                } else {
                    // It may have been killed.
                    _ = kernel::ptrace(id, Request::Interrupt);
                }
                self.holding = Holding::Woken { thread: id, limit };
            }
            Some(None) => self.timers.fire(self.now, self.processes.keys().copied()).map_err(refusal)?,
            None => {}
        }
        self.wakings += u64::from(next.is_some());
        Ok(next.is_some())
    }

    fn set_time(&mut self, time: Time) {
        if time > self.now {
            self.now = time;
            for Process { memory, vdso, .. } in self.processes.values() {
                // This fails only for a process that is ending.
                _ = vdso.map(|address| vdso::set_time(memory, address, time));
            }
        }
    }
}

impl Drop for VirtualClock {
    fn drop(&mut self) {
        let kill = |id: Id| _ = Pid::from_raw(id).map(|id| kill_process(id, Signal::KILL));
        self.threads.values().for_each(|thread| kill(thread.process));
        // One that stops now has only just been made. The loop ends when none is left.
        while let Some((id, status)) = kernel::next_event(true) {
            if libc::WIFSTOPPED(status) {
                kill(id);
            }
        }
    }
}
