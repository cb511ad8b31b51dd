//! Checks, while a learner runs, that the system has integer resets and fits K.
//!
//! A system outside the class makes a hypothesis grow for ever, so the checks are made whenever the hypothesis has
//! doubled. A check that finds a witness ends the run.

use super::{diagnosis, timer_restarts, wall_clock};
use crate::automata::Timelines;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::learn::integer::{Checking, Failure, testing};
use crate::time::MAX_CONSTANT;

/// The size or the constant at which the first check is due. With a teacher it comes later, for two reasons: the
/// teacher's counterexamples may leave the grid by themselves, and such a session asks so few words that a check
/// would be a large part of its cost.
const FIRST_UNDER_TESTS: Growth = Growth { size: 12, constant: 16 };
const FIRST_UNDER_TEACHER: Growth = Growth { size: 96, constant: 24 };

/// One search for a restarting timer may spend this many runs, and one more for every ten runs so far.
const SEARCH_RUNS: usize = 40;
const RUNS_FOR_A_SEARCH_RUN: usize = 10;
/// The runs that it may spend when the alternative is to give up.
const LAST_SEARCH_RUNS: usize = 1000;
/// With a teacher and a K, the search is made only after this many runs without a round.
const MOST_RUNS_WITHOUT_A_ROUND: usize = 2000;

/// How large a hypothesis has become.
#[derive(Clone, Copy, Default)]
pub(in crate::learn) struct Growth {
    /// The number of locations and guards.
    pub size: usize,
    /// The largest constant.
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

/// Decides when the next check is due.
#[derive(Default)]
pub(in crate::learn) struct CheckSchedule {
    /// The largest hypothesis that has been checked, and the runs of the system before the latest check.
    checked: Growth,
    runs: usize,
}

impl CheckSchedule {
    /// Whether the size, the largest constant or the number of runs has doubled since the latest check.
    pub fn is_due(&self, now: Growth, oracle: &Oracle) -> bool {
        let first = if oracle.settings.checking == Checking::Teacher {
            FIRST_UNDER_TEACHER
        } else {
            FIRST_UNDER_TESTS
        };
        now.size >= first.size.max(2 * self.checked.size)
            || now.constant >= first.constant.max(2 * self.checked.constant)
            || (now.size >= first.size && oracle.runs >= 2 * self.runs)
    }

    /// Notes that a check is about to be made.
    pub fn record(&mut self, now: Growth, oracle: &Oracle) {
        self.runs = oracle.runs;
        self.checked = Growth {
            size: now.size.max(self.checked.size),
            constant: now.constant.max(self.checked.constant),
        };
    }
}

/// Ends the run if the system restarts a timer between whole units, or follows the wall clock. This needs no
/// hypothesis, and comes before one is built, since such a system's hypotheses soon become too large to build.
pub(in crate::learn) fn check_answers(runs_without_a_round: usize, oracle: &mut Oracle) -> Result<(), Stop> {
    // With a teacher and a K, the next round is likely to bring a counterexample that needs a larger K anyway.
    let is_bounded = oracle.settings.checking == Checking::Teacher && oracle.settings.k.is_some();
    if is_bounded && runs_without_a_round < MOST_RUNS_WITHOUT_A_ROUND {
        return Ok(());
    }
    timer_restarts::search(SEARCH_RUNS + oracle.runs / RUNS_FOR_A_SEARCH_RUN, oracle)?;
    wall_clock::search(oracle)
}

/// The same check with a longer search. It is made before a learner is given up.
pub(in crate::learn) fn check_answers_thoroughly(oracle: &mut Oracle) -> Result<(), Stop> {
    timer_restarts::search(LAST_SEARCH_RUNS, oracle)?;
    wall_clock::search(oracle)
}

/// Explains why a run has reached a limit, if a witness can be found within the other limits.
pub(in crate::learn) fn cause_of_growth(oracle: &mut Oracle) -> Option<Failure> {
    match check_answers_thoroughly(oracle) {
        Ok(()) | Err(Stop::Restart | Stop::Failed(Failure::LimitReached(_))) => None,
        Err(Stop::Failed(failure)) => Some(failure),
    }
}

/// Ends the run if the hypothesis suggests wrong answers or a larger K, and the system confirms that.
pub(in crate::learn) fn check_hypothesis(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    // Wrong answers also make a hypothesis grow, because each of them gets a transition of its own.
    if oracle.settings.checking != Checking::Teacher
        && Growth::of(hypothesis).size >= 2 * FIRST_UNDER_TESTS.size
    {
        testing::spot_check(hypothesis, oracle)?;
    }
    fits_k(hypothesis, oracle).map(drop)
}

/// Whether a hypothesis fits the K of the settings. If it does not, two words that show this are asked. Either their
/// answers refute the hypothesis, or the system does not fit K either, which ends the run.
pub(in crate::learn) fn fits_k(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<bool, Stop> {
    let k = oracle.settings.k.unwrap_or(MAX_CONSTANT);
    if hypothesis.ceiling() > 2 * k + 1
        && let Some(witness) = hypothesis.language(&oracle.settings.alphabet)?.witness_against(k)?
    {
        diagnosis::compare_past_k([witness.accepted, witness.rejected], k, oracle)?;
        return Ok(false);
    }
    Ok(true)
}
