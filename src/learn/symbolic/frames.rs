//! Changing one's mind about a reset.
//!
//! No answer shows whether a transition on an integer resets the clock: a location and all that follows
//! it behave the same with their guards shifted. So the first choice is a guess, and it is turned over
//! when that makes a location coincide with one that is already known.

use super::Symbolic;
use super::graph::Graph;
use crate::automata::Move;
use crate::learn::answers::Answers;

/// A guess that a location's clock value rests on.
#[derive(Clone, Copy, PartialEq)]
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

    /// For each location, the nearest guess on its way that nothing else has borne out.
    pub fn guesses(&self, answers: &Answers) -> Vec<Option<Guess>> {
        let mut guesses: Vec<Option<Guess>> = Vec::with_capacity(self.locations.len());
        for pivot in self.ids() {
            let entry = self.at(pivot).origin.zip(self.entered_from(pivot, answers));
            guesses.push(entry.and_then(|(line, (parent, clock))| {
                let goes_on = self.sample(line, clock + 1).is_some_and(|next| {
                    self.enter(next.label, clock + 1) == Some((self.resolve(pivot, clock + 1), clock + 1))
                });
                match self.at(pivot).arrival {
                    0 if clock > 0 => Some(Guess { pivot, shift: clock as i32, doubt: 0.2 }),
                    _ if clock > self.at(parent).arrival && clock.is_multiple_of(2)
                        || (clock > 0 && clock.is_multiple_of(2) && guesses[parent as usize].is_none()) =>
                    {
                        let doubt = if goes_on { 0.1 } else { 0.6 };
                        Some(Guess { pivot, shift: -(clock as i32), doubt })
                            .filter(|_| !goes_on || guesses[parent as usize].is_none())
                            .or(guesses[parent as usize])
                    }
                    _ => guesses[parent as usize],
                }
            }));
        }
        let pivot_of = |location: u32| guesses[location as usize].map(|guess| guess.pivot);
        let mut ties = vec![0; self.locations.len()];
        let mut tie = |one: Option<u32>, other: Option<u32>, strength: i32| {
            [one, other]
                .into_iter()
                .flatten()
                .filter(|_| one != other)
                .for_each(|pivot| ties[pivot as usize] += strength);
        };
        for line in self.lines() {
            for run in self.samples(line).chunk_by(|one, other| one.label == other.label) {
                if let Some(Move { to, reset }) =
                    run[0].label.filter(|label| self.at(label.to).origin != Some(line))
                {
                    tie(pivot_of(line.0).filter(|_| !reset), pivot_of(to), 1);
                }
            }
        }
        self.ids().for_each(|early| {
            self.at(early).continues.into_iter().for_each(|late| tie(pivot_of(early), pivot_of(late), 2))
        });
        let weakened =
            |guess: Guess| Guess { doubt: guess.doubt * 0.4_f64.powi(ties[guess.pivot as usize]), ..guess };
        guesses
            .iter()
            .map(|guess| {
                guess.map(weakened).filter(|guess| guess.doubt > 0.02 && self.at(guess.pivot).turns < 2)
            })
            .collect()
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

impl Symbolic {
    /// Takes the other choice. Labels and links that no longer make sense are put in doubt again.
    pub(super) fn turn_over(&mut self, guess: Guess, answers: &Answers) {
        self.graph.at_mut(guess.pivot).turns += 1;
        let family = self.graph.family(guess.pivot, answers);
        let shifted = |location: u32, clock: u32| {
            clock.saturating_add_signed(if family[location as usize] { guess.shift } else { 0 })
        };
        let shift_key = |(line @ (location, _), clock)| (line, shifted(location, clock));
        self.unsettled = std::mem::take(&mut self.unsettled).into_iter().map(shift_key).collect();
        self.novel = std::mem::take(&mut self.novel)
            .into_iter()
            .map(|(clock, line)| (shifted(line.0, clock), line))
            .collect();
        self.followed.clear();
        for (id, location) in (0..).zip(&mut self.graph.locations) {
            let stays = |other: &u32| family[*other as usize] == family[id as usize];
            location.arrival = shifted(id, location.arrival);
            location.cut_from.retain(stays);
            if location.continues.take_if(|late| !stays(late)).is_some() {
                self.unlinked.insert(id);
            }
            for (letter, samples) in location.samples.iter_mut().enumerate() {
                let line = (id, crate::time::Letter::at(letter));
                for sample in samples {
                    let (before, clock) = (sample.clock, shifted(id, sample.clock));
                    let carried = |label: Option<Move>| match label {
                        None => Some(None),
                        Some(Move { to, reset }) => match shifted(to, if reset { 0 } else { before }) {
                            after if after == clock => Some(Some(Move { to, reset: false })),
                            0 if clock.is_multiple_of(2) => Some(Some(Move { to, reset: true })),
                            _ => None,
                        },
                    };
                    sample.clock = clock;
                    sample.ruled_out = sample.ruled_out.iter().copied().filter_map(carried).collect();
                    let label = carried(sample.label);
                    if label != Some(sample.label) {
                        (sample.label, sample.experiments) = (label.flatten(), 0);
                        self.unsettled.insert((line, clock));
                        self.changed.insert(line);
                    }
                }
            }
        }
        self.fold.clear();
        self.study_habits();
    }
}
