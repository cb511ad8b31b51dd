//! Looking at a hypothesis for signs that the system is outside the class.
//!
//! Such a system makes a learner grow for ever, so the checks come whenever the hypothesis has doubled.

use std::collections::BTreeSet;

use super::oracle::{Oracle, Stop};
use super::{Checking, diagnosis};
use crate::automata::{Language, Timelines, Witness};
use crate::time::{Delay, MAX_CONSTANT, Word, small};

/// Below these, growth is no cause for a look.
const FIRST_SIZE: usize = 48;
const FIRST_CONSTANT: u32 = 24;

#[derive(Default)]
pub(super) struct Watch {
    size: usize,
    constant: u32,
    due_at: usize,
}

impl Watch {
    /// Whether a learner that is still at work has grown enough for another look.
    pub fn is_due(&mut self, size: usize) -> bool {
        let due = size >= FIRST_SIZE.max(self.due_at);
        if due {
            self.due_at = 2 * size;
        }
        due
    }

    /// Ends the run if the system bears out what the hypothesis suggests. False if it has instead
    /// given an answer that refutes the hypothesis.
    pub fn inspect(&mut self, hypothesis: &Timelines, oracle: &mut Oracle) -> Result<bool, Stop> {
        let settings = oracle.settings;
        let k = settings.k.unwrap_or(MAX_CONSTANT);
        if hypothesis.ceiling() > 2 * k + 1
            && let Some(witness) = hypothesis.language(&settings.alphabet)?.witness_against(k)?
        {
            try_against(witness, k, oracle)?;
            return Ok(false);
        }
        // With a K, growth ends in the check above.
        let (size, constant) =
            (hypothesis.lines.iter().flatten().map(Vec::len).sum(), hypothesis.ceiling() / 2);
        let has_grown =
            size >= FIRST_SIZE.max(2 * self.size) || constant >= FIRST_CONSTANT.max(2 * self.constant);
        if settings.k.is_some() || !has_grown {
            return Ok(true);
        }
        (self.size, self.constant) = (size, constant);
        let language = hypothesis.language(&settings.alphabet)?;
        let least_k = language.least_k();
        let Some(witness) = language.witness_against(least_k.saturating_sub(1))? else { return Ok(true) };
        if settings.checking != Checking::Teacher || least_k >= FIRST_CONSTANT {
            diagnosis::probe_off_grid(&[witness.accepted.clone(), witness.rejected.clone()], oracle)?;
        }
        if least_k >= FIRST_CONSTANT {
            probe_wall_clock(hypothesis, &language, oracle)?;
        }
        Ok(super::counterexample::among_answers(&language, oracle).is_none())
    }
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
fn probe_wall_clock(hypothesis: &Timelines, language: &Language, oracle: &mut Oracle) -> Result<(), Stop> {
    let constants: BTreeSet<u32> =
        hypothesis.lines.iter().flatten().flatten().map(|(from, _)| from / 2).collect();
    let least_k = language.least_k();
    let recurs = |period: &u32| {
        let repeats = |start: &&u32| (1..=3).all(|times| constants.contains(&(*start + times * period)));
        constants.iter().rev().take(32).any(|start| repeats(&start))
    };
    let latest: Vec<u32> = constants.iter().rev().take(6).copied().collect();
    let gaps = latest.iter().flat_map(|late| latest.iter().filter_map(move |early| late.checked_sub(*early)));
    let periods: BTreeSet<u32> = gaps.filter(|&gap| gap > 0).filter(recurs).collect();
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
