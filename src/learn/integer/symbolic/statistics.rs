//! What the guards that have been found so far suggest about the next one.

use std::collections::BTreeMap;

use super::hypothesis::Hypothesis;
use super::ids::Ticks;
use super::location::Sample;
use super::tuning::Tuning;
use crate::budget;
use crate::time::MAX_CONSTANT;

/// The constants at which guards begin or end. People reuse constants, so searches try these first.
pub(super) struct Constants {
    /// The K of the settings.
    k: Option<u32>,
    /// How many boundaries lie at each constant, in whole units.
    counts: BTreeMap<u32, usize>,
    weight_of_new: f64,
}

impl Constants {
    fn new(k: Option<u32>, tuning: &Tuning) -> Self {
        let counts = k.map(|k| (k, tuning.guards_for_k)).into_iter().collect();
        Self { k, counts, weight_of_new: tuning.weight_of_new_constants }
    }

    pub fn largest(&self) -> u32 {
        self.counts.last_key_value().map_or(0, |(constant, _)| *constant)
    }

    /// The clock value past which no boundary is expected.
    pub fn horizon(&self) -> Ticks {
        let largest = self.largest();
        2 * if self.k.is_some() { largest } else { (largest + 1).next_power_of_two().min(MAX_CONSTANT) } + 1
    }

    /// A weight that is proportional to the chance that a guard begins at one of the clock values `low..=high`.
    pub fn boundary_weight(&self, low: Ticks, high: Ticks) -> f64 {
        let known = self.counts.range(low / 2..=high / 2).map(|(&constant, &count)| {
            budget::spend(1);
            // A guard may begin at `x ≥ constant` or at `x > constant`.
            let boundaries = (2 * constant..=2 * constant + 1).filter(|clock| (low..=high).contains(clock));
            boundaries.count() as f64 * count as f64
        });
        let new = self.weight_of_new * (1 + self.counts.len()) as f64;
        known.sum::<f64>() + new * f64::from(high - low + 1) / f64::from(self.horizon())
    }
}

pub(super) struct Statistics {
    pub constants: Constants,
    pub guards: usize,
    /// The guards that reset the clock.
    pub resets: usize,
}

impl Statistics {
    pub fn new(k: Option<u32>, tuning: &Tuning) -> Self {
        Self { constants: Constants::new(k, tuning), guards: 0, resets: 0 }
    }

    /// Replaces all counts with those of this hypothesis.
    pub fn recount(&mut self, hypothesis: &Hypothesis, tuning: &Tuning) {
        *self = Self::new(self.constants.k, tuning);
        for samples in hypothesis.rows().map(|row| hypothesis.samples(row)) {
            for (at, sample) in samples.iter().enumerate() {
                self.count_sample(sample, samples[..at].last(), hypothesis);
            }
        }
    }

    fn count_sample(&mut self, sample: &Sample, below: Option<&Sample>, hypothesis: &Hypothesis) {
        let (clock, target) = (sample.clock, hypothesis.enter(sample.label, sample.clock));
        let is_adjacent = below.is_some_and(|below| below.clock + 1 == clock);
        let begins_guard = sample.is_point()
            || below.map_or(target.is_some(), |below| !hypothesis.are_on_one_guard(below, sample));
        if begins_guard && clock > 0 && (is_adjacent || sample.is_point() || sample.is_from_counterexample) {
            *self.constants.counts.entry(clock / 2).or_default() += 1;
        }
        if let Some(target) = target.filter(|_| begins_guard) {
            self.guards += 1;
            self.resets += usize::from(clock > 0 && target.clock == 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{Q0, hypothesis};
    use crate::learn::integer::symbolic::ids::Label;

    #[test]
    fn a_boundary_between_adjacent_samples_makes_its_constant_likely() {
        let hypothesis = hypothesis(&[(0, true)], &[(Q0, 9, None), (Q0, 10, Some(Label::keeping(Q0)))]);
        let tuning = Tuning::default();
        let mut statistics = Statistics::new(None, &tuning);
        statistics.recount(&hypothesis, &tuning);
        let constants = &statistics.constants;
        assert_eq!((statistics.guards, constants.largest(), constants.horizon()), (1, 5, 17));
        assert!(constants.boundary_weight(10, 11) > 2.0 * constants.boundary_weight(12, 13));
    }
}
