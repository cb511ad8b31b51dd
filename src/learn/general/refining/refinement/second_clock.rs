//! Explaining without a second clock why one edge seems to need two.
//!
//! An edge needs two registers if two dependencies pass along it with different moments. But the two may
//! instead have taken different edges in truth, because a guard or a location on their way is still unknown.
//! A needless second register spreads to other locations and is rarely undone.

use super::dependency::Dependency;
use super::guards::split_off;
use crate::learn::general::observations::{Grid, Time};
use crate::learn::general::refining::knowledge::{Knowledge, Route};
use crate::learn::general::registers::run::{Move, same_edges};
use crate::learn::general::registers::{Hypothesis, Label, Source};

/// The last of these moves takes an entry, whose target's one register is `needed` for `kept` as well. True if the
/// hypothesis has been changed in some other way than by a second register.
pub(super) fn avoid(
    kept: &Dependency,
    moves: &[Move],
    needed: Source,
    dependencies: &[Dependency],
    knowledge: &mut Knowledge,
    grid: Grid,
) -> bool {
    let (hypothesis, Some(last)) = (&mut knowledge.hypothesis, moves.last()) else { return false };
    if let Some(merge) = moves.iter().rfind(|step| !hypothesis.is_entry(step.edge)) {
        tracing::debug!(edge = ?merge.edge, "refuted a label rather than add a second clock");
        let sample = hypothesis.until(&kept.trace, merge);
        hypothesis.rule_out(merge.edge, hypothesis[merge.edge].label, sample.clone());
        hypothesis.set_sample(merge.edge, sample);
        hypothesis.set_label(merge.edge, Label::UNKNOWN);
        knowledge.agenda.question_first(merge.edge);
        return true;
    }
    let Some(rival) = rival_of(moves, dependencies, hypothesis) else {
        tracing::debug!(edge = ?last.edge, "gave a register another source rather than add a second clock");
        let mut label = hypothesis[last.edge].label;
        label.sources[0] = needed;
        hypothesis.set_label(last.edge, label);
        return true;
    };
    let Some((position, bound)) = last_difference(moves, &rival, knowledge, grid) else { return false };
    tracing::debug!(edge = ?moves[position].edge, "guessed at a guard rather than add a second clock");
    let trace = knowledge.hypothesis.until(&kept.trace, &moves[position]);
    split_off(knowledge, Route { trace, moves: moves[..=position].to_vec() }, 0, bound);
    true
}

/// The moves of a dependency that takes the same edges, and needs the register as it is.
fn rival_of(moves: &[Move], dependencies: &[Dependency], hypothesis: &Hypothesis) -> Option<Vec<Move>> {
    dependencies.iter().rev().find_map(|known| {
        let mut other = hypothesis.runner().run(&known.trace).moves;
        other.truncate(moves.len());
        let is_rival = same_edges(&other, moves)
            && other.last()?.steps <= known.reader
            && known.holder(&other, other.len() - 1, hypothesis).is_some();
        is_rival.then_some(other)
    })
}

/// The last event on which the clock has different values in two timings, and a bound between them.
fn last_difference(one: &[Move], other: &[Move], knowledge: &Knowledge, grid: Grid) -> Option<(usize, Time)> {
    let Knowledge { hypothesis, constants, .. } = knowledge;
    (1..one.len()).rev().find_map(|position| {
        hypothesis[one[position].edge].letter()?;
        let region = |moves: &[Move]| {
            Some(grid.region(moves[position].time - hypothesis.held(&moves[position - 1].reached).first()?))
        };
        let (one, other) = (region(one)?, region(other)?);
        (one != other).then(|| (position, constants.likely_bound(one.min(other), one.max(other), grid)))
    })
}
