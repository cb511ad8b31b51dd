//! The clock values that a guard allows.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::time::{Delay, MAX_CONSTANT, Region};

/// A non-empty interval with integer ends, written `[2,4)`, `[5,5]` or `(3,inf)`.
///
/// Reading also takes spaces, and `+`, `∞`, `Inf` or `infinity` for the open end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    first: u32,
    last: u32,
}

/// Why a text is no interval.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IntervalError {
    /// Not two ends in brackets.
    #[error("an interval is written like [2,4), [5,5] or (3,inf)")]
    Malformed,
    /// An end is not a natural number.
    #[error(
        "an interval's ends must be whole numbers, 0 or more; if you need fractions, choose a smaller time unit"
    )]
    NotWhole,
    /// An end is past [`MAX_CONSTANT`].
    #[error("an interval's ends are at most {MAX_CONSTANT}")]
    TooLarge,
    /// No value lies in it.
    #[error("the interval is empty")]
    Empty,
}

impl Interval {
    /// Every clock value.
    pub const ALL: Self = Self { first: 0, last: u32::MAX };

    /// The values between two ends, each a constant and whether it is included.
    pub fn new(low: (u32, bool), high: Option<(u32, bool)>) -> Result<Self, IntervalError> {
        Self::within(low, high, MAX_CONSTANT)
    }

    /// As [`Interval::new`], with ends up to `limit`, which must be below 2³¹ − 1.
    pub(crate) fn within(
        low: (u32, bool),
        high: Option<(u32, bool)>,
        limit: u32,
    ) -> Result<Self, IntervalError> {
        if low.0 > limit || high.is_some_and(|high| high.0 > limit) {
            return Err(IntervalError::TooLarge);
        }
        let first = 2 * low.0 + u32::from(!low.1);
        let last = high.map_or(Some(u32::MAX), |(end, closed)| (2 * end).checked_sub((!closed).into()));
        last.and_then(|last| Self::from_ticks(first, last)).ok_or(IntervalError::Empty)
    }

    /// The regions `first..=last`, where `u32::MAX` stands for no upper end.
    pub(crate) fn from_ticks(first: u32, last: u32) -> Option<Self> {
        (first <= last).then_some(Self { first, last })
    }

    pub(crate) fn ticks(self) -> RangeInclusive<u32> {
        self.first..=self.last
    }

    /// The lower end, and whether it is included.
    pub fn low(self) -> (u32, bool) {
        (self.first / 2, self.first.is_multiple_of(2))
    }

    /// The upper end, if there is one, and whether it is included.
    pub fn high(self) -> Option<(u32, bool)> {
        (self.last != u32::MAX).then(|| (self.last.div_ceil(2), self.last.is_multiple_of(2)))
    }

    /// Whether the interval is a single integer.
    pub fn is_point(self) -> bool {
        self.first == self.last && self.first.is_multiple_of(2)
    }

    /// The larger of its finite ends.
    pub fn constant(self) -> u32 {
        self.high().unwrap_or(self.low()).0
    }

    /// Whether the value lies in the interval.
    pub fn contains(self, value: &Delay) -> bool {
        self.ticks().contains(&value.nearest_ticks().try_into().unwrap_or(u32::MAX))
    }

    pub(crate) fn has_count(self, count: u32) -> bool {
        self.ticks().contains(&count.saturating_mul(2))
    }

    /// The values in both intervals, if there are any.
    pub fn intersect(self, other: Self) -> Option<Self> {
        Self::from_ticks(self.first.max(other.first), self.last.min(other.last))
    }
}

impl From<Region> for Interval {
    fn from(region: Region) -> Self {
        let first = region.index();
        Self { first, last: if region.is_top() { u32::MAX } else { first } }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, closed) = self.low();
        write!(out, "{}{low},", if closed { '[' } else { '(' })?;
        match self.high() {
            Some((high, closed)) => write!(out, "{high}{}", if closed { ']' } else { ')' }),
            None => out.write_str("inf)"),
        }
    }
}

impl FromStr for Interval {
    type Err = IntervalError;

    fn from_str(text: &str) -> Result<Self, IntervalError> {
        Self::parse_within(text, MAX_CONSTANT)
    }
}

impl Interval {
    /// Reads an interval whose ends are at most `limit`.
    pub(crate) fn parse_within(text: &str, limit: u32) -> Result<Self, IntervalError> {
        let text = text.trim();
        let inner = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
        let ends = inner.and_then(|inner| inner.split_once(','));
        let (low, high) = ends.filter(|ends| !ends.1.contains(',')).ok_or(IntervalError::Malformed)?;
        let low = (constant(low)?, text.starts_with('['));
        let high = match is_infinity(high) {
            true => None,
            false => Some((constant(high)?, text.ends_with(']'))),
        };
        Self::within(low, high, limit)
    }
}

fn unsigned(end: &str) -> &str {
    let end = end.trim();
    end.strip_prefix('+').map_or(end, str::trim_start)
}

fn is_infinity(end: &str) -> bool {
    let named = ["inf", "infinity", "∞"].iter().any(|name| unsigned(end).eq_ignore_ascii_case(name));
    named || end.trim() == "+"
}

pub(super) fn constant(end: &str) -> Result<u32, IntervalError> {
    let end = unsigned(end);
    let (whole, fraction) = end.split_once('.').unwrap_or((end, ""));
    let digits = !whole.is_empty() && whole.bytes().all(|byte| byte.is_ascii_digit());
    if digits && fraction.bytes().all(|byte| byte == b'0') {
        whole.parse().map_err(|_| IntervalError::TooLarge)
    } else if end.trim_start_matches('-').parse::<Delay>().is_ok() {
        Err(IntervalError::NotWhole)
    } else {
        Err(IntervalError::Malformed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_intervals_read_as_clean_ones() {
        let cases = [
            (" [ 2 , 4 ) ", "[2,4)"),
            ("[5,5.0]", "[5,5]"),
            ("(3,+)", "(3,inf)"),
            ("(3, +∞)", "(3,inf)"),
            ("[0,Inf]", "[0,inf)"),
        ];
        for (typed, clean) in cases {
            assert_eq!(typed.parse::<Interval>().unwrap().to_string(), clean);
        }
    }

    #[test]
    fn bad_intervals_name_their_fault() {
        let cases = [
            ("2,4", IntervalError::Malformed),
            ("[1,2,3]", IntervalError::Malformed),
            ("[inf,2]", IntervalError::Malformed),
            ("[0.5,1]", IntervalError::NotWhole),
            ("[-1,1]", IntervalError::NotWhole),
            ("[0,0)", IntervalError::Empty),
            ("(2,2]", IntervalError::Empty),
            ("[3,2]", IntervalError::Empty),
            ("[0,99999999999]", IntervalError::TooLarge),
        ];
        for (text, expected) in cases {
            assert_eq!(text.parse::<Interval>(), Err(expected), "{text}");
        }
    }
}
