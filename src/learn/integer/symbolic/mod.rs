//! The symbolic learner. It learns locations, guards and resets directly, and not one state for each region.
//!
//! Each location is known by its *access word*, and by its *arrival*, which is the clock value after that word. A
//! *row* is one letter in one location, and a *cell* is a row at one clock value. A *sample* is a cell that has been
//! tried. Its *label* says where it leads, and holds up to the row's next sample. A sample that no label fits is
//! *isolated*, and is later *promoted* to a new location. Clock values are counted in *ticks* of half a unit.
//!
//! [`Symbolic::step`] is the main loop. `docs/learners.md` gives it as pseudocode, and walks through an example.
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
//! | [`reset_guesses`], [`alignment`] | Mending wrong guesses about resets |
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

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::alignment::align_clocks;
use self::analysis::{Analysis, Finding};
use self::boundaries::bisect_boundaries;
use self::bounds::{Bounds, Exceeded};
use self::exploration::{GuardSearch, PromotionTests};
use self::identification::identify;
use self::ids::{Cell, Ticks};
use self::knowledge::Knowledge;
use self::merge_candidates::Shifts;
use self::merging::merge_locations;
use self::promotion::promote;
use self::refinement::Origin;
use super::oracle::{Oracle, Stop};
use super::outside::checks::Growth;
use crate::automata::Timelines;
use crate::learn::driver::{Node, ROOT};
use crate::time::{MAX_CONSTANT, Step};

/// Starting again costs few queries, because the answers are kept. Doing without shifts costs many, because all
/// that follows a wrong guess about a reset is then learned twice. So only the last start does without them.
const MOST_RESTARTS: u32 = 3;

pub(super) struct Symbolic {
    knowledge: Knowledge,
    rng: ChaCha8Rng,
    guard_search: GuardSearch,
    promotion_tests: PromotionTests,
    /// The number of label changes at the latest count of the statistics, and at the latest review.
    last_recount: usize,
    last_review: usize,
    /// The number of guards at the latest review before a hypothesis was proposed.
    reviewed_guards: usize,
    bounds: Bounds,
    restarts: u32,
}

/// The kinds of work, the most urgent first.
enum Task {
    /// Some locations have not been compared with the others.
    Merge,
    /// Enough labels have changed for another look at all shifts and merges.
    Review,
    /// The hypothesis contradicts the stored answer to this word.
    Refine(Node),
    /// These samples are in question.
    Identify(Vec<Cell>),
    /// This is the lowest isolated sample.
    Promote(Cell),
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
            rng: ChaCha8Rng::seed_from_u64(settings.seed),
            guard_search: GuardSearch::new(&settings.tuning),
            promotion_tests: PromotionTests::new(&settings.tuning),
            last_recount: 0,
            last_review: 0,
            reviewed_guards: 0,
            bounds: Bounds::default(),
            restarts: 0,
        })
    }

    /// One turn of the main loop, which does the most urgent piece of work.
    pub fn step(&mut self, oracle: &mut Oracle) -> Result<Progress, Stop> {
        self.begin_step(oracle)?;
        let task = self.next_task(oracle);
        let Self { knowledge, rng, .. } = self;
        match task {
            Task::Merge => {
                let shifts = if self.restarts < MOST_RESTARTS { Shifts::Allowed } else { Shifts::Forbidden };
                merge_locations(shifts, knowledge, rng, oracle)?;
            }
            Task::Review => {
                self.last_review = knowledge.label_changes;
                review(knowledge);
            }
            Task::Refine(word) => self.refine_by_answer(word, oracle)?,
            Task::Identify(cells) => identify(cells, knowledge, rng, oracle)?,
            Task::Promote(cell) => self.explore_or_promote(cell, oracle)?,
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
        // The gaps grow, so all reviews together cost about as much as the last few.
        let review_gap =
            knowledge.tuning.review_gap + self.last_review * knowledge.tuning.review_percent / 100;
        if !knowledge.worklist.unmerged.is_empty() {
            Task::Merge
        } else if knowledge.label_changes > self.last_review + review_gap {
            Task::Review
        } else if let Some(word) = knowledge.counterexample(limit, &oracle.answers) {
            Task::Refine(word)
        } else if let Some(cells) = knowledge.worklist.take_unidentified(sampling_limit) {
            Task::Identify(cells)
        } else if let Some(cell) = isolated {
            Task::Promote(cell)
        } else {
            Task::Complete
        }
    }

    /// Enforces the limits, checks the invariants, and counts the statistics again if they are outdated.
    fn begin_step(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let Knowledge { hypothesis, statistics, tuning, label_changes, .. } = &self.knowledge;
        oracle.check_budget()?;
        self.bounds.count_step(oracle);
        if cfg!(debug_assertions) {
            invariants::assert_well_formed(hypothesis, &oracle.answers);
        }
        if *label_changes > self.last_recount + statistics.guards * tuning.recount_percent / 100 {
            self.last_recount = *label_changes;
            self.knowledge.recount_statistics();
        }
        Ok(())
    }

    /// Mends one fault behind a stored answer that the hypothesis contradicts.
    fn refine_by_answer(&mut self, word: Node, oracle: &mut Oracle) -> Result<(), Stop> {
        let (Self { knowledge, rng, .. }, word) = (&mut *self, oracle.answers.words().steps(word));
        let finding = Analysis { knowledge, rng }.of_answer(&word, oracle)?;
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
        let Self { knowledge, rng, guard_search, promotion_tests, .. } = self;
        let probes =
            guard_search.add_samples(sampling_limit(cell.clock, knowledge), knowledge, &mut oracle.answers);
        if probes > 0 {
            return Ok(());
        }
        match promotion_tests.next(cell.clock, knowledge, rng, oracle) {
            Some(test) => promotion_tests.run(test, cell.clock, knowledge, oracle),
            None => promote(cell, knowledge, oracle),
        }
    }

    /// Makes the guards exact and looks for further ones, until that gives no new work.
    fn complete(&mut self, oracle: &mut Oracle) -> Progress {
        let (knowledge, answers) = (&mut self.knowledge, &mut oracle.answers);
        bisect_boundaries(knowledge, answers);
        if !knowledge.worklist.unidentified.is_empty() {
            return Progress::Working;
        }
        let probes = self.guard_search.add_samples(Ticks::MAX, knowledge, answers);
        if probes > 0 {
            return Progress::Working;
        }
        let gap = self.reviewed_guards * knowledge.tuning.final_review_percent / 100;
        if knowledge.statistics.guards > self.reviewed_guards + gap {
            self.reviewed_guards = knowledge.statistics.guards;
            review(knowledge);
            return Progress::Working;
        }
        if cfg!(debug_assertions) {
            invariants::assert_consistent(&knowledge.hypothesis, answers);
        }
        Progress::Ready
    }

    /// Mends one fault that a teacher's counterexample shows. The result is false if no fault was found.
    pub fn refine(&mut self, word: &[Step], oracle: &mut Oracle) -> Result<bool, Stop> {
        let Self { knowledge, rng, .. } = self;
        let finding = Analysis { knowledge, rng }.of_word(word, Origin::Teacher, oracle)?;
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
            // A cycle may set the clock back without end, and then no K fits.
            let plausible_k = hypothesis.ceiling.saturating_mul(2).min(MAX_CONSTANT);
            if !export::sets_clock_back(hypothesis) || language.least_k() <= plausible_k {
                return Ok(Some(language.timelines()?));
            }
        }
        self.start_again(oracle)?;
        Ok(None)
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

/// Removes the shifts that can be removed, and has every location compared with the others again.
fn review(knowledge: &mut Knowledge) {
    align_clocks(|_| true, knowledge);
    knowledge.worklist.unmerged.extend(knowledge.hypothesis.locations());
}

/// The clock value below which samples are identified while a sample at `isolated` waits for promotion. Among many
/// locations, a new one must show its first guards before it can be told from the others, so the limit is higher.
fn sampling_limit(isolated: Ticks, knowledge: &Knowledge) -> Ticks {
    isolated.saturating_add(knowledge.hypothesis.is_large().into())
}

#[cfg(test)]
mod tests;
