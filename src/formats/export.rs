//! The formats that a model can be written in.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{dot, json, svg, table, tchecker, uppaal};
use crate::automata::{Model, TooLarge};

/// Every transition repeats its names, so a computed model can be small and its text huge.
const MAX_TEXT_BYTES: usize = 256_000_000;
/// Browsers grow slow on more.
const MAX_DRAWN: usize = 5_000;

/// A way to write a model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// This project's own format.
    #[default]
    Json,
    /// Graphviz.
    Dot,
    /// A picture.
    Svg,
    /// UPPAAL's XML.
    Uppaal,
    /// TChecker's text format.
    Tchecker,
    /// Plain text in columns.
    Table,
}

/// A name that no [`Format`] has.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the formats are {}", Format::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", "))]
#[non_exhaustive]
pub struct UnknownFormat;

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Json, Self::Dot, Self::Svg, Self::Uppaal, Self::Tchecker, Self::Table];

    /// Its name in requests and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Dot => "dot",
            Self::Svg => "svg",
            Self::Uppaal => "uppaal",
            Self::Tchecker => "tchecker",
            Self::Table => "table",
        }
    }

    /// Its `Content-Type`.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Dot => "text/vnd.graphviz; charset=utf-8",
            Self::Svg => "image/svg+xml",
            Self::Uppaal => "application/xml",
            Self::Tchecker | Self::Table => "text/plain; charset=utf-8",
        }
    }

    /// How its files' names end, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Uppaal => "xml",
            Self::Tchecker => "tck",
            Self::Table => "txt",
            _ => self.name(),
        }
    }

    /// The format whose files' names end so, in either case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        let extension = if extension.eq_ignore_ascii_case("gv") { "dot" } else { extension };
        Self::ALL.iter().copied().find(|format| format.extension().eq_ignore_ascii_case(extension))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        Self::ALL.iter().copied().find(|format| format.name() == name).ok_or(UnknownFormat)
    }
}

/// Writes a model as it is, with its own states and transitions in their own order.
///
/// # Errors
///
/// If the text would pass about 256 MB, or a picture 5,000 states or transitions.
pub fn export(model: &Model, format: Format) -> Result<String, TooLarge> {
    TooLarge::check(estimated_bytes(model, format), MAX_TEXT_BYTES, "bytes as text")?;
    if format == Format::Svg {
        let parts = model.states().len().max(model.transitions().len());
        TooLarge::check(parts, MAX_DRAWN, "states or transitions in one picture")?;
    }
    let write = match format {
        Format::Json => json::write_model,
        Format::Dot => dot::write,
        Format::Svg => svg::write,
        Format::Uppaal => uppaal::write,
        Format::Tchecker => tchecker::write,
        Format::Table => table::write,
    };
    Ok(fmt::from_fn(|out| write(model, out)).to_string())
}

fn estimated_bytes(model: &Model, format: Format) -> usize {
    let markup = if format == Format::Uppaal { 350 } else { 80 };
    let state = |at: usize| model.states()[at].name.len();
    let sizes = model.transitions().iter().map(|transition| {
        let clocks = transition.guard.iter().map(|(clock, _)| clock).chain(&transition.reset);
        let clocks: usize = clocks.map(|&clock| model.clocks()[clock].len() + 20).sum();
        let letter = model.alphabet().name(transition.letter).len();
        markup + state(transition.from) + letter + clocks + state(transition.to)
    });
    sizes.fold(markup * model.states().len(), usize::saturating_add)
}
