//! Looking at a hypothesis for signs that the system is outside the class.
//!
//! Such a system makes a learner grow for ever, so the checks come whenever the hypothesis has doubled.

use std::collections::BTreeSet;

use super::answers::Answers;
use super::oracle::{Oracle, Stop};
use super::trie::{Node, ROOT};
use super::{Checking, diagnosis, testing};
use crate::automata::{Timelines, Witness};
use crate::time::{Delay, MAX_CONSTANT, Step, Word, small};

/// The sizes and constants from which growth is cause for a look. A teacher's counterexamples may
/// leave the grid by themselves, and its sessions ask so little that a look weighs more.
const FIRST_UNDER_TESTS: Growth = Growth { size: 12, constant: 16 };
const FIRST_UNDER_TEACHER: Growth = Growth { size: 96, constant: 24 };

/// The words that one look moves off the grid.
const PROBED_WORDS: usize = 3;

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

/// Ends the run if the system bears out what a growing hypothesis suggests.
pub(super) fn look(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    let (is_tested, has_k) = (oracle.settings.checking != Checking::Teacher, oracle.settings.k.is_some());
    // Wrong answers, too, make a hypothesis grow: each becomes an exception.
    if is_tested && Growth::of(hypothesis).size >= 2 * FIRST_UNDER_TESTS.size {
        testing::spot_check(hypothesis, oracle)?;
    }
    // With a teacher and a K, growth soon ends in a hypothesis that needs a larger K.
    if is_tested || !has_k {
        diagnosis::probe_off_grid(&borderline_words(&oracle.answers), oracle)?;
    }
    if !has_k {
        probe_wall_clock(hypothesis, oracle)?;
    }
    fits_k(hypothesis, oracle).map(drop)
}

/// Short, recent words of several events whose verdict changes if the last one comes a tick later.
fn borderline_words(answers: &Answers) -> Vec<Word> {
    let words = answers.words();
    let is_borderline = |node: Node| {
        let step = words.last_step(node)?;
        let later = words.child(
            words.parent(node).filter(|&parent| parent != ROOT)?,
            Step::new(step.ticks + 1, step.letter),
        )?;
        (answers.verdict(later)? != answers.verdict(node)?).then(|| words.word(node))
    };
    let mut found: Vec<Word> =
        answers.decided().iter().rev().filter_map(|&node| is_borderline(node)).take(30).collect();
    found.sort_by_key(Vec::len);
    found.truncate(PROBED_WORDS);
    found
}

/// Whether a hypothesis fits the K of the settings. If it does not, the system either has given an
/// answer that refutes it, or does not fit either, which ends the run.
pub(super) fn fits_k(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<bool, Stop> {
    let k = oracle.settings.k.unwrap_or(MAX_CONSTANT);
    if hypothesis.ceiling() > 2 * k + 1
        && let Some(witness) = hypothesis.language(&oracle.settings.alphabet)?.witness_against(k)?
    {
        try_against(witness, k, oracle)?;
        return Ok(false);
    }
    Ok(true)
}

/// Ends the run if the system, too, tells apart two words that have one small form.
fn try_against(witness: Witness, k: u32, oracle: &mut Oracle) -> Result<(), Stop> {
    let Witness { accepted, rejected } = witness;
    let nodes = [&accepted, &rejected].map(|word| oracle.answers.insert(word));
    let verdicts = oracle.ask_nodes(&nodes)?;
    if verdicts[0] == verdicts[1] {
        return Ok(());
    }
    let like_first = oracle.ask_word(&small(&accepted, k))? == verdicts[0];
    Err(diagnosis::k_too_small(if like_first { rejected } else { accepted }, k, oracle))
}

/// Where the guards recur with a period, tries the last edge again past the largest K there is.
fn probe_wall_clock(hypothesis: &Timelines, oracle: &mut Oracle) -> Result<(), Stop> {
    let constants: BTreeSet<u32> =
        hypothesis.lines.iter().flatten().flatten().map(|(from, _)| from / 2).collect();
    let recurs = |period: &u32| {
        let repeats = |start: &&u32| (1..=2).all(|times| constants.contains(&(*start + times * period)));
        constants.iter().rev().take(32).any(|start| repeats(&start))
    };
    let latest: Vec<u32> = constants.iter().rev().take(6).copied().collect();
    let gaps = latest.iter().flat_map(|late| latest.iter().filter_map(move |early| late.checked_sub(*early)));
    let periods: BTreeSet<u32> = gaps.filter(|&gap| gap > 0).filter(recurs).collect();
    if periods.is_empty() || hypothesis.ceiling() / 2 < FIRST_UNDER_TESTS.constant {
        return Ok(());
    }
    let language = hypothesis.language(&oracle.settings.alphabet)?;
    let least_k = language.least_k().max(FIRST_UNDER_TESTS.constant);
    let Some(witness) = language.witness_against(least_k - 1)? else { return Ok(()) };
    let differing = witness.accepted.iter().zip(&witness.rejected).position(|(one, other)| one != other);
    for (period, at) in periods.into_iter().take(6).filter_map(|period| Some((period, differing?))) {
        let later = |word: &Word| {
            let mut word = word.clone();
            word[at].delay =
                &word[at].delay + &Delay::whole((MAX_CONSTANT + 1).next_multiple_of(period).into());
            word
        };
        try_against(
            Witness { accepted: later(&witness.accepted), rejected: later(&witness.rejected) },
            MAX_CONSTANT,
            oracle,
        )?;
    }
    Ok(())
}
