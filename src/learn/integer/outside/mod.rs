//! The search for a witness that a system is outside the class: that it has no integer resets, or fits no K.

mod boundary_pairs;
pub(super) mod checks;
pub(super) mod diagnosis;
mod timer_restarts;
mod wall_clock;
