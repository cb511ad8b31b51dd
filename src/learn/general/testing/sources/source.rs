//! What every kind of test word provides.

use crate::learn::general::Coverage;
use crate::learn::general::testing::walk::Walk;

pub(in crate::learn::general::testing) trait Source {
    /// Writes the next word.
    fn write(&mut self, walk: &mut Walk);

    /// Whether it has words left that every hypothesis must pass, however many others it has passed.
    fn has_required_words(&self) -> bool {
        false
    }

    /// Whether its next word must wait for the replies to its earlier ones.
    fn is_waiting(&self) -> bool {
        false
    }

    /// Tells it that all words so far have passed.
    fn passed(&mut self) {}

    /// Adds what its words have covered.
    fn report(&self, _coverage: &mut Coverage) {}
}
