//! The error for work that would pass a limit.

/// The work would pass a stated limit, so it was not done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("too large: it needs more than {limit} {what}")]
pub struct TooLarge {
    limit: usize,
    what: &'static str,
}

impl TooLarge {
    pub(crate) fn check(used: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        if used > limit { Err(Self { limit, what }) } else { Ok(()) }
    }
}
