//! A traced process: its memory and its open files. A thread that has stopped at a system call is a [`Call`].

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};

use super::kernel::Registers;
use super::{Id, SECOND, Time};

/// Adding a few such times does not overflow. It is over a century.
const LONGEST: Time = 1 << 62;

pub struct Memory(File);

impl Memory {
    pub fn of(thread: Id) -> io::Result<Self> {
        File::options().read(true).write(true).open(format!("/proc/{thread}/mem")).map(Self)
    }

    pub fn bytes<const N: usize>(&self, address: u64) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.0.read_exact_at(&mut bytes, address).map(|()| bytes)
    }

    pub fn word(&self, address: u64) -> io::Result<u64> {
        self.bytes(address).map(u64::from_ne_bytes)
    }

    /// Writes nothing to the address 0, with which a caller says that it wants no result.
    pub fn write(&self, address: u64, bytes: &[u8]) -> io::Result<()> {
        if address == 0 { Ok(()) } else { self.0.write_all_at(bytes, address) }
    }

    /// A `timespec`, or with a `part` of 1,000 ns a `timeval`. It is an error if the kernel would refuse it.
    pub fn time(&self, address: u64, part: Time) -> io::Result<Time> {
        let both = u128::from_ne_bytes(self.bytes(address)?);
        let (seconds, parts) = (both as u64, (both >> 64) as u64);
        let is_valid = seconds.cast_signed() >= 0 && parts < SECOND / part;
        let time = is_valid.then(|| seconds.saturating_mul(SECOND).min(LONGEST) + parts * part);
        time.ok_or(io::ErrorKind::InvalidInput.into())
    }

    pub fn write_times(&self, address: u64, times: &[Time], part: Time) -> io::Result<()> {
        let words = times.iter().flat_map(|time| [time / SECOND, time % SECOND / part]);
        self.write(address, &words.flat_map(u64::to_ne_bytes).collect::<Vec<_>>())
    }
}

pub struct Call<'a> {
    pub process: Id,
    pub memory: &'a Memory,
    pub number: i64,
    pub arguments: [u64; 6],
    pub now: Time,
}

pub fn arguments(registers: &mut Registers) -> [&mut u64; 6] {
    let Registers { rdi, rsi, rdx, r10, r8, r9, .. } = registers;
    [rdi, rsi, rdx, r10, r8, r9]
}

/// The files that a process has open.
pub struct Files(OwnedFd);

impl Files {
    pub fn of(process: Id) -> io::Result<Self> {
        Ok(Self(pidfd_open(Pid::from_raw(process).ok_or(io::ErrorKind::NotFound)?, PidfdFlags::empty())?))
    }

    /// A descriptor of our own for one of them. It must not be kept, or the process could not close the file.
    pub fn borrow(&self, descriptor: u64) -> io::Result<OwnedFd> {
        Ok(pidfd_getfd(&self.0, descriptor as i32, PidfdGetfdFlags::empty())?)
    }
}

pub fn borrow_file(process: Id, descriptor: u64) -> io::Result<OwnedFd> {
    Files::of(process)?.borrow(descriptor)
}

/// The value on a line such as `Tgid: 12` of a file in `/proc`.
pub fn field(path: &str, name: &str) -> Option<String> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines()
        .find_map(|line| Some(line.strip_prefix(name)?.trim_start().strip_prefix(':')?.trim().to_owned()))
}
