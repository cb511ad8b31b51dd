//! The complete mode, which is the Wp method of conformance testing. Its symbols are the letters and a *tick*, which
//! lets half a unit pass.
//!
//! The guarantee: if the system has integer resets, and its minimal automaton over letters and ticks
//! has at most `extra_states` more states than the hypothesis's, then it passes the suite only if it
//! has the hypothesis's language. Each extra state multiplies the suite by the letters plus one.

use crate::automata::{Language, Search, TooLarge};
use crate::budget::{self, Memory};
use crate::time::{Letter, Step};

/// A letter, or a tick.
type Symbol = Option<Letter>;

/// Suffixes that tell all states apart, and for each state those that tell it from the others.
pub(super) struct Identifiers {
    suffixes: Vec<Vec<Step>>,
    of_state: Vec<Vec<usize>>,
    /// This covers the language too.
    memory: Memory,
}

impl Identifiers {
    pub fn of(language: &Language) -> Result<Self, TooLarge> {
        let memory = Memory::of(language.bytes() + language.states().len() * 64);
        let mut found =
            Self { suffixes: vec![Vec::new()], of_state: vec![vec![0]; language.states().len()], memory };
        let (accepting, rejecting): (Vec<u32>, _) =
            language.states().partition(|&state| language.is_accepting(state));
        let (mut groups, mut entries) = (vec![accepting, rejecting], 0);
        while let Some(group) = groups.pop() {
            let [first, .., last] = group[..] else { continue };
            let suffix = language.separate(first, last)?.unwrap_or_default();
            let (accepting, rejecting) =
                group.iter().partition(|&&state| language.is_accepting(language.follow(state, &suffix)));
            groups.extend([accepting, rejecting]);
            budget::spend(found.suffixes.len());
            found.memory.add(2 * group.len() * size_of::<usize>() + size_of_val(&suffix[..]));
            let number = found.suffixes.iter().position(|known| *known == suffix).unwrap_or_else(|| {
                found.suffixes.push(suffix);
                found.suffixes.len() - 1
            });
            group.iter().for_each(|&state| found.of_state[state as usize].push(number));
            entries += group.len();
            TooLarge::check(entries, 4_000_000, "pairs of a state and a suffix for the complete mode")?;
        }
        Ok(found)
    }
}

/// The suite, shortest middles first. A state's word and up to `extra_states` symbols are followed by
/// every suffix, and one symbol more by the suffixes of the state that it should lead to.
pub(super) fn suite<'a>(
    language: &'a Language,
    identifiers: &'a Identifiers,
    extra_states: u32,
) -> impl Iterator<Item = Vec<Step>> + 'a {
    let symbols: Vec<Symbol> = language.alphabet().letters().map(Some).chain([None]).collect();
    let after = |state, symbol: Symbol| {
        symbol.map_or_else(|| language.tick(state), |letter| language.read(state, letter))
    };
    let mut cover = Search::from(0);
    let mut at = 0;
    while let Some(state) = cover.get(at) {
        symbols.iter().for_each(|&symbol| _ = cover.reach(after(state, symbol), at, symbol));
        at += 1;
    }
    let (states, base) = (cover.len(), symbols.len() as u64);
    let middles = (0..=extra_states.saturating_add(1))
        .flat_map(move |length| (0..base.saturating_pow(length)).map(move |number| (length, number)));
    let starts = middles.flat_map(move |(length, number)| (0..states).map(move |at| (at, length, number)));
    starts.flat_map(move |(at, length, mut number)| {
        let (mut word, mut waited) = (cover.steps_to(at), cover.wait_before(at));
        let mut state = cover.get(at).unwrap_or(0);
        for _ in 0..length {
            let symbol = symbols[(number % base) as usize];
            (state, number) = (after(state, symbol), number / base);
            match symbol {
                Some(letter) => word.push(Step::new(std::mem::take(&mut waited), letter)),
                None => waited += 1,
            }
        }
        let all = (0..identifiers.suffixes.len()).filter(move |_| length <= extra_states);
        let own = identifiers.of_state[state as usize].iter().copied().filter(move |_| length > extra_states);
        all.chain(own).map(move |number| {
            let mut test = [&word[..], &identifiers.suffixes[number]].concat();
            test.get_mut(word.len()).into_iter().for_each(|first| first.ticks += waited);
            test
        })
    })
}
