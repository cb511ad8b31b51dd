//! From any word on which a hypothesis is said to be wrong, to one that a learner can use.

use super::oracle::{Oracle, Stop};
use super::{Failure, diagnosis};
use crate::automata::Timelines;
use crate::time::{Event, MAX_CONSTANT, Step, Word, describe, half, small, steps_of};

/// A word on the grid of ticks on which the system has been seen to disagree with the hypothesis.
///
/// The simplest form is asked first, and most often does. The word itself is asked only to find out
/// why its forms do not: then the system is outside the class, or the counterexample is false.
pub(super) fn usable(
    word: &[Event],
    round: u64,
    hypothesis: &Timelines,
    oracle: &mut Oracle,
) -> Result<Vec<Step>, Stop> {
    let k = oracle.settings.k.unwrap_or(MAX_CONSTANT);
    let simplest = small(word, k);
    let verdict = oracle.ask_word(&simplest)?;
    for form in [simplest, small(word, MAX_CONSTANT)] {
        if oracle.ask_word(&form)? != verdict {
            return Err(diagnosis::k_too_small(form, k, oracle));
        }
        if let Some(steps) = steps_of(&form).filter(|steps| hypothesis.accepts(steps) != verdict) {
            return Ok(steps);
        }
    }
    if oracle.ask_word(&half(word))? != verdict {
        return Err(diagnosis::k_too_small(half(word), MAX_CONSTANT, oracle));
    }
    if oracle.ask_word(word)? != verdict {
        return Err(diagnosis::not_integer_reset(word.to_vec(), oracle));
    }
    let node = oracle.answers.insert(word);
    oracle.confirm(&[node], false)?;
    Err(false_counterexample(word.to_vec(), round, verdict, oracle).into())
}

fn false_counterexample(word: Word, round: u64, accepted: bool, oracle: &Oracle) -> Failure {
    let detail = format!(
        "the counterexample of round {round}, {}, is none: the system and the hypothesis both {} it. \
         Check that equivalence and membership queries are answered for the same system",
        describe(&word, &oracle.settings.alphabet),
        if accepted { "accept" } else { "reject" },
    );
    Failure::FalseCounterexample { round, word, detail }
}

/// The K, from `k` up, at which the small form of a word gets the word's own verdict. If it is more
/// than `k`, the system has shown that no smaller K fits.
pub(super) fn fitting_k(word: &[Event], k: u32, oracle: &mut Oracle) -> Result<u32, Stop> {
    let verdict = oracle.ask_word(word)?;
    let mut fits = |k| Ok::<_, Stop>(k >= MAX_CONSTANT || oracle.ask_word(&small(word, k))? == verdict);
    let (mut low, mut high) = (k, k);
    while !fits(high)? {
        (low, high) = (high + 1, MAX_CONSTANT.min(2 * high - k + 1));
    }
    while low < high {
        let middle = low.midpoint(high);
        if fits(middle)? { high = middle } else { low = middle + 1 }
    }
    Ok(high)
}
