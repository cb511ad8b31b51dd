//! Finding a boundary that rounding errors move: an event exactly on it falls now on one side and now on the other.
//!
//! That happens where a system keeps its times as floats. It is deterministic, but depends on the time since the start in a
//! way that no small model has.

use crate::learn::general::Failure;
use crate::learn::general::observations::{System, Time, Word};
use crate::learn::general::oracle::Stop;
use crate::time::{Reply, describe_inputs};

/// A word is put off by this many shifts to see whether its answer varies, and by this many to see how.
const FIRST_SHIFTS: usize = 10;
const ALL_SHIFTS: usize = 24;
/// Shifts are multiples of this many units, so that a clock which ticks every few units treats them all alike.
const SHIFT_UNITS: Time = 60;

/// Ends the run if, of two neighbouring timings, one gets either answer depending on when it begins.
pub(super) fn rule_out(sides: &[Word; 2], system: &mut System) -> Result<(), Stop> {
    let first = [outcomes(&sides[0], FIRST_SHIFTS, system)?, outcomes(&sides[1], FIRST_SHIFTS, system)?];
    let (exact, beside) = match first.map(|outcomes| changes(&outcomes) > 0) {
        [true, false] => (&sides[0], &sides[1]),
        [false, true] => (&sides[1], &sides[0]),
        _ => return Ok(()),
    };
    let mirrored: Vec<Time> =
        exact.times().iter().zip(beside.times()).map(|(on, off)| 2 * on - off).collect();
    if !mirrored.is_sorted() {
        return Ok(());
    }
    // A second clock changes the answer once, and a period changes it beside the boundary too.
    let [on, before, after] =
        [exact, beside, &exact.at(&mirrored)].map(|word| outcomes(word, ALL_SHIFTS, system));
    let (on, before, after) = (on?, before?, after?);
    if changes(&on) < 3 || changes(&before) + changes(&after) > 0 || before.first() == after.first() {
        return Ok(());
    }
    let (grid, times, other) = (system.grid(), exact.times(), beside.times());
    let pairs = (0..times.len()).flat_map(|later| (0..later).rev().map(move |earlier| (earlier, later)));
    let mut moved = pairs.filter(|&(earlier, later)| {
        let distance = times[later] - times[earlier];
        earlier > 0 && grid.fraction(distance) == 0 && distance != other[later] - other[earlier]
    });
    let boundary = moved.next().map_or("one of its boundaries".to_owned(), |(earlier, later)| {
        format!("the boundary of {}", grid.floor(times[later] - times[earlier]))
    });
    Err(Stop::Failed(Failure::LimitReached(format!(
        "the system seems to make rounding errors at {boundary}. In {}, an event falls exactly on that boundary. It \
         counts now as before it and now as after it, depending on when the word begins, while events just beside it \
         always get the same answers. That happens when times are kept as floats. Have the adapter give the system times \
         that floats hold exactly, such as whole seconds, or choose a unit in which the boundary is hit by no event",
        describe_inputs(&system.inputs(exact), &system.oracle.settings.alphabet)
    ))))
}

/// What the word's letters get when it is put off by ever longer shifts, as far as the bounds allow.
fn outcomes(word: &Word, shifts: usize, system: &mut System) -> Result<Vec<Reply>, Stop> {
    let longest = system.longest_wait().min(system.observations.longest_series());
    let unit = system.grid().unit;
    // Floats round differently at each power of two, so the shifts grow by about a half.
    let multiples = std::iter::successors(Some(1), |&multiple: &Time| Some(multiple + multiple / 2 + 1));
    let shifts = multiples.take(shifts).map(|multiple| multiple * SHIFT_UNITS * unit);
    let put_off = |shift: Time| {
        let events = word.events.iter().map(|&(time, letter)| (time + shift, letter)).collect();
        system.inputs(&Word { events, end: None })
    };
    let mut words: Vec<_> = shifts.take_while(|&shift| shift <= longest).map(put_off).collect();
    words.retain(|word| system.oracle.is_within_bounds(word));
    let without_timeouts = |mut reply: Reply| {
        if let Reply::Outputs(reactions) = &mut reply {
            reactions.iter_mut().for_each(|reaction| reaction.timeouts.clear());
        }
        reply.verdict().map_or(reply, Reply::Verdict)
    };
    Ok(system.oracle.ask(&words)?.into_iter().map(without_timeouts).collect())
}

fn changes(outcomes: &[Reply]) -> usize {
    outcomes.windows(2).filter(|pair| pair[0] != pair[1]).count()
}
