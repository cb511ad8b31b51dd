//! The first words of a tested run, which expose a clock that leaks from one word to the next.

use crate::learn::driver::ROOT;
use crate::learn::integer::Checking;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::{MAX_CONSTANT, Step};

/// There is at most one opening word for this many test words, so that a wide alphabet does not make them costly.
const TESTS_FOR_AN_OPENING_WORD: u64 = 50;

/// Opens a tested run with each letter alone, after delays that double. A clock that is never restarted then
/// passes its guards slowly, and gives answers that it will not repeat. One long delay at the start would
/// carry it past them all, and the system would seem to be constant.
pub(in crate::learn) fn ask_growing_delays(oracle: &mut Oracle) -> Result<(), Stop> {
    let settings = oracle.settings;
    let Checking::Testing(testing) = &settings.checking else { return Ok(()) };
    let longest = 2 * testing.horizon.or(settings.k).unwrap_or(MAX_CONSTANT).min(MAX_CONSTANT);
    let delays =
        std::iter::successors(Some(0), |ticks| Some(1.max(2 * ticks))).take_while(|&ticks| ticks <= longest);
    let steps =
        delays.flat_map(|ticks| settings.alphabet.letters().map(move |letter| Step::new(ticks, letter)));
    let most = (testing.words / TESTS_FOR_AN_OPENING_WORD) as usize;
    let words: Vec<_> = steps.take(most).map(|step| oracle.answers.extend(ROOT, [step])).collect();
    oracle.ask_nodes(&words).map(drop)
}
