//! What earlier runs were told, to be replayed in place of asking again.

use super::Answer;
use super::class::IntegerReset;
use crate::learn::driver::Stored;
use crate::time::{Event, Word};

/// The runs and rounds that a [`Teacher`](super::Teacher) has stored, each in the order in which
/// they happened. Start from `History::default()`.
#[derive(Default)]
pub struct History(pub(super) Stored<IntegerReset>);

impl History {
    /// Adds one run of the system. Without an answer, the run counts as made and is not trusted.
    pub fn push_run(&mut self, word: &[Event], answer: Option<Answer>) {
        self.0.push_run(word, answer);
    }

    /// Adds one round, by its [`Round`](crate::learn::Round)'s number and digest.
    pub fn push_round(&mut self, number: u64, digest: String, counterexample: Option<Word>) {
        self.0.push_round(number, digest, counterexample);
    }

    /// An estimate of the memory that its runs take.
    pub(crate) fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl From<History> for Stored<IntegerReset> {
    fn from(history: History) -> Self {
        history.0
    }
}
