//! Taking out of a machine without errors all that it can do without.

use super::action::renamings;
use super::decision_tree::Node;
use super::machine::Machine;
use super::search::{Search, Trial};

impl Search {
    pub fn simplify(&mut self) {
        for location in 0..self.machine.locations.len() as u8 {
            (0..self.machine.letters() as u16).for_each(|letter| self.remove_tests(location, letter));
            self.try_timeout(
                (location, None, self.machine.location(location).timeout),
                Trial::NO_MORE_ERRORS,
            );
        }
        self.renumber_clocks();
        while self.machine.has_transfers() && self.remove_transfer() {}
        self.merge_equals();
        self.renumber_clocks();
    }

    pub fn renumber_clocks(&mut self) {
        if self.machine.clocks > 1 {
            let visits = self.score.visits_by_location();
            self.machine.renumber_clocks(|location| visits[location] > 0);
            self.score.recount(&self.machine);
        }
    }

    fn remove_tests(&mut self, location: u8, letter: u16) {
        let mut node = 0;
        while let Some(&found) = self.machine.row(location, letter).nodes().get(node) {
            let tree = self.machine.row(location, letter).clone();
            let children = if let Node::Test { children, .. } = &found { &children[..] } else { &[] };
            let mut smaller =
                children.iter().filter_map(|&child| tree.with_subtree(node, &tree.subtree(child.into())));
            let is_removed =
                smaller.any(|smaller| self.try_tree(location, letter, smaller, Trial::NO_MORE_ERRORS));
            node = if is_removed { 0 } else { node + 1 };
        }
    }

    /// False if each one is needed.
    fn remove_transfer(&mut self) -> bool {
        let transfers = |machine: &Machine, location| -> usize {
            machine.location(location).actions().map(|action| action.update.transfers()).sum()
        };
        self.machine.mutations(self.bounds.grid).into_iter().any(|mutation| {
            let (location, part) = mutation.place();
            let (before, undo) = (transfers(&self.machine, location), mutation.apply(&mut self.machine));
            let is_kept = transfers(&self.machine, location) < before
                && !self.machine.has_endless_timeouts()
                && self.keeps(location, part, 0.0, Trial::NO_MORE_ERRORS);
            if !is_kept {
                undo.apply(&mut self.machine);
            }
            is_kept
        })
    }

    /// Merges the locations that no sample tells apart.
    fn merge_equals(&mut self) {
        let (locations, mut visits) = (self.machine.locations.len() as u8, self.score.visits_by_location());
        for (from, to) in (0..locations).flat_map(|from| (0..locations).map(move |to| (from, to))) {
            if from == to || visits[usize::from(to)] == 0 || !self.machine.is_entered(from) {
                continue;
            }
            let is_right = |merged: &Machine| {
                !self.score.wrong_with(merged).any(|is_wrong| is_wrong) && !merged.has_endless_timeouts()
            };
            let merged = |&renaming| self.machine.redirected(from, to, renaming);
            if let Some(merged) = renamings(self.machine.clocks).iter().map(merged).find(is_right) {
                self.adopt(merged);
                visits = self.score.visits_by_location();
            }
        }
    }
}
