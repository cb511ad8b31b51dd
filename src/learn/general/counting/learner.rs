//! Finding a machine that fits every answer: search, and where that fails, measure.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::boundaries::{Probe, threshold};
use super::exploration::Exploration;
use super::machine::Machine;
use super::replay::{Mistake, first_mistake};
use super::run::Run;
use super::search::{Cost, MISTAKE, Search, price};
use super::shrinking::Shrinker;
use super::system::System;
use super::testing::Planner;
use super::trace::{Burst, Trace, Word, events};
use crate::learn::general::oracle::Stop;

/// Effort is counted in steps of a run, of which there are some tens of millions in a second.
const BRIEF_EFFORT: u64 = 1_500_000;
const FIRST_EFFORT: u64 = 4_000_000;
/// For one hypothesis, and for all together.
const MOST_EFFORT: u64 = 250_000_000;
const MOST_EFFORT_IN_ALL: u64 = 600_000_000;
const MOST_HYPOTHESES: u32 = 80;
/// A counterexample is measured unless a machine fits it whose price is higher by no more than this.
const SLIGHT_GROWTH: Cost = 3 * MISTAKE / 2;
const MOST_GUESSES: u32 = 2;
/// Random words that the search starts with.
const FIRST_WORDS: usize = 12;
/// Larger traces are given to the search only if a machine gets them wrong.
const SMALL_TRACE: usize = 40;
const TRACES_ADDED_AT_ONCE: usize = 4;
const WORDS_FOR_SHRINKING: usize = 12;
const MEASURED_DELAYS: usize = 2;

pub struct Learner {
    search: Search,
    /// The words that have been measured, before and after they were shrunk.
    measured: Vec<Word>,
    hypotheses: u32,
    /// The counterexamples since the last measurement that a machine of the same size has fitted.
    guesses: u32,
}

impl Learner {
    pub fn new(
        mut exploration: Exploration,
        clocks: usize,
        seed: u64,
        system: &mut System,
    ) -> Result<Self, Stop> {
        exploration.measure_silent_times(system)?;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut search = Search::new(
            system.scope.letters,
            clocks,
            exploration.constants,
            ChaCha8Rng::from_rng(&mut random),
        );
        let mut planner = Planner::new(&search.machine, &search.constants, system.scope, random);
        let words: Vec<Word> = (0..FIRST_WORDS).filter_map(|at| planner.word(&[], 2 + at % 2)).collect();
        let random_traces = system.ask_all(&words)?;
        for trace in random_traces.iter().filter(|trace| trace.size() <= SMALL_TRACE) {
            (1..trace.steps.len()).for_each(|at| search.constants.harvest(trace, at, 1));
        }
        for trace in
            exploration.traces.into_iter().chain(random_traces).filter(|trace| trace.size() <= SMALL_TRACE)
        {
            search.add(trace);
        }
        Ok(Self { search, measured: Vec::new(), hypotheses: 0, guesses: 0 })
    }

    pub fn search(&mut self) -> &mut Search {
        &mut self.search
    }

    /// A machine that agrees with every answer so far, or else a word that the best one gets wrong.
    pub fn hypothesis(&mut self, system: &mut System) -> Result<Result<Machine, Word>, Stop> {
        self.hypotheses += 1;
        let end = (self.search.effort() + MOST_EFFORT).min(MOST_EFFORT_IN_ALL);
        let mut effort = FIRST_EFFORT;
        let (mut is_simplified, mut is_refuted) = (false, true);
        loop {
            let before = self.search.machine.clone();
            let wrong = wrong_traces(&before, system.known());
            let Some(shortest) = wrong.first().cloned() else {
                if std::mem::replace(&mut is_simplified, true) {
                    return Ok(Ok(before));
                }
                self.search.simplify(2);
                continue;
            };
            if self.search.effort() >= end || self.hypotheses > MOST_HYPOTHESES {
                return Ok(Err(shortest.word()));
            }
            is_simplified = false;
            for trace in wrong
                .iter()
                .take(TRACES_ADDED_AT_ONCE)
                .filter(|trace| trace.size() <= 4 * shortest.size().max(10))
            {
                self.add(trace.clone(), 1);
            }
            let is_first = before.used_counters() == 0 && self.measured.is_empty();
            let fits = self.search.fit(if is_first { FIRST_EFFORT } else { BRIEF_EFFORT });
            let growth = price(&self.search.machine).saturating_sub(price(&before));
            // Where only a constant has moved, and not for the first time, guessing would go on for many rounds.
            let is_guessing = growth == 0 && self.guesses >= MOST_GUESSES;
            if fits && (is_first || (growth <= SLIGHT_GROWTH && !is_guessing)) {
                self.guesses += u32::from(growth == 0 && is_refuted);
                is_refuted = false;
                continue;
            } else if fits {
                // The new parts may only make up for a constant that has not been measured.
                self.search.machine = before;
            }
            self.measure_one(system)?;
            while !self.search.fit(effort) && self.search.effort() < end {
                effort += effort / 2;
                self.measure_one(system)?;
            }
        }
    }

    /// Gives the search a trace that its machine gets wrong, with the constants that the mistake suggests.
    fn add(&mut self, trace: Trace, weight: u64) {
        let mut run = Run::of(&self.search.machine);
        if let Some(Mistake { step, offset, length }) = first_mistake(&mut run, &trace) {
            let constants = &mut self.search.constants;
            (step..trace.steps.len().min(step + 3)).for_each(|at| constants.harvest(&trace, at, weight));
            // A threshold may lie where a counter stands at the mistake, or past the events that are wrong.
            let mut word: Word = trace.steps[..=step].iter().map(|step| step.burst).collect();
            word[step].size = offset.unwrap_or(0);
            if run.predict(&word).is_ok() {
                let values = run.state.counts.iter().filter(|&&value| value > 0);
                let counts = values.flat_map(|&value| [value, value + length]).chain([length]);
                constants.counts.suggest(counts.map(u64::from).filter(|&count| count > 2), weight);
            }
        }
        self.search.add(trace);
    }

    /// Shrinks the smallest unexplained trace that has not been measured yet, and finds the delays at which its answer
    /// changes.
    fn measure_one(&mut self, system: &mut System) -> Result<(), Stop> {
        const WEIGHT: u64 = 6;
        let machine = self.search.machine.clone();
        let unexplained = self.search.unexplained();
        let mut words = wrong_traces(&machine, &unexplained).into_iter().map(|trace| trace.word());
        let Some(word) = words.find(|word| !self.measured.contains(word)) else { return Ok(()) };
        self.measured.push(word.clone());
        self.guesses = 0;
        // One wrong answer can make a trace that no small machine fits.
        if self.search.effort() > 8 * FIRST_EFFORT {
            system.ask_again(&word)?;
        }
        let mut run = Run::of(&machine);
        let mut fails =
            |word: &[Burst]| Ok(up_to_mistake(&mut run, &system.ask(word)?).map(|trace| trace.word()));
        let mut shrinker = Shrinker { word, fails: &mut fails, words_left: WORDS_FOR_SHRINKING };
        shrinker.drop_parts()?;
        let word = shrinker.word;
        self.measured.push(word.clone());
        let trace = system.ask(&word)?;
        let Some(mistake) = first_mistake(&mut run, &trace) else { return Ok(()) };
        let is_about_timeouts = mistake.offset.is_none();
        // A burst shows its own thresholds, but not one that only another letter reads.
        let is_unseen = |&at: &usize| word[at].size > 3 && word[at].letter != word[word.len() - 1].letter;
        let is_first_event = trace.steps[mistake.step..].len() == 1 && mistake.offset == Some(0);
        self.add(trace, WEIGHT);
        if let Some(at) = (0..word.len()).rfind(is_unseen).filter(|_| is_first_event && word.len() <= 4) {
            for trace in threshold(word.clone(), at, &mut self.search.constants, system)? {
                self.add(trace, 1);
            }
        }
        // The wait in which a timeout is wrong shows its time by itself.
        let delays = (0..word.len() - usize::from(is_about_timeouts)).rev().filter(|&at| word[at].delay > 0);
        for at in delays.take(if word.len() > 12 { 1 } else { MEASURED_DELAYS }) {
            let mut probe = Probe::new(word.clone(), at, is_about_timeouts.then_some(&machine));
            let constants = &mut self.search.constants;
            let change = match probe.change_below(word[at].delay, constants, system)? {
                None => probe.change_above(word[at].delay, constants, system)?,
                found => found,
            };
            if let Some(delay) = change {
                probe.traces_around(delay, system)?.into_iter().for_each(|trace| self.add(trace, 1));
            }
        }
        Ok(())
    }
}

fn up_to_mistake(run: &mut Run, trace: &Trace) -> Option<Trace> {
    first_mistake(run, trace).map(|mistake| trace.through(mistake.step))
}

/// The traces that a machine gets wrong, each up to its first mistake. The smallest comes first.
fn wrong_traces(machine: &Machine, traces: &[Trace]) -> Vec<Trace> {
    let mut run = Run::of(machine);
    let mut wrong: Vec<Trace> = traces.iter().filter_map(|trace| up_to_mistake(&mut run, trace)).collect();
    wrong.sort_by_cached_key(|trace| (trace.size(), events(&trace.word())));
    wrong.dedup();
    wrong
}
