//! What the last round of testing covered.

use std::fmt;

use crate::learn::driver::wording::{counted, grouped, share};
use crate::time::scale_of;

/// What the last round of testing covered. It displays as a few sentences for the system's owner, the first of which
/// says how far the tests looked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Test words that the model passed.
    pub words: u64,
    /// The longest time that a word went without a letter, in units. Up to here, guards and timeouts were looked for at
    /// growing delays.
    pub horizon: u32,
    /// The same where a timer keeps firing, if the limit on its timeouts made that wait shorter.
    pub periodic_horizon: Option<u32>,
    /// Each letter came this many times in some word, so counts were looked for up to here.
    pub count: u64,
    /// Up to this many units, each letter was tried in each location at every whole clock value that
    /// it can have there, and between any two. It is 0 if no such search was completed.
    pub close_horizon: u32,
    /// The model's points that tests can reach: each transition, each side of each boundary of a
    /// guard or a timeout, and each letter that a location has no transition for.
    pub points: u64,
    /// How many of those were tried.
    pub points_tried: u64,
    /// The most events in one test word.
    pub longest_word: u64,
    /// Earlier answers that were asked again, and did not change.
    pub spot_checks: u64,
    /// Why testing stopped.
    pub stopped: Stopped,
    /// The doubts that the tests have left, in plain words.
    pub warnings: Vec<String>,
    /// The label of the model's time unit.
    pub(super) unit: Option<String>,
}

/// Why a round of testing that found no fault came to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stopped {
    /// It asked the number of words that [`Testing::words`](super::Testing::words) gave.
    WordLimit,
    /// It asked the default number of words, which grows with the model's size.
    #[default]
    Enough,
    /// An earlier fault was rare, so it went on for several times as long as that took to find.
    RareFaults,
    /// It could make no more words that had not been asked before.
    Exhausted,
}

/// Defines the term for the messages that use it.
const POINT: &str = "A test point is a transition, a clock value on either side of where a guard or \
    a timeout begins or ends, or a letter for which a location has no transition.";

/// A time, with the label of the model's unit if it has one.
pub(super) fn in_units(time: u32, unit: Option<&str>) -> String {
    match unit.map(scale_of) {
        Some((factor, name)) if name.starts_with(char::is_alphabetic) => {
            format!("{} {name}", grouped(u64::from(time) * factor))
        }
        Some((_, label)) => format!("{} of {label}", counted(time.into(), "unit")),
        None => counted(time.into(), "time unit"),
    }
}

impl Coverage {
    /// A warning if some test points were not tried.
    pub(super) fn warning_about_points(&self) -> Option<String> {
        let advice = match self.stopped {
            Stopped::WordLimit => "Raise `testing.words`, or leave it unset.",
            _ => {
                "The others need words with more events than `limits.word_events` allows, which is 10,000 by default, \
                  with longer waits than `testing.horizon` allows, or with more than 16,000 outputs of a timer in one \
                  wait."
            }
        };
        (self.points_tried < self.points).then(|| {
            format!(
                "The tests tried only {} of the model's {}, so a fault may be left. {POINT} {advice}",
                grouped(self.points_tried),
                counted(self.points, "test point")
            )
        })
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |time| in_units(time, self.unit.as_deref());
        write!(out, "The tests looked at waits of up to {}", time(self.horizon))?;
        if let Some(periodic) = self.periodic_horizon.filter(|&periodic| periodic < self.horizon / 2) {
            write!(out, " ({} while a timer keeps firing)", time(periodic))?;
        }
        write!(
            out,
            " and counts of up to {}. The model passed {}, which tried {} test points",
            grouped(self.count),
            counted(self.words, "test word"),
            share(self.points_tried, self.points),
        )?;
        match self.close_horizon {
            0 => out.write_str(" and a sample of the other delays."),
            close if close >= self.horizon => out.write_str(" and every other delay."),
            close => write!(out, ", every delay up to {} and a sample of the longer ones.", time(close)),
        }
    }
}
