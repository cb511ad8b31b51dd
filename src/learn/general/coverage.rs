//! What the last round of testing covered.

use std::fmt;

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
    /// Earlier answers that were asked again, and stood.
    pub spot_checks: u64,
    /// Why testing stopped.
    pub stopped: Stopped,
}

/// Why a round of testing that found no fault came to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stopped {
    /// It asked the number of words that [`Testing::words`](super::Testing::words) gave.
    WordLimit,
    /// It asked as many words as the model's size calls for.
    #[default]
    Enough,
    /// An earlier fault was rare, so it went on for several times as long as that took to find.
    RareFaults,
    /// It could make no more words that had not been asked before.
    Exhausted,
}

impl fmt::Display for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { words, horizon, close_horizon, points, points_tried, longest_word, .. } = self;
        let share = if points_tried < points { format!("{points_tried} of") } else { "all".to_owned() };
        write!(
            out,
            "The model passed {words} test words of up to {longest_word} events. They tried {share} its {points} \
             transitions, ignored letters and sides of boundaries. "
        )?;
        match close_horizon {
            0 => write!(out, "Other delays were tried only sparsely, up to {horizon} units. ")?,
            _ if horizon <= close_horizon => {
                write!(out, "Every clock value up to {close_horizon} was tried. ")?
            }
            _ => write!(
                out,
                "Every clock value up to {close_horizon} was tried, and longer delays only sparsely, up to {horizon} units. "
            )?,
        }
        out.write_str(match self.stopped {
            Stopped::WordLimit => "Testing stopped at the number of words that was given.",
            Stopped::Enough => "Testing stopped at the number of words that a model of this size calls for.",
            Stopped::RareFaults => {
                "Testing went on for several times as long as the rarest earlier fault took to find."
            }
            Stopped::Exhausted => "Testing stopped because it could make no more new words.",
        })
    }
}
