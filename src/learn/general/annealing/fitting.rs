//! The decision tree that costs least, given what each of some actions would cost on each sample.
//!
//! Dynamic programming finds the best cuts on one clock exactly. Each part is then cut again on the others.

use super::action::{Action, MAX_CLOCKS};
use super::decision_tree::DecisionTree;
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
    /// The best tree that tests at most `depth` clocks on any path, with its cost.
    pub fn best(&self, points: &[Point], depth: usize) -> (i32, DecisionTree) {
        let (mut sum, mut least) = ([0; MAX_ACTIONS], 0);
        for point in points {
            add(&mut sum, &point.costs);
            least += self.cheapest(&point.costs).0;
        }
        let (cost, action) = self.cheapest(&sum);
        let mut best = (cost, DecisionTree::leaf(self.actions[action]));
        for clock in (0..self.clocks).filter(|_| depth > 0) {
            if least + self.price < best.0
                && let Some(cut) = self.cut(points, clock, depth).filter(|cut| cut.0 < best.0)
            {
                best = cut;
            }
        }
        best
    }

    fn cheapest(&self, costs: &Costs) -> (i32, usize) {
        costs.iter().copied().zip(0..self.actions.len()).min().unwrap_or((0, 0))
    }

    /// The best tree that begins by cutting one clock. None if no cut is worth its price.
    fn cut(&self, points: &[Point], clock: usize, depth: usize) -> Option<(i32, DecisionTree)> {
        let cuts = self.cuts(points, clock);
        if cuts.is_empty() {
            return None;
        }
        let mut parts = vec![Vec::new(); cuts.len() + 1];
        for point in points {
            parts[cuts.partition_point(|&cut| cut < usize::from(point.ranks[clock]))].push(*point);
        }
        let mut best = self.best(&parts.pop()?, depth - 1);
        for (part, &cut) in parts.iter().zip(&cuts).rev() {
            let (cost, below) = self.best(part, depth - 1);
            best =
                (best.0 + cost + self.price, DecisionTree::test(clock, self.bounds[cut], &below, &best.1)?);
        }
        Some(best)
    }

    /// The positions of the bounds at which the cheapest series of actions along one clock changes.
    fn cuts(&self, points: &[Point], clock: usize) -> Vec<usize> {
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
        let (mut action, mut cuts) = (self.cheapest(&totals).1, Vec::new());
        for pair in choices.windows(2).rev() {
            let ((below, ..), (above, before, takes_over)) = (pair[0], pair[1]);
            if takes_over[action] {
                let preferred = (below..above).find(|&at| self.preferred.contains(&self.bounds[at]));
                cuts.push(preferred.unwrap_or((below + above - 1) / 2));
                action = before;
            }
        }
        cuts.reverse();
        cuts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::general::annealing::action::Update;
    use crate::learn::general::observations::Output;

    const ACTIONS: [Action; 2] = [
        Action { output: Output(1), target: 0, update: Update([0, 1, 2]) },
        Action { output: Output(2), target: 0, update: Update([0, 1, 2]) },
    ];

    /// Fits a tree to the clock values 0 to 9 of two clocks, where the wrong action costs 1.
    fn fitted(price: i32, right: impl Fn(u16, u16) -> usize) -> (i32, DecisionTree) {
        let point = |(x, y)| Point {
            ranks: [x, y, 0],
            costs: std::array::from_fn(|action| (action != right(x, y)).into()),
        };
        let points: Vec<Point> = (0..100).map(|at| (at / 10, at % 10)).map(point).collect();
        let bounds: Vec<Time> = (0..9).collect();
        Fitting { actions: &ACTIONS, bounds: &bounds, preferred: &[], clocks: 2, price }.best(&points, 2)
    }

    #[test]
    fn a_box_is_cut_out_on_both_clocks() {
        let right = |x, y| usize::from((3..=5).contains(&x) && y >= 2);
        let (cost, tree) = fitted(1, right);
        assert_eq!((cost, tree.tests()), (3, 3));
        for (x, y) in (0..100).map(|at| (at / 10, at % 10)) {
            assert!(tree.action(&[-Time::from(x), -Time::from(y), 0], 0) == ACTIONS[right(x, y)]);
        }
    }

    #[test]
    fn an_exception_that_saves_less_than_its_price_is_left_out() {
        let (cost, tree) = fitted(11, |x, _| usize::from(x == 9));
        assert_eq!((cost, tree.tests()), (10, 0));
    }
}
