//! Why learning ends without a model, in words for the system's owner.

use rustc_hash::FxHashSet;

use super::observations::Time;
use super::oracle::Oracle;
use super::registers::run::Move;
use super::registers::{Hypothesis, MAX_REGISTERS};
use super::{Failure, Settings};
use crate::automata::general::{Automaton, Observe};
use crate::learn::driver::wording::counted;
use crate::time::Letter;

/// Growth past these limits is taken to be endless.
const MOST_LOCATIONS: usize = 2000;
const MOST_GUARDS_A_LETTER: usize = 64;
const MOST_TIMEOUTS_A_LOCATION: usize = 16;
pub(super) const LONGEST_ACCESS: usize = 128;
/// A larger count is learned only if refining goes well, since annealing has no more locations than this.
pub(super) const SMALL_COUNT: usize = 32;

const MEASURED: &str = "The system seems to compute with the delays that it measures, as an adaptive timeout does, \
    and no timed automaton can. Configure it with fixed times";

fn limit(detail: String) -> Failure {
    Failure::LimitReached(detail)
}

fn or_whole_delays(settings: &Settings) -> &'static str {
    if settings.whole_delays { "" } else { ". If its clock only counts whole units, set `whole_delays`" }
}

/// How many different locations a path passes. A loop of timeouts makes a path long too, without counting anything.
pub(super) fn chain_length(path: &[Move]) -> usize {
    path.iter().map(|step| step.reached.location).collect::<FxHashSet<_>>().len()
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
    if chain_length(path) > LONGEST_ACCESS {
        let count =
            |name: Option<_>| path.iter().filter(|step| hypothesis[step.edge].letter() == name).count();
        let commonest =
            settings.alphabet.letters().map(Some).chain([None]).max_by_key(|&letter| count(letter)).flatten();
        let what = commonest
            .map_or("its timeouts".to_owned(), |letter| format!("{:?}", settings.alphabet.name(letter)));
        let finding = format!(
            "the system seems to count {what}, and the model has gained a location for each count so far"
        );
        Err(large_count(&finding, settings))
    } else if hypothesis.locations().count() > MOST_LOCATIONS {
        Err(limit(format!(
            "the model needs more than {MOST_LOCATIONS} locations. The system may keep counters or remember delays. \
             Learn fewer letters at a time, or configure smaller limits{whole}"
        )))
    } else {
        Ok(())
    }
}

/// The letter that comes most often, and how often it does.
pub(super) fn commonest_letter(letters: impl Iterator<Item = Letter>) -> Option<(Letter, usize)> {
    let mut letters: Vec<Letter> = letters.collect();
    letters.sort_unstable();
    letters.chunk_by(|one, next| one == next).map(|same| (same[0], same.len())).max_by_key(|found| found.1)
}

/// Ends the run if a count is too large for a chain of locations, and else keeps it as a possible cause.
pub(super) fn note_count(count: usize, finding: String, oracle: &mut Oracle) -> Result<(), Failure> {
    if count > LONGEST_ACCESS {
        return Err(large_count(&finding, oracle.settings));
    }
    oracle.class.count = Some(finding);
    Ok(())
}

/// `finding` says what the system has been seen to count.
pub(super) fn large_count(finding: &str, settings: &Settings) -> Failure {
    let advice = match settings.observe {
        Observe::Outputs => "Set `counters` to learn a model that has them",
        Observe::Verdicts => "Counters need outputs, so have the adapter give those, and set `counters`",
    };
    Failure::LargeCount(format!(
        "{finding}. A model without counters would need a location for each count, which is too many to learn. {advice}"
    ))
}

pub(super) fn endless_backlog(finding: &str, count: &str, letter: &str) -> Failure {
    limit(format!(
        "{finding}. The backlog seems to grow without bound, since it still grew after {count} of them, and no finite \
         model has that. Cap it: configure a limit on the queue, or have the adapter answer {letter:?} with an output such \
         as \"full\", without passing it on, while a few are waiting"
    ))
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
