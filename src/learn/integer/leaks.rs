//! Tells state that leaks between words from a rare wrong answer.
//!
//! Leaked state often settles: a clock that is never restarted soon passes every guard, and a flag stays
//! set. From then on the system is consistent, so its first few answers look like rare mistakes, and outvoting
//! them would give a model of the system as it is after it has settled.

use super::oracle::{Oracle, Stop};
use super::{Checking, Failure};
use crate::automata::Language;
use crate::learn::driver::{PrefixTree, ROOT};
use crate::time::{MAX_CONSTANT, Step, describe};

/// The answers are divided into this many parts. A rare mistake is as likely in one part as in another, so mistakes
/// that all lie in the first part suggest leaked state.
const PARTS: usize = 100;
/// There is at most one opening word for this many test words, so that a wide alphabet does not make them costly.
const TESTS_FOR_AN_OPENING_WORD: u64 = 50;

/// Opens a tested run with each letter alone, after delays that double. A clock that is never restarted then
/// passes its guards slowly, and gives answers that it will not repeat. One long delay at the start would
/// carry it past them all, and the system would seem to be constant.
pub(super) fn ask_growing_delays(oracle: &mut Oracle) -> Result<(), Stop> {
    let settings = oracle.settings;
    let Checking::Testing(testing) = &settings.checking else { return Ok(()) };
    let longest = 2 * testing.horizon.or(settings.k).unwrap_or(MAX_CONSTANT).min(MAX_CONSTANT);
    let delays =
        std::iter::successors(Some(0), |ticks| Some(1.max(2 * ticks))).take_while(|&ticks| ticks <= longest);
    let steps =
        delays.flat_map(|ticks| settings.alphabet.letters().map(move |letter| Step::new(ticks, letter)));
    let most = (testing.words / TESTS_FOR_AN_OPENING_WORD) as usize;
    let words: Vec<_> = steps.take(most).map(|step| oracle.answers.extend(ROOT, [step])).collect();
    oracle.ask_nodes(&words).map(drop)
}

/// Fails if answers were overturned, and either all were among the first that the system gave, or no word
/// now gets the verdict that they had.
pub(super) fn rule_out(language: &Language, oracle: &Oracle) -> Result<(), Failure> {
    let (answers, overturned) = (&oracle.answers, oracle.answers.overturned());
    let earliest = &answers.decided()[..answers.decided().len().div_ceil(PARTS)];
    let has_settled = language.is_constant() || overturned.iter().all(|node| earliest.contains(node));
    let Some(&first) = overturned.first().filter(|_| has_settled) else { return Ok(()) };
    let word = answers.words().word(first);
    let [earlier, later] = match answers.verdict(first) {
        Some(true) => ["rejected", "accepted"],
        _ => ["accepted", "rejected"],
    };
    let detail = format!(
        "the system {earlier} {} at first, and has {later} it ever since. The likely cause is state that leaks \
         between words: check that each word starts from a fresh system, with its clock at 0, and start a new \
         session once it does",
        describe(&word, &oracle.settings.alphabet)
    );
    let suspects = overturned.iter().map(|&node| answers.words().word(answers.source(node))).collect();
    Err(Failure::Nondeterministic { word, suspects, detail })
}
