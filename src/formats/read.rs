//! A model file in either format that can be read.

use std::fmt;

use super::json::{self, WireModel};
use super::text::decode_file;
use super::{EncodingError, Fault, uppaal, visible};
use crate::automata::general::AnyModel;
use crate::automata::{Mistake, Model};

/// Why a file is no model. It displays with one line for each mistake.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// The bytes are not text.
    Encoding(EncodingError),
    /// There is nothing but white space.
    Empty,
    /// The text begins as neither JSON nor XML does.
    UnknownFormat,
    /// Mistakes in a JSON file, each with its pointer.
    Json(Vec<Mistake>),
    /// Mistakes and unsupported features in a UPPAAL file, each with its line.
    Uppaal(Vec<Fault>),
}

/// Reads a model in JSON or as a single-template UPPAAL file, whichever the content is, in any
/// encoding that [`decode_text`](super::decode_text) reads or that the XML declares.
///
/// # Errors
///
/// Lists the file's mistakes together, up to 100 of them.
pub fn read_model(bytes: &[u8]) -> Result<Model, ReadError> {
    read(bytes, WireModel::to_model)
}

/// As [`read_model`], for a model of either kind.
///
/// # Errors
///
/// Lists the file's mistakes together, up to 100 of them.
pub fn read_any_model(bytes: &[u8]) -> Result<AnyModel, ReadError> {
    read(bytes, WireModel::to_any)
}

fn read<T: From<Model>>(
    bytes: &[u8],
    check: fn(&WireModel) -> Result<T, Vec<Mistake>>,
) -> Result<T, ReadError> {
    let text = decode_file(bytes).map_err(ReadError::Encoding)?;
    match text.trim_start().chars().next() {
        Some('<') => uppaal::read(&text).map(T::from).map_err(ReadError::Uppaal),
        Some('{') => json::parse::<WireModel>(&text)
            .map_err(|mistake| vec![mistake])
            .and_then(|model| check(&model))
            .map_err(ReadError::Json),
        Some(_) => Err(ReadError::UnknownFormat),
        None => Err(ReadError::Empty),
    }
}

impl ReadError {
    /// Each mistake with its place.
    pub(crate) fn messages(&self) -> Vec<String> {
        match self {
            Self::Empty => vec!["the file is empty".to_owned()],
            Self::Encoding(error) => vec![error.to_string()],
            Self::UnknownFormat => {
                vec!["expected a JSON model, which begins with `{`, or UPPAAL's XML".to_owned()]
            }
            Self::Json(mistakes) => mistakes.iter().map(json::describe).collect(),
            Self::Uppaal(faults) => faults.iter().map(Fault::to_string).collect(),
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self.messages();
        match &lines[..] {
            [only] => out.write_str(&visible(only)),
            _ => {
                write!(out, "{} mistakes:", lines.len())?;
                lines.iter().try_for_each(|line| write!(out, "\n  {}", visible(line)))
            }
        }
    }
}

impl std::error::Error for ReadError {}
