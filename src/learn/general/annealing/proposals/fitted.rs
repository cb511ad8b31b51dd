//! Changes that are searched for rather than guessed: the best actions for a sample, and the best tree.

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

    /// The targets and updates after which the sample's trace goes on best.
    pub(super) fn likely_actions(&mut self, count: usize) -> Vec<Action> {
        let mut costs = Vec::new();
        for target in 0..self.machine.locations.len() as u8 {
            for update in (0..1 << self.machine.clocks).map(Update) {
                let action = Action { output: self.sample.output, target, update };
                // Chance breaks ties, and keeps the search from proposing the same again.
                let noise = self.rng.random_range(0..PARTS * 3 / 2);
                costs.push((PARTS * self.outlook(&(self.index, self.at), action) + noise, action));
            }
        }
        costs.sort_unstable_by_key(|&(cost, _)| cost);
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
        let near_errors = score.affected_if(location, Part::Letter(letter), true);
        let near_errors = near_errors.filter(|&index| score.is_near_error(index)).filter_map(arrival);
        let (own, likely) =
            (tree.action(&self.at.resets, self.sample.time), self.likely_actions(tuning::NEW_ACTIONS));
        let new: Vec<Action> =
            likely.into_iter().map(|action| self.as_seen(Action { output: own.output, ..action })).collect();
        let gain = |&(index, at): &Arrival| {
            let cost = |action| score.cost_of(machine, index, &at, action);
            let old = cost(tree.action(&at.resets, score.samples[index].time));
            old - new.iter().map(|&action| cost(action)).fold(old, i32::min)
        };
        if must_promise
            && (gain(&(self.index, self.at)) == 0
                || f64::from(near_errors.map(|near| gain(&near)).sum::<i32>()) < price)
        {
            return None;
        }
        let (old, mut actions) = (tree.subtree(path[depth]), Vec::new());
        for action in old.actions().chain(new).chain([self.as_seen(own)]) {
            if !actions.contains(&action) && actions.len() < MAX_ACTIONS {
                actions.push(action);
            }
        }
        let arrivals: Vec<Arrival> =
            score.affected(location, Part::Letter(letter)).filter_map(arrival).collect();
        tree.with_subtree(path[depth], &self.best_tree(&old, &actions, &arrivals, price)?)
    }

    fn best_tree(
        &mut self,
        old: &DecisionTree,
        actions: &[Action],
        arrivals: &[Arrival],
        price: f64,
    ) -> Option<DecisionTree> {
        let (clocks, preferred) = (self.machine.clocks, old.bounds().collect::<Vec<Time>>());
        let values = self.at.resets.map(|reset| self.sample.time - reset);
        let near = values[..clocks].iter().flat_map(|&value| self.bounds.around(value, self.rng)).flatten();
        let mut bounds = self.bounds.usual.clone();
        for bound in near.chain(old.bounds()) {
            bounds.binary_search(&bound).err().into_iter().for_each(|at| bounds.insert(at, bound));
        }
        let points: Vec<Point> =
            arrivals.iter().map(|arrival| self.point(arrival, actions, &bounds)).collect();
        self.score.count_work(200 + points.len() * (2 + 3 * clocks));
        let price = (f64::from(PARTS) * price * self.rng.random_range(tuning::FITTED_PRICES)) as i32;
        Fitting { actions, bounds: &bounds, preferred: &preferred, clocks, price }.best(&points)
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
