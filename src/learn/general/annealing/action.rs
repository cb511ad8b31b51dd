//! What an edge of a machine does: its output, its target, and the clocks that it resets.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::learn::general::observations::{Output, Time};

pub(super) const MAX_CLOCKS: usize = 3;

/// For each clock, when it was last reset.
pub(super) type Resets = [Time; MAX_CLOCKS];

/// The clocks that an edge resets, with one bit for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Update(pub u8);

impl Update {
    pub fn random(clocks: usize, rng: &mut ChaCha8Rng) -> Self {
        Self(rng.random_range(0..1 << clocks))
    }

    pub fn resets(self, clock: usize) -> bool {
        self.0 >> clock & 1 == 1
    }

    pub fn toggled(self, clock: usize) -> Self {
        Self(self.0 ^ 1 << clock)
    }

    #[inline]
    pub fn apply<T: Copy>(self, before: [T; MAX_CLOCKS], now: T) -> [T; MAX_CLOCKS] {
        std::array::from_fn(|clock| std::hint::select_unpredictable(self.resets(clock), now, before[clock]))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Action {
    pub output: Output,
    pub target: u8,
    pub update: Update,
}
