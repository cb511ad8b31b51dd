//! The driver's store of answers as the learners of integer resets use it, with verdicts for answers.

use super::class::IntegerReset;
use crate::learn::driver::{self, Node};
use crate::time::Step;

pub(super) type Answers = driver::Answers<IntegerReset>;

impl Answers {
    pub fn extend(&mut self, node: Node, steps: impl IntoIterator<Item = Step>) -> Node {
        self.add_words(|words| words.extend(node, steps))
    }

    pub fn verdict(&self, node: Node) -> Option<bool> {
        self.seen(node)
    }
}
