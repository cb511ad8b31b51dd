//! Learns the timing behaviour of a black box, as a timed automaton.
//!
//! The `ticklearn` program is an HTTP service and a command line. These modules are its core, and do
//! no I/O: [`time`] has exact timed words, [`automata`] has models and their languages, [`learn`] has
//! the learners, and [`formats`] reads and writes files.
//!
//! [`learn::general`] learns systems with outputs, timeouts and several clocks. [`learn::learn`] learns those
//! whose timers start on whole units, from any closure that gives a word's verdict:
//!
//! ```
//! use ticklearn::formats::{Format, export};
//! use ticklearn::learn::{History, Settings, learn};
//! use ticklearn::time::{Alphabet, Delay, Word};
//!
//! // A door may be opened once, from 2 units after the start until just before 5.
//! let mut door = |word: &Word| match &word[..] {
//!     [open] => (Delay::whole(2)..Delay::whole(5)).contains(&open.delay),
//!     _ => false,
//! };
//! let settings = Settings::new(Alphabet::new(["open"])?);
//! let learned = learn(&settings, History::default(), &mut door)?;
//!
//! assert_eq!(learned.k, 5);
//! assert!(export(&learned.model, Format::Table)?.contains("2 ≤ x < 5"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod automata;
pub mod formats;
pub mod learn;
pub mod time;

mod adapter;
mod api;
mod budget;
mod callback;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod clock;
mod runner;
mod session;
mod store;
mod system;
mod web;

#[doc(hidden)]
pub mod cli;
