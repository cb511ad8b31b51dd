//! The graph as an automaton with one real clock.

use super::graph::{Graph, Label, Line, Sample};
use crate::automata::{Language, Move, Timeline, Timelines, TooLarge};
use crate::time::{Alphabet, Step};

impl Graph {
    /// Whether a line's sample, by its position, applies at its own clock value only.
    pub fn ends_at_once(&self, line: Line, at: usize) -> bool {
        let (samples, after) = (self.samples(line), self.samples(line)[at].clock + 1);
        samples[at].is_point()
            || self.end(line.0) == after
            || samples.get(at + 1).is_some_and(|next| next.clock == after && !next.is_point())
    }

    /// The label of a line's sample, by its position, if it is in use and neither keeps nor resets the clock.
    pub fn shifted_label(&self, line: Line, at: usize) -> Option<Label> {
        let Sample { label, clock, .. } = self.samples(line)[at];
        let label = label.filter(|label| label.shift != 0 && self.is_active(line.0, clock))?;
        (self.apply(label, clock).1 > 0 || !self.ends_at_once(line, at)).then_some(label)
    }

    /// The shifts of a location's link and labels, other than those that keep or reset the clock.
    fn shifts(&self, location: u32) -> impl Iterator<Item = i32> {
        let labels = self.lines_of(location).flat_map(move |line| {
            (0..self.samples(line).len()).filter_map(move |at| self.shifted_label(line, at))
        });
        labels.chain(self.at(location).link).map(|way| way.shift).filter(|&shift| shift != 0)
    }

    /// The locations that labels in use and links lead to from the first, in order.
    fn reachable(&self) -> Vec<u32> {
        let (mut seen, mut pending) = (vec![false; self.locations.len()], vec![0]);
        while let Some(location) = pending.pop() {
            if !std::mem::replace(&mut seen[location as usize], true) {
                let samples = self.at(location).samples.iter().flatten();
                let active = samples.filter(|sample| self.is_active(location, sample.clock));
                let labels = active.filter_map(|sample| sample.label).chain(self.at(location).link);
                pending.extend(labels.map(|label| label.to).filter(|&to| !seen[to as usize]));
            }
        }
        self.ids().filter(|&location| seen[location as usize]).collect()
    }

    /// Whether a link, or a label that is no reset, sets the clock back.
    pub fn sets_back(&self) -> bool {
        self.ids().flat_map(|location| self.shifts(location)).any(|shift| shift < 0)
    }

    /// A graph that shifts its clock is no automaton as it stands, and one that sets it back may have no K.
    pub fn language(&self, alphabet: &Alphabet) -> Result<Language, TooLarge> {
        let runs = self.lines().flat_map(|line| {
            self.samples(line).chunk_by(|one, other| one.label == other.label && !other.is_point())
        });
        let arrivals = self.locations.iter().map(|location| location.arrival);
        let last = runs.map(|run| run[0].clock).chain(arrivals).max().unwrap_or(0);
        let ceiling = if self.sets_back() { self.ceiling } else { self.ceiling.min(last + 1) };
        let next = |place: Option<(u32, u32)>, letter| {
            let (location, clock) = match letter {
                Some(letter) => self.step(place, Step::new(0, letter))?,
                None => self.wait(place?, 1),
            };
            Some((location, clock.min(ceiling)))
        };
        Language::explore(alphabet, Some((0, 0)), next, |place| self.accepts(place))
    }

    /// The graph as it stands, unless it shifts its clock. A location that another turns into is written
    /// as that other.
    pub fn timelines(&self) -> Option<Timelines> {
        let reachable = self.reachable();
        if reachable.iter().any(|&location| self.shifts(location).next().is_some()) {
            return None;
        }
        let mut earlier = vec![None; self.locations.len()];
        for &location in reachable.iter().rev().filter(|&&at| self.end(at) > self.at(at).arrival) {
            self.at(location).link.into_iter().for_each(|link| earlier[link.to as usize] = Some(location));
        }
        let head = |to: u32| std::iter::successors(Some(to), |&at| earlier[at as usize]).last().unwrap_or(to);
        let line = |(location, letter): Line| -> Timeline {
            let start = (location, self.at(location).arrival);
            let stretch = |wait| {
                let (clock, target) = (start.1 + wait, self.step(Some(start), Step::new(wait, letter)));
                (clock, target.map(|(to, after)| Move { to: head(to), reset: after != clock }))
            };
            self.waits(start, letter).into_iter().map(stretch).collect()
        };
        let mut lines = vec![Vec::new(); self.locations.len()];
        for location in reachable.into_iter().filter(|&location| head(location) == location) {
            lines[location as usize] = self.lines_of(location).map(line).collect();
        }
        let accepting = self.locations.iter().map(|location| location.accepting).collect();
        Some(Timelines { accepting, lines }.trimmed())
    }
}
