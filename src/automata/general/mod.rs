//! General timed automata: resets at any moment, several clocks, outputs, timeouts and counters.

mod any;
mod automaton;
pub(crate) mod ceilings;
#[allow(dead_code)]
mod compare;
mod configuration;
mod contrast;
mod counter;
mod cycles;
mod draft;
mod error;
mod evidence;
mod fingerprint;
mod guard;
mod minimise;
mod outgoing;
mod policies;
mod questions;
mod run;
mod steering;
mod unfolding;
pub(crate) mod zones;

pub use any::{AnyModel, NotIntegerReset};
pub use automaton::{Automaton, Counter, Edge, Observe, Trigger};
pub(crate) use contrast::{Contrast, Findings};
pub(crate) use draft::{AutomatonDraft, DraftCounter, DraftEdge};
pub use error::AutomatonError;
pub use evidence::{Comparison, Evidence};
pub use policies::Policy;
pub use questions::{Answer, Extreme, Question};
pub use run::{Firing, Simulator, TraceStep};
