//! The bounds that guards and timers are likely to have.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::tuning;
use crate::budget;
use crate::learn::general::observations::{Grid, Time};

/// The most multiples of the constants' common step that are listed.
const MOST_MULTIPLES: i64 = 48;

pub(super) struct Bounds {
    pub grid: Grid,
    /// The constants that the system is known to have, in units and in order.
    constants: Vec<i64>,
    /// A number of units that all of them are multiples of.
    step: i64,
    /// The bounds of `x < c` and `x ≤ c` in order, for the known constants and the small multiples of the step.
    pub usual: Vec<Time>,
}

impl Bounds {
    pub fn new(mut constants: Vec<i64>, grid: Grid) -> Self {
        // With whole delays `x ≤ c` is known as `x < c + 1`, so a constant may lie one past a multiple.
        let is_multiple = |constant: i64, step: i64| constant % step <= i64::from(!grid.is_dense());
        // A boundary that was put down to the wrong event gives a constant that is none, so some may be left over.
        let divides_most = |&step: &i64| {
            budget::spend(constants.len() / 4);
            3 * constants.iter().filter(|&&constant| constant >= step && is_multiple(constant, step)).count()
                >= 2 * constants.len()
        };
        let largest = constants.last().copied().unwrap_or(1);
        let dividends = constants.iter().flat_map(|&constant| [constant, constant - 1]);
        let steps = dividends.flat_map(|dividend| (1..=MOST_MULTIPLES).map(move |parts| dividend / parts));
        let step = steps
            .filter(|&step| step > 4 && largest > MOST_MULTIPLES)
            .filter(divides_most)
            .max()
            .unwrap_or(1);
        constants
            .iter_mut()
            .filter(|constant| is_multiple(**constant, step))
            .for_each(|constant| *constant -= *constant % step);
        constants.dedup();
        let multiples = (0..=(largest / step * 3 / 2 + 4).min(MOST_MULTIPLES)).map(|times| times * step);
        let mut bounds = Self { grid, constants, step, usual: Vec::new() };
        let constants = multiples.chain(bounds.constants.iter().copied());
        bounds.usual = constants.flat_map(|constant| bounds.at(constant)).collect();
        bounds.usual.sort_unstable();
        bounds.usual.dedup();
        bounds
    }

    fn at(&self, constant: i64) -> [Time; 2] {
        [(constant * self.grid.unit - 1).max(0), constant * self.grid.unit]
    }

    /// Bounds on either side of a clock value: at the next units, at the next multiples of the step, and at a
    /// distance of any magnitude. The last let a bound travel far in few moves.
    pub fn around(&self, value: Time, rng: &mut ChaCha8Rng) -> [[Time; 2]; 6] {
        let units = self.grid.floor(value);
        let (multiple, distance) =
            (units - units % self.step, units >> rng.random_range(1..=units.max(2).ilog2()));
        [units, units + 1, multiple, multiple + self.step, units - distance, units + distance]
            .map(|constant| self.at(constant))
    }

    /// A bound next to a clock value, or at a known constant.
    pub fn draw(&self, value: Time, rng: &mut ChaCha8Rng) -> Time {
        let constant = match self.constants.choose(rng) {
            Some(&known) if rng.random_bool(tuning::KNOWN_BOUNDS) => known,
            _ => (self.grid.floor(value) / self.step + rng.random_range(0..2)) * self.step,
        };
        self.at(constant)[rng.random_range(0..2)]
    }

    /// An age for a silent timer that is to come while its clock goes from one value to another.
    pub fn draw_age(&self, from: Time, to: Time, rng: &mut ChaCha8Rng) -> Option<Time> {
        let (first, last) = (self.grid.floor(from + self.grid.unit - 1).max(1), self.grid.floor(to));
        let known = self.constants.choose(rng).copied().filter(|known| (first..=last).contains(known));
        let multiples =
            (first + self.step - 1) / self.step..=(last / self.step).min(first / self.step + MOST_MULTIPLES);
        let multiple = (!multiples.is_empty()).then(|| rng.random_range(multiples) * self.step);
        known.or(multiple).map(|units| units * self.grid.unit)
    }

    /// A delay of up to a little more than one of the known constants. A round one is a multiple of the step.
    pub fn draw_delay(&self, is_round: bool, rng: &mut ChaCha8Rng) -> Time {
        let position = rng.random_range(0..self.constants.len() + 2);
        let constant = self.constants.get(position).or(self.constants.last()).unwrap_or(&1);
        let delay = rng.random_range(0..(constant + constant / 4 + 2 * self.step) * self.grid.unit);
        if is_round { delay - delay % (self.step * self.grid.unit) } else { delay }
    }

    /// An age one unit more or less.
    pub fn next_to(&self, age: Time, rng: &mut ChaCha8Rng) -> Time {
        if age > self.grid.unit && rng.random() { age - self.grid.unit } else { age + self.grid.unit }
    }

    pub fn is_whole(&self, age: Time) -> bool {
        age > 0 && self.grid.fraction(age) == 0
    }
}
