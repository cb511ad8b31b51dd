//! Two walks over a finite graph that several constructions need.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::budget::{self, Memory};
/// Numbers nodes breadth first. The caller takes each node from [`Numbering::visit`] and asks for the
/// numbers of its successors, which adds the new ones to the queue.
#[derive(Clone, Debug)]
pub(crate) struct Numbering<Node> {
    order: Vec<Node>,
    numbers: FxHashMap<Node, u32>,
    visited: usize,
    memory: Memory,
}

impl<Node: Clone + Eq + Hash> Numbering<Node> {
    /// The start gets number 0.
    pub fn from(start: Node) -> Self {
        Self {
            order: vec![start.clone()],
            numbers: [(start, 0)].into_iter().collect(),
            visited: 0,
            memory: Memory::default(),
        }
    }

    /// The next node in the order of their numbers.
    pub fn visit(&mut self) -> Option<Node> {
        let node = self.order.get(self.visited)?.clone();
        self.visited += 1;
        Some(node)
    }

    /// The node's number, which is the next free one if the node is new.
    pub fn number(&mut self, node: Node) -> u32 {
        budget::spend(1);
        if self.numbers.len() == self.numbers.capacity() {
            // Both tables are about to double.
            self.memory.set(self.numbers.len() * (5 * size_of::<Node>() + 16));
        }
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.order.push(node.clone());
            self.order.len() as u32 - 1
        })
    }

    /// The node's number, if it has one.
    pub fn find<Key: Eq + Hash + ?Sized>(&self, node: &Key) -> Option<u32>
    where
        Node: Borrow<Key>,
    {
        self.numbers.get(node).copied()
    }

    /// The nodes that have a number, in order.
    pub fn nodes(&self) -> &[Node] {
        &self.order
    }
}

/// Which nodes are live: those with a path to a goal, along arcs that are given as `(from, to)`.
pub(crate) fn live(is_goal: Vec<bool>, arcs: impl IntoIterator<Item = (usize, usize)>) -> Vec<bool> {
    let mut sources = vec![Vec::new(); is_goal.len()];
    arcs.into_iter().for_each(|(from, to)| {
        budget::spend(1);
        sources[to].push(from);
    });
    let mut live = is_goal;
    let mut pending: Vec<usize> = (0..live.len()).filter(|&node| live[node]).collect();
    while let Some(node) = pending.pop() {
        pending.extend(sources[node].iter().filter(|&&from| !std::mem::replace(&mut live[from], true)));
    }
    live
}
