//! General timed automata: resets at any moment, several clocks, outputs and timeouts.

mod any;
mod automaton;
pub(crate) mod ceilings;
#[allow(dead_code)]
mod compare;
mod contrast;
mod cycles;
mod draft;
mod error;
mod fingerprint;
mod guard;
mod minimise;
mod outgoing;
mod run;
pub(crate) mod zones;

pub use any::{AnyModel, NotIntegerReset};
pub use automaton::{Automaton, Edge, Observe, Trigger};
pub(crate) use contrast::{Contrast, Findings};
pub(crate) use draft::{AutomatonDraft, DraftEdge};
pub use error::AutomatonError;
pub use run::{Firing, Simulator, TraceStep};
