//! Zones: exact reasoning about all timings at once, at a cost that does not grow with the constants.
//!
//! A [`Zone`] is a convex set of clock values. The [`ZoneGraph`] of one deterministic automaton, or of
//! two that read the same word, has a node for a location together with a zone, and a [`Step`] for each
//! way in which an event or the next timeout can go. Every path in it is taken by some word, which
//! [`ZoneGraph::word`] finds, and every word takes a path. An [`Exploration`] visits all of it, short
//! words first.
//!
//! A periodic timer beside a long one gives one node for each period. An exploration therefore also leaps
//! ahead to the next constant, and [`over_approximate`] avoids the cost where it is enough to know what
//! cannot happen.

mod exploration;
mod graph;
mod leaps;
mod set;
mod step;
mod stopwatch;
mod timing;
mod widening;
mod zone;

pub(crate) use exploration::{Exploration, NodeId, Visit};
pub(crate) use graph::ZoneGraph;
pub(crate) use set::ZoneSet;
pub(crate) use step::{Node, Step};
pub(crate) use timing::Timing;
pub(crate) use widening::over_approximate;
pub(crate) use zone::{Constraint, Zone};
