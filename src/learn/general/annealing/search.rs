//! Simulated annealing: changes to a machine, of which a worse one is kept the more rarely the worse it is.
//!
//! Each change is drawn at a sample, often one just before an error, and takes its clock values and its
//! output from there.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::bounds::Bounds;
use super::decision_tree::DecisionTree;
use super::machine::{Machine, Timer};
use super::mutations::Mutation;
use super::proposals::Proposals;
use super::samples::Samples;
use super::score::{Part, Score};
use super::tuning;
use crate::learn::general::observations::Trace;

/// The work that drawing a change is counted as, in steps.
const WORK_A_CHANGE: usize = 12;

/// The score is always that of the machine, and the machine never has endless timeouts.
pub(super) struct Search {
    machine: Machine,
    score: Score,
    rng: ChaCha8Rng,
    bounds: Bounds,
    /// Whether the system has shown a period. Silent timeouts are then likely, even with several clocks.
    has_period: bool,
}

/// The terms on which a change is tried.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    /// The sample that it is meant to mend, if it is a blind guess.
    sample: Option<usize>,
    /// How much the cost may grow, and what a test costs.
    tolerance: f64,
    price: f64,
}

impl Trial {
    pub const NO_MORE_ERRORS: Self = Self { sample: None, tolerance: 0.0, price: 0.0 };
}

/// What a part of a location costs, in tests. A silent timeout is credited with those that it may make needless.
fn size(machine: &Machine, location: u8, part: Part) -> f64 {
    match (part, machine.location(location).timer) {
        (Part::Letter(letter), _) => machine.row(location, letter).tests() as f64,
        (_, Some(Timer { age, is_silent, .. })) => {
            let bounds = machine.location(location).rows.iter().flat_map(DecisionTree::bounds);
            1.0 - bounds.filter(|bound| is_silent && bound + 1 == age).count().min(2) as f64
        }
        (_, None) => 0.0,
    }
}

impl Search {
    /// Begins with one location and no samples.
    pub fn new(letters: usize, bounds: Bounds, has_period: bool, seed: u64) -> Self {
        let (mut machine, mut rng) = (Machine::default(), ChaCha8Rng::seed_from_u64(seed));
        machine.grow(1, letters, 1, &mut rng);
        let score = Score::new(Samples::new(letters), &machine);
        Self { machine, score, rng, bounds, has_period }
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn score(&self) -> &Score {
        &self.score
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    /// Takes a machine that has no endless timeouts, and gives back the one before.
    pub fn adopt(&mut self, machine: Machine) -> Machine {
        self.score.recount(&machine);
        std::mem::replace(&mut self.machine, machine)
    }

    /// Makes samples of the first so many steps of each trace.
    pub fn add<'a>(&mut self, traces: impl Iterator<Item = (&'a Trace, usize)>) {
        traces.for_each(|(trace, steps)| self.score.samples.add(trace, steps));
        self.score.recount(&self.machine);
    }

    pub fn reset_weights(&mut self) {
        self.score.reset_weights();
    }

    pub fn weigh_errors(&mut self) {
        self.score.weigh_errors();
    }

    /// Adopts a machine, and works on it with only about so many of the samples.
    pub fn with_samples<T>(
        &mut self,
        count: usize,
        machine: Machine,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let share = count as f64 / self.score.samples.len() as f64;
        let some = self.score.samples.subset(|| self.rng.random::<f64>() < share);
        let all = std::mem::replace(&mut self.score, Score::new(some, &machine));
        self.machine = machine;
        let result = work(self);
        all.count_work(self.score.work() as usize);
        self.score = all;
        self.score.recount(&self.machine);
        result
    }

    /// What machines are compared by: the errors, and a price for the size of the locations that are in use.
    pub fn cost(&self) -> f64 {
        let used = self.machine.locations.iter().zip(self.score.visits_by_location());
        let edges = used.filter(|(_, visits)| *visits > 0).flat_map(|(location, _)| location.actions());
        f64::from(self.score.errors)
            + tuning::PRICE_OF_AN_EDGE * edges.count() as f64
            + tuning::PRICE_OF_A_CLOCK * self.machine.clocks as f64
    }

    /// Tries changes at one temperature, until this much work is done.
    pub fn run(&mut self, work: u64, temperature: f64) {
        let (end, price) = (self.score.work() + work, tuning::price_of_a_test(temperature));
        let silent_timeouts =
            tuning::SILENT_TIMEOUTS[usize::from(self.has_period || self.machine.clocks == 1)];
        while self.score.work() < end {
            self.score.count_work(WORK_A_CHANGE);
            let (index, is_copy) = (self.draw_sample(), self.rng.random_bool(tuning::COPIES));
            let tolerance = -temperature * (1.0 - self.rng.random::<f64>()).ln();
            let proposals = Proposals::at(index, &self.machine, &self.score, &self.bounds, &mut self.rng);
            if is_copy {
                proposals.copy().into_iter().for_each(|copied| self.try_machine(copied, tolerance));
            } else if let Some((mutation, is_fitted)) = proposals.draw(silent_timeouts, price) {
                self.try_mutation(
                    mutation,
                    Trial { sample: (!is_fitted).then_some(index), tolerance, price },
                );
            }
        }
    }

    /// Mostly a wrong sample, or one shortly before it.
    fn draw_sample(&mut self) -> usize {
        let mut index = self.rng.random_range(0..self.score.samples.len());
        if self.score.errors > 0 && self.rng.random_bool(tuning::FOCUS) {
            index = self.score.next_error(index).unwrap_or(index);
            while index > 0
                && !self.score.samples[index - 1].is_last
                && self.rng.random_bool(tuning::STEP_BACK)
            {
                index -= 1;
            }
        }
        index
    }

    fn try_machine(&mut self, machine: Machine, tolerance: f64) {
        let (errors, before) = (self.score.errors, self.adopt(machine));
        if f64::from(self.score.errors - errors) > tolerance {
            self.adopt(before);
        }
    }

    /// Makes a change, and undoes it unless the errors allow it. True if it is kept.
    pub fn try_mutation(&mut self, mut mutation: Mutation, trial: Trial) -> bool {
        let (location, part) = mutation.place(&self.machine);
        let before = size(&self.machine, location, part);
        let is_kept = mutation.apply(&mut self.machine)
            && (matches!(part, Part::Letter(_)) || !self.machine.has_endless_timeouts())
            && self.keeps(location, part, size(&self.machine, location, part) - before, trial);
        if !is_kept {
            mutation.apply(&mut self.machine);
        }
        is_kept
    }

    /// Brings the score up to date with a change that has added so many tests. False if it must be undone instead.
    fn keeps(&mut self, location: u8, part: Part, tests: f64, trial: Trial) -> bool {
        // A change that does nothing for its own sample is seldom good, and that is quick to see.
        let chance = |index| match (self.score.growth_from(&self.machine, index).signum(), tests) {
            (-1, _) | (0, ..0.0) => 1.0,
            (0, 0.0) | (1, ..0.0) => tuning::NEUTRAL_CHANGES,
            _ => tuning::HARMFUL_CHANGES,
        };
        if trial.sample.is_some_and(|index| !self.rng.random_bool(chance(index))) {
            return false;
        }
        let allowed = (trial.tolerance - trial.price * tests).floor() as i32;
        let growth = self.score.try_change(&self.machine, location, part, allowed);
        growth.inspect(|&growth| self.score.accept(growth)).is_some()
    }
}
