//! Looks for faults before any counterexample points to them.
//!
//! A fault that is found this way saves a round, and a search that finds none wastes a query. So each kind of
//! search counts how often it succeeds, and is given up when that is too seldom.

use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;

use super::ids::{Cell, Row, Target, Ticks};
use super::knowledge::Knowledge;
use super::odds::Frequency;
use super::tuning::Tuning;
use super::walks::Walker;
use crate::learn::driver::Node;
use crate::learn::integer::answers::Answers;
use crate::learn::integer::oracle::{Oracle, Stop};

/// Looks for guards by *probes*, which are samples at the arrivals of locations.
pub(super) struct GuardSearch {
    /// How often a probe has found a guard.
    successes: Frequency,
    /// The latest probes, each with what was predicted for it. It has found a guard if that has changed.
    pending: Vec<(Cell, Target)>,
}

impl GuardSearch {
    pub fn new(tuning: &Tuning) -> Self {
        Self { successes: Frequency::expecting(tuning.probe_rate, tuning), pending: Vec::new() }
    }

    /// Puts some cells below a clock value in question, and gives their number.
    pub fn add_samples(&mut self, limit: Ticks, knowledge: &mut Knowledge, answers: &mut Answers) -> usize {
        let Knowledge { hypothesis, tuning, worklist, .. } = &*knowledge;
        for (cell, predicted) in self.pending.drain(..) {
            self.successes
                .record(hypothesis.predict(cell).is_isolated || hypothesis.target(cell) != predicted);
        }
        let least_rate =
            if hypothesis.is_large() { tuning.least_probe_rate_if_large } else { tuning.least_probe_rate };
        if expected_rate(self.successes, knowledge) < least_rate {
            return 0;
        }
        // The first batches are small, so that a search that does not pay is given up early.
        let batch = 1 + self.successes.trials() / tuning.trials_per_batched_probe;
        let arrivals = worklist.unexplored.iter().map(|row: &Row| row.at(hypothesis[row.location].arrival));
        for cell in arrivals.filter(|cell| cell.clock < limit).collect::<Vec<_>>() {
            knowledge.worklist.unexplored.remove(&cell.row);
            if is_untried(cell, knowledge, answers) {
                tracing::debug!("looking for a guard of {}", knowledge.describe(cell));
                self.pending.push((cell, knowledge.hypothesis.target(cell)));
                knowledge.question(cell, answers);
            }
            if self.pending.len() == batch {
                break;
            }
        }
        self.pending.len()
    }
}

/// Whether a cell is in use, and no sample or answered word has tried its row then or one tick later.
fn is_untried(cell: Cell, knowledge: &mut Knowledge, answers: &Answers) -> bool {
    let Knowledge { hypothesis, index, .. } = knowledge;
    let users = index.users(cell.row, hypothesis, answers).into_iter();
    let answered = users.filter(|&(_, word)| answers.verdict(word).is_some()).map(|(clock, _)| clock);
    let mut tried = answered.chain(hypothesis.samples(cell.row).iter().map(|sample| sample.clock));
    hypothesis.is_active(cell) && tried.all(|clock| clock > cell.clock + 1)
}

/// Random tests of the hypothesis below the clock value of a sample that is about to be promoted. A fault there
/// may be an earlier way into the same new location.
pub(super) struct PromotionTests {
    /// How often a test has found a fault.
    successes: Frequency,
    /// The tests that have been passed in a row, and the number of locations that the hypothesis then had.
    passed: usize,
    locations: usize,
}

impl PromotionTests {
    pub fn new(tuning: &Tuning) -> Self {
        Self { successes: Frequency::expecting(tuning.test_rate, tuning), passed: 0, locations: 0 }
    }

    /// A test whose clock values lie below `limit`. There is none once enough tests have been passed.
    pub fn next(
        &mut self,
        limit: Ticks,
        knowledge: &Knowledge,
        rng: &mut ChaCha8Rng,
        oracle: &mut Oracle,
    ) -> Option<Node> {
        let Knowledge { hypothesis, tuning, .. } = knowledge;
        if self.locations != hypothesis.size() {
            (self.passed, self.locations) = (0, hypothesis.size());
        }
        if self.passed >= tuning.tests_to_pass
            || expected_rate(self.successes, knowledge) < tuning.least_test_rate
        {
            return None;
        }
        let mut walker = Walker::new(knowledge, rng, oracle);
        let arrivals = hypothesis.locations().map(|location| hypothesis.arrival(location));
        let early =
            arrivals.filter(|start| start.clock < limit && hypothesis[start.location].is_active(start.clock));
        let start = early.choose(walker.rng)?;
        walker.horizon = limit - 1;
        Some(hypothesis.word_from(start, &walker.test_walk(start), &mut oracle.answers))
    }

    /// Asks a test and counts its result. If it fails, the main loop finds it among the answers.
    pub fn run(
        &mut self,
        test: Node,
        limit: Ticks,
        knowledge: &mut Knowledge,
        oracle: &mut Oracle,
    ) -> Result<(), Stop> {
        oracle.ask_node(oracle.cut_to_bounds(test))?;
        let has_failed = knowledge.counterexample(limit, &oracle.answers).is_some();
        tracing::debug!(has_failed, "tested the hypothesis at low clock values before a promotion");
        self.successes.record(has_failed);
        self.passed = if has_failed { 0 } else { self.passed + 1 };
        Ok(())
    }
}

/// A search that has failed on a small hypothesis gets further trials as the hypothesis grows.
fn expected_rate(successes: Frequency, knowledge: &Knowledge) -> f64 {
    successes.optimistic_rate(knowledge.statistics.guards.div_ceil(knowledge.tuning.guards_per_trial))
}
