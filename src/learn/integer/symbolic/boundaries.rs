//! Finds the clock values at which guards begin and end, by bisection between samples with different labels.

use std::collections::BTreeSet;

use super::hypothesis::Hypothesis;
use super::ids::{Cell, Row, Ticks};
use super::knowledge::Knowledge;
use super::location::Sample;
use super::separator::shortest_suffix;
use super::statistics::Constants;
use crate::learn::driver::Node;
use crate::learn::integer::answers::Answers;
use crate::time::Step;

#[derive(Default)]
pub(super) struct BoundarySearch {
    /// The words of the samples that have been removed. That happens once to each, so that it cannot alternate
    /// with refinement for ever.
    removed: BTreeSet<Node>,
}

impl BoundarySearch {
    /// Takes one step of bisection for each open boundary in the rows that have changed. The new samples are put in
    /// question, and nothing is asked here.
    pub fn add_samples(&mut self, knowledge: &mut Knowledge, answers: &mut Answers) {
        for row in std::mem::take(&mut knowledge.worklist.changed) {
            self.remove_inner_samples(row, &mut knowledge.hypothesis);
            for clock in probes(row, knowledge) {
                knowledge.question(row.at(clock), answers);
            }
        }
    }

    /// Leaves only the ends of each guard, so that a guard with a wrong label takes few queries to mend.
    fn remove_inner_samples(&mut self, row: Row, hypothesis: &mut Hypothesis) {
        let mut inner = Vec::new();
        for [below, sample, above] in hypothesis.samples(row).array_windows() {
            let is_inner =
                [below, sample, above].iter().all(|sample| sample.label.is_some() && !sample.is_point())
                    && below.label == sample.label
                    && hypothesis.are_on_one_guard(sample, above);
            let is_needed = !sample.refuted_targets.is_empty() || hypothesis.is_access(sample);
            if is_inner && !is_needed && !self.removed.contains(&sample.word) {
                inner.push(sample.word);
            }
        }
        hypothesis.samples_mut(row).retain(|sample| !inner.contains(&sample.word));
        self.removed.extend(inner);
    }
}

/// The clock value to try next for a guard that holds at a cell and begins no earlier than `low`. There is none
/// if the guard is known or trusted to begin at the cell.
pub(super) fn lower_boundary_probe(low: Ticks, cell: Cell, knowledge: &Knowledge) -> Option<Ticks> {
    let Knowledge { hypothesis, statistics, tuning, .. } = knowledge;
    let is_from_counterexample = hypothesis.sample(cell).is_some_and(|sample| sample.is_from_counterexample);
    let at_high = if is_from_counterexample { statistics.counterexample_on_boundary.rate() } else { 0.0 };
    let boundary = Boundary { low, high: cell.clock, at_low: 0.0, at_high };
    (low < cell.clock && at_high < tuning.counterexample_on_boundary)
        .then(|| boundary.median(&statistics.constants))
}

/// The clock values to try next for the open boundaries of a row.
fn probes(row: Row, knowledge: &Knowledge) -> Vec<Ticks> {
    let Knowledge { hypothesis, statistics, .. } = knowledge;
    let location = &hypothesis[row.location];
    let samples: Vec<&Sample> = hypothesis
        .samples(row)
        .iter()
        .filter(|sample| !sample.is_point() && sample.clock < location.end)
        .collect();
    if samples.iter().any(|sample| sample.is_isolated) {
        return Vec::new();
    }
    let first = samples.first().filter(|first| first.label.is_some());
    let below_first =
        first.and_then(|first| lower_boundary_probe(location.arrival, row.at(first.clock), knowledge));
    let above_each = samples.iter().enumerate().filter_map(|(at, lower)| {
        let begins_guard = at == 0 || !hypothesis.are_on_one_guard(samples[at - 1], lower);
        let may_be_point = begins_guard && lower.label.is_some() && lower.clock.is_multiple_of(2);
        let (low, at_low) = (lower.clock + 1, if may_be_point { statistics.point_guard.rate() } else { 0.0 });
        match samples.get(at + 1) {
            Some(upper) if upper.clock == low || are_indistinguishable(lower, upper, hypothesis) => None,
            Some(upper) if upper.is_from_counterexample => {
                lower_boundary_probe(low, row.at(upper.clock), knowledge)
            }
            Some(upper) => {
                Some(Boundary { low, high: upper.clock, at_low, at_high: 0.0 }.median(&statistics.constants))
            }
            None => Some(end_of_last_guard(row, lower, at_low, knowledge)?.median(&statistics.constants)),
        }
    });
    // A point may lie on the probe and hide the boundary, which is then right beside it.
    let is_free = |&clock: &Ticks| location.is_active(clock) && hypothesis.sample(row.at(clock)).is_none();
    let beside = |probe: Ticks| [probe, probe + 1, probe.saturating_sub(1)].into_iter().find(is_free);
    below_first.into_iter().chain(above_each).filter_map(beside).collect()
}

/// Whether nothing is known that would tell two samples' labels apart at the upper sample's clock value.
fn are_indistinguishable(lower: &Sample, upper: &Sample, hypothesis: &Hypothesis) -> bool {
    let [one, other] = [lower, upper].map(|sample| hypothesis.enter(sample.label, upper.clock));
    one == other
        || (upper.refuted_targets.is_empty()
            && hypothesis.is_accepting(one) == hypothesis.is_accepting(other)
            && shortest_suffix(hypothesis, [one, other]).is_none())
}

/// Where the guard of a row's last sample may end, if that is still open.
fn end_of_last_guard(
    row: Row,
    last: &Sample,
    chance_of_point: f64,
    knowledge: &Knowledge,
) -> Option<Boundary> {
    let Knowledge { hypothesis, statistics, .. } = knowledge;
    let (low, location) = (last.clock + 1, &hypothesis[row.location]);
    if location.merge.is_some() {
        let after_merge = hypothesis.step(Some(row.location.at(location.end)), Step::new(0, row.letter));
        let is_open = low < location.end && after_merge != hypothesis.enter(last.label, location.end);
        return is_open.then_some(Boundary {
            low,
            high: location.end,
            at_low: chance_of_point,
            at_high: 0.0,
        });
    }
    let (constants, horizon) = (&statistics.constants, statistics.constants.horizon());
    (last.label.is_some() && last.clock < horizon).then(|| {
        // The further a guard has gone without an end, the likelier it is to have none.
        let share_ahead = constants.boundary_weight(low, horizon) / constants.boundary_weight(1, horizon);
        let prior = statistics.unbounded_guard.rate();
        let unbounded = prior / (prior + (1.0 - prior) * share_ahead);
        Boundary { low, high: horizon + 1, at_low: chance_of_point * (1.0 - unbounded), at_high: unbounded }
    })
}

/// What is known of the first clock value at which a row has its next label. It lies in `low..=high`.
struct Boundary {
    low: Ticks,
    high: Ticks,
    /// The chances that it is exactly `low` or `high`. The remaining chance is spread by the known constants.
    at_low: f64,
    at_high: f64,
}

impl Boundary {
    /// The clock value in `low..high` whose sample best halves the chances.
    fn median(&self, constants: &Constants) -> Ticks {
        let Self { low, high, at_low, at_high } = *self;
        let total = constants.boundary_weight(low, high);
        let up_to = |clock| at_low + (1.0 - at_low - at_high) * constants.boundary_weight(low, clock) / total;
        let (mut first, mut last) = (low, high - 1);
        while first < last {
            let middle = first.midpoint(last);
            if up_to(middle) < 0.5 { first = middle + 1 } else { last = middle }
        }
        if first > low && 0.5 - up_to(first - 1) < up_to(first) - 0.5 { first - 1 } else { first }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::statistics::Statistics;
    use crate::learn::integer::symbolic::tuning::Tuning;

    #[test]
    fn bisection_tries_the_middle_unless_an_end_or_a_known_constant_is_likelier() {
        let constants = Statistics::new(Some(50), &Tuning::default()).constants;
        let median = |low, high, at_low, at_high| Boundary { low, high, at_low, at_high }.median(&constants);
        assert_eq!(median(1, 40, 0.0, 0.0), 20);
        assert_eq!(median(1, 40, 0.6, 0.0), 1);
        assert_eq!(median(1, 40, 0.0, 0.6), 39);
        assert_eq!(median(61, 101, 0.0, 0.0), 100);
    }
}
