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
mod novelty;
mod numbering;
mod proposals;
mod resizing;
mod samples;
mod sampling;
mod schedule;
mod score;
mod search;
mod separating;
mod simplify;
#[cfg(test)]
mod tests;
mod tuning;
mod words;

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
    /// Words that have shown refining a boundary or a timeout, until they are fitted.
    witnesses: Vec<Word>,
    /// None if another attempt is due.
    allowance: Option<Allowance>,
    /// The last machine that was proposed, and before that the hypothesis that refining has left.
    hypothesis: Hypothesis,
}

/// How far mending may take the machine's cost and the search's work, before another attempt is the better remedy.
#[derive(Clone, Copy)]
struct Allowance {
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
        if self.search.machine.has_transfers() { Origin::Guessed } else { Origin::Searched }
    }
}

impl Annealing {
    pub fn new(findings: Findings, effort: Effort, system: &System) -> Self {
        let witnesses = findings.witnesses.iter().cloned();
        let short = witnesses.filter(|word| word.events.len() <= tuning::FITTED_STEPS);
        let bounds = Bounds::new(findings.constants.iter().copied().collect(), system.grid());
        let (letters, seed) = (findings.hypothesis.letters, system.oracle.settings.seed);
        Self {
            search: Search::new(letters, bounds, findings.period.is_some(), seed),
            attempts: Attempts::new(&findings, effort, system.grid()),
            witnesses: short.take(tuning::MOST_WITNESSES).collect(),
            allowance: None,
            hypothesis: findings.hypothesis.clone(),
        }
    }

    /// Makes `hypothesis` agree with every trace. False if the effort for that is spent.
    fn fit(&mut self, system: &mut System) -> Result<bool, Halt> {
        loop {
            match self.allowance {
                None => match self.attempts.next(&self.search) {
                    Some(attempt) => self.make(attempt, system)?,
                    None => return Ok(false),
                },
                Some(Allowance { cost, work }) => {
                    if self.search.score.work() > work || !self.mend(system)? || self.search.cost() > cost {
                        self.allowance = None;
                    } else if self.passes_checks(system)? {
                        return Ok(true);
                    }
                }
            }
        }
    }

    /// Cools a machine, which takes the place of the best one if it then costs less.
    fn make(&mut self, attempt: Attempt, system: &mut System) -> Result<(), Halt> {
        let (search, witnesses) = (&mut self.search, std::mem::take(&mut self.witnesses));
        search.score.reset_weights(&search.machine);
        if !self.attempts.has_succeeded {
            Sampling { search, system }.add_random_words(witnesses)?;
        }
        let (best, least, work) = (search.machine.clone(), search.cost(), search.score.work());
        let (mut machine, temperature) = match attempt.start {
            Start::Given(machine) => (machine, tuning::MILD),
            Start::Random => (Machine::default(), tuning::HOT),
            Start::Warm => (best.clone(), tuning::WARM),
            Start::Hot => (best.clone(), tuning::HOT),
        };
        let clocks = attempt.clocks.min(system.oracle.settings.max_clocks).max(machine.clocks).max(1);
        machine.grow(attempt.locations, best.letters(), clocks, &mut search.rng);
        search.adopt(machine);
        search.cool(temperature, self.attempts.diligence(), system)?;
        let work = search.score.work() + (search.score.work() - work) * tuning::MENDING_TO_COOLING;
        search.shrink();

        let (Machine { locations, clocks }, cost) = (&search.machine, search.cost());
        let (locations, errors) = (locations.len(), search.score.errors);
        tracing::debug!(locations, clocks, errors, cost, least, "annealed a machine");
        if cost > least {
            search.adopt(best);
        }
        let allowance = Allowance { cost: cost.min(least) * tuning::GROWTH_BY_MENDING, work };
        self.allowance = self.attempts.is_worth_mending(search).then_some(allowance);
        Ok(())
    }

    /// Gives the errors more weight and more company with each pass, until there are none. False if some stay.
    fn mend(&mut self, system: &mut System) -> Result<bool, Halt> {
        let search = &mut self.search;
        for pass in 0..tuning::PASSES {
            if search.score.errors == 0 {
                break;
            }
            system.oracle.check_budget()?;
            if pass % 2 == 1 {
                Sampling { search, system }.add_words_near_errors()?;
            }
            search.repair(tuning::WORK_A_PASS);
            if search.score.errors > 0 && pass % 3 == 2 {
                search.try_split();
            }
            search.score.weigh_errors();
        }
        if search.score.errors > 0 {
            tracing::debug!(errors = search.score.errors, "could not mend a machine");
            return Ok(false);
        }
        search.simplify();
        self.attempts.has_succeeded = true;
        Ok(true)
    }

    /// Makes the machine the hypothesis, and tries it on all traces and on some new words.
    fn passes_checks(&mut self, system: &mut System) -> Result<bool, Halt> {
        let empty_word = system.ask(&Word::default())?.last().output;
        self.hypothesis = self.search.machine.to_hypothesis(system.has_outputs(), empty_word);
        let (known, mut sampling) = (system.traces().len(), Sampling { search: &mut self.search, system });
        let mut is_refuted = sampling.add_refuting_traces(&self.hypothesis, 0)?;
        if !is_refuted {
            sampling.add_words_for_guesses()?;
            is_refuted =
                sampling.search.score.errors > 0 || sampling.add_refuting_traces(&self.hypothesis, known)?;
        }
        // The score cuts very long series of silent timeouts short. A fault that it cannot see cannot be mended.
        self.allowance = self.allowance.filter(|_| !is_refuted || self.search.score.errors > 0);
        Ok(!is_refuted)
    }
}
