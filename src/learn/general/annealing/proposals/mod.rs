//! The changes that one sample suggests for a machine.

mod fitted;
mod timeouts;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::action::{Action, Update};
use super::bounds::Bounds;
use super::decision_tree::{DecisionTree, Node};
use super::machine::{Configuration, Machine};
use super::mutations::Mutation;
use super::samples::{Kind, Sample};
use super::score::Score;
use super::tuning;
use crate::learn::general::observations::{Output, Time};

pub(super) struct Proposals<'a> {
    machine: &'a Machine,
    score: &'a Score,
    bounds: &'a Bounds,
    rng: &'a mut ChaCha8Rng,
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
        Self { machine, score, bounds, rng, index, sample, at }
    }

    /// One change, of a kind that is drawn at random, and whether it was fitted to more than this sample.
    /// `silent_timeouts` is the chance that it concerns one, and `price` is what a test costs.
    pub fn draw(mut self, silent_timeouts: f64, price: f64) -> Option<(Mutation, bool)> {
        let is_silent = self.rng.random_bool(silent_timeouts);
        let is_timer = self.rng.random_bool(tuning::TIMERS[usize::from(self.sample.kind != Kind::Timeout)]);
        let guess = match self.sample.kind {
            _ if is_silent => self.silent_timeout(),
            Kind::Letter(letter) if !is_timer && self.rng.random_bool(tuning::FITTED_TREES) => {
                let tree = self.fitted_tree(letter, price)?;
                return Some((Mutation::Tree { location: self.at.location, letter, tree }, true));
            }
            Kind::Letter(letter) if !is_timer => self.varied_tree(letter),
            Kind::Timeout if !is_timer => self.timeout_action(),
            _ => Some(self.timer()),
        };
        guess.map(|guess| (guess, false))
    }

    /// The machine in which the sample's edge enters a copy of its target, so that the two can part. The copy takes
    /// the place of the least used location. None if that cannot be spared.
    pub fn copy(self) -> Option<Machine> {
        let (visits, samples) = (self.score.visits_by_location(), self.score.samples.len());
        self.score.count_work(samples / 4);
        let spare = (1..visits.len()).min_by_key(|&location| visits[location])?;
        if visits[spare] as f64 > tuning::SPARE_VISITS * samples as f64
            || spare == usize::from(self.at.location)
        {
            return None;
        }
        let mut machine = self.machine.clone();
        let action = match self.sample.kind {
            Kind::Letter(letter) => {
                let tree = machine.row_mut(self.at.location, letter);
                let leaf = tree.leaf_at(&self.at.resets, self.sample.time);
                let Node::Leaf(action) = tree.node_mut(leaf) else { return None };
                action
            }
            Kind::Timeout | Kind::End => &mut machine.location_mut(self.at.location).timeout,
        };
        let target = std::mem::replace(&mut action.target, spare as u8);
        machine.locations[spare] = self.machine.location(target).clone();
        Some(machine).filter(|machine| !machine.has_endless_timeouts())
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
        if self.rng.random_bool(tuning::NEW_TARGETS) {
            action.target = self.rng.random_range(0..self.machine.locations.len()) as u8;
            if self.rng.random_bool(tuning::NEW_RESETS[0]) {
                action.update = Update::random(self.machine.clocks, self.rng);
            }
        } else if self.rng.random_bool(tuning::NEW_RESETS[1]) {
            action.update = action.update.toggled(self.rng.random_range(0..self.machine.clocks));
        }
        action
    }

    /// Either the sample's output or another target or resets.
    fn mend(&mut self, action: Action) -> Action {
        let seen = self.as_seen(action);
        if seen != action && self.rng.random_bool(tuning::SEEN_OUTPUTS) { seen } else { self.vary(action) }
    }

    /// The letter's tree with one random change on the sample's path.
    fn varied_tree(&mut self, letter: u16) -> Option<Mutation> {
        let (tree, time) = (self.machine.row(self.at.location, letter), self.sample.time);
        let (action, depth) = (tree.action(&self.at.resets, time), tree.path(&self.at.resets, time).count());
        let inner = tree.path(&self.at.resets, time).nth(self.rng.random_range(0..(depth - 1).max(1)))?;
        let leaf = tree.leaf_at(&self.at.resets, time);
        let clock = self.rng.random_range(0..self.machine.clocks);
        let location = self.at.location;
        let with_node = |position, node| Some(Mutation::Node { location, letter, position, node });
        let with_subtree =
            |at, new| Some(Mutation::Tree { location, letter, tree: tree.with_subtree(at, &new)? });
        match tree.nodes()[inner] {
            _ if self.rng.random_bool(tuning::NEW_TESTS) => {
                let bound = self.bounds.draw(self.value(clock), self.rng);
                let place = if self.rng.random_bool(tuning::TESTS_AT_LEAVES) { leaf } else { inner };
                let varied = self.vary(action);
                let (old, new) = (tree.subtree(place), DecisionTree::leaf(self.as_seen(varied)));
                let (below, above) = if self.value(clock) > bound { (&old, &new) } else { (&new, &old) };
                with_subtree(place, DecisionTree::test(clock, bound, below, above)?)
            }
            Node::Test { children, .. } if self.rng.random_bool(tuning::REMOVED_TESTS) => {
                with_subtree(inner, tree.subtree((*children.choose(self.rng)?).into()))
            }
            Node::Test { clock: tested, bound, children } if self.rng.random_bool(tuning::MOVED_TESTS) => {
                let clock = if self.rng.random() { clock } else { tested.into() };
                let is_kept = clock != usize::from(tested) && self.rng.random_bool(tuning::KEPT_BOUNDS);
                let bound = if is_kept { bound } else { self.bounds.draw(self.value(clock), self.rng) };
                with_node(inner, Node::Test { clock: clock as u8, bound, children })
            }
            _ => with_node(leaf, Node::Leaf(self.mend(action))),
        }
    }
}
