//! Everything that is known about the system: a verdict, where there is one, for each word in a trie.

use super::class::IntegerReset;
use super::driver;
use super::trie::Node;
use crate::time::Step;

pub(super) type Answers = driver::Answers<IntegerReset>;

impl Answers {
    pub fn extend(&mut self, node: Node, steps: impl IntoIterator<Item = Step>) -> Node {
        self.words_mut().extend(node, steps)
    }

    pub fn verdict(&self, node: Node) -> Option<bool> {
        self.seen(node)
    }
}
