//! The candidate targets of a word, partitioned by the verdicts that they predict along a suffix.

use super::hypothesis::Hypothesis;
use super::ids::Target;
use super::location::Prediction;
use crate::time::Step;

/// A partition is copied for every suffix that is tried, so it has a small, fixed size.
const MOST_CANDIDATES: usize = 20;

/// A set of candidates, with one bit for each.
type Block = u32;

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// Where the suffix so far has taken it.
    target: Target,
    weight: f64,
    /// The chance that the hypothesis has been right on that way.
    confidence: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Partition {
    candidates: [Candidate; MOST_CANDIDATES],
    /// The blocks of two or more candidates that have predicted the same verdicts, followed by empty blocks.
    blocks: [Block; MOST_CANDIDATES / 2],
}

impl Partition {
    /// One block of the likeliest targets, which must come first. A target is left out if it has less than the
    /// share `negligible` of the second one's weight.
    pub fn new(targets: &[(Target, f64)], negligible: f64) -> Self {
        let mut partition = Self { candidates: Default::default(), blocks: Default::default() };
        let least = targets.get(1).map_or(0.0, |(_, weight)| weight * negligible);
        let likeliest = targets.iter().take(MOST_CANDIDATES).take_while(|(_, weight)| *weight >= least);
        for (at, &(target, weight)) in likeliest.enumerate() {
            partition.candidates[at] = Candidate { target, weight, confidence: 1.0 };
            partition.blocks[0] |= 1 << at;
        }
        partition
    }

    /// The pairs of candidates that share a block, each with the product of their weights.
    pub fn pairs(&self) -> impl Iterator<Item = ([Target; 2], f64)> {
        self.blocks.iter().flat_map(move |&block| {
            members(block).flat_map(move |later| {
                members(block & ((1 << later) - 1)).map(move |earlier| {
                    let [one, other] = [earlier, later].map(|at| self.candidates[at]);
                    ([one.target, other.target], one.weight * other.weight)
                })
            })
        })
    }

    /// The weight of those pairs, discounted by their confidence. It is the most that further verdicts can gain.
    pub fn ambiguity(&self) -> f64 {
        let within = |&block: &Block| {
            let (mut earlier, mut pairs) = (0.0, 0.0);
            for candidate in members(block).map(|at| &self.candidates[at]) {
                pairs += earlier * candidate.weight * candidate.confidence;
                earlier += candidate.weight * candidate.confidence;
            }
            pairs
        };
        self.blocks.iter().map(within).sum()
    }

    /// Moves the candidates that still share a block by one step.
    pub fn advance(&mut self, step: Step, hypothesis: &Hypothesis) {
        for at in members(self.unseparated()) {
            let candidate = &mut self.candidates[at];
            if let Some(cell) = hypothesis.cell_of(candidate.target, step) {
                let Prediction { label, risk, .. } = hypothesis.predict(cell);
                candidate.confidence *= 1.0 - risk;
                candidate.target = hypothesis.enter(label, cell.clock);
            }
        }
    }

    /// Splits each block by the verdicts that its candidates predict now, and gives the ambiguity that this removes.
    pub fn split(&mut self, hypothesis: &Hypothesis) -> f64 {
        let accepting = members(self.unseparated()).fold(0, |accepting, at| {
            accepting | Block::from(hypothesis.is_accepting(self.candidates[at].target)) << at
        });
        let weight = |block| {
            members(block).map(|at| self.candidates[at].weight * self.candidates[at].confidence).sum::<f64>()
        };
        let (mut gain, mut blocks, mut count) = (0.0, [0; MOST_CANDIDATES / 2], 0);
        for &block in self.blocks.iter().take_while(|&&block| block != 0) {
            let halves = [block & accepting, block & !accepting];
            if !halves.contains(&0) {
                gain += weight(halves[0]) * weight(halves[1]);
            }
            for half in halves.into_iter().filter(|half| half.count_ones() > 1) {
                blocks[count] = half;
                count += 1;
            }
        }
        self.blocks = blocks;
        gain
    }

    fn unseparated(&self) -> Block {
        self.blocks.iter().fold(0, |all, block| all | block)
    }
}

fn members(mut block: Block) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (block != 0).then(|| block.trailing_zeros() as usize);
        block &= block.wrapping_sub(1);
        first
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{A, Q0, Q1, hypothesis};
    use crate::learn::integer::symbolic::ids::Label;

    #[test]
    fn each_verdict_gains_the_weight_of_the_pairs_that_it_separates() {
        let hypothesis = hypothesis(&[(0, true), (0, false)], &[(Q1, 0, Some(Label::keeping(Q0)))]);
        let mut partition = Partition::new(&[(Some(Q0.at(0)), 4.0), (Some(Q1.at(0)), 2.0), (None, 1.0)], 0.0);
        assert_eq!(partition.ambiguity(), 14.0);
        assert_eq!(partition.split(&hypothesis), 12.0);
        assert_eq!(partition.pairs().collect::<Vec<_>>(), [([Some(Q1.at(0)), None], 2.0)]);
        partition.advance(Step::new(0, A), &hypothesis);
        assert_eq!((partition.split(&hypothesis), partition.ambiguity()), (2.0, 0.0));
    }
}
