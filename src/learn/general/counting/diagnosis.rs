//! Why no model with counters was found, in words for the system's owner.

use super::search::{MOST_COUNTERS, MOST_LETTERS, MOST_LOCATIONS, MOST_TIMERS};
use super::system::inputs;
use super::trace::Burst;
use crate::learn::driver::wording::grouped;
use crate::learn::general::{Failure, Settings};
use crate::time::describe_inputs;

fn shown(word: &[Burst], settings: &Settings) -> String {
    describe_inputs(&inputs(word), &settings.alphabet)
}

pub fn no_outputs() -> Failure {
    Failure::LimitReached(
        "the setting `counters` needs a system with outputs, and this one gives verdicts".to_owned(),
    )
}

/// `word` is one that the best machine gets wrong.
pub fn no_fit(word: &[Burst], settings: &Settings) -> Failure {
    let (cause, letters) = match settings.alphabet.names().len() {
        1 => (
            "weigh a count by the time that has passed, as a weighted window does, or refill by fractions",
            "",
        ),
        _ => (
            "compare two counts, as a failure rate does, or weigh a count by the time that has passed",
            "learn fewer letters at a time, or ",
        ),
    };
    Failure::LimitReached(format!(
        "the system counts, but no model with counters was found that gives all its answers. The closest is wrong on {}. \
         The system seems to {cause}, and no such model can. It may also need more than the {MOST_COUNTERS} counters, \
         {} timers and {MOST_LOCATIONS} modes that are searched. If so, {letters}switch some of its limits off",
        shown(word, settings),
        MOST_TIMERS.min(settings.max_clocks)
    ))
}

pub fn backlog(word: &[Burst], timeouts: u64, settings: &Settings) -> Failure {
    Failure::LimitReached(format!(
        "after {} the system put out {} timeouts before it fell silent, which is more than `counters` allows for. Its \
         backlog seems to grow without bound, and no finite model has that. Cap it: configure a limit on the queue, or have \
         the adapter answer with an output such as \"full\", without passing the event on, while some number are waiting. If \
         the queue has a limit, raise `counters` above it",
        shown(word, settings),
        grouped(timeouts)
    ))
}

pub fn too_many_letters() -> Failure {
    Failure::LimitReached(format!(
        "the system counts, and a model with counters is searched for only with up to {MOST_LETTERS} letters. Learn fewer \
         letters at a time"
    ))
}

pub fn too_many_timeouts(word: &[Burst], settings: &Settings) -> Failure {
    Failure::LimitReached(format!(
        "the model takes too many timeouts to be run on {}. Set `testing.horizon` to the longest wait that matters",
        shown(word, settings)
    ))
}

pub fn too_many_clocks() -> Failure {
    Failure::LimitReached("the model needs one more clock than is allowed. Raise `limits.clocks`".to_owned())
}
