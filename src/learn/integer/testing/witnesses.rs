//! Has the system confirm each guard of a hypothesis.
//!
//! A learner that has met two locations at different times can explain them by a guard that the system
//! does not have. So each boundary of a guard needs a *witness pair*: two words with the same letters, in which
//! one event lies on either side of the boundary, and which get opposite verdicts. A reset lies on a guard of
//! one clock value, and so is covered by that guard's boundaries. An untimed system has no such pair.

use super::access::{Access, access_words};
use crate::automata::Timelines;
use crate::learn::driver::ROOT;
use crate::learn::integer::configurations::wait;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::learn::integer::separation::separating_suffix;
use crate::time::{Letter, Step};

/// The pairs of configurations that the search for one suffix may visit.
const MOST_PAIRS: usize = 20_000;
/// The most new words in one call. Once one of them refutes the hypothesis, the others are wasted.
const BATCH: usize = 16;

/// Whether the system confirms a witness pair for every boundary. If not, the answers now refute the hypothesis.
pub(in crate::learn) fn are_guards_witnessed(
    hypothesis: &Timelines,
    oracle: &mut Oracle,
) -> Result<bool, Stop> {
    let most_events = oracle.bounds.events();
    let mut words = witness_words(hypothesis).filter(|word| word.len() <= most_events).peekable();
    while words.peek().is_some() {
        let (mut nodes, mut expected, mut unknown) = (Vec::new(), Vec::new(), 0);
        while unknown < BATCH
            && let Some(word) = words.next()
        {
            let node = oracle.answers.extend(ROOT, word.iter().copied());
            if oracle.answers.verdict(node) != Some(hypothesis.accepts(&word)) {
                unknown += 1;
                nodes.push(node);
                expected.push(hypothesis.accepts(&word));
            }
        }
        if oracle.ask_nodes(&nodes)? != expected {
            return Ok(false);
        }
    }
    Ok(true)
}

fn witness_words(hypothesis: &Timelines) -> impl Iterator<Item = Vec<Step>> {
    access_words(hypothesis).into_iter().flat_map(move |(location, Access { arrival, word: access, .. })| {
        let lines = hypothesis.lines[location as usize].iter().enumerate();
        let boundaries = lines
            .flat_map(|(letter, line)| line.iter().map(move |(boundary, _)| (Letter::at(letter), *boundary)));
        let pairs = boundaries.filter(move |(_, boundary)| *boundary > arrival).filter_map(
            move |(letter, boundary)| {
                let [before, after] =
                    [boundary - 1, boundary].map(|clock| hypothesis.read((location, clock), letter));
                let suffix = separating_suffix(hypothesis, [wait(before, 1), after], MOST_PAIRS)?;
                let late = [&access[..], &[Step::new(boundary - arrival, letter)], &suffix].concat();
                // Only the one event moves. Those after it keep their times.
                let mut early = late.clone();
                early[access.len()].ticks -= 1;
                early.get_mut(access.len() + 1).into_iter().for_each(|next| next.ticks += 1);
                Some([early, late])
            },
        );
        pairs.flatten()
    })
}
