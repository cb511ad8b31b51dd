//! Timed automata with integer resets, and what can be computed from them.
//!
//! A [`Model`] is what people write: any number of clocks, deterministic or not. Its [`Language`]
//! is the minimal finite automaton over the letters and one more symbol, "a tick passes". That
//! form is canonical and has only about `locations × 2K` states, so comparing, fingerprinting and
//! finding the least K all happen there. From it come a small readable model
//! ([`Language::compact`]) and the paper's canonical [`Acceptor`].

pub mod general;

mod acceptor;
mod compact;
mod compare;
mod determinise;
mod draft;
pub(crate) mod graph;
mod inclusion;
mod interval;
mod language;
mod least_k;
mod minimise;
mod model;
mod nerode;
mod review;
mod run;
mod strict;
mod table;
mod timeline;
mod too_large;
mod window;

pub use acceptor::{Acceptor, AcceptorError, AcceptorState, AcceptorTransition};
pub(crate) use compare::Search;
pub use compare::{Comparison, Witness};
pub use draft::{Draft, DraftTransition};
pub use interval::{Interval, IntervalError};
pub use language::Language;
pub use model::{Model, State, Transition};
pub use nerode::Nerode;
pub use review::Mistake;
pub(crate) use review::{pointer_key, quoted};
pub use run::{Configuration, RunStep};
pub(crate) use timeline::{Move, Timeline, Timelines};
pub use too_large::TooLarge;
