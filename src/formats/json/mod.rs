//! Words and models in JSON.
//!
//! A delay is read from its own text, never through a float. That needs `serde_json` to read these
//! types directly: not inside `flatten`, `untagged` or `tag`, and not by way of a `Value`.

mod acceptor;
mod bounded;
mod bursts;
mod inputs;
mod model;
mod model_text;
mod questions;
mod reply;
mod reports;
mod runs;
mod syntax;
mod variables;
mod word;

pub use acceptor::write_acceptor;
pub(crate) use bounded::{at_most, within_memory};
pub(crate) use bursts::WireBursts;
pub use inputs::{WireInput, WireInputWord};
pub use model::WireModel;
pub(crate) use model_text::write_automaton;
pub(super) use model_text::write_model;
pub(crate) use questions::{Asked, WireAnswer};
pub use reply::{WireReaction, WireReply};
pub(crate) use reports::{Difference, NerodeVerdict, Side, check_shown};
pub(crate) use runs::{Place, Runs, Step};
pub use syntax::under;
pub(crate) use syntax::{describe, parse};
pub use word::{WireDelay, WireEvent, WireWitness, WireWord, WordWriter};
