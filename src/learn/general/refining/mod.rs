//! The first method's main loop: identify, refine and simplify until the hypothesis agrees with every trace.

pub(super) mod analysis;
mod constants;
mod evidence;
mod identification;
pub(super) mod knowledge;
mod refinement;
mod simplify;
pub(super) mod tuning;

use rustc_hash::{FxHashMap, FxHashSet};

use self::analysis::retime::Counterexample;
use self::analysis::{Analysis, Fault, Refinement};
use self::knowledge::{Knowledge, Question};
use super::diagnosis;
use super::observations::{Halt, System, TraceId, Word, units};
use super::registers::{EdgeId, Hypothesis, Label};

/// How often one trace may refute the hypothesis before each further refinement counts as a guess, and
/// before its path gets locations of its own.
const PLAIN_ATTEMPTS: u32 = 10;
const ATTEMPTS_BEFORE_UNROLLING: u32 = 20;

/// An adapter that rounds delays makes constants multiply. At this many, that is checked.
const SUSPICIOUS_CONSTANTS: usize = 6;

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

pub(crate) struct Refining {
    pub knowledge: Knowledge,
    attempts: FxHashMap<TraceId, Attempts>,
    /// Counterexamples whose fault could not be located. They wait until all others are dealt with.
    postponed: FxHashSet<TraceId>,
    /// The analyses in a row that have ended so.
    postponements: usize,
    /// All refinements, and their number when the hypothesis was last generalised.
    pub refinements: usize,
    generalised: usize,
    /// The refinements that were guesses, and the analyses that could not locate a fault.
    pub guesses: usize,
    pub unlocated: usize,
}

impl Refining {
    pub fn new(mut knowledge: Knowledge, system: &mut System) -> Result<Self, Halt> {
        knowledge.hypothesis[EdgeId::START].sample = Some(system.ask(&Word::default())?);
        knowledge.promote(EdgeId::START, system)?;
        let (attempts, postponed, [postponements, refinements, generalised, guesses, unlocated]) =
            Default::default();
        Ok(Self {
            knowledge,
            attempts,
            postponed,
            postponements,
            refinements,
            generalised,
            guesses,
            unlocated,
        })
    }

    /// Does the most urgent piece of work. False if there is none, and the hypothesis is ready.
    pub fn step(&mut self, system: &mut System) -> Result<bool, Halt> {
        self.knowledge.update(system);
        if cfg!(debug_assertions) {
            self.knowledge.hypothesis.assert_invariants();
        }
        if !self.knowledge.pending.is_empty() {
            self.knowledge.identify_pending(system)?;
        } else if self.knowledge.spread_period(system) {
            return Ok(true);
        } else if let Some(wrong) = { self.counterexamples().next() } {
            self.ask_ahead(system)?;
            self.knowledge.update(system);
            self.refine(wrong, false, system)?;
        } else if self.question_unidentified(system) {
            return Ok(true);
        } else if let Some(wrong) = { self.knowledge.evidence.wrong().next() } {
            self.refine(wrong, true, system)?;
        } else {
            self.postponed.clear();
            self.postponements = 0;
            return self.simplify(system);
        }
        Ok(true)
    }

    /// The traces that refute the hypothesis and have not been put off.
    fn counterexamples(&self) -> impl Iterator<Item = TraceId> {
        let wrong = self.knowledge.evidence.wrong().filter(|id| !self.postponed.contains(id));
        wrong.take(if self.postponements < tuning::MOST_POSTPONEMENTS { usize::MAX } else { 0 })
    }

    fn analyse(&self, wrong: Counterexample, system: &mut System) -> Result<Refinement, Halt> {
        let Knowledge { hypothesis, evidence, constants, .. } = &self.knowledge;
        Analysis { hypothesis, evidence, constants }.analyse(wrong, system)
    }

    /// Where the system can run several words at once, analyses counterexamples that end in different edges
    /// side by side, until the first needs no more answers. The others' answers are then in the tree.
    fn ask_ahead(&self, system: &mut System) -> Result<(), Halt> {
        let (hypothesis, mut ends) = (&self.knowledge.hypothesis, FxHashSet::default());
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
        let knowledge = &mut self.knowledge;
        let unidentified =
            knowledge.hypothesis.edges().filter(|&edge| knowledge.hypothesis[edge].label == Label::UNKNOWN);
        knowledge.pending.extend(unidentified.take(system.concurrency()).map(Question::new));
        if knowledge.pending.is_empty() {
            std::mem::take(&mut knowledge.outdated).into_iter().for_each(|edge| knowledge.question(edge));
        }
        !knowledge.pending.is_empty()
    }

    /// True if that has made more work.
    fn simplify(&mut self, system: &mut System) -> Result<bool, Halt> {
        self.knowledge.prune(system);
        if self.knowledge.evidence.wrong().next().is_some() {
            return Ok(true);
        }
        // Generalising looks at every location, so a large hypothesis has it done less often.
        if (self.refinements - self.generalised) * 16 < self.knowledge.hypothesis.locations().count() {
            return Ok(false);
        }
        let has_changed = self.knowledge.generalise(system)?;
        self.generalised = if has_changed { self.generalised } else { self.refinements };
        Ok(has_changed)
    }

    fn refine(&mut self, id: TraceId, may_guess: bool, system: &mut System) -> Result<(), Halt> {
        let wrong = Counterexample::of(&self.knowledge.hypothesis, &system.traces()[id.index()])
            .ok_or_else(diagnosis::unanswered)?;
        let attempts = self.attempts.entry(id).or_default().add(&wrong, &self.knowledge.hypothesis);
        self.refinements += 1;
        // Without registers every refutation is sound, however many it takes.
        self.guesses +=
            usize::from(attempts > PLAIN_ATTEMPTS && self.knowledge.hypothesis.most_registers() > 0);
        let is_mended = match attempts {
            ..4 => self.knowledge.relabel_by_evidence(&wrong, system),
            ATTEMPTS_BEFORE_UNROLLING.. if attempts.is_multiple_of(4) => self.unroll(&wrong, system)?,
            _ => false,
        };
        if is_mended {
            return Ok(());
        }
        let known = system.traces().len();
        let refinement = self.analyse(wrong, system)?;
        let is_guess = matches!(refinement.fault, Fault::Unlocated | Fault::UnseenGuard { .. });
        // To give up a timeout's label that never fitted the traces is a small risk.
        let blamed = refinement
            .wrong
            .run
            .moves
            .get(refinement.blamed)
            .map(|step| &self.knowledge.hypothesis[step.edge]);
        let never_fitted = blamed.is_some_and(|edge| edge.timer().is_some() && edge.doubt >= 1.0);
        let is_guess = is_guess && !never_fitted;
        self.unlocated += usize::from(is_guess);
        if is_guess && !may_guess {
            tracing::debug!("postponed a counterexample whose fault could not be located");
            self.postponements += 1;
            self.postponed.extend((known..system.traces().len()).map(|new| TraceId(new as u32)).chain([id]));
            return Ok(());
        }
        (self.postponements, self.guesses) = (0, self.guesses + usize::from(is_guess));
        self.apply(refinement, system)
    }

    fn apply(&mut self, refinement: Refinement, system: &mut System) -> Result<(), Halt> {
        let knowledge = &mut self.knowledge;
        let constants = knowledge.constants.known().len();
        knowledge.update(system);
        knowledge.apply(refinement, system)?;
        let largest = knowledge.constants.known().last();
        system.oracle.bounds.extend_past(largest.map_or(0, |constant| constant.unsigned_abs()));
        if constants < SUSPICIOUS_CONSTANTS && knowledge.constants.known().len() >= SUSPICIOUS_CONSTANTS {
            for word in &knowledge.witnesses {
                units::check_rounding(&system.inputs(word), system.oracle)?;
            }
        }
        Ok(diagnosis::check_growth(&knowledge.hypothesis, &[], system.oracle.settings)?)
    }

    /// The last resort: the first edge on which a counterexample leaves the access routes gets a new target.
    fn unroll(&mut self, wrong: &Counterexample, system: &mut System) -> Result<bool, Halt> {
        let (knowledge, moves) = (&mut self.knowledge, &wrong.run.moves);
        let is_merge = |&at: &usize| {
            !knowledge.evidence.is_access(&moves[..=at], &knowledge.hypothesis, system.traces())
        };
        let Some(merge) = (0..moves.len() - 1).find(is_merge) else { return Ok(false) };
        let edge = knowledge.refute(wrong, merge);
        knowledge.promote(edge, system)?;
        Ok(true)
    }
}
