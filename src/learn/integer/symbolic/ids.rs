//! The small values that name the parts of a hypothesis.

use std::fmt;
use std::ops::{Index, IndexMut};

use crate::time::Letter;

/// A clock value or a delay in half units. Even values are whole units, and each odd value stands for the open
/// interval between two of them.
pub(super) type Ticks = u32;

/// Locations are numbered in the order in which they were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LocationId(u32);

impl LocationId {
    pub const INITIAL: Self = Self(0);

    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn at(self, clock: Ticks) -> Configuration {
        Configuration { location: self, clock }
    }

    pub fn row(self, letter: Letter) -> Row {
        Row { location: self, letter }
    }
}

impl fmt::Display for LocationId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "q{}", self.0)
    }
}

/// One value for each location.
#[derive(Debug, PartialEq)]
pub(super) struct ByLocation<T>(Vec<T>);

impl<T> ByLocation<T> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = LocationId> + ExactSizeIterator + Clone + use<T> {
        (0..self.0.len()).map(LocationId::new)
    }

    pub fn push(&mut self, value: T) -> LocationId {
        self.0.push(value);
        LocationId::new(self.0.len() - 1)
    }
}

impl<T> FromIterator<T> for ByLocation<T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> Index<LocationId> for ByLocation<T> {
    type Output = T;

    fn index(&self, location: LocationId) -> &T {
        &self.0[location.index()]
    }
}

impl<T> IndexMut<LocationId> for ByLocation<T> {
    fn index_mut(&mut self, location: LocationId) -> &mut T {
        &mut self.0[location.index()]
    }
}

/// A location with a clock value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Configuration {
    pub location: LocationId,
    pub clock: Ticks,
}

impl Configuration {
    pub const INITIAL: Self = Self { location: LocationId::INITIAL, clock: 0 };

    /// The same location, this much later. This ignores merges.
    pub fn later(self, delay: Ticks) -> Self {
        self.location.at(self.clock.saturating_add(delay))
    }
}

/// Where a word leads. `None` is the *sink*, which rejects the word and all its extensions.
pub(super) type Target = Option<Configuration>;

/// One letter in one location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Row {
    pub location: LocationId,
    pub letter: Letter,
}

impl Row {
    pub fn at(self, clock: Ticks) -> Cell {
        Cell { row: self, clock }
    }
}

/// One letter in one location at one clock value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cell {
    pub row: Row,
    pub clock: Ticks,
}

impl Cell {
    /// The configuration in which the letter is read.
    pub fn source(self) -> Configuration {
        self.row.location.at(self.clock)
    }

    /// Whether a reset here is allowed and would change the clock.
    pub fn can_reset(self) -> bool {
        self.clock > 0 && self.clock.is_multiple_of(2)
    }
}

/// What a transition or a merge does. Where a label is optional, `None` leads to the sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Label {
    pub target: LocationId,
    /// The even number of ticks that is added to the clock. It is 0 if the clock is kept, and minus the clock
    /// value for a reset. Any other value makes up for a wrong guess about some reset.
    pub shift: i32,
    /// Whether the label holds only at the clock value of its sample.
    pub is_point: bool,
}

impl Label {
    pub fn shifting(target: LocationId, shift: i32) -> Self {
        Self { target, shift, is_point: false }
    }

    pub fn keeping(target: LocationId) -> Self {
        Self::shifting(target, 0)
    }

    pub fn resetting(clock: Ticks, target: LocationId) -> Self {
        Self { is_point: true, ..Self::between(clock, target.at(0)) }
    }

    /// The label that leads from this clock value to a configuration.
    pub fn between(clock: Ticks, target: Configuration) -> Self {
        Self::shifting(target.location, target.clock as i32 - clock as i32)
    }
}
