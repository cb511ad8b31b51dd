//! Random walks on the hypothesis. They take only *live* steps, which are those that do not lead to the sink.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::hypothesis::Hypothesis;
use super::ids::{Configuration, Target, Ticks};
use super::knowledge::Knowledge;
use super::tuning::Tuning;
use crate::learn::integer::oracle::Oracle;
use crate::time::{Letter, Step};

/// Draws walks on one hypothesis.
pub(super) struct Walker<'a> {
    pub hypothesis: &'a Hypothesis,
    pub tuning: &'a Tuning,
    pub rng: &'a mut ChaCha8Rng,
    /// Whether the system gives a verdict after each event.
    pub per_event: bool,
    /// The clock value past which no guard is looked for.
    pub horizon: Ticks,
}

impl<'a> Walker<'a> {
    pub fn new(knowledge: &'a Knowledge, rng: &'a mut ChaCha8Rng, oracle: &Oracle) -> Self {
        let Knowledge { hypothesis, tuning, statistics, .. } = knowledge;
        Self { hypothesis, tuning, rng, per_event: oracle.per_event, horizon: statistics.constants.horizon() }
    }

    /// Up to `length` steps. The walk is cut off after its last accepting location, if it has one.
    pub fn walk(&mut self, mut from: Target, length: usize) -> Vec<Step> {
        let (mut steps, mut accepted) = (Vec::with_capacity(length), length);
        while steps.len() < length
            && let Some(step) = from.and_then(|from| self.live_step(from, Ticks::MAX))
        {
            steps.push(step);
            from = self.hypothesis.step(from, step);
            if self.hypothesis.is_accepting(from) {
                accepted = steps.len();
            }
        }
        steps.truncate(accepted);
        steps
    }

    /// A walk that tests the hypothesis, and keeps the clock within the horizon.
    pub fn test_walk(&mut self, start: Configuration) -> Vec<Step> {
        let (mut from, mut steps) = (Some(start), Vec::new());
        while steps.len() < self.tuning.test_events
            && let Some(step) = from.and_then(|from| self.live_step(from, self.horizon))
        {
            steps.push(step);
            from = self.hypothesis.step(from, step);
        }
        self.padded(steps, &[(Some(start), 1.0)])
    }

    /// With per-event verdicts, further events cost no query and test other transitions. The suffix is then padded
    /// with a short walk from the first candidate that it keeps out of the sink, and with one arbitrary step.
    pub fn padded(&mut self, mut suffix: Vec<Step>, candidates: &[(Target, f64)]) -> Vec<Step> {
        let start = candidates.iter().find_map(|&(candidate, _)| self.hypothesis.run(candidate, &suffix));
        if start.is_none() || !self.per_event {
            return suffix;
        }
        let length = self.rng.random_range(1..=self.tuning.most_padding_events);
        let walk = self.walk(start, length);
        let time_left =
            self.hypothesis.run(start, &walk).map_or(0, |end| self.horizon.saturating_sub(end.clock));
        let letter = Letter::at(self.rng.random_range(0..self.hypothesis.letters().len()));
        suffix.extend(walk.into_iter().chain([Step::new(self.rng.random_range(0..=time_left), letter)]));
        suffix
    }

    /// A live step without a delay or at a sampled clock value, which is at most `limit`. Its letter is the first
    /// that has such a step, from a random one on.
    fn live_step(&mut self, from: Configuration, limit: Ticks) -> Option<Step> {
        let (hypothesis, letters) = (self.hypothesis, self.hypothesis.letters().len());
        let first = self.rng.random_range(0..letters);
        (first..first + letters).map(|at| Letter::at(at % letters)).find_map(|letter| {
            let mut delays = hypothesis.delays_to_samples(from, letter);
            delays.retain(|&delay| {
                from.later(delay).clock <= limit
                    && hypothesis.step(Some(from), Step::new(delay, letter)).is_some()
            });
            delays.choose(self.rng).map(|&delay| Step::new(delay, letter))
        })
    }
}
