//! Turns any word on which a hypothesis is said to be wrong into one that a learner can use.
//!
//! A word's *half form* has each event that falls between two whole units in the middle of them. Its *small form*
//! also stops the time once the clock has passed K. A system in the class gives all three the same verdict.

use super::configurations::{INITIAL, after_each_word};
use super::oracle::{Oracle, Stop};
use super::outside::diagnosis;
use super::separation::Separable;
use super::{Checking, Failure};
use crate::automata::Timelines;
use crate::learn::driver::{Node, PrefixTree};
use crate::time::{Event, MAX_CONSTANT, Step, Word, describe, half, small, steps_of, word_of};

/// A word on the grid of ticks on which the system has been seen to disagree with the hypothesis.
///
/// The small form is asked first, and is usually such a word. The word itself is asked only if its forms are not, to
/// find out whether the system is outside the class or the counterexample is false.
pub(super) fn usable(
    word: &[Event],
    round: u64,
    hypothesis: &Timelines,
    oracle: &mut Oracle,
) -> Result<Vec<Step>, Stop> {
    let simplest = small(word, oracle.settings.k.unwrap_or(MAX_CONSTANT));
    let verdict = oracle.ask_word(&simplest)?;
    let refuting = |form: &Word| steps_of(form).filter(|steps| hypothesis.accepts(steps) != verdict);
    if let Some(steps) = refuting(&simplest) {
        return Ok(steps);
    }
    check_forms(word, oracle)?;
    if let Some(steps) = refuting(&small(word, MAX_CONSTANT)) {
        return Ok(steps);
    }
    let node = oracle.answers.insert(word);
    oracle.ask_again(&[node])?;
    Err(false_counterexample(word.to_vec(), round, verdict, oracle).into())
}

/// Asks a word and its normal forms, and ends the run if the system tells any of them apart.
pub(super) fn check_forms(word: &[Event], oracle: &mut Oracle) -> Result<(), Stop> {
    let (k, on_grid) = (oracle.settings.k.unwrap_or(MAX_CONSTANT), half(word));
    let verdict = oracle.ask_word(&on_grid)?;
    if oracle.ask_word(word)? != verdict {
        return Err(diagnosis::not_integer_reset(word.to_vec(), oracle));
    }
    for k in [MAX_CONSTANT, k] {
        if oracle.ask_word(&small(word, k))? != verdict {
            return Err(diagnosis::k_too_small(on_grid, k, oracle));
        }
    }
    Ok(())
}

/// Whether the system disagrees with a hypothesis on a word's simplest form.
pub(super) fn refutes(word: &[Event], hypothesis: &Timelines, oracle: &mut Oracle) -> Result<bool, Stop> {
    let form = steps_of(&small(word, oracle.settings.k.unwrap_or(MAX_CONSTANT))).unwrap_or_default();
    Ok(oracle.ask(&form)? != hypothesis.accepts(&form))
}

/// The earliest word that the system has answered otherwise than this hypothesis does.
pub(super) fn among_answers(hypothesis: &Timelines, oracle: &Oracle) -> Option<Word> {
    let words = oracle.answers.words();
    let (reached, _memory) = after_each_word(hypothesis, words);
    let expected = |node: Node| match reached[node as usize] {
        Some(configuration) => hypothesis.is_accepting(configuration),
        None => hypothesis.accepts(&nearest_steps(&words.word(node))),
    };
    let wrong =
        oracle.answers.decided().iter().find(|&&node| oracle.answers.verdict(node) != Some(expected(node)));
    wrong.map(|&node| words.word(node))
}

/// The shortest prefix of a word, other than the empty one, that the system has answered otherwise than this hypothesis.
pub(super) fn first_difference(word: Node, hypothesis: &Timelines, oracle: &Oracle) -> Option<Node> {
    let words = oracle.answers.words();
    let (prefixes, mut configuration): (Vec<Node>, _) = (words.lineage(word).collect(), Some(INITIAL));
    let steps = if words.is_on_grid(word) { words.steps(word) } else { nearest_steps(&words.word(word)) };
    prefixes.into_iter().rev().zip(steps).find_map(|(prefix, step)| {
        configuration = configuration.and_then(|from| hypothesis.step(from, step));
        (oracle.answers.verdict(prefix)? != hypothesis.is_accepting(configuration)).then_some(prefix)
    })
}

/// A word's half form, in ticks. A delay that is too long to count is cut, since it is past every guard anyway.
fn nearest_steps(word: &[Event]) -> Vec<Step> {
    let step =
        |event: &Event| Step::new(event.delay.nearest_ticks().try_into().unwrap_or(u32::MAX), event.letter);
    steps_of(word).unwrap_or_else(|| half(word).iter().map(step).collect())
}

/// Simpler forms of an answered word, which a learner should try to explain before the word itself.
///
/// Under testing, the first form has no delays. If the hypothesis gets that wrong too, the fault lies in the order of
/// the letters, and explaining it by a guard would invent one. The other form stops the time at the largest K. The
/// run ends if that changes the verdict.
pub(super) fn simpler_forms(steps: &[Step], oracle: &mut Oracle) -> Result<Vec<Vec<Step>>, Stop> {
    let mut forms = Vec::new();
    if oracle.settings.checking != Checking::Teacher {
        forms.push(steps.iter().map(|step| Step::new(0, step.letter)).collect());
    }
    if steps.iter().any(|step| step.ticks > 2 * MAX_CONSTANT + 1) {
        let word = word_of(steps);
        check_forms(&word, oracle)?;
        forms.extend(steps_of(&small(&word, MAX_CONSTANT)));
    }
    forms.retain(|form| form != steps);
    Ok(forms)
}

fn false_counterexample(word: Word, round: u64, accepted: bool, oracle: &Oracle) -> Failure {
    let detail = format!(
        "the word that was given as the counterexample of round {round}, {}, is not one: the system and the \
         hypothesis both {} it. Check that equivalence and membership queries are answered for the same system, \
         and that no state leaks from one word to the next",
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
