//! What earlier runs were told, to be replayed in place of asking again.

use super::class::General;
use crate::learn::driver::Stored;
use crate::time::{Input, InputWord, Reply};

/// The runs and rounds that a [`Teacher`](super::Teacher) has stored, each in the order in which
/// they happened. Start from `History::default()`.
///
/// It may come from a run with other settings, or from a learner of integer resets. No word in it is
/// asked again for the sake of its answer, and the result agrees with all of it.
#[derive(Default)]
pub struct History(pub(super) Stored<General>);

impl History {
    /// Adds one run of the system. Without a reply, the run counts as made and is not trusted.
    pub fn push_run(&mut self, word: &[Input], reply: Option<Reply>) {
        self.0.push_run(word, reply);
    }

    /// Adds one round, by its [`Round`](crate::learn::Round)'s number and digest.
    pub fn push_round(&mut self, number: u64, digest: String, counterexample: Option<InputWord>) {
        self.0.push_round(number, digest, counterexample);
    }

    /// An estimate of the memory that its runs take.
    pub(crate) fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
