//! The changes that one sample suggests for a machine.

mod fitted;
mod timeouts;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::action::{Action, Update};
use super::bounds::Bounds;
use super::decision_tree::{DecisionTree, Node};
use super::machine::{Configuration, Machine, Timer};
use super::samples::{Kind, Sample};
use super::score::Score;
use super::tuning;
use crate::learn::general::observations::{Output, Time};

/// A location's new timer, and what its timeout does.
pub(super) type TimeoutChange = (u8, Option<Timer>, Action);

pub(super) enum Change {
    Tree { location: u8, letter: u16, tree: DecisionTree, is_fitted: bool },
    Timeout(TimeoutChange),
}

pub(super) struct Proposals<'a> {
    machine: &'a Machine,
    score: &'a Score,
    bounds: &'a Bounds,
    rng: &'a mut ChaCha8Rng,
    tries_transfers: bool,
    index: usize,
    sample: Sample,
    /// Where the machine is when the sample's event comes.
    at: Configuration,
}

impl<'a> Proposals<'a> {
    pub fn at(
        index: usize,
        machine: &'a Machine,
        score: &'a Score,
        bounds: &'a Bounds,
        rng: &'a mut ChaCha8Rng,
    ) -> Self {
        let (sample, at) = (score.samples[index], score.arrival(machine, index));
        Self { machine, score, bounds, rng, tries_transfers: false, index, sample, at }
    }

    pub fn with_transfers(self, are_tried: bool) -> Self {
        Self { tries_transfers: are_tried && self.machine.clocks > 1, ..self }
    }

    /// One change, of a kind that is drawn at random. `silent_timeouts` is the chance that it concerns one, and
    /// `price` is what a test costs.
    pub fn draw(mut self, silent_timeouts: f64, price: f64) -> Option<Change> {
        let is_silent = self.rng.random_bool(silent_timeouts);
        let is_timer = self.rng.random_bool(tuning::TIMERS[usize::from(self.sample.kind != Kind::Timeout)]);
        match self.sample.kind {
            _ if is_silent => self.silent_timeout().map(Change::Timeout),
            Kind::Letter(letter) if !is_timer => {
                let is_fitted = self.rng.random_bool(tuning::FITTED_TREES);
                let tree =
                    if is_fitted { self.fitted_tree(letter, price) } else { self.varied_tree(letter) }?;
                Some(Change::Tree { location: self.at.location, letter, tree, is_fitted })
            }
            Kind::Timeout if !is_timer => self.timeout_action().map(Change::Timeout),
            _ => Some(Change::Timeout(self.timer())),
        }
    }

    fn value(&self, clock: usize) -> Time {
        self.sample.time - self.at.resets[clock]
    }

    /// The action with the output that the system gave.
    fn as_seen(&self, action: Action) -> Action {
        let output = if self.sample.output == Output::UNKNOWN { action.output } else { self.sample.output };
        Action { output, ..action }
    }

    /// The action with another target, another update, both, or neither.
    fn vary(&mut self, mut action: Action) -> Action {
        let (kind, clocks) = (self.rng.random_range(0..8), self.machine.clocks);
        let may_transfer = self.tries_transfers && self.rng.random_bool(tuning::TRANSFERS);
        if kind < 5 {
            action.target = self.rng.random_range(0..self.machine.locations.len()) as u8;
            let update = if kind < 2 { action.update } else { Update::random(clocks, self.rng) };
            action.update = if may_transfer { update.shuffled(clocks, self.rng) } else { update };
        } else if kind < 7 {
            let clock = self.rng.random_range(0..clocks);
            let source = match action.update.source(clock) {
                _ if may_transfer => self.rng.random_range(0..clocks) as u8,
                Some(_) => Update::RESET,
                None => clock as u8,
            };
            action.update = action.update.with(clock, source);
        }
        action
    }

    /// Either the sample's output or another target or resets.
    fn mend(&mut self, action: Action) -> Action {
        let seen = self.as_seen(action);
        if seen != action && self.rng.random_bool(0.3) { seen } else { self.vary(action) }
    }

    /// The letter's tree with one random change on the sample's path.
    fn varied_tree(&mut self, letter: u16) -> Option<DecisionTree> {
        let (tree, time) = (self.machine.row(self.at.location, letter), self.sample.time);
        let (action, depth) = (tree.action(&self.at.resets, time), tree.path(&self.at.resets, time).count());
        let inner = tree.path(&self.at.resets, time).nth(self.rng.random_range(0..(depth - 1).max(1)))?;
        let leaf = tree.leaf_at(&self.at.resets, time);
        let clock = self.rng.random_range(0..self.machine.clocks);
        let with_node = |at: usize, node: Node| {
            let mut tree = tree.clone();
            *tree.node_mut(at) = node;
            tree
        };
        match (self.rng.random_range(0..11), tree.nodes()[inner]) {
            (5..8, _) => {
                let bound = self.bounds.draw(self.value(clock), self.rng);
                let place = if self.rng.random_bool(0.8) { leaf } else { inner };
                let varied = self.vary(action);
                let (old, new) = (tree.subtree(place), DecisionTree::leaf(self.as_seen(varied)));
                let (below, above) = if self.value(clock) > bound { (&old, &new) } else { (&new, &old) };
                tree.with_subtree(place, &DecisionTree::test(clock, bound, below, above)?)
            }
            (8, Node::Test { children, .. }) => {
                tree.with_subtree(inner, &tree.subtree((*children.choose(self.rng)?).into()))
            }
            (9.., Node::Test { clock: tested, bound, children }) => {
                let clock = if self.rng.random_bool(0.5) { clock } else { tested.into() };
                let bound = if clock == usize::from(tested) || self.rng.random_bool(0.2) {
                    self.bounds.draw(self.value(clock), self.rng)
                } else {
                    bound
                };
                Some(with_node(inner, Node::Test { clock: clock as u8, bound, children }))
            }
            _ => Some(with_node(leaf, Node::Leaf(self.mend(action)))),
        }
    }
}
