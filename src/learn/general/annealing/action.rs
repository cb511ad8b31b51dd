//! What an edge of a machine does: its output, its target, and what each clock shows afterwards.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::learn::general::observations::{Output, Time};

pub(super) const MAX_CLOCKS: usize = 3;

/// For each clock, when it was last reset.
pub(super) type Resets = [Time; MAX_CLOCKS];

/// For each clock, its new number.
pub(super) type Renaming = [u8; MAX_CLOCKS];

pub(super) const SAME_NUMBERS: Renaming = [0, 1, 2];

/// The renamings of so many clocks. The first changes nothing.
pub(super) fn renamings(clocks: usize) -> &'static [Renaming] {
    const ALL: [Renaming; 6] = [SAME_NUMBERS, [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]];
    &ALL[..(1..=clocks).product()]
}

/// For each clock, the clock whose value it takes, or [`Update::RESET`].
///
/// A *transfer* gives a clock another's value. Parts of a machine often settle on different numbers for the same
/// clock, and without transfers each location between them would be needed once for each numbering.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Update(pub [u8; MAX_CLOCKS]);

impl Update {
    pub const RESET: u8 = MAX_CLOCKS as u8;

    /// Resets the clocks whose bits are set, and keeps the others.
    pub fn resetting(bits: u8) -> Self {
        Self(std::array::from_fn(|clock| if bits >> clock & 1 == 1 { Self::RESET } else { clock as u8 }))
    }

    /// One without transfers.
    pub fn random(clocks: usize, rng: &mut ChaCha8Rng) -> Self {
        Self::resetting(rng.random_range(0..1 << clocks))
    }

    pub fn with(mut self, clock: usize, source: u8) -> Self {
        self.0[clock] = source;
        self
    }

    pub fn source(self, clock: usize) -> Option<usize> {
        Some(self.0[clock]).filter(|&source| source != Self::RESET).map(usize::from)
    }

    pub fn is_transfer(self, clock: usize) -> bool {
        self.source(clock).is_some_and(|source| source != clock)
    }

    pub fn without_transfers(self) -> Self {
        Self(std::array::from_fn(|clock| self.source(clock).map_or(Self::RESET, |_| clock as u8)))
    }

    pub fn transfers(self) -> usize {
        (0..MAX_CLOCKS).filter(|&clock| self.is_transfer(clock)).count()
    }

    /// The same update, once the clocks of its source and of its target have been renamed.
    pub fn renamed(self, before: Renaming, after: Renaming) -> Self {
        let mut renamed = self;
        for (clock, new) in after.into_iter().enumerate() {
            renamed.0[usize::from(new)] = self.source(clock).map_or(Self::RESET, |source| before[source]);
        }
        renamed
    }

    /// The same update into a target whose clocks are numbered at random.
    pub fn shuffled(self, clocks: usize, rng: &mut ChaCha8Rng) -> Self {
        self.renamed(SAME_NUMBERS, *renamings(clocks).choose(rng).unwrap_or(&SAME_NUMBERS))
    }

    #[inline]
    pub fn apply<T: Copy>(self, [x, y, z]: [T; MAX_CLOCKS], now: T) -> [T; MAX_CLOCKS] {
        let sources = [x, y, z, now];
        self.0.map(|source| sources[usize::from(source) % sources.len()])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Action {
    pub output: Output,
    pub target: u8,
    pub update: Update,
}
