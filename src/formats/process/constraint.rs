//! Conjunctions of bounds on clocks. A list of them that do not overlap stands for a disjunction.

use std::cell::Cell;
use std::fmt;

use crate::automata::{Interval, TooLarge};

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
    pub fn compared(sign: &str, bound: impl Into<i64>) -> Self {
        let at = 2 * bound.into();
        Self::ALL.and(match sign {
            "<" => Self { high: at - 1, ..Self::ALL },
            "<=" => Self { high: at, ..Self::ALL },
            ">" => Self { low: at + 1, ..Self::ALL },
            ">=" => Self { low: at, ..Self::ALL },
            _ => Self { low: at, high: at },
        })
    }

    pub fn and(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn has_whole_value(self) -> bool {
        self.low < self.high || self.low % 2 == 0
    }

    /// The lower end, and whether it is included.
    pub fn low(self) -> (i64, bool) {
        (self.low / 2, self.low % 2 == 0)
    }

    /// The upper end, if there is one, and whether it is included.
    pub fn high(self) -> Option<(i64, bool)> {
        (self.high != Self::UNBOUNDED).then(|| ((self.high + 1) / 2, self.high % 2 == 0))
    }

    pub fn without_high(self) -> Self {
        Self { high: Self::UNBOUNDED, ..self }
    }

    /// The values below it, and those above it. Either may be empty.
    fn outside(self) -> [Self; 2] {
        let above = match self.high {
            Self::UNBOUNDED => Self { low: 1, high: 0 },
            high => Self { low: high + 1, ..Self::ALL },
        };
        [Self { low: 0, high: self.low - 1 }, above]
    }
}

impl From<Interval> for Span {
    fn from(interval: Interval) -> Self {
        let ticks = interval.ticks();
        let high = interval.high().map_or(Self::UNBOUNDED, |_| (*ticks.end()).into());
        Self { low: (*ticks.start()).into(), high }
    }
}

/// As a model's guard spells it.
impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (low, closed) = self.low();
        write!(out, "{}{low},", if closed { '[' } else { '(' })?;
        match self.high() {
            None => out.write_str("inf)"),
            Some((high, closed)) => write!(out, "{high}{}", if closed { ']' } else { ')' }),
        }
    }
}

/// Bounds that can hold together. The default is `true`, and what cannot hold is `None`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Constraint(Vec<(usize, Span)>);

impl Constraint {
    pub fn of(guard: &[(usize, Interval)]) -> Self {
        Self(guard.iter().map(|&(clock, allowed)| (clock, allowed.into())).collect())
    }

    /// The clocks that it bounds, in order.
    pub fn spans(&self) -> &[(usize, Span)] {
        &self.0
    }

    pub fn is_true(&self) -> bool {
        self.0.is_empty()
    }

    pub fn span(&self, clock: usize) -> Span {
        self.0.iter().find(|(bounded, _)| *bounded == clock).map_or(Span::ALL, |&(_, span)| span)
    }

    pub fn with(mut self, clock: usize, span: Span) -> Option<Self> {
        let span = span.and(self.span(clock));
        match self.0.binary_search_by_key(&clock, |&(bounded, _)| bounded) {
            Ok(at) => self.0[at].1 = span,
            Err(at) => {
                self.0.reserve_exact(1);
                self.0.insert(at, (clock, span));
            }
        }
        (!span.is_empty()).then_some(self)
    }

    pub fn and(self, other: &Self) -> Option<Self> {
        other.0.iter().try_fold(self, |both, &(clock, span)| both.with(clock, span))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        other.0.iter().all(|&(clock, span)| !span.and(self.span(clock)).is_empty())
    }

    /// Gives each span to `change`, which may widen it or leave it out.
    pub fn relax(&mut self, mut change: impl FnMut(usize, Span) -> Option<Span>) {
        self.0.retain_mut(|(clock, span)| change(*clock, *span).map(|wider| *span = wider).is_some());
    }

    /// `number` must keep the clocks' order.
    pub fn renumber(&mut self, number: impl Fn(usize) -> usize) {
        self.0.iter_mut().for_each(|(clock, _)| *clock = number(*clock));
    }

    /// What must hold before `clocks` are set to 0, for this to hold afterwards.
    pub fn before_resetting(&self, clocks: &[usize]) -> Option<Self> {
        let (reset, kept): (Vec<_>, _) = self.0.iter().partition(|(clock, _)| clocks.contains(clock));
        Self(reset).holds_at_zero().then_some(Self(kept))
    }

    pub fn holds_at_zero(&self) -> bool {
        self.0.iter().all(|(_, span)| span.low == 0)
    }

    /// Where one of `cases` holds and none of `others` does.
    pub fn without<'a>(
        mut cases: Vec<Self>,
        others: impl IntoIterator<Item = &'a Self>,
        budget: &Budget,
    ) -> Result<Vec<Self>, TooLarge> {
        for other in others {
            budget.spend(1 + cases.len() * (1 + other.0.len()))?;
            cases = cases.into_iter().flat_map(|case| case.minus(other)).collect();
            TooLarge::check(cases.len(), Budget::MAX_CASES, "cases in one guard")?;
        }
        Ok(cases)
    }

    fn minus(self, other: &Self) -> Vec<Self> {
        if !self.overlaps(other) {
            return vec![self];
        }
        let (mut cases, mut inside) = (Vec::new(), Some(self));
        for &(clock, span) in &other.0 {
            cases.extend(span.outside().into_iter().filter_map(|part| inside.clone()?.with(clock, part)));
            inside = inside.and_then(|inside| inside.with(clock, span));
        }
        cases
    }

    /// `x >= 2 && x < 4 && y == 7`, which UPPAAL and TChecker both read.
    pub fn code(&self, clocks: &[String]) -> String {
        let mut parts = Vec::new();
        for &(clock, span) in &self.0 {
            let (clock, (low, closed)) = (&clocks[clock], span.low());
            if closed && span.high() == Some((low, true)) {
                parts.push(format!("{clock} == {low}"));
                continue;
            }
            if (low, closed) != (0, true) || span.high().is_none() {
                parts.push(format!("{clock} {} {low}", if closed { ">=" } else { ">" }));
            }
            if let Some((high, closed)) = span.high() {
                parts.push(format!("{clock} {} {high}", if closed { "<=" } else { "<" }));
            }
        }
        parts.join(" && ")
    }
}

/// Counts work on constraints, which can be exponential in the size of the input.
#[derive(Default)]
pub struct Budget(Cell<usize>);

impl Budget {
    pub const MAX_CASES: usize = 1024;
    const MAX_STEPS: usize = 50_000_000;

    pub fn spend(&self, steps: usize) -> Result<(), TooLarge> {
        self.0.set(self.0.get().saturating_add(steps));
        TooLarge::check(self.0.get(), Self::MAX_STEPS, "steps of work on guards")
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() > Self::MAX_STEPS
    }
}
