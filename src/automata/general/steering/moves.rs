//! The ways in which a walk is extended, each guided by one of its automata.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::walk::{Burst, End, Walk, Watcher};
use crate::automata::Configuration;
use crate::automata::general::{Automaton, Edge};
use crate::time::{Delay, Letter};

/// What one automaton of a walk makes worth trying.
pub(super) struct Guide<'a> {
    automaton: &'a Automaton,
    /// Its position in the walk.
    side: usize,
    /// For each variable, the values at which something changes, in order. For a counter, also those one lower.
    constants: Vec<Vec<u32>>,
    /// The clocks' constants and the windows' lengths.
    times: Vec<u64>,
    /// Those of all counters together.
    thresholds: Vec<u64>,
}

impl<'a> Guide<'a> {
    pub fn new(automaton: &'a Automaton, side: usize) -> Self {
        let mut constants = automaton.constants(|_| true);
        for (counter, list) in automaton.counters.iter().zip(&mut constants[automaton.clocks.len()..]) {
            list.extend([0, counter.max]);
            *list = list
                .iter()
                .flat_map(|&at| [at.saturating_sub(1), at])
                .filter(|&at| at <= counter.max)
                .collect();
            list.sort_unstable();
        }
        constants.iter_mut().for_each(Vec::dedup);
        let (of_clocks, of_counters) = constants.split_at(automaton.clocks.len());
        let windows = automaton.counters.iter().filter_map(|counter| counter.window);
        let times = of_clocks.iter().flatten().copied().chain(windows).filter(|&time| time > 0);
        let thresholds = of_counters.iter().flatten().filter(|&&threshold| threshold > 0);
        let (times, thresholds) = (times.map(u64::from).collect(), thresholds.map(|&at| at.into()).collect());
        Self { automaton, side, constants, times, thresholds }
    }

    /// The location, and for each variable where it lies among its constants.
    pub fn region(&self, configuration: &Configuration) -> impl Iterator<Item = usize> {
        let counts = configuration.counters.iter().map(|&count| count.into());
        let values = configuration.clocks.iter().map(Delay::floor).chain(counts);
        let places = values.zip(&self.constants).map(|(value, constants)| {
            constants.binary_search_by_key(&value, |&at| at.into()).map_or_else(|at| 2 * at, |at| 2 * at + 1)
        });
        places.chain([configuration.state])
    }

    /// The waits after which a clock meets a constant, a unit lapses, or a counter has fallen to a threshold.
    fn deadlines(&self, walk: &mut Walk<impl Watcher>) -> Vec<u64> {
        walk.planning += self.constants.iter().map(Vec::len).sum::<usize>();
        let configuration = walk.runs[self.side].configuration();
        let variables = self.constants.iter().enumerate();
        let waits = variables.flat_map(|(variable, constants)| {
            let is_ahead = move |wait: &Delay| variable < configuration.clocks.len() || *wait > Delay::ZERO;
            constants.iter().filter_map(move |&at| configuration.time_until(variable, at).filter(is_ahead))
        });
        waits.chain(configuration.next_lapse()).map(|wait| wait.floor()).collect()
    }

    fn time(&self, rng: &mut ChaCha8Rng) -> u64 {
        self.times.choose(rng).copied().unwrap_or(1)
    }

    fn threshold(&self, rng: &mut ChaCha8Rng) -> u64 {
        self.thresholds.choose(rng).copied().unwrap_or(3)
    }

    /// Mostly one that the location has an edge for.
    fn letter(&self, walk: &mut Walk<impl Watcher>, rng: &mut ChaCha8Rng) -> Letter {
        let mut leaving = walk.runs[self.side].leaving();
        walk.planning += leaving.len();
        let known = leaving.nth(rng.random_range(0..=leaving.len())).and_then(Edge::letter);
        known.unwrap_or_else(|| Letter::at(rng.random_range(0..self.automaton.alphabet.names().len())))
    }

    /// A wait that mostly ends at or next to a deadline, and then up to three events at once.
    pub fn probe(&self, walk: &mut Walk<impl Watcher>, rng: &mut ChaCha8Rng) -> Result<(), End> {
        let delay = match rng.random_range(0..8) {
            0 | 1 => 0,
            2 => self.time(rng) * rng.random_range(1..16) / 16,
            3 => near(self.time(rng) * rng.random_range(1..=2), rng),
            _ => self.deadlines(walk).choose(rng).map_or(1, |&at| near(at, rng)),
        };
        let letter = Some(self.letter(walk, rng)).filter(|_| rng.random_ratio(7, 8));
        walk.send(Burst { delay, letter, count: 1 })?;
        let count = if letter.is_some() { rng.random_range(0..4_usize).saturating_sub(1) } else { 0 };
        walk.send(Burst { delay: 0, letter, count })
    }

    /// A move whose cost grows with the thresholds.
    pub fn leap(&self, walk: &mut Walk<impl Watcher>, rng: &mut ChaCha8Rng) -> Result<(), End> {
        let gap = match rng.random_range(0..8) {
            0 => 1,
            1 => near(self.time(rng) / self.threshold(rng), rng),
            2 => self.time(rng) / rng.random_range(1..=3),
            _ => 0,
        };
        let (clocks, letter) = (self.automaton.clocks.len(), Some(self.letter(walk, rng)));
        match rng.random_range(0..8) {
            0 => walk.send(Burst { delay: self.time(rng) * self.threshold(rng), letter: None, count: 1 }),
            kind if kind == 1 || self.automaton.counters.is_empty() => {
                walk.send(Burst { delay: gap, letter, count: self.threshold(rng) as usize + 2 })
            }
            _ => {
                let counter = rng.random_range(0..self.automaton.counters.len());
                let target = self.constants[clocks + counter].choose(rng).copied().unwrap_or(0);
                self.drive(walk, counter, target, gap, letter.filter(|_| rng.random_ratio(2, 3)))
            }
        }
    }

    /// Brings a counter to the target, with events that are `gap` apart. Where no letter moves it that way, it sends
    /// the `spare` letter if that changes a counter or the location, and otherwise waits for the next deadline.
    fn drive(
        &self,
        walk: &mut Walk<impl Watcher>,
        counter: usize,
        target: u32,
        gap: u64,
        spare: Option<Letter>,
    ) -> Result<(), End> {
        let variable = self.automaton.clocks.len() + counter;
        let distance_of = |at: &Configuration| i64::from(target) - i64::from(at.counters[counter]);
        let mut nearest = distance_of(walk.runs[self.side].configuration());
        let (direction, mut stalled) = (nearest.signum(), 0);
        // Another counter may have to be filled before this one moves.
        let others = self.automaton.counters.iter().enumerate().filter(|(other, _)| *other != counter);
        let patience = others.map(|(_, other)| other.max).max().unwrap_or(0) + 16;
        while nearest * direction > 0 && stalled < patience {
            let run = &walk.runs[self.side];
            walk.planning += run.leaving().len();
            let configuration = run.configuration();
            let mut enabled = run
                .leaving()
                .filter(|edge| edge.letter().is_some() && configuration.satisfies(&edge.guard, &Delay::ZERO));
            let approaches = |edge: &&Edge| {
                edge.add.iter().any(|&(added, amount)| added == variable && i64::from(amount) * direction > 0)
            };
            let changes =
                |edge: &&Edge| edge.letter() == spare && (edge.to != edge.from || !edge.add.is_empty());
            let chosen = enabled.clone().find(approaches).or_else(|| enabled.find(changes));
            let burst = match chosen {
                Some(edge) => Burst { delay: gap, letter: edge.letter(), count: 1 },
                None => match self.deadlines(walk).into_iter().min() {
                    Some(wait) => Burst { delay: wait.max(1), letter: None, count: 1 },
                    None => break,
                },
            };
            walk.send(burst)?;
            let distance = distance_of(walk.runs[self.side].configuration());
            (nearest, stalled) = if distance * direction < nearest * direction {
                (distance, 0)
            } else {
                (nearest, stalled + 1)
            };
        }
        Ok(())
    }
}

fn near(time: u64, rng: &mut ChaCha8Rng) -> u64 {
    time.saturating_add_signed([-1, 0, 0, 1][rng.random_range(0..4)])
}
