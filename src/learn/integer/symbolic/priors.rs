//! How likely each label of a cell is before any answer about that cell is weighed.
//!
//! The weights are relative to 1 for "some known location, with the clock kept".

use std::collections::BTreeSet;

use super::hypothesis::Hypothesis;
use super::ids::{ByLocation, Cell, Label, Row, Ticks};
use super::knowledge::Knowledge;
use super::odds::Weighted;

/// Each label that a cell could have, with its weight. No two of the labels have the same target.
pub(super) fn priors(cell: Cell, knowledge: &Knowledge) -> Weighted<Option<Label>> {
    let (Cell { row, clock }, Knowledge { hypothesis, statistics, tuning, .. }) = (cell, knowledge);
    let mut priors = Priors::new(hypothesis, clock, tuning.prior_rejection);
    for neighbour in hypothesis.neighbours(cell).into_iter().flatten() {
        priors.add(neighbour.label, tuning.prior_neighbour);
    }
    priors.add(Some(Label::keeping(row.location)), tuning.prior_self_loop * statistics.self_loop.odds());

    let shifting_by = |shift: i32| {
        let after = clock.checked_add_signed(shift);
        let targets = hypothesis.locations();
        let active =
            targets.filter(move |&target| after.is_some_and(|after| hypothesis[target].is_active(after)));
        active.map(move |target| Some(Label::shifting(target, shift)))
    };
    priors.share(shifting_by(0), 1.0);
    if cell.can_reset() {
        let targets = hypothesis.locations().filter(|&target| hypothesis[target].arrival == 0);
        // Only counterexample analysis asks about a cell that has no sample.
        let weight = match hypothesis.sample(cell).is_none_or(|sample| sample.is_from_counterexample) {
            true => tuning.prior_reset_in_counterexample,
            false => tuning.prior_reset,
        };
        priors.share(targets.map(|target| Some(Label::resetting(clock, target))), weight);
    }

    // A clock that is off for one transition is likely to be off for others from or to the same location. Among
    // many locations some shifted label fits by chance, and its shift would then spread, so the weights fall.
    let own_shifts: BTreeSet<i32> = statistics.shifts_from(row.location).collect();
    let damping = (tuning.locations_for_shifts * prior_of_new_location(hypothesis)).min(1.0);
    priors.share(own_shifts.iter().copied().flat_map(shifting_by), tuning.prior_shift_of_source * damping);
    let in_use = &statistics.shifting_labels;
    let half_of_unshifted = (in_use.len() + 1) as f64 * prior_of_new_location(hypothesis) / 2.0;
    priors.share(
        in_use.iter().map(|(_, label)| Some(*label)),
        tuning.prior_shift_of_target.min(half_of_unshifted),
    );

    let label_in = |other: Row| hypothesis.predict(other.at(clock)).label;
    let locations =
        hypothesis.locations().filter(|&other| other != row.location && hypothesis[other].is_active(clock));
    priors.share(
        locations.take(tuning.compared_rows).map(|other| label_in(other.row(row.letter))),
        tuning.prior_like_other_location * statistics.like_other_location.odds(),
    );
    let letters: Vec<Row> =
        hypothesis.rows_of(row.location).filter(|&other| other != row).take(tuning.compared_rows).collect();
    let weight = tuning.prior_like_other_letter * statistics.like_other_letter.odds() / letters.len() as f64;
    for label in letters.into_iter().filter_map(label_in) {
        priors.add(Some(label), weight);
    }
    priors.weights
}

/// The weight of a location that has not been found yet.
pub(super) fn prior_of_new_location(hypothesis: &Hypothesis) -> f64 {
    1.0 / (hypothesis.size() + 1) as f64
}

/// Adds up the weights of labels that have the same target.
struct Priors<'a> {
    hypothesis: &'a Hypothesis,
    clock: Ticks,
    weights: Weighted<Option<Label>>,
    /// The labels that enter one location form a linked list. This holds the position of its head in `weights`.
    heads: ByLocation<usize>,
    /// For each label, the clock value after it and the position of the next label in its list.
    links: Vec<(Ticks, usize)>,
}

/// The position of rejection in `weights`, which also ends each list.
const REJECTION: usize = 0;

impl<'a> Priors<'a> {
    fn new(hypothesis: &'a Hypothesis, clock: Ticks, weight_of_rejection: f64) -> Self {
        let capacity = 2 * hypothesis.size() + 4;
        let (mut weights, mut links) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        weights.push((None, weight_of_rejection));
        links.push((0, REJECTION));
        Self { hypothesis, clock, weights, heads: hypothesis.locations().map(|_| REJECTION).collect(), links }
    }

    fn add(&mut self, label: Option<Label>, weight: f64) {
        let Some(Label { is_point, .. }) = label else { return self.weights[REJECTION].1 += weight };
        let Some(target) = self.hypothesis.enter(label, self.clock) else { return };
        let head = &mut self.heads[target.location];
        let mut at = *head;
        while at != REJECTION && self.links[at].0 != target.clock {
            at = self.links[at].1;
        }
        if at == REJECTION {
            at = self.weights.len();
            self.weights.push((Some(Label { is_point, ..Label::between(self.clock, target) }), 0.0));
            self.links.push((target.clock, std::mem::replace(head, at)));
        }
        self.weights[at].1 += weight;
    }

    /// Shares a weight equally among some labels and one more that is not known yet.
    fn share(&mut self, labels: impl Iterator<Item = Option<Label>> + Clone, weight: f64) {
        let share = weight / (labels.clone().count() + 1) as f64;
        labels.for_each(|label| self.add(label, share));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{Q0, Q1, hypothesis};

    #[test]
    fn labels_that_a_merge_makes_equal_add_up() {
        let mut hypothesis = hypothesis(&[(0, true), (2, true)], &[]);
        hypothesis.set_merge(Q0, Some(Label::keeping(Q1)));
        let mut priors = Priors::new(&hypothesis, 4, 1.0);
        let labels = [Label::keeping(Q0), Label::keeping(Q1), Label::resetting(4, Q0)].map(Some);
        priors.share(labels.into_iter(), 8.0);
        assert_eq!(priors.weights, [(None, 1.0), (labels[1], 4.0), (labels[2], 2.0)]);
    }
}
