//! Timers that run while a program does other things: alarms, POSIX timers and timerfds. The kernel never arms them.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{AsRawFd, OwnedFd};

use rustix::time::{Itimerspec, TimerfdTimerFlags, Timespec, timerfd_gettime, timerfd_settime};

use super::process::{Call, borrow_file, field};
use super::{Handling, Id, SECOND, Time, kernel, origin_of};

pub const CALLS: [i64; 10] = [
    libc::SYS_alarm,
    libc::SYS_setitimer,
    libc::SYS_getitimer,
    libc::SYS_timer_create,
    libc::SYS_timer_settime,
    libc::SYS_timer_gettime,
    libc::SYS_timer_getoverrun,
    libc::SYS_timer_delete,
    libc::SYS_timerfd_settime,
    libc::SYS_timerfd_gettime,
];

/// Lower ids are left to the kernel's own timers, which count processor time.
const FIRST_ID: i32 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    Alarm {
        process: Id,
    },
    Posix {
        process: Id,
        id: i32,
    },
    /// The id is kept as the interval of the kernel's timer, where any descriptor of it shows it.
    File {
        id: i32,
    },
}

#[derive(Clone, Copy)]
enum Effect {
    Nothing,
    Signal {
        process: Id,
        thread: Option<Id>,
        signal: i32,
        value: u64,
    },
    /// Where the timerfd was open when it was last set.
    Readable {
        process: Id,
        descriptor: u64,
    },
}

struct Timer {
    deadline: Option<Time>,
    interval: Time,
    /// What its clock showed at first.
    origin: Time,
    effect: Effect,
}

#[derive(Default)]
pub struct Timers {
    all: BTreeMap<Name, Timer>,
    made: i32,
}

impl Timer {
    fn new(origin: Time, effect: Effect) -> Self {
        Self { deadline: None, interval: 0, origin, effect }
    }

    /// Writes its interval and the time that is left to `old`, and then takes the setting at `new` if there is one.
    fn exchange(
        &mut self,
        call: &Call,
        new: Option<(u64, bool)>,
        old: u64,
        part: Time,
    ) -> io::Result<Handling> {
        let read = |(at, is_absolute)| {
            Ok::<_, io::Error>((call.memory.time(at, part)?, call.memory.time(at + 16, part)?, is_absolute))
        };
        let new = new.map(read).transpose()?;
        call.memory.write_times(old, &[self.interval, self.left(call.now).next_multiple_of(part)], part)?;
        if let Some((interval, value, is_absolute)) = new {
            let deadline = if is_absolute { value.saturating_sub(self.origin) } else { call.now + value };
            (self.deadline, self.interval) = ((value > 0).then_some(deadline), interval);
        }
        Ok(Handling::Answer(0))
    }

    fn left(&self, now: Time) -> Time {
        self.deadline.map_or(0, |deadline| deadline.saturating_sub(now).max(1))
    }
}

impl Timers {
    pub fn handle(&mut self, call: &Call) -> io::Result<Handling> {
        let (process, [first, second, third, fourth, ..]) = (call.process, call.arguments);
        let setting = Some((third, second as i32 & libc::TIMER_ABSTIME != 0));
        let posix = Name::Posix { process, id: first as i32 };
        match call.number {
            libc::SYS_alarm => {
                let alarm = self.alarm(process);
                let left = alarm.left(call.now).div_ceil(SECOND);
                (alarm.deadline, alarm.interval) =
                    ((first as u32 > 0).then(|| call.now + u64::from(first as u32) * SECOND), 0);
                Ok(Handling::Answer(left.cast_signed()))
            }
            libc::SYS_setitimer | libc::SYS_getitimer if first as i32 != libc::ITIMER_REAL => {
                Ok(Handling::Pass)
            }
            libc::SYS_setitimer => self.alarm(process).exchange(call, Some((second, false)), third, 1000),
            libc::SYS_getitimer => self.alarm(process).exchange(call, None, second, 1000),
            libc::SYS_timer_create => self.create(call),
            libc::SYS_timerfd_settime => self.of_file(call, true)?.exchange(call, setting, fourth, 1),
            libc::SYS_timerfd_gettime => self.of_file(call, false)?.exchange(call, None, second, 1),
            libc::SYS_timer_delete => {
                Ok(self.all.remove(&posix).map_or(Handling::Pass, |_| Handling::Answer(0)))
            }
            number => match self.all.get_mut(&posix) {
                None => Ok(Handling::Pass),
                Some(timer) if number == libc::SYS_timer_settime => timer.exchange(call, setting, fourth, 1),
                Some(timer) if number == libc::SYS_timer_gettime => timer.exchange(call, None, second, 1),
                // No expiry is ever missed.
                Some(_) => Ok(Handling::Answer(0)),
            },
        }
    }

    fn new_id(&mut self) -> i32 {
        self.made = (self.made + 1) % (i32::MAX - FIRST_ID);
        FIRST_ID + self.made
    }

    fn alarm(&mut self, process: Id) -> &mut Timer {
        let effect = Effect::Signal { process, thread: None, signal: libc::SIGALRM, value: 0 };
        self.all.entry(Name::Alarm { process }).or_insert(Timer::new(0, effect))
    }

    fn create(
        &mut self,
        &Call { process, memory, arguments: [clock, event, result, ..], .. }: &Call,
    ) -> io::Result<Handling> {
        let Some(origin) = origin_of(clock) else { return Ok(Handling::Pass) };
        let id = self.new_id();
        let number_at = |offset| memory.bytes(event + offset).map(i32::from_ne_bytes);
        let effect = match event {
            0 => Effect::Signal { process, thread: None, signal: libc::SIGALRM, value: id as u64 },
            _ if number_at(12)? == libc::SIGEV_NONE => Effect::Nothing,
            _ => {
                let thread = (number_at(12)? == libc::SIGEV_THREAD_ID).then(|| number_at(16)).transpose()?;
                Effect::Signal { process, thread, signal: number_at(8)?, value: memory.word(event)? }
            }
        };
        memory.write(result, &id.to_ne_bytes())?;
        self.all.insert(Name::Posix { process, id }, Timer::new(origin, effect));
        Ok(Handling::Answer(0))
    }

    /// Setting a timerfd also clears its count of expiries.
    fn of_file(
        &mut self,
        &Call { process, arguments: [descriptor, ..], .. }: &Call,
        is_set: bool,
    ) -> io::Result<&mut Timer> {
        let file = borrow_file(process, descriptor)?;
        let known = id_of(&file)?;
        let id = if known == 0 { self.new_id() } else { known };
        if is_set || known == 0 {
            let mark = Itimerspec {
                it_interval: Timespec { tv_sec: id.into(), tv_nsec: 0 },
                it_value: Timespec::default(),
            };
            timerfd_settime(&file, TimerfdTimerFlags::empty(), &mark)?;
        }
        let effect = Effect::Readable { process, descriptor };
        let timer = self.all.entry(Name::File { id }).or_insert_with(|| {
            Timer::new(number_about(&file, "clockid").and_then(origin_of).unwrap_or_default(), effect)
        });
        timer.effect = effect;
        Ok(timer)
    }

    /// POSIX timers end when a process runs another program, and its alarm only when it ends.
    pub fn forget(&mut self, ended: Id, keeps_alarm: bool) {
        self.all.retain(|name, _| match *name {
            Name::Alarm { process } => process != ended || keeps_alarm,
            Name::Posix { process, .. } => process != ended,
            Name::File { .. } => true,
        });
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.all.values().filter_map(|timer| timer.deadline).min()
    }

    /// Lets one timer that is due expire. A timerfd may be open in any of the `processes`.
    pub fn fire(&mut self, now: Time, processes: impl Iterator<Item = Id>) -> Result<(), String> {
        let due = self
            .all
            .iter_mut()
            .find_map(|(name, timer)| Some((*name, timer.deadline.filter(|&at| at <= now)?, timer)));
        let Some((name, deadline, timer)) = due else { return Ok(()) };
        let expiries = 1 + (now - deadline).checked_div(timer.interval).unwrap_or(0);
        timer.deadline = (timer.interval > 0).then(|| deadline + expiries * timer.interval);
        let (Name::Posix { id, .. } | Name::File { id }) = name else {
            signal(timer.effect, 0);
            return Ok(());
        };
        let Effect::Readable { process, descriptor } = timer.effect else {
            signal(timer.effect, id);
            return Ok(());
        };
        let places = [(process, descriptor)].into_iter().chain(processes.flat_map(open_files));
        let mut files = places.filter_map(|(process, descriptor)| borrow_file(process, descriptor).ok());
        match files.find(|file| id_of(file).is_ok_and(|own| own == id)) {
            Some(file) => {
                kernel::set_expirations(&file, number_about(&file, "ticks").unwrap_or(0) + expiries).map_err(
                    |error| format!("uses a timerfd, which this kernel does not let a tracer fire ({error})"),
                )
            }
            None => Ok(_ = self.all.remove(&name)),
        }
    }
}

fn signal(effect: Effect, timer: i32) {
    if let Effect::Signal { process, thread, signal, value } = effect {
        // The receiver may have ended.
        _ = kernel::signal_from_timer(process, thread, signal, timer, value);
    }
}

fn id_of(file: &OwnedFd) -> io::Result<i32> {
    Ok(timerfd_gettime(file)?.it_interval.tv_sec as i32)
}

fn number_about(file: &OwnedFd, name: &str) -> Option<u64> {
    field(&format!("/proc/self/fdinfo/{}", file.as_raw_fd()), name)?.parse().ok()
}

fn open_files(process: Id) -> impl Iterator<Item = (Id, u64)> {
    let entries = std::fs::read_dir(format!("/proc/{process}/fd")).into_iter().flatten().flatten();
    entries.filter_map(move |entry| Some((process, entry.file_name().to_str()?.parse().ok()?)))
}
