//! Where a session's time goes, which tells whether more of it can help.

use std::cell::Cell;
use std::time::Duration;

use tokio::time::Instant;

/// Any learner may compute for this long between two hypotheses.
const USUAL_COMPUTING: Duration = Duration::from_secs(10);

pub(super) struct Pace {
    began: Instant,
    latest_hypothesis: Instant,
    /// For the system, since that hypothesis.
    waited: Cell<Duration>,
}

impl Pace {
    pub fn new() -> Self {
        Self { began: Instant::now(), latest_hypothesis: Instant::now(), waited: Cell::default() }
    }

    pub fn note_hypothesis(&mut self) {
        (self.latest_hypothesis, self.waited) = (Instant::now(), Cell::default());
    }

    /// Waits for the system.
    pub fn waiting<T>(&self, wait: impl FnOnce() -> T) -> T {
        let (began, result) = (Instant::now(), wait());
        self.waited.update(|waited| waited + began.elapsed());
        result
    }

    /// The seconds since the latest hypothesis, if they are most of the run and went mostly into computing.
    pub fn stalled_seconds(&self) -> Option<u64> {
        let since = self.latest_hypothesis.elapsed();
        let computed = since.saturating_sub(self.waited.get());
        (computed > USUAL_COMPUTING && 4 * computed > 3 * self.began.elapsed()).then_some(since.as_secs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn only_long_computing_without_a_hypothesis_is_a_stall() {
        let mut pace = Pace::new();
        tokio::time::advance(Duration::from_secs(5)).await;
        assert_eq!(pace.stalled_seconds(), None);
        pace.note_hypothesis();
        tokio::time::advance(Duration::from_secs(55)).await;
        assert_eq!(pace.stalled_seconds(), Some(55));
        pace.waited.set(Duration::from_secs(30));
        assert_eq!(pace.stalled_seconds(), None);
    }
}
