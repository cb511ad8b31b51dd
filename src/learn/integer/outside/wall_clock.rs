//! Looks for guards that recur with a period for ever, which no K fits.
//!
//! A boundary that recurs is tried again, a whole number of periods later and past the largest supported K.

use std::collections::BTreeMap;

use super::boundary_pairs::{BoundaryPair, boundary_pairs};
use super::diagnosis::compare_past_k;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::{Delay, MAX_CONSTANT, Word, word_of};

/// A boundary below this constant is no cause for a search.
const LEAST_CONSTANT: u32 = 16;
const MOST_PERIODS: usize = 6;

/// If the verdict on one event changes in the same way at two times, their distance may be a multiple of a period.
/// The two times need not lie in consecutive periods, and those that the sparse search finds seldom do.
pub(super) fn search(oracle: &mut Oracle) -> Result<(), Stop> {
    if oracle.settings.k.is_some() {
        return Ok(());
    }
    let mut first_seen = BTreeMap::new();
    let recurring = boundary_pairs(&oracle.answers).into_iter().filter_map(
        |BoundaryPair { words, reader, is_first_accepted }| {
            let step = words[0][reader];
            let context = (words[0][..reader].to_vec(), step.letter, step.ticks % 2, is_first_accepted);
            let distance = first_seen.entry(context).or_insert(step.ticks).abs_diff(step.ticks) / 2;
            (distance > 0 && step.ticks >= 2 * LEAST_CONSTANT).then_some((words, reader, distance))
        },
    );
    for (words, reader, period) in recurring.take(MOST_PERIODS) {
        compare_later(words.map(|steps| word_of(&steps)), reader, period, oracle)?;
    }
    Ok(())
}

/// Ends the run if two words still differ when the event at `at` is put off by enough periods to pass every K.
fn compare_later(mut words: [Word; 2], at: usize, period: u32, oracle: &mut Oracle) -> Result<(), Stop> {
    let periods = Delay::whole((MAX_CONSTANT + 1).next_multiple_of(period).into());
    words.iter_mut().for_each(|word| word[at].delay = &word[at].delay + &periods);
    compare_past_k(words, MAX_CONSTANT, oracle)
}
