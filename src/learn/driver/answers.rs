//! Everything that is known about the system: what it showed, where that is known, at the end of each
//! word in a prefix tree.

use super::class::{Class, Node, PrefixTree};
use super::tables::{NodeList, Table};
use crate::budget::{self, Memory};

pub(crate) struct Answers<C: Class> {
    words: C::Words,
    facts: <C::Words as PrefixTree>::Table<Fact<C::Seen>>,
    /// The words with an answer, in the order in which they got it.
    decided: <C::Words as PrefixTree>::List,
    /// The words whose answer was replaced by another.
    overturned: Vec<Node>,
    /// The words that were run, in the order of their first runs.
    asked: Vec<Node>,
    memory: Memory,
}

#[derive(Clone, Copy, PartialEq)]
struct Fact<Seen> {
    seen: Option<Seen>,
    was_run: bool,
    /// The word whose run gave the answer: this one, or a longer one.
    source: Node,
}

impl<Seen> Default for Fact<Seen> {
    fn default() -> Self {
        Self { seen: None, was_run: false, source: 0 }
    }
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
        let lists = self.decided.bytes() + size_of_val(&self.asked[..]);
        self.memory.set(self.words.bytes() + self.facts.bytes(self.words.len()) + lists);
        budget::spend(4);
        node
    }

    pub fn insert(&mut self, word: &[C::Event]) -> Node {
        budget::spend(word.len());
        self.add_words(|words| words.insert(word))
    }

    pub fn seen(&self, node: Node) -> Option<C::Seen> {
        self.facts.at(node).seen
    }

    pub fn source(&self, node: Node) -> Node {
        self.facts.at(node).source
    }

    pub fn decided(&self) -> &<C::Words as PrefixTree>::List {
        &self.decided
    }

    pub fn overturned(&self) -> &[Node] {
        &self.overturned
    }

    pub fn asked(&self) -> &[Node] {
        &self.asked
    }

    pub fn was_run(&self, node: Node) -> bool {
        self.facts.at(node).was_run
    }

    pub(super) fn mark_run(&mut self, node: Node) {
        let fact = self.facts.at(node);
        if !fact.was_run {
            self.facts.set(node, Fact { was_run: true, ..fact });
            self.asked.push(node);
        }
    }

    /// Sets an answer, also over a different one.
    pub(super) fn decide(&mut self, node: Node, seen: C::Seen, source: Node) {
        let before = self.facts.at(node);
        match before.seen {
            None => self.decided.add(node),
            Some(known) if known == seen => return,
            Some(_) => self.overturned.push(node),
        }
        self.facts.set(node, Fact { seen: Some(seen), source, ..before });
    }
}
