//! The loop that improves an automaton for as long as it can, within a budget of work.

use super::constants::with_shown_constants;
use super::edits::edits;
use super::reachable::Reachable;
use super::redirect::{Proposer, Redirection, redirected};
use super::relax::relaxed;
use super::tidy::{Size, tidy};
use crate::automata::general::compare::{Goal, Pair};
use crate::automata::general::{Automaton, AutomatonError};

/// Work is counted as the zone graph counts it.
const TOTAL_WORK: usize = 300_000_000;
const WORK_TO_REACH: usize = 30_000_000;
const WORK_TO_COMPARE: usize = 30_000_000;
/// A proposal is tested briefly at first, and at length once a brief test has misled.
const BRIEF_TEST: usize = 30_000;
const LONG_TEST: usize = 1_000_000;
/// What tidying costs for each edge and location.
const WORK_TO_TIDY: usize = 2000;

/// The automaton must be tidy, and so is the result.
pub(super) fn improve(automaton: Automaton) -> Result<Automaton, AutomatonError> {
    let (mut best, mut search) = (automaton, Search { work: TOTAL_WORK, work_per_test: BRIEF_TEST });
    while search.work > 0 {
        let Some(reachable) = Reachable::of(&best, WORK_TO_REACH)? else { break };
        search.spend(reachable.work);
        let Some(smaller) = search.smaller(&best, &reachable)? else {
            return Ok(search.with_shown_constants(&best, &reachable));
        };
        best = smaller;
    }
    Ok(best)
}

struct Search {
    /// What is left of the budget.
    work: usize,
    work_per_test: usize,
}

impl Search {
    fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    /// The first improvement that is found, from the cheapest kind to the dearest.
    fn smaller(
        &mut self,
        automaton: &Automaton,
        reachable: &Reachable,
    ) -> Result<Option<Automaton>, AutomatonError> {
        // This one is right by construction, so it is kept even where a comparison would be too large.
        let relaxed = relaxed(automaton, reachable, &mut self.work);
        if Size::of(&relaxed) < Size::of(automaton) {
            return Ok(Some(self.tidy(relaxed)).filter(|relaxed| Size::of(relaxed) < Size::of(automaton)));
        }
        let proposals: [fn(&Proposer) -> Vec<Redirection>; 3] =
            [|all| all.stand_ins(false), |all| all.simpler_effects(), |all| all.stand_ins(true)];
        for propose in proposals {
            if let Some(smaller) = self.redirect(automaton, reachable, propose)? {
                return Ok(Some(smaller));
            }
        }
        Ok(edits(automaton).iter().find_map(|edit| self.checked(automaton, || Some(edit.apply(automaton)))))
    }

    fn redirect(
        &mut self,
        automaton: &Automaton,
        reachable: &Reachable,
        propose: fn(&Proposer) -> Vec<Redirection>,
    ) -> Result<Option<Automaton>, AutomatonError> {
        loop {
            // Half of the budget is kept for checking the proposals, and for the other kinds.
            let proposer = Proposer::new(automaton, reachable, self.work_per_test, self.work / 2)?;
            let proposals = propose(&proposer);
            self.spend(proposer.work());
            let smaller = self.apply_most(automaton, &proposals);
            if smaller.is_some() || proposals.is_empty() || self.work_per_test == LONG_TEST {
                return Ok(smaller);
            }
            self.work_per_test = LONG_TEST;
        }
    }

    /// Tries all proposals together, and halves each group that fails.
    fn apply_most(&mut self, automaton: &Automaton, proposals: &[Redirection]) -> Option<Automaton> {
        let (mut kept, mut best, mut groups) = (Vec::new(), None, vec![proposals]);
        while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
            let tried: Vec<&Redirection> = kept.iter().copied().chain(group).collect();
            match self.checked(best.as_ref().unwrap_or(automaton), || redirected(automaton, &tried)) {
                Some(smaller) => (kept, best) = (tried, Some(smaller)),
                None if group.len() > 1 => {
                    groups.extend([&group[group.len() / 2..], &group[..group.len() / 2]])
                }
                None => {}
            }
        }
        best
    }

    /// The changed automaton, tidied, if it is smaller than `automaton` and proved equivalent to it.
    fn checked(
        &mut self,
        automaton: &Automaton,
        change: impl FnOnce() -> Option<Automaton>,
    ) -> Option<Automaton> {
        if self.work == 0 {
            return None;
        }
        self.spend(WORK_TO_TIDY * automaton.edges.len() / 4);
        let changed =
            change().filter(|changed| changed != automaton && changed.check_deterministic().is_ok())?;
        let changed = Some(self.tidy(changed)).filter(|changed| Size::of(changed) < Size::of(automaton))?;
        self.are_equivalent(automaton, &changed).then_some(changed)
    }

    fn with_shown_constants(&mut self, automaton: &Automaton, reachable: &Reachable) -> Automaton {
        with_shown_constants(automaton, reachable, |changed| {
            self.spend(WORK_TO_TIDY * automaton.edges.len() / 4);
            (self.work > 0)
                .then(|| changed.check_deterministic().is_ok() && self.are_equivalent(automaton, changed))
        })
    }

    /// False also if that cannot be proved.
    fn are_equivalent(&mut self, automaton: &Automaton, changed: &Automaton) -> bool {
        let Ok(pair) = Pair::new(automaton, changed) else { return false };
        let is_equivalent = pair.find_path(Goal::Any, Some(WORK_TO_COMPARE)) == Ok(None);
        self.spend(pair.graph.work());
        let accepts = |automaton: &Automaton| automaton.locations[automaton.initial].accepting;
        is_equivalent && accepts(automaton) == accepts(changed)
    }

    fn tidy(&mut self, automaton: Automaton) -> Automaton {
        self.spend(WORK_TO_TIDY * (automaton.edges.len() + automaton.locations.len()));
        tidy(automaton)
    }
}
