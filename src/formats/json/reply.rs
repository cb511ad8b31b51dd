//! A system's reply to one word, in the form of the callbacks.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ArrayBuilder, ObjectBuilder, OneOfBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use super::syntax::{parse, string};
use super::{WireDelay, at_most};
use crate::automata::Mistake;
use crate::automata::general::{Automaton, Observe};
use crate::time::{Delay, DelayError, Input, MAX_EVENTS, Moments, Reaction, Reply, TimedOutput};

/// The JSON of one event's outputs: an output, `null`, or an object that lists timeouts too.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WireReaction(Box<RawValue>);

/// The JSON of a reply to one word: a verdict, a verdict for each event, or a reaction for each event.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct WireReply(Box<RawValue>);

impl WireReaction {
    /// The bare output where there were no timeouts, else an object.
    pub fn new(reaction: &Reaction) -> Self {
        Self(raw(reaction_json(reaction)))
    }
}

fn raw(json: String) -> Box<RawValue> {
    RawValue::from_string(json).expect("a reply is written as JSON")
}

fn reaction_json(reaction: &Reaction) -> String {
    let output = reaction.output.as_deref().map_or("null".to_owned(), string);
    if reaction.timeouts.is_empty() {
        return output;
    }
    let timeout = |timeout: &TimedOutput| {
        format!(
            r#"{{"after":{},"output":{}}}"#,
            WireDelay::new(&timeout.after).json(),
            string(&timeout.output)
        )
    };
    format!(r#"{{"timeouts":{},"output":{output}}}"#, list(reaction.timeouts.iter().map(timeout)))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

impl WireReply {
    /// The reply as a system would give it.
    pub fn new(reply: &Reply) -> Self {
        Self(raw(match reply {
            Reply::Verdict(accepted) => accepted.to_string(),
            Reply::PerEvent(verdicts) => list(verdicts.iter().map(bool::to_string)),
            Reply::Outputs(reactions) => list(reactions.iter().map(reaction_json)),
        }))
    }

    /// Its JSON text.
    pub fn json(&self) -> &str {
        self.0.get()
    }

    /// Reads it as the reply to `word`. A timeout's `after` that lies within 10⁻⁶ of a whole number of
    /// units after the start or an earlier event is moved to that moment.
    ///
    /// # Errors
    ///
    /// Its first mistake, with a pointer such as `/3/timeouts/0/after`.
    pub fn to_reply(&self, word: &[Input], observe: Observe) -> Result<Reply, Mistake> {
        let json = self.json();
        match observe {
            // Go writes an empty list as null, here and for an event's timeouts.
            Observe::Outputs if json == "null" && word.is_empty() => Ok(Reply::Outputs(Vec::new())),
            Observe::Outputs => read_reactions(&entries(json, word)?, word).map(Reply::Outputs),
            Observe::Verdicts if json.starts_with('[') && !word.is_empty() => {
                let entries = entries(json, word)?;
                let verdicts = entries.iter().enumerate().map(|(at, entry)| within(at, parse(entry.get())));
                verdicts.collect::<Result<_, _>>().map(Reply::PerEvent)
            }
            Observe::Verdicts => parse(json).map(Reply::Verdict),
        }
    }
}

impl PartialEq for WireReply {
    fn eq(&self, other: &Self) -> bool {
        self.json() == other.json()
    }
}

impl Eq for WireReply {}

fn mistake(pointer: &str, detail: impl Into<String>) -> Mistake {
    Mistake { pointer: pointer.to_owned(), detail: detail.into() }
}

fn within<T>(at: usize, result: Result<T, Mistake>) -> Result<T, Mistake> {
    result.map_err(|Mistake { pointer, detail }| Mistake { pointer: format!("/{at}{pointer}"), detail })
}

fn entries<'a>(json: &'a str, word: &[Input]) -> Result<Vec<&'a RawValue>, Mistake> {
    let wanted =
        format!("the answer must be a list with one entry for each of the word's {} events", word.len());
    let mut reader = serde_json::Deserializer::from_str(json);
    match at_most::<_, &RawValue>(&mut reader, word.len().max(MAX_EVENTS), "an answer", "entries") {
        Ok(entries) if entries.len() == word.len() => Ok(entries),
        Ok(entries) => Err(mistake("", format!("{wanted}, but it has {}", entries.len()))),
        Err(_) => Err(mistake("", wanted)),
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FullReaction {
    timeouts: Option<Timeouts>,
    output: Option<Box<RawValue>>,
}

#[derive(Default, Deserialize)]
#[serde(transparent)]
struct Timeouts(#[serde(deserialize_with = "timeouts")] Vec<Timeout>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = r#"a timeout such as {"after": 300, "output": "fire"}"#)]
struct Timeout {
    after: WireDelay,
    output: Box<RawValue>,
}

fn timeouts<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Timeout>, D::Error> {
    at_most(deserializer, Automaton::MAX_TIMED_OUTPUTS, "an event", "timeouts")
}

fn read_reactions(entries: &[&RawValue], word: &[Input]) -> Result<Vec<Reaction>, Mistake> {
    let mut moments = Moments::new();
    let reactions = entries.iter().zip(word).enumerate().map(|(at, (entry, input))| {
        let reaction = within(at, read_reaction(entry.get(), input, &moments));
        moments.pass(&input.delay);
        reaction
    });
    reactions.collect()
}

fn read_reaction(json: &str, input: &Input, moments: &Moments) -> Result<Reaction, Mistake> {
    let mut reaction = Reaction::default();
    if json.starts_with('{') {
        let full: FullReaction = parse(json)?;
        let Timeouts(timeouts) = full.timeouts.unwrap_or_default();
        reaction.timeouts.reserve_exact(timeouts.len());
        let mut earliest = Delay::ZERO;
        for (at, timeout) in timeouts.iter().enumerate() {
            let wrong = |field: &str, detail: String| mistake(&format!("/timeouts/{at}/{field}"), detail);
            let after =
                read_time(&timeout.after, &input.delay, moments).map_err(|detail| wrong("after", detail))?;
            if after < earliest {
                return Err(wrong("after", "timeouts must be listed in the order in which they came".into()));
            }
            earliest = after.clone();
            let output = read_output(timeout.output.get()).map_err(|detail| wrong("output", detail))?;
            reaction.timeouts.extend(output.map(|output| TimedOutput { after, output }));
        }
        let output = read_output(full.output.as_deref().map_or("null", RawValue::get));
        reaction.output = output.map_err(|detail| mistake("/output", detail))?;
    } else {
        reaction.output = read_output(json).map_err(|detail| mistake("", detail))?;
    }
    if input.letter.is_none() && reaction.output.is_some() {
        let detail = "this event has no letter, so it has no output of its own; \
                      list what the system put out while time passed under `timeouts`";
        return Err(mistake("", detail));
    }
    Ok(reaction)
}

fn read_output(json: &str) -> Result<Option<String>, String> {
    let output = match json.as_bytes().first() {
        Some(b'n') => return Ok(None),
        Some(b'"') => serde_json::from_str(json).map_err(|error| error.to_string())?,
        Some(b'[' | b'{') => return Err("an output is a string, a number, true, false or null".to_owned()),
        _ => json.to_owned(),
    };
    if output.len() > Automaton::MAX_OUTPUT_BYTES {
        return Err(format!("an output has at most {} bytes", Automaton::MAX_OUTPUT_BYTES));
    }
    Ok(Some(output))
}

/// Reads a time within the next `delay`, and undoes the error of the system's floats.
fn read_time(written: &WireDelay, delay: &Delay, moments: &Moments) -> Result<Delay, String> {
    let is_nearly_zero = || written.json().parse().is_ok_and(|time: f64| time >= -Moments::TOLERANCE);
    let after = match written.to_delay() {
        Err(DelayError::Negative) if is_nearly_zero() => Delay::ZERO,
        read => moments.snap(read.map_err(|error| error.to_string())?, delay),
    };
    if after > *delay {
        return Err(format!(
            "{written} is past the event's delay of {delay}; `after` counts from the start of that delay"
        ));
    }
    Ok(after)
}

impl PartialSchema for WireReaction {
    fn schema() -> RefOr<Schema> {
        let of_type = |kind: Type| ObjectBuilder::new().schema_type(kind);
        let output = || OneOfBuilder::new().item(of_type(Type::String)).item(of_type(Type::Null));
        let timeout = ObjectBuilder::new().property("after", WireDelay::schema()).required("after");
        let timeout = timeout.property("output", of_type(Type::String)).required("output");
        let full = ObjectBuilder::new().property("timeouts", ArrayBuilder::new().items(timeout));
        let description = "One event's output, or `null` for none. The object also lists what the system \
            put out by itself during the event's delay, in order; `after` counts from the start of that delay. \
            The object's own `output` is that of the event, which comes after those timeouts.";
        output().item(full.property("output", output())).description(Some(description)).into()
    }
}

impl ToSchema for WireReaction {
    fn name() -> Cow<'static, str> {
        "Reaction".into()
    }
}

impl PartialSchema for WireReply {
    fn schema() -> RefOr<Schema> {
        let verdict = ObjectBuilder::new().schema_type(Type::Boolean);
        // Generated clients cannot read a list whose entries have alternatives, one of them null.
        let entry = ObjectBuilder::new().schema_type(SchemaType::AnyValue);
        let description = "The answer to one word: whether it is accepted, or a list with one entry for \
            each event. An entry is the verdict after that event or, with outputs, a `Reaction`.";
        let entries = ArrayBuilder::new().items(entry);
        OneOfBuilder::new().item(verdict).item(entries).description(Some(description)).into()
    }
}

impl ToSchema for WireReply {
    fn name() -> Cow<'static, str> {
        "Reply".into()
    }
}
