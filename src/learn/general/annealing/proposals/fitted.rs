//! Changes that are searched for rather than guessed: the best actions for some samples, and the best tree.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Proposals;
use crate::learn::general::annealing::action::{Action, Update};
use crate::learn::general::annealing::decision_tree::DecisionTree;
use crate::learn::general::annealing::fitting::{Fitting, MAX_ACTIONS, Point};
use crate::learn::general::annealing::machine::Configuration;
use crate::learn::general::annealing::score::Part;
use crate::learn::general::annealing::tuning;
use crate::learn::general::observations::Time;

/// A sample, by its position, and where the machine is when its event comes.
type Arrival = (usize, Configuration);

/// Costs are counted in this many parts of an error, so that the price of a test need not be whole.
const PARTS: i32 = 8;

impl Proposals<'_> {
    fn outlook(&self, &(index, at): &Arrival, action: Action) -> i32 {
        self.score.outlook(self.machine, index, at.after(action, self.score.samples[index].time))
    }

    /// The targets and updates after which the traces of these samples go on best. Each further sample is tried
    /// only with the better half of them.
    pub(super) fn likely_actions(&mut self, arrivals: &[Arrival], count: usize) -> Vec<Action> {
        let (output, clocks, mut costs) = (self.sample.output, self.machine.clocks, Vec::new());
        for target in 0..self.machine.locations.len() as u8 {
            for plain in (0..1 << clocks).map(Update::resetting) {
                let shuffled = self.tries_transfers.then(|| plain.shuffled(clocks, self.rng));
                for update in shuffled.filter(|update| update.transfers() > 0).into_iter().chain([plain]) {
                    // Chance breaks ties, and keeps the search from proposing the same again.
                    let cost =
                        self.rng.random_range(0..PARTS * 3 / 2) + PARTS / 4 * update.transfers() as i32;
                    costs.push((cost, Action { output, target, update }));
                }
            }
        }
        for arrival in arrivals {
            costs.iter_mut().for_each(|(cost, action)| *cost += PARTS * self.outlook(arrival, *action));
            costs.sort_unstable_by_key(|&(cost, _)| cost);
            costs.truncate((costs.len() / 2).max(count));
        }
        costs.into_iter().take(count).map(|(_, action)| action).collect()
    }

    /// The letter's tree, with the part below one node on the sample's path fitted anew to its samples. It may
    /// use the actions that it has, and some that suit this sample.
    pub(super) fn fitted_tree(&mut self, letter: u16, price: f64) -> Option<DecisionTree> {
        let (machine, score, location) = (self.machine, self.score, self.at.location);
        // Fitting is slow, so it mostly goes on only while it promises to remove errors.
        let must_promise = !self.rng.random_bool(tuning::UNPROMISING_TREES);
        if must_promise && !score.is_near_error(self.index) {
            return None;
        }
        let tree = machine.row(location, letter);
        let path: Vec<usize> = tree.path(&self.at.resets, self.sample.time).collect();
        let depths = [0, self.rng.random_range(0..path.len()), path.len() - 1, path.len() - 1];
        let depth = *depths.choose(self.rng)?;
        let arrival = |index: usize| {
            let (at, time) = (score.arrival(machine, index), score.samples[index].time);
            (at.location == location && tree.path(&at.resets, time).nth(depth) == Some(path[depth]))
                .then_some((index, at))
        };
        let near_errors = score
            .affected_if(location, Part::Letter(letter), true)
            .filter(|&index| score.is_near_error(index));
        let near_errors: Vec<Arrival> = near_errors.filter_map(arrival).collect();
        let new = self.new_actions(tree, &near_errors);
        let gain = |&(index, at): &Arrival| {
            let cost = |action| score.cost_of(machine, index, &at, action);
            let old = cost(tree.action(&at.resets, score.samples[index].time));
            old - new.iter().map(|&action| cost(action)).fold(old, i32::min)
        };
        if must_promise
            && (gain(&(self.index, self.at)) == 0
                || f64::from(near_errors.iter().map(gain).sum::<i32>()) < price)
        {
            return None;
        }
        let (old, own) = (tree.subtree(path[depth]), tree.action(&self.at.resets, self.sample.time));
        let mut actions = Vec::new();
        for action in old.actions().chain(new).chain([self.as_seen(own)]) {
            if !actions.contains(&action) && actions.len() < MAX_ACTIONS {
                actions.push(action);
            }
        }
        let arrivals: Vec<Arrival> =
            score.affected(location, Part::Letter(letter)).filter_map(arrival).collect();
        tree.with_subtree(path[depth], &self.best_tree(&old, &actions, &arrivals, price))
    }

    /// Actions that suit the sample, and some others near an error that have its leaf and its output.
    fn new_actions(&mut self, tree: &DecisionTree, near_errors: &[Arrival]) -> Vec<Action> {
        let leaf = tree.leaf_at(&self.at.resets, self.sample.time);
        let is_alike = |&(index, at): &Arrival| {
            let sample = &self.score.samples[index];
            sample.output == self.sample.output && tree.leaf_at(&at.resets, sample.time) == leaf
        };
        let alike: Vec<Arrival> = near_errors.iter().copied().filter(is_alike).collect();
        let mut tried = vec![(self.index, self.at)];
        tried.extend(alike.sample(self.rng, tuning::SUSPECTS));
        let output = tree.action(&self.at.resets, self.sample.time).output;
        let likely = self.likely_actions(&tried, tuning::NEW_ACTIONS);
        likely.into_iter().map(|action| self.as_seen(Action { output, ..action })).collect()
    }

    fn best_tree(
        &mut self,
        old: &DecisionTree,
        actions: &[Action],
        arrivals: &[Arrival],
        price: f64,
    ) -> DecisionTree {
        let (clocks, preferred) = (self.machine.clocks, old.bounds().collect::<Vec<Time>>());
        let values = self.at.resets.map(|reset| self.sample.time - reset);
        let near = values[..clocks].iter().flat_map(|&value| self.bounds.around(value, self.rng)).flatten();
        let mut bounds = self.bounds.usual.clone();
        for bound in near.chain(old.bounds()) {
            bounds.binary_search(&bound).err().into_iter().for_each(|at| bounds.insert(at, bound));
        }
        let points: Vec<Point> =
            arrivals.iter().map(|arrival| self.point(arrival, actions, &bounds)).collect();
        self.score.charge(200 + points.len() * (2 + 3 * clocks));
        let price = (f64::from(PARTS) * price * self.rng.random_range(0.6..1.2)) as i32;
        Fitting { actions, bounds: &bounds, preferred: &preferred, clocks, price }
            .best(&points, clocks.min(2))
            .1
    }

    fn point(&self, arrival: &Arrival, actions: &[Action], bounds: &[Time]) -> Point {
        let (sample, mut outlooks) = (&self.score.samples[arrival.0], [0; MAX_ACTIONS]);
        let mut costs = [0; MAX_ACTIONS];
        for (at, action) in actions.iter().enumerate() {
            let twin = actions[..at]
                .iter()
                .position(|other| (other.target, other.update) == (action.target, action.update));
            outlooks[at] = twin.map_or_else(|| self.outlook(arrival, *action), |twin| outlooks[twin]);
            costs[at] =
                PARTS * (outlooks[at] + sample.weight * i32::from(action.output.contradicts(sample.output)));
        }
        let rank = |reset: Time| bounds.partition_point(|&bound| bound < sample.time - reset) as u16;
        Point { ranks: arrival.1.resets.map(rank), costs }
    }
}
