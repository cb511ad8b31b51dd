//! Timed automata as model checkers have them, and the translations from and to our models.
//!
//! A model checker knows no timeouts, outputs or ignored events. It has invariants, which stop time,
//! and committed locations, which must be left at once. UPPAAL and TChecker differ only in syntax, so
//! both are written from a [`Process`] and read into one.

mod constraint;
mod from_model;
mod graph;
mod identifiers;
mod integers;
mod timeouts;
mod to_model;

pub(super) use constraint::{Budget, Constraint, Span};
pub(super) use graph::{Edge, Event, Location, Process, Urgency};
pub(super) use identifiers::{ENVIRONMENT, NOWHERE, Naming, PROCESS, SILENT};
