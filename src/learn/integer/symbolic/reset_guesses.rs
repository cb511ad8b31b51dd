//! The guesses about resets that each location's clock rests on.
//!
//! No answer shows whether a transition on a whole unit resets the clock, because its target and all that follows
//! behave the same if their guards are shifted to match. So promotion guesses, and a new location may be a known
//! one whose clock is off by the amount that a wrong guess would add.

use super::hypothesis::Hypothesis;
use super::ids::LocationId;
use super::tuning::Tuning;

struct ResetGuess {
    /// The location that the guessed transition enters.
    location: LocationId,
    /// What the opposite guess would add to the clock.
    shift: i32,
    /// The chance that the opposite guess is right.
    risk: f64,
}

/// Each shift that a merge of one location into another may need, with its chance. Two clocks agree unless a reset
/// on the way to either location was guessed wrong, and a guess that both rest on cannot have put them apart.
pub(super) fn likely_shifts(
    location: LocationId,
    target: LocationId,
    hypothesis: &Hypothesis,
    tuning: &Tuning,
) -> impl Iterator<Item = (i32, f64)> {
    let [own, other] = [location, target]
        .map(|last| ancestors(last, hypothesis).find_map(|ancestor| guess_at(ancestor, hypothesis, tuning)));
    let own = own.filter(|own| other.as_ref().is_none_or(|other| other.location != own.location));
    let other =
        other.filter(|other| ancestors(location, hypothesis).all(|ancestor| ancestor != other.location));
    own.map(|guess| (guess.shift, guess.risk))
        .into_iter()
        .chain(other.map(|guess| (-guess.shift, guess.risk)))
}

/// A location, its parent, and so on.
fn ancestors(location: LocationId, hypothesis: &Hypothesis) -> impl Iterator<Item = LocationId> {
    std::iter::successors(Some(location), |&child| Some(hypothesis[child].parent?.location))
}

/// The guess that was made at a location's entry. An event without a delay that keeps the clock counts as none.
fn guess_at(location: LocationId, hypothesis: &Hypothesis, tuning: &Tuning) -> Option<ResetGuess> {
    let entry = hypothesis.entry(location).filter(|entry| entry.can_reset())?;
    if hypothesis[location].arrival == 0 {
        return Some(ResetGuess { location, shift: entry.clock as i32, risk: tuning.risk_of_reset });
    }
    let guess = ResetGuess { location, shift: -(entry.clock as i32), risk: tuning.risk_of_keeping };
    (entry.clock > hypothesis[entry.row.location].arrival).then_some(guess)
}
