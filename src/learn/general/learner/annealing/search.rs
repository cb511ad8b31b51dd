//! Simulated annealing: changes to a machine, of which a worse one is kept the more rarely the worse it is.
//!
//! Each change is drawn at a sample, often one just before an error, and takes its clock values and its
//! output from there.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::bounds::Bounds;
use super::decision_tree::{DecisionTree, Node};
use super::machine::{Machine, Timer};
use super::proposals::{Change, Proposals, TimeoutChange};
use super::score::{Kind, Part, Score};
use super::tuning;

/// The work that drawing a change is counted as, in steps.
const WORK_A_CHANGE: usize = 30;

pub(super) struct Search<'a> {
    pub machine: &'a mut Machine,
    pub score: &'a mut Score,
    pub rng: &'a mut ChaCha8Rng,
    pub bounds: &'a Bounds,
    pub tries_silent_timeouts: bool,
}

/// What a timer costs, in tests. A silent one is credited with the tests that it may make needless.
fn cost(timer: Option<Timer>, rows: &[DecisionTree]) -> f64 {
    let Some(Timer { age, is_silent, .. }) = timer else { return 0.0 };
    let replaced = rows.iter().flat_map(DecisionTree::bounds).filter(|bound| is_silent && bound + 1 == age);
    1.0 - replaced.count().min(2) as f64
}

impl Search<'_> {
    /// Tries changes at one temperature, until this much work is done.
    pub fn run(&mut self, work: u64, temperature: f64) {
        let (end, price) = (self.score.work() + work, tuning::price_of_a_test(temperature));
        while self.score.work() < end {
            self.score.charge(WORK_A_CHANGE);
            let index = self.draw_sample();
            let tolerance = -temperature * (1.0 - self.rng.random::<f64>()).ln();
            if self.rng.random_bool(tuning::COPIES) {
                self.try_copy(index, tolerance);
                continue;
            }
            let proposals = Proposals::at(index, self.machine, self.score, self.bounds, self.rng);
            match proposals.draw(self.tries_silent_timeouts, price) {
                Some(Change::Tree { location, letter, tree }) => {
                    _ = self.try_tree(location, letter, tree, tolerance, price)
                }
                Some(Change::Timeout(change)) => self.try_timeout(change, tolerance, price),
                None => {}
            }
        }
    }

    /// Lets one location play another's part wherever that adds fewer errors than the other's edges cost. Copies
    /// of a location would otherwise share out its samples, and each would get only some of its guards right.
    pub fn merge_locations(&mut self, price: f64) {
        let count = self.machine.locations.len();
        let mut visits = self.score.visits_by_location(count);
        let mut order: Vec<usize> = (1..count).collect();
        order.sort_by_key(|&location| visits[location]);
        for from in order {
            let edges: usize = self.machine.locations[from].rows.iter().map(|row| row.tests() + 1).sum();
            let (mut allowed, mut best) = ((price * edges as f64) as i32, None);
            for to in (0..count).filter(|&to| to != from && visits[to] > 0 && visits[from] > 0) {
                let merged = self.machine.redirected(from as u8, to as u8);
                let growth = self.score.try_change(&merged, from as u8, Part::Entries, allowed);
                if let Some(growth) = growth.filter(|_| !merged.has_endless_timeouts()) {
                    (allowed, best) = (growth - 1, Some(merged));
                }
            }
            if let Some(merged) = best {
                *self.machine = merged;
                self.score.recount(self.machine);
                visits = self.score.visits_by_location(count);
            }
        }
    }

    /// Takes out each test, timer and location that a machine without errors can do without.
    pub fn simplify(&mut self) {
        let (locations, letters) = (self.machine.locations.len() as u8, self.machine.location(0).rows.len());
        for (location, letter) in (0..locations).flat_map(|at| (0..letters).map(move |letter| (at, letter))) {
            let mut node = 0;
            while let Some(&found) = self.machine.location(location).rows[letter].nodes().get(node) {
                let tree = self.machine.location(location).rows[letter].clone();
                let children =
                    if let Node::Test { children, .. } = found { &children.to_vec() } else { &Vec::new() };
                let mut smaller =
                    children.iter().filter_map(|&child| tree.with_subtree(node, &tree.subtree(child.into())));
                let is_removed =
                    smaller.any(|smaller| self.try_tree(location, letter as u16, smaller, 0.0, 0.0));
                node = if is_removed { 0 } else { node + 1 };
            }
        }
        for location in 0..locations {
            let timeout = self.machine.location(location).timeout;
            self.try_timeout((location, None, timeout), 0.0, 0.0);
        }
        let mut visits = self.score.visits_by_location(locations.into());
        for (from, to) in (0..locations).flat_map(|from| (0..locations).map(move |to| (from, to))) {
            if from != to && visits[usize::from(to)] > 0 && self.machine.is_entered(from) {
                let merged = self.machine.redirected(from, to);
                if self.score.is_right(&merged) && !merged.has_endless_timeouts() {
                    *self.machine = merged;
                    self.score.recount(self.machine);
                    visits = self.score.visits_by_location(locations.into());
                }
            }
        }
    }

    fn draw_sample(&mut self) -> usize {
        let mut index = self.rng.random_range(0..self.score.samples.len());
        if self.score.errors > 0 && self.rng.random_bool(tuning::FOCUS) {
            index = self.score.next_error(index).unwrap_or(index);
            while index > 0 && !self.score.samples[index - 1].is_last && self.rng.random_bool(0.6) {
                index -= 1;
            }
        }
        index
    }

    /// Keeps the change that has just been made if the errors allow it. False if it must be undone.
    fn keeps(&mut self, location: u8, part: Part, tolerance: f64) -> bool {
        let growth = self.score.try_change(self.machine, location, part, tolerance.floor() as i32);
        growth.inspect(|&growth| self.score.accept(growth)).is_some()
    }

    fn try_tree(
        &mut self,
        location: u8,
        letter: u16,
        tree: DecisionTree,
        tolerance: f64,
        price: f64,
    ) -> bool {
        let row = &mut self.machine.location_mut(location).rows[usize::from(letter)];
        if *row == tree {
            return false;
        }
        let tolerance = tolerance - price * (tree.tests() as f64 - row.tests() as f64);
        let old = std::mem::replace(row, tree);
        let is_kept = self.keeps(location, Part::Letter(letter), tolerance);
        if !is_kept {
            self.machine.location_mut(location).rows[usize::from(letter)] = old;
        }
        is_kept
    }

    fn try_timeout(&mut self, (number, timer, timeout): TimeoutChange, tolerance: f64, price: f64) {
        let location = self.machine.location_mut(number);
        let old = (location.timer, location.timeout);
        let tolerance = tolerance - price * (cost(timer, &location.rows) - cost(old.0, &location.rows));
        (location.timer, location.timeout) = (timer, timeout);
        if old != (timer, timeout)
            && (self.machine.has_endless_timeouts() || !self.keeps(number, Part::Timeout, tolerance))
        {
            let location = self.machine.location_mut(number);
            (location.timer, location.timeout) = old;
        }
    }

    /// Sends one edge to a copy of its target, made in place of the least used location, so that the two can part.
    fn try_copy(&mut self, index: usize, tolerance: f64) {
        let (visits, sample) =
            (self.score.visits_by_location(self.machine.locations.len()), self.score.samples[index]);
        self.score.charge(self.score.samples.len() / 4);
        let at = self.machine.wait(&self.score.before[index], sample.since, sample.time).at;
        let Some(spare) = (1..visits.len()).min_by_key(|&location| visits[location]) else { return };
        if visits[spare] * 100 > self.score.samples.len() || spare == usize::from(at.location) {
            return;
        }
        let (machine, errors) = (self.machine.clone(), self.score.errors);
        let location = self.machine.location_mut(at.location);
        let action = match sample.kind {
            Kind::Letter(letter) => {
                let tree = &mut location.rows[usize::from(letter)];
                let leaf = tree.path(&at.resets, sample.time).last().unwrap_or(0);
                let Node::Leaf(action) = tree.node_mut(leaf) else { return };
                action
            }
            Kind::Timeout | Kind::End => &mut location.timeout,
        };
        let original = std::mem::replace(&mut action.target, spare as u8);
        self.machine.locations[spare] = machine.location(original).clone();
        self.score.recount(self.machine);
        if f64::from(self.score.errors - errors) > tolerance || self.machine.has_endless_timeouts() {
            *self.machine = machine;
            self.score.recount(self.machine);
        }
    }
}
