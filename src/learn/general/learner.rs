//! The general learner: it runs the methods of learning as the [`Strategy`] says, over one set of observations.
//!
//! # What is proved, and what is only bounded
//!
//! By construction, each hypothesis is deterministic and agrees with every trace that the learner has seen. So
//! no counterexample works twice, and a hypothesis that an exact teacher confirms is right.
//!
//! It is not proved that the learner reaches a right hypothesis for every deterministic timed automaton, nor
//! that a result is the smallest. Instead its work is bounded. A trace that refutes the hypothesis again and
//! again makes guesses, guesses make restarts, and restarts are limited. So are the faults that cannot be
//! located, and the effort of annealing. Locations, guards, registers and constants have the limits in
//! [`diagnosis`]. Each limit ends the run with its likely cause.

use super::annealing::Effort;
use super::causes::Causes;
use super::diagnosis;
use super::method::{Method, Origin, Progress};
use super::observations::{Halt, Observations, System, system, units};
use super::oracle::{Oracle, Stop};
use super::refining::Refining;
use super::strategy::{Action, Remedy, Strategy};
use crate::automata::general::Automaton;
use crate::time::InputWord;

pub(super) struct Learner {
    observations: Observations,
    methods: Methods,
}

struct Methods {
    strategy: Strategy,
    refining: Refining,
    causes: Causes,
    /// The method that has taken over from refining, if one has.
    remedy: Option<Box<dyn Method>>,
    steps: u64,
    /// If there is such a limit, the run also ends where it would otherwise try a remedy.
    most_steps: Option<u64>,
}

impl Learner {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let mut observations = Observations::new(oracle.settings);
        let refining = observations.with_system(oracle, Refining::new)?;
        let (strategy, causes) = Default::default();
        let methods = Methods { strategy, refining, causes, remedy: None, steps: 0, most_steps: None };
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
        match self.methods.current().origin() {
            Origin::Refined if !self.methods.strategy.is_untried() => Origin::Guessed,
            origin => origin,
        }
    }

    /// A hypothesis that agrees with every word that the learner has asked.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Automaton, Stop> {
        self.observations.with_system(oracle, |system| {
            self.methods.work(system)?;
            Ok(self.methods.current().model(system)?)
        })
    }

    /// Takes in a counterexample. False if the system agrees with the hypothesis on it.
    pub fn refine(&mut self, counterexample: &InputWord, oracle: &mut Oracle) -> Result<bool, Stop> {
        self.observations.with_system(oracle, |system| {
            let word = system::word_in_ticks(counterexample, system.has_outputs(), system.grid())?;
            let is_refuted = self.methods.current().is_refuted_by(&word, system)?;
            if !is_refuted {
                // Only the exact delays are left to explain the counterexample.
                units::check_equivalent([counterexample.clone(), system.inputs(&word)], system.oracle)?;
            }
            Ok(is_refuted)
        })
    }
}

impl Methods {
    fn current(&self) -> &dyn Method {
        self.remedy.as_deref().unwrap_or(&self.refining)
    }

    /// Works until the current method is ready.
    fn work(&mut self, system: &mut System) -> Result<(), Halt> {
        loop {
            system.oracle.check_budget()?;
            self.steps += 1;
            if self.most_steps.is_none() {
                self.causes.rule_out_behind_chain(
                    self.refining.clues(),
                    self.refining.findings().constants,
                    system,
                )?;
            }
            match self.remedy.as_deref_mut().unwrap_or(&mut self.refining).step(system)? {
                Progress::Ready => return Ok(()),
                Progress::Failed => self.remedy = None,
                Progress::Working if self.remedy.is_none() => self.follow_strategy(system)?,
                Progress::Working => {}
            }
        }
    }

    fn follow_strategy(&mut self, system: &mut System) -> Result<(), Halt> {
        let (settings, symptoms) = (system.oracle.settings, self.refining.symptoms());
        let action = match self.most_steps {
            None => self.strategy.next(symptoms),
            Some(most) if self.steps > most || self.strategy.goes_badly(symptoms) => Action::GiveUpGuessing,
            Some(_) => Action::Refine,
        };
        // A brief attempt is made in case a large hypothesis is needlessly so, but a count explains its size.
        if action == Action::HandOver(Remedy::Annealing(Effort::Brief)) && system.oracle.class.count.is_some()
        {
            return Ok(());
        } else if action != Action::Refine && self.most_steps.is_none() {
            self.causes.rule_out_before_remedy(self.refining.clues(), system)?;
        }
        match action {
            Action::Refine => {}
            Action::HandOver(remedy) => {
                tracing::debug!(?remedy, "another method takes over, since refining goes badly");
                self.remedy = Some(remedy.start(self.refining.findings(), system));
            }
            Action::Restart(restarts) => {
                tracing::debug!("started again with all the answers so far");
                self.refining.restart(settings.seed.wrapping_add(restarts as u64), system)?;
            }
            Action::GiveUpGuessing => return Err(diagnosis::no_progress(settings).into()),
            Action::GiveUpOnClocks => return Err(diagnosis::interacting_clocks(settings).into()),
        }
        Ok(())
    }
}
