//! Everything that is known about the system: what it showed, where that is known, at the end of each
//! word in a prefix tree.

use super::class::{Class, Node, PrefixTree};
use crate::budget::{self, Memory};

pub(crate) struct Answers<C: Class> {
    words: C::Words,
    /// As long as it needs to be for the words that were asked.
    facts: Vec<Fact<C::Seen>>,
    /// The words with an answer, in the order in which they got it.
    decided: Vec<Node>,
    /// The words whose answer was replaced by another.
    overturned: Vec<Node>,
    /// The words that were run, in the order of their first runs.
    asked: Vec<Node>,
    memory: Memory,
}

#[derive(Clone, Copy)]
struct Fact<Seen> {
    seen: Option<Seen>,
    was_run: bool,
    /// The word whose run gave the answer: this one, or a longer one.
    source: Node,
}

impl<Seen> Fact<Seen> {
    const UNKNOWN: Self = Self { seen: None, was_run: false, source: 0 };
}

impl<C: Class> Default for Answers<C> {
    fn default() -> Self {
        let (words, facts, decided, overturned, asked, memory) = Default::default();
        Self { words, facts, decided, overturned, asked, memory }
    }
}

impl<C: Class> Answers<C> {
    pub fn words(&self) -> &C::Words {
        &self.words
    }

    /// Adds words to the tree, and gives the node that `add` does.
    pub fn add_words(&mut self, add: impl FnOnce(&mut C::Words) -> Node) -> Node {
        let node = add(&mut self.words);
        let lists = (self.decided.len() + self.asked.len()) * size_of::<Node>();
        self.memory.set(self.words.bytes() + self.words.len() * size_of::<Fact<C::Seen>>() + lists);
        budget::spend(4);
        node
    }

    pub fn insert(&mut self, word: &[C::Event]) -> Node {
        budget::spend(word.len());
        self.add_words(|words| words.insert(word))
    }

    fn fact(&self, node: Node) -> Fact<C::Seen> {
        self.facts.get(node as usize).copied().unwrap_or(Fact::UNKNOWN)
    }

    fn fact_mut(&mut self, node: Node) -> &mut Fact<C::Seen> {
        self.facts.resize(self.words.len(), Fact::UNKNOWN);
        &mut self.facts[node as usize]
    }

    pub fn seen(&self, node: Node) -> Option<C::Seen> {
        self.fact(node).seen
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

    pub fn asked(&self) -> &[Node] {
        &self.asked
    }

    pub fn was_run(&self, node: Node) -> bool {
        self.fact(node).was_run
    }

    pub(super) fn mark_run(&mut self, node: Node) {
        if !std::mem::replace(&mut self.fact_mut(node).was_run, true) {
            self.asked.push(node);
        }
    }

    /// Sets an answer, also over a different one.
    pub(super) fn decide(&mut self, node: Node, seen: C::Seen, source: Node) {
        let fact = self.fact_mut(node);
        let before = fact.seen.replace(seen);
        if before != Some(seen) {
            fact.source = source;
        }
        if before.is_none() {
            self.decided.push(node);
        } else if before != Some(seen) {
            self.overturned.push(node);
        }
    }
}
