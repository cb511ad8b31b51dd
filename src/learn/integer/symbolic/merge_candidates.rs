//! The locations that one location may be merged into, and how well its answers fit each of them.

use super::evidence::{Evidence, RATIO_OF_OWN_VERDICT};
use super::ids::{Configuration, Label, LocationId, Ticks};
use super::knowledge::Knowledge;
use super::odds::{Weighted, likeliest_first};
use super::reset_guesses::likely_shifts;
use crate::learn::integer::answers::Answers;

/// Each move of the clocks can suggest another shift, so shifts are no longer tried for a pair after this many refutations.
const MOST_REFUTED_MERGES: usize = 3;

/// The claim that a location, `delay` ticks after its arrival, is the configuration `target`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    pub target: Configuration,
    pub delay: Ticks,
}

/// Whether a merge may shift the clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shifts {
    Allowed,
    Forbidden,
}

pub(super) struct Candidates {
    location: LocationId,
    /// Those that no answer has ruled out yet, each with the chance that the two clocks differ as it claims.
    remaining: Weighted<Candidate>,
}

impl Candidates {
    pub fn of(location: LocationId, shifts: Shifts, knowledge: &Knowledge) -> Self {
        let (hypothesis, own) = (&knowledge.hypothesis, &knowledge.hypothesis[location]);
        let mut remaining = Vec::new();
        for other in
            hypothesis.locations().filter(|&other| hypothesis[other].is_accepting == own.is_accepting)
        {
            let refuted = own.refuted_merges.iter().filter(|merge| merge.target == other).count();
            let may_shift = shifts == Shifts::Allowed && refuted < MOST_REFUTED_MERGES;
            let shifted = likely_shifts(location, other, hypothesis, &knowledge.tuning).filter(|_| may_shift);
            for (shift, chance) in [(0, 1.0)].into_iter().chain(shifted) {
                let arrival = i64::from(own.arrival) + i64::from(shift);
                let clock = arrival.max(hypothesis[other].arrival.into());
                let candidate =
                    Candidate { target: other.at(clock as Ticks), delay: (clock - arrival) as Ticks };
                if hypothesis[other].is_active(candidate.target.clock)
                    && (candidate.delay > 0 || other < location)
                    && !own.refuted_merges.contains(&Label::shifting(other, shift))
                    && hypothesis.merge_chain(other).all(|later| later != location)
                {
                    remaining.push((candidate, chance));
                }
            }
        }
        Self { location, remaining }
    }

    /// Drops the candidates that the answers rule out, and gives the odds of the promising ones, likeliest first.
    /// For a new location all are promising. For one that has samples, the answers must favour a candidate.
    pub fn weigh(&mut self, knowledge: &Knowledge, answers: &Answers) -> Weighted<Candidate> {
        let (Knowledge { hypothesis, tuning, .. }, own) = (knowledge, &knowledge.hypothesis[self.location]);
        let evidence = Evidence::gather(own.access_word, answers, tuning);
        let least =
            if own.rows.iter().all(|row| row.all().is_empty()) { 0.0 } else { tuning.ratio_to_review };
        let (cutoff, mut promising) = (tuning.negligible_merge + least / tuning.review_divisor, Vec::new());
        self.remaining.retain(|&(candidate, chance)| {
            // Every candidate has the location's verdict, so that is no evidence.
            let ratio =
                evidence.likelihood_ratio(Some(candidate.target), candidate.delay, cutoff, hypothesis)
                    / RATIO_OF_OWN_VERDICT;
            if ratio > least {
                promising.push((candidate, ratio * chance * tuning.prior_merge / hypothesis.size() as f64));
            }
            ratio > 0.0
        });
        likeliest_first(promising)
    }
}
