//! Counterexamples that cost nothing: answers which are known already and refute a hypothesis.

use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use crate::learn::driver::{Node, PrefixTree};
use crate::time::InputWord;

/// Goes over the words that were run. Each new one is looked at once at least; the older ones take
/// turns, since running them all on every hypothesis would take time quadratic in the model's size.
#[derive(Default)]
pub(super) struct KnownAnswers {
    /// How many of the words that were run have been looked at.
    seen: usize,
    /// The next of the older words.
    turn: usize,
    /// Words that refuted the hypothesis before.
    refuting: Vec<Node>,
    /// Words that the hypothesis cannot run to their end, and in which the learner found no fault.
    ignored: Vec<Node>,
}

impl KnownAnswers {
    /// The shortest refuting word among the new ones, those that refuted before and up to `older`
    /// of the rest.
    pub fn counterexample(&mut self, hypothesis: &Hypothesis, older: usize, oracle: &Oracle) -> Option<Node> {
        let (seen, all) = (self.seen, oracle.answers.asked().len());
        let mut candidates = std::mem::take(&mut self.refuting);
        candidates.extend_from_slice(&oracle.answers.asked()[seen..]);
        self.seen = all;
        self.refuting = self.refuting_among(&candidates, hypothesis, oracle);
        if self.refuting.is_empty() && seen > 0 {
            let turns = self.turn..self.turn + older.min(seen);
            self.turn = turns.end % seen;
            let candidates: Vec<Node> = turns.map(|at| oracle.answers.asked()[at % seen]).collect();
            self.refuting = self.refuting_among(&candidates, hypothesis, oracle);
        }
        self.refuting.iter().copied().min_by_key(|&node| (oracle.answers.words().lineage(node).count(), node))
    }

    fn refuting_among(&self, words: &[Node], hypothesis: &Hypothesis, oracle: &Oracle) -> Vec<Node> {
        let mut refuting: Vec<Node> =
            words.iter().filter_map(|&node| hypothesis.first_difference(node, oracle)).collect();
        refuting.retain(|node| !self.ignored.contains(node));
        refuting.sort_unstable();
        refuting.dedup();
        refuting
    }

    pub fn ignore(&mut self, node: Node) {
        self.ignored.push(node);
    }
}

/// The oldest stored run that has not been replayed and refutes the hypothesis.
///
/// Such runs come from other settings, or from a learner of integer resets. Taking the oldest keeps
/// a later replay on the same path, although its history has grown by then.
pub(super) fn stored_counterexample(
    hypothesis: &Hypothesis,
    oracle: &mut Oracle,
) -> Result<Option<Node>, Stop> {
    let mut tried = 0;
    loop {
        // A model with counters has no meaning for delays that are not whole.
        let applies = |word: &InputWord| hypothesis.model().counters().is_empty() || oracle.can_ask(word);
        let differing = oracle
            .history
            .unused(tried)
            .find(|(_, word, reply)| applies(word) && hypothesis.differs_from(word, reply));
        let Some((at, word, _)): Option<(_, InputWord, _)> = differing else { return Ok(None) };
        tried = at + 1;
        oracle.admit(&word);
        if let Some(node) = hypothesis.difference_on(&word, oracle)? {
            return Ok(Some(node));
        }
        // Another answer has settled the word. A rounding error or an outvoted run is harmless, but a
        // contradiction is not.
        if oracle.settings.votes == 1 {
            oracle.confirm(&[word])?;
        }
    }
}
