//! The second method: fitting a small automaton to random words by simulated annealing.
//!
//! Where several clocks interact freely, each route reaches a location with clock values that no other
//! route can give it. Counterexample analysis then cannot compare the routes, and makes a copy of the location
//! for each. Silent timeouts with unrelated periods defeat it too, since they show as ever more guards.
//! Annealing compares nothing: it looks for one small machine that predicts all the traces. That suits systems
//! with few locations whose every event shows something.
//!
//! Each of a series of [`attempts`] *cools* a machine: it tries changes, and keeps fewer and fewer that make the
//! machine worse. A machine with few errors left is then *mended* until it has none.
//!
//! A machine is proposed only when it agrees with every trace. Nothing guarantees that one is found, so the
//! effort is bounded, and the first method carries on if it is spent.

mod attempts;
mod bounds;
mod conversion;
mod decision_tree;
mod fitting;
mod machine;
mod proposals;
mod schedule;
mod score;
mod search;
mod tuning;
mod words;

use std::collections::VecDeque;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) use self::attempts::Effort;
use self::attempts::{Attempt, Start};
use self::bounds::Bounds;
use self::machine::{MAX_LOCATIONS, Machine};
use self::score::Score;
use self::search::Search;
use self::words::Words;
use super::hypothesis::Hypothesis;
use super::knowledge::Knowledge;
use super::system::{Halt, System};
use super::trace::{Trace, Word};

pub(super) struct Annealing {
    machine: Machine,
    score: Score,
    rng: ChaCha8Rng,
    bounds: Bounds,
    /// Words that have shown refining a boundary or a timeout, until they are fitted.
    witnesses: Vec<Word>,
    /// Whether the system has shown a period. Silent timeouts are then tried with several clocks, too.
    has_period: bool,
    purely_periodic: Option<Hypothesis>,
    /// The attempts that are left.
    attempts: VecDeque<Attempt>,
    progress: Progress,
    /// The last machine that was proposed, and before that the hypothesis that refining has left.
    pub hypothesis: Hypothesis,
}

/// How far the present attempt has got.
#[derive(Default)]
struct Progress {
    /// Whether the machine has come near enough to be worth mending.
    is_promising: bool,
    /// The samples that there were when it was last cooled, and the passes of mending since it last grew.
    cooled_samples: usize,
    passes: usize,
    /// How often it may yet be given more locations. None until it has once been right.
    enlargements: Option<u32>,
}

impl Annealing {
    pub fn new(knowledge: &Knowledge, effort: Effort, system: &System) -> Self {
        let has_period = knowledge.period.is_some();
        let witnesses = knowledge.dependencies.iter().map(|known| known.trace.word());
        let short = witnesses.filter(|word| word.events.len() <= tuning::FITTED_STEPS);
        Self {
            machine: Machine::default(),
            score: Score::new(knowledge.hypothesis.letters),
            rng: ChaCha8Rng::seed_from_u64(system.oracle.settings.seed),
            bounds: Bounds::new(knowledge.constants.known().iter().copied().collect(), system.grid()),
            witnesses: short.take(tuning::MOST_WITNESSES).collect(),
            has_period,
            purely_periodic: knowledge.purely_periodic.clone(),
            attempts: effort.attempts(&knowledge.hypothesis, has_period || !system.grid().is_dense()),
            progress: Progress::default(),
            hypothesis: knowledge.hypothesis.clone(),
        }
    }

    /// Makes `hypothesis` agree with every trace. False if the effort for that is spent.
    pub fn fit(&mut self, system: &mut System) -> Result<bool, Halt> {
        loop {
            while !self.progress.is_promising {
                let Some(attempt) = self.attempts.pop_front() else { return Ok(false) };
                self.begin(attempt, system)?;
            }
            if self.score.samples.len() as f64
                > self.progress.cooled_samples as f64 * tuning::GROWTH_BEFORE_REHEATING
            {
                self.reheat(system)?;
            }
            if !self.mend(system)? {
                self.enlarge_or_give_up(system)?;
            } else if self.agrees_with_traces(system)? && self.passes_rare_edges(system)? {
                return Ok(true);
            }
        }
    }

    /// Cools a new or larger machine, with some more random words.
    fn begin(
        &mut self,
        Attempt { start, locations, clocks }: Attempt,
        system: &mut System,
    ) -> Result<(), Halt> {
        match start {
            Start::Periodic => match &self.purely_periodic {
                Some(hypothesis) => self.machine = Machine::like(hypothesis),
                None => return Ok(()),
            },
            Start::Hypothesis => self.machine = Machine::like(&self.hypothesis),
            Start::Random => self.machine = Machine::default(),
            Start::Previous => {}
        }
        let clocks = clocks.min(system.oracle.settings.max_clocks).max(1);
        self.machine.grow(locations, self.hypothesis.letters, clocks, &mut self.rng);
        let count = tuning::RANDOM_WORDS[usize::from(!self.score.samples.is_empty())];
        let mut words: Vec<Word> = (0..count).map(|_| self.words(system).random(system)).collect();
        words.append(&mut self.witnesses);
        self.add_words(&words, system)?;
        self.score.reset_weights(&self.machine);
        let may_be_far = matches!(start, Start::Random | Start::Previous);
        self.search().cool(if may_be_far { tuning::HOT } else { tuning::MILD }, system)?;

        let cooled_samples = self.score.samples.len();
        let wrong = f64::from(self.score.errors) / cooled_samples as f64;
        let is_promising = wrong <= tuning::MENDABLE / if clocks == 2 { 2.0 } else { 1.0 };
        self.progress = Progress { is_promising, cooled_samples, ..Progress::default() };
        if clocks == 1 && start == Start::Previous && wrong > tuning::HOPELESS {
            self.attempts.retain(|attempt| attempt.clocks > 1);
        }
        Ok(())
    }

    fn reheat(&mut self, system: &mut System) -> Result<(), Halt> {
        self.progress.cooled_samples = self.score.samples.len();
        self.search().reheat(system)
    }

    /// False if some errors stay.
    fn mend(&mut self, system: &mut System) -> Result<bool, Halt> {
        let most = tuning::PASSES.0.min(tuning::PASSES.1.saturating_sub(self.progress.passes));
        self.progress.passes += self.search().mend(most, system)?;
        if self.score.errors > 0 {
            tracing::debug!(errors = self.score.errors, "could not mend a machine");
            return Ok(false);
        }
        self.search().simplify();
        // With two clocks, the next attempt's third clock is the likelier remedy.
        self.progress.enlargements.get_or_insert(if self.machine.clocks == 2 {
            1
        } else {
            tuning::ENLARGEMENTS
        });
        Ok(true)
    }

    fn enlarge_or_give_up(&mut self, system: &mut System) -> Result<(), Halt> {
        let Some(left @ 1..) = self.progress.enlargements else {
            self.progress.is_promising = false;
            return Ok(());
        };
        let (locations, clocks) = (MAX_LOCATIONS.min(self.machine.locations.len() + 2), self.machine.clocks);
        self.machine.grow(locations, self.hypothesis.letters, clocks, &mut self.rng);
        (self.progress.enlargements, self.progress.passes) = (Some(left - 1), 0);
        self.reheat(system)
    }

    /// Makes the machine the hypothesis. A trace that refutes it is fitted from now on, together with similar
    /// words, because one wrong trace is too easily explained by an exception.
    fn agrees_with_traces(&mut self, system: &mut System) -> Result<bool, Halt> {
        let empty_word = system.ask(&Word::default())?.last().output;
        self.hypothesis = self.machine.to_hypothesis(system.has_outputs(), empty_word);
        let refuting = system.traces().iter().rev().filter(|trace| !self.hypothesis.runner().agrees(trace));
        let differences = refuting.filter_map(|trace| self.hypothesis.runner().first_difference(trace));
        let wrong: Vec<Trace> = differences.map(|(trace, _)| trace).take(tuning::NEW_TRACES).collect();
        let mut words = Vec::new();
        for trace in &wrong {
            self.score.add(trace, usize::MAX);
            words.extend((0..tuning::NEIGHBOURS).map(|_| self.words(system).neighbour(&trace.word())));
        }
        self.add_words(&words, system)?;
        // The score cuts very long series of silent timeouts short. A fault that it cannot see cannot be mended.
        self.progress.is_promising = wrong.is_empty() || self.score.errors > 0;
        Ok(wrong.is_empty())
    }

    /// Asks words that take the edges which few samples have taken, and fits them from now on.
    fn passes_rare_edges(&mut self, system: &mut System) -> Result<bool, Halt> {
        let mut edges = self.score.samples_by_edge(&self.machine);
        edges.retain(|samples| samples.len() < tuning::RARE_SAMPLES);
        edges.sort_by_cached_key(|samples| samples.len() + self.rng.random_range(0..tuning::RARE_SAMPLES));
        let mut words = Vec::new();
        for samples in edges.iter().take(tuning::RARE_EDGES) {
            let routes = samples.sample(&mut self.rng, 3).map(|&index| self.score.word_until(index));
            let route = routes.min_by_key(|word| word.events.len()).unwrap_or_default();
            words.push(self.words(system).neighbour(&route));
        }
        let known = system.traces().len();
        self.add_words(&words, system)?;
        Ok(self.score.errors == 0
            && system.traces()[known..].iter().all(|trace| self.hypothesis.runner().agrees(trace)))
    }

    fn search(&mut self) -> Search<'_> {
        let tries_silent_timeouts = self.has_period || self.machine.clocks == 1;
        let Self { machine, score, rng, bounds, .. } = self;
        Search { machine, score, rng, bounds, tries_silent_timeouts }
    }

    fn words(&mut self, system: &System) -> Words<'_> {
        let Self { machine, rng, bounds, .. } = self;
        Words { rng, grid: system.grid(), letters: machine.location(0).rows.len(), bounds, machine }
    }

    fn add_words(&mut self, words: &[Word], system: &mut System) -> Result<(), Halt> {
        for (trace, word) in system.ask_all(words)?.iter().zip(words) {
            self.score.add(trace, word.events.len().max(tuning::FITTED_STEPS) + word.events.len() / 2);
        }
        self.score.recount(&self.machine);
        Ok(())
    }
}
