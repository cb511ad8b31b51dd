//! What the general learner needs from the world.

use crate::automata::general::Automaton;
use crate::learn::driver::{Interruption, Query, Round};
use crate::time::{InputWord, Reply};

/// The system under learning, and whoever keeps the record. It is to the general learner what
/// [`learn::Teacher`](crate::learn::Teacher) is to the learners of integer resets.
///
/// Words for a system with verdicts have a letter in every input.
pub trait Teacher {
    /// Runs each word, and gives one reply for each, in order. The words are distinct and do not
    /// depend on each other.
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption>;

    /// Runs one very long word, which learning can do without. If it is too slow or too large for the system, the inner
    /// error says why. A shorter word is then tried, and the result gets a warning.
    fn try_run(&mut self, query: &Query<InputWord>) -> Result<Result<Reply, String>, Interruption> {
        Ok(self.run(std::slice::from_ref(query))?.pop().ok_or_else(|| "it gave no reply".to_owned()))
    }

    /// A word on which the hypothesis is wrong, or none if it is right. Called only under
    /// [`Checking::Teacher`](super::Checking::Teacher).
    fn equivalence(&mut self, round: &Round<Automaton>) -> Result<Option<InputWord>, Interruption> {
        let _ = round;
        Err("this teacher answers no equivalence queries".into())
    }

    /// A hypothesis is about to be checked. Not called for a round that the history has.
    fn proposed(&mut self, round: &Round<Automaton>) -> Result<(), Interruption> {
        let _ = round;
        Ok(())
    }

    /// The round with this number has a counterexample, from the teacher or from testing. Called
    /// before the word is used, and not for one that the history has.
    fn refuted(&mut self, round: u64, counterexample: &InputWord) -> Result<(), Interruption> {
        let _ = (round, counterexample);
        Ok(())
    }

    /// The hypothesis has passed `passed` test words, of the `planned` that this round means to try.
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
impl<System, Answer> Teacher for System
where
    System: FnMut(&InputWord) -> Answer,
    Answer: Into<Reply>,
{
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        Ok(queries.iter().map(|query| self(&query.word).into()).collect())
    }
}
