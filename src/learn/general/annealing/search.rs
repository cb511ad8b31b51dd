//! Simulated annealing: changes to a machine, of which a worse one is kept the more rarely the worse it is.
//!
//! Each change is drawn at a sample, often one just before an error, and takes its clock values and its
//! output from there.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::action::Action;
use super::bounds::Bounds;
use super::decision_tree::DecisionTree;
use super::machine::{Machine, Timer};
use super::proposals::{Change, Proposals, TimeoutChange};
use super::samples::Samples;
use super::score::{Part, Score};
use super::tuning::{self, SIZE_OF_A_TRANSFER};

/// The work that drawing a change is counted as, in steps.
const WORK_A_CHANGE: usize = 12;

pub(super) struct Search {
    pub machine: Machine,
    pub score: Score,
    pub rng: ChaCha8Rng,
    pub bounds: Bounds,
    /// Whether the system has shown a period. Silent timeouts are then likely, even with several clocks.
    has_period: bool,
    /// Whether changes may bring transfers.
    pub tries_transfers: bool,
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

/// What a timeout costs, in tests. A silent one is credited with the tests that it may make needless.
fn size_of_timeout(timer: Option<Timer>, action: Action, rows: &[DecisionTree]) -> f64 {
    let transfers = SIZE_OF_A_TRANSFER * action.update.transfers() as f64;
    let Some(Timer { age, is_silent, .. }) = timer else { return transfers };
    let replaced = rows.iter().flat_map(DecisionTree::bounds).filter(|bound| is_silent && bound + 1 == age);
    transfers + 1.0 - replaced.count().min(2) as f64
}

impl Search {
    /// Begins with one location and no samples.
    pub fn new(letters: usize, bounds: Bounds, has_period: bool, seed: u64) -> Self {
        let (mut machine, mut rng) = (Machine::default(), ChaCha8Rng::seed_from_u64(seed));
        machine.grow(1, letters, 1, &mut rng);
        let score = Score::new(Samples::new(letters), &machine);
        Self { machine, score, rng, bounds, has_period, tries_transfers: false }
    }

    pub fn adopt(&mut self, machine: Machine) {
        self.machine = machine;
        self.score.recount(&self.machine);
    }

    /// What machines are compared by: the errors, and a price for the size of the locations that are in use.
    pub fn cost(&self) -> f64 {
        let used = self.machine.locations.iter().zip(self.score.visits_by_location());
        let actions = used.filter(|(_, visits)| *visits > 0).flat_map(|(location, _)| location.actions());
        let edges: f64 =
            actions.map(|action| 1.0 + SIZE_OF_A_TRANSFER * action.update.transfers() as f64).sum();
        f64::from(self.score.errors)
            + tuning::PRICE_OF_AN_EDGE * edges
            + tuning::PRICE_OF_A_CLOCK * self.machine.clocks as f64
            + tuning::PRICE_OF_TRANSFERS * f64::from(self.machine.has_transfers())
    }

    /// Tries changes at one temperature, until this much work is done.
    pub fn run(&mut self, work: u64, temperature: f64) {
        let (end, price) = (self.score.work() + work, tuning::price_of_a_test(temperature));
        let silent_timeouts =
            tuning::SILENT_TIMEOUTS[usize::from(self.has_period || self.machine.clocks == 1)];
        while self.score.work() < end {
            self.score.charge(WORK_A_CHANGE);
            let index = match self.score.errors > 0 && self.rng.random_bool(tuning::FOCUS) {
                true => self.draw_near_error(),
                false => self.rng.random_range(0..self.score.samples.len()),
            };
            let tolerance = -temperature * (1.0 - self.rng.random::<f64>()).ln();
            if self.rng.random_bool(tuning::COPIES) {
                self.try_copy(index, tolerance);
                continue;
            }
            let trial = Trial { sample: Some(index), tolerance, price };
            let proposals = Proposals::at(index, &self.machine, &self.score, &self.bounds, &mut self.rng);
            match proposals.with_transfers(self.tries_transfers).draw(silent_timeouts, price) {
                Some(Change::Tree { location, letter, tree, is_fitted }) => {
                    let sample = trial.sample.filter(|_| !is_fitted);
                    self.try_tree(location, letter, tree, Trial { sample, ..trial });
                }
                Some(Change::Timeout(change)) => self.try_timeout(change, trial),
                None => {}
            }
        }
    }

    /// A wrong sample, or one shortly before it.
    pub fn draw_near_error(&mut self) -> usize {
        let index = self.rng.random_range(0..self.score.samples.len());
        let mut index = self.score.next_error(index).unwrap_or(index);
        while index > 0 && !self.score.samples[index - 1].is_last && self.rng.random_bool(tuning::STEP_BACK) {
            index -= 1;
        }
        index
    }

    /// Keeps the change that has just been made, and has added so many tests, if the errors allow it. False if it
    /// must be undone.
    pub fn keeps(&mut self, location: u8, part: Part, tests: f64, trial: Trial) -> bool {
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

    pub fn try_tree(&mut self, location: u8, letter: u16, tree: DecisionTree, trial: Trial) -> bool {
        let row = self.machine.row_mut(location, letter);
        if *row == tree {
            return false;
        }
        let size = |tree: &DecisionTree| tree.tests() as f64 + SIZE_OF_A_TRANSFER * tree.transfers() as f64;
        let (tests, old) = (size(&tree) - size(row), std::mem::replace(row, tree));
        let is_kept = self.keeps(location, Part::Letter(letter), tests, trial);
        if !is_kept {
            *self.machine.row_mut(location, letter) = old;
        }
        is_kept
    }

    pub fn try_timeout(&mut self, (number, timer, timeout): TimeoutChange, trial: Trial) {
        let location = self.machine.location_mut(number);
        let old = (location.timer, location.timeout);
        let tests =
            size_of_timeout(timer, timeout, &location.rows) - size_of_timeout(old.0, old.1, &location.rows);
        let is_only_action = timer == old.0 && timer.is_none_or(|timer| !timer.is_silent);
        let part = if is_only_action { Part::Timeout } else { Part::Timer };
        (location.timer, location.timeout) = (timer, timeout);
        if old != (timer, timeout)
            && (self.machine.has_endless_timeouts() || !self.keeps(number, part, tests, trial))
        {
            let location = self.machine.location_mut(number);
            (location.timer, location.timeout) = old;
        }
    }
}
