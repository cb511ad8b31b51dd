//! The two learners behind one face, and the step from the quick one to the sure one.

use super::lstar::Table;
use super::oracle::{Oracle, Stop};
use super::symbolic::Symbolic;
use super::watch::{self, Growth, Watch};
use super::{Algorithm, Checking, counterexample, diagnosis, testing};
use crate::automata::Timelines;
use crate::time::{Event, MAX_CONSTANT, Step, small, steps_of, word_of};

/// Checking a larger hypothesis against `k` in every round would cost as much as learning it. It is checked
/// as it grows, and when it has passed.
const CHECKED_LOCATIONS: usize = 64;

/// Compacting a hypothesis takes time in proportion to its locations times its largest clock value. Past this
/// product, it is tested as the learner wrote it.
const MOST_COMPACTED: usize = 40_000;

pub(super) struct Learner {
    method: Method,
    watch: Watch,
    has_fallen_back: bool,
    runs_at_last_round: usize,
}

enum Method {
    Symbolic(Box<Symbolic>),
    Table(Table),
}

impl Method {
    fn table(oracle: &mut Oracle) -> Result<Self, Stop> {
        Ok(Self::Table(Table::new(oracle.settings.k.unwrap_or(0), oracle)?))
    }
}

impl Learner {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let method = match oracle.settings.algorithm {
            Algorithm::Symbolic => Method::Symbolic(Box::new(Symbolic::new(oracle)?)),
            Algorithm::Lstar => Method::table(oracle)?,
        };
        Ok(Self { method, watch: Watch::default(), has_fallen_back: false, runs_at_last_round: oracle.runs })
    }

    /// Whether the symbolic learner was given up for the table.
    pub fn has_fallen_back(&self) -> bool {
        self.has_fallen_back
    }

    /// A compact hypothesis that fits every answer on the grid. Under testing, its guards have witnesses.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Timelines, Stop> {
        loop {
            self.work(oracle)?;
            let hypothesis = match &mut self.method {
                Method::Symbolic(learner) => learner.hypothesis(oracle)?,
                Method::Table(table) => {
                    let hypothesis =
                        table.hypothesis(oracle)?.language(&oracle.settings.alphabet)?.timelines()?;
                    if self.watch.is_due(Growth::of(&hypothesis), oracle) {
                        // A table fills in large batches, so many runs without a round say nothing.
                        watch::look_at_answers(0, oracle)?;
                        watch::look(&hypothesis, oracle)?;
                    }
                    match counterexample::among_answers(&hypothesis, oracle) {
                        Some(word) => self.refine(&word, 0, &hypothesis, oracle).map(|()| None)?,
                        None => Some(hypothesis),
                    }
                }
            };
            let Some(mut hypothesis) = hypothesis else { continue };
            if hypothesis.accepting.len() <= CHECKED_LOCATIONS && !watch::fits_k(&hypothesis, oracle)? {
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
            if self.watch.is_due(learner.growth(), oracle) {
                watch::look_at_answers(oracle.runs - self.runs_at_last_round, oracle)?;
                if let Some(hypothesis) = learner.hypothesis(oracle)? {
                    watch::look(&hypothesis, oracle)?;
                }
            }
            if learner.is_wandering(oracle)? {
                watch::look_thoroughly(oracle)?;
                (self.method, self.has_fallen_back) = (Method::table(oracle)?, true);
            } else if !learner.work(oracle)? {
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
        if oracle.settings.checking == Checking::Teacher
            && matches!(self.method, Method::Symbolic(_))
            && self.take_on_trust(word, hypothesis, oracle)?
        {
            return Ok(());
        }
        // The symbolic learner finds the word among the answers by itself.
        let steps = counterexample::usable(word, round, hypothesis, oracle)?;
        if let Method::Table(table) = &mut self.method {
            let word = word_of(&steps);
            let k = counterexample::fitting_k(&word, table.k(), oracle)?;
            if k > table.k() && oracle.settings.k.is_some() {
                return Err(diagnosis::k_too_small(word, table.k(), oracle));
            } else if k > table.k() {
                *table = Table::new(k, oracle)?;
            }
            table.refine(&steps, oracle)?;
        }
        Ok(())
    }

    /// The symbolic learner looks for the fault without first asking the word itself. Whatever it
    /// finds rests on the system's own answers; if it finds nothing, the word needs a closer look.
    fn take_on_trust(
        &mut self,
        word: &[Event],
        hypothesis: &Timelines,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        let form = |k| steps_of(&small(word, k)).unwrap_or_default();
        let (simplest, full): (Vec<Step>, _) =
            (form(oracle.settings.k.unwrap_or(MAX_CONSTANT)), form(MAX_CONSTANT));
        let wrong = hypothesis.accepts(&full);
        let steps = if hypothesis.accepts(&simplest) == wrong { simplest } else { full };
        while let Method::Symbolic(learner) = &mut self.method {
            if learner.accepts(&steps) != wrong {
                return Ok(true);
            } else if !learner.refine(&steps, oracle)? {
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
    use crate::learn::{History, Settings};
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
