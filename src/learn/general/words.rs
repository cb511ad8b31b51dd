//! Words of inputs as the nodes of a prefix tree.
//!
//! Every prefix has a number of its own, in the order in which it first came up. Equal inputs that come up in a row
//! share one entry, so a burst takes little more memory than one event.

use rustc_hash::FxHashMap;

use crate::budget::map_bytes;
use crate::learn::driver::{Node, PrefixTree, ROOT, Ranges, RunLengths, Table};
use crate::time::{Input, InputWord};

/// So far below the largest number that no word can pass it.
const MOST_NODES: Node = Node::MAX - (1 << 24);

#[derive(Default)]
pub(crate) struct InputTree {
    /// For each node but the root, the burst that it belongs to.
    bursts: RunLengths<Option<Burst>>,
    latest: Node,
    /// The first node of each burst.
    children: FxHashMap<(Node, Input), Node>,
    /// Delays that are fractions of big numbers.
    fractions: usize,
}

/// Nodes with consecutive numbers and the same last input, each of which is the child of the one before.
#[derive(Clone, PartialEq)]
struct Burst {
    first: Node,
    /// That of the first node.
    parent: Node,
    input: Input,
}

impl InputTree {
    fn burst(&self, node: Node) -> Option<&Burst> {
        self.bursts.get(node)?.as_ref()
    }

    fn child(&self, node: Node, input: &Input) -> Option<Node> {
        match self.burst(node + 1) {
            Some(next) if next.first <= node && next.input == *input => Some(node + 1),
            _ => self.children.get(&(node, input.clone())).copied(),
        }
    }

    fn add_child(&mut self, parent: Node, input: &Input) -> Node {
        let child = self.latest + 1;
        // A system is asked each delay as it was spelled, so equal ones with a spelling are kept apart.
        let goes_on = |burst: &&Burst| {
            parent == self.latest
                && burst.input == *input
                && burst.input.delay.spelling().or(input.delay.spelling()).is_none()
        };
        let burst = self.burst(parent).filter(goes_on).cloned().unwrap_or_else(|| {
            self.fractions += usize::from(!input.delay.is_binary());
            self.children.insert((parent, input.clone()), child);
            Burst { first: child, parent, input: input.clone() }
        });
        self.bursts.set(child, Some(burst));
        self.latest = child;
        child
    }
}

impl PrefixTree for InputTree {
    type Event = Input;
    type Table<T: Clone + Default + PartialEq> = RunLengths<T>;
    type List = Ranges;

    fn len(&self) -> usize {
        self.latest as usize + 1
    }

    fn bytes(&self) -> usize {
        // The numbers could run out before a large limit on memory is reached, so that counts as reaching it.
        if self.latest > MOST_NODES {
            return usize::MAX >> 4;
        }
        self.bursts.bytes(self.len()) + map_bytes(&self.children) + self.fractions * 200
    }

    fn insert(&mut self, word: &[Input]) -> Node {
        word.iter()
            .fold(ROOT, |node, input| self.child(node, input).unwrap_or_else(|| self.add_child(node, input)))
    }

    fn find_word(&self, word: &[Input]) -> Option<Node> {
        word.iter().try_fold(ROOT, |node, input| self.child(node, input))
    }

    fn parent(&self, node: Node) -> Option<Node> {
        self.burst(node).map(|burst| if node == burst.first { burst.parent } else { node - 1 })
    }

    fn word(&self, mut node: Node) -> InputWord {
        let mut word = InputWord::new();
        while let Some(burst) = self.burst(node) {
            word.extend(std::iter::repeat_n(&burst.input, (node - burst.first + 1) as usize).cloned());
            node = burst.parent;
        }
        crate::budget::spend(word.len());
        word.reverse();
        word
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::time::{Delay, Letter};

    fn burst(delay: u64, count: usize) -> InputWord {
        vec![Input { delay: Delay::whole(delay), letter: Some(Letter::at(0)) }; count]
    }

    #[test]
    fn prefixes_are_numbered_in_the_order_in_which_they_come_up() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let (mut tree, mut numbers) = (InputTree::default(), FxHashMap::default());
        for _ in 0..200 {
            let word: InputWord =
                (0..4).flat_map(|_| burst(random.random_range(0..2), random.random_range(0..6))).collect();
            assert_eq!(tree.find_word(&word).is_some(), word.is_empty() || numbers.contains_key(&word));
            let mut lineage = Vec::new();
            for end in 1..=word.len() {
                let next = numbers.len() as Node + 1;
                lineage.insert(0, *numbers.entry(word[..end].to_vec()).or_insert(next));
            }
            let node = tree.insert(&word);
            assert_eq!((tree.lineage(node).collect::<Vec<_>>(), tree.word(node)), (lineage, word));
        }
        assert_eq!(tree.len(), numbers.len() + 1);
    }

    #[test]
    fn a_burst_takes_less_than_a_byte_for_each_event() {
        let mut tree = InputTree::default();
        (1..=3).for_each(|delay| _ = tree.insert(&[burst(delay, 1), burst(0, 50_000)].concat()));
        assert!(tree.len() > 150_000 && tree.bytes() < tree.len(), "{}", tree.bytes());
    }
}
