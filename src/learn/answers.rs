//! Everything that is known about the system: a verdict, where there is one, for each word in a trie.

use super::trie::{Node, Trie};
use crate::time::{Event, Step};

#[derive(Default)]
pub(super) struct Answers {
    words: Trie,
    /// As long as it needs to be for the words that were asked.
    facts: Vec<Fact>,
    /// The words with a verdict, in the order in which they got it.
    decided: Vec<Node>,
    /// The words whose verdict was replaced by the opposite one.
    overturned: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Fact {
    verdict: Option<bool>,
    was_run: bool,
    /// The word whose run gave the verdict: this one, or a longer one.
    source: Node,
}

impl Answers {
    pub fn words(&self) -> &Trie {
        &self.words
    }

    pub fn insert(&mut self, word: &[Event]) -> Node {
        self.words.insert(word)
    }

    pub fn extend(&mut self, node: Node, steps: impl IntoIterator<Item = Step>) -> Node {
        self.words.extend(node, steps)
    }

    pub fn bytes(&self) -> usize {
        self.words.bytes() + self.facts.len() * size_of::<Fact>() + self.decided.len() * size_of::<Node>()
    }

    fn fact(&self, node: Node) -> Fact {
        self.facts.get(node as usize).copied().unwrap_or_default()
    }

    fn fact_mut(&mut self, node: Node) -> &mut Fact {
        self.facts.resize(self.words.len(), Fact::default());
        &mut self.facts[node as usize]
    }

    pub fn verdict(&self, node: Node) -> Option<bool> {
        self.fact(node).verdict
    }

    pub fn source(&self, node: Node) -> Node {
        self.fact(node).source
    }

    pub fn decided(&self) -> &[Node] {
        &self.decided
    }

    pub fn overturned(&self) -> &[Node] {
        &self.overturned
    }

    pub fn was_run(&self, node: Node) -> bool {
        self.fact(node).was_run
    }

    pub fn mark_run(&mut self, node: Node) {
        self.fact_mut(node).was_run = true;
    }

    /// Sets a verdict, also over an opposite one.
    pub fn decide(&mut self, node: Node, verdict: bool, source: Node) {
        let fact = self.fact_mut(node);
        let before = fact.verdict.replace(verdict);
        if before != Some(verdict) {
            fact.source = source;
        }
        if before.is_none() {
            self.decided.push(node);
        } else if before != Some(verdict) {
            self.overturned.push(node);
        }
    }
}
