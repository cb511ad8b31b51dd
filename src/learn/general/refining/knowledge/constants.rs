//! Where a boundary is likely to lie, so that bisection asks there first.
//!
//! The odds only steer. Whatever they are, a search ends on the true boundary.

use std::collections::BTreeSet;

use num_integer::Integer;

use crate::learn::general::observations::{Grid, Time};
use crate::learn::general::refining::tuning;

/// The steps of which people's constants are small multiples.
const ROUND_STEPS: [i64; 16] = [
    5,
    10,
    60,
    100,
    300,
    1_000,
    3_600,
    10_000,
    60_000,
    86_400,
    100_000,
    1_000_000,
    3_600_000,
    10_000_000,
    86_400_000,
    100_000_000,
];

#[derive(Default)]
pub(crate) struct Constants {
    known: BTreeSet<i64>,
    divisor: i64,
    /// The searches downward and upward from a counterexample: how many there were, and how many ended
    /// on the constant next to it. Many teachers give the earliest counterexample that there is.
    adjacent: [(u32, u32); 2],
}

/// The constant next to a counterexample's clock value, on the side where the hypothesis is right.
#[derive(Clone, Copy)]
pub(crate) struct Hint {
    pub constant: i64,
    pub is_upward: bool,
}

impl Constants {
    pub fn add(&mut self, constant: i64) {
        self.known.insert(constant);
        self.divisor = self.divisor.gcd(&constant);
    }

    pub fn known(&self) -> &BTreeSet<i64> {
        &self.known
    }

    /// The shortest delay between two events. With whole delays it is one unit, which tells the events apart,
    /// only if all constants are so large that many such delays do not add up to one.
    pub fn least_gap(&self) -> Time {
        Time::from(self.known.first().is_some_and(|&least| least >= 100))
    }

    pub fn rate_hint(&mut self, hint: Hint, was_right: bool) {
        let (searches, hits) = &mut self.adjacent[usize::from(hint.is_upward)];
        (*searches, *hits) = (*searches + 1, *hits + u32::from(was_right));
    }

    /// The weight of all constants up to this one.
    fn weight_until(&self, constant: i64) -> f64 {
        if constant < 0 {
            return 0.0;
        }
        let multiples = |step: i64, most: i64| (1.0 + (constant / step).min(most) as f64 / 12.0).ln();
        let known = self.known.range(..=constant).count() as f64 / (self.known.len() as f64 + 1.0);
        let round: f64 = ROUND_STEPS.iter().map(|&step| multiples(step, 36)).sum();
        let common = if self.divisor > 1 {
            multiples(self.divisor, 1000) * self.known.len().min(4) as f64
        } else {
            0.0
        };
        (1.0 + (constant + 1) as f64 / 12.0).ln()
            + tuning::KNOWN_CONSTANTS * known
            + tuning::ROUND_CONSTANTS * round
            + tuning::COMMON_MULTIPLES * common
    }

    /// The median of the bounds between two regions, by their odds.
    pub fn likely_bound(&self, low: i64, high: i64, grid: Grid) -> Time {
        let odds = self.odds(grid, (low, high), None);
        let above = if high - low > 1 { quantile(|region| odds.below(region), low, high, 0.5) } else { high };
        grid.first_tick(above) - 1
    }

    /// The odds of each boundary between two regions.
    pub fn odds(&self, grid: Grid, regions: (i64, i64), hint: Option<Hint>) -> Odds<'_> {
        let mut odds = Odds { constants: self, grid, hint: None };
        if let Some(hint) = hint {
            let (searches, hits) = self.adjacent[usize::from(hint.is_upward)];
            let prior = if hint.is_upward { 0.1 } else { 1.0 };
            let chance = ((f64::from(hits) + prior) / (f64::from(searches) + 2.0)).min(0.9);
            let total = odds.below(regions.0.max(regions.1)) - odds.below(regions.0.min(regions.1));
            odds.hint = Some((hint.constant, total * chance / (1.0 - chance)));
        }
        odds
    }
}

pub(crate) struct Odds<'a> {
    constants: &'a Constants,
    grid: Grid,
    hint: Option<(i64, f64)>,
}

impl Odds<'_> {
    /// The weight of the boundaries below a region.
    pub fn below(&self, region: i64) -> f64 {
        let until = |constant: i64| {
            let hinted = self.hint.filter(|hint| hint.0 <= constant).map_or(0.0, |hint| hint.1);
            self.constants.weight_until(constant) + hinted
        };
        let per_unit = self.grid.regions_per_unit();
        // A constant c stands for two boundaries: that of `x < c`, and the rarer one of `x ≤ c`.
        0.6 * until(region.div_euclid(per_unit)) + 0.4 * until((region - 1).div_euclid(per_unit))
    }
}

/// The point strictly between two others that comes nearest to having this share of their weight below it.
/// It lies next to a step of `below`, so that a query there may also confirm a boundary.
pub(crate) fn quantile(below: impl Fn(i64) -> f64, low: i64, high: i64, share: f64) -> i64 {
    let (least, most) = (below(low), below(high));
    let wanted = least + share * (most - least);
    let (mut under, mut over) = ((low, least), (high, most));
    while over.0 - under.0 > 1 {
        let middle = under.0.midpoint(over.0);
        let weight = below(middle);
        *(if weight < wanted { &mut under } else { &mut over }) = (middle, weight);
    }
    let is_under = over.0 == high || (under.0 > low && wanted - under.1 < over.1 - wanted);
    if is_under { under.0 } else { over.0 }.clamp(low + 1, high - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many probes it takes to find the boundary of `x < constant` among a million, with whole delays.
    fn probes(constants: &Constants, constant: i64) -> u32 {
        let (mut low, mut high, mut count) = (0, 1_000_000, 0);
        let odds = constants.odds(Grid::new(true), (low, high), None);
        while high - low > 1 {
            let probe = quantile(|region| odds.below(region), low, high, 0.5);
            *(if probe < constant { &mut low } else { &mut high }) = probe;
            count += 1;
        }
        assert_eq!(high, constant);
        count
    }

    #[test]
    fn every_boundary_is_found_and_known_and_round_ones_sooner() {
        let mut constants = Constants::default();
        let [odd, round] = [61_237, 60_000].map(|constant| probes(&constants, constant));
        constants.add(61_237);
        assert!(round < odd && probes(&constants, 61_237) < round, "{odd}, {round}");
        assert!([1, 2, 999_999, 1_000_000].into_iter().all(|constant| probes(&constants, constant) <= 30));
    }
}
