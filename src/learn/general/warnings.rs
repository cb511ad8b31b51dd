//! What a user should know before relying on a result.

use super::Coverage;
use super::coverage::in_units;
use super::oracle::Oracle;
use crate::automata::general::{Automaton, Observe, Trigger};
use crate::learn::driver::wording::{about_slips, name_letters};
use crate::time::{Input, Letter, describe_inputs};

pub(super) fn about(model: &Automaton, coverage: Option<&Coverage>, oracle: &Oracle) -> Vec<String> {
    let mut warnings = Vec::new();
    // What a teacher has confirmed is no cause for doubt.
    if let Some(coverage) = coverage {
        warnings.extend(about_letters(model));
        let is_timed = model.edges().iter().any(|edge| !edge.guard.is_empty() || edge.timeout().is_some());
        if !is_timed {
            warnings.push(format!(
                "No timing was found: the model has no guard and no timeout, although the tests waited for up to {}. \
                 If the system has timers, check that the adapter passes each delay on to the system's clock.",
                in_units(coverage.horizon, model.unit())
            ));
        }
        warnings.extend_from_slice(&coverage.warnings);
    }
    let is_rejected = |word: &[Input]| model.run(word).is_ok_and(|reply| reply.verdict() == Some(false));
    for (at, word) in oracle.settings.examples.iter().enumerate().filter(|(_, word)| is_rejected(word)) {
        warnings.push(format!(
            "The system rejected example {}, {}, and so does the model. Check its delays and the time unit.",
            at + 1,
            describe_inputs(word, model.alphabet())
        ));
    }
    warnings.extend(about_slips(oracle.slips));
    warnings
}

/// The model is minimal, so each of its transitions matters to some word.
fn about_letters(model: &Automaton) -> Option<String> {
    let mut is_used = vec![false; model.alphabet().names().len()];
    for edge in model.edges() {
        if let Trigger::Letter(letter) = edge.trigger {
            is_used[letter.index()] = true;
        }
    }
    let unused: Vec<Letter> = model.alphabet().letters().filter(|letter| !is_used[letter.index()]).collect();
    let subject = name_letters(&unused, model.alphabet())?;
    let fact = match (model.observe(), unused.len()) {
        (Observe::Outputs, 1) => "never does anything",
        (Observe::Outputs, _) => "never do anything",
        (Observe::Verdicts, 1) => "is in no accepted word",
        (Observe::Verdicts, _) => "are in no accepted word",
    };
    Some(format!(
        "{subject} {fact}. Check that the alphabet and the adapter spell each letter alike. If a letter matters only \
         in rare situations, give a run that has it as one of the `examples`."
    ))
}
