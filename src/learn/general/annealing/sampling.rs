//! Asking the system words, and making samples of their traces.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::search::Search;
use super::separating::Separating;
use super::tuning;
use super::words::Words;
use crate::learn::general::observations::{Halt, System, Trace, Word};
use crate::learn::general::registers::Hypothesis;

pub(super) struct Sampling<'a, 's, 'o> {
    pub search: &'a mut Search,
    pub system: &'a mut System<'s, 'o>,
}

impl Sampling<'_, '_, '_> {
    /// Adds the words for an attempt, together with these.
    pub fn add_random_words(&mut self, others: Vec<Word>) -> Result<(), Halt> {
        let usual = tuning::RANDOM_WORDS[usize::from(!self.search.score.samples.is_empty())];
        let count = usual.max(usual * self.search.machine.letters() / tuning::USUAL_LETTERS);
        let edges = self.search.score.samples_by_edge(&self.search.machine);
        let mut source = Words::new(self.search);
        let draw = |_| match edges.choose(source.rng).filter(|_| source.rng.random_bool(tuning::ROUTED_WORDS))
        {
            Some(samples) => source.near_one_of(samples),
            None => source.random(self.system),
        };
        let words: Vec<Word> = (0..count).map(draw).chain(others).collect();
        self.add_words(&words)
    }

    /// One wrong sample is too easily explained by an exception, so it is given company.
    pub fn add_words_near_errors(&mut self) -> Result<(), Halt> {
        let errors = self.search.score.first_errors();
        let mut source = Words::new(self.search);
        let count = tuning::WORDS_NEAR_ERRORS.min(4 * errors.len());
        let words: Vec<Word> = (0..count).map(|_| source.near_one_of(&errors)).collect();
        self.add_words(&words)
    }

    /// Adds some traces that refute the hypothesis, from this one on, with words near each. False if none does.
    pub fn add_refuting_traces(&mut self, hypothesis: &Hypothesis, first: usize) -> Result<bool, Halt> {
        let refuting =
            self.system.traces()[first..].iter().rev().filter(|trace| !hypothesis.runner().agrees(trace));
        let differences = refuting.filter_map(|trace| hypothesis.runner().first_difference(trace));
        let wrong: Vec<Trace> = differences.map(|(trace, _)| trace).take(tuning::NEW_TRACES).collect();
        if wrong.is_empty() {
            return Ok(false);
        }
        let mut source = Words::new(self.search);
        let words = wrong.iter().flat_map(|trace| std::iter::repeat_n(trace.word(), tuning::NEIGHBOURS));
        let words: Vec<Word> = words.map(|word| source.neighbour(&word)).collect();
        wrong.iter().for_each(|trace| self.search.score.samples.add(trace, usize::MAX));
        self.add_words(&words)?;
        Ok(true)
    }

    /// Tries the parts of a machine without errors that its samples leave open, until an error shows.
    pub fn add_words_for_guesses(&mut self) -> Result<(), Halt> {
        let mut mutations = self.search.machine.mutations(self.search.bounds.grid);
        mutations.shuffle(&mut self.search.rng);
        while !mutations.is_empty() && self.search.score.errors == 0 {
            self.system.oracle.check_budget()?;
            let (mut separating, mut words) = (Separating::new(self.search), Vec::new());
            while words.len() < tuning::MUTANTS_AT_ONCE
                && let Some(mutation) = mutations.pop()
            {
                words.extend(separating.word_for(mutation));
            }
            self.add_words(&words)?;
        }
        if self.search.score.errors == 0 { self.add_words_for_rare_edges() } else { Ok(()) }
    }

    /// An edge that few samples have taken may lack a guard.
    fn add_words_for_rare_edges(&mut self) -> Result<(), Halt> {
        let Search { machine, score, rng, .. } = self.search;
        let mut edges = score.samples_by_edge(machine);
        edges.retain(|samples| samples.len() < tuning::RARE_SAMPLES);
        edges.sort_by_cached_key(|samples| samples.len() + rng.random_range(0..tuning::RARE_SAMPLES));
        let mut source = Words::new(self.search);
        let words: Vec<Word> =
            edges.iter().take(tuning::RARE_EDGES).map(|samples| source.near_one_of(samples)).collect();
        self.add_words(&words)
    }

    fn add_words(&mut self, words: &[Word]) -> Result<(), Halt> {
        if words.is_empty() {
            return Ok(());
        }
        let within_bounds = |word: &Word| self.system.truncated(self.system.shortened(word));
        let words = &words.iter().map(within_bounds).collect::<Vec<_>>();
        // A wrong verdict at the end of a long word does not tell which of its steps is to blame.
        if !self.system.shows_each_event() {
            let prefixes =
                words.iter().flat_map(|word| (1..word.events.len()).map(|length| &word.events[..length]));
            let prefixes: Vec<Word> =
                prefixes.map(|events| Word { events: events.to_vec(), end: None }).collect();
            self.system.ask_all(&prefixes)?;
        }
        for (trace, word) in self.system.ask_all(words)?.iter().zip(words) {
            let last_event = trace.steps.iter().rposition(|step| step.letter.is_some()).unwrap_or(0);
            let steps =
                (last_event + 1 + tuning::FINAL_TIMEOUTS).min(tuning::FITTED_STEPS + 2 * word.events.len());
            self.search.score.samples.add(trace, steps);
        }
        self.search.score.recount(&self.search.machine);
        Ok(())
    }
}
