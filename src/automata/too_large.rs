//! The error for work that would pass a limit.

/// The work would pass a stated limit, so it was not done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("too large: it needs more than {limit} {what}")]
pub struct TooLarge {
    limit: usize,
    what: &'static str,
}

impl TooLarge {
    /// Every loop with a limit calls this, so it is also where they are charged to the run's budget.
    pub(crate) fn check(used: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        crate::budget::spend(4);
        if used > limit { Err(Self { limit, what }) } else { Ok(()) }
    }
}
