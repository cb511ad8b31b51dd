//! Difference bound matrices.

use crate::automata::Interval;

/// An upper bound on a difference: `2c + 1` stands for "≤ c" and `2c` for "< c", so that a tighter
/// bound is a smaller number.
pub(crate) type Bound = i64;

pub(crate) const UNBOUNDED: Bound = i64::MAX;
pub(crate) const AT_MOST_ZERO: Bound = 1;

pub(crate) fn at_most(constant: i64) -> Bound {
    2 * constant + 1
}

fn sum(a: Bound, b: Bound) -> Bound {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a + b - ((a | b) & 1) }
}

/// The clock of row `left` minus that of row `right` is within `bound`. Row 0 is a clock that is always 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constraint {
    pub left: u8,
    pub right: u8,
    pub bound: Bound,
}

impl Constraint {
    pub fn at_most(row: usize, constant: u32) -> Self {
        Self { left: row as u8, right: 0, bound: at_most(constant.into()) }
    }

    pub fn at_least(row: usize, constant: u32) -> Self {
        Self { left: 0, right: row as u8, bound: at_most(-i64::from(constant)) }
    }

    /// The constraints that keep the clock of a row within an interval.
    pub fn within(row: usize, interval: Interval) -> impl Iterator<Item = Self> {
        let (first, last) = interval.ticks().into_inner();
        let low = (first > 0).then_some(Self { left: 0, right: row as u8, bound: 1 - i64::from(first) });
        let high =
            (last < u32::MAX).then_some(Self { left: row as u8, right: 0, bound: i64::from(last) + 1 });
        low.into_iter().chain(high)
    }

    /// The constraint that holds exactly where this one does not.
    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, bound: 1 - self.bound }
    }

    /// The same constraint for clocks that count whole steps of `1 / per_unit`. It is never strict.
    pub fn on_grid(self, per_unit: i64) -> Self {
        Self { bound: at_most((self.bound >> 1) * per_unit - (1 - (self.bound & 1))), ..self }
    }
}

/// A non-empty convex set of clock values, given by the tightest bound on each difference of two clocks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Zone {
    rows: usize,
    bounds: Box<[Bound]>,
}

impl Zone {
    /// All of these clocks are 0.
    pub fn zero(clocks: usize) -> Self {
        Self { rows: clocks + 1, bounds: vec![AT_MOST_ZERO; (clocks + 1).pow(2)].into() }
    }

    /// These clocks have any values.
    pub fn all(clocks: usize) -> Self {
        let mut zone = Self::zero(clocks);
        (1..=clocks).for_each(|row| zone.free(row));
        zone
    }

    /// The number of clocks, plus one.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn bound(&self, left: usize, right: usize) -> Bound {
        self.bounds[left * self.rows + right]
    }

    /// Whether the constraint holds for all of its values.
    pub fn implies(&self, constraint: Constraint) -> bool {
        self.bound(constraint.left.into(), constraint.right.into()) <= constraint.bound
    }

    /// Whether the constraint holds for some of its values.
    pub fn admits(&self, constraint: Constraint) -> bool {
        sum(self.bound(constraint.right.into(), constraint.left.into()), constraint.bound) >= AT_MOST_ZERO
    }

    /// Keeps the values for which the constraint holds. If there are none, it changes nothing and is false.
    #[must_use]
    pub fn constrain(&mut self, constraint: Constraint) -> bool {
        if !self.admits(constraint) {
            return false;
        }
        if !self.implies(constraint) {
            let (left, right) = (usize::from(constraint.left), usize::from(constraint.right));
            for row in 0..self.rows {
                self.shorten(row, sum(self.bound(row, left), constraint.bound), right);
            }
        }
        true
    }

    /// Tightens a row, given a bound on its difference to the row `via`.
    fn shorten(&mut self, row: usize, to_via: Bound, via: usize) {
        if to_via == UNBOUNDED {
            return;
        }
        let (own, other) = (row * self.rows, via * self.rows);
        for column in 0..self.rows {
            let bound = sum(to_via, self.bounds[other + column]);
            if bound < self.bounds[own + column] {
                self.bounds[own + column] = bound;
            }
        }
    }

    /// Makes every bound the tightest again.
    fn close(&mut self) {
        for via in 0..self.rows {
            for row in (0..self.rows).filter(|&row| row != via) {
                self.shorten(row, self.bound(row, via), via);
            }
        }
    }

    /// Sets a clock to 0.
    pub fn reset(&mut self, row: usize) {
        for other in 0..self.rows {
            self.bounds[row * self.rows + other] = self.bounds[other];
            self.bounds[other * self.rows + row] = self.bounds[other * self.rows];
        }
        self.bounds[row * self.rows + row] = AT_MOST_ZERO;
    }

    /// Lets a clock have any value.
    pub fn free(&mut self, row: usize) {
        for other in 0..self.rows {
            self.bounds[row * self.rows + other] = UNBOUNDED;
            self.bounds[other * self.rows + row] = self.bounds[other * self.rows];
        }
        self.bounds[row * self.rows + row] = AT_MOST_ZERO;
    }

    /// Adds the values in which a clock is lower, even below 0.
    pub fn forget_lower_bounds(&mut self, row: usize) {
        (0..self.rows)
            .filter(|&other| other != row)
            .for_each(|other| self.bounds[other * self.rows + row] = UNBOUNDED);
    }

    /// Adds the values in which a clock is higher.
    pub fn forget_upper_bounds(&mut self, row: usize) {
        (0..self.rows)
            .filter(|&other| other != row)
            .for_each(|other| self.bounds[row * self.rows + other] = UNBOUNDED);
    }

    /// A clock's lower bound.
    pub fn least(&self, row: usize) -> u64 {
        (-(self.bound(0, row) >> 1)).max(0) as u64
    }

    /// A clock's upper bound, if it has one.
    pub fn most(&self, row: usize) -> Option<u64> {
        Some(self.bound(row, 0)).filter(|&bound| bound != UNBOUNDED).map(|bound| (bound >> 1) as u64)
    }

    /// Adds the values that come from its own as time passes.
    pub fn elapse(&mut self) {
        (1..self.rows).for_each(|row| self.bounds[row * self.rows] = UNBOUNDED);
    }

    /// Adds the values from which its own come as time passes.
    pub fn rewind(&mut self) {
        for column in 1..self.rows {
            self.bounds[column] =
                (1..self.rows).map(|row| self.bound(row, column)).fold(AT_MOST_ZERO, Bound::min);
        }
    }

    /// Its values that a guard allows, if there are any. The guard's clock 0 is row 1.
    pub fn restricted(&self, guard: &[(usize, Interval)], whole: bool) -> Option<Self> {
        let constraints = || {
            let exact = guard.iter().flat_map(|&(clock, values)| Constraint::within(clock + 1, values));
            exact.map(|constraint| if whole { constraint.on_grid(1) } else { constraint })
        };
        let mut zone = constraints().all(|constraint| self.admits(constraint)).then(|| self.clone())?;
        constraints().all(|constraint| zone.constrain(constraint)).then_some(zone)
    }

    /// A zone with one clock for each of these rows, equal to that row's. A row may be named twice.
    pub fn copied(&self, rows: &[usize]) -> Self {
        let rows = || [&0].into_iter().chain(rows);
        let bounds = rows().flat_map(|&left| rows().map(move |&right| self.bound(left, right))).collect();
        Self { rows: rows().count(), bounds }
    }

    /// The zone in which the chosen rows have `time` more. No clock may fall below 0 by that.
    pub fn shifted(&self, is_chosen: impl Fn(usize) -> bool, time: i64) -> Self {
        let gain = |row: usize| if row > 0 && is_chosen(row) { 2 * time } else { 0 };
        let shifted = self.bounds.iter().enumerate().map(|(at, &bound)| match bound {
            UNBOUNDED => UNBOUNDED,
            _ => bound + gain(at / self.rows) - gain(at % self.rows),
        });
        Self { rows: self.rows, bounds: shifted.collect() }
    }

    /// Whether two clocks always have the same value.
    pub fn are_equal(&self, row: usize, other: usize) -> bool {
        self.bound(row, other) == AT_MOST_ZERO && self.bound(other, row) == AT_MOST_ZERO
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, other)| own >= other)
    }

    /// Grows to the least zone that also includes `other`.
    pub fn join(&mut self, other: &Self) {
        self.bounds.iter_mut().zip(&other.bounds).for_each(|(own, other)| *own = (*own).max(*other));
    }

    /// As [`Zone::join`], but a bound that must grow grows to the next of the sorted `thresholds`.
    pub fn widen(&mut self, other: &Self, thresholds: &[Bound]) {
        for (own, &other) in self.bounds.iter_mut().zip(&other.bounds).filter(|(own, other)| **own < **other)
        {
            *own = thresholds
                .get(thresholds.partition_point(|&bound| bound < other))
                .map_or(UNBOUNDED, |next| *next);
        }
        self.bounds[..self.rows].iter_mut().for_each(|bound| *bound = AT_MOST_ZERO.min(*bound));
        self.close();
    }

    /// Forgets what no comparison of a clock with a constant up to its ceiling can tell, and all about a
    /// clock that has no ceiling. This is the extrapolation Extra⁺ of Behrmann, Bouyer, Larsen and Pelánek.
    /// `ceilings` has one entry for each clock; with `whole`, clocks have only whole values.
    pub fn extrapolate(&mut self, ceilings: impl Iterator<Item = Option<u32>> + Clone, whole: bool) {
        for (row, ceiling) in (1..).zip(ceilings.clone()) {
            let beyond = ceiling.map(|ceiling| Constraint::at_most(row, ceiling).negated());
            match beyond.map(|beyond| if whole { beyond.on_grid(1) } else { beyond }) {
                None => self.free(row),
                Some(beyond) if self.implies(beyond) => {
                    self.free(row);
                    _ = self.constrain(beyond);
                }
                Some(_) => {}
            }
        }
        let mut loosened = false;
        for (row, ceiling) in self.bounds.chunks_mut(self.rows).skip(1).zip(ceilings) {
            let largest = at_most(ceiling.unwrap_or(0).into());
            for bound in row.iter_mut().filter(|bound| **bound != UNBOUNDED && **bound > largest) {
                (*bound, loosened) = (UNBOUNDED, true);
            }
        }
        if loosened {
            self.close();
        }
    }
}
