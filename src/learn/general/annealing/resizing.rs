//! Changes to the numbers of a machine's locations and clocks.
//!
//! Most pay only after further changes, so they are judged after a repair.

use super::action::renamings;
use super::decision_tree::Node;
use super::machine::{Location, MAX_LOCATIONS, Machine};
use super::samples::Kind;
use super::score::Part;
use super::search::Search;
use super::tuning::{self, ALIKE};

impl Search {
    /// Takes another machine and repairs it. That is undone unless the cost has fallen.
    fn try_machine(&mut self, machine: Machine) -> bool {
        if machine.has_endless_timeouts() {
            return false;
        }
        let (cost, before) = (self.cost(), self.machine.clone());
        self.adopt(machine);
        self.remove_unused_locations();
        self.repair(tuning::WORK_A_RESIZING);
        self.renumber_clocks();
        let is_better = self.cost() < cost;
        if !is_better {
            self.adopt(before);
        }
        is_better
    }

    fn remove_unused_locations(&mut self) {
        let visits = self.score.visits_by_location();
        if visits.contains(&0) {
            self.machine.retain(|location| visits[location] > 0);
            self.score.recount(&self.machine);
        }
    }

    /// Removes the locations, clocks and transfers that a cooled machine is better without.
    pub fn shrink(&mut self) {
        if self.score.share_wrong() < tuning::NEAR {
            self.merge_alike();
            while self.try_without_clock() {
                self.merge_alike();
            }
            self.try_without_transfers();
        }
        self.remove_unused_locations();
    }

    /// The best way to let another location play this one's part, with the errors that it adds.
    fn best_merger(&mut self, from: usize, mut allowed: i32) -> Option<(i32, Machine)> {
        let (visits, mut best) = (self.score.visits_by_location(), None);
        for to in (0..visits.len()).filter(|&to| to != from && visits[to] > 0 && visits[from] > 0) {
            for &renaming in renamings(self.machine.clocks) {
                let merged = self.machine.redirected(from as u8, to as u8, renaming);
                let growth = self.score.try_change(&merged, from as u8, Part::Entries, allowed);
                if let Some(growth) = growth.filter(|_| !merged.has_endless_timeouts()) {
                    (allowed, best) = (growth - 1, Some((growth, merged)));
                }
            }
        }
        best
    }

    /// Lets one location play another's part wherever that adds fewer errors than the other's edges cost. Copies
    /// of a location would otherwise share out its samples, and each would get only some of its guards right.
    pub fn merge_locations(&mut self, price: f64) {
        let visits = self.score.visits_by_location();
        let mut order: Vec<usize> = (1..visits.len()).collect();
        order.sort_by_key(|&location| visits[location]);
        for from in order {
            let edges: usize = self.machine.locations[from].rows.iter().map(|row| row.tests() + 1).sum();
            if let Some((_, merged)) = self.best_merger(from, (price * edges as f64) as i32) {
                self.adopt(merged);
            }
        }
    }

    /// Merges and repairs the locations that are most alike, until that has failed a few times.
    fn merge_alike(&mut self) {
        let mut failures = 0;
        loop {
            self.remove_unused_locations();
            let visits = self.score.visits_by_location().into_iter().enumerate();
            let merger = |(from, visits): (usize, usize)| {
                let allowed = ALIKE.0 + (visits as f64 * ALIKE.1) as i32;
                let (growth, merged) = self.best_merger(from, allowed)?;
                Some((f64::from(growth) / f64::from(allowed), merged))
            };
            let mut mergers: Vec<(f64, Machine)> = visits.filter_map(merger).collect();
            mergers.sort_by(|one, other| one.0.total_cmp(&other.0));
            let mut mergers = mergers.into_iter().take(tuning::FAILED_MERGERS - failures);
            let Some(failed) = mergers.position(|(_, merged)| self.try_machine(merged)) else { return };
            failures += failed;
        }
    }

    /// Lets another clock play the part of the one that is missed least.
    fn try_without_clock(&mut self) -> bool {
        let clocks = 0..self.machine.clocks as u8;
        let pairs = clocks.clone().flat_map(|dropped| clocks.clone().map(move |other| (dropped, other)));
        let smaller = pairs
            .filter(|(dropped, other)| dropped != other)
            .map(|(dropped, other)| self.machine.without_clock(dropped, other))
            .filter(|smaller| !smaller.has_endless_timeouts());
        let errors = |smaller: &Machine| self.score.wrong_with(smaller).filter(|&is_wrong| is_wrong).count();
        let best = smaller.map(|smaller| (errors(&smaller), smaller)).min_by_key(|found| found.0);
        let most = tuning::DISPENSABLE_CLOCK * self.score.samples.len() as f64;
        best.is_some_and(|(errors, smaller)| (errors as f64) < most && self.try_machine(smaller))
    }

    /// Lets each clock that took another's value keep its own.
    fn try_without_transfers(&mut self) {
        self.renumber_clocks();
        if self.machine.has_transfers() {
            let mut plain = self.machine.clone();
            for action in plain.locations.iter_mut().flat_map(Location::actions_mut) {
                action.update = action.update.without_transfers();
            }
            self.try_machine(plain);
        }
    }

    /// The machine in which a sample's edge enters a copy of its target, so that the two can part. The copy
    /// takes the place of a location, or comes after the last.
    fn with_copy(&self, index: usize, place: usize) -> Option<Machine> {
        let (sample, at) = (self.score.samples[index], self.score.arrival(&self.machine, index));
        let mut machine = self.machine.clone();
        let action = match sample.kind {
            Kind::Letter(letter) => {
                let tree = machine.row_mut(at.location, letter);
                let Node::Leaf(action) = tree.node_mut(tree.leaf_at(&at.resets, sample.time)) else {
                    return None;
                };
                action
            }
            Kind::Timeout | Kind::End => &mut machine.location_mut(at.location).timeout,
        };
        let copy = self.machine.location(std::mem::replace(&mut action.target, place as u8)).clone();
        match machine.locations.get_mut(place) {
            Some(replaced) => *replaced = copy,
            None => machine.locations.push(copy),
        }
        Some(machine).filter(|_| place < MAX_LOCATIONS && place != usize::from(at.location))
    }

    /// Makes a copy in the place of the least used location, if the errors allow it.
    pub fn try_copy(&mut self, index: usize, tolerance: f64) {
        let (visits, samples) = (self.score.visits_by_location(), self.score.samples.len());
        self.score.charge(samples / 4);
        let spare = (1..visits.len()).min_by_key(|&location| visits[location]);
        let copied = spare
            .filter(|&spare| visits[spare] * 100 <= samples)
            .and_then(|spare| self.with_copy(index, spare));
        if let Some(copied) = copied.filter(|copied| !copied.has_endless_timeouts()) {
            let (before, errors) = (self.machine.clone(), self.score.errors);
            self.adopt(copied);
            if f64::from(self.score.errors - errors) > tolerance {
                self.adopt(before);
            }
        }
    }

    /// Adds a copy near an error, if that lowers the cost after a repair.
    pub fn try_split(&mut self) {
        let index = self.draw_near_error();
        if let Some(larger) = self.with_copy(index, self.machine.locations.len()) {
            self.try_machine(larger);
        }
    }
}
