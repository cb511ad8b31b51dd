//! Changing one's mind about a reset.
//!
//! No answer shows whether a transition on an integer resets the clock: a location and all that follows
//! it behave the same with their guards shifted. So the first choice is a guess. A wrong one shows as
//! labels and links that have to shift the clock, and is turned over when that leaves fewer of them.

use super::Symbolic;
use super::graph::{Graph, Label};
use crate::learn::answers::Answers;

/// The chances that a guess is wrong: a reset; a kept clock on a point; a kept clock on a longer guard.
const DOUBT_OF_A_RESET: f64 = 0.2;
const DOUBT_OF_A_POINT: f64 = 0.8;
const DOUBT_OF_A_GUARD: f64 = 0.13;
/// What is left of the doubt after each label that agrees with the guess, and what is always left.
const DOUBT_AFTER_A_TIE: f64 = 0.4;
const LEAST_DOUBT: f64 = 0.03;
/// A link counts for this many labels.
const WEIGHT_OF_A_LINK: f64 = 2.3;
const MOST_TURNS: u32 = 4;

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

    /// The guess that it would pay most to turn over, if any would.
    fn worst_guess(&self, answers: &Answers) -> Option<Guess> {
        let labels = self.lines().flat_map(|line| {
            let guards = self
                .guards(line)
                .filter(move |sample| self.is_active(line.0, sample.clock) && !self.is_founding(sample));
            guards.filter_map(move |sample| {
                Some((line.0, sample.label?, sample.clock as i32, 1.0 - sample.risk))
            })
        });
        let ways: Vec<_> =
            self.links().map(|(from, link)| (from, link, 0, WEIGHT_OF_A_LINK)).chain(labels).collect();
        let gain = |guess: Guess| {
            let family = self.family(guess.pivot, answers);
            let moved = |location: u32| if family[location as usize] { guess.shift } else { 0 };
            let gains = ways.iter().map(|&(from, label, clock, weight)| {
                let is_plain =
                    |shift, clock| f64::from(u8::from(shift == 0 || (label.point && clock + shift == 0)));
                weight
                    * (is_plain(label.shift + moved(label.to) - moved(from), clock + moved(from))
                        - is_plain(label.shift, clock))
            });
            (gains.sum::<f64>(), guess)
        };
        let own = self
            .ids()
            .zip(self.guesses(answers))
            .filter_map(|(location, guess)| guess.filter(|guess| guess.pivot == location));
        let gains = own
            .filter(|guess| self.at(guess.pivot).turns < MOST_TURNS)
            .map(gain)
            .filter(|(gain, _)| *gain > 0.5);
        gains.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, guess)| guess)
    }
}

impl Symbolic {
    /// Turns guesses over for as long as that leaves fewer labels and links that shift the clock.
    pub(super) fn align(&mut self, answers: &Answers) {
        while let Some(guess) = self.graph.has_shifts().then(|| self.graph.worst_guess(answers)).flatten() {
            self.turn_over(guess, answers);
        }
    }

    /// The hypothesis keeps its language: only what looks likely changes.
    fn turn_over(&mut self, guess: Guess, answers: &Answers) {
        self.graph.at_mut(guess.pivot).turns += 1;
        let family = self.graph.family(guess.pivot, answers);
        let moved = |location: u32| if family[location as usize] { guess.shift } else { 0 };
        let shifted = |location: u32, clock: u32| clock.saturating_add_signed(moved(location));
        let mut highest = 0;
        for (id, location) in (0..).zip(&mut self.graph.locations) {
            let carry = |label: &mut Label| label.shift += moved(label.to) - moved(id);
            location.arrival = shifted(id, location.arrival);
            location.link.iter_mut().chain(&mut location.cut).for_each(carry);
            highest = highest.max(location.arrival);
            for sample in location.samples.iter_mut().flatten() {
                sample.clock = shifted(id, sample.clock);
                sample.label.iter_mut().for_each(carry);
                sample.ruled_out.iter_mut().flatten().for_each(|(to, clock)| *clock = shifted(*to, *clock));
                highest = highest.max(sample.clock);
            }
        }
        let ends = self.graph.links().map(|(from, _)| self.graph.end(from));
        self.make_room(ends.fold(highest, u32::max));
        self.agenda.shift(shifted);
        self.hunches.forget_followed();
        self.fold.clear();
        self.habits.study(&self.graph);
    }
}
