//! How likely each label of a cell is before any answer about that cell is weighed.
//!
//! The weights are relative to 1 for "some known location, with the clock kept".

use rustc_hash::FxHashMap;

use super::hypothesis::Hypothesis;
use super::ids::{Cell, Configuration, Label, Ticks};
use super::knowledge::Knowledge;
use super::odds::Weighted;

/// Each label that a cell could have, with its weight. No two of the labels have the same target.
pub(super) fn priors(cell: Cell, knowledge: &Knowledge) -> Weighted<Option<Label>> {
    let (Cell { row, clock }, Knowledge { hypothesis, tuning, .. }) = (cell, knowledge);
    let mut priors = Priors::new(hypothesis, clock, tuning.prior_rejection);
    for neighbour in hypothesis.neighbours(cell).into_iter().flatten() {
        priors.add(neighbour.label, tuning.prior_neighbour);
    }
    let active = hypothesis.locations().filter(|&location| hypothesis[location].is_active(clock));
    priors.share(active.clone().map(|target| Some(Label::keeping(target))), 1.0);
    if cell.can_reset() {
        let targets = hypothesis.locations().filter(|&target| hypothesis[target].arrival == 0);
        // Only counterexample analysis asks about a cell that has no sample.
        let weight = match hypothesis.sample(cell).is_none_or(|sample| sample.is_from_counterexample) {
            true => tuning.prior_reset_in_counterexample,
            false => tuning.prior_reset,
        };
        priors.share(targets.map(|target| Some(Label::resetting(clock, target))), weight);
    }
    let others = active.filter(|&other| other != row.location).take(tuning.compared_rows);
    let labels = others.map(|other| hypothesis.predict(other.row(row.letter).at(clock)).label);
    priors.share(labels, tuning.prior_like_other_location);
    let others = hypothesis.rows_of(row.location).filter(|&other| other != row).take(tuning.compared_rows);
    let labels: Vec<_> = others.map(|other| hypothesis.predict(other.at(clock)).label).collect();
    for &label in labels.iter().filter(|label| label.is_some()) {
        priors.add(label, tuning.prior_like_other_letter / labels.len() as f64);
    }
    priors.add(Some(Label::keeping(row.location)), tuning.prior_self_loop);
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
    /// Rejection comes first.
    weights: Weighted<Option<Label>>,
    /// The position in `weights` of each other target.
    positions: FxHashMap<Configuration, usize>,
}

impl<'a> Priors<'a> {
    fn new(hypothesis: &'a Hypothesis, clock: Ticks, weight_of_rejection: f64) -> Self {
        Self {
            hypothesis,
            clock,
            weights: vec![(None, weight_of_rejection)],
            positions: FxHashMap::default(),
        }
    }

    fn add(&mut self, label: Option<Label>, weight: f64) {
        let Some(Label { is_point, .. }) = label else { return self.weights[0].1 += weight };
        let Some(target) = self.hypothesis.enter(label, self.clock) else { return };
        let at = *self.positions.entry(target).or_insert(self.weights.len());
        if at == self.weights.len() {
            self.weights.push((Some(Label { is_point, ..Label::between(self.clock, target) }), 0.0));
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
