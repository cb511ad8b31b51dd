//! An edge of the hypothesis: what triggers it, its guard and its label.

use std::fmt;

use crate::learn::general::observations::{NEVER, Output, Time, Trace};
use crate::time::Letter;

pub(crate) const MAX_REGISTERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LocationId(pub(super) u32);

impl LocationId {
    /// The target of an edge that has not been identified. A run stops there.
    pub const UNKNOWN: Self = Self(0);
    /// With verdicts, the location that rejects for good.
    pub const SINK: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_real(self) -> bool {
        self > Self::SINK
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct EdgeId(pub(super) u32);

impl EdgeId {
    /// The edge that every run takes first, into the initial location.
    pub const START: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a register of an edge's target gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Source {
    /// The moment at which the edge is taken, which is a reset.
    Now,
    Register(u8),
}

impl Source {
    pub fn of(register: usize) -> Self {
        Self::Register(register as u8)
    }

    pub fn register(self) -> Option<usize> {
        match self {
            Self::Now => None,
            Self::Register(register) => Some(register.into()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label {
    pub target: LocationId,
    /// Past the target's registers these are `Now`, so that labels can be compared.
    pub sources: [Source; MAX_REGISTERS],
}

/// Reads as the target and the registers that it copies, such as `4, 0←1`.
impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.target.0)?;
        let copies = self.sources.iter().enumerate().filter_map(|(to, from)| Some((to, from.register()?)));
        copies.into_iter().try_for_each(|(to, from)| write!(out, ", {to}←{from}"))
    }
}

impl Label {
    pub const UNKNOWN: Self = Self::resetting(LocationId::UNKNOWN);

    pub const fn resetting(target: LocationId) -> Self {
        Self { target, sources: [Source::Now; MAX_REGISTERS] }
    }

    /// What the target's registers hold, given what the source's do.
    #[inline]
    pub fn assign<T: Copy>(&self, held: &[T; MAX_REGISTERS], now: T) -> [T; MAX_REGISTERS] {
        let mut assigned = [now; MAX_REGISTERS];
        for (register, source) in assigned.iter_mut().zip(self.sources) {
            if let Source::Register(from) = source {
                *register = held[usize::from(from) % MAX_REGISTERS];
            }
        }
        assigned
    }
}

/// For each register, the least and the greatest age.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Guard(pub [(Time, Time); MAX_REGISTERS]);

impl Guard {
    pub const ALWAYS: Self = Self([(0, NEVER); MAX_REGISTERS]);
    pub const EMPTY: Self = Self([(NEVER, -1); MAX_REGISTERS]);

    pub fn holds(&self, registers: &[Time], now: Time) -> bool {
        registers.iter().zip(&self.0).all(|(held, (low, high))| (*low..=*high).contains(&(now - held)))
    }

    pub fn reads(&self, register: usize) -> bool {
        self.0[register] != (0, NEVER)
    }

    /// The guard that holds exactly where one of the two does, if there is one.
    pub fn joined(&self, other: &Self) -> Option<Self> {
        let mut differing = (0..MAX_REGISTERS).filter(|&register| self.0[register] != other.0[register]);
        let register = differing.next().filter(|_| differing.next().is_none())?;
        let (lower, upper) =
            (self.0[register].min(other.0[register]), self.0[register].max(other.0[register]));
        let mut joined = *self;
        joined.0[register] = (lower.0, upper.1);
        (lower.1 + 1 == upper.0).then_some(joined)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Start,
    Letter(Letter),
    /// A register reaches an age. A silent timeout is no step of a trace.
    Timeout {
        register: usize,
        age: Time,
        is_silent: bool,
    },
}

#[derive(Clone)]
pub(crate) struct Edge {
    pub source: LocationId,
    pub trigger: Trigger,
    pub guard: Guard,
    /// Unused with verdicts, where the target's verdict is what shows.
    pub output: Output,
    pub label: Label,
    /// A trace that ends by taking this edge. The label is meant to be right for it above all.
    pub sample: Option<Trace>,
    /// Labels that have been shown to be wrong, each for a trace that ends by taking this edge. A refutation
    /// lapses when its trace no longer does.
    pub refuted: Vec<(Label, Trace)>,
    /// How likely the label is to be wrong. It only steers the search for faults.
    pub doubt: f64,
    pub is_removed: bool,
}

impl Edge {
    pub fn new(source: LocationId, trigger: Trigger) -> Self {
        Self {
            source,
            trigger,
            guard: Guard::ALWAYS,
            output: Output::UNKNOWN,
            label: Label::UNKNOWN,
            sample: None,
            refuted: Vec::new(),
            doubt: 0.0,
            is_removed: false,
        }
    }

    pub fn is_refuted(&self, label: &Label) -> bool {
        self.refuted.iter().any(|(refuted, _)| refuted == label)
    }

    pub fn letter(&self) -> Option<Letter> {
        if let Trigger::Letter(letter) = self.trigger { Some(letter) } else { None }
    }

    /// The register and the age at which a timeout fires.
    pub fn timer(&self) -> Option<(usize, Time)> {
        if let Trigger::Timeout { register, age, .. } = self.trigger { Some((register, age)) } else { None }
    }

    pub fn is_silent(&self) -> bool {
        matches!(self.trigger, Trigger::Timeout { is_silent: true, .. })
    }

    pub fn reads(&self, register: usize) -> bool {
        self.guard.reads(register) || self.timer().is_some_and(|timer| timer.0 == register)
    }
}
