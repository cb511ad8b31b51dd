//! The times and counts that the system's answers suggest. The search takes its constants from here.

use std::collections::BTreeMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::trace::{Count, Time, Trace};

/// Only so many candidates of each kind are drawn from.
const MOST_DRAWN: usize = 24;
/// Of a long list of timeouts, only the first and the last few are looked at.
const SERIES_AT_EACH_END: usize = 4;

/// Numbers, each with the weight of the evidence for it.
#[derive(Clone, Default)]
pub struct Candidates {
    weights: BTreeMap<u64, u64>,
    /// The best supported, in order.
    ranked: Vec<(u64, u64)>,
}

impl Candidates {
    /// Notes that one of these values is likely to be a constant.
    pub fn suggest(&mut self, values: impl IntoIterator<Item = u64>, weight: u64) {
        let mut values: Vec<u64> =
            values.into_iter().filter(|&value| (1..=MAX_CONSTANT).contains(&value)).collect();
        values.sort_unstable();
        values.dedup();
        for &value in &values {
            *self.weights.entry(value).or_default() += (12 * weight).div_ceil(values.len() as u64);
        }
        // The root keeps a constant that is seen all the time from crowding out one that has been measured once.
        self.ranked =
            self.weights.iter().map(|(&value, &weight)| (value, (weight * weight.isqrt()).isqrt())).collect();
        self.ranked.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        self.ranked.truncate(MOST_DRAWN);
    }

    pub fn best(&self, count: usize) -> impl Iterator<Item = u64> {
        self.ranked.iter().take(count).map(|&(value, _)| value)
    }

    pub fn draw(&self, random: &mut ChaCha8Rng) -> Option<u64> {
        let total: u64 = self.ranked.iter().map(|&(_, weight)| weight).sum();
        let mut left = random.random_range(0..total.max(1));
        let is_drawn =
            |&&(_, weight): &&(u64, u64)| left.checked_sub(weight).map(|rest| left = rest).is_none();
        self.ranked.iter().find(is_drawn).map(|&(value, _)| value)
    }
}

/// The largest time or count that a model can hold.
pub const MAX_CONSTANT: u64 = 2_000_000_000;

#[derive(Clone, Default)]
pub struct Constants {
    pub times: Candidates,
    pub counts: Candidates,
    pub has_timeouts: bool,
}

impl Constants {
    /// Takes from one step of a trace the times of its timeouts, and the counts that lead up to it.
    pub fn harvest(&mut self, trace: &Trace, at: usize, weight: u64) {
        let (step, before) = (&trace.steps[at], &trace.steps[..at]);
        let mut moments = moments(trace, at);
        let last_series = step.timeouts.len().saturating_sub(SERIES_AT_EACH_END);
        for (position, series) in step.timeouts.iter().enumerate() {
            self.has_timeouts = true;
            if position < SERIES_AT_EACH_END || position >= last_series {
                self.times.suggest(moments.iter().map(|moment| series.first - moment), weight);
                self.times.suggest([series.period], weight);
                self.counts.suggest(Some(series.count.into()).filter(|&count| count > 2), weight / 2);
            }
            moments.truncate(if position == 0 { moments.len() } else { moments.len() - 1 });
            moments.push(series.last());
        }
        let timeouts =
            [step.timeout_count(), trace.steps[..=at].iter().map(|step| step.timeout_count()).sum()];
        self.counts.suggest(timeouts.into_iter().filter(|&count| count > 2), weight);

        // What has been counted may be a letter, an output or every event, since the start or since the last change.
        let previous = before.iter().rfind(|other| other.output != step.output).or(before.last());
        let Some(previous) = previous.filter(|_| step.burst.size > 0) else { return };
        let total = |is_counted: &dyn Fn(usize, u16) -> bool| {
            let counted = before.iter().filter(|other| is_counted(other.burst.letter, other.output));
            counted.map(|other| u64::from(other.burst.size)).sum::<u64>()
        };
        let totals = [
            previous.burst.size.into(),
            total(&|letter, output| (letter, output) == (previous.burst.letter, previous.output)),
            total(&|_, output| output == previous.output),
            total(&|letter, _| letter == step.burst.letter),
            total(&|_, _| true),
        ];
        self.counts.suggest(totals.into_iter().filter(|&count| count > 2), weight);
    }

    pub fn count(&self, random: &mut ChaCha8Rng) -> Count {
        self.counts.draw(random).unwrap_or(2) as Count
    }
}

/// The times before a step at which a timer is likely to have started: the first few, and the last few.
pub fn moments(trace: &Trace, before: usize) -> Vec<Time> {
    let (mut moments, mut now) = (vec![0], 0);
    for step in &trace.steps[..before] {
        now += step.burst.delay;
        moments.extend(step.timeouts.last().map(|series| series.last()));
        moments.push(now);
    }
    moments.dedup();
    if moments.len() > 7 {
        moments.drain(3..moments.len() - 4);
    }
    moments
}
