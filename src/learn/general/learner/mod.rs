//! The general learner.

mod analysis;
mod candidates;
mod constants;
mod crossing;
mod diagnosis;
mod evidence;
mod export;
mod grid;
mod hypothesis;
mod identify;
mod knowledge;
mod periods;
mod refine;
mod retime;
mod run;
mod separator;
mod simplify;
mod system;
mod trace;
mod tree;
mod tuning;
mod units;
mod zone;

use rustc_hash::{FxHashMap, FxHashSet};

use self::analysis::{Analysis, Fault};
use self::export::TooLarge;
use self::hypothesis::{EdgeId, Label};
use self::knowledge::{Knowledge, Question};
use self::retime::Counterexample;
use self::system::{Halt, Observations, System};
use self::trace::{TraceId, Word};
use super::Settings;
use super::oracle::{Oracle, Stop};
use crate::automata::general::{Automaton, Observe};
use crate::time::InputWord;

/// How often one trace may refute the hypothesis before its path gets locations of its own, and before
/// the learner gives up.
const ATTEMPTS_BEFORE_UNROLLING: u32 = 40;
const MOST_ATTEMPTS: u32 = 400;

/// An adapter that rounds delays makes constants multiply. At this many, that is checked.
const SUSPICIOUS_CONSTANTS: usize = 6;

pub(super) struct Learner {
    observations: Observations,
    state: State,
}

struct State {
    knowledge: Knowledge,
    attempts: FxHashMap<TraceId, u32>,
    /// Counterexamples whose fault could not be located. They wait until all others are dealt with.
    postponed: FxHashSet<TraceId>,
    /// The analyses in a row that have ended so.
    postponements: usize,
    /// The refinements since the hypothesis was last generalised.
    refinements: usize,
    /// The refinements that were guesses, and how often the learner has started again for having made many.
    guesses: usize,
    restarts: u32,
}

impl Learner {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let settings = oracle.settings;
        let state = State::new(settings, 0);
        let mut learner = Self { observations: Observations::new(settings), state };
        learner.with_system(oracle, |state, system| state.start(system))?;
        Ok(learner)
    }

    fn with_system<T>(
        &mut self,
        oracle: &mut Oracle,
        work: impl FnOnce(&mut State, &mut System) -> Result<T, Halt>,
    ) -> Result<T, Stop> {
        let mut system = System { observations: &mut self.observations, oracle, deferred: None };
        work(&mut self.state, &mut system).map_err(|halt| match halt {
            Halt::Stop(stop) => stop,
            Halt::Deferred => diagnosis::unanswered().into(),
        })
    }

    /// A hypothesis that agrees with every word that the learner has asked.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Automaton, Stop> {
        self.with_system(oracle, State::stabilise)?;
        let hypothesis = &self.state.knowledge.hypothesis;
        export::export(hypothesis, &self.observations, oracle.settings).map_err(|excess| match excess {
            TooLarge::Clocks => diagnosis::too_many_clocks(hypothesis, oracle.settings).into(),
            TooLarge::Constant => diagnosis::too_long().into(),
        })
    }

    /// Whether some refinement was a guess, which may have left the hypothesis larger than it need be.
    pub fn has_guessed(&self) -> bool {
        self.state.guesses > 0 || self.state.restarts > 0
    }

    /// Takes in a counterexample. False if the system agrees with the hypothesis on it.
    pub fn refine(&mut self, counterexample: &InputWord, oracle: &mut Oracle) -> Result<bool, Stop> {
        self.with_system(oracle, |state, system| {
            let word = system::word_in_ticks(counterexample, system.has_outputs(), system.grid())?;
            let knowledge = &mut state.knowledge;
            for word in [&retime::untied(&knowledge.hypothesis, &word, system.grid()), &word] {
                system.ask(word)?;
                knowledge.update(system);
                if knowledge.evidence.wrong().next().is_some() {
                    return Ok(true);
                }
            }
            // Only the exact delays are left to explain the counterexample.
            let words = [counterexample.clone(), system.inputs(&word)];
            units::check_equivalent(words, system.oracle)?;
            Ok(false)
        })
    }
}

impl State {
    fn new(settings: &Settings, restarts: u32) -> Self {
        let (letters, has_outputs) = (settings.alphabet.names().len(), settings.observe == Observe::Outputs);
        let knowledge = Knowledge::new(letters, has_outputs, settings.seed.wrapping_add(restarts.into()));
        let (attempts, postponed) = Default::default();
        Self { knowledge, attempts, postponed, postponements: 0, refinements: 0, guesses: 0, restarts }
    }

    fn start(&mut self, system: &mut System) -> Result<(), Halt> {
        self.knowledge.hypothesis[EdgeId::START].sample = Some(system.ask(&Word::default())?);
        self.knowledge.promote(EdgeId::START, system).map(drop)
    }

    fn restart(&mut self, system: &mut System) -> Result<(), Halt> {
        tracing::debug!("started again with all the answers so far");
        let constants = std::mem::take(&mut self.knowledge.constants);
        *self = Self::new(system.oracle.settings, self.restarts + 1);
        self.knowledge.constants = constants;
        self.start(system)
    }
    fn stabilise(&mut self, system: &mut System) -> Result<(), Halt> {
        loop {
            system.oracle.learner_bytes = system.observations.bytes();
            system.oracle.heartbeat()?;
            if self.guesses as f64
                > tuning::GUESSES_BEFORE_RESTART * tuning::RESTART_GROWTH.powi(self.restarts as i32)
            {
                self.restart(system)?;
            }
            let knowledge = &mut self.knowledge;
            knowledge.update(system);
            if cfg!(debug_assertions) {
                knowledge.hypothesis.assert_invariants();
            }
            let wrong = knowledge
                .evidence
                .wrong()
                .find(|id| !self.postponed.contains(id))
                .filter(|_| self.postponements < tuning::MOST_POSTPONEMENTS);
            if !knowledge.pending.is_empty() {
                knowledge.identify_pending(system)?;
            } else if knowledge.spread_period(system) {
                continue;
            } else if let Some(wrong) = wrong {
                self.refine(wrong, false, system)?;
            } else if self.question_unidentified(system) {
                continue;
            } else if let Some(wrong) = { self.knowledge.evidence.wrong().next() } {
                self.refine(wrong, true, system)?;
            } else if !self.simplify(system)? {
                self.postponed.clear();
                self.postponements = 0;
                return Ok(());
            }
        }
    }

    fn question_unidentified(&mut self, system: &System) -> bool {
        let hypothesis = &self.knowledge.hypothesis;
        let unidentified = hypothesis.edges().filter(|&edge| hypothesis[edge].label == Label::UNKNOWN);
        self.knowledge.pending.extend(unidentified.take(system.concurrency()).map(Question::new));
        if self.knowledge.pending.is_empty() {
            std::mem::take(&mut self.knowledge.outdated)
                .into_iter()
                .for_each(|edge| self.knowledge.question(edge));
        }
        !self.knowledge.pending.is_empty()
    }

    fn simplify(&mut self, system: &mut System) -> Result<bool, Halt> {
        self.knowledge.prune(system);
        if self.refinements * 16 < self.knowledge.hypothesis.locations().count() {
            return Ok(false);
        }
        let has_changed = self.knowledge.generalise(system)?;
        self.refinements *= usize::from(has_changed);
        Ok(has_changed)
    }

    fn refine(&mut self, id: TraceId, may_guess: bool, system: &mut System) -> Result<(), Halt> {
        let knowledge = &mut self.knowledge;
        let wrong = Counterexample::of(&knowledge.hypothesis, &system.traces()[id.index()])
            .ok_or_else(diagnosis::unanswered)?;
        let attempts = self.attempts.entry(id).or_insert(0);
        (*attempts, self.refinements) = (*attempts + 1, self.refinements + 1);
        if *attempts > MOST_ATTEMPTS {
            return Err(diagnosis::no_progress(system.oracle.settings).into());
        } else if *attempts > ATTEMPTS_BEFORE_UNROLLING && attempts.is_multiple_of(4) {
            let moves = &wrong.run.moves;
            let is_merge = |&at: &usize| {
                !knowledge.evidence.is_access(&moves[..=at], &knowledge.hypothesis, system.traces())
            };
            if let Some(merge) = (0..moves.len() - 1).find(is_merge) {
                let edge = knowledge.refute(&wrong, merge);
                return knowledge.promote(edge, system).map(drop);
            }
        }
        if *attempts < 4 && knowledge.relabel_by_evidence(&wrong, system) {
            return Ok(());
        }
        let known = system.traces().len();
        let Knowledge { hypothesis, evidence, constants, .. } = &*knowledge;
        let refinement = Analysis { hypothesis, evidence, constants }.analyse(wrong, system)?;
        knowledge.update(system);
        if !may_guess && matches!(refinement.fault, Fault::Unlocated | Fault::UnseenGuard { .. }) {
            tracing::debug!("postponed a counterexample whose fault could not be located");
            self.postponements += 1;
            self.postponed.extend((known..system.traces().len()).map(|new| TraceId(new as u32)).chain([id]));
            return Ok(());
        }

        self.postponements = 0;
        self.guesses += usize::from(
            *attempts > 10 || matches!(refinement.fault, Fault::Unlocated | Fault::UnseenGuard { .. }),
        );
        diagnosis::check_growth(&knowledge.hypothesis, &[], system.oracle.settings)?;
        let constants = knowledge.constants.known().len();
        knowledge.apply(refinement, system)?;
        if constants < SUSPICIOUS_CONSTANTS && knowledge.constants.known().len() >= SUSPICIOUS_CONSTANTS {
            for word in &knowledge.witnesses {
                units::check_rounding(&system.inputs(word), system.oracle)?;
            }
        }
        Ok(())
    }
}
