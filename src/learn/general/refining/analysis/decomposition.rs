//! Rivest and Schapire's search for the edge at fault in a counterexample.
//!
//! It replaces a start of the counterexample with the access route of the location that this reaches. If the
//! error stays, the fault lies later; if it goes, earlier.

use std::ops::Range;

use crate::learn::general::observations::{Halt, System, Word};
use crate::learn::general::refining::knowledge::Evidence;
use crate::learn::general::refining::tuning::{MOST_SWITCHES, TURNS_ON_BEAT};
use crate::learn::general::registers::retime::{Counterexample, splice, splice_loosely};
use crate::learn::general::registers::run::{Ending, Move, same_edges};
use crate::learn::general::registers::{Hypothesis, LocationId};

/// The fault is in one of the moves `first..=last`. A position past the last move is an unexpected timeout.
pub(crate) struct Suspects {
    pub wrong: Counterexample,
    pub first: usize,
    pub last: usize,
}

impl Suspects {
    /// Where the counterexample may be cut. The inner turns of a long loop of timeouts are all alike, and are left out.
    fn positions(&self) -> Vec<usize> {
        let moves = &self.wrong.run.moves;
        let is_inner = |at: usize| {
            let around = at.checked_sub(TURNS_ON_BEAT).and_then(|from| moves.get(from..=at + TURNS_ON_BEAT));
            around.is_some_and(|around| {
                let recurs = |others: &[Move]| others.iter().any(|other| other.edge == moves[at].edge);
                around[0].inputs == around[around.len() - 1].inputs && recurs(&around[..TURNS_ON_BEAT])
            })
        };
        (self.first..self.last).filter(|&at| !is_inner(at)).collect()
    }
}

pub(crate) struct Decomposition<'a> {
    pub hypothesis: &'a Hypothesis,
    pub evidence: &'a Evidence,
}

impl Decomposition<'_> {
    /// Rivest and Schapire's search. It leaves several suspects only where no known route can give a
    /// location the clock values that the counterexample has there.
    pub fn narrow(&self, wrong: Counterexample, system: &mut System) -> Result<Suspects, Halt> {
        let mut suspects = self.suspects(wrong, system);
        let (mut open, mut switches): (Vec<usize>, _) = (suspects.positions(), 0);
        while let Some(position) = self.middle(&suspects, &open) {
            open.retain(|&other| other != position);
            let Some((word, prefix)) = self.spliced(&suspects.wrong, position, system) else { continue };
            let Some(word) = word else {
                suspects.first = position + 1;
                open.retain(|&other| other > position);
                continue;
            };
            let Some(other) = Counterexample::of(self.hypothesis, &system.ask(&word)?) else {
                suspects.last = position;
                open.retain(|&other| other < position);
                continue;
            };
            let renumbered = |old: usize| old + prefix - position - 1;
            let (run, other_run) = (&suspects.wrong.run, &other.run);
            if other_run.ending == run.ending && other_run.moves.len() == renumbered(run.moves.len()) {
                open = open.into_iter().filter(|&other| other > position).map(renumbered).collect();
                suspects = Suspects { wrong: other, first: prefix, last: renumbered(suspects.last) };
            } else if switches < MOST_SWITCHES {
                (suspects, switches) = (self.suspects(other, system), switches + 1);
                open = suspects.positions();
            }
        }
        Ok(suspects)
    }

    fn suspects(&self, wrong: Counterexample, system: &System) -> Suspects {
        let moves = &wrong.run.moves;
        let end = moves.len() - usize::from(wrong.run.ending != Ending::UnexpectedTimeout);
        let last = moves
            .iter()
            .position(|step| step.reached.location == LocationId::SINK)
            .map_or(end, |at| at.min(end));
        let is_access = |&position: &usize| {
            self.hypothesis.is_entry(moves[position].edge)
                && self.evidence.is_access(&moves[..=position], self.hypothesis, system.traces())
        };
        Suspects { first: (0..last).rev().find(is_access).map_or(0, |position| position + 1), last, wrong }
    }

    /// The open position that splits the suspicion most evenly.
    fn middle(&self, suspects: &Suspects, open: &[usize]) -> Option<usize> {
        let moves = &suspects.wrong.run.moves;
        let suspicion = |position: usize| {
            let (Some(step), Some(before)) = (moves.get(position), moves.get(position.wrapping_sub(1)))
            else {
                return 0.3;
            };
            let is_new = !self.evidence.covers(step.edge, self.hypothesis.held(&before.reached), step.time);
            let is_last = position == suspects.last;
            let of_label = if self.hypothesis.is_entry(step.edge) {
                0.0
            } else {
                self.hypothesis[step.edge].doubt + 0.1
            };
            (0.01 + of_label + if is_new { 0.3 } else { 0.0 }) * if is_last { 6.0 } else { 1.0 }
        };
        let sums = (suspects.first..=suspects.last).scan(0.0, |sum, position| {
            *sum += suspicion(position);
            Some(*sum)
        });
        let sums: Vec<f64> = sums.collect();
        let imbalance =
            |position: &usize| (2.0 * sums[position - suspects.first] - sums[sums.len() - 1]).abs();
        open.iter().copied().min_by(|one, other| imbalance(one).total_cmp(&imbalance(other)))
    }

    /// The rest of the counterexample after a trusted route to the location at `position`, and that
    /// route's length. There is no word if the counterexample is on that route already.
    fn spliced(
        &self,
        wrong: &Counterexample,
        position: usize,
        system: &System,
    ) -> Option<(Option<Word>, usize)> {
        let (hypothesis, moves) = (self.hypothesis, &wrong.run.moves);
        let after = |prefix: &[Move]| match same_edges(prefix, &moves[..=position]) {
            true => Some((None, prefix.len())),
            false => Some((Some(splice(hypothesis, prefix, wrong, position, system)?), prefix.len())),
        };
        let access = self.evidence.access(moves[position].reached.location, hypothesis, system.traces());
        access.and_then(|access| after(&access.moves)).or_else(|| {
            after(self.evidence.route(moves.get(position + 1)?.edge, hypothesis, system.traces())?.approach())
        })
    }

    /// A counterexample that reaches one of these positions by an access route. Where that route cannot give
    /// all registers their ages, one register may be all that matters.
    pub fn easier_counterexample(
        &self,
        wrong: &Counterexample,
        positions: Range<usize>,
        system: &mut System,
    ) -> Result<Option<Counterexample>, Halt> {
        for position in positions.rev().take(3) {
            let location = wrong.run.moves[position].reached.location;
            let Some(access) = self.evidence.access(location, self.hypothesis, system.traces()) else {
                continue;
            };
            for register in 0..self.hypothesis[location].registers {
                let Some(word) =
                    splice_loosely(self.hypothesis, &access.moves, wrong, position, register, system)
                else {
                    continue;
                };
                if let Some(other) = Counterexample::of(self.hypothesis, &system.ask(&word)?) {
                    return Ok(Some(other));
                }
            }
        }
        Ok(None)
    }
}
