//! The automaton that the methods of learning build, whose clocks are registers: how it runs, how a
//! run can be given other times, and how it becomes a model with clocks.

mod edge;
pub(super) mod export;
mod hypothesis;
pub(super) mod retime;
pub(super) mod run;
pub(super) mod zone;

pub(super) use edge::{Edge, EdgeId, Guard, Label, LocationId, MAX_REGISTERS, Source, Trigger};
pub(super) use hypothesis::Hypothesis;
