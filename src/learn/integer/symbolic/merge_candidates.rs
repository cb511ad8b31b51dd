//! The locations that one location may be merged into, and how well its answers fit each of them.

use std::collections::BTreeSet;

use super::evidence::{Evidence, RATIO_OF_OWN_VERDICT};
use super::ids::{ByLocation, Configuration, Label, LocationId, Ticks};
use super::knowledge::Knowledge;
use super::odds::{Weighted, likeliest_first};
use super::reset_guesses::{ResetGuess, shares_clock_of};
use crate::learn::integer::answers::Answers;

/// One merge's shift can suggest the next, so shifts are no longer tried for a pair after this many refutations.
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
    pub fn of(
        location: LocationId,
        guesses: &ByLocation<Option<ResetGuess>>,
        shifts: Shifts,
        knowledge: &Knowledge,
        answers: &Answers,
    ) -> Self {
        let (hypothesis, own) = (&knowledge.hypothesis, &knowledge.hypothesis[location]);
        let likely_shifts = LikelyShifts::of(location, guesses, knowledge, answers);
        let mut remaining = Vec::new();
        for other in
            hypothesis.locations().filter(|&other| hypothesis[other].is_accepting == own.is_accepting)
        {
            let refuted = own.refuted_merges.iter().filter(|merge| merge.target == other).count();
            let may_shift = shifts == Shifts::Allowed && refuted < MOST_REFUTED_MERGES;
            let shifted = likely_shifts.toward(other).filter(|_| may_shift);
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
        let entry = own
            .parent
            .and_then(|row| hypothesis.samples(row).iter().find(|entry| entry.word == own.access_word));
        let refutations = entry.map_or(&[][..], |entry| &entry.refutations);
        let evidence = Evidence::gather(own.access_word, refutations, answers, tuning);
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

/// The amounts by which one location's clock may differ from those of others. Two clocks agree unless a reset
/// on the way to either location was guessed wrong.
struct LikelyShifts<'a> {
    guesses: &'a ByLocation<Option<ResetGuess>>,
    /// The location itself, its parent, and so on.
    ancestors: Vec<LocationId>,
    /// The latest guesses that its clock rests on, each with all the locations whose clocks do.
    own_guesses: Vec<(ResetGuess, ByLocation<bool>)>,
    /// The other shifts that its nearest ancestors have needed.
    inherited: BTreeSet<i32>,
    chance_of_inherited: f64,
}

impl<'a> LikelyShifts<'a> {
    fn of(
        location: LocationId,
        guesses: &'a ByLocation<Option<ResetGuess>>,
        knowledge: &Knowledge,
        answers: &Answers,
    ) -> Self {
        let Knowledge { hypothesis, statistics, tuning, .. } = knowledge;
        let ancestors: Vec<LocationId> =
            std::iter::successors(Some(location), |&child| Some(hypothesis[child].parent?.location))
                .collect();
        let mut on_the_way: Vec<ResetGuess> =
            ancestors.iter().filter_map(|&ancestor| guesses[ancestor]).collect();
        on_the_way.dedup_by_key(|guess| guess.location);
        let own_guesses: Vec<_> = on_the_way
            .into_iter()
            .map(|guess| (guess, shares_clock_of(guess.location, hypothesis, answers)))
            .take_while(|(_, sharing)| sharing[location])
            .take(tuning.nearest_guesses)
            .collect();
        let mut inherited = BTreeSet::new();
        for &ancestor in ancestors.iter().take(tuning.nearest_ancestors) {
            inherited.extend(statistics.shifts_from(ancestor));
            inherited.extend(hypothesis[ancestor].merge.map(|merge| merge.shift));
        }
        inherited.retain(|&shift| shift != 0 && own_guesses.iter().all(|(guess, _)| guess.shift != shift));
        Self { guesses, ancestors, own_guesses, inherited, chance_of_inherited: tuning.inherited_shift }
    }

    /// Each shift that a merge into another location may need, with its chance. A guess that both clocks rest on
    /// cannot have put them apart.
    fn toward(&self, other: LocationId) -> impl Iterator<Item = (i32, f64)> {
        let own = self.own_guesses.iter().filter(move |(_, sharing)| !sharing[other]);
        let of_other = self.guesses[other].filter(|guess| !self.ancestors.contains(&guess.location));
        own.map(|(guess, _)| (guess.shift, guess.doubt))
            .chain(of_other.map(|guess| (-guess.shift, guess.doubt)))
            .chain(self.inherited.iter().map(|&shift| (shift, self.chance_of_inherited)))
    }
}
