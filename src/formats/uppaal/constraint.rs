//! Conjunctions of bounds on clocks.

use std::collections::BTreeMap;
use std::fmt;

/// Clock values in half units, ends included: 2n is `x = n`, and 2n + 1 is `n < x < n + 1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    low: i64,
    high: i64,
}

impl Span {
    const UNBOUNDED: i64 = i64::MAX;
    pub const ALL: Self = Self { low: 0, high: Self::UNBOUNDED };

    /// The values of a clock for which `clock sign bound` holds; `sign` is a comparison but `!=`.
    pub fn compared(sign: &str, bound: i32) -> Self {
        let at = 2 * i64::from(bound);
        Self::ALL.and(match sign {
            "<" => Self { high: at - 1, ..Self::ALL },
            "<=" => Self { high: at, ..Self::ALL },
            ">" => Self { low: at + 1, ..Self::ALL },
            ">=" => Self { low: at, ..Self::ALL },
            _ => Self { low: at, high: at },
        })
    }

    fn and(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    fn holds_zero(self) -> bool {
        self.low == 0 && !self.is_empty()
    }
}

/// As a model's guard spells it.
impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{},", if self.low % 2 == 0 { '[' } else { '(' }, self.low / 2)?;
        match self.high {
            Self::UNBOUNDED => out.write_str("inf)"),
            high if high % 2 == 0 => write!(out, "{}]", high / 2),
            high => write!(out, "{})", (high + 1) / 2),
        }
    }
}

/// The default constraint is `true`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Constraint {
    /// By the clock's position among the declared ones.
    pub spans: BTreeMap<usize, Span>,
    /// A conjunct is the constant `false`.
    pub never: bool,
}

impl Constraint {
    pub fn constant(holds: bool) -> Self {
        Self { spans: BTreeMap::new(), never: !holds }
    }

    pub fn on(clock: usize, span: Span) -> Self {
        Self { spans: BTreeMap::from([(clock, span)]), never: false }
    }

    pub fn and(mut self, other: &Self) -> Self {
        for (&clock, &span) in &other.spans {
            let own = self.spans.entry(clock).or_insert(Span::ALL);
            *own = own.and(span);
        }
        self.never |= other.never;
        self
    }

    /// What must hold before `clocks` are set to 0, for this to hold afterwards.
    pub fn before_resetting(&self, clocks: &[usize]) -> Self {
        let mut before = self.clone();
        for clock in clocks {
            before.never |= before.spans.remove(clock).is_some_and(|span| !span.holds_zero());
        }
        before
    }

    pub fn holds_at_zero(&self) -> bool {
        !self.never && self.spans.values().all(|span| span.holds_zero())
    }

    pub fn can_hold(&self) -> bool {
        !self.never && !self.spans.values().any(|span| span.is_empty())
    }
}
