//! A long failing word mostly repeats one *turn*. This finds how few turns show the fault, and whether it is their number
//! that matters or the time that they take.

use crate::budget;
use crate::learn::driver::wording::grouped;
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::general::diagnosis::{LONGEST_ACCESS, SMALL_COUNT, commonest_letter};
use crate::learn::general::hypothesis::Hypothesis;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::time::{Delay, Input, InputWord, Reply, describe_inputs};

/// The most events in a turn.
const LONGEST_TURN: usize = 2 * LONGEST_ACCESS;

/// Each small count divides one of these.
const PERIODS: [usize; 8] = [2, 12, 60, 72, 77, 80, 112, 117];

/// A word that fails too, with as few turns as it takes.
pub(in crate::learn::general) struct Shortened {
    pub node: Node,
    /// The events in those turns, if they are many and the fault needs them all, however long they take.
    pub count: Option<usize>,
}

/// A word as a start, a number of equal turns and an ending.
struct Repetition<'a> {
    hypothesis: &'a Hypothesis,
    word: InputWord,
    start: usize,
    turn: usize,
    turns: usize,
}

pub(in crate::learn::general) fn with_fewest_turns(
    node: Node,
    hypothesis: &Hypothesis,
    oracle: &mut Oracle,
) -> Result<Shortened, Stop> {
    let word = oracle.answers.words().word(node);
    let Some(repetition) = Repetition::of(word, hypothesis) else {
        return Ok(Shortened { node, count: None });
    };
    // A count that wraps around shows at some numbers of turns and not at others, which bisecting would not see.
    let (mut turns, mut node) = (repetition.turns, node);
    for few in PERIODS.map(|period| (repetition.turns - 1) % period + 1) {
        if few < turns
            && let Some(failed) = repetition.failure_of(&repetition.with(few, 0), oracle)?
        {
            (turns, node) = (few, failed);
        }
    }
    let (turns, node) = repetition.fewest(turns, node, |_| 0, oracle)?;
    let (on_time, node) = repetition.fewest(turns, node, |fewer| turns - fewer, oracle)?;
    let mut is_count = on_time == turns && turns * repetition.turn > SMALL_COUNT;
    if is_count {
        // A timer that is kept alive needs all its turns too, but no longer fails in less time, or with a pause.
        let mut sooner = repetition.with(turns, 0);
        let last_turn = &mut sooner[repetition.start + (turns - 1) * repetition.turn..][..repetition.turn];
        last_turn.iter_mut().for_each(|input| input.delay = Delay::ZERO);
        is_count = repetition.failure_of(&sooner, oracle)?.is_some()
            || repetition.failure_of(&repetition.with(turns, 1), oracle)?.is_some();
    }
    Ok(Shortened { node, count: is_count.then_some(turns * repetition.turn) })
}

impl<'a> Repetition<'a> {
    /// None if the word is short, or hardly repeats.
    fn of(word: InputWord, hypothesis: &'a Hypothesis) -> Option<Self> {
        if word.len() <= SMALL_COUNT {
            return None;
        }
        let (mut start, mut turn, mut length) = (0, 1, 0);
        for period in 1..=LONGEST_TURN.min(word.len() / 2) {
            budget::spend(word.len());
            let mut from = 0;
            for at in 0..word.len() - period {
                if word[at] != word[at + period] {
                    from = at + 1;
                } else if at + 1 + period - from > length.max(2 * period - 1) {
                    (start, turn, length) = (from, period, at + 1 + period - from);
                }
            }
        }
        (2 * length > word.len()).then(|| Self { hypothesis, word, start, turn, turns: length / turn })
    }

    /// The word with so many turns, and with the time of `idle` more turns as a pause before the last of them.
    fn with(&self, turns: usize, idle: usize) -> InputWord {
        let (before, rest) = self.word.split_at(self.start);
        let (turn, ending) = (&rest[..self.turn], &rest[self.turn * self.turns..]);
        let repeated = turn.iter().cycle().take(turns * self.turn);
        let mut word: InputWord = before.iter().chain(repeated).chain(ending).cloned().collect();
        let paused = turn.iter().position(|input| input.delay != Delay::ZERO).unwrap_or(0);
        let paused = &mut word[self.start + (turns - 1) * self.turn + paused];
        let pause = turn.iter().cycle().take(idle * self.turn);
        paused.delay = pause.fold(paused.delay.clone(), |sum, input| &sum + &input.delay);
        word
    }

    fn failure_of(&self, word: &[Input], oracle: &mut Oracle) -> Result<Option<Node>, Stop> {
        let node = oracle.node(word);
        Ok(oracle
            .settle_if_possible(node)?
            .ok()
            .and_then(|()| self.hypothesis.first_difference(node, oracle)))
    }

    /// The fewest turns that fail, and that word, given that `most` do. `idle` gives the pause for a number of turns.
    fn fewest(
        &self,
        most: usize,
        mut node: Node,
        idle: impl Fn(usize) -> usize,
        oracle: &mut Oracle,
    ) -> Result<(usize, Node), Stop> {
        let (mut passing, mut failing) = (0, most);
        while failing - passing > 1 {
            // Most often every turn is needed. Otherwise short words come first, since they are cheap.
            let turns =
                if failing == most { most - 1 } else { (2 * passing + 1).min(passing.midpoint(failing)) };
            match self.failure_of(&self.with(turns, idle(turns)), oracle)? {
                Some(failed) => (failing, node) = (turns, failed),
                None => passing = turns,
            }
        }
        Ok((failing, node))
    }
}

/// Says where the count shows in a failing word.
pub(super) fn describe_count(node: Node, hypothesis: &Hypothesis, oracle: &Oracle) -> String {
    let (word, alphabet) = (oracle.answers.words().word(node), &oracle.settings.alphabet);
    let place = commonest_letter(word.iter().filter_map(|input| input.letter)).map(|(letter, count)| {
        let is_last = word.last().is_some_and(|input| input.letter == Some(letter));
        let (name, count) = (alphabet.name(letter), grouped(count as u64));
        if is_last { format!("at {name:?} number {count}") } else { format!("after {count} times {name:?}") }
    });
    let last_answer = |reply: Reply| match reply {
        Reply::Outputs(reactions) => reactions.last().map(ToString::to_string),
        verdicts => verdicts.verdict().map(|verdict| Reply::Verdict(verdict).to_string()),
    };
    let answers =
        last_answer(oracle.reply(node)).zip(hypothesis.simulator().run(&word).ok().and_then(last_answer));
    let answers =
        answers.map(|(actual, expected)| format!(", the last answer is {actual} in place of {expected}"));
    format!(
        "the system's answer changes {}. In {}{}",
        place.unwrap_or_default(),
        describe_inputs(&word, alphabet),
        answers.unwrap_or_default()
    )
}
