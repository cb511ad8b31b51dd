//! Comparing automata that may have counters: by a proof where one is in reach, and otherwise by a search.

use super::compare::{Goal, Pair};
use super::steering::Search;
use super::zones::Timing;
use super::{Automaton, AutomatonError};
use crate::time::{Input, InputWord, Reaction};

/// The search's work before a proof is tried, and after none was found. A million takes about 50 ms.
const FIRST_SEARCH: usize = 4_000_000;
const LAST_SEARCH: usize = 40_000_000;
/// For each stage of a comparison by zones. It takes about a second.
const PROOF: usize = 400_000_000;

/// How two automata differ, and how sure that is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// A short word on which they behave differently, if one was found.
    pub difference: Option<InputWord>,
    /// It is [`Evidence::Proved`] whenever there is a word.
    pub evidence: Evidence,
}

/// What a result rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// It holds for certain.
    #[default]
    Proved,
    /// A search found nothing against it.
    Tested,
}

impl Automaton {
    /// As [`Automaton::difference`], and also for automata with counters. Those can be too large for an exact
    /// comparison, and are then run on words that aim at their thresholds and deadlines.
    ///
    /// # Errors
    ///
    /// As [`Automaton::difference`]. With counters there is no limit to pass, since the search always ends.
    pub fn compare(&self, other: &Self) -> Result<Comparison, AutomatonError> {
        if self.counters.is_empty() && other.counters.is_empty() {
            return Ok(Comparison { difference: self.difference(other)?, evidence: Evidence::Proved });
        }
        self.compare_counting(other, FIRST_SEARCH)
    }

    /// As [`Automaton::compare`], over whole delays. A caller that has searched already can leave out the first search.
    pub(super) fn compare_counting(
        &self,
        other: &Self,
        first_search: usize,
    ) -> Result<Comparison, AutomatonError> {
        let proved = |difference| Ok(Comparison { difference, evidence: Evidence::Proved });
        let [left, right] = self.comparable_with(other)?;
        let tidied = |side: &Self| Self { unit: None, whole_delays: true, ..side.clone() }.tidy();
        let (tidy_left, tidy_right) = (tidied(&left)?, tidied(&right)?);
        let simulators = [left.simulator(), right.simulator()];
        let mut search = Search::new(&simulators, |_: &Input, seen: &[Reaction]| seen[0] != seen[1]);
        let mut find = |work| search.run(work).map(|found| found.map(|word| search.shrunk(word)));
        // Even equal automata are run, so that endless timeouts are noticed.
        if let Some(word) = find(first_search)? {
            return proved(Some(word));
        }
        if tidy_left.fingerprint() == tidy_right.fingerprint() {
            return proved(None);
        }
        match by_unfolding(&tidy_left, &tidy_right) {
            Some(Err(AutomatonError::TooLarge(_))) | None => {}
            Some(outcome) => return proved(outcome?),
        }
        match find(LAST_SEARCH)? {
            Some(word) => proved(Some(word)),
            None => Ok(Comparison { difference: None, evidence: Evidence::Tested }),
        }
    }
}

fn by_unfolding(left: &Automaton, right: &Automaton) -> Option<Result<Option<InputWord>, AutomatonError>> {
    Some(by_zones(&left.unfolded(0)?, &right.unfolded(0)?))
}

/// An exact comparison of two automata with one alphabet and no counters, which gives up after a few seconds.
pub(super) fn by_zones(left: &Automaton, right: &Automaton) -> Result<Option<InputWord>, AutomatonError> {
    Pair::new(left, right)?.search(Goal::Any, Timing::Earliest, Some(PROOF))
}
