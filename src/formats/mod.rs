//! Models as files: JSON, UPPAAL, TChecker and DOT in and out; SVG and a plain table out.
//!
//! ```
//! use ticklearn::formats::{Format, export, read_model};
//!
//! let model = read_model(br#"{
//!     "alphabet": ["kick"], "initial": "armed", "states": [{"name": "armed", "accepting": true}],
//!     "transitions": [{"from": "armed", "letter": "kick", "guard": {"x": "[2,4)"}, "to": "armed"}]
//! }"#)?;
//! assert!(export(&model, Format::Table)?.contains("2 ≤ x < 4"));
//! assert_eq!(read_model(export(&model, Format::Uppaal)?.as_bytes())?, model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caveats;
mod code;
mod detect;
mod dot;
mod escape;
mod export;
mod fault;
pub mod json;
mod notation;
mod notes;
mod picture;
mod placed;
mod process;
mod read;
mod svg;
mod table;
mod tchecker;
mod text;
mod uppaal;

pub(crate) use caveats::caveats;
pub(crate) use escape::visible;
pub(crate) use export::export_narrow;
pub use export::{Format, UnknownFormat, export, export_general};
pub use fault::Fault;
pub(crate) use read::read_with_warnings;
pub use read::{ReadError, read_any_model, read_model, read_template};
pub use text::{EncodingError, decode_text};
