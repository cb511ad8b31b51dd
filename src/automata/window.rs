//! When each unit of a counter with a window lapses.

use std::collections::VecDeque;

use crate::time::Delay;

/// The units that a counter holds. Its value is kept apart, and given to each method as `count`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Window {
    /// The counter's position among the counters.
    pub counter: usize,
    length: Delay,
    now: Delay,
    /// All units so far, lapsed ones included. The counter holds the latest `count` of them.
    added: u64,
    /// For the units that were added at one instant: when they lapse, and `added` after the last of them.
    lapses: VecDeque<(Delay, u64)>,
}

impl Window {
    pub fn new(counter: usize, length: u32) -> Self {
        let length = Delay::whole(length.into());
        Self { counter, length, now: Delay::ZERO, added: 0, lapses: VecDeque::new() }
    }

    pub fn added(&self) -> u64 {
        self.added
    }

    pub fn bytes(&self) -> usize {
        self.lapses.len() * size_of::<(Delay, u64)>()
    }

    /// For the units that lapse together: the time until they do, and how many are left then.
    pub fn ahead(&self) -> impl Iterator<Item = (Option<Delay>, u64)> {
        self.lapses.iter().map(|(lapse, through)| (lapse.checked_sub(&self.now), self.added - through))
    }

    /// Whether all its units were added at this instant.
    pub fn is_fresh(&self) -> bool {
        self.lapses.front().is_none_or(|(lapse, _)| *lapse == &self.now + &self.length)
    }

    /// Notes new units, with which the counter has come to `count`.
    pub fn add(&mut self, units: u32, count: u32) {
        self.added += u64::from(units);
        let lapse = &self.now + &self.length;
        self.lapses.pop_back_if(|(last, _)| *last == lapse);
        self.lapses.push_back((lapse, self.added));
        self.keep_latest(count);
    }

    pub fn keep_latest(&mut self, count: u32) {
        let gone = self.added - u64::from(count);
        while self.lapses.pop_front_if(|(_, through)| *through <= gone).is_some() {}
    }

    /// What is left of the count after a wait.
    pub fn count_after(&self, wait: &Delay, count: u32) -> u32 {
        let then = &self.now + wait;
        if self.lapses.front().is_none_or(|(first, _)| *first > then) {
            return count;
        }
        let lapsed = self.lapses.partition_point(|(lapse, _)| *lapse <= then);
        (self.added - self.lapses[lapsed - 1].1) as u32
    }

    pub fn wait(&mut self, wait: &Delay, count: &mut u32) {
        *count = self.count_after(wait, *count);
        self.now = &self.now + wait;
        self.keep_latest(*count);
    }

    /// The time until the count is at most `bound`.
    pub fn time_until(&self, bound: u32, count: u32) -> Delay {
        if count <= bound {
            return Delay::ZERO;
        }
        let last = self.lapses.partition_point(|(_, through)| self.added - through > bound.into());
        self.lapses[last].0.checked_sub(&self.now).unwrap_or(Delay::ZERO)
    }
}
