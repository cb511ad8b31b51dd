//! The automata that annealing searches among: a fixed number of locations and clocks, a decision tree of
//! guards for each location and letter, and at most one timeout a location.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::super::grid::{NEVER, Time};
use super::super::hypothesis::{Edge, EdgeId, Guard, Hypothesis, Label, LocationId, Source, Trigger};
use super::super::trace::Output;
use crate::time::Letter;

pub(super) const MAX_CLOCKS: usize = 3;

/// The most nodes in one decision tree.
const MAX_NODES: usize = 23;

/// For each clock, when it was last reset.
pub(super) type Resets = [Time; MAX_CLOCKS];

/// For each clock, the least and the greatest value.
pub(super) type Ranges = [(Time, Time); MAX_CLOCKS];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Action {
    pub output: Output,
    pub target: u8,
    /// One bit for each clock that is reset.
    pub resets: u8,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Leaf(Action),
    /// The first child is for clock values up to `bound`, and the second for those above.
    Test {
        clock: u8,
        bound: Time,
        children: [u8; 2],
    },
}

/// The root is the first node.
#[derive(Clone)]
pub(super) struct DecisionTree(Vec<Node>);

impl DecisionTree {
    pub fn leaf(action: Action) -> Self {
        Self(vec![Node::Leaf(action)])
    }

    pub fn tests(&self) -> usize {
        self.0.len() / 2
    }

    pub fn nodes(&self) -> usize {
        self.0.len()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() + 2 > MAX_NODES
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

    pub fn node_mut(&mut self, at: usize) -> &mut Node {
        &mut self.0[at]
    }

    /// Puts a test in a node's place. The node stays on one side, and a new leaf takes the other.
    pub fn insert_test(&mut self, at: usize, clock: u8, bound: Time, action: Action, is_above: bool) {
        let (old, new) = (self.0.len() as u8, self.0.len() as u8 + 1);
        let test = Node::Test { clock, bound, children: if is_above { [old, new] } else { [new, old] } };
        let node = std::mem::replace(&mut self.0[at], test);
        self.0.extend([node, Node::Leaf(action)]);
    }

    /// Puts one of a test's two sides in its place. False if the node is a leaf.
    pub fn remove_test(&mut self, at: usize, kept: usize) -> bool {
        let Node::Test { children, .. } = self.0[at] else { return false };
        self.0[at] = self.0[usize::from(children[kept])];
        let (mut reached, mut next) = (vec![self.0[0]], 0);
        while next < reached.len() {
            let first = reached.len() as u8;
            if let Node::Test { children, .. } = &mut reached[next] {
                let old = std::mem::replace(children, [first, first + 1]);
                reached.extend(old.map(|child| self.0[usize::from(child)]));
            }
            next += 1;
        }
        self.0 = reached;
        true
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

#[derive(Clone)]
pub(super) struct Location {
    /// One tree for each letter, and a last one with a single leaf for the timeout.
    pub rows: Vec<DecisionTree>,
    /// The clock and the value at which the timeout comes.
    pub timer: Option<(u8, Time)>,
}

/// The first location is the initial one.
#[derive(Clone)]
pub(super) struct Machine {
    pub clocks: usize,
    pub locations: Vec<Location>,
}

impl Machine {
    /// Gives the machine at least so many locations, and so many clocks. What is new is random.
    pub fn resize(&mut self, locations: usize, letters: usize, clocks: usize, rng: &mut ChaCha8Rng) {
        let mut row = |_| {
            let (target, resets) =
                (rng.random_range(0..locations) as u8, rng.random_range(0..1 << MAX_CLOCKS));
            DecisionTree::leaf(Action { output: Output::NONE, target, resets })
        };
        let location = || Location { rows: (0..=letters).map(&mut row).collect(), timer: None };
        self.locations.resize_with(locations.max(self.locations.len()), location);
        self.clocks = clocks;
    }

    fn actions(&self) -> impl Iterator<Item = &Action> {
        let nodes = self.locations.iter().flat_map(|location| &location.rows).flat_map(|row| &row.0);
        nodes.filter_map(|node| if let Node::Leaf(action) = node { Some(action) } else { None })
    }

    pub fn is_entered(&self, location: u8) -> bool {
        location == 0 || self.actions().any(|action| action.target == location)
    }

    /// The machine in which one location's part is played by another.
    pub fn redirected(&self, from: u8, to: u8) -> Self {
        let mut machine = self.clone();
        if from == 0 {
            machine.locations[0] = self.locations[usize::from(to)].clone();
        }
        let (old, new) = if from == 0 { (to, 0) } else { (from, to) };
        for node in
            machine.locations.iter_mut().flat_map(|location| &mut location.rows).flat_map(|row| &mut row.0)
        {
            if let Node::Leaf(action) = node
                && action.target == old
            {
                action.target = new;
            }
        }
        machine
    }

    fn timeout(&self, location: usize) -> Option<(u8, Time, Action)> {
        let Location { rows, timer } = &self.locations[location];
        timer.map(|(clock, value)| (clock, value, rows[rows.len() - 1].action(&[0; MAX_CLOCKS], 0)))
    }

    /// Whether a cycle of timeouts resets none of their clocks, and so might go round at one instant.
    pub fn has_endless_timeouts(&self) -> bool {
        (0..self.locations.len()).any(|start| {
            let chain =
                std::iter::successors(self.timeout(start), |(.., action)| self.timeout(action.target.into()));
            let (mut read, mut reset) = (0, 0);
            chain.take(self.locations.len()).any(|(clock, _, action)| {
                (read, reset) = (read | 1 << clock, reset | action.resets);
                usize::from(action.target) == start && read & reset == 0
            })
        })
    }

    /// With verdicts, a location stands once for each verdict that it is entered with.
    pub fn to_hypothesis(&self, has_outputs: bool, empty_word: Output) -> Hypothesis {
        let letters = self.locations[0].rows.len() - 1;
        let mut hypothesis = Hypothesis::new(letters, has_outputs);
        let mut known: Vec<((u8, Output), LocationId)> = Vec::new();
        let mut label = |action: Action, hypothesis: &mut Hypothesis, open: &mut Vec<(u8, LocationId)>| {
            let key = (action.target, if has_outputs { Output::NONE } else { action.output });
            let target =
                known.iter().find(|found| found.0 == key).map(|found| found.1).unwrap_or_else(|| {
                    let target = hypothesis.add_location(key.1, EdgeId::START);
                    hypothesis[target].registers = self.clocks;
                    hypothesis
                        .leaving(target)
                        .collect::<Vec<_>>()
                        .into_iter()
                        .for_each(|edge| hypothesis.remove_edge(edge));
                    known.push((key, target));
                    open.push((action.target, target));
                    target
                });
            let mut label = Label::resetting(target);
            (0..self.clocks)
                .filter(|clock| action.resets >> clock & 1 == 0)
                .for_each(|clock| label.sources[clock] = Source::of(clock));
            label
        };
        let mut open = Vec::new();
        hypothesis[EdgeId::START].label =
            label(Action { output: empty_word, target: 0, resets: u8::MAX }, &mut hypothesis, &mut open);
        while let Some((location, source)) = open.pop() {
            let timeout = self.timeout(location.into()).map(|(clock, age, action)| {
                (
                    Trigger::Timeout { register: clock.into(), age, is_silent: false },
                    [(0, NEVER); MAX_CLOCKS],
                    action,
                )
            });
            let rows = self.locations[usize::from(location)].rows[..letters].iter().enumerate();
            let cells = rows.flat_map(|(letter, row)| {
                row.cells()
                    .into_iter()
                    .map(move |(ranges, action)| (Trigger::Letter(Letter::at(letter)), ranges, action))
            });
            for (trigger, ranges, action) in cells.chain(timeout) {
                let (mut guard, label) = (Guard::ALWAYS, label(action, &mut hypothesis, &mut open));
                guard.0[..MAX_CLOCKS].copy_from_slice(&ranges);
                hypothesis.add_edge(Edge {
                    guard,
                    output: action.output,
                    label,
                    ..Edge::new(source, trigger)
                });
            }
        }
        hypothesis
    }
}
