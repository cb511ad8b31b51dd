//! Words in which equal events in a row may stand as one, with a `count`.

use std::iter::repeat_n;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::word::check_events;
use super::{WireDelay, WireInputWord};
use crate::time::{Alphabet, Input, InputWord, MAX_INPUTS};

/// An event, or several equal events in a row.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = Burst)]
pub struct WireBurst {
    /// The time since the previous event, or since the start.
    delay: WireDelay,
    /// One of the alphabet's letters, or `null` to only let time pass.
    #[schema(required)]
    letter: Option<String>,
    /// How many events there are, each with that delay. It is left out for one event, so it appears only where
    /// bursts were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 2)]
    count: Option<u32>,
}

impl WireBurst {
    fn events(&self) -> usize {
        self.count.map_or(1, |count| count as usize)
    }
}

/// A timed word, in which equal events in a row may be given once with their `count`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(as = Bursts)]
pub struct WireBursts(Vec<WireBurst>);

impl WireBursts {
    /// Each input with its count, spelled as in replies.
    pub fn new<'a>(bursts: impl Iterator<Item = (&'a Input, usize)>, alphabet: &Alphabet) -> Self {
        let burst = |(input, count): (&Input, usize)| WireBurst {
            delay: WireDelay::new(&input.delay),
            letter: input.letter.map(|letter| alphabet.name(letter).to_owned()),
            count: (count > 1).then_some(count as u32),
        };
        Self(bursts.map(burst).collect())
    }

    /// The word without counts, spelled as a system is asked it.
    pub fn as_given(word: &[Input], alphabet: &Alphabet) -> Self {
        let inputs = WireInputWord::as_given(word, alphabet).0.into_iter();
        Self(
            inputs.map(|input| WireBurst { delay: input.delay, letter: input.letter, count: None }).collect(),
        )
    }

    /// The same word with its delays spelled as in replies.
    pub fn respelled(mut self) -> Self {
        for burst in &mut self.0 {
            if let Ok(delay) = burst.delay.to_delay() {
                burst.delay = WireDelay::new(&delay);
            }
        }
        self
    }

    /// The same word with counts.
    pub fn folded(mut self) -> Self {
        self.0.dedup_by(|next, kept| {
            let is_equal = (&next.delay, &next.letter) == (&kept.delay, &kept.letter);
            kept.count = if is_equal { Some((kept.events() + next.events()) as u32) } else { kept.count };
            is_equal
        });
        self.0.shrink_to_fit();
        self
    }

    /// The same word without counts.
    pub fn unfolded(self) -> Self {
        let events = |burst: WireBurst| {
            let count = burst.events();
            repeat_n(WireBurst { count: None, ..burst }, count)
        };
        Self(self.0.into_iter().flat_map(events).take(MAX_INPUTS).collect())
    }

    /// How many more entries it has once it is unfolded.
    pub fn folded_events(&self) -> usize {
        self.0.iter().map(|burst| burst.events().saturating_sub(1)).sum()
    }

    /// `None` if it is no word over the alphabet, or is too long.
    pub fn to_word(&self, alphabet: &Alphabet) -> Option<InputWord> {
        let inputs =
            check_events(self.0.iter().map(|burst| (&burst.delay, burst.letter.as_deref(), None)), alphabet);
        let bursts = inputs.ok()?.into_iter().zip(&self.0);
        let fits = self.0.len() + self.folded_events() <= MAX_INPUTS;
        fits.then(|| bursts.flat_map(|(input, burst)| repeat_n(input, burst.events())).collect())
    }
}
