//! A timed automaton whose parts are known to fit together.

use super::Interval;
use crate::time::{Alphabet, AlphabetError, Letter};

/// A timed automaton: any number of clocks, deterministic or not. A word is accepted when some run
/// on it ends in an accepting location; where no transition is enabled, that run ends in rejection.
///
/// Build one with [`Model::from_draft`]. Locations and clocks are referred to by position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    alphabet: Alphabet,
    clocks: Vec<String>,
    states: Vec<State>,
    initial: usize,
    transitions: Vec<Transition>,
    description: Option<String>,
    /// Positions in `transitions`, sorted by source and letter.
    by_source: Vec<usize>,
    /// Where each location's part of `by_source` starts, and where the last ends.
    first_of_state: Vec<usize>,
}

/// A location of a [`Model`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// Unique in its model.
    pub name: String,
    /// Whether a word that ends here is accepted.
    pub accepting: bool,
}

/// An edge of a [`Model`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// The location that it leaves.
    pub from: usize,
    /// The letter that it reads.
    pub letter: Letter,
    /// Clocks, each at most once, with the values that they must have.
    pub guard: Vec<(usize, Interval)>,
    /// The clocks that it sets to 0.
    pub reset: Vec<usize>,
    /// The location that it enters.
    pub to: usize,
}

impl Model {
    /// The most clocks that a model may have.
    pub const MAX_CLOCKS: usize = 32;

    /// The caller vouches that every position exists and that resets have point guards.
    pub(crate) fn assemble(
        alphabet: Alphabet,
        clocks: Vec<String>,
        states: Vec<State>,
        initial: usize,
        transitions: Vec<Transition>,
    ) -> Self {
        let mut by_source: Vec<usize> = (0..transitions.len()).collect();
        by_source.sort_by_key(|&at| (transitions[at].from, transitions[at].letter));
        let first = |state| by_source.partition_point(|&at| transitions[at].from < state);
        let first_of_state = (0..=states.len()).map(first).collect();
        Self { alphabet, clocks, states, initial, transitions, description: None, by_source, first_of_state }
    }

    /// The same model with this free text.
    pub fn with_description(self, description: Option<String>) -> Self {
        Self { description, ..self }
    }

    /// The same model over its own letters and those of `other`. It rejects the new ones.
    pub fn widened(&self, other: &Alphabet) -> Result<Self, AlphabetError> {
        let mut model = self.clone();
        model.alphabet = self.alphabet.union(other)?;
        for transition in &mut model.transitions {
            let letter = model.alphabet.letter(self.alphabet.name(transition.letter));
            transition.letter = letter.expect("a union has the letters of both sides");
        }
        Ok(model)
    }

    /// The letters that it reads.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The clocks' names.
    pub fn clocks(&self) -> &[String] {
        &self.clocks
    }

    /// The locations.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The location that every run starts in, with all clocks at 0.
    pub fn initial(&self) -> usize {
        self.initial
    }

    /// The transitions, in the order in which they were given.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// Free text about the model.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// The largest constant in any guard.
    pub fn constant(&self) -> u32 {
        let guards = self.transitions.iter().flat_map(|transition| &transition.guard);
        guards.map(|(_, interval)| interval.constant()).max().unwrap_or(0)
    }

    /// The positions of the transitions that leave `state` on `letter`.
    pub(crate) fn leaving(&self, state: usize, letter: Letter) -> &[usize] {
        let own = &self.by_source[self.first_of_state[state]..self.first_of_state[state + 1]];
        let rest = &own[own.partition_point(|&at| self.transitions[at].letter < letter)..];
        &rest[..rest.partition_point(|&at| self.transitions[at].letter == letter)]
    }
}
