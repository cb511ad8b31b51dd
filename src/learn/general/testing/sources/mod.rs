//! The kinds of test word. Each kind goes over its own list of things to try, and begins again, with
//! other random choices, when it has reached the end.

mod far;
mod order;
mod points;
mod repeats;
mod sweep;
mod triples;
mod variations;
mod wander;

pub(super) use far::Far;
pub(super) use points::Points;
pub(super) use repeats::Repeats;
pub(super) use sweep::Sweep;
pub(super) use triples::Triples;
pub(super) use variations::Variations;
pub(super) use wander::Wander;

use super::walk::Walk;
use crate::learn::general::Coverage;

pub(super) trait Source {
    /// Writes the next word.
    fn write(&mut self, walk: &mut Walk);

    /// Whether it has things left that every hypothesis must be tried on.
    fn has_duties(&self) -> bool {
        false
    }

    /// Whether its next word must wait for the replies to its earlier ones.
    fn is_waiting(&self) -> bool {
        false
    }

    /// All words so far have passed.
    fn passed(&mut self) {}

    /// Adds what its words have covered.
    fn report(&self, _coverage: &mut Coverage) {}
}
