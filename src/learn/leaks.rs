//! Telling state that leaks between words from a rare wrong answer.
//!
//! Leaked state often settles: a clock that is never restarted soon passes every guard, and a flag stays
//! set. From then on the system is consistent, so its first few answers look like slips, and outvoting
//! them would give a model of the used-up system.

use super::Failure;
use super::oracle::Oracle;
use crate::automata::Language;
use crate::time::describe;

/// A slip is as likely in one answer as in another, so it seldom falls into the first of this many parts.
const PARTS: usize = 100;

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
