//! The clock values that no guard with constants up to K tells apart.

use std::fmt;

use super::Delay;

/// The largest constant in a guard, and so the largest K.
pub const MAX_CONSTANT: u32 = 100_000;

/// One of `[0,0]`, `(0,1)`, `[1,1]`, …, `[K,K]`, `(K,inf)`, which is also how it displays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Region {
    index: u32,
    k: u32,
}

impl Region {
    /// The region of a clock value. `k` counts as at most [`MAX_CONSTANT`].
    pub fn of(value: &Delay, k: u32) -> Self {
        Self::at(value.nearest_ticks().try_into().unwrap_or(u32::MAX), k)
    }

    /// The region of a clock value given in ticks.
    pub(crate) fn at(ticks: u32, k: u32) -> Self {
        let k = k.min(MAX_CONSTANT);
        Self { index: ticks.min(2 * k + 1), k }
    }

    /// The region's number: 0 is `[0,0]`, 1 is `(0,1)`, 2K + 1 is `(K,inf)`.
    pub fn index(self) -> u32 {
        self.index
    }

    /// Whether the region is a single integer.
    pub fn is_point(self) -> bool {
        self.index.is_multiple_of(2)
    }

    /// Whether the region is `(K,inf)`.
    pub fn is_top(self) -> bool {
        self.index > 2 * self.k
    }
}

impl fmt::Display for Region {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let floor = self.index / 2;
        if self.is_top() {
            write!(out, "({floor},inf)")
        } else if self.is_point() {
            write!(out, "[{floor},{floor}]")
        } else {
            write!(out, "({floor},{})", floor + 1)
        }
    }
}
