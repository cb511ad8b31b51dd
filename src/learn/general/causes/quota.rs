//! Finding a quota behind a rate limit before that limit has been learned.
//!
//! The probes would find it too, but only once a hypothesis passes, and a limit of ten or more can take thousands of words.

use crate::learn::driver::wording::grouped;
use crate::learn::general::diagnosis::{self, LONGEST_ACCESS};
use crate::learn::general::observations::System;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::{Delay, Input, InputWord, Letter, Reply, describe_inputs};

/// A stream lasts no longer, in units.
const LONGEST_STREAM: u64 = 1 << 32;

/// Sends as many of `letter` as get the same output in a burst, once in each `period`, for as long as a word allows. It
/// ends the run if the output changes late in that stream, and says whether the period was enough to renew the burst.
pub(super) fn rule_out(letter: Letter, period: u64, system: &mut System) -> Result<bool, Stop> {
    let longest = (system.grid().floor(system.observations.longest_series()) as u64).min(LONGEST_STREAM);
    let oracle = &mut *system.oracle;
    let stream = |burst: usize, events: usize| -> InputWord {
        let delay = |at: usize| if at > 0 && at.is_multiple_of(burst) { period } else { 0 };
        (0..events).map(|at| Input { delay: Delay::whole(delay(at)), letter: Some(letter) }).collect()
    };
    let Some(burst) = first_change(&stream(usize::MAX, LONGEST_ACCESS), oracle)? else { return Ok(true) };
    if first_change(&stream(burst, 3 * burst), oracle)?.is_some() {
        return Ok(false);
    }
    let events = oracle.bounds.events().min(burst.saturating_mul((longest / period) as usize));
    let Some(late) = first_change(&stream(burst, events), oracle)?.filter(|&at| at > LONGEST_ACCESS) else {
        return Ok(true);
    };
    // If time is what matters, a pause brings the change to an earlier event.
    let (word, mut paused) = (stream(burst, late + 1), stream(burst, late + 1));
    paused[burst].delay = Delay::whole(2 * period);
    if first_change(&paused, oracle)? != Some(late) {
        return Ok(true);
    }
    let alphabet = &oracle.settings.alphabet;
    let finding = format!(
        "the system's answer changes at {:?} number {}. In {}, all events but the last get the same output",
        alphabet.name(letter),
        grouped(late as u64 + 1),
        describe_inputs(&word, alphabet)
    );
    Err(diagnosis::large_count(&finding, oracle.settings).into())
}

/// The position of the first event whose output is not that of the word's first.
fn first_change(word: &[Input], oracle: &mut Oracle) -> Result<Option<usize>, Stop> {
    let Some(Reply::Outputs(reactions)) = oracle.ask_if_possible(word)? else { return Ok(None) };
    Ok(reactions.iter().position(|reaction| reaction.output != reactions[0].output))
}
