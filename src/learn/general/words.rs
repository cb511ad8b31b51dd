//! Words of inputs as the nodes of a prefix tree.

use rustc_hash::FxHashMap;

use crate::budget::map_bytes;
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::time::{Input, InputWord};

#[derive(Default)]
pub(crate) struct InputTree {
    /// The parent and the last input of each node but the root.
    links: Vec<(Node, Input)>,
    children: FxHashMap<(Node, Input), Node>,
    /// Delays that are fractions of big numbers.
    fractions: usize,
}

impl InputTree {
    fn link(&self, node: Node) -> &(Node, Input) {
        &self.links[node as usize - 1]
    }
}

impl PrefixTree for InputTree {
    type Event = Input;

    fn len(&self) -> usize {
        self.links.len() + 1
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.links[..]) + map_bytes(&self.children) + self.fractions * 200
    }

    fn insert(&mut self, word: &[Input]) -> Node {
        word.iter().fold(ROOT, |parent, input| {
            *self.children.entry((parent, input.clone())).or_insert_with(|| {
                self.fractions += usize::from(!input.delay.is_binary());
                self.links.push((parent, input.clone()));
                self.links.len() as Node
            })
        })
    }

    fn find_word(&self, word: &[Input]) -> Option<Node> {
        word.iter().try_fold(ROOT, |node, input| self.children.get(&(node, input.clone())).copied())
    }

    fn parent(&self, node: Node) -> Option<Node> {
        (node != ROOT).then(|| self.link(node).0)
    }

    fn word(&self, node: Node) -> InputWord {
        let mut word: InputWord = self.lineage(node).map(|node| self.link(node).1.clone()).collect();
        word.reverse();
        word
    }
}
