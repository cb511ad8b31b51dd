//! What a location does on one letter, as a decision tree over the clocks.

use super::action::{Action, MAX_CLOCKS, Resets};
use crate::learn::general::observations::{NEVER, Time};

/// The most nodes in one decision tree.
const MAX_NODES: usize = 41;

/// For each clock, the least and the greatest value.
pub(super) type Ranges = [(Time, Time); MAX_CLOCKS];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Node {
    Leaf(Action),
    /// The first child is for clock values up to `bound`, and the second for those above.
    Test {
        clock: u8,
        bound: Time,
        children: [u8; 2],
    },
}

/// The root is the first node, and every node can be reached from it.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct DecisionTree(Vec<Node>);

impl DecisionTree {
    pub fn leaf(action: Action) -> Self {
        Self(vec![Node::Leaf(action)])
    }

    /// None if the tree would be too large.
    pub fn test(clock: usize, bound: Time, below: &Self, above: &Self) -> Option<Self> {
        let mut tree = Self(Vec::with_capacity(1 + below.0.len() + above.0.len()));
        tree.0.push(below.0[0]);
        let children = [tree.append(below, 0), tree.append(above, 0)];
        tree.0[0] = Node::Test { clock: clock as u8, bound, children };
        (tree.0.len() <= MAX_NODES).then_some(tree)
    }

    /// Adds a copy of another tree's node with all that is below it, and gives the copy's position.
    fn append(&mut self, other: &Self, at: usize) -> u8 {
        let position = self.0.len();
        self.0.push(other.0[at]);
        if let Node::Test { clock, bound, children } = other.0[at] {
            let children = children.map(|child| self.append(other, child.into()));
            self.0[position] = Node::Test { clock, bound, children };
        }
        position as u8
    }

    pub fn subtree(&self, at: usize) -> Self {
        let mut subtree = Self(Vec::new());
        subtree.append(self, at);
        subtree
    }

    /// The tree with another in the place of one node. None if that would be too large.
    pub fn with_subtree(&self, at: usize, subtree: &Self) -> Option<Self> {
        let mut tree = self.clone();
        let root = tree.append(subtree, 0);
        tree.0[at] = tree.0[usize::from(root)];
        Some(tree.subtree(0)).filter(|tree| tree.0.len() <= MAX_NODES)
    }

    pub fn nodes(&self) -> &[Node] {
        &self.0
    }

    pub fn node_mut(&mut self, at: usize) -> &mut Node {
        &mut self.0[at]
    }

    pub fn tests(&self) -> usize {
        self.0.len() / 2
    }

    pub fn actions(&self) -> impl Iterator<Item = Action> {
        self.0.iter().filter_map(|node| if let Node::Leaf(action) = node { Some(*action) } else { None })
    }

    pub fn bounds(&self) -> impl Iterator<Item = Time> {
        self.0.iter().filter_map(|node| if let Node::Test { bound, .. } = node { Some(*bound) } else { None })
    }

    pub fn actions_mut(&mut self) -> impl Iterator<Item = &mut Action> {
        self.0.iter_mut().filter_map(|node| if let Node::Leaf(action) = node { Some(action) } else { None })
    }

    pub fn tested_clocks(&self) -> impl Iterator<Item = u8> {
        self.0.iter().filter_map(|node| if let Node::Test { clock, .. } = node { Some(*clock) } else { None })
    }

    pub fn tested_clocks_mut(&mut self) -> impl Iterator<Item = &mut u8> {
        self.0
            .iter_mut()
            .filter_map(|node| if let Node::Test { clock, .. } = node { Some(clock) } else { None })
    }

    /// The nodes from the root to the leaf that applies at `now`.
    pub fn path(&self, resets: &Resets, now: Time) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(0), move |&at| match self.0[at] {
            Node::Leaf(_) => None,
            Node::Test { clock, bound, children } => {
                Some(children[usize::from(now - resets[usize::from(clock)] > bound)].into())
            }
        })
    }

    pub fn leaf_at(&self, resets: &Resets, now: Time) -> usize {
        self.path(resets, now).last().unwrap_or(0)
    }

    #[inline]
    pub fn action(&self, resets: &Resets, now: Time) -> Action {
        let mut at = 0;
        loop {
            match self.0[at] {
                Node::Leaf(action) => return action,
                Node::Test { clock, bound, children } => {
                    at = children[usize::from(now - resets[usize::from(clock)] > bound)].into();
                }
            }
        }
    }

    /// Each leaf that some clock values reach, with those values.
    pub fn cells(&self) -> Vec<(Ranges, Action)> {
        let (mut cells, mut open) = (Vec::new(), vec![(0, [(0, NEVER); MAX_CLOCKS])]);
        while let Some((at, ranges)) = open.pop() {
            match self.0[at] {
                _ if ranges.iter().any(|(low, high)| low > high) => {}
                Node::Leaf(action) => cells.push((ranges, action)),
                Node::Test { clock, bound, children } => {
                    let (clock, [mut below, mut above]) = (usize::from(clock), [ranges; 2]);
                    (below[clock].1, above[clock].0) =
                        (ranges[clock].1.min(bound), ranges[clock].0.max(bound + 1));
                    open.extend([(children[1].into(), above), (children[0].into(), below)]);
                }
            }
        }
        cells
    }
}
