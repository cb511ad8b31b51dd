//! A word that one model accepts and another does not, found without determinising either as a whole.

use super::determinise::Subsets;
use super::graph::live;
use super::table::check_size;
use super::{Model, Search, TooLarge};
use crate::time::{Word, word_of};

/// How the runs of the model that is to accept are followed.
#[derive(Clone, Copy)]
pub(crate) enum Runs {
    /// All runs on a word together. That gives the very word of [`Language::compare`](super::Language::compare).
    Together,
    /// One at a time, so that only the other model is determinised. The word is just as short.
    Apart,
}

impl Model {
    /// A shortest word that this model accepts and the other, which has the same alphabet, does not. It
    /// gives up after `work` steps, or at the limits of determinising.
    pub(crate) fn word_outside(
        &self,
        other: &Self,
        runs: Runs,
        work: usize,
    ) -> Result<Option<Word>, TooLarge> {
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
                let mut lefts = match runs {
                    Runs::Together => vec![own.next(left, letter)?],
                    Runs::Apart => own.next_apart(left, letter)?,
                };
                lefts.retain(|&left| own.states(left).any(|state| is_live[state]));
                for left in lefts {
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
