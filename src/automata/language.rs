//! A timed language as a minimal finite automaton over letters and ticks.

use sha2::{Digest, Sha256};

use super::determinise::determinise;
use super::graph::Numbering;
use super::minimise::minimise;
use super::table::{Table, check_size};
use super::{Model, TooLarge};
use crate::budget::{self, Memory};
use crate::time::{Alphabet, Event, Letter, Step, half};

/// The words that a [`Model`] accepts, in a canonical form: two are equal exactly when they have the
/// same alphabet and the same words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Language {
    alphabet: Alphabet,
    /// Minimal, and numbered breadth first.
    table: Table,
}

impl Language {
    /// Determinises and minimises a model.
    pub fn of(model: &Model) -> Result<Self, TooLarge> {
        Ok(Self { alphabet: model.alphabet().clone(), table: minimise(&determinise(model)?) })
    }

    /// The language of a deterministic automaton that is given by its steps: on a letter, or without
    /// one on a tick. Enough ticks must lead to a state that they keep.
    pub(crate) fn explore<State: Copy + Eq + std::hash::Hash>(
        alphabet: &Alphabet,
        start: State,
        next: impl Fn(State, Option<Letter>) -> State,
        accepts: impl Fn(State) -> bool,
    ) -> Result<Self, TooLarge> {
        let mut numbering = Numbering::from(start);
        let mut table = Table { width: alphabet.names().len() + 1, next: Vec::new(), accepting: Vec::new() };
        let mut memory = Memory::default();
        while let Some(state) = numbering.visit() {
            // The table may be about to double.
            memory.set(2 * (table.next.len() + table.width) * size_of::<u32>());
            table.accepting.push(accepts(state));
            let symbols = alphabet.letters().map(Some).chain([None]);
            table.next.extend(symbols.map(|symbol| numbering.number(next(state, symbol))));
            check_size(numbering.nodes().len(), table.width)?;
        }
        drop((numbering, memory));
        Ok(Self { alphabet: alphabet.clone(), table: minimise(&table) })
    }

    /// The letters.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Whether the word belongs to the language.
    pub fn contains(&self, word: &[Event]) -> bool {
        self.verdicts(word).last().copied().unwrap_or(self.is_accepting(0))
    }

    /// The verdict after each event.
    pub fn verdicts(&self, word: &[Event]) -> Vec<bool> {
        self.states_along(word).map(|state| self.is_accepting(state)).collect()
    }

    /// The state after each event.
    pub(crate) fn states_along(&self, word: &[Event]) -> impl Iterator<Item = u32> {
        half(word).into_iter().scan(0, |state, event| {
            *state = self.read(self.wait(*state, event.delay.nearest_ticks()), event.letter);
            Some(*state)
        })
    }

    /// Whether no word belongs to it.
    pub fn is_empty(&self) -> bool {
        self.table.accepting == [false]
    }

    /// Whether every word belongs to it.
    pub fn is_full(&self) -> bool {
        self.table.accepting == [true]
    }

    /// Whether all words that have an event get one verdict.
    pub(crate) fn is_constant(&self) -> bool {
        let mut after = self
            .states()
            .flat_map(|state| self.alphabet.letters().map(move |letter| self.read(state, letter)));
        let first = after.next().map(|state| self.is_accepting(state));
        after.all(|state| Some(self.is_accepting(state)) == first)
    }

    /// 64 hexadecimal digits, equal for equal alphabet and language.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        hash.update((self.alphabet.names().len() as u64).to_le_bytes());
        for name in self.alphabet.names() {
            hash.update((name.len() as u64).to_le_bytes());
            hash.update(name);
        }
        for state in self.states() {
            budget::spend(self.table.width);
            hash.update([u8::from(self.is_accepting(state))]);
            self.table.row(state).iter().for_each(|next| hash.update(next.to_le_bytes()));
        }
        hex::encode(hash.finalize())
    }

    /// A language may leave its thread, and so cannot own a [`Memory`]. Whatever works on it charges for these bytes.
    pub(crate) fn bytes(&self) -> usize {
        self.table.bytes()
    }

    pub(crate) fn states(&self) -> std::ops::Range<u32> {
        0..self.table.accepting.len() as u32
    }

    pub(crate) fn is_accepting(&self, state: u32) -> bool {
        self.table.accepting[state as usize]
    }

    /// Whether nothing is accepted from this state. A minimal automaton has at most one such.
    pub(crate) fn is_dead(&self, state: u32) -> bool {
        !self.is_accepting(state)
            && self.table.row(state).iter().inspect(|_| budget::spend(1)).all(|&next| next == state)
    }

    pub(crate) fn read(&self, state: u32, letter: Letter) -> u32 {
        self.table.row(state)[letter.index()]
    }

    pub(crate) fn tick(&self, state: u32) -> u32 {
        self.table.row(state)[self.table.width - 1]
    }

    /// Every clock passes its last constant in the end, so ticks lead to a state that they keep.
    pub(crate) fn wait(&self, mut state: u32, mut ticks: u64) -> u32 {
        while ticks > 0 && self.tick(state) != state {
            state = self.tick(state);
            ticks -= 1;
        }
        state
    }

    pub(crate) fn follow(&self, state: u32, steps: &[Step]) -> u32 {
        steps.iter().fold(state, |state, step| self.read(self.wait(state, step.ticks.into()), step.letter))
    }
}
