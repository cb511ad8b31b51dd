//! Stricter ways to read a request's fields than those that serde derives.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Secret;
use crate::formats::json::{WireInputWord, at_most};
use crate::time::{Alphabet, MAX_INPUTS};

const MOST_EXAMPLES: usize = 1000;
const MOST_HEADERS: usize = 32;

// These three are refused while they are read, before a long one can fill the memory.

pub fn letters<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Vec<String>>, D::Error> {
    at_most(input, Alphabet::MAX_LETTERS, "an alphabet", "letters").map(Some)
}

pub fn examples<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Vec<WireInputWord>>, D::Error> {
    Ok(Option::<Examples>::deserialize(input)?.map(|examples| examples.0))
}

pub fn headers<'de, D: Deserializer<'de>>(input: D) -> Result<Option<BTreeMap<String, Secret>>, D::Error> {
    Ok(Option::<Headers>::deserialize(input)?.map(|headers| headers.0))
}

struct Examples(Vec<WireInputWord>);

impl<'de> Deserialize<'de> for Examples {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let examples: Vec<Example> = at_most(input, MOST_EXAMPLES, "a session", "examples")?;
        Ok(Self(examples.into_iter().map(|example| example.0).collect()))
    }
}

struct Example(WireInputWord);

impl<'de> Deserialize<'de> for Example {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        at_most(input, MAX_INPUTS, "a word", "events").map(WireInputWord).map(Self)
    }
}

#[derive(Default)]
struct Headers(BTreeMap<String, Secret>);

impl<'de> Deserialize<'de> for Headers {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Headers {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = entries.next_entry()? {
            self.0.insert(name, value);
            if self.0.len() > MOST_HEADERS {
                return Err(Error::custom(format!("a session has at most {MOST_HEADERS} headers")));
            }
        }
        Ok(self)
    }
}

/// Tells a field that is null from one that is absent.
pub fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}

/// A struct from a JSON object only. serde would also fill one from an array, by position.
pub fn object<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<T, D::Error> {
    input.deserialize_map(ObjectVisitor(PhantomData))
}

pub fn optional_object<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    input: D,
) -> Result<Option<T>, D::Error> {
    Ok(Option::<Object<T>>::deserialize(input)?.map(|object| object.0))
}

pub fn present_object<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    input: D,
) -> Result<Option<Option<T>>, D::Error> {
    optional_object(input).map(Some)
}

#[derive(Deserialize)]
#[serde(transparent, bound = "T: Deserialize<'de>")]
struct Object<T>(#[serde(deserialize_with = "object")] T);

struct ObjectVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ObjectVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(fields))
    }
}
