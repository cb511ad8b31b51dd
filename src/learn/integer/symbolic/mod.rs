//! The symbolic learner. It learns locations, guards and resets directly, and not one state for each region.
//!
//! Each location is known by its *access word*, and by its *arrival*, which is the clock value after that word. A
//! *row* is one letter in one location, and a *cell* is a row at one clock value. A *sample* is a cell that has been
//! tried. Its *label* says where it leads, and holds up to the row's next sample. A sample that no label fits is
//! *isolated*, and is later *promoted* to a new location. Clock values are counted in *ticks* of half a unit.
//!
//! [`Symbolic::step`] is the main loop. `docs/learners.md` gives an overview.
//!
//! | files | their job |
//! |---|---|
//! | [`ids`], [`location`], [`hypothesis`], [`export`] | The hypothesis, and the automaton that it stands for |
//! | [`knowledge`], [`consistency`], [`statistics`], [`worklist`] | What is derived from it, kept up to date |
//! | [`priors`], [`evidence`], [`ranking`], [`odds`] | How likely each label of a sample is |
//! | [`identification`], [`separator`], [`partition`], [`walks`] | The queries that tell those labels apart |
//! | [`analysis`], [`refinement`] | Finding the fault behind a counterexample, and mending it |
//! | [`promotion`], [`boundaries`], [`exploration`] | Finding locations and guards |
//! | [`merging`], [`merge_candidates`] | Finding that two locations are one |
//! | [`reset_guesses`], [`alignment`], [`min_cut`] | Mending wrong guesses about resets |
//! | [`bounds`], [`invariants`], [`tuning`] | What ensures termination, what always holds, and what was fitted |
//!
//! # Invariants
//!
//! Debug builds check the first four before each step, and the last whenever no work is left.
//!
//! 1. The initial location has the empty access word and arrives at 0. Every other access word extends that of
//!    another location by one event. A location accepts if and only if the system accepts its access word.
//! 2. The samples of a row are sorted, and lie between the location's arrival and half the hypothesis's ceiling.
//!    A sample's word is the access word followed by the row's letter at the sample's clock value.
//! 3. An isolated sample has no label. Every label and merge changes the clock by whole units only.
//! 4. Merges form no cycle, and a merge that has been refuted is not made again.
//! 5. The hypothesis agrees with every stored answer on the grid of ticks.
//!
//! # Termination
//!
//! Let the system have integer resets, so that its words lead to some finite number N of states.
//!
//! 1. Every counterexample causes a [`refinement`], and every refinement adds a sample, rules out a target of a
//!    sample, or rules out a merge. With finitely many locations and clock values there are finitely many of each.
//!    When no counterexample is left, the hypothesis has the system's language.
//! 2. The heuristics could add locations without end, so they are not trusted to stop. [`bounds`] allows 96
//!    locations, and 12 more for each state that answers *prove* the system to have, so at most 96 + 12N. It also
//!    bounds the clock values, and it bounds the steps by a polynomial in the locations, clock values and letters.
//!    Where shifts leave no usable hypothesis, the learner starts again. It does so three times at most, and the
//!    last time without shifts. It also gives up on a counterexample in which it finds no fault.
//! 3. Past any of those bounds the observation table takes over, with all the answers so far. It adds a state of
//!    the canonical acceptor in each round, and so ends after polynomially many queries.

mod alignment;
mod analysis;
mod boundaries;
mod bounds;
mod consistency;
mod evidence;
mod exploration;
mod export;
#[cfg(test)]
mod fixtures;
mod hypothesis;
mod identification;
mod ids;
mod invariants;
mod knowledge;
mod location;
mod merge_candidates;
mod merging;
mod min_cut;
mod odds;
mod partition;
mod priors;
mod promotion;
mod ranking;
mod refinement;
mod reset_guesses;
mod separator;
mod statistics;
pub(super) mod tuning;
mod walks;
mod worklist;

use self::alignment::{ShiftRemoval, align_clocks};
use self::analysis::{Analysis, Finding};
use self::boundaries::BoundarySearch;
use self::bounds::{Bounds, Exceeded};
use self::exploration::{GuardSearch, PromotionTests};
use self::identification::identify;
use self::ids::{Cell, LocationId, Ticks};
use self::knowledge::Knowledge;
use self::merge_candidates::Shifts;
use self::merging::merge_locations;
use self::promotion::promote;
use self::refinement::Origin;
use self::walks::Walks;
use self::worklist::Schedule;
use super::oracle::{Oracle, Stop};
use super::outside::checks::Growth;
use crate::automata::{Language, Timelines};
use crate::budget::Memory;
use crate::learn::driver::{Node, ROOT};
use crate::time::{MAX_CONSTANT, Step};

/// Starting again costs few queries, because the answers are kept. Doing without shifts costs many, because all
/// that follows a wrong guess about a reset is then learned twice. So only the last start does without them.
const MOST_RESTARTS: u32 = 3;

pub(super) struct Symbolic {
    knowledge: Knowledge,
    walks: Walks,
    boundary_search: BoundarySearch,
    guard_search: GuardSearch,
    promotion_tests: PromotionTests,
    shift_removal: ShiftRemoval,
    /// The first two go by the number of label changes, and the last by the number of guards.
    recounts: Schedule,
    reviews: Schedule,
    final_reviews: Schedule,
    bounds: Bounds,
    restarts: u32,
    memory: Memory,
}

/// The kinds of work, the most urgent first.
enum Task {
    /// Some locations have not been compared with the others.
    Merge,
    /// A refuted label was replaced with a risky one, to which every further counterexample would be traced.
    IdentifyRefuted(Cell),
    /// Enough labels have changed for another look at all shifts and merges.
    Review,
    /// The hypothesis contradicts the stored answer to this word.
    Refine(Node),
    /// These samples are in question.
    Identify(Vec<Cell>),
    /// This is the lowest isolated sample.
    Promote(Cell),
    /// A newer location was mistaken for this one.
    QuestionTransitionsInto(LocationId),
    /// Nothing is known to be wrong, but guards may be inexact or missing.
    Complete,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Working,
    /// No work is left, so the hypothesis can be proposed.
    Ready,
}

impl Symbolic {
    pub fn new(oracle: &mut Oracle) -> Result<Self, Stop> {
        let (settings, mut knowledge) = (oracle.settings, Knowledge::new(oracle.settings));
        knowledge.add_location(ROOT, 0, oracle.ask(&[])?, None);
        Ok(Self {
            knowledge,
            walks: Walks::new(settings.seed),
            boundary_search: BoundarySearch::default(),
            guard_search: GuardSearch::new(&settings.tuning),
            promotion_tests: PromotionTests::new(&settings.tuning),
            shift_removal: ShiftRemoval::default(),
            recounts: Schedule::default(),
            reviews: Schedule::default(),
            final_reviews: Schedule::default(),
            bounds: Bounds::default(),
            restarts: 0,
            memory: Memory::default(),
        })
    }

    /// One turn of the main loop, which does the most urgent piece of work.
    pub fn step(&mut self, oracle: &mut Oracle) -> Result<Progress, Stop> {
        self.begin_step(oracle)?;
        let task = self.next_task(oracle);
        let Self { knowledge, walks, .. } = self;
        match task {
            Task::Merge => {
                let shifts = if self.restarts < MOST_RESTARTS { Shifts::Allowed } else { Shifts::Forbidden };
                merge_locations(shifts, knowledge, walks, oracle)?;
            }
            Task::IdentifyRefuted(cell) => {
                knowledge.worklist.refuted = identify(vec![cell], knowledge, walks, oracle)?.pop();
            }
            Task::Review => {
                self.reviews.latest = knowledge.label_changes;
                self.review(oracle);
            }
            Task::Refine(word) => self.refine_by_answer(word, oracle)?,
            Task::Identify(cells) => _ = identify(cells, knowledge, walks, oracle)?,
            Task::Promote(cell) => self.explore_or_promote(cell, oracle)?,
            Task::QuestionTransitionsInto(location) => knowledge.question_transitions_into(location),
            Task::Complete => return Ok(self.complete(oracle)),
        }
        Ok(Progress::Working)
    }

    /// Takes the most urgent task off the worklist. Work above the lowest isolated sample waits, because it may
    /// look different once that sample is a location.
    fn next_task(&mut self, oracle: &Oracle) -> Task {
        let knowledge = &mut self.knowledge;
        let isolated = knowledge.worklist.lowest_isolated(&knowledge.hypothesis);
        let limit = isolated.map_or(Ticks::MAX, |cell| cell.clock);
        let sampling_limit = sampling_limit(limit, knowledge);
        let review_gap =
            knowledge.tuning.review_gap + self.reviews.latest * knowledge.tuning.review_percent / 100;
        if !knowledge.worklist.unmerged.is_empty() {
            Task::Merge
        } else if let Some(cell) =
            knowledge.worklist.take_refuted(knowledge.tuning.urgent_risk, &knowledge.hypothesis)
        {
            Task::IdentifyRefuted(cell)
        } else if self.reviews.is_due(knowledge.label_changes, review_gap) {
            Task::Review
        } else if let Some(word) = knowledge.counterexample(limit, &oracle.answers) {
            Task::Refine(word)
        } else if let Some(cells) = knowledge.worklist.take_unidentified(sampling_limit) {
            Task::Identify(cells)
        } else if let Some(cell) = isolated {
            Task::Promote(cell)
        } else if let Some(location) = knowledge.worklist.mistaken.pop_first() {
            Task::QuestionTransitionsInto(location)
        } else {
            Task::Complete
        }
    }

    /// Enforces the limits, checks the invariants, and counts the statistics again if they are outdated.
    fn begin_step(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let Knowledge { hypothesis, statistics, tuning, label_changes, .. } = &self.knowledge;
        self.memory.set(self.walks.bytes(hypothesis.letters().len()));
        oracle.check_budget()?;
        self.bounds.count_step(oracle);
        if cfg!(debug_assertions) {
            invariants::assert_well_formed(hypothesis, &oracle.answers);
        }
        if self.recounts.is_due(*label_changes, statistics.guards * tuning.recount_percent / 100) {
            self.recounts.latest = *label_changes;
            self.knowledge.recount_statistics();
        }
        Ok(())
    }

    /// Mends one fault behind a stored answer that the hypothesis contradicts.
    fn refine_by_answer(&mut self, word: Node, oracle: &mut Oracle) -> Result<(), Stop> {
        let (Self { knowledge, walks, .. }, word) = (&mut *self, oracle.answers.words().steps(word));
        let finding = Analysis { knowledge, walks }.of_answer(&word, oracle)?;
        match finding {
            Finding::Fault(refinement) => refinement.apply(knowledge, oracle),
            Finding::ClockOutOfBounds => self.bounds.exceeded = Some(Exceeded::Clock),
            // The same word would come up again in every step.
            Finding::NoFault => self.bounds.exceeded = Some(Exceeded::Unexplained),
        }
        Ok(())
    }

    /// Promotes an isolated sample, but only once the search for an earlier way into its location is over.
    fn explore_or_promote(&mut self, cell: Cell, oracle: &mut Oracle) -> Result<(), Stop> {
        let Self { knowledge, walks, guard_search, promotion_tests, .. } = self;
        let probes =
            guard_search.add_samples(sampling_limit(cell.clock, knowledge), knowledge, &mut oracle.answers);
        if probes > 0 {
            return Ok(());
        }
        match promotion_tests.next(cell.clock, knowledge, walks, oracle) {
            Some(test) => promotion_tests.run(test, cell.clock, knowledge, oracle),
            None => promote(cell, knowledge, oracle),
        }
    }

    /// Makes the guards exact, looks for further ones and removes shifts, until one of these gives new work.
    fn complete(&mut self, oracle: &mut Oracle) -> Progress {
        let (knowledge, answers) = (&mut self.knowledge, &mut oracle.answers);
        self.boundary_search.add_samples(knowledge, answers);
        if !knowledge.worklist.unidentified.is_empty() {
            return Progress::Working;
        }
        let probes = self.guard_search.add_samples(Ticks::MAX, knowledge, answers);
        if probes > 0 {
            return Progress::Working;
        }
        let replaced = self.shift_removal.replace_labels(knowledge, answers);
        if replaced > 0 {
            return Progress::Working;
        }
        let gap = self.final_reviews.latest * knowledge.tuning.final_review_percent / 100;
        if self.final_reviews.is_due(knowledge.statistics.guards, gap) {
            self.final_reviews.latest = knowledge.statistics.guards;
            knowledge.worklist.unexplored.extend(knowledge.hypothesis.rows());
            self.review(oracle);
            return Progress::Working;
        }
        if cfg!(debug_assertions) {
            invariants::assert_consistent(&knowledge.hypothesis, answers);
        }
        Progress::Ready
    }

    /// Removes the shifts that can be removed, and has every location compared with the others again.
    fn review(&mut self, oracle: &Oracle) {
        let knowledge = &mut self.knowledge;
        align_clocks(|_| true, knowledge);
        self.shift_removal.replace_labels(knowledge, &oracle.answers);
        knowledge.worklist.unmerged.extend(knowledge.hypothesis.locations());
    }

    /// Mends one fault that a teacher's counterexample shows. The result is false if no fault was found.
    pub fn refine(&mut self, word: &[Step], oracle: &mut Oracle) -> Result<bool, Stop> {
        let Self { knowledge, walks, .. } = self;
        let finding = Analysis { knowledge, walks }.of_word(word, Origin::Teacher, oracle)?;
        match finding {
            Finding::Fault(refinement) => refinement.apply(knowledge, oracle),
            Finding::ClockOutOfBounds => self.bounds.exceeded = Some(Exceeded::Clock),
            Finding::NoFault => {}
        }
        Ok(matches!(finding, Finding::Fault(_)))
    }

    /// The hypothesis as an automaton. If its shifts allow none, the result is `None` and the learner has more work.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Option<Timelines>, Stop> {
        let hypothesis = &self.knowledge.hypothesis;
        if let Some(timelines) = export::timelines(hypothesis) {
            return Ok(Some(timelines));
        }
        if let Ok(language) = export::language(hypothesis, &oracle.settings.alphabet) {
            let plausible_k = hypothesis.ceiling.saturating_mul(2).min(MAX_CONSTANT);
            if !export::sets_clock_back(hypothesis) || language.least_k() <= plausible_k {
                return Ok(Some(language.timelines()?));
            }
            let is_refuted = self.test_endless_cycle(&language, plausible_k, oracle)?;
            if is_refuted {
                return Ok(None);
            }
        }
        self.start_again(oracle)?;
        Ok(None)
    }

    /// Some cycle of the hypothesis sets the clock back without end, and the system will not follow it for long. This
    /// asks ever longer words along the cycle, and says whether an answer has refuted the hypothesis.
    fn test_endless_cycle(
        &self,
        language: &Language,
        largest_k: u32,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        let first = self.knowledge.statistics.constants.largest_seen().min(largest_k).max(1);
        for k in std::iter::successors(Some(first), |&k| (k < largest_k).then(|| largest_k.min(2 * k))) {
            let Some(witness) = language.witness_against(k)? else { break };
            let words = [witness.accepted, witness.rejected].map(|word| oracle.answers.insert(&word));
            if oracle.ask_nodes(&words)? != [true, false] {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Forgets the hypothesis and keeps the answers, unless that has been tried too often.
    fn start_again(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        if self.restarts == MOST_RESTARTS {
            self.bounds.exceeded = Some(Exceeded::Restarts);
        } else {
            tracing::debug!(
                "started again with all the answers, since the shifts leave no usable hypothesis"
            );
            *self = Self { restarts: self.restarts + 1, ..Self::new(oracle)? };
        }
        Ok(())
    }

    /// Why the learner must be given up, if it must.
    pub fn exceeded_bound(&mut self, oracle: &mut Oracle) -> Result<Option<Exceeded>, Stop> {
        self.bounds.check(&self.knowledge.hypothesis, oracle)
    }

    pub fn accepts(&self, word: &[Step]) -> bool {
        self.knowledge.hypothesis.accepts(word)
    }

    pub fn growth(&self) -> Growth {
        let Knowledge { hypothesis, statistics, .. } = &self.knowledge;
        Growth { size: hypothesis.size() + statistics.guards, constant: statistics.constants.largest() }
    }

    #[cfg(test)]
    pub fn use_up_steps(&mut self) {
        self.bounds.steps = u64::MAX / 2;
    }
}

/// The clock value below which samples are identified while a sample at `isolated` waits for promotion. Among many
/// locations, a new one must show its first guards before it can be told from the others, so the limit is higher.
fn sampling_limit(isolated: Ticks, knowledge: &Knowledge) -> Ticks {
    isolated.saturating_add(knowledge.hypothesis.is_large().into())
}

#[cfg(test)]
mod tests;
