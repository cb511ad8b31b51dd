//! Refining: the method that is tried first, and that finds the constants which the others start from.
//!
//! It repeats three steps until its hypothesis agrees with every trace:
//!
//! 1. [`identification`]: for each edge in question, find the location that it enters, or add one.
//! 2. [`analysis`] and [`refinement`]: find the fault behind a trace that the hypothesis gets wrong, and mend it.
//! 3. [`simplify`]: remove the locations, guards and registers that the evidence no longer calls for.
//!
//! A hypothesis gets its first register only from two timings of one word that the system treats differently, or from
//! a timeout. `docs/learners.md` walks through an example.

mod analysis;
mod identification;
mod knowledge;
mod refinement;
mod simplify;
mod tuning;

use rustc_hash::{FxHashMap, FxHashSet};

use self::analysis::{Analysis, Fault, Refinement};
use self::identification::{Decision, decide, promote, relabel_by_evidence, take};
use self::knowledge::{Constants, Knowledge};
use self::refinement::{Refiner, unroll};
use self::simplify::Simplifier;
use super::causes::Clues;
use super::method::{Findings, Method, Origin, Progress, Symptoms};
use super::observations::{Halt, System, Trace, TraceId, Word};
use super::registers::retime::{self, Counterexample};
use super::registers::{EdgeId, Hypothesis, Label, export};
use super::{Failure, diagnosis};
use crate::automata::general::Automaton;

/// How often a trace has refuted the hypothesis since it last got further: in the steps that are predicted,
/// or in the moves that enter a location by its entry.
#[derive(Default)]
struct Attempts {
    count: u32,
    steps: usize,
    entries: usize,
}

impl Attempts {
    fn add(&mut self, wrong: &Counterexample, hypothesis: &Hypothesis) -> u32 {
        let steps = wrong.trace.steps.len().max(self.steps);
        let entries = wrong
            .run
            .moves
            .iter()
            .take_while(|step| hypothesis.is_entry(step.edge))
            .count()
            .max(self.entries);
        let count = if (steps, entries) == (self.steps, self.entries) { self.count + 1 } else { 1 };
        *self = Self { count, steps, entries };
        count
    }
}

pub(super) struct Refining {
    knowledge: Knowledge,
    refiner: Refiner,
    simplifier: Simplifier,
    seed: u64,
    attempts: FxHashMap<TraceId, Attempts>,
    /// Counterexamples whose fault could not be located. They wait until all others are dealt with.
    postponed: FxHashSet<TraceId>,
    /// The analyses in a row that have ended so.
    postponements: usize,
    /// The counts of [`Symptoms`].
    refinements: usize,
    guesses: usize,
    unlocated: usize,
}

impl Method for Refining {
    fn step(&mut self, system: &mut System) -> Result<Progress, Halt> {
        self.knowledge.hypothesis.update(system.traces());
        if cfg!(debug_assertions) {
            self.knowledge.hypothesis.assert_invariants();
        }
        if !self.knowledge.agenda.is_empty() {
            self.identify(system)?;
        } else if self.refiner.periods.spread(&mut self.knowledge, system)? {
            return Ok(Progress::Working);
        } else if let Some(wrong) = { self.counterexamples().next() } {
            self.ask_ahead(system)?;
            self.knowledge.hypothesis.update(system.traces());
            self.refine(wrong, false, system)?;
        } else if self.question_unidentified(system) {
            return Ok(Progress::Working);
        } else if let Some(wrong) = { self.knowledge.hypothesis.evidence().wrong().next() } {
            self.refine(wrong, true, system)?;
        } else {
            self.postponed.clear();
            self.postponements = 0;
            if !self.simplifier.simplify(self.refinements, &mut self.knowledge, system)? {
                return Ok(Progress::Ready);
            }
        }
        Ok(Progress::Working)
    }

    fn model(&self, system: &System) -> Result<Automaton, Failure> {
        export::export(&self.knowledge.hypothesis, system)
    }

    fn is_refuted_by(&self, word: &Word, system: &mut System) -> Result<bool, Halt> {
        retime::is_refuted_by(&self.knowledge.hypothesis, word, system)
    }

    fn origin(&self) -> Origin {
        if self.guesses > 0 { Origin::Guessed } else { Origin::Refined }
    }
}

impl Refining {
    pub fn new(system: &mut System) -> Result<Self, Halt> {
        Self::starting_with(Constants::default(), system.oracle.settings.seed, system)
    }

    /// Starts again with another seed, and with nothing but the traces and the constants.
    pub fn restart(&mut self, seed: u64, system: &mut System) -> Result<(), Halt> {
        *self = Self::starting_with(std::mem::take(&mut self.knowledge.constants), seed, system)?;
        Ok(())
    }

    fn starting_with(constants: Constants, seed: u64, system: &mut System) -> Result<Self, Halt> {
        let letters = system.oracle.settings.alphabet.names().len();
        let mut knowledge = Knowledge::new(letters, system.has_outputs(), constants, seed);
        knowledge.hypothesis.set_sample(EdgeId::START, system.ask(&Word::default())?);
        promote(&mut knowledge, EdgeId::START, system)?;
        let (refiner, simplifier, attempts, postponed) = Default::default();
        let [postponements, refinements, guesses, unlocated] = [0; 4];
        Ok(Self {
            knowledge,
            refiner,
            simplifier,
            seed,
            attempts,
            postponed,
            postponements,
            refinements,
            guesses,
            unlocated,
        })
    }

    pub fn symptoms(&self) -> Symptoms {
        let hypothesis = &self.knowledge.hypothesis;
        Symptoms {
            letters: hypothesis.letters,
            has_outputs: hypothesis.has_outputs,
            locations: hypothesis.locations().count(),
            longest_chain: self.knowledge.clues.longest_chain(),
            constants: self.knowledge.constants.known().len(),
            most_guards: hypothesis.most_guards(),
            refinements: self.refinements,
            guesses: self.guesses,
            unlocated: if self.unlocated > 0 && hypothesis.most_read() > 1 { self.unlocated } else { 0 },
        }
    }

    pub fn clues(&self) -> &Clues {
        &self.knowledge.clues
    }

    pub fn findings(&self) -> Findings<'_> {
        Findings {
            hypothesis: &self.knowledge.hypothesis,
            constants: self.knowledge.constants.known(),
            period: self.refiner.periods.period(),
            purely_periodic: self.refiner.periods.purely_periodic(),
        }
    }

    /// Takes one step for as many edges in question as the system can run words at once.
    fn identify(&mut self, system: &mut System) -> Result<(), Halt> {
        let (knowledge, Refiner { registers, periods, .. }) = (&mut self.knowledge, &mut self.refiner);
        let (mut words, mut asking) = (Vec::new(), Vec::new());
        while words.len() < system.concurrency()
            && let Some(mut question) = knowledge.agenda.pop()
        {
            let (id, edge) = (question.edge, &knowledge.hypothesis[question.edge]);
            let is_settled = knowledge.hypothesis.is_entry(id)
                && !edge.is_refuted(&edge.label)
                && !knowledge.agenda.retired().contains(&edge.label.target);
            if edge.is_removed || is_settled {
                continue;
            }
            let may_promote = !edge.is_silent() || periods.is_trusted(&knowledge.constants, system.grid());
            match decide(knowledge, &mut question, None, system) {
                Decision::Ask(word) => {
                    words.push(word);
                    asking.push(question);
                }
                Decision::Take { label, doubt } => take(knowledge, id, label, doubt),
                Decision::Keep { route, origin } => {
                    registers.keep_until_end(&route, origin, knowledge, system)?;
                    knowledge.agenda.resume(question);
                }
                Decision::Promote if may_promote => _ = promote(knowledge, id, system)?,
                Decision::Promote => periods.retract(id, &mut knowledge.hypothesis),
            }
            knowledge.hypothesis.update(system.traces());
        }
        asking.into_iter().rev().for_each(|question| knowledge.agenda.resume(question));
        system.ask_all(&words).map(drop)
    }

    /// The traces that refute the hypothesis and have not been put off.
    fn counterexamples(&self) -> impl Iterator<Item = TraceId> {
        let wrong = self.knowledge.hypothesis.evidence().wrong().filter(|id| !self.postponed.contains(id));
        wrong.take(if self.postponements < tuning::MOST_POSTPONEMENTS { usize::MAX } else { 0 })
    }

    fn analyse(&self, wrong: Counterexample, system: &mut System) -> Result<Refinement, Halt> {
        let Knowledge { hypothesis, constants, .. } = &self.knowledge;
        Analysis { hypothesis, evidence: hypothesis.evidence(), constants }.analyse(wrong, system)
    }

    /// Where the system can run several words at once, analyses counterexamples that end in different edges
    /// side by side, until the first needs no more answers. The others' answers are then in the tree.
    fn ask_ahead(&self, system: &mut System) -> Result<(), Halt> {
        let (hypothesis, mut ends) = (&*self.knowledge.hypothesis, FxHashSet::default());
        let of = |id: TraceId, system: &System| Counterexample::of(hypothesis, &system.traces()[id.index()]);
        let is_new = |id: &TraceId| {
            of(*id, system).is_some_and(|wrong| ends.insert(wrong.run.moves.last().map(|last| last.edge)))
        };
        let chosen: Vec<TraceId> = self
            .counterexamples()
            .take(8 * system.concurrency())
            .filter(is_new)
            .take(system.concurrency() / 2)
            .collect();
        while chosen.len() > 1 {
            system.deferred = Some(Vec::new());
            for (position, &id) in chosen.iter().enumerate() {
                let is_waiting = of(id, system)
                    .is_some_and(|wrong| matches!(self.analyse(wrong, system), Err(Halt::Deferred)));
                if position == 0 && !is_waiting {
                    break;
                }
            }
            let mut words = system.deferred.take().unwrap_or_default();
            words.truncate(system.concurrency());
            if system.ask_all(&words)?.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Puts edges with no label in question, and after them those whose label may be outdated.
    fn question_unidentified(&mut self, system: &System) -> bool {
        let Knowledge { hypothesis, agenda, .. } = &mut self.knowledge;
        let unidentified = hypothesis.edges().filter(|&edge| hypothesis[edge].label == Label::UNKNOWN);
        unidentified.take(system.concurrency()).for_each(|edge| agenda.question(edge));
        if agenda.is_empty() {
            agenda.question_outdated();
        }
        !agenda.is_empty()
    }

    fn refine(&mut self, id: TraceId, may_guess: bool, system: &mut System) -> Result<(), Halt> {
        let hypothesis = &self.knowledge.hypothesis;
        let wrong =
            Counterexample::of(hypothesis, &system.traces()[id.index()]).ok_or_else(diagnosis::unanswered)?;
        let attempts = self.attempts.entry(id).or_default().add(&wrong, hypothesis);
        self.refinements += 1;
        // Without registers every refutation is sound, however many it takes.
        self.guesses += usize::from(attempts > tuning::PLAIN_ATTEMPTS && hypothesis.most_registers() > 0);
        if attempts <= tuning::RELABELLING_ATTEMPTS
            && relabel_by_evidence(&mut self.knowledge, &wrong, system)
        {
            return Ok(());
        }
        let is_stuck = attempts >= tuning::ATTEMPTS_BEFORE_UNROLLING && attempts.is_multiple_of(4);
        if is_stuck && unroll(&mut self.knowledge, &wrong, system)? {
            return Ok(());
        }
        let known = system.traces().len();
        let refinement = self.analyse(wrong, system)?;
        if let Fault::Guard(boundary) = &refinement.fault {
            self.knowledge.clues.note_boundary(|| boundary.sides.each_ref().map(Trace::word));
        }
        // To give up a timeout's label that never fitted the traces is a small risk.
        let blamed = refinement
            .wrong
            .run
            .moves
            .get(refinement.blamed)
            .map(|step| &self.knowledge.hypothesis[step.edge]);
        let never_fitted = blamed.is_some_and(|edge| edge.timer().is_some() && edge.doubt >= 1.0);
        let is_guess =
            matches!(refinement.fault, Fault::Unlocated | Fault::UnseenGuard { .. }) && !never_fitted;
        self.unlocated += usize::from(is_guess);
        if is_guess && !may_guess {
            tracing::debug!("postponed a counterexample whose fault could not be located");
            self.postponements += 1;
            self.postponed.extend((known..system.traces().len()).map(|new| TraceId(new as u32)).chain([id]));
            return Ok(());
        }
        (self.postponements, self.guesses) = (0, self.guesses + usize::from(is_guess));
        self.knowledge.hypothesis.update(system.traces());
        self.refiner.apply(refinement, &mut self.knowledge, system)?;
        if let Some(periods) = self.refiner.periods.replacement() {
            tracing::debug!("started again with a shorter period");
            self.restart(self.seed, system)?;
            self.refiner.periods = periods;
        }
        Ok(diagnosis::check_growth(&self.knowledge.hypothesis, &[], system.oracle.settings)?)
    }
}
