//! What the guards that have been found so far suggest about the next one.

use std::collections::{BTreeMap, BTreeSet};

use super::hypothesis::Hypothesis;
use super::ids::{Cell, Configuration, Label, LocationId, Row, Ticks};
use super::location::Sample;
use super::odds::Frequency;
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

    /// The largest constant other than a given K, which may be far too large.
    pub fn largest_seen(&self) -> u32 {
        self.counts.keys().copied().rfind(|&constant| Some(constant) != self.k).unwrap_or(0)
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
    /// Whether a guard began exactly at the clock value of a teacher's counterexample.
    pub counterexample_on_boundary: Frequency,
    /// Whether a guard that began on a whole unit held only there.
    pub point_guard: Frequency,
    /// Whether the last guard of a row had no end.
    pub unbounded_guard: Frequency,
    /// Whether a guard kept the clock and stayed in its location.
    pub self_loop: Frequency,
    /// Whether a guard led where another letter does in the same location.
    pub like_other_letter: Frequency,
    /// Whether a guard led where the same letter does in another location.
    pub like_other_location: Frequency,
    /// The labels in use that neither keep nor reset the clock, each with the location that it leaves.
    pub shifting_labels: BTreeSet<(LocationId, Label)>,
}

impl Statistics {
    pub fn new(k: Option<u32>, tuning: &Tuning) -> Self {
        let expecting = |prior| Frequency::expecting(prior, tuning);
        Self {
            constants: Constants::new(k, tuning),
            guards: 0,
            resets: 0,
            counterexample_on_boundary: expecting(tuning.counterexample_on_boundary),
            point_guard: expecting(tuning.point_guard_rate),
            unbounded_guard: expecting(tuning.unbounded_guard_rate),
            self_loop: expecting(tuning.self_loop_rate),
            like_other_letter: expecting(tuning.like_other_letter_rate),
            like_other_location: expecting(tuning.like_other_location_rate),
            shifting_labels: BTreeSet::new(),
        }
    }

    /// The shifts of the shifting labels that leave a location.
    pub fn shifts_from(&self, location: LocationId) -> impl Iterator<Item = i32> {
        self.shifting_labels
            .iter()
            .filter(move |(source, _)| *source == location)
            .map(|(_, label)| label.shift)
    }

    /// Replaces all counts with those of this hypothesis.
    pub fn recount(&mut self, hypothesis: &Hypothesis, tuning: &Tuning) {
        let horizon = self.constants.horizon();
        *self = Self::new(self.constants.k, tuning);
        for row in hypothesis.rows() {
            let samples = hypothesis.samples(row);
            for (at, sample) in samples.iter().enumerate() {
                self.count_sample(
                    row,
                    sample,
                    [samples[..at].last(), samples.get(at + 1)],
                    hypothesis,
                    tuning,
                );
                let target = hypothesis.enter(hypothesis.shifting_label(row, sample), sample.clock);
                let label = target.map(|target| Label::between(sample.clock, target));
                self.shifting_labels
                    .extend(label.filter(|label| label.shift != 0).map(|label| (row.location, label)));
            }
            let mut intervals = samples.iter().filter(|sample| !sample.is_point());
            if let Some(last) = intervals.clone().next_back()
                && (last.label.is_none() || last.clock >= horizon)
                && intervals.any(|sample| sample.label.is_some())
            {
                self.unbounded_guard.record(last.label.is_some());
            }
        }
    }

    fn count_sample(
        &mut self,
        row: Row,
        sample: &Sample,
        [below, above]: [Option<&Sample>; 2],
        hypothesis: &Hypothesis,
        tuning: &Tuning,
    ) {
        let (clock, target) = (sample.clock, hypothesis.enter(sample.label, sample.clock));
        let is_adjacent = below.is_some_and(|below| below.clock + 1 == clock);
        let begins_guard = sample.is_point()
            || below.map_or(target.is_some(), |below| !hypothesis.are_on_one_guard(below, sample));
        if begins_guard && clock > 0 && (is_adjacent || sample.is_point() || sample.is_from_counterexample) {
            *self.constants.counts.entry(clock / 2).or_default() += 1;
        }
        if sample.is_from_counterexample && !sample.is_point() && (is_adjacent || !begins_guard) {
            self.counterexample_on_boundary.record(begins_guard);
        }
        let Some(target) = target.filter(|_| begins_guard) else { return };
        self.guards += 1;
        self.resets += usize::from(clock > 0 && target.clock == 0);
        if let Some(above) = above.filter(|_| !sample.is_point() && clock.is_multiple_of(2)) {
            self.point_guard.record(above.clock == clock + 1 && !hypothesis.are_on_one_guard(sample, above));
        }
        // An assumed label would only confirm the statistics that chose it.
        if !sample.is_assumed && !hypothesis.is_access(sample) && hypothesis.is_active(row.at(clock)) {
            self.count_likeness(row.at(clock), target, hypothesis, tuning.counted_rows);
        }
    }

    /// Compares a cell's target with its source, and with the targets of up to `rows` rows of each kind.
    fn count_likeness(&mut self, cell: Cell, target: Configuration, hypothesis: &Hypothesis, rows: usize) {
        let Cell { row, clock } = cell;
        self.self_loop.record(target == cell.source());
        let other_letters = hypothesis.rows_of(row.location).filter(|&other| other != row).take(rows);
        for other in other_letters.filter_map(|other| hypothesis.target(other.at(clock))) {
            self.like_other_letter.record(other == target);
        }
        let older =
            (0..row.location.index()).rev().map(|index| LocationId::new(index).row(row.letter).at(clock));
        let other_locations = older.filter(|&other| hypothesis.is_active(other)).take(rows);
        for other in other_locations.filter_map(|other| hypothesis.target(other)) {
            self.like_other_location.record(other == target);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{Q0, hypothesis};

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
