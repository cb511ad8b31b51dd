//! What is kept for the nodes of a prefix tree, in two forms.
//!
//! A `Vec` is the quickest. But a word may have a *burst*, which is many equal events in a row. Their nodes have
//! consecutive numbers and mostly equal values, so [`RunLengths`] and [`Ranges`] keep them as one.

use std::ops::Range;

/// A word in a prefix tree. A node's number is greater than its parent's.
pub(crate) type Node = u32;

/// A value for each node, which is the default until it is set.
pub(crate) trait Table<T>: Default {
    fn at(&self, node: Node) -> T;
    fn set(&mut self, node: Node, value: T);
    /// An estimate of its memory, for a tree with this many nodes.
    fn bytes(&self, nodes: usize) -> usize;
}

/// Nodes in the order in which they were added.
pub(crate) trait NodeList: Default {
    fn add(&mut self, node: Node);
    fn count(&self) -> usize;
    fn nodes(&self) -> impl Iterator<Item = Node>;
    fn bytes(&self) -> usize;
}

impl<T: Clone + Default> Table<T> for Vec<T> {
    fn at(&self, node: Node) -> T {
        self.get(node as usize).cloned().unwrap_or_default()
    }

    fn set(&mut self, node: Node, value: T) {
        self.resize(self.len().max(node as usize + 1), T::default());
        self[node as usize] = value;
    }

    fn bytes(&self, nodes: usize) -> usize {
        nodes * size_of::<T>()
    }
}

impl NodeList for Vec<Node> {
    fn add(&mut self, node: Node) {
        self.push(node);
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn nodes(&self) -> impl Iterator<Item = Node> {
        self.iter().copied()
    }

    fn bytes(&self) -> usize {
        size_of_val(&self[..])
    }
}

/// A list that keeps consecutive nodes as one range.
#[derive(Default)]
pub(crate) struct Ranges(Vec<Range<Node>>);

impl NodeList for Ranges {
    fn add(&mut self, node: Node) {
        match self.0.last_mut() {
            Some(last) if last.end == node => last.end += 1,
            _ => self.0.push(node..node + 1),
        }
    }

    fn count(&self) -> usize {
        self.0.iter().map(Range::len).sum()
    }

    fn nodes(&self) -> impl Iterator<Item = Node> {
        self.0.iter().cloned().flatten()
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

/// A table that keeps the value of neighbouring nodes once if it is equal. It is split into pages, so that a look-up
/// needs no search. A burst therefore still takes about half a byte for each event.
#[derive(Default)]
pub(crate) struct RunLengths<T> {
    pages: Vec<Page<T>>,
    /// The room that the pages have for values.
    capacity: usize,
}

const PAGE_NODES: u32 = u128::BITS;

struct Page<T> {
    /// A bit for each node that begins a run, apart from the first node, which always does.
    starts: u128,
    /// One for each run, or none while all nodes have the default.
    values: Vec<T>,
}

impl<T: Clone + Default + PartialEq> Page<T> {
    fn run_of(&self, slot: u32) -> usize {
        (self.starts << (PAGE_NODES - 1 - slot)).count_ones() as usize
    }

    fn set(&mut self, slot: u32, value: T) {
        if self.values.is_empty() {
            self.values.push(T::default());
        }
        let ends = [slot, slot + 1].into_iter().filter(|end| (1..PAGE_NODES).contains(end));
        for end in ends.clone() {
            let run = self.run_of(end);
            if self.starts & 1 << end == 0 {
                self.values.insert(run, self.values[run].clone());
                self.starts |= 1 << end;
            }
        }
        let own = self.run_of(slot);
        self.values[own] = value;
        for end in ends {
            let run = self.run_of(end);
            if self.values[run] == self.values[run - 1] {
                self.values.remove(run);
                self.starts &= !(1 << end);
            }
        }
        // Nodes are mostly set in order, so the page is now complete.
        if slot == PAGE_NODES - 1 {
            self.values.shrink_to_fit();
        }
    }
}

impl<T: Clone + Default + PartialEq> RunLengths<T> {
    /// `None` stands for the default.
    pub fn get(&self, node: Node) -> Option<&T> {
        let page = self.pages.get((node / PAGE_NODES) as usize)?;
        page.values.get(page.run_of(node % PAGE_NODES))
    }
}

impl<T: Clone + Default + PartialEq> Table<T> for RunLengths<T> {
    fn at(&self, node: Node) -> T {
        self.get(node).cloned().unwrap_or_default()
    }

    fn set(&mut self, node: Node, value: T) {
        if self.get(node) == Some(&value) {
            return;
        }
        let at = (node / PAGE_NODES) as usize;
        self.pages.resize_with(self.pages.len().max(at + 1), || Page { starts: 0, values: Vec::new() });
        let page = &mut self.pages[at];
        self.capacity -= page.values.capacity();
        page.set(node % PAGE_NODES, value);
        self.capacity += page.values.capacity();
    }

    fn bytes(&self, _: usize) -> usize {
        self.pages.len() * (size_of::<Page<T>>() + 16) + self.capacity * size_of::<T>()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn both_forms_of_table_and_of_list_hold_the_same() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let (mut runs, mut plain) = (RunLengths::<u8>::default(), Vec::<u8>::new());
        let (mut ranges, mut list) = (Ranges::default(), Vec::<Node>::new());
        for _ in 0..300 {
            let (first, value) = (random.random_range(0..500), random.random_range(0..3));
            for node in first..first + random.random_range(1..20) {
                runs.set(node, value);
                plain.set(node, value);
                ranges.add(node);
                list.add(node);
            }
            assert!((0..700).all(|node| runs.at(node) == plain.at(node)));
        }
        assert!(ranges.nodes().eq(list.nodes()) && ranges.count() == list.len());
    }
}
