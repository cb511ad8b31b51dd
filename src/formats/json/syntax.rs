//! What every kind of JSON document needs: parsing, pointers to mistakes, and strings.

use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;

use crate::automata::{Mistake, pointer_key};

/// The same mistakes, for a part that lies at `pointer` in a larger document.
pub fn under(pointer: &str, mut mistakes: Vec<Mistake>) -> Vec<Mistake> {
    for mistake in &mut mistakes {
        mistake.pointer.insert_str(0, pointer);
    }
    mistakes
}

/// Reads a whole document, or says where it stops fitting `T`.
pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Mistake> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader).map_err(|error| {
        let steps = error.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(format!("/{index}")),
            Segment::Map { key } => Some(step(key)),
            _ => None,
        });
        Mistake { pointer: steps.collect(), detail: error.inner().to_string() }
    })?;
    reader.end().map_err(|error| Mistake { pointer: String::new(), detail: error.to_string() })?;
    Ok(value)
}

/// A mistake as one line. The empty pointer, which means the whole document, is left out.
pub(crate) fn describe(mistake: &Mistake) -> String {
    if mistake.pointer.is_empty() { mistake.detail.clone() } else { mistake.to_string() }
}

/// The part of a JSON pointer that selects `key`.
pub(super) fn step(key: &str) -> String {
    format!("/{}", pointer_key(key))
}

pub(super) fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
