//! A search for a word on which automata with outputs do something, steered to their thresholds and deadlines.
//!
//! A `Walk` runs the automata on one word as that word is made up, and shows each step to a `Watcher`, which
//! says when the goal is met. The `moves` extend a walk: some by a few events at a chosen moment, others by driving
//! a counter to a threshold. A [`Search`] keeps a walk for each region that it has reached, and goes on from those.
//! So the thousands of events that lead to a threshold are run once, however much is tried there.
//!
//! The search is a function of the automata alone. It proves nothing by finding nothing.

mod moves;
mod search;
mod shrinking;
mod walk;

pub(crate) use search::Search;
pub(crate) use walk::{Burst, word_of};
