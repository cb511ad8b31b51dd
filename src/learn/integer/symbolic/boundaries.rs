//! Finds the clock values at which guards begin and end, by bisection between samples with different labels.

use super::ids::{Cell, Row, Ticks};
use super::knowledge::Knowledge;
use super::location::Sample;
use super::statistics::Constants;
use crate::learn::integer::answers::Answers;

/// Takes one step of bisection for each open boundary in the rows that have changed. The new samples are put in
/// question, and nothing is asked here.
pub(super) fn bisect_boundaries(knowledge: &mut Knowledge, answers: &mut Answers) {
    for row in std::mem::take(&mut knowledge.worklist.changed) {
        for clock in probes(row, knowledge) {
            knowledge.question(row.at(clock), answers);
        }
    }
}

/// The clock value to try next for a guard that holds at a cell and begins no earlier than `low`. There is none
/// if the guard is known to begin at the cell, or if a teacher chose the cell, since most choose the earliest.
pub(super) fn lower_boundary_probe(low: Ticks, cell: Cell, knowledge: &Knowledge) -> Option<Ticks> {
    let is_trusted = knowledge.hypothesis.sample(cell).is_some_and(|sample| sample.is_from_counterexample);
    (low < cell.clock && !is_trusted).then(|| median(low, cell.clock, 0.0, &knowledge.statistics.constants))
}

/// The clock values to try next for the open boundaries of a row.
fn probes(row: Row, knowledge: &Knowledge) -> Vec<Ticks> {
    let (hypothesis, location) = (&knowledge.hypothesis, &knowledge.hypothesis[row.location]);
    let samples: Vec<&Sample> = hypothesis
        .samples(row)
        .iter()
        .filter(|sample| !sample.is_point() && sample.clock < location.end)
        .collect();
    if samples.iter().any(|sample| sample.is_isolated) {
        return Vec::new();
    }
    let first =
        samples.first().filter(|first| first.label.is_some()).map(|first| (location.arrival, first.clock));
    let changes = samples.array_windows().filter(|[lower, upper]| !hypothesis.are_on_one_guard(lower, upper));
    let gaps = first.into_iter().chain(changes.map(|[lower, upper]| (lower.clock + 1, upper.clock)));
    // A point may lie on the probe and hide the boundary, which is then right beside it.
    let is_free = |&clock: &Ticks| location.is_active(clock) && hypothesis.sample(row.at(clock)).is_none();
    let beside = |probe: Ticks| [probe, probe + 1, probe.saturating_sub(1)].into_iter().find(is_free);
    let last = samples.last().filter(|last| last.label.is_some() && location.merge.is_none());
    let probes = gaps.filter_map(|(low, high)| lower_boundary_probe(low, row.at(high), knowledge));
    probes.chain(last.and_then(|last| end_probe(last.clock + 1, knowledge))).filter_map(beside).collect()
}

/// The clock value to try next for the end of a row's last guard, which lies no earlier than `low`. This costs more
/// queries than it saves rounds, but without it a few systems are learned over and over at ever higher clock values.
fn end_probe(low: Ticks, knowledge: &Knowledge) -> Option<Ticks> {
    let (constants, prior) = (&knowledge.statistics.constants, knowledge.tuning.unbounded_guard_rate);
    let horizon = constants.horizon();
    (low <= horizon).then(|| {
        // The further a guard has gone without an end, the likelier it is to have none.
        let share_ahead = constants.boundary_weight(low, horizon) / constants.boundary_weight(1, horizon);
        median(low, horizon + 1, prior / (prior + (1.0 - prior) * share_ahead), constants)
    })
}

/// The clock value in `low..high` whose sample best halves the chances of a boundary that lies in `low..=high`.
/// It is exactly `high` with the chance `at_high`, and the remaining chance is spread by the known constants.
fn median(low: Ticks, high: Ticks, at_high: f64, constants: &Constants) -> Ticks {
    let total = constants.boundary_weight(low, high);
    let up_to = |clock| (1.0 - at_high) * constants.boundary_weight(low, clock) / total;
    let (mut first, mut last) = (low, high - 1);
    while first < last {
        let middle = first.midpoint(last);
        if up_to(middle) < 0.5 { first = middle + 1 } else { last = middle }
    }
    if first > low && 0.5 - up_to(first - 1) < up_to(first) - 0.5 { first - 1 } else { first }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::statistics::Statistics;
    use crate::learn::integer::symbolic::tuning::Tuning;

    #[test]
    fn bisection_tries_the_middle_unless_the_end_or_a_known_constant_is_likelier() {
        let constants = Statistics::new(Some(50), &Tuning::default()).constants;
        assert_eq!(median(1, 40, 0.0, &constants), 20);
        assert_eq!(median(1, 40, 0.6, &constants), 39);
        assert_eq!(median(61, 101, 0.0, &constants), 100);
    }
}
