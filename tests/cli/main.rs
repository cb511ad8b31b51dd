//! The command line, through the real binary.
//!
//! The tests that need Python or Node are ignored by default; `.ci/examples` runs them. `.ci/real-servers` runs those
//! that need nginx, Redis or ptrace.

mod adapter;
mod check;
mod debouncer;
mod demo;
#[cfg(unix)]
mod examples;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod gallery;
mod general;
mod harness;
mod learn;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod program_faults;
#[cfg(unix)]
mod programs;
#[cfg(unix)]
mod servers;
mod sessions;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod system_files;
mod verify;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod virtual_clock;
