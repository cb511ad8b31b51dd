//! A word that one model accepts and another does not, found without determinising either as a whole.

use super::determinise::Subsets;
use super::graph::live;
use super::table::check_size;
use super::{Model, Search, TooLarge};
use crate::time::{Word, word_of};

impl Model {
    /// The word that [`Language::compare`](super::Language::compare) would give for this side. The two
    /// must have one alphabet. It gives up after `work` steps, or at the limits of determinising.
    pub(crate) fn word_outside(&self, other: &Self, work: usize) -> Result<Option<Word>, TooLarge> {
        let (mut own, mut others) = (Subsets::of(self), Subsets::of(other));
        if own.accepts(0) && !others.accepts(0) {
            return Ok(Some(Word::new()));
        }
        let accepting = self.states().iter().map(|state| state.accepting).collect();
        let is_live = live(accepting, self.transitions().iter().map(|edge| (edge.from, edge.to)));
        let width = self.alphabet().names().len() + 1;
        let (mut search, mut at) = (Search::from((0, 0)), 0);
        while let Some((left, right)) = search.get(at) {
            for letter in self.alphabet().letters().map(Some).chain([None]) {
                let left = own.next(left, letter)?;
                if own.states(left).any(|state| is_live[state]) {
                    let right = others.next(right, letter)?;
                    if search.reach((left, right), at, letter) && own.accepts(left) && !others.accepts(right)
                    {
                        return Ok(Some(word_of(&search.steps_to(search.len() - 1))));
                    }
                }
            }
            check_size(search.len(), width)?;
            TooLarge::check(own.work() + others.work(), work, "steps to compare")?;
            at += 1;
        }
        Ok(None)
    }
}
