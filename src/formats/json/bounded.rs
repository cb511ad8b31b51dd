//! Lists that are refused while they are read, before a long one can fill the memory.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Reads a list of up to `limit` items. Past that it fails with "`owner` has at most `limit` `items`".
///
/// Call it from a function that a field names in `#[serde(deserialize_with = "…")]`.
pub fn at_most<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
    limit: usize,
    owner: &'static str,
    items: &'static str,
) -> Result<Vec<T>, D::Error> {
    deserializer.deserialize_seq(Bounded { limit, owner, items, item: PhantomData })
}

struct Bounded<T> {
    limit: usize,
    owner: &'static str,
    items: &'static str,
    item: PhantomData<T>,
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Bounded<T> {
    type Value = Vec<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Vec<T>, A::Error> {
        let Self { limit, owner, items, .. } = self;
        let mut list = Vec::new();
        while let Some(item) = sequence.next_element()? {
            if list.len() == limit {
                return Err(de::Error::custom(format!("{owner} has at most {limit} {items}")));
            }
            // Most lists have one item, and there may be millions of them.
            if list.is_empty() {
                list.reserve_exact(1);
            }
            list.push(item);
        }
        Ok(list)
    }
}
