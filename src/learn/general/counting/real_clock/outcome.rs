//! How a run on a real clock ends.

use super::evidence::{Evidence, may_be_late};
use crate::automata::general::Automaton;
use crate::learn::driver::wording::{counted, grouped};
use crate::learn::general::counting::machine::Machine;
use crate::learn::general::counting::needs_counters;
use crate::learn::general::counting::replay::first_mistake;
use crate::learn::general::counting::run::Run;
use crate::learn::general::counting::system::inputs;
use crate::learn::general::counting::trace::{Trace, Word};
use crate::learn::general::oracle::Oracle;
use crate::learn::general::{
    Coverage, Failure, Learned, Mismatch, Settings, Verification, diagnosis, warnings,
};
use crate::time::{Reply, describe_inputs, duration_label, duration_of};

pub fn learned(
    model: Automaton,
    machine: &Machine,
    coverage: Option<Coverage>,
    evidence: &Evidence,
    oracle: &Oracle,
) -> Result<Learned, Failure> {
    let settings = oracle.settings;
    let keeps_counters = settings.counters.is_some() && needs_counters(&model);
    let model = if keeps_counters { model } else { without_counters(model, settings)? };
    let mut warnings = warnings::about(&model, coverage.as_ref(), oracle);
    let mut run = Run::of(machine);
    let is_unexplained =
        |trace: &&Trace| first_mistake(&mut run, trace).is_some() && !may_be_late(&mut run, trace);
    if let count @ 1.. = evidence.void.iter().filter(is_unexplained).count() {
        warnings.push(format!(
            "{} of the system did not happen again when the word was repeated, and a late timer does not explain it. Look \
             for a race, or for state that leaks from one word to the next.",
            if count == 1 { "One answer".to_owned() } else { format!("Each of {} answers", grouped(count as u64)) }
        ));
    }
    Ok(Learned { model, coverage, warnings })
}

fn without_counters(model: Automaton, settings: &Settings) -> Result<Automaton, Failure> {
    let spare_clocks = settings.max_clocks.saturating_sub(model.clocks().len());
    match model
        .unfolded(spare_clocks as u32)
        .filter(|plain| plain.locations().len() <= diagnosis::LONGEST_ACCESS)
    {
        Some(plain) => plain.minimise().map_err(|error| Failure::LimitReached(error.to_string())),
        None if settings.counters.is_some() => Ok(model),
        None => {
            let count = model.counters().iter().map(|counter| counter.max).max().unwrap_or(0);
            Err(diagnosis::large_count(&format!("the system counts up to {count}"), settings))
        }
    }
}

pub fn passed(mut coverage: Coverage, evidence: &Evidence) -> Verification {
    coverage.warnings.extend((!evidence.void.is_empty()).then(|| {
        format!(
            "The system contradicted the model on {}, and agreed with it when it was asked again. On a real clock that is \
             most often a late timer. If it happens often, use a larger unit.",
            counted(evidence.void.len() as u64, "word")
        )
    }));
    Verification::Passed(coverage)
}

pub fn failed(model: &Automaton, word: &Word, evidence: &Evidence) -> Result<Verification, Failure> {
    let answer = evidence.answer(word).ok_or_else(diagnosis::unanswered)?;
    let cannot_run = |error| Failure::LimitReached(format!("the model cannot be run: {error}"));
    let Reply::Outputs(mut expected) = model.run(&answer.word).map_err(cannot_run)? else {
        return Err(diagnosis::unanswered());
    };
    let length = 1 + expected.iter().zip(&answer.reactions).take_while(|(own, seen)| own == seen).count();
    let (mut word, mut actual) = (answer.word.clone(), answer.reactions.clone());
    word.truncate(length);
    [&mut expected, &mut actual].into_iter().for_each(|reactions| reactions.truncate(length));
    Ok(Verification::Failed(Mismatch {
        word,
        expected: Reply::Outputs(expected),
        actual: Reply::Outputs(actual),
    }))
}

/// The present unit times a fraction, by its name if the unit has one.
fn other_unit(times: u32, over: u32, otherwise: &str, settings: &Settings) -> String {
    let unit = settings.unit.as_deref().and_then(duration_of);
    unit.map_or(otherwise.to_owned(), |unit| format!("a unit of {}", duration_label(unit * times / over)))
}

pub fn unsteady(word: &Word, settings: &Settings) -> Failure {
    let word = inputs(word);
    let detail = format!(
        "the system's answers vary too much for this unit, for example to {}. If its timers are often late, try {}. If one \
         of its times lies between two units, try {}. Also check that words which run side by side share no state",
        describe_inputs(&word, &settings.alphabet),
        other_unit(4, 1, "a unit that is four times as long", settings),
        other_unit(1, 5, "a fifth of the unit", settings),
    );
    Failure::Nondeterministic { word, suspects: Vec::new(), detail }
}

pub fn between_units(word: &Word, settings: &Settings) -> Failure {
    let word = inputs(word);
    let detail = format!(
        "a boundary moves by a unit in words with many events, such as {}. Each event comes a little later within its \
         unit than the one before, so one of the system's times seems to lie between two units. Try {}",
        describe_inputs(&word, &settings.alphabet),
        other_unit(1, 5, "a fifth of the unit", settings)
    );
    Failure::UnitTooLarge { word, detail }
}

/// Why the best machine is not good enough.
pub fn no_model(machine: &Machine, evidence: &Evidence, settings: &Settings) -> Failure {
    let mistakes = evidence.mistakes(machine);
    let word = mistakes.first().map_or_else(Vec::new, |mistake| inputs(&mistake.word));
    let shown = describe_inputs(&word, &settings.alphabet);
    Failure::LimitReached(format!(
        "no small model fits the system's answers, for example to {shown}. On a real clock the search is limited to 3 timers, \
         3 counters and 4 modes. Learn fewer letters at a time, or run the system on a virtual clock. Also check that words \
         which run side by side share no state"
    ))
}
