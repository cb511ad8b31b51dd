//! A timed language as a minimal finite automaton over letters and ticks.

use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::Model;
use super::determinise::{check_size, determinise};
use super::minimise::minimise;
use crate::time::{Alphabet, Event, Letter, Step, half};

/// The work would pass a stated limit, so it was not done.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("too large: it needs more than {limit} {what}")]
pub struct TooLarge {
    limit: usize,
    what: &'static str,
}

impl TooLarge {
    pub(crate) fn check(used: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        if used > limit { Err(Self { limit, what }) } else { Ok(()) }
    }
}

/// A complete deterministic automaton that starts in state 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Table {
    /// The number of letters, plus one for the tick, which comes last.
    pub width: usize,
    pub next: Vec<u32>,
    /// A tick never changes this.
    pub accepting: Vec<bool>,
}

impl Table {
    pub fn row(&self, state: u32) -> &[u32] {
        &self.next[state as usize * self.width..][..self.width]
    }
}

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
        let mut order = vec![start];
        let mut numbers: FxHashMap<State, u32> = [(start, 0)].into_iter().collect();
        let mut table = Table { width: alphabet.names().len() + 1, next: Vec::new(), accepting: Vec::new() };
        while let Some(&state) = order.get(table.accepting.len()) {
            table.accepting.push(accepts(state));
            for next in alphabet.letters().map(Some).chain([None]).map(|symbol| next(state, symbol)) {
                table.next.push(*numbers.entry(next).or_insert_with(|| {
                    order.push(next);
                    order.len() as u32 - 1
                }));
            }
            check_size(order.len(), table.width)?;
        }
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
            hash.update([u8::from(self.is_accepting(state))]);
            self.table.row(state).iter().for_each(|next| hash.update(next.to_le_bytes()));
        }
        hex::encode(hash.finalize())
    }

    pub(crate) fn states(&self) -> std::ops::Range<u32> {
        0..self.table.accepting.len() as u32
    }

    pub(crate) fn is_accepting(&self, state: u32) -> bool {
        self.table.accepting[state as usize]
    }

    /// Whether nothing is accepted from this state. A minimal automaton has at most one such.
    pub(crate) fn is_dead(&self, state: u32) -> bool {
        !self.is_accepting(state) && self.table.row(state).iter().all(|&next| next == state)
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
