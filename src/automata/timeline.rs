//! A deterministic one-clock automaton in ticks: the form that learners and compaction work in.

use super::graph::{Numbering, live};
use super::{Interval, Language, Model, State, TooLarge, Transition};
use crate::budget;
use crate::time::{Alphabet, Letter, Step};

/// Where a letter leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Move {
    pub to: u32,
    /// Only on a stretch that is one integer.
    pub reset: bool,
}

/// What one letter does in one location as the clock grows: each entry holds from its clock value up
/// to the next entry's. No move, and any time before the first entry, means rejection.
pub(crate) type Timeline = Vec<(u32, Option<Move>)>;

/// A location, from 0 for the initial one, has a verdict and a [`Timeline`] for each letter.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Timelines {
    pub accepting: Vec<bool>,
    pub lines: Vec<Vec<Timeline>>,
}

impl Timelines {
    /// The location and clock after a letter at this clock value.
    pub fn read(&self, (location, clock): (u32, u32), letter: Letter) -> Option<(u32, u32)> {
        budget::spend(1);
        let line = &self.lines[location as usize][letter.index()];
        let found = line[..line.partition_point(|(from, _)| *from <= clock)].last()?.1?;
        Some((found.to, if found.reset { 0 } else { clock }))
    }

    pub fn step(&self, (location, clock): (u32, u32), step: Step) -> Option<(u32, u32)> {
        self.read((location, clock.saturating_add(step.ticks)), step.letter)
    }

    pub fn accepts(&self, steps: &[Step]) -> bool {
        let end = steps.iter().try_fold((0, 0), |at, &step| self.step(at, step));
        end.is_some_and(|(location, _)| self.accepting[location as usize])
    }

    /// The clock value from which no guard sees a difference.
    pub fn ceiling(&self) -> u32 {
        let lasts = self.lines.iter().flatten().filter_map(|line| line.last());
        lasts.map(|(from, _)| *from).max().unwrap_or(0)
    }

    pub fn language(&self, alphabet: &Alphabet) -> Result<Language, TooLarge> {
        let ceiling = self.ceiling();
        let next = |at: Option<(u32, u32)>, letter| match letter {
            Some(letter) => self.read(at?, letter),
            None => at.map(|(location, clock)| (location, ceiling.min(clock + 1))),
        };
        let accepts =
            |at: Option<(u32, u32)>| at.is_some_and(|(location, _)| self.accepting[location as usize]);
        Language::explore(alphabet, Some((0, 0)), next, accepts)
    }

    /// The same automaton without dead or unreachable locations and with neighbouring guards merged,
    /// numbered breadth first.
    pub fn trimmed(&self) -> Self {
        let alive = self.alive();
        let mut numbering = Numbering::from(0);
        let mut trimmed = Self::default();
        while let Some(location) = numbering.visit() {
            trimmed.accepting.push(self.accepting[location]);
            let lines = self.lines[location].iter().map(|line| {
                budget::spend(1 + line.len());
                let renumbered = line.iter().map(|&(from, found)| {
                    let found = found.filter(|found| alive[found.to as usize]);
                    (from, found.map(|found| Move { to: numbering.number(found.to as usize), ..found }))
                });
                let mut line = Timeline::with_capacity(line.len());
                line.extend(renumbered.skip_while(|(_, found)| found.is_none()));
                line.dedup_by_key(|(_, found)| *found);
                line
            });
            trimmed.lines.push(lines.collect());
        }
        trimmed
    }

    /// The locations with a path to an accepting one.
    fn alive(&self) -> Vec<bool> {
        let arcs = self.lines.iter().enumerate().flat_map(|(location, lines)| {
            lines.iter().flatten().filter_map(move |(_, found)| Some((location, (*found)?.to as usize)))
        });
        live(self.accepting.clone(), arcs)
    }

    pub fn to_model(&self, alphabet: &Alphabet) -> Model {
        let mut transitions = Vec::new();
        for (from, lines) in self.lines.iter().enumerate() {
            for (letter, line) in alphabet.letters().zip(lines) {
                budget::spend(1 + 4 * line.len());
                for (at, &(first, found)) in line.iter().enumerate() {
                    let last = line.get(at + 1).map_or(u32::MAX, |(next, _)| next - 1);
                    let Some((Move { to, reset }, allowed)) = found.zip(Interval::from_ticks(first, last))
                    else {
                        continue;
                    };
                    debug_assert!(!reset || allowed.is_point());
                    let guard = if allowed == Interval::ALL { Vec::new() } else { vec![(0, allowed)] };
                    let reset = if reset { vec![0] } else { Vec::new() };
                    transitions.push(Transition { from, letter, guard, reset, to: to as usize });
                }
            }
        }
        let state = |(number, &accepting)| State { name: format!("s{number}"), accepting };
        let states = self.accepting.iter().enumerate().map(state).collect();
        Model::assemble(alphabet.clone(), vec!["x".into()], states, 0, transitions)
    }
}
