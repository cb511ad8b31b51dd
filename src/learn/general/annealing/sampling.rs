//! Asking the system words, and making samples of their traces.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::search::Search;
use super::separating::Separating;
use super::words::Words;
use super::{mutations, tuning};
use crate::budget::Memory;
use crate::learn::general::observations::{Halt, System, Trace, Word};
use crate::learn::general::registers::Hypothesis;

/// What an event takes while its word is being asked, in all the forms that the word then has.
const BYTES_AN_EVENT: usize = 192;

pub(super) struct Sampling<'a, 's, 'o> {
    pub search: &'a mut Search,
    pub rng: &'a mut ChaCha8Rng,
    pub system: &'a mut System<'s, 'o>,
}

impl Sampling<'_, '_, '_> {
    /// Adds the words for an attempt, while no machine has been right on all its samples.
    pub fn add_random_words(&mut self) -> Result<(), Halt> {
        let (machine, score) = (self.search.machine(), self.search.score());
        let usual = tuning::RANDOM_WORDS[usize::from(!score.samples.is_empty())];
        let count = usual.max(usual * machine.letters() / tuning::USUAL_LETTERS);
        let (edges, mut source) =
            (score.samples_by_edge(machine), Words::new(self.search, self.rng, self.system.has_outputs()));
        let draw = |_| match edges.choose(source.rng).filter(|_| source.rng.random_bool(tuning::ROUTED_WORDS))
        {
            Some(samples) => source.near_one_of(samples),
            None => source.random(self.system.traces()),
        };
        let words = (0..count).map(draw).collect();
        self.add_words(words)
    }

    /// Adds the words for a later attempt. A few wrong samples cost less than the clock or the location that would
    /// explain them, so without more of their kind every attempt would end with the same errors.
    pub fn add_words_near_errors(&mut self) -> Result<(), Halt> {
        let errors = self.search.score().first_errors();
        let mut source = Words::new(self.search, self.rng, self.system.has_outputs());
        let count = tuning::WORDS_NEAR_ERRORS.1.min(tuning::WORDS_NEAR_ERRORS.0 * errors.len());
        let words = (0..count).map(|_| source.near_one_of(&errors)).collect();
        self.add_words(words)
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
        let mut source = Words::new(self.search, self.rng, self.system.has_outputs());
        let words = wrong.iter().flat_map(|trace| std::iter::repeat_n(trace.word(), tuning::NEIGHBOURS));
        let words = words.map(|word| source.neighbour(&word)).collect();
        self.search.add(wrong.iter().map(|trace| (trace, usize::MAX)));
        self.add_words(words)?;
        Ok(true)
    }

    /// Tries the parts of a machine without errors that its samples leave open, until an error shows.
    pub fn add_words_for_guesses(&mut self) -> Result<(), Halt> {
        let (mut mutations, _memory) = mutations::smallest(self.search.machine(), self.search.bounds().grid);
        mutations.shuffle(self.rng);
        while !mutations.is_empty() && self.search.score().errors == 0 {
            let mut separating =
                Separating::new(Words::new(self.search, self.rng, self.system.has_outputs()));
            let words =
                std::iter::from_fn(|| mutations.pop()).filter_map(|mutation| separating.word_for(mutation));
            let words = words.take(tuning::MUTANTS_AT_ONCE).collect();
            self.add_words(words)?;
        }
        Ok(())
    }

    fn add_words(&mut self, words: Vec<Word>) -> Result<(), Halt> {
        let within_bounds = |word: Word| self.system.truncated(self.system.shortened(&word));
        let words: Vec<Word> = words.into_iter().map(within_bounds).collect();
        let mut memory = Memory::of(words.iter().map(|word| word.events.len() * BYTES_AN_EVENT).sum());
        // A wrong verdict at the end of a long word does not tell which of its steps is to blame.
        if !self.system.shows_each_event() {
            let mut prefixes = Vec::new();
            for Word { events, .. } in &words {
                for length in events.len().saturating_sub(tuning::MOST_PREFIXES).max(1)..events.len() {
                    memory.add(length * BYTES_AN_EVENT);
                    prefixes.push(Word { events: events[..length].to_vec(), end: None });
                }
            }
            self.system.ask_all(&prefixes)?;
        }
        let traces = self.system.ask_all(&words)?;
        memory.add(traces.iter().map(|trace| size_of_val(&trace.steps[..])).sum());
        let steps = words.iter().map(|word| tuning::FITTED_STEPS + 2 * word.events.len());
        self.search.add(traces.iter().zip(steps));
        Ok(())
    }
}
