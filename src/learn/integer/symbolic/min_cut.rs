//! Finds the cheapest answers to many yes-or-no choices, where costs depend on single answers and on pairs of them.
//!
//! Each choice is a node in a flow network, and the side of the minimum cut on which it lies is its answer.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

/// Flows are whole numbers, so that they add up exactly.
const PARTS_OF_A_COST: f64 = 100.0;

pub(super) struct Choices {
    /// For each choice, how much more a yes costs than a no.
    alone: Vec<f64>,
    /// For pairs of choices, the extra cost of a no to the first and a yes to the second.
    disagreeing: FxHashMap<(usize, usize), f64>,
}

impl Choices {
    pub fn new(count: usize) -> Self {
        Self { alone: vec![0.0; count], disagreeing: FxHashMap::default() }
    }

    pub fn charge(&mut self, choice: usize, for_yes: f64) {
        self.alone[choice] += for_yes;
    }

    /// Adds costs that are indexed by the first answer and then by the second, with no before yes.
    ///
    /// A cut cannot express costs that favour disagreement as such, so those are approximated. Two yeses are
    /// made cheaper if they cost the most, and otherwise the dearer way to disagree is made dearer still.
    pub fn charge_pair(&mut self, first: usize, second: usize, costs: [[f64; 2]; 2]) {
        // This stands for the share of the maximum flow that the pair will cause.
        crate::budget::spend(64);
        let [[neither, only_second], [mut only_first, mut both]] = costs;
        if first == second {
            return self.charge(first, both - neither);
        }
        let disagreement = only_second + only_first - neither - both;
        if both > only_first.max(only_second) {
            both += disagreement.min(0.0);
        } else if only_first > only_second {
            only_first -= disagreement.min(0.0);
        }
        self.charge(first, only_first - neither);
        self.charge(second, both - only_first);
        if disagreement > 0.0 {
            *self.disagreeing.entry((first, second)).or_default() += disagreement;
        }
    }

    /// The cheapest answers. There is a yes only where every cheapest set of answers has one.
    pub fn cheapest(&self) -> Vec<bool> {
        let (no, yes) = (self.alone.len(), self.alone.len() + 1);
        let alone = self.alone.iter().enumerate();
        let alone =
            alone.map(|(choice, &cost)| (if cost > 0.0 { (no, choice) } else { (choice, yes) }, cost.abs()));
        let mut network = DiGraph::<(), u64>::new();
        (0..=yes).for_each(|_| _ = network.add_node(()));
        for ((from, to), cost) in alone.chain(self.disagreeing.iter().map(|(&pair, &cost)| (pair, cost))) {
            network.add_edge(
                NodeIndex::new(from),
                NodeIndex::new(to),
                (cost * PARTS_OF_A_COST).round() as u64,
            );
        }
        let (_, flows) = petgraph::algo::dinics(&network, NodeIndex::new(no), NodeIndex::new(yes));

        // The answer is yes for each node that could still send more flow to the node `yes`.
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
