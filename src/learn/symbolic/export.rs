//! The graph as an automaton with one real clock.

use super::graph::Graph;
use crate::automata::{Language, Move, Timeline, Timelines, TooLarge};
use crate::time::{Alphabet, Step};

impl Graph {
    /// Whether some link, or some label that is no reset, shifts the clock.
    pub fn has_shifts(&self) -> bool {
        let shifts = |line| {
            let mut labels =
                self.samples(line).iter().filter_map(|sample| Some((sample.label?, sample.clock)));
            labels.any(|(label, clock)| label.shift != 0 && !(label.point && self.apply(label, clock).1 == 0))
        };
        self.links().any(|(_, link)| link.shift != 0) || self.lines().any(shifts)
    }

    /// A graph that shifts its clock is no automaton as it stands, and may even have no K.
    pub fn language(&self, alphabet: &Alphabet) -> Result<Language, TooLarge> {
        let next = |place: Option<(u32, u32)>, letter| {
            let (location, clock) = match letter {
                Some(letter) => self.step(place, Step::new(0, letter))?,
                None => place.map(|(location, clock)| self.resolve((location, clock + 1)))?,
            };
            Some((location, clock.min(self.ceiling)))
        };
        Language::explore(alphabet, Some((0, 0)), next, |place| self.accepts(place))
    }

    /// A graph without shifts, in which a location that another turns into is written as that other.
    pub fn timelines(&self) -> Timelines {
        let mut earlier = vec![None; self.locations.len()];
        for location in self.ids().rev().filter(|&location| self.end(location) > self.at(location).arrival) {
            self.at(location).link.into_iter().for_each(|link| earlier[link.to as usize] = Some(location));
        }
        let head = |to: u32| std::iter::successors(Some(to), |&at| earlier[at as usize]).last().unwrap_or(to);
        let line = |location: u32, letter| -> Timeline {
            let start = (location, self.at(location).arrival);
            let stretch = |wait| {
                let (clock, target) = (start.1 + wait, self.step(Some(start), Step::new(wait, letter)));
                (clock, target.map(|(to, after)| Move { to: head(to), reset: after != clock }))
            };
            self.waits(start, letter).into_iter().map(stretch).collect()
        };
        let lines = self.ids().map(|location| self.letters().map(|letter| line(location, letter)).collect());
        let accepting = self.locations.iter().map(|location| location.accepting);
        Timelines { accepting: accepting.collect(), lines: lines.collect() }.trimmed()
    }
}
