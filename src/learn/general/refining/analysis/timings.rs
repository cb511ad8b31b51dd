//! Asking a counterexample again with other times, to see whether its error is a matter of timing.

use crate::learn::general::observations::{Halt, System, Word};
use crate::learn::general::refining::knowledge::{Constants, Evidence, Route};
use crate::learn::general::registers::Hypothesis;
use crate::learn::general::registers::retime::{
    Counterexample, imitate, paced, splice, watching, with_same_delays, word_of,
};
use crate::learn::general::registers::run::{Ending, Move, same_edges};

/// What comes of asking it with other times.
pub(crate) enum OtherTiming {
    Right(Word),
    Wrong(Counterexample),
    Impossible,
}

pub(crate) struct Timings<'a> {
    pub hypothesis: &'a Hypothesis,
    pub evidence: &'a Evidence,
    pub constants: &'a Constants,
}

impl Timings<'_> {
    fn ask(&self, word: Word, system: &mut System) -> Result<OtherTiming, Halt> {
        let trace = system.ask(&word)?;
        Ok(Counterexample::of(self.hypothesis, &trace).map_or(OtherTiming::Right(word), OtherTiming::Wrong))
    }

    /// The counterexample's path with the move at `blamed` timed like its edge's sample.
    pub fn like_sample(
        &self,
        wrong: &Counterexample,
        blamed: usize,
        end_root: usize,
        system: &mut System,
    ) -> Result<OtherTiming, Halt> {
        let (hypothesis, grid, own) = (self.hypothesis, system.grid(), &wrong.run.moves[..=blamed]);
        let is_local = blamed + 1 == wrong.run.moves.len() && wrong.run.ending != Ending::UnexpectedTimeout;
        let nearest = if is_local { self.nearest_right_route(own, system) } else { None };
        let route = nearest.or_else(|| self.evidence.route(own[blamed].edge, hypothesis, system.traces()));
        let prefix = route.and_then(|route| match same_edges(&route.moves, own) {
            true => Some(route.moves),
            false => imitate(hypothesis, own, &route.moves, system),
        });
        let word = prefix.and_then(|prefix| match is_local {
            true => Some(word_of(hypothesis, &prefix)),
            false => splice(hypothesis, &prefix, wrong, blamed, system),
        });
        let (old, word) = (wrong.trace.word(), word.map(|word| watching(word, wrong, end_root)));
        let Some(word) = word.filter(|word| !word.is_equivalent(&old, grid)) else {
            return Ok(OtherTiming::Impossible);
        };
        self.ask(word, system)
    }

    /// The move at `blamed` timed like its edge's sample, and after it the counterexample's own delays. The
    /// registers then have other ages, so the rest may take another path.
    pub fn with_same_delays(
        &self,
        wrong: &Counterexample,
        blamed: usize,
        end_root: usize,
        system: &mut System,
    ) -> Result<OtherTiming, Halt> {
        let (hypothesis, grid, own) = (self.hypothesis, system.grid(), &wrong.run.moves[..=blamed]);
        let route = self.evidence.route(own[blamed].edge, hypothesis, system.traces());
        let Some(prefix) = route.and_then(|route| imitate(hypothesis, own, &route.moves, system)) else {
            return Ok(OtherTiming::Impossible);
        };
        let ages = |moves: &[Move]| -> Vec<i64> {
            let [.., before, last] = moves else { return Vec::new() };
            hypothesis.held(&before.reached).iter().map(|held| grid.region(last.time - held)).collect()
        };
        if ages(&prefix) == ages(own) {
            return Ok(OtherTiming::Impossible);
        }
        let word = watching(with_same_delays(hypothesis, &prefix, wrong), wrong, end_root);
        self.ask(word, system)
    }

    /// Tries the rest of a counterexample after slower and faster timings of its own start, and of the access
    /// route that it is told from. The registers' ages stay, so only a missing register can change the outcome.
    pub fn at_other_paces(
        &self,
        wrong: &Counterexample,
        blamed: usize,
        end_root: usize,
        system: &mut System,
    ) -> Result<OtherTiming, Halt> {
        let (hypothesis, grid, own) = (self.hypothesis, system.grid(), &wrong.run.moves[..=blamed]);
        let access = self.evidence.access(own[blamed].reached.location, hypothesis, system.traces());
        let slow = (self.constants.known().last().unwrap_or(&0) + 1) * grid.unit;
        for delay in [slow, 0] {
            let word = |prefix, system: &System| {
                splice(hypothesis, &paced(hypothesis, prefix, delay, grid)?, wrong, blamed, system)
            };
            if let Some(word) = word(own, system).map(|word| watching(word, wrong, end_root))
                && hypothesis.runner().agrees(&system.ask(&word)?)
            {
                return Ok(OtherTiming::Right(word));
            }
            if let Some(word) = access.as_ref().and_then(|access| word(&access.moves, system))
                && let Some(other) = Counterexample::of(hypothesis, &system.ask(&word)?)
            {
                return Ok(OtherTiming::Wrong(other));
            }
        }
        Ok(OtherTiming::Impossible)
    }

    /// Of the known timings of these moves on which the hypothesis is right, the most similar.
    fn nearest_right_route(&self, moves: &[Move], system: &System) -> Option<Route> {
        let routes = self.evidence.routes(moves.last()?.edge, self.hypothesis, system.traces());
        let is_right = |route: &Route| {
            same_edges(&route.moves, moves)
                && system
                    .known(&route.trace.word())
                    .is_some_and(|trace| self.hypothesis.runner().agrees(&trace))
        };
        let delays = |moves: &[Move]| {
            moves.iter().zip(&moves[1..]).map(|(one, next)| next.time - one.time).collect::<Vec<_>>()
        };
        let distance = |route: &Route| {
            delays(&route.moves)
                .iter()
                .zip(delays(moves))
                .map(|(one, other)| one.abs_diff(other))
                .sum::<u64>()
        };
        routes.filter(is_right).min_by_key(distance)
    }
}
