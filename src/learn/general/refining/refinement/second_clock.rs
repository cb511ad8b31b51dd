//! Explaining without a second clock why one edge seems to need two.
//!
//! An edge needs two registers if two dependencies pass along it with different moments. But the two may
//! instead have taken different edges in truth, because a guard or a location on their way is still unknown.
//! A needless second register spreads to other locations and is rarely undone. So while one clock has served
//! for many locations, or no second is allowed, the other explanation is tried first, a limited number of times.

use super::dependency::Dependency;
use crate::learn::general::observations::{Grid, Time};
use crate::learn::general::refining::evidence::Route;
use crate::learn::general::refining::knowledge::Knowledge;
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::run::{Move, same_edges};
use crate::learn::general::registers::{Label, Source};

impl Knowledge {
    pub fn seems_to_have_one_clock(&self) -> bool {
        let timed =
            self.hypothesis.locations().filter(|&location| self.hypothesis[location].registers > 0).count();
        let timed = timed + if self.is_limited_to_one_clock { tuning::LOCATIONS_WITH_ONE_CLOCK } else { 0 };
        timed >= tuning::LOCATIONS_WITH_ONE_CLOCK
            && self.avoided_clocks < tuning::AVOIDED_CLOCKS_A_LOCATION * timed
            && self.hypothesis.most_registers() == 1
    }

    /// The last of these moves takes an entry, whose target's one register is needed for `kept` as well. True if
    /// the hypothesis has been changed in some other way than by a second register.
    pub fn avoid_second_clock(
        &mut self,
        kept: &Dependency,
        moves: &[Move],
        needed: Source,
        grid: Grid,
    ) -> bool {
        let Some(last) = moves.last() else { return false };
        if self.hypothesis[last.reached.location].registers != 1 || !self.seems_to_have_one_clock() {
            return false;
        }
        self.avoided_clocks += 1;
        if let Some(merge) = moves.iter().rfind(|step| !self.hypothesis.is_entry(step.edge)) {
            tracing::debug!(edge = ?merge.edge, "refuted a label rather than add a second clock");
            let sample = self.hypothesis.until(&kept.trace, merge);
            let edge = &mut self.hypothesis[merge.edge];
            edge.refuted.push((edge.label, sample.clone()));
            edge.sample = Some(sample);
            self.set_label(merge.edge, Label::UNKNOWN);
            self.question_first(merge.edge);
            return true;
        }
        let Some(rival) = self.rival_of(moves) else {
            tracing::debug!(edge = ?last.edge, "gave a register another source rather than add a second clock");
            let mut label = self.hypothesis[last.edge].label;
            label.sources[0] = needed;
            self.set_label(last.edge, label);
            return true;
        };
        let Some((position, bound)) = self.last_difference(moves, &rival, grid) else { return false };
        tracing::debug!(edge = ?moves[position].edge, "guessed at a guard rather than add a second clock");
        let trace = self.hypothesis.until(&kept.trace, &moves[position]);
        self.split_off(Route { trace, moves: moves[..=position].to_vec() }, 0, bound);
        true
    }

    /// The moves of a dependency that takes the same edges, and needs the register as it is.
    fn rival_of(&self, moves: &[Move]) -> Option<Vec<Move>> {
        self.dependencies.iter().rev().find_map(|known| {
            let mut other = self.hypothesis.runner().run(&known.trace).moves;
            other.truncate(moves.len());
            let is_rival = same_edges(&other, moves)
                && other.last()?.steps <= known.reader
                && known.holder(&other, other.len() - 1, &self.hypothesis).is_some();
            is_rival.then_some(other)
        })
    }

    /// The last event on which the clock has different values in two timings, and a bound between them.
    fn last_difference(&self, one: &[Move], other: &[Move], grid: Grid) -> Option<(usize, Time)> {
        (1..one.len()).rev().find_map(|position| {
            self.hypothesis[one[position].edge].letter()?;
            let region = |moves: &[Move]| {
                Some(grid.region(
                    moves[position].time - self.hypothesis.held(&moves[position - 1].reached).first()?,
                ))
            };
            let (one, other) = (region(one)?, region(other)?);
            (one != other)
                .then(|| (position, self.constants.likely_bound(one.min(other), one.max(other), grid)))
        })
    }
}
