//! Looking at a hypothesis for signs that the system is outside the class.
//!
//! Such a system makes a learner grow for ever, so the checks come whenever the hypothesis has doubled.

use super::oracle::{Oracle, Stop};
use super::{Checking, Failure, diagnosis, restarts, testing, wall_clock};
use crate::automata::Timelines;
use crate::time::MAX_CONSTANT;

/// The sizes and constants from which growth is cause for a look. A teacher's counterexamples may
/// leave the grid by themselves, and its sessions ask so little that a look weighs more.
const FIRST_UNDER_TESTS: Growth = Growth { size: 12, constant: 16 };
const FIRST_UNDER_TEACHER: Growth = Growth { size: 96, constant: 24 };

/// The runs that one search for a restarting timer may spend: this many, and a share of those so far.
const SEARCH_RUNS: usize = 40;
const RUNS_FOR_A_SEARCH_RUN: usize = 10;
/// The runs that it may spend when the alternative is to give up.
const LAST_SEARCH_RUNS: usize = 1000;
const MOST_RUNS_WITHOUT_A_ROUND: usize = 2000;

#[derive(Clone, Copy, Default)]
pub(super) struct Growth {
    /// Locations and guards.
    pub size: usize,
    pub constant: u32,
}

impl Growth {
    pub fn of(hypothesis: &Timelines) -> Self {
        Self {
            size: hypothesis.lines.iter().flatten().map(Vec::len).sum(),
            constant: hypothesis.ceiling() / 2,
        }
    }
}

#[derive(Default)]
pub(super) struct Watch {
    last: Growth,
    last_runs: usize,
}

impl Watch {
    /// Whether a learner has grown enough for another look.
    pub fn is_due(&mut self, now: Growth, oracle: &Oracle) -> bool {
        let first = if oracle.settings.checking == Checking::Teacher {
            FIRST_UNDER_TEACHER
        } else {
            FIRST_UNDER_TESTS
        };
        let due = now.size >= first.size.max(2 * self.last.size)
            || now.constant >= first.constant.max(2 * self.last.constant);
        let due = due || (now.size >= first.size && oracle.runs >= 2 * self.last_runs);
        if due {
            self.last_runs = oracle.runs;
            self.last =
                Growth { size: now.size.max(self.last.size), constant: now.constant.max(self.last.constant) };
        }
        due
    }
}

/// Ends the run if the system restarts a timer between whole units, or follows the wall clock. This needs no
/// hypothesis, and comes before one is built, since such a system's hypotheses soon become too large to build.
pub(super) fn look_at_answers(runs_without_a_round: usize, oracle: &mut Oracle) -> Result<(), Stop> {
    // With a teacher and a K, a round soon brings a counterexample that needs a larger K, if it comes to a round.
    let is_bounded = oracle.settings.checking == Checking::Teacher && oracle.settings.k.is_some();
    if is_bounded && runs_without_a_round < MOST_RUNS_WITHOUT_A_ROUND {
        return Ok(());
    }
    restarts::search(SEARCH_RUNS + oracle.runs / RUNS_FOR_A_SEARCH_RUN, oracle)?;
    wall_clock::search_answers(oracle)
}

/// A longer search, before a learner is given up.
pub(super) fn look_thoroughly(oracle: &mut Oracle) -> Result<(), Stop> {
    restarts::search(LAST_SEARCH_RUNS, oracle)?;
    wall_clock::search_answers(oracle)
}

/// A better explanation than the limit that a run has reached, if one can be found within the limits.
pub(super) fn cause_of_growth(oracle: &mut Oracle) -> Option<Failure> {
    match look_thoroughly(oracle) {
        Ok(()) | Err(Stop::Restart | Stop::Failed(Failure::LimitReached(_))) => None,
        Err(Stop::Failed(failure)) => Some(failure),
    }
}

/// Ends the run if the system bears out what a growing hypothesis suggests.
pub(super) fn look(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    // Wrong answers, too, make a hypothesis grow: each becomes an exception.
    if oracle.settings.checking != Checking::Teacher
        && Growth::of(hypothesis).size >= 2 * FIRST_UNDER_TESTS.size
    {
        testing::spot_check(hypothesis, oracle)?;
    }
    if oracle.settings.k.is_none() {
        wall_clock::search_guards(hypothesis, oracle)?;
    }
    fits_k(hypothesis, oracle).map(drop)
}

/// Whether a hypothesis fits the K of the settings. If it does not, the system either has given an
/// answer that refutes it, or does not fit either, which ends the run.
pub(super) fn fits_k(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<bool, Stop> {
    let k = oracle.settings.k.unwrap_or(MAX_CONSTANT);
    if hypothesis.ceiling() > 2 * k + 1
        && let Some(witness) = hypothesis.language(&oracle.settings.alphabet)?.witness_against(k)?
    {
        diagnosis::compare_past_k([witness.accepted, witness.rejected], k, oracle)?;
        return Ok(false);
    }
    Ok(true)
}
