//! Taking in a counterexample that a round has given.

use super::oracle::{Oracle, Stop};
use super::{Failure, Settings};
use crate::learn::driver::PrefixTree;
use crate::time::{Input, InputWord, describe_inputs};

/// A counterexample as the system is given it.
pub(super) fn askable(word: &[Input], round: u64, oracle: &mut Oracle) -> Result<InputWord, Stop> {
    if !oracle.can_ask(word) {
        return Err(false_counterexample(round, word.to_vec(), NOT_WHOLE, oracle.settings));
    }
    oracle.admit(word);
    let node = oracle.node(word);
    Ok(oracle.answers.words().word(node))
}

/// The system agrees with the hypothesis on a counterexample, unless asking again overturns its answer.
pub(super) fn not_a_counterexample(
    round: u64,
    word: InputWord,
    askable: InputWord,
    oracle: &mut Oracle,
) -> Stop {
    oracle
        .confirm(&[askable])
        .err()
        .unwrap_or_else(|| false_counterexample(round, word, AGREES, oracle.settings))
}

fn false_counterexample(round: u64, word: InputWord, why: &str, settings: &Settings) -> Stop {
    let detail = format!(
        "the word that was given as the counterexample of round {round}, {}, {why}",
        describe_inputs(&word, &settings.alphabet)
    );
    Failure::FalseCounterexample { round, word, detail }.into()
}

const AGREES: &str = "is not one: the system's answer to it agrees with the hypothesis. Check that equivalence and \
    membership queries are answered for the same system, and in the same time unit";
const NOT_WHOLE: &str = "has a delay that is not whole, but the setting `whole_delays` says that the system takes only \
    whole numbers of units. Give counterexamples with whole delays, or turn that setting off";
