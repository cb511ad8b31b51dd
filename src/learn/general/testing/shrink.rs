//! Making a failing word short and round, so that a person can see what it shows.

use crate::learn::driver::{Node, PrefixTree};
use crate::learn::general::hypothesis::Hypothesis;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::{Delay, Input, InputWord};

/// The most words that shrinking one word may ask. A long word counts once for each so many events.
const MOST_WORDS: usize = 200;
const EVENTS_IN_A_WORD: usize = 200;

/// A word that fails too, and from which no simple change leads to a simpler one that does.
pub(in crate::learn::general) fn shrink(
    node: Node,
    hypothesis: &Hypothesis,
    oracle: &mut Oracle,
) -> Result<Node, Stop> {
    let word = oracle.answers.words().word(node);
    let mut shrinker = Shrinker { hypothesis, node, word, words_left: MOST_WORDS };
    loop {
        let before = shrinker.node;
        shrinker.drop_events(oracle)?;
        shrinker.round_delays(oracle)?;
        if shrinker.node == before {
            return Ok(before);
        }
    }
}

struct Shrinker<'a> {
    hypothesis: &'a Hypothesis,
    node: Node,
    word: InputWord,
    words_left: usize,
}

impl Shrinker<'_> {
    /// Replaces the word with the candidate if that fails too, and says whether it did.
    fn adopt(&mut self, candidate: &[Input], oracle: &mut Oracle) -> Result<bool, Stop> {
        if self.words_left == 0 || candidate == self.word || !oracle.is_within_bounds(candidate) {
            return Ok(false);
        }
        self.words_left = self.words_left.saturating_sub(1 + candidate.len() / EVENTS_IN_A_WORD);
        let Some(node) = self.hypothesis.difference_on(candidate, oracle)? else { return Ok(false) };
        (self.node, self.word) = (node, oracle.answers.words().word(node));
        Ok(true)
    }

    /// Leaves out ever shorter runs of events, with the time that they take or without it.
    fn drop_events(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let mut length = self.word.len().next_power_of_two() / 2;
        while length > 0 {
            let mut start = 0;
            while start + length < self.word.len() && self.words_left > 0 {
                let mut candidate = self.word.clone();
                let time = candidate
                    .drain(start..start + length)
                    .fold(Delay::ZERO, |sum, input| &sum + &input.delay);
                let mut on_time = candidate.clone();
                on_time[start].delay = &on_time[start].delay + &time;
                let is_shorter = self.adopt(&candidate, oracle)?
                    || (time != Delay::ZERO && self.adopt(&on_time, oracle)?);
                start += if is_shorter { 0 } else { length };
            }
            length /= 2;
        }
        Ok(())
    }

    /// Makes each delay as round as it can be, and else passes what is cut off on to the next event.
    fn round_delays(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let mut at = 0;
        while let Some(delay) = self.word.get(at).map(|input| input.delay.clone())
            && self.words_left > 0
        {
            for rounder in rounder_delays(&delay) {
                let mut candidate = self.word.clone();
                candidate[at].delay = rounder.clone();
                if self.adopt(&candidate, oracle)? {
                    break;
                }
                if let (Some(rest), Some(next)) = (delay.checked_sub(&rounder), candidate.get_mut(at + 1)) {
                    next.delay = &next.delay + &rest;
                    if self.adopt(&candidate, oracle)? {
                        break;
                    }
                }
            }
            at += 1;
        }
        Ok(())
    }
}

/// Delays with fewer digits than this one, the roundest first.
fn rounder_delays(delay: &Delay) -> Vec<Delay> {
    let units = delay.floor();
    let leading = units.checked_ilog10().map_or(0, |digits| units - units % 10u64.pow(digits));
    let mut rounder = vec![Delay::ZERO, Delay::whole(leading)];
    if !delay.is_whole() {
        rounder.extend([Delay::whole(units), Delay::whole(units + 1), Delay::halves(2 * units + 1)]);
    }
    rounder.dedup();
    rounder.retain(|other| other != delay);
    rounder
}
