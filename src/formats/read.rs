//! A model file in any format that can be read.

use std::fmt;

use super::detect::{Content, detect};
use super::fault::Refusal;
use super::json::{self, WireModel};
use super::text::{decode_file, with_newlines};
use super::{EncodingError, Fault, Format, dot, tchecker, uppaal, visible};
use crate::automata::general::{AnyModel, NotIntegerReset};
use crate::automata::{Mistake, Model};

/// The largest file of ordinary transitions fits into this.
const MOST_JSON_MEMORY: usize = 2 << 30;

/// A message lists no more templates than these.
const MAX_LISTED: usize = 100;

/// Why a file is no model. It displays with one line for each mistake.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// The bytes are not text.
    Encoding(EncodingError),
    /// There is nothing but white space.
    Empty,
    /// The text is in no format that is known.
    UnknownFormat,
    /// The text is in a format that is known but not read. This names it, and says what to do instead.
    UnreadFormat(&'static str),
    /// Mistakes in a JSON file, each with its pointer.
    Json(Vec<Mistake>),
    /// Mistakes and unsupported features in a UPPAAL file, each with its line.
    Uppaal(Vec<Fault>),
    /// The same, in a TChecker file.
    Tchecker(Vec<Fault>),
    /// The same, in a DOT file.
    Dot(Vec<Fault>),
    /// The file has several templates and none was chosen, or it does not have the one that was.
    Template {
        /// The name that was asked for.
        wanted: Option<String>,
        /// The names that can be chosen. JSON and DOT files have none.
        available: Vec<String>,
    },
    /// [`read_model`] was given a general model in a format other than JSON.
    NotIntegerReset(NotIntegerReset),
}

/// Reads an integer-reset model in JSON, UPPAAL's XML, TChecker's format or DOT, whichever the content
/// is, in any encoding that [`decode_text`](super::decode_text) reads or that the XML declares.
///
/// # Errors
///
/// Lists the file's mistakes together, up to 100 of them.
pub fn read_model(bytes: &[u8]) -> Result<Model, ReadError> {
    read(bytes, None, |model| model.to_model().map(AnyModel::from))?
        .into_model()
        .map_err(ReadError::NotIntegerReset)
}

/// As [`read_model`], for a model of either kind.
///
/// # Errors
///
/// Lists the file's mistakes together, up to 100 of them.
pub fn read_any_model(bytes: &[u8]) -> Result<AnyModel, ReadError> {
    read_template(bytes, None)
}

/// As [`read_any_model`], with the choice of what to read from a file that holds several automata.
///
/// `template` names a template or a process of a UPPAAL file, or a process of a TChecker file. A
/// template's name may be followed by arguments, as in `Train(0)`.
///
/// # Errors
///
/// [`ReadError::Template`] lists the names, if one is needed or there is none like this.
pub fn read_template(bytes: &[u8], template: Option<&str>) -> Result<AnyModel, ReadError> {
    read(bytes, template, WireModel::to_any)
}

/// As [`read_template`], for a caller that can warn. It ignores what TChecker only warns of, and gives that too.
pub(crate) fn read_with_warnings(
    bytes: &[u8],
    template: Option<&str>,
) -> Result<(AnyModel, Vec<Fault>), ReadError> {
    read_ignoring(bytes, template, WireModel::to_any)
}

type CheckJson = fn(&WireModel) -> Result<AnyModel, Vec<Mistake>>;

fn read(bytes: &[u8], template: Option<&str>, check_json: CheckJson) -> Result<AnyModel, ReadError> {
    // There is no place for a warning here, and what was ignored may be a misspelt guard.
    let (model, ignored) = read_ignoring(bytes, template, check_json)?;
    if ignored.is_empty() { Ok(model) } else { Err(ReadError::Tchecker(ignored)) }
}

fn read_ignoring(
    bytes: &[u8],
    template: Option<&str>,
    check_json: CheckJson,
) -> Result<(AnyModel, Vec<Fault>), ReadError> {
    let whole = |model| (model, Vec::new());
    let text = decode_file(bytes).map_err(ReadError::Encoding)?;
    let undecided =
        |available| ReadError::Template { wanted: template.map(|name| format!("{name:.100}")), available };
    let (read, placed): (_, fn(_) -> _) = match detect(&text) {
        Content::Empty => return Err(ReadError::Empty),
        Content::Unknown => return Err(ReadError::UnknownFormat),
        Content::Unread(format) => return Err(ReadError::UnreadFormat(format)),
        Content::Readable(Format::Uppaal) => (uppaal::read(&text, template).map(whole), ReadError::Uppaal),
        Content::Readable(Format::Tchecker) => {
            (tchecker::read(&with_newlines(text), template), ReadError::Tchecker)
        }
        Content::Readable(_) if template.is_some() => return Err(undecided(Vec::new())),
        Content::Readable(Format::Dot) => (dot::read(&with_newlines(text)).map(whole), ReadError::Dot),
        Content::Readable(_) => {
            let model = json::within_memory(MOST_JSON_MEMORY, || json::parse::<WireModel>(&text))
                .map_err(|mistake| vec![mistake]);
            return model.and_then(|model| Ok((check_json(&model)?, Vec::new()))).map_err(ReadError::Json);
        }
    };
    read.map(|(model, ignored)| (model.into(), ignored)).map_err(|refusal| match refusal {
        Refusal::Faults(faults) => placed(faults),
        Refusal::Choices(available) => undecided(available),
    })
}

impl ReadError {
    /// Each mistake with its place.
    pub(crate) fn messages(&self) -> Vec<String> {
        let only = match self {
            Self::Empty => "the file is empty".to_owned(),
            Self::Encoding(error) => error.to_string(),
            Self::UnknownFormat => "expected a JSON model, which begins with `{`, UPPAAL's XML, TChecker's \
                declarations, which begin with `system:`, or a DOT `digraph`"
                .to_owned(),
            Self::UnreadFormat(format) => format!("this is {format}"),
            Self::NotIntegerReset(error) => error.to_string(),
            Self::Template { wanted, available } => describe_choice(wanted.as_deref(), available),
            Self::Json(mistakes) => return mistakes.iter().map(json::describe).collect(),
            Self::Uppaal(faults) | Self::Tchecker(faults) | Self::Dot(faults) => {
                return faults.iter().map(Fault::to_string).collect();
            }
        };
        vec![only]
    }
}

fn describe_choice(wanted: Option<&str>, available: &[String]) -> String {
    let mut names = available[..available.len().min(MAX_LISTED)].join(", ");
    if available.len() > MAX_LISTED {
        names += &format!(" and {} more", available.len() - MAX_LISTED);
    }
    match wanted {
        Some(_) if available.is_empty() => {
            "only UPPAAL and TChecker files have templates to choose from".to_owned()
        }
        Some(wanted) => format!("there is no template or process `{wanted}`; the file has {names}"),
        None => {
            format!("the file has several templates or processes, so one of these must be chosen: {names}")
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
