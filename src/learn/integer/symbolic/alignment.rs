//! Clock alignment: removes the shifts that wrong guesses about resets have caused.
//!
//! A wrong guess shows as labels and merges that must shift the clock. Adding one amount to the clocks of any set
//! of locations leaves the language as it is. So a location's clock is moved, together with the clocks that are
//! kept from it, if that leaves fewer shifts.

use std::collections::BTreeMap;

use super::hypothesis::Hypothesis;
use super::ids::{ByLocation, Label, LocationId};
use super::knowledge::Knowledge;
use super::location::Sample;
use super::tuning::Tuning;
use crate::budget;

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

/// A guard or a merge, with the weights that it has if it keeps or resets the clock. A shift has none.
struct Constraint {
    source: LocationId,
    label: Label,
    /// The clock value at which the guard begins.
    clock: i32,
    weight_if_kept: f64,
    weight_if_reset: f64,
}

impl Constraint {
    /// The weight once the clocks of the source and the target have moved by these amounts.
    fn weight(&self, source: i32, target: i32) -> f64 {
        budget::spend(1);
        match self.label.shift + target {
            shift if shift == source => self.weight_if_kept,
            shift if self.clock + shift == 0 => self.weight_if_reset,
            _ => 0.0,
        }
    }
}

fn best_move(is_tried: impl Fn(i32) -> bool, hypothesis: &Hypothesis, tuning: &Tuning) -> Option<ClockMove> {
    let constraints = constraints(hypothesis, tuning);
    let amounts = promising_amounts(&constraints, tuning).filter(|&amount| is_tried(amount));
    let moves = amounts.flat_map(|amount| moves_by(amount, &constraints, hypothesis));
    moves
        .filter(|found| found.gain > tuning.least_alignment_gain)
        .max_by(|one, other| one.gain.total_cmp(&other.gain))
}

fn constraints(hypothesis: &Hypothesis, tuning: &Tuning) -> Vec<Constraint> {
    let of_merge = |(source, label)| Constraint {
        source,
        label,
        clock: 0,
        weight_if_kept: tuning.weight_of_merge,
        weight_if_reset: 0.0,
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
            let (weight_if_kept, weight_if_reset) =
                match guard.iter().any(|sample| hypothesis.is_access(sample)) {
                    true => (tuning.weight_of_access, tuning.weight_of_access - 1.0 + chance_of_point),
                    false => (1.0 - risk, (1.0 - risk) * chance_of_point),
                };
            constraints.push(Constraint {
                source: row.location,
                label,
                clock: clock as i32,
                weight_if_kept,
                weight_if_reset,
            });
        }
    }
    constraints
}

/// The amounts that would remove enough shifts to be tried.
fn promising_amounts(constraints: &[Constraint], tuning: &Tuning) -> impl Iterator<Item = i32> {
    let mut gains = BTreeMap::new();
    for unmet in
        constraints.iter().filter(|constraint| constraint.weight(0, 0) < constraint.weight_if_kept / 2.0)
    {
        let Constraint { label: Label { shift, .. }, clock, weight_if_kept, weight_if_reset, .. } = *unmet;
        let may_reset = weight_if_reset > weight_if_kept / 2.0 && clock % 2 == 0;
        for amount in [shift, -shift].into_iter().chain(may_reset.then_some(-clock - shift)) {
            *gains.entry(amount).or_insert(0.0) += weight_if_kept;
        }
    }
    let promising =
        gains.into_iter().filter(|&(amount, gain)| amount != 0 && gain > tuning.least_alignment_gain);
    promising.map(|(amount, _)| amount)
}

/// For each location but the initial one, the move by one amount of its clock and of those that are kept from it.
fn moves_by(
    amount: i32,
    constraints: &[Constraint],
    hypothesis: &Hypothesis,
) -> impl Iterator<Item = ClockMove> {
    let kept_from = |location| {
        let entry = hypothesis.entry(location)?;
        (entry.clock == hypothesis[location].arrival).then_some(entry.row.location)
    };
    let kept_from: ByLocation<Option<LocationId>> = hypothesis.locations().map(kept_from).collect();
    hypothesis.locations().skip(1).filter_map(move |first| {
        let mut amounts = ByLocation::new();
        for location in hypothesis.locations() {
            let own = if location == first {
                amount
            } else {
                kept_from[location].map_or(0, |parent| amounts[parent])
            };
            hypothesis[location].arrival.checked_add_signed(own)?;
            amounts.push(own);
        }
        let gains = constraints.iter().map(|constraint| {
            constraint.weight(amounts[constraint.source], amounts[constraint.label.target])
                - constraint.weight(0, 0)
        });
        Some(ClockMove { gain: gains.sum(), amounts })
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
