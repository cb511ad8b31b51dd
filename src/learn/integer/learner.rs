//! One interface for the two learners, and the fallback from `symbolic` to `lstar`, which is proved to terminate.

use super::lstar::Table;
use super::oracle::{Oracle, Stop};
use super::outside::checks::{self, CheckSchedule, Growth};
use super::outside::diagnosis;
use super::symbolic::{Progress, Symbolic};
use super::{Algorithm, Checking, counterexample, testing};
use crate::automata::Timelines;
use crate::time::{Event, MAX_CONSTANT, Step, small, steps_of, word_of};

/// A hypothesis with up to this many locations is checked against `k` in every round. For a larger one that would
/// cost as much as learning it, so it is checked only when it has doubled and when it has passed its round.
const CHECKED_LOCATIONS: usize = 64;

/// Compacting a hypothesis takes time in proportion to its locations times its largest clock value. Past this
/// product, it is tested as the learner wrote it.
const MOST_COMPACTED: usize = 40_000;

pub(super) struct Learner {
    method: Method,
    checks: CheckSchedule,
    has_fallen_back: bool,
    runs_at_last_round: usize,
}

enum Method {
    Symbolic(Box<Symbolic>),
    Table(Table),
}

impl Method {
    fn table(oracle: &mut Oracle) -> Self {
        Self::Table(Table::new(oracle.settings.k.unwrap_or(0), oracle))
    }
}

impl Learner {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let method = match oracle.settings.algorithm {
            Algorithm::Symbolic => Method::Symbolic(Box::new(Symbolic::new(oracle)?)),
            Algorithm::Lstar => Method::table(oracle),
        };
        Ok(Self {
            method,
            checks: CheckSchedule::default(),
            has_fallen_back: false,
            runs_at_last_round: oracle.runs,
        })
    }

    /// Whether the symbolic learner was given up for the table.
    pub fn has_fallen_back(&self) -> bool {
        self.has_fallen_back
    }

    /// A hypothesis that agrees with every answer on the grid. If it is to be tested, the system has also confirmed
    /// each boundary of its guards.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Timelines, Stop> {
        loop {
            self.work(oracle)?;
            let hypothesis = match &mut self.method {
                Method::Symbolic(learner) => learner.hypothesis(oracle)?,
                Method::Table(table) => {
                    let hypothesis =
                        table.hypothesis(oracle)?.language(&oracle.settings.alphabet)?.timelines()?;
                    if self.checks.is_due(Growth::of(&hypothesis), oracle) {
                        self.checks.record(Growth::of(&hypothesis), oracle);
                        // A table fills in large batches, so many runs without a round are no sign of trouble.
                        checks::check_answers(0, oracle)?;
                        checks::check_hypothesis(&hypothesis, oracle)?;
                    }
                    match counterexample::among_answers(&hypothesis, oracle) {
                        Some(word) => self.refine(&word, 0, &hypothesis, oracle).map(|()| None)?,
                        None => Some(hypothesis),
                    }
                }
            };
            let Some(mut hypothesis) = hypothesis else { continue };
            if hypothesis.accepting.len() <= CHECKED_LOCATIONS && !checks::fits_k(&hypothesis, oracle)? {
                continue;
            } else if oracle.settings.checking == Checking::Teacher {
                return Ok(hypothesis);
            }
            // A guard between two copies of one location would have no witness, and would waste tests.
            if hypothesis.accepting.len() * hypothesis.ceiling() as usize <= MOST_COMPACTED {
                hypothesis = hypothesis.language(&oracle.settings.alphabet)?.timelines()?;
            }
            if testing::are_guards_witnessed(&hypothesis, oracle)? {
                return Ok(hypothesis);
            }
        }
    }

    /// Lets the symbolic learner do all that it can without a counterexample, or gives it up.
    fn work(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        while let Method::Symbolic(learner) = &mut self.method {
            if self.checks.is_due(learner.growth(), oracle) {
                self.checks.record(learner.growth(), oracle);
                checks::check_answers(oracle.runs - self.runs_at_last_round, oracle)?;
                if let Some(hypothesis) = learner.hypothesis(oracle)? {
                    checks::check_hypothesis(&hypothesis, oracle)?;
                }
            }
            if let Some(reason) = learner.exceeded_bound(oracle)? {
                tracing::debug!("the observation table takes over from the symbolic learner, since {reason}");
                checks::check_answers_thoroughly(oracle)?;
                (self.method, self.has_fallen_back) = (Method::table(oracle), true);
            } else if learner.step(oracle)? == Progress::Ready {
                break;
            }
        }
        Ok(())
    }

    /// Takes in a word on which the hypothesis of this round is said to be wrong.
    pub fn refine(
        &mut self,
        word: &[Event],
        round: u64,
        hypothesis: &Timelines,
        oracle: &mut Oracle,
    ) -> Result<(), Stop> {
        self.runs_at_last_round = oracle.runs;
        if oracle.settings.checking == Checking::Teacher && matches!(self.method, Method::Symbolic(_)) {
            let is_mended = self.refine_without_asking(word, hypothesis, oracle)?;
            if is_mended {
                return Ok(());
            }
        }
        // This asks the word, which is all that the symbolic learner needs, since it checks every answer.
        let steps = counterexample::usable(word, round, hypothesis, oracle)?;
        if let Method::Table(table) = &mut self.method {
            let word = word_of(&steps);
            let k = counterexample::fitting_k(&word, table.k(), oracle)?;
            if k > table.k() && oracle.settings.k.is_some() {
                return Err(diagnosis::k_too_small(word, table.k(), oracle));
            } else if k > table.k() {
                tracing::debug!(
                    "started a new table with K = {k}, since the counterexample fits no smaller K"
                );
                *table = Table::new(k, oracle);
            }
            table.refine(&steps, oracle);
        }
        Ok(())
    }

    /// Lets the symbolic learner analyse a counterexample without first asking the word itself, which saves a query.
    /// Any fault that it finds rests on the system's own answers. The result says whether the hypothesis now gives
    /// the word the other verdict. If it does not, the word may be no counterexample, or lie outside the class.
    fn refine_without_asking(
        &mut self,
        word: &[Event],
        hypothesis: &Timelines,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        let form = |k| steps_of(&small(word, k)).unwrap_or_default();
        let (simplest, full): (Vec<Step>, _) =
            (form(oracle.settings.k.unwrap_or(MAX_CONSTANT)), form(MAX_CONSTANT));
        let refuted_verdict = hypothesis.accepts(&full);
        let steps = if hypothesis.accepts(&simplest) == refuted_verdict { simplest } else { full };
        while let Method::Symbolic(learner) = &mut self.method {
            if learner.accepts(&steps) != refuted_verdict {
                return Ok(true);
            }
            let has_found_fault = learner.refine(&steps, oracle)?;
            if !has_found_fault {
                break;
            }
            self.work(oracle)?;
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::automata::Move;
    use crate::learn::integer::{History, Settings};
    use crate::time::{Alphabet, Word};

    #[test]
    fn past_its_bounds_the_table_finishes_with_the_answers_so_far() {
        let to = |to, reset| Some(Move { to, reset });
        let lines = [vec![(1, to(1, false)), (4, None)], vec![(6, to(0, true)), (7, None)]];
        let target = Timelines { accepting: vec![true, false], lines: lines.map(|line| vec![line]).into() };
        let mut settings = Settings::new(Alphabet::new(["a"]).unwrap());
        settings.checking = Checking::Teacher;
        let target = target.language(&settings.alphabet).unwrap();
        let mut asked = HashSet::new();
        let mut system = |word: &Word| {
            assert!(asked.insert(word.clone()), "a word was asked twice");
            target.contains(word)
        };
        let oracle = &mut Oracle::new(&settings, History::default(), &mut system);
        let mut learner = Learner::new(oracle).ok().unwrap();
        for round in 1.. {
            let hypothesis = learner.hypothesis(oracle).ok().unwrap();
            let language = hypothesis.language(&settings.alphabet).unwrap();
            let Some(word) = language.difference(&target).unwrap() else { break };
            learner.refine(&word, round, &hypothesis, oracle).ok().unwrap();
            if let Method::Symbolic(learner) = &mut learner.method {
                learner.use_up_steps();
            }
        }
        assert!(matches!(learner.method, Method::Table(_)) && learner.has_fallen_back());
    }
}
