//! About what a session on a real clock costs its system, and how long it takes.

use std::fmt;
use std::time::Duration;

use indicatif::{HumanCount, HumanDuration};

use crate::learn::general::HORIZONS_PER_WORD;
use crate::session::{Clock, Observe, Session, Task};
use crate::time::duration_of;

/// What a small system takes. The benchmarks have the measurements.
const WORDS_TO_LEARN: u64 = 450;
const WORDS_TO_VERIFY: u64 = 200;
const LEAST_CALLS_TO_LEARN: u64 = 5;

pub(in crate::cli) struct Estimate {
    requests: u64,
    calls: u64,
    time_per_call: Duration,
}

impl Estimate {
    pub fn new(
        task: Task,
        horizon: Duration,
        words_per_call: u32,
        word_events: u32,
        most_rate: Option<u32>,
    ) -> Self {
        let words_per_call = u64::from(words_per_call.max(1));
        let calls = match task {
            Task::Learn => WORDS_TO_LEARN.div_ceil(words_per_call).max(LEAST_CALLS_TO_LEARN),
            Task::Verify => WORDS_TO_VERIFY.div_ceil(words_per_call),
        };
        // Words are half as long as they may be, on average.
        let requests_per_call = words_per_call * u64::from(word_events) / 2;
        let for_the_cap = most_rate.map_or(0, |rate| requests_per_call * 3 / 2 / u64::from(rate));
        let time_per_call = horizon
            .saturating_mul(HORIZONS_PER_WORD as u32)
            .saturating_add(Duration::from_secs(1 + for_the_cap));
        Self { requests: calls * requests_per_call, calls, time_per_call }
    }

    /// None unless the session goes in full calls, and its unit is a duration.
    pub fn of(session: &Session, most_rate: Option<u32>) -> Option<Self> {
        (session.clock == Clock::Real
            && session.observe == Observe::Outputs
            && session.equivalence.is_none())
        .then_some(())?;
        let horizon = duration_of(session.unit.as_deref()?)?.checked_mul(session.testing.horizon?)?;
        Some(Self::new(
            session.task,
            horizon,
            session.membership.words_at_a_time(),
            session.limits.word_events?,
            most_rate,
        ))
    }

    /// By the calls so far, and by the tests that the present hypothesis has yet to pass.
    pub fn time_left(&self, session: &Session) -> Duration {
        let (progress, words_per_call) = (&session.progress, u64::from(session.membership.words_at_a_time()));
        let done = progress.runs.div_ceil(words_per_call);
        let for_tests = progress
            .testing
            .as_ref()
            .map(|tests| tests.planned.saturating_sub(tests.passed).div_ceil(words_per_call));
        let calls = for_tests.unwrap_or(self.calls.saturating_sub(done)).max(1);
        let measured = (done > 0).then(|| Duration::from_secs_f64(progress.seconds / (done as f64 + 0.5)));
        measured
            .unwrap_or_default()
            .max(self.time_per_call)
            .saturating_mul(calls.try_into().unwrap_or(u32::MAX))
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = 10_u64.pow(self.requests.max(10).ilog10() - 1);
        let time = self.time_per_call.saturating_mul(self.calls as u32);
        write!(
            out,
            "about {} requests in {}",
            HumanCount(self.requests.next_multiple_of(step)),
            HumanDuration(time)
        )
    }
}
