//! The guesses about resets that each location's clock rests on, and how doubtful they are.
//!
//! No answer shows whether a transition on a whole unit resets the clock, because its target and all that follows
//! behave the same if their guards are shifted to match. So promotion guesses, and a new location may be a known
//! one whose clock is off by the amount that a wrong guess would add.

use super::hypothesis::Hypothesis;
use super::ids::{ByLocation, Cell, Configuration, LocationId};
use super::tuning::Tuning;
use crate::learn::integer::answers::Answers;

/// A merge that keeps the clock counts as this many transitions that agree with a guess.
const TRANSITIONS_PER_MERGE: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct ResetGuess {
    /// The location that the guessed transition enters.
    pub location: LocationId,
    /// What the opposite guess would add to the clock.
    pub shift: i32,
    /// The chance that the opposite guess is right.
    pub doubt: f64,
}

/// For each location, the latest guess on its access word.
pub(super) fn latest_guesses(
    hypothesis: &Hypothesis,
    answers: &Answers,
    tuning: &Tuning,
) -> ByLocation<Option<ResetGuess>> {
    let mut guesses = ByLocation::new();
    for location in hypothesis.locations() {
        let entry = entry(location, hypothesis, answers);
        let guess = entry
            .and_then(|entry| guess_at(entry, location, guesses[entry.row.location], hypothesis, tuning));
        guesses.push(guess);
    }

    // A transition that needs no shift between locations that rest on different guesses supports both guesses.
    let guessed = |location: LocationId| guesses[location].map(|guess| guess.location);
    let mut doubt_left: ByLocation<f64> = hypothesis.locations().map(|_| 1.0).collect();
    let mut support = |one: Option<LocationId>, other: Option<LocationId>| {
        for location in [one, other].into_iter().flatten().filter(|_| one != other) {
            doubt_left[location] *= tuning.doubt_after_agreement;
        }
    };
    for row in hypothesis.rows() {
        let firsts = hypothesis.guards(row).map(|guard| &guard[0]);
        for sample in firsts.filter(|sample| !hypothesis.is_access(sample)) {
            match hypothesis.enter(sample.label, sample.clock) {
                Some(target) if target.clock == sample.clock => {
                    support(guessed(row.location), guessed(target.location))
                }
                Some(Configuration { location, clock: 0 }) => support(None, guessed(location)),
                _ => {}
            }
        }
    }
    for (location, merge) in hypothesis.merges().filter(|(_, merge)| merge.shift == 0) {
        (0..TRANSITIONS_PER_MERGE).for_each(|_| support(guessed(location), guessed(merge.target)));
    }
    let supported = |guess: ResetGuess| ResetGuess {
        doubt: tuning.least_doubt.max(guess.doubt * doubt_left[guess.location]),
        ..guess
    };
    hypothesis.locations().map(|location| guesses[location].map(supported)).collect()
}

/// For each location, whether its access word passes through `ancestor` and keeps the clock from there on.
pub(super) fn shares_clock_of(
    ancestor: LocationId,
    hypothesis: &Hypothesis,
    answers: &Answers,
) -> ByLocation<bool> {
    let mut shares = ByLocation::new();
    for location in hypothesis.locations() {
        let inherits =
            |entry: Cell| shares[entry.row.location] && hypothesis[location].arrival == entry.clock;
        let is_descendant = location > ancestor && entry(location, hypothesis, answers).is_some_and(inherits);
        shares.push(location == ancestor || is_descendant);
    }
    shares
}

/// The cell that the last event of a location's access word uses.
fn entry(location: LocationId, hypothesis: &Hypothesis, answers: &Answers) -> Option<Cell> {
    let (row, step) =
        hypothesis[location].parent.zip(answers.words().last_step(hypothesis[location].access_word))?;
    Some(row.at(hypothesis[row.location].arrival + step.ticks))
}

/// The guess that was made at a location's entry, or else the one that it inherits from its parent.
fn guess_at(
    entry: Cell,
    location: LocationId,
    inherited: Option<ResetGuess>,
    hypothesis: &Hypothesis,
    tuning: &Tuning,
) -> Option<ResetGuess> {
    let clock = entry.clock;
    if !entry.can_reset() {
        return inherited;
    } else if hypothesis[location].arrival == 0 {
        return Some(ResetGuess { location, shift: clock as i32, doubt: tuning.doubt_of_reset });
    }
    let next =
        hypothesis.sample(entry.row.at(clock + 1)).and_then(|next| hypothesis.enter(next.label, next.clock));
    let is_longer_guard = next == Some(hypothesis.wait(location.at(clock + 1), 0));
    let doubt = if is_longer_guard { tuning.doubt_of_keeping } else { tuning.doubt_of_keeping_on_point };
    // A longer guard, or one that is taken at once, is less doubtful than whatever was guessed before it.
    let is_plausible = is_longer_guard || clock == hypothesis[entry.row.location].arrival;
    inherited.filter(|_| is_plausible).or(Some(ResetGuess { location, shift: -(clock as i32), doubt }))
}
