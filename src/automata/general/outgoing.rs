//! An automaton's edges, looked up by the location that they leave.

use super::Automaton;
use crate::time::Letter;

/// The positions of an automaton's edges by location and trigger, each list in the automaton's order.
#[derive(Clone, Debug)]
pub(crate) struct Outgoing {
    /// Sorted by location, then by letter with the timeouts first.
    edges: Vec<usize>,
    /// The letter of each entry of `edges`.
    letters: Vec<Option<Letter>>,
    /// Where each location's part starts, and where the last ends.
    starts: Vec<usize>,
}

impl Outgoing {
    pub fn of(automaton: &Automaton) -> Self {
        let all = &automaton.edges;
        let mut edges: Vec<usize> = (0..all.len()).collect();
        edges.sort_by_key(|&at| (all[at].from, all[at].letter()));
        let mut starts = vec![0; automaton.locations.len() + 1];
        all.iter().for_each(|edge| starts[edge.from + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        Self { letters: edges.iter().map(|&at| all[at].letter()).collect(), edges, starts }
    }

    /// The lists of [`Outgoing::on`] that are not empty.
    pub fn groups(&self) -> impl Iterator<Item = &[usize]> {
        (0..self.starts.len() - 1).flat_map(|location| self.groups_from(location))
    }

    /// As [`Outgoing::groups`], for one location: its timeouts, and then its edges for each letter.
    pub fn groups_from(&self, location: usize) -> impl Iterator<Item = &[usize]> {
        let letters = &self.letters[self.starts[location]..self.starts[location + 1]];
        letters.chunk_by(|a, b| a == b).map(move |same| self.on(location, same[0]))
    }

    /// All edges that leave the location.
    pub fn from(&self, location: usize) -> &[usize] {
        &self.edges[self.starts[location]..self.starts[location + 1]]
    }

    /// The edges that leave the location on the letter or, without one, its timeouts.
    pub fn on(&self, location: usize, letter: Option<Letter>) -> &[usize] {
        let start = self.starts[location];
        let letters = &self.letters[start..self.starts[location + 1]];
        let first = letters.partition_point(|other| *other < letter);
        &self.edges[start + first..start + letters.partition_point(|other| *other <= letter)]
    }
}
