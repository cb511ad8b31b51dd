//! What testing covered, in figures and in words.

use std::fmt;

use crate::learn::driver::wording::{counted, share};

/// What the last round of testing covered. It displays as a few plain sentences.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Test words that the model passed.
    pub words: u64,
    /// How far guards were looked for closely, which is at every half unit. In units.
    pub horizon: u32,
    /// The combinations of a location, a letter and a clock region up to the horizon.
    pub points: u64,
    /// How many of those were tried.
    pub points_tried: u64,
    /// How far guards were looked for sparsely, in units: at growing delays and at commonly configured
    /// constants. None where a `k` or a horizon was given.
    pub sparse_horizon: Option<u32>,
    /// The combinations of a location, a letter and one of those clock values past the horizon.
    pub sparse_points: u64,
    /// How many of those were tried.
    pub sparse_points_tried: u64,
    /// Test words with delays off the half-unit grid.
    pub off_grid: u64,
    /// Earlier answers that were asked again, and stood.
    pub spot_checks: u64,
    /// The extra states that the complete mode ruled out, where it ran.
    pub extra_states: Option<u32>,
}

impl fmt::Display for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "The model passed {}. They searched closely, at every half unit, up to {}, and tried {} combinations of \
             a location, a letter and a clock value there.",
            counted(self.words, "test"),
            counted(self.horizon.into(), "unit"),
            share(self.points_tried, self.points),
        )?;
        match self.sparse_horizon {
            Some(sparse_horizon) => write!(
                out,
                " From there to {} they searched only sparsely, at growing delays and at commonly configured \
                 constants ({} combinations), so a narrow guard between those would be missed.",
                counted(sparse_horizon.into(), "unit"),
                share(self.sparse_points_tried, self.sparse_points),
            )?,
            None => write!(out, " A guard beyond that would probably be missed.")?,
        }
        match self.extra_states {
            Some(extra) => write!(
                out,
                " The complete mode ruled out every other system with at most {}.",
                counted(extra.into(), "extra state")
            ),
            None => Ok(()),
        }
    }
}
