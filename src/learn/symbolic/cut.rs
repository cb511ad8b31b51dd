//! The cheapest answers to many yes-or-no choices with costs in pairs, as a minimum cut.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

/// Flows are whole numbers, so that they add up exactly.
const PARTS_OF_A_COST: f64 = 100.0;

pub(super) struct Choices {
    /// What a yes costs more than a no.
    alone: Vec<f64>,
    /// What it costs if the first says no and the second yes.
    parted: FxHashMap<(usize, usize), f64>,
}

impl Choices {
    pub fn new(count: usize) -> Self {
        Self { alone: vec![0.0; count], parted: FxHashMap::default() }
    }

    pub fn charge(&mut self, choice: usize, for_yes: f64) {
        self.alone[choice] += for_yes;
    }

    /// Costs by the first answer and then the second, no before yes. A cut cannot favour disagreement as
    /// such. Where the costs do, two yeses are made cheaper if they are the dearest, and else the dearer
    /// way to disagree is made dearer still.
    pub fn charge_pair(&mut self, first: usize, second: usize, costs: [[f64; 2]; 2]) {
        let [[neither, only_second], [mut only_first, mut both]] = costs;
        if first == second {
            return self.charge(first, both - neither);
        }
        let parting = only_second + only_first - neither - both;
        if both > only_first.max(only_second) {
            both += parting.min(0.0);
        } else if only_first > only_second {
            only_first -= parting.min(0.0);
        }
        self.charge(first, only_first - neither);
        self.charge(second, both - only_first);
        if parting > 0.0 {
            *self.parted.entry((first, second)).or_default() += parting;
        }
    }

    /// The answers, with a yes only where every cheapest set of answers has one.
    pub fn cheapest(&self) -> Vec<bool> {
        let (no, yes) = (self.alone.len(), self.alone.len() + 1);
        let alone = self.alone.iter().enumerate();
        let alone =
            alone.map(|(choice, &cost)| (if cost > 0.0 { (no, choice) } else { (choice, yes) }, cost.abs()));
        let mut network = DiGraph::<(), u64>::new();
        (0..=yes).for_each(|_| _ = network.add_node(()));
        for ((from, to), cost) in alone.chain(self.parted.iter().map(|(&pair, &cost)| (pair, cost))) {
            network.add_edge(
                NodeIndex::new(from),
                NodeIndex::new(to),
                (cost * PARTS_OF_A_COST).round() as u64,
            );
        }
        let (_, flows) = petgraph::algo::dinics(&network, NodeIndex::new(no), NodeIndex::new(yes));

        // A yes is whatever could still send more flow to that end.
        let (mut answers, mut pending) = (vec![false; yes + 1], vec![NodeIndex::new(yes)]);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut answers[node.index()], true) {
                let entering = network.edges_directed(node, petgraph::Incoming);
                let unfilled = entering.filter(|edge| flows[edge.id().index()] < *edge.weight());
                let used = network.edges(node).filter(|edge| flows[edge.id().index()] > 0);
                pending.extend(unfilled.map(|edge| edge.source()).chain(used.map(|edge| edge.target())));
            }
        }
        answers.truncate(no);
        answers
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AGREE: [[f64; 2]; 2] = [[0.0, 5.0], [5.0, 0.0]];

    #[test]
    fn choices_that_lose_alone_are_taken_together() {
        let mut choices = Choices::new(4);
        [-2.0, -2.0, 1.0, 0.0]
            .into_iter()
            .enumerate()
            .for_each(|(choice, cost)| choices.charge(choice, cost));
        choices.charge_pair(0, 1, AGREE);
        choices.charge_pair(2, 1, AGREE);
        assert_eq!(choices.cheapest(), [true, true, true, false]);
        choices.charge(2, 4.0);
        assert_eq!(choices.cheapest(), [false; 4]);
    }

    #[test]
    fn a_gain_from_one_way_of_disagreeing_is_found() {
        for (costs, answers) in
            [([[0.0, 0.0], [-1.0, 0.0]], [true, false]), ([[0.0, -1.0], [0.0, 0.0]], [false, true])]
        {
            let mut choices = Choices::new(2);
            choices.charge_pair(0, 1, costs);
            assert_eq!(choices.cheapest(), answers);
        }
    }
}
