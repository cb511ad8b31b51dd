//! Exact delays, timed words, clock regions and the two normal forms.
//!
//! No delay ever passes through a float. A *tick* is half a time unit: an automaton with integer
//! resets sees only whether an event falls on an integer or between two, so ticks lose nothing.

mod alphabet;
mod delay;
mod difference;
mod durations;
mod input;
mod moments;
mod normal;
mod region;
mod repeats;
mod rescale;
mod word;

pub use alphabet::{Alphabet, AlphabetError, Letter};
pub use delay::{Delay, DelayError};
pub(crate) use difference::Wording;
pub(crate) use durations::{duration_label, duration_of, in_unit, parse_duration, scale_of};
pub use input::{Input, InputWord, Reaction, Reply, TimedOutput, describe_inputs, events_of};
pub(crate) use moments::Moments;
pub use normal::{clock_after, half, small};
pub use region::{MAX_CONSTANT, Region};
pub(crate) use repeats::write_events;
pub use rescale::rescale;
pub use word::{Event, MAX_EVENTS, MAX_INPUTS, Word, WordError, check_word, describe};
pub(crate) use word::{Step, check_delays, steps_of, word_of};
