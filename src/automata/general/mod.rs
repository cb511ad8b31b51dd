//! General timed automata: resets at any moment, several clocks, outputs and timeouts.

mod any;
mod automaton;
mod cycles;
mod draft;
mod error;
mod outgoing;
mod run;

pub use any::{AnyModel, NotIntegerReset};
pub use automaton::{Automaton, Edge, Observe, Trigger};
pub(crate) use draft::{AutomatonDraft, DraftEdge};
pub use error::AutomatonError;
pub use run::{Firing, Simulator, TraceStep};
