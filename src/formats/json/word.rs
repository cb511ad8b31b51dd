//! Delays and timed words.

use std::borrow::Cow;
use std::fmt;
use std::io::Write;
use std::marker::PhantomData;

use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Schema, Type};
use utoipa::{PartialSchema, ToSchema};

use super::syntax;
use crate::automata::{Mistake, Witness};
use crate::formats::visible;
use crate::time::{
    Alphabet, Delay, DelayError, Event, Input, InputWord, Letter, Word, check_delays, check_word, events_of,
    write_events,
};

const MAX_MISTAKES: usize = 100;

/// A delay's JSON text, as it was read or is to be written.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WireDelay(Box<RawValue>);

impl WireDelay {
    /// A number if a binary float holds the delay exactly, else a string `"p/q"`.
    pub fn new(delay: &Delay) -> Self {
        Self::from_json(if delay.is_binary() { delay.to_string() } else { format!("\"{delay}\"") })
    }

    /// As [`WireDelay::new`], except that a delay which kept its spelling is written as it was read.
    pub fn as_given(delay: &Delay) -> Self {
        match delay.spelling() {
            Some(text) if !delay.is_quoted() && is_json(text) => Self::from_json(text.to_owned()),
            Some(text) => Self::from_json(syntax::string(text)),
            None => Self::new(delay),
        }
    }

    fn from_json(json: String) -> Self {
        Self(RawValue::from_string(json).expect("a delay is written as a JSON number or string"))
    }

    pub(super) fn json(&self) -> &str {
        self.0.get()
    }

    /// The exact value of the number or string.
    ///
    /// # Errors
    ///
    /// If it is anything else, negative, or past the limits of a [`Delay`].
    pub fn to_delay(&self) -> Result<Delay, DelayError> {
        let json = self.0.get();
        if json.starts_with('"') {
            let text: String = serde_json::from_str(json).map_err(|_| DelayError::Malformed)?;
            text.parse().map(Delay::quoted)
        } else {
            json.parse()
        }
    }
}

fn is_json(text: &str) -> bool {
    serde_json::from_str::<IgnoredAny>(text).is_ok()
}

impl PartialEq for WireDelay {
    fn eq(&self, other: &Self) -> bool {
        self.0.get() == other.0.get()
    }
}

impl Eq for WireDelay {}

impl fmt::Display for WireDelay {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&visible(self.0.get().trim_matches('"')))
    }
}

impl PartialSchema for WireDelay {
    fn schema() -> RefOr<Schema> {
        let number = ObjectBuilder::new().schema_type(Type::Number).minimum(Some(0));
        let text = ObjectBuilder::new().schema_type(Type::String).examples(["1/3", "0.1"]);
        let description = "The time since the previous event, in time units. It is read exactly from \
            the text, so 0.1 is one tenth. A reply gives it as a number if a binary float holds it \
            exactly, and otherwise as a fraction such as \"1/3\".";
        OneOfBuilder::new().item(number).item(text).description(Some(description)).into()
    }
}

impl ToSchema for WireDelay {
    fn name() -> Cow<'static, str> {
        "Delay".into()
    }
}

/// A letter, and the time since the event before it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[schema(as = Event)]
pub struct WireEvent {
    /// The time since the previous event, or since the start.
    pub delay: WireDelay,
    /// One of the alphabet's letters.
    pub letter: String,
    /// The first unknown field: a mistake in a request, and none in a callback's reply.
    #[serde(skip)]
    extra: Option<String>,
}

impl<'de> Deserialize<'de> for WireEvent {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (delay, letter, extra) = read_event(deserializer)?;
        Ok(Self { delay, letter, extra })
    }
}

/// An event's delay, its letter and its first unknown field.
type EventParts<L> = (WireDelay, L, Option<String>);

pub(super) fn read_event<'de, D: Deserializer<'de>, L: Deserialize<'de>>(
    deserializer: D,
) -> Result<EventParts<L>, D::Error> {
    deserializer.deserialize_map(EventVisitor(PhantomData))
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum EventField {
    Delay,
    Letter,
    Other(String),
}

struct EventVisitor<L>(PhantomData<L>);

impl<'de, L: Deserialize<'de>> Visitor<'de> for EventVisitor<L> {
    type Value = EventParts<L>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(r#"an event such as {"delay": 0.5, "letter": "a"}"#)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut delay, mut letter, mut extra) = (None, None, None);
        while let Some(field) = map.next_key()? {
            match field {
                EventField::Delay if delay.is_some() => return Err(de::Error::duplicate_field("delay")),
                EventField::Letter if letter.is_some() => return Err(de::Error::duplicate_field("letter")),
                EventField::Delay => delay = Some(map.next_value()?),
                EventField::Letter => letter = Some(map.next_value()?),
                EventField::Other(name) => {
                    map.next_value::<IgnoredAny>()?;
                    extra.get_or_insert(name);
                }
            }
        }
        let delay = delay.ok_or_else(|| de::Error::missing_field("delay"))?;
        Ok((delay, letter.ok_or_else(|| de::Error::missing_field("letter"))?, extra))
    }
}

/// A timed word: its events, in order.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(as = Word)]
pub struct WireWord(#[serde(deserialize_with = "super::bounded::any_number")] pub Vec<WireEvent>);

impl WireWord {
    /// The word as replies spell it; see [`WireDelay::new`].
    pub fn new(word: &[Event], alphabet: &Alphabet) -> Self {
        Self::spelled(word, alphabet, WireDelay::new)
    }

    /// The word as a system is asked it; see [`WireDelay::as_given`].
    pub fn as_given(word: &[Event], alphabet: &Alphabet) -> Self {
        Self::spelled(word, alphabet, WireDelay::as_given)
    }

    fn spelled(word: &[Event], alphabet: &Alphabet, spell: fn(&Delay) -> WireDelay) -> Self {
        let event = |event: &Event| WireEvent {
            delay: spell(&event.delay),
            letter: alphabet.name(event.letter).to_owned(),
            extra: None,
        };
        Self(word.iter().map(event).collect())
    }

    /// Checks the word's delays, letters and size.
    ///
    /// # Errors
    ///
    /// Its mistakes, with pointers such as `/3/delay`.
    pub fn to_word(&self, alphabet: &Alphabet) -> Result<Word, Vec<Mistake>> {
        self.checked(alphabet, true)
    }

    /// As [`WireWord::to_word`], but an event may have further fields.
    ///
    /// # Errors
    ///
    /// Its other mistakes.
    pub fn to_word_ignoring_extras(&self, alphabet: &Alphabet) -> Result<Word, Vec<Mistake>> {
        self.checked(alphabet, false)
    }

    fn checked(&self, alphabet: &Alphabet, refuse_extras: bool) -> Result<Word, Vec<Mistake>> {
        let events = self.0.iter().map(|event| {
            (&event.delay, Some(event.letter.as_str()), event.extra.as_deref().filter(|_| refuse_extras))
        });
        let word = events_of(&check_events(events, alphabet)?);
        check_word(&word)
            .map_err(|error| vec![Mistake { pointer: String::new(), detail: error.to_string() }])?;
        Ok(word)
    }
}

/// Checks events, each given as its delay, its letter and a field that it must not have.
pub(super) fn check_events<'a>(
    events: impl ExactSizeIterator<Item = (&'a WireDelay, Option<&'a str>, Option<&'a str>)>,
    alphabet: &Alphabet,
) -> Result<InputWord, Vec<Mistake>> {
    let mut word = InputWord::with_capacity(events.len());
    let mut mistakes = Vec::new();
    for (at, (delay, letter, extra)) in events.enumerate() {
        let mut report = |field: &str, detail: String| {
            mistakes.push(Mistake { pointer: format!("/{at}{}", syntax::step(field)), detail });
        };
        let delay = delay.to_delay().map_err(|error| report("delay", error.to_string()));
        let letter = letter.map(|name| {
            alphabet.letter(name).ok_or_else(|| {
                let beginning: String = name.chars().take(60).collect();
                report("letter", format!("unknown letter {beginning:?}"));
            })
        });
        let letter = letter.transpose();
        if let Some(field) = extra {
            report(field, "unknown field, expected `delay` or `letter`".to_owned());
        }
        if let (Ok(delay), Ok(letter)) = (delay, letter) {
            word.push(Input { delay, letter });
        }
        if mistakes.len() >= MAX_MISTAKES {
            break;
        }
    }
    if let Err(error) = check_delays(word.iter().map(|input| &input.delay)) {
        mistakes.push(Mistake { pointer: String::new(), detail: error.to_string() });
    }
    if mistakes.is_empty() { Ok(word) } else { Err(mistakes) }
}

/// As people read it: `(0.5 kick)×3 (1/3 tick)`.
impl fmt::Display for WireWord {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&write_events(&self.0, |event| format!("({} {})", event.delay, visible(&event.letter))))
    }
}

/// Two words with different verdicts, although every model of the kind in question treats them alike.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = Witness)]
pub struct WireWitness {
    /// The one that is accepted.
    pub accepted: WireWord,
    /// The one that is rejected.
    pub rejected: WireWord,
}

impl WireWitness {
    /// The witness as replies spell it.
    pub fn new(witness: &Witness, alphabet: &Alphabet) -> Self {
        Self {
            accepted: WireWord::new(&witness.accepted, alphabet),
            rejected: WireWord::new(&witness.rejected, alphabet),
        }
    }
}

/// Writes the JSON of [`WireWord::as_given`] without building it: for words by the million.
#[derive(Debug, Clone)]
pub struct WordWriter {
    /// For each letter, all that follows the delay.
    endings: Vec<String>,
}

impl WordWriter {
    /// A writer for words over this alphabet.
    pub fn new(alphabet: &Alphabet) -> Self {
        let ending = |name: &String| format!(",\"letter\":{}}}", syntax::string(name));
        Self { endings: alphabet.names().iter().map(ending).collect() }
    }

    /// Appends one word.
    pub fn write(&self, word: &[Event], out: &mut Vec<u8>) {
        write_list(word, out, |event, out| {
            self.write_event(&event.delay, Some(event.letter), out);
        });
    }

    /// Appends one word of a general system.
    pub fn write_inputs(&self, word: &[Input], out: &mut Vec<u8>) {
        write_list(word, out, |input, out| self.write_event(&input.delay, input.letter, out));
    }

    /// Appends a list of words of a general system.
    pub fn write_all_inputs(&self, words: &[InputWord], out: &mut Vec<u8>) {
        write_list(words, out, |word, out| self.write_inputs(word, out));
    }

    fn write_event(&self, delay: &Delay, letter: Option<Letter>, out: &mut Vec<u8>) {
        out.extend_from_slice(b"{\"delay\":");
        if delay.is_binary() && delay.spelling().is_none() {
            write!(out, "{delay}").expect("a vector takes every write");
        } else {
            out.extend_from_slice(WireDelay::as_given(delay).json().as_bytes());
        }
        let ending = letter.map_or(",\"letter\":null}", |letter| &self.endings[letter.index()]);
        out.extend_from_slice(ending.as_bytes());
    }

    /// Appends a list of words.
    pub fn write_all(&self, words: &[Word], out: &mut Vec<u8>) {
        write_list(words, out, |word, out| self.write(word, out));
    }
}

fn write_list<T>(items: &[T], out: &mut Vec<u8>, write: impl Fn(&T, &mut Vec<u8>)) {
    out.push(b'[');
    for (at, item) in items.iter().enumerate() {
        if at > 0 {
            out.push(b',');
        }
        write(item, out);
    }
    out.push(b']');
}
