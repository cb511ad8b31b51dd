//! The exact teacher's search. As in `aalpy_kv.py`, it walks both automata together, breadth first.

use rustc_hash::FxHashSet;
use ticklearn::automata::Model;
use ticklearn::time::{Delay, Event, Letter, Word};

/// A location and its clock in half units, or none once the word is rejected.
type State = Option<(usize, u32)>;

/// A guard's first and last half units, its target, and whether it resets the clock.
type Move = (u32, u32, usize, bool);

/// A deterministic model with one clock.
pub struct Automaton {
    start: State,
    accepting: Vec<bool>,
    letters: Vec<Letter>,
    /// For each location and letter.
    moves: Vec<Vec<Move>>,
    top: u32,
}

impl Automaton {
    pub fn new(model: &Model) -> Self {
        let letters: Vec<Letter> = model.alphabet().letters().collect();
        let mut moves = vec![Vec::new(); model.states().len() * letters.len()];
        for transition in model.transitions() {
            let (first, last) = transition.guard.first().map_or((0, u32::MAX), |(_, interval)| {
                let (low, closed) = interval.low();
                let last = interval.high().map_or(u32::MAX, |(high, closed)| 2 * high - u32::from(!closed));
                (2 * low + u32::from(!closed), last)
            });
            let letter = letters.partition_point(|&letter| letter < transition.letter);
            let resets = !transition.reset.is_empty();
            moves[transition.from * letters.len() + letter].push((first, last, transition.to, resets));
        }
        let accepting = model.states().iter().map(|state| state.accepting).collect();
        Self { start: Some((model.initial(), 0)), accepting, letters, moves, top: 2 * model.constant() + 1 }
    }

    /// A letter by its position, or past the last one half a unit.
    fn step(&self, state: State, symbol: usize) -> State {
        let (location, clock) = state?;
        if symbol == self.letters.len() {
            return Some((location, self.top.min(clock + 1)));
        }
        let moves = &self.moves[location * self.letters.len() + symbol];
        let &(.., to, resets) = moves.iter().find(|(first, last, ..)| (*first..=*last).contains(&clock))?;
        Some((to, if resets { 0 } else { clock }))
    }

    fn accepts(&self, state: State) -> bool {
        state.is_some_and(|(location, _)| self.accepting[location])
    }

    /// A word that only one of the two accepts, least in letters plus half units.
    pub fn difference(&self, other: &Self) -> Option<Word> {
        // Each pair of states, with its parent's position and the symbol from there.
        let mut visits = vec![((self.start, other.start), 0, 0)];
        let mut seen = FxHashSet::default();
        let mut at = 0;
        loop {
            let ((left, right), ..) = *visits.get(at)?;
            if self.accepts(left) != other.accepts(right) {
                break;
            }
            for symbol in 0..=self.letters.len() {
                let next = (self.step(left, symbol), other.step(right, symbol));
                visits.extend(seen.insert(next).then_some((next, at, symbol)));
            }
            at += 1;
        }
        let back = std::iter::successors(Some(at), |&at| Some(visits[at].1)).take_while(|&at| at > 0);
        let symbols: Vec<usize> = back.map(|at| visits[at].2).collect();
        let (mut word, mut waited) = (Word::new(), 0);
        for &symbol in symbols.iter().rev() {
            match self.letters.get(symbol) {
                Some(&letter) => {
                    word.push(Event { delay: Delay::halves(std::mem::take(&mut waited)), letter })
                }
                None => waited += 1,
            }
        }
        Some(word)
    }
}
