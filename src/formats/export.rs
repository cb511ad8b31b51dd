//! The formats that a model can be written in.

use std::fmt::{self, Write};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::process::Process;
use super::{dot, json, svg, table, tchecker, uppaal};
use crate::automata::general::{Automaton, AutomatonError, Counter, Trigger};
use crate::automata::{Model, TooLarge, quoted};

/// Every transition repeats its names, so a computed model can be small and its text huge.
const MAX_TEXT_BYTES: usize = 256_000_000;
/// Browsers grow slow on more.
const MAX_DRAWN: usize = 5_000;
/// What a bound, a reset or an addition takes beside its variable's name.
const VARIABLE_MARKUP: usize = 20;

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

/// Writes a model as it is, with its own locations and transitions in their own order.
///
/// # Errors
///
/// If the text would pass about 256 MB, or a picture 5,000 locations or transitions.
pub fn export(model: &Model, format: Format) -> Result<String, TooLarge> {
    if format != Format::Json {
        return export_general(&model.into(), format);
    }
    // The largest models are written as JSON, so they are not copied for it.
    let names = model.transitions().iter().map(|transition| {
        let ends = [transition.from, transition.to].map(|at| model.states()[at].name.len());
        let clocks = transition.guard.iter().map(|(clock, _)| clock).chain(&transition.reset);
        let clocks: usize = clocks.map(|&clock| model.clocks()[clock].len() + VARIABLE_MARKUP).sum();
        ends[0] + ends[1] + model.alphabet().name(transition.letter).len() + clocks
    });
    check_bytes(model.states().len(), names, format)?;
    Ok(fmt::from_fn(|out| json::write_model(model, out)).to_string())
}

/// As [`export`], for a general model.
///
/// UPPAAL and TChecker get further locations and transitions, which say in their terms what timeouts,
/// outputs and ignored events mean.
///
/// # Errors
///
/// As for [`export`], and if there would be millions of those. Those two formats also refuse a counter with a
/// window, which would need a clock for each unit that it holds.
pub fn export_general(model: &Automaton, format: Format) -> Result<String, TooLarge> {
    let windows = windows_refused_by(model, format).count();
    TooLarge::check(windows, 0, "counters with a `window`, which UPPAAL and TChecker do not have")?;
    write(model, format, None)
}

fn windows_refused_by(model: &Automaton, format: Format) -> impl Iterator<Item = &Counter> {
    let is_model_checker = matches!(format, Format::Uppaal | Format::Tchecker);
    model.counters().iter().filter(move |counter| is_model_checker && counter.window.is_some())
}

/// As [`export_general`], with an error that names a counter at fault. A picture that would be wider than `width`
/// pixels is drawn more narrowly.
pub(crate) fn export_narrow(
    model: &Automaton,
    format: Format,
    width: Option<u32>,
) -> Result<String, AutomatonError> {
    match windows_refused_by(model, format).next() {
        Some(counter) => Err(AutomatonError::Unsupported(format!(
            "the counter {} has a `window`, which UPPAAL and TChecker cannot express with a bounded integer; \
             choose another format",
            quoted(&counter.name)
        ))),
        None => Ok(write(model, format, width)?),
    }
}

fn write(model: &Automaton, format: Format, width: Option<u32>) -> Result<String, TooLarge> {
    let name = |at: usize| model.locations()[at].name.len();
    let names = model.edges().iter().map(|edge| {
        let trigger = match edge.trigger {
            Trigger::Letter(letter) => model.alphabet().name(letter).len(),
            Trigger::Timeout { clock, .. } => model.variable(clock).len(),
        };
        let output = edge.output.as_ref().map_or(0, String::len);
        let (tested, added) = (edge.guard.iter().map(|(at, _)| at), edge.add.iter().map(|(at, _)| at));
        let variables =
            tested.chain(&edge.reset).chain(added).map(|&at| model.variable(at).len() + VARIABLE_MARKUP);
        name(edge.from) + trigger + output + variables.sum::<usize>() + name(edge.to)
    });
    check_bytes(model.locations().len(), names, format)?;
    let text = |write: &dyn Fn(&mut fmt::Formatter<'_>) -> fmt::Result| {
        let mut text = Bounded(String::new());
        // Writing fails only where the text is past its limit.
        let is_whole = write!(text, "{}", fmt::from_fn(write)).is_ok();
        TooLarge::check(if is_whole { 0 } else { usize::MAX }, MAX_TEXT_BYTES, "bytes as text")
            .map(|()| text.0)
    };
    match format {
        Format::Json => text(&|out| json::write_automaton(model, out)),
        Format::Dot => text(&|out| dot::write(model, out)),
        Format::Table => text(&|out| table::write(model, out)),
        Format::Svg => {
            let parts = model.locations().len().max(model.edges().len());
            TooLarge::check(parts, MAX_DRAWN, "locations or transitions in one picture")?;
            text(&|out| svg::write(model, width, out))
        }
        Format::Uppaal => {
            Process::of(model).and_then(|process| text(&|out| uppaal::write(model, &process, out)))
        }
        Format::Tchecker => {
            Process::of(model).and_then(|process| text(&|out| tchecker::write(model, &process, out)))
        }
    }
}

/// Refuses early by an estimate. `names` has the bytes of the names in each transition.
fn check_bytes(locations: usize, names: impl Iterator<Item = usize>, format: Format) -> Result<(), TooLarge> {
    let markup = if format == Format::Uppaal { 350 } else { 80 };
    let estimate = names.map(|names| markup + names).fold(markup * locations, usize::saturating_add);
    TooLarge::check(estimate, MAX_TEXT_BYTES, "bytes as text")
}

/// Text that cannot grow far past its estimate, as it would where an export adds many transitions.
struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        if self.0.len() + more.len() > 2 * MAX_TEXT_BYTES { Err(fmt::Error) } else { self.0.write_str(more) }
    }
}
