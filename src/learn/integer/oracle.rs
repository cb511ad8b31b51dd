//! The driver's oracle as the learners of integer resets use it, with verdicts for answers.

use super::Failure;
use super::class::IntegerReset;
use crate::learn::driver::{self, Node, PrefixTree, ROOT};
use crate::time::{Event, Step};

/// The only way to the system. It caches and replays answers, takes votes and enforces the limits.
pub(super) type Oracle<'a> = driver::Oracle<'a, IntegerReset>;

/// Why a step of learning did not finish: `Stop::Failed(failure)` or `Stop::Restart`.
pub(super) type Stop = driver::Stop<Failure>;

impl<Cause: Into<Failure>> From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Failed(cause.into())
    }
}

impl Oracle<'_> {
    /// The longest prefix of a word that may be sent. It is for words whose last events the asker can do without.
    pub fn cut_to_bounds(&self, word: Node) -> Node {
        let excess = self.answers.words().lineage(word).count().saturating_sub(self.bounds.events());
        self.answers.words().lineage(word).nth(excess).unwrap_or(ROOT)
    }

    pub fn ask(&mut self, steps: &[Step]) -> Result<bool, Stop> {
        let node = self.answers.extend(ROOT, steps.iter().copied());
        self.ask_node(node)
    }

    pub fn ask_word(&mut self, word: &[Event]) -> Result<bool, Stop> {
        let node = self.answers.insert(word);
        self.ask_node(node)
    }

    pub fn ask_node(&mut self, node: Node) -> Result<bool, Stop> {
        Ok(self.ask_nodes(&[node])?[0])
    }

    /// The verdicts on these words. Those that are not known yet go out together.
    pub fn ask_nodes(&mut self, nodes: &[Node]) -> Result<Vec<bool>, Stop> {
        self.settle(nodes)?;
        Ok(nodes.iter().map(|&node| self.answers.verdict(node) == Some(true)).collect())
    }
}
