//! Readings of the clock that do not go through the vDSO: system calls, and the processor's time-stamp counter.

use std::io;
use std::sync::LazyLock;

use super::kernel::Registers;
use super::process::{Call, Memory, field};
use super::{CALENDAR, Handling, SECOND, Time, UPTIME, origin_of};

pub const CALLS: [i64; 3] = [libc::SYS_clock_gettime, libc::SYS_gettimeofday, libc::SYS_time];

pub fn handle(
    &Call { memory, number, arguments: [first, second, ..], now, .. }: &Call,
) -> io::Result<Handling> {
    match (number, origin_of(first)) {
        (libc::SYS_clock_gettime, None) => return Ok(Handling::Pass),
        (libc::SYS_clock_gettime, Some(origin)) => memory.write_times(second, &[origin + now], 1)?,
        (libc::SYS_gettimeofday, _) => {
            memory.write_times(first, &[CALENDAR + now], 1000).and(memory.write(second, &[0; 8]))?
        }
        _ => {
            let seconds = (CALENDAR + now) / SECOND;
            return memory
                .write(first, &seconds.to_ne_bytes())
                .map(|()| Handling::Answer(seconds.cast_signed()));
        }
    }
    Ok(Handling::Answer(0))
}

/// If a thread has trapped at `rdtsc` or `rdtscp`, gives it the count for the virtual time and moves it on.
pub fn answer_counter(registers: &mut Registers, memory: &Memory, now: Time) -> bool {
    // A program that does not measure the rate takes it from here too.
    static KILOHERTZ: LazyLock<u128> = LazyLock::new(|| {
        field("/proc/cpuinfo", "cpu MHz")
            .and_then(|rate| rate.parse().ok())
            .map_or(1_000_000, |rate: f64| (rate * 1000.0) as u128)
    });
    registers.rip += match memory.bytes(registers.rip) {
        Ok([0x0f, 0x31, _]) => 2,
        Ok([0x0f, 0x01, 0xf9]) => {
            registers.rcx = 0;
            3
        }
        _ => return false,
    };
    let count = (u128::from(UPTIME + now) * *KILOHERTZ / 1_000_000) as u64;
    (registers.rax, registers.rdx) = (count & 0xffff_ffff, count >> 32);
    true
}
