//! The decision tree that costs least, given what each of some actions would cost on each sample.
//!
//! Dynamic programming finds the best cuts on one clock exactly. A guard on two clocks takes two fittings.

use super::action::{Action, MAX_CLOCKS};
use super::decision_tree::DecisionTree;
use crate::budget;
use crate::learn::general::observations::Time;

pub(super) const MAX_ACTIONS: usize = 8;

/// The cost of each action.
pub(super) type Costs = [i32; MAX_ACTIONS];

#[derive(Clone, Copy)]
pub(super) struct Point {
    /// For each clock, how many of the bounds lie below its value.
    pub ranks: [u16; MAX_CLOCKS],
    pub costs: Costs,
}

pub(super) struct Fitting<'a> {
    pub actions: &'a [Action],
    /// The bounds that tests may have, in order, and those among them that are preferred.
    pub bounds: &'a [Time],
    pub preferred: &'a [Time],
    pub clocks: usize,
    /// The cost of a test.
    pub price: i32,
}

fn add(sum: &mut Costs, costs: &Costs) {
    sum.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += cost);
}

impl Fitting<'_> {
    /// The best tree that tests a single clock. None if that is too large.
    pub fn best(&self, points: &[Point]) -> Option<DecisionTree> {
        let trees = (0..self.clocks).filter_map(|clock| self.along(points, clock));
        trees.min_by_key(|found| found.0).map(|found| found.1)
    }

    fn cheapest(&self, costs: &Costs) -> (i32, usize) {
        costs.iter().copied().zip(0..self.actions.len()).min().unwrap_or((0, 0))
    }

    /// The cheapest series of actions along one clock, with its cost.
    fn along(&self, points: &[Point], clock: usize) -> Option<(i32, DecisionTree)> {
        budget::spend(points.len() + self.bounds.len());
        let mut sums = vec![None::<Costs>; self.bounds.len() + 1];
        for point in points {
            add(sums[usize::from(point.ranks[clock])].get_or_insert_default(), &point.costs);
        }
        // For each rank that has points: the cheapest action before it, and whether each action takes over from that.
        let (mut totals, mut choices) = ([0; MAX_ACTIONS], Vec::with_capacity(sums.len()));
        for (rank, sum) in sums.iter().enumerate().filter_map(|(rank, sum)| Some((rank, sum.as_ref()?))) {
            let (least, action) = self.cheapest(&totals);
            choices.push((rank, action, totals.map(|total| total > least + self.price)));
            totals = totals.map(|total| total.min(least + self.price));
            add(&mut totals, sum);
        }
        let (cost, mut action) = self.cheapest(&totals);
        let mut tree = DecisionTree::leaf(self.actions[action]);
        for pair in choices.windows(2).rev() {
            let ((below, ..), (above, before, takes_over)) = (pair[0], pair[1]);
            if takes_over[action] {
                let preferred = (below..above).find(|&at| self.preferred.contains(&self.bounds[at]));
                let bound = self.bounds[preferred.unwrap_or((below + above - 1) / 2)];
                tree = DecisionTree::test(clock, bound, &DecisionTree::leaf(self.actions[before]), &tree)?;
                action = before;
            }
        }
        Some((cost, tree))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::general::annealing::action::Update;
    use crate::learn::general::observations::Output;

    const ACTIONS: [Action; 2] = [
        Action { output: Output(1), target: 0, update: Update(0) },
        Action { output: Output(2), target: 0, update: Update(0) },
    ];

    /// Fits a tree to the clock values 0 to 9 of two clocks, where the wrong action costs 1.
    fn fitted(price: i32, right: impl Fn(u16, u16) -> usize) -> DecisionTree {
        let point = |(x, y)| Point {
            ranks: [x, y, 0],
            costs: std::array::from_fn(|action| (action != right(x, y)).into()),
        };
        let points: Vec<Point> = (0..100).map(|at| (at / 10, at % 10)).map(point).collect();
        let bounds: Vec<Time> = (0..9).collect();
        Fitting { actions: &ACTIONS, bounds: &bounds, preferred: &[], clocks: 2, price }
            .best(&points)
            .unwrap()
    }

    #[test]
    fn an_interval_is_cut_out_on_the_clock_that_explains_it() {
        let right = |_, y| usize::from((3..=5).contains(&y));
        let tree = fitted(1, right);
        assert_eq!(tree.tests(), 2);
        for (x, y) in (0..100).map(|at| (at / 10, at % 10)) {
            assert!(tree.action(&[-Time::from(x), -Time::from(y), 0], 0) == ACTIONS[right(x, y)]);
        }
    }

    #[test]
    fn an_exception_that_saves_less_than_its_price_is_left_out() {
        let tests = [9, 11].map(|price| fitted(price, |x, _| usize::from(x == 9)).tests());
        assert_eq!(tests, [1, 0]);
    }
}
