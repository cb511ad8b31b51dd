//! The objects of a model that have a value for some of its clocks or counters.

use std::fmt;

use serde::de::{self, DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Number;
use utoipa::ToSchema;

use crate::automata::Model;

/// It is no map, which would silently keep only the last value of a name that is given twice.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct ByName<T>(pub Vec<(String, T)>);

/// A whole number that starts at 0. Guards test it as they test a clock.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = r#"a counter such as {"max": 200}"#)]
#[schema(as = Counter)]
pub(super) struct WireCounter {
    /// Adding stops at this value.
    #[schema(value_type = u32, maximum = 2_000_000_000)]
    pub max: Number,
    /// If it is given, the counter counts what was added in the last `window` time units. Past `max` the oldest
    /// unit is dropped, and nothing can be subtracted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 2_000_000_000)]
    pub window: Option<Number>,
}

/// What is added to a counter.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Amount(pub Number);

impl<T> ByName<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T> Default for ByName<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

pub(super) trait Entry: DeserializeOwned {
    const EXPECTED: &str;
    /// What the names stand for.
    const NAMED: &str = "clocks";
}

impl Entry for String {
    const EXPECTED: &str = r#"a guard such as {"x": "[2,4)"}"#;
}

impl Entry for Number {
    const EXPECTED: &str = r#"a timeout such as {"x": 300}"#;
}

impl Entry for Amount {
    const EXPECTED: &str = r#"amounts such as {"n": 1}"#;
    const NAMED: &str = "counters";
}

impl Entry for WireCounter {
    const EXPECTED: &str = r#"counters such as {"n": {"max": 200}}"#;
    const NAMED: &str = "counters";
}

impl<'de, T: Entry> Deserialize<'de> for ByName<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de, T: Entry> Visitor<'de> for ByName<T> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(T::EXPECTED)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            if self.0.len() == Model::MAX_CLOCKS {
                return Err(de::Error::custom(format!(
                    "a model has at most {} {}",
                    Model::MAX_CLOCKS,
                    T::NAMED
                )));
            }
            super::bounded::count_item::<(String, T), _>()?;
            self.0.reserve_exact(1);
            self.0.push(entry);
        }
        Ok(self)
    }
}
