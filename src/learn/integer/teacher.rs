//! What a learner needs from the world.

use crate::learn::driver::{Interruption, Query, Round};
use crate::time::Word;

/// A system's reply to one word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Whether the whole word is accepted.
    Verdict(bool),
    /// The verdict after each event of a non-empty word.
    PerEvent(Vec<bool>),
}

impl Answer {
    /// Whether the whole word is accepted.
    pub fn accepted(&self) -> bool {
        match self {
            Self::Verdict(verdict) => *verdict,
            Self::PerEvent(verdicts) => verdicts.last() == Some(&true),
        }
    }
}

impl From<bool> for Answer {
    fn from(verdict: bool) -> Self {
        Self::Verdict(verdict)
    }
}

/// The system under learning, and whoever keeps the record.
///
/// Caching, voting and replay happen before a teacher is asked, so every query that reaches it is to
/// be run. A teacher that stores what it answers, and hands it back as a
/// [`History`](super::History), makes learning resumable.
pub trait Teacher {
    /// Runs each word, and gives one answer for each, in order. The words are distinct and do not
    /// depend on each other.
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption>;

    /// A word on which the hypothesis is wrong, or none if it is right. Called only under
    /// [`Checking::Teacher`](super::Checking::Teacher).
    fn equivalence(&mut self, round: &Round) -> Result<Option<Word>, Interruption> {
        let _ = round;
        Err("this teacher answers no equivalence queries".into())
    }

    /// A hypothesis is about to be checked. Not called for a round that the history has.
    fn proposed(&mut self, round: &Round) -> Result<(), Interruption> {
        let _ = round;
        Ok(())
    }

    /// The round with this number has a counterexample, from the teacher or from testing. Called
    /// before the word is used, and not for one that the history has.
    fn refuted(&mut self, round: u64, counterexample: &Word) -> Result<(), Interruption> {
        let _ = (round, counterexample);
        Ok(())
    }

    /// The hypothesis of the current round has passed this many built-in tests, of at most `planned`.
    /// Called when the round's testing starts, and after each batch.
    fn tested(&mut self, passed: u64, planned: u64) {
        let _ = (passed, planned);
    }

    /// Called often, also while nothing is asked, so that a teacher can stop the run. `cache_hits`
    /// counts the words so far that earlier answers settled.
    fn heartbeat(&mut self, cache_hits: u64) -> Result<(), Interruption> {
        let _ = cache_hits;
        Ok(())
    }
}

/// A closure is a system that answers one word at a time.
impl<System, Reply> Teacher for System
where
    System: FnMut(&Word) -> Reply,
    Reply: Into<Answer>,
{
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        Ok(queries.iter().map(|query| self(&query.word).into()).collect())
    }
}
