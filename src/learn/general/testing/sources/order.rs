//! Going over more things than can be listed, in an order that looks random.

use num_integer::Integer;

/// The numbers below a count, each once and then all over again. They are taken at a stride of the
/// golden section, which spreads them evenly at every stage.
pub(super) struct Order {
    count: u64,
    stride: u64,
    latest: u64,
    taken: u64,
}

impl Order {
    /// The count must not be 0.
    pub fn new(count: u64, seed: u64) -> Self {
        let stride = (count / 1000 * 618 + count % 1000 * 618 / 1000..)
            .find(|stride| stride.gcd(&count) == 1)
            .unwrap_or(1);
        Self { count, stride, latest: seed % count, taken: 0 }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    pub fn take(&mut self) -> usize {
        (self.latest, self.taken) = ((self.latest + self.stride) % self.count, self.taken + 1);
        self.latest as usize
    }
}
