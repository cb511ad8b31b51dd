//! Clock alignment: removes the shifts that wrong guesses about resets have caused.
//!
//! A wrong guess shows as labels and merges that must shift the clock. Adding one amount to the clocks of any set
//! of locations leaves the language as it is, so the set that leaves the fewest shifts is moved. Wrong guesses
//! that have come to agree with each other can only be mended together, which makes this a minimum cut.

use std::collections::{BTreeMap, BTreeSet};

use super::hypothesis::Hypothesis;
use super::ids::{ByLocation, Label, LocationId, Row};
use super::knowledge::Knowledge;
use super::location::Sample;
use super::min_cut::Choices;
use super::separator::shortest_suffix;
use super::tuning::Tuning;
use crate::learn::driver::Node;
use crate::learn::integer::answers::Answers;

/// The cost of moving a clock that must not move.
const FORBIDDEN: f64 = 1e6;

/// Moves clocks, by amounts that `is_tried` admits, for as long as that leaves fewer shifts.
pub(super) fn align_clocks(is_tried: impl Fn(i32) -> bool, knowledge: &mut Knowledge) {
    while let Some(ClockMove { amounts, gain }) =
        best_move(&is_tried, &knowledge.hypothesis, &knowledge.tuning)
    {
        tracing::debug!(?amounts, gain, "moved the clocks of some locations, since that leaves fewer shifts");
        knowledge.move_clocks(&amounts);
    }
}

struct ClockMove {
    /// The ticks that are added to each location's clock.
    amounts: ByLocation<i32>,
    gain: f64,
}

/// A guard or a merge, with what it is worth to have it keep or reset the clock. A shift is worth nothing.
struct Constraint {
    source: LocationId,
    label: Label,
    /// The clock value at which the guard begins.
    clock: i32,
    worth_if_kept: f64,
    worth_if_reset: f64,
}

impl Constraint {
    /// The worth once the clocks of the source and the target have moved by these amounts.
    fn worth(&self, source: i32, target: i32) -> f64 {
        match self.label.shift + target {
            shift if shift == source => self.worth_if_kept,
            shift if self.clock + shift == 0 => self.worth_if_reset,
            _ => 0.0,
        }
    }
}

fn best_move(is_tried: impl Fn(i32) -> bool, hypothesis: &Hypothesis, tuning: &Tuning) -> Option<ClockMove> {
    let constraints = constraints(hypothesis, tuning);
    let amounts = promising_amounts(&constraints, tuning).filter(|&amount| is_tried(amount));
    let moves = amounts.map(|amount| best_move_by(amount, &constraints, hypothesis, tuning));
    moves
        .filter(|found| found.gain > tuning.least_alignment_gain)
        .max_by(|one, other| one.gain.total_cmp(&other.gain))
}

fn constraints(hypothesis: &Hypothesis, tuning: &Tuning) -> Vec<Constraint> {
    let of_merge = |(source, label)| Constraint {
        source,
        label,
        clock: 0,
        worth_if_kept: tuning.worth_of_merge,
        worth_if_reset: 0.0,
    };
    let mut constraints: Vec<Constraint> = hypothesis.merges().map(of_merge).collect();
    for row in hypothesis.rows() {
        for guard in hypothesis.guards(row) {
            let Sample { label, clock, risk, .. } = guard[0];
            let Some(label) = label.filter(|_| hypothesis.is_active(row.at(clock))) else { continue };
            // Only a point guard can reset the clock.
            let chance_of_point = match guard.len() {
                _ if hypothesis.holds_for_one_tick(row, &guard[0]) => 1.0,
                1 => tuning.point_with_one_sample,
                _ => tuning.point_with_more_samples,
            };
            let (worth_if_kept, worth_if_reset) =
                match guard.iter().any(|sample| hypothesis.is_access(sample)) {
                    true => (tuning.worth_of_access, tuning.worth_of_access - 1.0 + chance_of_point),
                    false => (1.0 - risk, (1.0 - risk) * chance_of_point),
                };
            constraints.push(Constraint {
                source: row.location,
                label,
                clock: clock as i32,
                worth_if_kept,
                worth_if_reset,
            });
        }
    }
    constraints
}

/// The amounts that would remove enough shifts to be worth a minimum cut.
fn promising_amounts(constraints: &[Constraint], tuning: &Tuning) -> impl Iterator<Item = i32> {
    let mut gains = BTreeMap::new();
    for unmet in
        constraints.iter().filter(|constraint| constraint.worth(0, 0) < constraint.worth_if_kept / 2.0)
    {
        let Constraint { label: Label { shift, .. }, clock, worth_if_kept, worth_if_reset, .. } = *unmet;
        let may_reset = worth_if_reset > worth_if_kept / 2.0 && clock % 2 == 0;
        for amount in [shift, -shift].into_iter().chain(may_reset.then_some(-clock - shift)) {
            *gains.entry(amount).or_insert(0.0) += worth_if_kept;
        }
    }
    let promising =
        gains.into_iter().filter(|&(amount, gain)| amount != 0 && gain > tuning.least_alignment_gain);
    promising.map(|(amount, _)| amount)
}

/// Chooses the locations whose clocks it pays most to move by one amount.
fn best_move_by(
    amount: i32,
    constraints: &[Constraint],
    hypothesis: &Hypothesis,
    tuning: &Tuning,
) -> ClockMove {
    let mut choices = Choices::new(hypothesis.size());
    for location in hypothesis.locations() {
        let may_move = location != LocationId::INITIAL
            && hypothesis[location].arrival.checked_add_signed(amount).is_some();
        choices.charge(location.index(), if may_move { tuning.cost_of_moving } else { FORBIDDEN });
    }
    for constraint in constraints {
        let costs = [0, amount].map(|source| [0, amount].map(|target| -constraint.worth(source, target)));
        choices.charge_pair(constraint.source.index(), constraint.label.target.index(), costs);
    }
    let amounts: ByLocation<i32> =
        choices.cheapest().into_iter().map(|moves| if moves { amount } else { 0 }).collect();
    let gains = constraints.iter().map(|constraint| {
        constraint.worth(amounts[constraint.source], amounts[constraint.label.target])
            - constraint.worth(0, 0)
    });
    ClockMove { gain: gains.sum(), amounts }
}

/// Replaces labels that shift the clock with labels that keep or reset it, where the hypothesis sees no difference.
#[derive(Default)]
pub(super) struct ShiftRemoval {
    /// The words of the samples whose labels have been replaced. That happens once to each, so that it cannot
    /// alternate with identification for ever.
    replaced: BTreeSet<Node>,
}

impl ShiftRemoval {
    /// Gives the number of labels that were replaced.
    pub fn replace_labels(&mut self, knowledge: &mut Knowledge, answers: &Answers) -> usize {
        let before = self.replaced.len();
        for row in knowledge.hypothesis.rows() {
            for at in 0..knowledge.hypothesis.samples(row).len() {
                let sample = &knowledge.hypothesis.samples(row)[at];
                let Some(label) = label_without_shift(row, sample, &knowledge.hypothesis) else { continue };
                if self.replaced.insert(sample.word) {
                    knowledge.set_label(row.at(sample.clock), Some(label), sample.risk, answers);
                }
            }
        }
        self.replaced.len() - before
    }
}

/// If a sample's label shifts the clock, a label that does not and that the hypothesis cannot tell from it.
fn label_without_shift(row: Row, sample: &Sample, hypothesis: &Hypothesis) -> Option<Label> {
    let label = hypothesis.shifting_label(row, sample).filter(|_| !hypothesis.is_access(sample))?;
    let target = hypothesis.enter(Some(label), sample.clock)?;
    let may_reset = label.is_point && sample.clock.is_multiple_of(2);
    let merged_into_target = hypothesis
        .locations()
        .filter(|&other| hypothesis.merge_chain(other).any(|later| later == target.location));
    let mut alternatives = merged_into_target.flat_map(|other| {
        let keeping = Label { target: other, shift: 0, ..label };
        [keeping].into_iter().chain(may_reset.then(|| Label::resetting(sample.clock, other)))
    });
    alternatives.find(|&alternative| {
        let other = hypothesis.enter(Some(alternative), sample.clock);
        other.is_some()
            && !sample.refuted_targets.contains(&other)
            && shortest_suffix(hypothesis, [Some(target), other]).is_none()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{Q0, Q1, hypothesis};

    #[test]
    fn a_reset_that_the_way_back_must_undo_is_taken_out() {
        let back = Some(Label::shifting(Q0, 4));
        let samples = [(Q0, 4, Some(Label::resetting(4, Q1))), (Q1, 1, back), (Q1, 5, back)];
        let found = best_move(|_| true, &hypothesis(&[(0, true), (0, false)], &samples), &Tuning::default());
        assert_eq!(found.unwrap().amounts, [0, 4].into_iter().collect());
    }
}
