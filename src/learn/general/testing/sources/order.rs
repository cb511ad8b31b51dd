//! Going over more things than can be listed, in an order that looks random.

use crate::budget;
use crate::learn::driver::stride::scattering_stride;

/// The numbers below a count, each once and then all over again. Those that have been taken are spread
/// evenly at every stage.
pub(super) struct Order {
    count: u64,
    stride: u64,
    latest: u64,
    taken: u64,
}

impl Order {
    /// The count must not be 0.
    pub fn new(count: u64, seed: u64) -> Self {
        Self { count, stride: scattering_stride(count), latest: seed % count, taken: 0 }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    pub fn take(&mut self) -> usize {
        budget::spend(4);
        (self.latest, self.taken) = ((self.latest + self.stride) % self.count, self.taken + 1);
        self.latest as usize
    }
}
