//! Time as integers.
//!
//! A timed automaton sees only the whole parts of the times in a word and the order of their
//! fractional parts. The learner therefore counts in *ticks*: a unit has millions of them if any delay
//! is allowed, and exactly one under `whole_delays`. Every guard is then a range of ticks, and the
//! rest of the learner treats both cases alike.

/// A moment or a length of time, in ticks.
pub(crate) type Time = i64;

/// Later than any moment of any word, and still safe to add to one.
pub(crate) const NEVER: Time = 1 << 61;

/// The latest moment that a word may have, in units.
pub(crate) const LATEST_UNITS: Time = 1 << 37;

const DENSE_TICKS: Time = 1 << 22;

#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// The ticks in one unit.
    pub unit: Time,
}

impl Grid {
    pub fn new(whole_delays: bool) -> Self {
        Self { unit: if whole_delays { 1 } else { DENSE_TICKS } }
    }

    pub fn is_dense(self) -> bool {
        self.unit > 1
    }

    pub fn floor(self, time: Time) -> Time {
        time >> self.unit.trailing_zeros()
    }

    pub fn fraction(self, time: Time) -> Time {
        time & (self.unit - 1)
    }

    /// Whether two moments are a whole number of units apart.
    pub fn are_tied(self, one: Time, other: Time) -> bool {
        self.fraction(one - other) == 0
    }

    /// Numbers the clock values that no guard tells apart: 0, (0,1), 1, … or else 0, 1, 2, ….
    pub fn region(self, age: Time) -> i64 {
        if self.is_dense() { 2 * self.floor(age) + i64::from(self.fraction(age) > 0) } else { age }
    }

    pub fn regions_per_unit(self) -> i64 {
        1 + i64::from(self.is_dense())
    }

    pub fn first_tick(self, region: i64) -> Time {
        if self.is_dense() { region / 2 * self.unit + region % 2 } else { region }
    }

    pub fn last_tick(self, region: i64) -> Time {
        self.first_tick(region + 1) - 1
    }

    /// A small delay, different for each key, that keeps an event from being tied with another.
    pub fn nudge(self, key: usize) -> Time {
        (self.unit >> 11) + scramble(key) % (self.unit >> 11).max(1)
    }

    /// The distinct fractional parts of these times and of 0, in order.
    pub fn fractions(self, times: impl Iterator<Item = Time>) -> Vec<Time> {
        let mut fractions: Vec<Time> = times.map(|time| self.fraction(time)).chain([0]).collect();
        crate::budget::spend(fractions.len());
        fractions.sort_unstable();
        fractions.dedup();
        fractions
    }

    /// Maps these times to equivalent ones with room between their fractional parts.
    pub fn spreading<Times: Iterator<Item = Time>>(self, times: Times) -> impl Fn(Time) -> Time + use<Times> {
        let fractions = self.fractions(times);
        let gap = self.unit / fractions.len() as Time;
        move |time| {
            let rank = fractions.partition_point(|&fraction| fraction < self.fraction(time));
            // Equal gaps would make several pairs of events cross an integer at once.
            let offset = if rank == 0 { 0 } else { scramble(rank) % (gap / 4).max(1) };
            time - self.fraction(time) + rank as Time * gap + offset
        }
    }
}

fn scramble(key: usize) -> Time {
    let mixed = (key as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as Time
}
