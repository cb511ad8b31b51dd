//! Why learning ends without a model, in words for the system's owner.

use super::observations::Time;
use super::registers::run::Move;
use super::registers::{Hypothesis, MAX_REGISTERS};
use super::{Failure, Settings};
use crate::automata::general::Automaton;
use crate::learn::driver::wording::counted;

/// Growth past these limits is taken to be endless.
const MOST_LOCATIONS: usize = 2000;
const MOST_GUARDS_A_LETTER: usize = 64;
const MOST_TIMEOUTS_A_LOCATION: usize = 16;
const LONGEST_ACCESS: usize = 128;

const MEASURED: &str = "The system seems to compute with the delays that it measures, as an adaptive timeout does, \
    and no timed automaton can. Configure it with fixed times";

fn limit(detail: String) -> Failure {
    Failure::LimitReached(detail)
}

fn or_whole_delays(settings: &Settings) -> &'static str {
    if settings.whole_delays { "" } else { ". If its clock only counts whole units, set `whole_delays`" }
}

/// Ends the run if a hypothesis has grown in a way that suggests a system outside the class. `path`
/// leads to its newest location.
pub(super) fn check_growth(
    hypothesis: &Hypothesis,
    path: &[Move],
    settings: &Settings,
) -> Result<(), Failure> {
    let whole = or_whole_delays(settings);
    for location in hypothesis.locations().map(|location| &hypothesis[location]) {
        if let Some(letter) = location.rows.iter().position(|row| row.len() > MOST_GUARDS_A_LETTER) {
            let letter = &settings.alphabet.names()[letter];
            return Err(limit(format!(
                "one location needs more than {MOST_GUARDS_A_LETTER} guards for {letter:?}. {MEASURED}{whole}"
            )));
        } else if location.timeouts.len() > MOST_TIMEOUTS_A_LOCATION {
            return Err(limit(format!(
                "one location needs more than {MOST_TIMEOUTS_A_LOCATION} timeouts. {MEASURED}{whole}"
            )));
        }
    }
    if path.len() > LONGEST_ACCESS {
        let count =
            |name: Option<_>| path.iter().filter(|step| hypothesis[step.edge].letter() == name).count();
        let commonest =
            settings.alphabet.letters().map(Some).chain([None]).max_by_key(|&letter| count(letter)).flatten();
        let what = commonest
            .map_or("its timeouts".to_owned(), |letter| format!("{:?}", settings.alphabet.name(letter)));
        Err(limit(format!(
            "the model keeps growing: its newest location lies more than {LONGEST_ACCESS} steps from the start. The \
             system seems to count {what} without bound. Configure a small limit, or have the adapter cap the count"
        )))
    } else if hypothesis.locations().count() > MOST_LOCATIONS {
        Err(limit(format!(
            "the model needs more than {MOST_LOCATIONS} locations. The system may keep counters or remember delays. \
             Learn fewer letters at a time, or configure smaller limits{whole}"
        )))
    } else {
        Ok(())
    }
}

pub(super) fn too_many_clocks(hypothesis: &Hypothesis, settings: &Settings) -> Failure {
    let fullest = hypothesis.locations().max_by_key(|&location| hypothesis[location].registers);
    let readers =
        fullest.into_iter().flat_map(|location| hypothesis.leaving(location)).map(|edge| &hypothesis[edge]);
    let mut names: Vec<String> = readers
        .filter(|edge| (0..MAX_REGISTERS).any(|register| edge.reads(register)))
        .map(|edge| {
            edge.letter()
                .map_or("a timeout".to_owned(), |letter| format!("{:?}", settings.alphabet.name(letter)))
        })
        .collect();
    names.dedup();
    let reader = if names.is_empty() {
        "What it does".to_owned()
    } else {
        format!("What it does on {}", names.join(" and "))
    };
    let advice =
        if settings.max_clocks < MAX_REGISTERS { "Raise `limits.clocks`, or configure" } else { "Configure" };
    limit(format!(
        "the model needs more than {}. {reader} seems to depend on the times of more earlier events than that, as \
         in a sliding window or a cache with many keys. {advice} the system with a smaller window or fewer keys",
        counted(settings.max_clocks.min(MAX_REGISTERS) as u64, "clock")
    ))
}

pub(super) fn too_long() -> Failure {
    limit(format!(
        "the model needs a constant above {} units. The system may back off without bound, as a delay that doubles \
         for ever does. Configure a largest delay, or choose a coarser time unit",
        Automaton::MAX_CONSTANT
    ))
}

pub(super) fn measured_delay(settings: &Settings) -> Failure {
    limit(format!(
        "a timeout comes at no fixed time after any event. {MEASURED}{}",
        or_whole_delays(settings)
    ))
}

pub(super) fn no_progress(settings: &Settings) -> Failure {
    limit(format!(
        "no refinement makes the model agree with one of the system's answers. The system may be no timed automaton: \
         it may compare two delays with each other, or compute a timeout from one{}",
        or_whole_delays(settings)
    ))
}

pub(super) fn interacting_clocks(settings: &Settings) -> Failure {
    limit(format!(
        "the model keeps growing without getting better. The system seems to have several timers that different events \
         restart, and too many of them or too many states to tell their effects apart. Learn fewer letters at a time, or \
         switch some of its timers off{}",
        or_whole_delays(settings)
    ))
}

pub(super) fn unanswered() -> Failure {
    Failure::InvalidAnswer("a reply does not cover its word".to_owned())
}

/// The least number of parts of a unit that this many units are a whole number of, among the usual ones.
pub(super) fn usual_denominator(units: f64, tolerance: f64) -> Option<Time> {
    let fits = |&parts: &Time| {
        (units * parts as f64 - (units * parts as f64).round()).abs() <= tolerance * parts as f64
    };
    [1, 2, 4, 5, 10, 3, 8, 20, 25, 50, 100, 1000, 1_000_000].into_iter().find(fits)
}
