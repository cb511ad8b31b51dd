//! Looks for guards that recur with a period for ever, which no K fits.
//!
//! A boundary that recurs is tried again, a whole number of periods later and past the largest supported K.

use std::collections::BTreeMap;

use super::boundary_pairs::{BoundaryPair, boundary_pairs};
use super::diagnosis::compare_past_k;
use crate::learn::driver::{PrefixTree, ROOT};
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::{Delay, MAX_CONSTANT, Word};

/// A boundary below this constant is no cause for a search.
const LEAST_CONSTANT: u32 = 16;
const MOST_PERIODS: usize = 6;

/// If the verdict on one event changes in the same way at two times, their distance may be a multiple of a period.
/// The two times need not lie in consecutive periods, and those that the sparse search finds seldom do.
pub(super) fn search(oracle: &mut Oracle) -> Result<(), Stop> {
    if oracle.settings.k.is_some() {
        return Ok(());
    }
    let (mut first_seen, mut tried) = (BTreeMap::new(), 0);
    for BoundaryPair { words, reader, is_first_accepted } in boundary_pairs(&oracle.answers) {
        let tree = oracle.answers.words();
        let steps = tree.steps(words[0]);
        let (step, before) = (steps[reader], tree.find(ROOT, steps[..reader].iter().copied()));
        let context = (before, step.letter, step.ticks % 2, is_first_accepted);
        let period = first_seen.entry(context).or_insert(step.ticks).abs_diff(step.ticks) / 2;
        if period > 0 && step.ticks >= 2 * LEAST_CONSTANT && tried < MOST_PERIODS {
            tried += 1;
            compare_later(words.map(|word| tree.word(word)), reader, period, oracle)?;
        }
    }
    Ok(())
}

/// Ends the run if two words still differ when the event at `at` is put off by enough periods to pass every K.
fn compare_later(mut words: [Word; 2], at: usize, period: u32, oracle: &mut Oracle) -> Result<(), Stop> {
    let periods = Delay::whole((MAX_CONSTANT + 1).next_multiple_of(period).into());
    words.iter_mut().for_each(|word| word[at].delay = &word[at].delay + &periods);
    compare_past_k(words, MAX_CONSTANT, oracle)
}
