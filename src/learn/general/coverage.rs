//! What the last round of testing covered.

use std::fmt;

use crate::learn::driver::wording::{counted, grouped, share};

/// What the last round of testing covered. It displays as a few sentences for the system's owner.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Test words that the model passed.
    pub words: u64,
    /// The longest wait, in units. Up to here, guards and timeouts were looked for at growing delays.
    pub horizon: u32,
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
    match unit {
        Some(label) if label.starts_with(char::is_alphabetic) => format!("{} {label}", grouped(time.into())),
        Some(label) => format!("{} of {label}", counted(time.into(), "unit")),
        None => counted(time.into(), "time unit"),
    }
}

impl Coverage {
    /// A warning if some test points were not tried.
    pub(crate) fn warning(&self) -> Option<String> {
        let advice = match self.stopped {
            Stopped::WordLimit => "Raise `testing.words`, or leave it unset.",
            _ => {
                "The others need words with more events than `limits.word_events` allows, which is 10,000 by default, \
                  or with longer waits than `testing.horizon` allows."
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
        write!(
            out,
            "The model passed {} of up to {}. They tried {} test points. {POINT} ",
            counted(self.words, "test word"),
            counted(self.longest_word, "event"),
            share(self.points_tried, self.points),
        )?;
        let [close, sparse] =
            [self.close_horizon, self.horizon].map(|time| in_units(time, self.unit.as_deref()));
        if self.close_horizon == 0 {
            write!(
                out,
                "Other delays were only sampled, up to {sparse}, so a narrow guard could be missed. "
            )?;
        } else {
            write!(out, "Each letter was tried in each location at every clock value up to {close}. ")?;
            if self.horizon > self.close_horizon {
                write!(out, "Longer delays were only sampled, up to {sparse}. ")?;
            }
        }
        out.write_str(match self.stopped {
            Stopped::WordLimit => "Testing stopped when it reached the number of words that `testing.words` sets.",
            Stopped::Enough => {
                "Testing stopped after the default number of words, which grows with the size of the model."
            }
            Stopped::RareFaults => {
                "A fault in an earlier hypothesis took many words to find, so testing went on for several times \
                 that many."
            }
            Stopped::Exhausted => "Testing stopped because it found no more words that had not been asked before.",
        })
    }
}
