//! The general learner: resets at any moment, several clocks, outputs and timeouts.
//!
//! A clock is a *register* that holds an earlier moment. The main loop, in [`refining`], repeats three steps
//! until the hypothesis agrees with every word that has been asked:
//!
//! 1. [`identify`]: for each edge in question, find the location that it enters, or add one.
//! 2. [`analysis`] and [`refinement`]: find the fault behind a trace that the hypothesis gets wrong, and mend it.
//! 3. [`simplify`]: remove the locations, guards and registers that the evidence no longer calls for.
//!
//! If that goes badly, [`review`] has [`annealing`] tried, or the loop started again with the answers so
//! far. `docs/learners.md` walks through an example.
//!
//! # What is proved, and what is only bounded
//!
//! By construction, each hypothesis is deterministic and agrees with every trace that the learner has seen. So
//! no counterexample works twice, and a hypothesis that an exact teacher confirms is right. A hypothesis gets
//! its first register only from two timings of one word that the system treats differently, or from a timeout.
//!
//! It is not proved that the learner reaches a right hypothesis for every deterministic timed automaton, nor
//! that a result is the smallest. Instead its work is bounded. A trace that refutes the hypothesis again and
//! again makes guesses, guesses make restarts, and restarts are limited. So are the faults that cannot be
//! located, and the effort of annealing. Locations, guards, registers and constants have the limits in
//! [`diagnosis`]. Each limit ends the run with its likely cause.

use super::annealing::{Annealing, Effort};
use super::diagnosis;
use super::observations::{Halt, Observations, System};
use super::observations::{system, units};
use super::oracle::{Oracle, Stop};
use super::refining::Refining;
use super::refining::analysis::retime;
use super::refining::knowledge::Knowledge;
use super::registers::Hypothesis;
use super::registers::export;
use super::registers::export::TooLarge;
use super::strategy::{Course, Obstacle, Review};
use crate::automata::general::Automaton;
use crate::time::InputWord;

pub(super) struct Learner {
    observations: Observations,
    methods: Methods,
}

/// How a hypothesis has come about, which tells whether it may be larger than it need be.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// Every step had its evidence.
    Refined,
    /// Some step was a guess, or locations had to be copied because clocks swap values.
    Guessed,
    /// Annealing has searched for the smallest.
    Annealed,
}

struct Methods {
    refining: Refining,
    /// While this is some, it makes the hypotheses.
    annealing: Option<Box<Annealing>>,
    /// The greatest effort that annealing has been given.
    annealed: Option<Effort>,
    restarts: u32,
    steps: u64,
    /// If there is such a limit, the run also ends rather than anneal or start again.
    most_steps: Option<u64>,
}

impl Learner {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let mut observations = Observations::new(oracle.settings);
        let refining =
            observations.with_system(oracle, |system| Refining::new(Knowledge::new(system, 0), system))?;
        let methods =
            Methods { refining, annealing: None, annealed: None, restarts: 0, steps: 0, most_steps: None };
        Ok(Self { observations, methods })
    }

    /// The same learner, but one that gives up after so many steps, or as soon as refining goes badly.
    pub fn without_remedies(mut self, most_steps: u64) -> Self {
        self.methods.most_steps = Some(most_steps);
        self
    }

    pub fn steps(&self) -> u64 {
        self.methods.steps
    }

    pub fn origin(&self) -> Origin {
        let Methods { refining, annealing, annealed, restarts, .. } = &self.methods;
        if annealing.is_some() {
            Origin::Annealed
        } else if refining.guesses > 0 || *restarts > 0 || annealed.is_some() {
            Origin::Guessed
        } else {
            Origin::Refined
        }
    }

    /// A hypothesis that agrees with every word that the learner has asked.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Automaton, Stop> {
        self.observations.with_system(oracle, |system| self.methods.work(system))?;
        let hypothesis = self.methods.hypothesis();
        export::export(hypothesis, &self.observations, oracle.settings).map_err(|excess| match excess {
            TooLarge::Clocks => diagnosis::too_many_clocks(hypothesis, oracle.settings).into(),
            TooLarge::Constant => diagnosis::too_long().into(),
        })
    }

    /// Takes in a counterexample. False if the system agrees with the hypothesis on it.
    pub fn refine(&mut self, counterexample: &InputWord, oracle: &mut Oracle) -> Result<bool, Stop> {
        let hypothesis = self.methods.hypothesis();
        self.observations.with_system(oracle, |system| {
            let word = system::word_in_ticks(counterexample, system.has_outputs(), system.grid())?;
            for word in [&retime::untied(hypothesis, &word, system.grid()), &word] {
                if !hypothesis.runner().agrees(&system.ask(word)?) {
                    return Ok(true);
                }
            }
            // Only the exact delays are left to explain the counterexample.
            units::check_equivalent([counterexample.clone(), system.inputs(&word)], system.oracle)?;
            Ok(false)
        })
    }
}

impl Methods {
    fn hypothesis(&self) -> &Hypothesis {
        self.annealing.as_ref().map_or(&self.refining.knowledge.hypothesis, |annealing| &annealing.hypothesis)
    }

    fn work(&mut self, system: &mut System) -> Result<(), Halt> {
        loop {
            system.oracle.check_budget()?;
            self.steps += 1;
            if self.most_steps.is_some_and(|most| self.steps > most) {
                return Err(diagnosis::no_progress(system.oracle.settings).into());
            }
            if let Some(annealing) = &mut self.annealing {
                if annealing.fit(system)? {
                    return Ok(());
                }
                self.annealing = None;
            } else if self.refining.step(system)? {
                self.review(system)?;
            } else {
                return Ok(());
            }
        }
    }

    /// Changes course if refining goes badly.
    fn review(&mut self, system: &mut System) -> Result<(), Halt> {
        let course = Review { refining: &self.refining, annealed: self.annealed, restarts: self.restarts };
        let knowledge = &self.refining.knowledge;
        match if self.most_steps.is_some() { course.without_remedies() } else { course.next() } {
            Course::GoOn => {}
            Course::GiveUp(Obstacle::Guesses) => {
                return Err(diagnosis::no_progress(system.oracle.settings).into());
            }
            Course::GiveUp(Obstacle::Clocks) => {
                return Err(diagnosis::interacting_clocks(system.oracle.settings).into());
            }
            Course::Anneal(effort) => {
                tracing::debug!(?effort, "began annealing, since refining goes badly");
                (self.annealing, self.annealed) =
                    (Some(Box::new(Annealing::new(knowledge, effort, system))), Some(effort));
            }
            Course::Restart { is_remedy } => {
                tracing::debug!("started again with all the answers so far");
                self.restarts += u32::from(is_remedy);
                let period = knowledge.period.filter(|_| knowledge.has_new_period);
                let constants = std::mem::take(&mut self.refining.knowledge.constants);
                let knowledge = Knowledge { constants, period, ..Knowledge::new(system, self.restarts) };
                self.refining = Refining::new(knowledge, system)?;
            }
        }
        Ok(())
    }
}
