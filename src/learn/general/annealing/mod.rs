//! The second method: fitting a small automaton to random words by simulated annealing.
//!
//! Where several clocks interact freely, each route reaches a location with clock values that no other
//! route can give it. Counterexample analysis then cannot compare the routes, and makes a copy of the location
//! for each. Silent timeouts with unrelated periods defeat it too, since they show as ever more guards.
//! Annealing compares nothing: it looks for one small machine that predicts all the traces. That suits systems
//! with few locations whose every event shows something.
//!
//! Each of a series of [`attempts`] *cools* a machine: it tries changes, and keeps fewer and fewer that make the
//! machine worse. The best machine so far is *mended* until it has no errors, and [`sampling`] then tries the
//! parts of it that are still guesses. If mending stalls or bloats the machine, the next attempt is made.
//!
//! A machine is proposed only when it agrees with every trace. Nothing guarantees that one is found, so the
//! effort is bounded, and the first method carries on if it is spent.

mod action;
mod attempts;
mod bounds;
mod conversion;
mod decision_tree;
mod fitting;
mod machine;
mod mutations;
mod proposals;
mod samples;
mod sampling;
mod schedule;
mod score;
mod search;
mod separating;
mod shrinking;
#[cfg(test)]
mod tests;
mod tuning;
mod words;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(super) use self::attempts::Effort;
use self::attempts::{Attempt, Attempts, Start};
use self::bounds::Bounds;
use self::machine::Machine;
use self::sampling::Sampling;
use self::search::Search;
use super::Failure;
use super::method::{Findings, Method, Origin, Progress};
use super::observations::{Halt, System, Word};
use super::registers::Hypothesis;
use super::registers::{export, retime};
use crate::automata::general::Automaton;

pub(super) struct Annealing {
    search: Search,
    attempts: Attempts,
    /// For words and new locations. The search has its own.
    rng: ChaCha8Rng,
    /// None if another attempt is due.
    mending: Option<MendingLimits>,
    /// The last machine that was proposed, and before that the hypothesis that refining has left.
    hypothesis: Hypothesis,
}

/// How far mending may take the machine's cost and the search's work, before another attempt is the better remedy.
#[derive(Clone, Copy)]
struct MendingLimits {
    cost: f64,
    work: u64,
}

impl Method for Annealing {
    fn step(&mut self, system: &mut System) -> Result<Progress, Halt> {
        Ok(if self.fit(system)? { Progress::Ready } else { Progress::Failed })
    }

    fn model(&self, system: &System) -> Result<Automaton, Failure> {
        export::export(&self.hypothesis, system)
    }

    fn is_refuted_by(&self, word: &Word, system: &mut System) -> Result<bool, Halt> {
        retime::is_refuted_by(&self.hypothesis, word, system)
    }

    fn origin(&self) -> Origin {
        Origin::Searched
    }
}

impl Annealing {
    pub fn new(findings: Findings, effort: Effort, system: &System) -> Self {
        let bounds = Bounds::new(findings.constants.iter().copied().collect(), system.grid());
        let (letters, seed) = (findings.hypothesis.letters, system.oracle.settings.seed);
        Self {
            search: Search::new(letters, bounds, findings.period.is_some(), seed),
            attempts: Attempts::new(&findings, effort, system.grid()),
            rng: ChaCha8Rng::seed_from_u64(!seed),
            mending: None,
            hypothesis: findings.hypothesis.clone(),
        }
    }

    /// Makes `hypothesis` agree with every trace. False if the effort for that is spent.
    fn fit(&mut self, system: &mut System) -> Result<bool, Halt> {
        loop {
            match self.mending {
                None => match self.attempts.next(&self.search) {
                    Some(attempt) => self.make(attempt, system)?,
                    None => return Ok(false),
                },
                Some(MendingLimits { cost, work }) => {
                    if self.search.score().work() > work || !self.mend() || self.search.cost() > cost {
                        self.mending = None;
                    } else if self.passes_checks(system)? {
                        return Ok(true);
                    }
                }
            }
        }
    }

    /// Cools a machine, which takes the place of the best one if it then costs less.
    fn make(&mut self, attempt: Attempt, system: &mut System) -> Result<(), Halt> {
        let (search, rng) = (&mut self.search, &mut self.rng);
        search.reset_weights();
        match self.attempts.has_succeeded {
            false => Sampling { search, rng, system }.add_random_words()?,
            true => Sampling { search, rng, system }.add_words_near_errors()?,
        }
        let (best, least, work) = (search.machine().clone(), search.cost(), search.score().work());
        let (mut machine, temperature) = match attempt.start {
            Start::Given(machine) => (machine, tuning::MILD),
            Start::Random => (Machine::default(), tuning::HOT),
            Start::Warm => (best.clone(), tuning::WARM),
            Start::Hot => (best.clone(), tuning::HOT),
        };
        let clocks = attempt.clocks.min(system.oracle.settings.max_clocks).max(machine.clocks).max(1);
        machine.grow(attempt.locations, best.letters(), clocks, rng);
        schedule::cool(search, machine, temperature, self.attempts.work_a_stage(), system)?;
        let work = search.score().work() + (search.score().work() - work) * tuning::MENDING_TO_COOLING;
        shrinking::shrink(search);

        let (Machine { locations, clocks }, cost) = (search.machine(), search.cost());
        let (locations, errors) = (locations.len(), search.score().errors);
        tracing::debug!(locations, clocks, errors, cost, least, "annealed a machine");
        if cost > least {
            search.adopt(best);
        }
        let limits = MendingLimits { cost: cost.min(least) * tuning::GROWTH_BY_MENDING, work };
        self.mending = self.attempts.is_worth_mending(search).then_some(limits);
        Ok(())
    }

    /// Gives the errors more weight with each pass, until there are none. False if some stay.
    fn mend(&mut self) -> bool {
        let search = &mut self.search;
        for _ in 0..tuning::PASSES {
            schedule::repair(search, tuning::WORK_A_PASS);
            search.weigh_errors();
        }
        if search.score().errors > 0 {
            tracing::debug!(errors = search.score().errors, "could not mend a machine");
            return false;
        }
        shrinking::simplify(search);
        self.attempts.has_succeeded = true;
        true
    }

    /// Makes the machine the hypothesis, and tries it on all traces and on some new words.
    fn passes_checks(&mut self, system: &mut System) -> Result<bool, Halt> {
        let empty_word = system.ask(&Word::default())?.last().output;
        self.hypothesis = self.search.machine().to_hypothesis(system.has_outputs(), empty_word);
        let known = system.traces().len();
        let mut sampling = Sampling { search: &mut self.search, rng: &mut self.rng, system };
        let mut is_refuted = sampling.add_refuting_traces(&self.hypothesis, 0)?;
        if !is_refuted {
            sampling.add_words_for_guesses()?;
            is_refuted = sampling.search.score().errors > 0
                || sampling.add_refuting_traces(&self.hypothesis, known)?;
        }
        // The score cuts very long series of silent timeouts short. A fault that it cannot see cannot be mended.
        self.mending = self.mending.filter(|_| !is_refuted || self.search.score().errors > 0);
        Ok(!is_refuted)
    }
}
