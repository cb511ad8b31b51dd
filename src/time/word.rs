//! Timed words, and their limits.

use num_bigint::BigInt;
use num_integer::Integer;

use super::repeats::describe_events;
use super::{Alphabet, Delay, Letter};

/// A letter, and the time since the event before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Event {
    /// The time since the previous event, or since the start.
    pub delay: Delay,
    /// What happens.
    pub letter: Letter,
}

/// One run of a system: its events, in order.
pub type Word = Vec<Event>;

/// The most events in a [`Word`] that comes from outside, and by default in any word that a system is asked.
pub const MAX_EVENTS: usize = 10_000;

/// The most events in an [`InputWord`](super::InputWord). It takes thousands to bring a counter to its threshold.
pub const MAX_INPUTS: usize = 200_000;

/// Adding up a word's delays costs time quadratic in the size of their common denominator.
const MAX_DENOMINATOR_BITS: u64 = 1024;

/// Why a word is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WordError {
    /// Past [`MAX_EVENTS`].
    #[error("a word has at most {MAX_EVENTS} events, not {0}")]
    TooLong(usize),
    /// Past [`MAX_INPUTS`].
    #[error("a word has at most {MAX_INPUTS} events, not {0}")]
    TooManyInputs(usize),
    /// The delays are too costly to add up.
    #[error("the delays of a word need a common denominator below 2^{MAX_DENOMINATOR_BITS}")]
    TooFine,
}

/// Checks a word from outside against the limits that keep work on it cheap.
pub fn check_word(word: &[Event]) -> Result<(), WordError> {
    if word.len() > MAX_EVENTS {
        return Err(WordError::TooLong(word.len()));
    }
    check_delays(word.iter().map(|event| &event.delay))
}

/// As [`check_word`], for the delays of a word of inputs.
pub(crate) fn check_delays<'a>(delays: impl ExactSizeIterator<Item = &'a Delay>) -> Result<(), WordError> {
    if delays.len() > MAX_INPUTS {
        return Err(WordError::TooManyInputs(delays.len()));
    }
    let mut common = BigInt::from(1);
    for delay in delays.filter(|delay| !delay.is_binary()).map(Delay::to_ratio) {
        if !common.is_multiple_of(delay.denom()) {
            common = common.lcm(delay.denom());
        }
        if common.bits() > MAX_DENOMINATOR_BITS {
            return Err(WordError::TooFine);
        }
    }
    Ok(())
}

/// A word as people read it: `(0.5 kick)×3 (1/3 tick)`. A word that is long even with its repetitions counted loses
/// its middle.
pub fn describe(word: &[Event], alphabet: &Alphabet) -> String {
    describe_events(word, |event| format!("({} {})", event.delay, alphabet.name(event.letter)))
}

/// An event whose delay is a whole number of ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Step {
    pub ticks: u32,
    pub letter: Letter,
}

impl Step {
    pub fn new(ticks: u32, letter: Letter) -> Self {
        Self { ticks, letter }
    }

    pub fn of(event: &Event) -> Option<Self> {
        let ticks = event.delay.exact_ticks()?.try_into().ok()?;
        Some(Self::new(ticks, event.letter))
    }

    pub fn event(self) -> Event {
        Event { delay: Delay::halves(self.ticks.into()), letter: self.letter }
    }
}

pub(crate) fn word_of(steps: &[Step]) -> Word {
    steps.iter().map(|step| step.event()).collect()
}

/// The word in ticks, if it lies on their grid.
pub(crate) fn steps_of(word: &[Event]) -> Option<Vec<Step>> {
    word.iter().map(Step::of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_past_a_limit_are_refused() {
        let event = |delay: String| Event { delay: delay.parse().unwrap(), letter: Letter::at(0) };
        let thirds = vec![event("1/3".into()); MAX_EVENTS];
        assert_eq!(check_word(&thirds), Ok(()));
        let long = vec![event("1".into()); MAX_EVENTS + 1];
        assert_eq!(check_word(&long), Err(WordError::TooLong(MAX_EVENTS + 1)));
        let fine: Word = (1..2000).map(|n| event(format!("1/{n}"))).collect();
        assert_eq!(check_word(&fine), Err(WordError::TooFine));
    }
}
