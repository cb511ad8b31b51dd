//! Guesses about resets, and how doubtful each is.
//!
//! No answer shows whether a transition on an integer resets the clock: a location and all that follows
//! it behave the same with their guards shifted. So the first choice is a guess, and a new location may be
//! an old one with its clock off by what a wrong guess would add.

use super::graph::Graph;
use crate::learn::answers::Answers;

/// The chances that a guess is wrong: a reset; a kept clock on a point; a kept clock on a longer guard.
const DOUBT_OF_A_RESET: f64 = 0.2;
const DOUBT_OF_A_POINT: f64 = 0.8;
const DOUBT_OF_A_GUARD: f64 = 0.13;
/// What is left of the doubt after each label that agrees with the guess, and what is always left.
const DOUBT_AFTER_A_TIE: f64 = 0.4;
const LEAST_DOUBT: f64 = 0.03;

/// A guess that a location's clock value rests on.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    /// The location that the guessed transition leads to.
    pub pivot: u32,
    /// What the other choice would add to the clock.
    pub shift: i32,
    /// The chance that the other choice is right.
    pub doubt: f64,
}

impl Graph {
    /// The location that this one was first reached from, and the clock value at which.
    fn entered_from(&self, location: u32, answers: &Answers) -> Option<(u32, u32)> {
        let (parent, _) = self.at(location).origin?;
        Some((parent, self.at(parent).arrival + answers.words().last_step(self.at(location).word)?.ticks))
    }

    /// For each location, the nearest guess on its way.
    pub fn guesses(&self, answers: &Answers) -> Vec<Option<Guess>> {
        let mut guesses: Vec<Option<Guess>> = Vec::with_capacity(self.locations.len());
        for location in self.ids() {
            guesses.push(self.guess(location, &guesses, answers));
        }
        let pivot = |location: u32| guesses[location as usize].map(|guess| guess.pivot);
        let mut trust = vec![1.0; self.locations.len()];
        let mut tie = |one: Option<u32>, other: Option<u32>| {
            [one, other]
                .into_iter()
                .flatten()
                .filter(|_| one != other)
                .for_each(|pivot| trust[pivot as usize] *= DOUBT_AFTER_A_TIE);
        };
        for line in self.lines() {
            for sample in self.guards(line).filter(|sample| !self.is_founding(sample)) {
                match self.enter(sample.label, sample.clock) {
                    Some((to, after)) if after == sample.clock => tie(pivot(line.0), pivot(to)),
                    Some((to, 0)) => tie(None, pivot(to)),
                    _ => {}
                }
            }
        }
        for (from, link) in self.links().filter(|(_, link)| link.shift == 0) {
            (0..2).for_each(|_| tie(pivot(from), pivot(link.to)));
        }
        let weakened = |guess: Guess| Guess {
            doubt: LEAST_DOUBT.max(guess.doubt * trust[guess.pivot as usize]),
            ..guess
        };
        guesses.iter().map(|guess| guess.map(weakened)).collect()
    }

    fn guess(&self, pivot: u32, earlier: &[Option<Guess>], answers: &Answers) -> Option<Guess> {
        let (line, (parent, clock)) = self.at(pivot).origin.zip(self.entered_from(pivot, answers))?;
        let inherited = earlier[parent as usize];
        if clock == 0 || clock % 2 == 1 {
            return inherited;
        } else if self.at(pivot).arrival == 0 {
            return Some(Guess { pivot, shift: clock as i32, doubt: DOUBT_OF_A_RESET });
        }
        let next = self.sample(line, clock + 1).and_then(|next| self.enter(next.label, clock + 1));
        let goes_on = next == Some(self.resolve((pivot, clock + 1)));
        let own = Guess {
            pivot,
            shift: -(clock as i32),
            doubt: if goes_on { DOUBT_OF_A_GUARD } else { DOUBT_OF_A_POINT },
        };
        inherited.filter(|_| goes_on || clock == self.at(parent).arrival).or(Some(own))
    }

    /// For each location, whether its clock goes back to the pivot's without a reset.
    pub fn family(&self, pivot: u32, answers: &Answers) -> Vec<bool> {
        let mut family = vec![false; self.locations.len()];
        for location in pivot..self.ids().end {
            let kept =
                |(parent, clock): (u32, u32)| family[parent as usize] && self.at(location).arrival == clock;
            family[location as usize] =
                location == pivot || self.entered_from(location, answers).is_some_and(kept);
        }
        family
    }
}
