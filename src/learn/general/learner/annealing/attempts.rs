//! The attempts that annealing makes, in order.

use std::collections::VecDeque;

use super::super::hypothesis::Hypothesis;

/// The machine that an attempt begins with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    /// One like the hypothesis that had only the period.
    Periodic,
    /// One like the latest hypothesis.
    Hypothesis,
    Random,
    /// The one that the last attempt has left.
    Previous,
}

#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub start: Start,
    pub locations: usize,
    pub clocks: usize,
}

const fn attempt(start: Start, locations: usize, clocks: usize) -> Attempt {
    Attempt { start, locations, clocks }
}

/// Spare locations help the search, so each machine has more than the systems that it is meant for.
const ONE_CLOCK: [Attempt; 9] = [
    attempt(Start::Periodic, 6, 1),
    attempt(Start::Hypothesis, 12, 1),
    attempt(Start::Random, 10, 1),
    attempt(Start::Previous, 20, 1),
    attempt(Start::Random, 6, 1),
    attempt(Start::Previous, 12, 1),
    attempt(Start::Random, 6, 1),
    attempt(Start::Previous, 12, 1),
    attempt(Start::Previous, 32, 1),
];
const SEVERAL_CLOCKS: [Attempt; 8] = [
    attempt(Start::Random, 8, 2),
    attempt(Start::Previous, 10, 3),
    attempt(Start::Previous, 12, 3),
    attempt(Start::Random, 12, 3),
    attempt(Start::Previous, 14, 3),
    attempt(Start::Random, 12, 3),
    attempt(Start::Previous, 16, 3),
    attempt(Start::Previous, 20, 3),
];

/// The attempts with one clock that come before those with several, unless the system seems to have several.
const EARLY: usize = 4;
/// It seems so if more than this share of the locations with a register have a second one.
const SHARE_WITH_SEVERAL: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in super::super) enum Effort {
    OneClock,
    Full,
}

impl Effort {
    /// Periods and whole delays often give a hypothesis registers that are needless. `may_mislead` says so.
    pub(super) fn attempts(self, hypothesis: &Hypothesis, may_mislead: bool) -> VecDeque<Attempt> {
        let with_more_than =
            |least| hypothesis.locations().filter(|&at| hypothesis[at].registers > least).count() as f64;
        let has_several = !may_mislead && with_more_than(1) > SHARE_WITH_SEVERAL * with_more_than(0);
        let (first, last) = ONE_CLOCK.split_at(if has_several { 0 } else { EARLY });
        let several = SEVERAL_CLOCKS.iter().filter(|_| self == Self::Full);
        // Only a hypothesis with outputs can be made a machine.
        let is_possible = |attempt: &Attempt| {
            matches!(attempt.start, Start::Random | Start::Previous) || hypothesis.has_outputs
        };
        first.iter().chain(several).chain(last).copied().filter(is_possible).collect()
    }
}
