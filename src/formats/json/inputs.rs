//! Words whose events may have `"letter": null`, and then only let time pass.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::word::{check_events, read_event};
use super::{WireDelay, WireWord};
use crate::automata::Mistake;
use crate::formats::visible;
use crate::time::{Alphabet, Delay, Input, InputWord, write_events};

/// A letter, or none, and the time since the event before it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[schema(as = Input)]
pub struct WireInput {
    /// The time since the previous event, or since the start.
    pub delay: WireDelay,
    /// One of the alphabet's letters, or `null` to only let time pass.
    #[schema(required)]
    pub letter: Option<String>,
    /// The first unknown field: a mistake in a request, and none in a callback's reply.
    #[serde(skip)]
    extra: Option<String>,
}

impl<'de> Deserialize<'de> for WireInput {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (delay, letter, extra) = read_event(deserializer)?;
        Ok(Self { delay, letter, extra })
    }
}

/// A timed word in which an event without a letter only lets time pass.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(as = InputWord)]
pub struct WireInputWord(pub Vec<WireInput>);

impl WireInputWord {
    /// The word as replies spell it; see [`WireDelay::new`].
    pub fn new(word: &[Input], alphabet: &Alphabet) -> Self {
        Self::spelled(word, alphabet, WireDelay::new)
    }

    /// The word as a system is asked it; see [`WireDelay::as_given`].
    pub fn as_given(word: &[Input], alphabet: &Alphabet) -> Self {
        Self::spelled(word, alphabet, WireDelay::as_given)
    }

    fn spelled(word: &[Input], alphabet: &Alphabet, spell: fn(&Delay) -> WireDelay) -> Self {
        let input = |input: &Input| WireInput {
            delay: spell(&input.delay),
            letter: input.letter.map(|letter| alphabet.name(letter).to_owned()),
            extra: None,
        };
        Self(word.iter().map(input).collect())
    }

    /// Checks the word's delays, letters and size.
    ///
    /// # Errors
    ///
    /// Its mistakes, with pointers such as `/3/delay`.
    pub fn to_word(&self, alphabet: &Alphabet) -> Result<InputWord, Vec<Mistake>> {
        let inputs = self.0.iter();
        check_events(
            inputs.map(|input| (&input.delay, input.letter.as_deref(), input.extra.as_deref())),
            alphabet,
        )
    }

    /// As [`WireInputWord::to_word`], but an event may have further fields.
    ///
    /// # Errors
    ///
    /// Its other mistakes.
    pub fn to_word_ignoring_extras(&self, alphabet: &Alphabet) -> Result<InputWord, Vec<Mistake>> {
        check_events(self.0.iter().map(|input| (&input.delay, input.letter.as_deref(), None)), alphabet)
    }
}

impl From<WireWord> for WireInputWord {
    fn from(word: WireWord) -> Self {
        let events = word.0.into_iter();
        Self(
            events
                .map(|event| WireInput { delay: event.delay, letter: Some(event.letter), extra: None })
                .collect(),
        )
    }
}

/// As people read it: `(0.5 call)×3 (300)`.
impl fmt::Display for WireInputWord {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&write_events(&self.0, |input| match &input.letter {
            Some(letter) => format!("({} {})", input.delay, visible(letter)),
            None => format!("({})", input.delay),
        }))
    }
}
