//! Random walks on the hypothesis. They take only *live* steps, which are those that do not lead to the sink.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::hypothesis::Hypothesis;
use super::ids::{Cell, Configuration, LocationId, Row, Target, Ticks};
use super::knowledge::Knowledge;
use super::tuning::Tuning;
use crate::learn::integer::oracle::Oracle;
use crate::time::{Letter, Step};

/// The cache is emptied when it holds more than this many configurations for each location.
const CACHED_PER_LOCATION: usize = 32;

/// What lasts from one walk to the next: the learner's random numbers, and a cache of the steps to draw from.
pub(super) struct Walks {
    rng: ChaCha8Rng,
    distributions: FxHashMap<Configuration, StepDistribution>,
}

/// The live steps from one configuration. It is computed again when its location has changed. Changes elsewhere
/// may outdate it too, but that only makes a walk less useful.
#[derive(Default)]
struct StepDistribution {
    /// The revision of the location and the horizon for which it was computed.
    version: Option<(u32, Ticks)>,
    /// Each step with the sum of the weights up to and including its own.
    cumulative: Vec<(Step, f32)>,
}

impl Walks {
    pub fn new(seed: u64) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), distributions: FxHashMap::default() }
    }

    /// An estimate of the cache's memory, which assumes a few live steps for each letter.
    pub fn bytes(&self, letters: usize) -> usize {
        self.distributions.len() * (size_of::<StepDistribution>() + 4 * letters * size_of::<(Step, f32)>())
    }

    pub fn walker<'a>(&'a mut self, knowledge: &'a Knowledge, oracle: &Oracle) -> Walker<'a> {
        Walker {
            hypothesis: &knowledge.hypothesis,
            tuning: &knowledge.tuning,
            rng: &mut self.rng,
            distributions: &mut self.distributions,
            per_event: oracle.per_event,
            horizon: knowledge.statistics.constants.horizon(),
        }
    }
}

/// Draws walks on one hypothesis.
pub(super) struct Walker<'a> {
    pub hypothesis: &'a Hypothesis,
    pub tuning: &'a Tuning,
    pub rng: &'a mut ChaCha8Rng,
    distributions: &'a mut FxHashMap<Configuration, StepDistribution>,
    /// Whether the system gives a verdict after each event.
    pub per_event: bool,
    /// The clock value past which no guard is looked for.
    pub horizon: Ticks,
}

#[derive(Clone, Copy)]
struct LiveStep {
    step: Step,
    cell: Cell,
    target: Configuration,
}

impl LiveStep {
    fn of(step: Step, from: Configuration, hypothesis: &Hypothesis) -> Option<Self> {
        let cell = hypothesis.cell_of(Some(from), step)?;
        Some(Self { step, cell, target: hypothesis.target(cell)? })
    }

    /// The live steps without a delay, and those at the clock values that have been sampled.
    fn all(from: Configuration, hypothesis: &Hypothesis) -> impl Iterator<Item = Self> {
        let steps = hypothesis.letters().flat_map(move |letter| {
            hypothesis.delays_to_samples(from, letter).into_iter().map(move |delay| Step::new(delay, letter))
        });
        steps.filter_map(move |step| Self::of(step, from, hypothesis))
    }

    /// Prefers steps that are predicted well, that leave the clock low and that are accepted.
    fn weight(self, horizon: Ticks, hypothesis: &Hypothesis, tuning: &Tuning) -> f32 {
        let confidence = 1.0 - hypothesis.predict(self.cell).risk;
        let time_left = f64::from(horizon.saturating_sub(self.target.clock));
        let of_clock = 1.0 + tuning.weight_of_low_clock * time_left / f64::from(horizon.max(1));
        let of_verdict =
            if hypothesis[self.target.location].is_accepting { tuning.weight_of_accepting } else { 1.0 };
        (confidence * confidence * of_clock * of_verdict) as f32
    }
}

impl Walker<'_> {
    /// About `length` steps that are predicted well. If it can, the walk takes no transition twice and ends in an
    /// accepting location.
    pub fn walk(&mut self, mut from: Target, length: usize) -> Vec<Step> {
        let longest = length + self.tuning.events_to_accept;
        let (mut steps, mut taken, mut accepted) =
            (Vec::with_capacity(longest), Vec::with_capacity(longest), 0);
        while let Some(now) = from
            && steps.len() < if accepted < steps.len() { longest } else { length }
        {
            let Some(LiveStep { step, cell, target }) = self.draw_step(now, &taken) else { break };
            steps.push(step);
            taken.push((cell.row, target.location));
            from = Some(target);
            if self.hypothesis.is_accepting(from) {
                accepted = steps.len();
            }
        }
        if accepted > 0 {
            steps.truncate(accepted);
        }
        steps
    }

    /// A walk that tests the hypothesis. It prefers risky steps, and keeps the clock within the horizon.
    pub fn test_walk(&mut self, start: Configuration) -> Vec<Step> {
        let (mut from, mut steps) = (start, Vec::new());
        for _ in 0..self.tuning.test_events {
            let is_early = |live: &LiveStep| from.clock + live.step.ticks <= self.horizon;
            let choices: Vec<LiveStep> = LiveStep::all(from, self.hypothesis).filter(is_early).collect();
            let weight = |live: &LiveStep| {
                self.hypothesis.predict(live.cell).risk + self.tuning.least_test_step_weight
            };
            let Ok(chosen) = choices.choose_weighted(self.rng, weight) else { break };
            steps.push(chosen.step);
            from = chosen.target;
        }
        self.with_tail(steps, &[(Some(start), 1.0)])
    }

    /// Where a suffix takes the first of these candidates that it does not take to the sink.
    pub fn first_live_end(&self, candidates: &[(Target, f64)], suffix: &[Step]) -> Target {
        candidates.iter().find_map(|&(candidate, _)| self.hypothesis.run(candidate, suffix))
    }

    /// With per-event verdicts, further events cost no query and test other transitions. The suffix then gets a
    /// *tail*: a short walk, and one step at a clock value of which little is known.
    pub fn with_tail(&mut self, mut suffix: Vec<Step>, candidates: &[(Target, f64)]) -> Vec<Step> {
        let (hypothesis, start) = (self.hypothesis, self.first_live_end(candidates, &suffix));
        if start.is_none() || !self.per_event {
            return suffix;
        }
        let length = self.rng.random_range(1..=self.tuning.most_tail_events);
        let walk = self.walk(start, length);
        let end = hypothesis.run(start, &walk);
        let time_left = end.map_or(0, |end| self.horizon.saturating_sub(end.clock));
        let last_steps = (0..self.tuning.last_step_draws).map(|_| {
            let letter = Letter::at(self.rng.random_range(0..hypothesis.letters().len()));
            let step = Step::new(self.rng.random_range(0..=time_left), letter);
            (step, hypothesis.cell_of(end, step).map_or(0.0, |cell| hypothesis.predict(cell).risk))
        });
        let riskiest = last_steps.max_by(|one, other| one.1.total_cmp(&other.1)).map(|(step, _)| step);
        suffix.extend(walk.into_iter().chain(riskiest));
        suffix
    }

    /// Draws a live step by its weight. It draws again a few times if the step's transition is among `taken`.
    fn draw_step(&mut self, from: Configuration, taken: &[(Row, LocationId)]) -> Option<LiveStep> {
        let (hypothesis, horizon) = (self.hypothesis, self.horizon);
        if self.distributions.len() > CACHED_PER_LOCATION * hypothesis.size() {
            self.distributions.clear();
        }
        let revisions = hypothesis.merge_chain(from.location).map(|location| hypothesis[location].revision);
        let revision = revisions.fold(0, |hash: u32, revision| hash.wrapping_mul(31).wrapping_add(revision));
        let StepDistribution { version, cumulative } = self.distributions.entry(from).or_default();
        if *version != Some((revision, horizon)) {
            *version = Some((revision, horizon));
            cumulative.clear();
            let mut total = 0.0;
            for live in LiveStep::all(from, hypothesis) {
                total += live.weight(horizon, hypothesis, self.tuning);
                cumulative.push((live.step, total));
            }
        }
        let mut drawn = None;
        for _ in 0..self.tuning.most_draws {
            let threshold = cumulative.last()?.1 * self.rng.random::<f32>();
            let (step, _) = cumulative[cumulative.partition_point(|(_, total)| *total < threshold)];
            let Some(live) = LiveStep::of(step, from, hypothesis) else { continue };
            drawn = Some(live);
            if !taken.contains(&(live.cell.row, live.target.location)) {
                break;
            }
        }
        drawn
    }
}
