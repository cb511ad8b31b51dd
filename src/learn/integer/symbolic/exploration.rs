//! Looks for faults before any counterexample points to them.
//!
//! A fault that is found this way saves a round, and a search that finds none wastes a query. So each kind of
//! search counts how often it succeeds, and is given up when that is too seldom.

use std::collections::BTreeMap;

use rand::seq::IteratorRandom;

use super::ids::{Cell, LocationId, Row, Target, Ticks};
use super::knowledge::Knowledge;
use super::odds::Frequency;
use super::tuning::Tuning;
use super::walks::Walks;
use crate::learn::driver::Node;
use crate::learn::integer::answers::Answers;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::Step;

/// A reason to expect a guard at some clock value.
#[derive(Clone, Copy, Debug)]
enum Reason {
    /// The location is entered at this clock value.
    Arrival,
    /// Most other locations have a guard for the letter at exactly this clock value.
    SharedPoint,
    /// Most other locations have the same longer guard for the letter, which begins here.
    SharedInterval,
}

/// A sample that was added to look for a guard.
struct Probe {
    reason: Reason,
    cell: Cell,
    /// What the hypothesis predicted before. The probe has found a guard if that has changed.
    predicted: Target,
}

/// Adds samples where a guard is likely.
pub(super) struct GuardSearch {
    /// For each [`Reason`], how often its probes have found a guard.
    successes: [Frequency; 3],
    /// The latest probes, and the number of clock moves that there had been when they were added.
    pending: Vec<Probe>,
    clock_moves: usize,
}

impl GuardSearch {
    pub fn new(tuning: &Tuning) -> Self {
        let rates = [tuning.arrival_probe_rate, tuning.shared_probe_rate, tuning.shared_probe_rate];
        Self {
            successes: rates.map(|rate| Frequency::expecting(rate, tuning)),
            pending: Vec::new(),
            clock_moves: 0,
        }
    }

    /// Puts some cells below a clock value in question, and gives their number.
    pub fn add_samples(&mut self, limit: Ticks, knowledge: &mut Knowledge, answers: &mut Answers) -> usize {
        self.record_results(knowledge);
        // The first batches are small, so that a reason that does not pay is given up early.
        let trials: usize = self.successes.iter().map(|successes| successes.trials()).sum();
        let batch = 1 + trials / knowledge.tuning.trials_per_batched_probe;
        let unexplored = knowledge.worklist.unexplored.iter().copied();
        let rows: Vec<Row> =
            unexplored.filter(|row| knowledge.hypothesis[row.location].arrival < limit).collect();
        for row in rows {
            match self.likely_guard(row, knowledge, answers) {
                Some((reason, cell)) if cell.clock < limit => {
                    tracing::debug!(?reason, "looking for a guard of {}", knowledge.describe(cell));
                    self.pending.push(Probe { reason, cell, predicted: knowledge.hypothesis.target(cell) });
                    knowledge.question(cell, answers);
                }
                Some(_) => {}
                None => _ = knowledge.worklist.unexplored.remove(&row),
            }
            if self.pending.len() == batch {
                break;
            }
        }
        self.pending.len()
    }

    /// Counts which of the latest probes have found a guard. That cannot be told if clocks have moved since.
    fn record_results(&mut self, knowledge: &Knowledge) {
        let (hypothesis, have_moved) = (&knowledge.hypothesis, self.clock_moves != knowledge.clock_moves);
        for Probe { reason, cell, predicted } in self.pending.drain(..).filter(|_| !have_moved) {
            let has_found = hypothesis.predict(cell).is_isolated || hypothesis.target(cell) != predicted;
            self.successes[reason as usize].record(has_found);
        }
        self.clock_moves = knowledge.clock_moves;
    }

    /// The first cell of a guard that a row is likely to have, and in which no word has tried the row yet.
    fn likely_guard(&self, row: Row, knowledge: &mut Knowledge, answers: &Answers) -> Option<(Reason, Cell)> {
        let users = knowledge.index.users(row, &knowledge.hypothesis, answers).into_iter();
        let Knowledge { hypothesis, tuning, .. } = &*knowledge;
        let answered = users.filter(|&(_, word)| answers.verdict(word).is_some()).map(|(clock, _)| clock);
        let tried: Vec<Ticks> =
            answered.chain(hypothesis.samples(row).iter().map(|sample| sample.clock)).collect();
        let shared = shared_guards(row, knowledge).into_iter().map(|(first, last)| {
            (if first == last { Reason::SharedPoint } else { Reason::SharedInterval }, first, last)
        });
        let arrival = hypothesis[row.location].arrival;
        let least_rate =
            if hypothesis.is_large() { tuning.least_probe_rate_if_large } else { tuning.least_probe_rate };
        let found = [(Reason::Arrival, arrival, arrival + 1)].into_iter().chain(shared).find(
            |&(reason, first, last)| {
                hypothesis.is_active(row.at(first))
                    && !hypothesis.predict(row.at(first)).is_isolated
                    && !tried.iter().any(|clock| (first..=last).contains(clock))
                    && expected_rate(self.successes[reason as usize], knowledge) >= least_rate
            },
        );
        found.map(|(reason, first, _)| (reason, row.at(first)))
    }
}

/// The first and last clock values of the guards that at least half of the other locations have for a row's letter.
fn shared_guards(row: Row, knowledge: &Knowledge) -> Vec<(Ticks, Ticks)> {
    let hypothesis = &knowledge.hypothesis;
    let others: Vec<LocationId> = hypothesis
        .locations()
        .filter(|&other| other != row.location)
        .take(knowledge.tuning.compared_rows)
        .collect();
    let mut counts: BTreeMap<(Ticks, Ticks), usize> = BTreeMap::new();
    for &other in &others {
        let start = other.at(hypothesis[other].arrival.max(hypothesis[row.location].arrival));
        // Along one guard, the target's location and its clock less the delay stay the same.
        let effect = |delay| {
            let target = hypothesis.step(Some(start), Step::new(delay, row.letter));
            target.map(|target| (target.location, target.clock.wrapping_sub(delay)))
        };
        let delays = hypothesis.delays_to_samples(start, row.letter).into_iter();
        let mut guards: Vec<_> = delays.map(|delay| (start.clock + delay, effect(delay))).collect();
        guards.dedup_by_key(|(_, effect)| *effect);
        for (at, &(first, _)) in guards.iter().enumerate().filter(|(_, (_, effect))| effect.is_some()) {
            let last = guards.get(at + 1).map_or(Ticks::MAX, |(next, _)| next - 1);
            *counts.entry((first, last)).or_default() += 1;
        }
    }
    counts.into_iter().filter(|(_, count)| 2 * count >= others.len()).map(|(guard, _)| guard).collect()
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
        walks: &mut Walks,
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
        let mut walker = walks.walker(knowledge, oracle);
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
