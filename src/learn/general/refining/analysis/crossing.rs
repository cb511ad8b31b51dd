//! From two timings of one word that the system treats differently, to the boundary between them.
//!
//! The search walks from the timing on which the hypothesis is wrong to the one on which it is right, and
//! bisects until two neighbouring timings are left. If they differ in the region of just one distance
//! between two inputs, then the later input reads a clock that the earlier one reset. That is a fact
//! about the system, whatever the hypothesis.

use crate::budget::{self, Memory};
use crate::learn::general::observations::{Grid, Halt, System, Time, Trace, Word};
use crate::learn::general::refining::knowledge::Constants;
use crate::learn::general::refining::knowledge::constants::{Hint, quantile};
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::Hypothesis;
use crate::learn::general::registers::retime::Counterexample;
use crate::learn::general::registers::run::{Ending, Move};
use crate::learn::general::registers::zone::Zone;

/// The system asks at the input `reader` whether the input `origin` lies at most `bound` ticks back.
pub(crate) struct Boundary {
    pub origin: usize,
    pub reader: usize,
    pub bound: Time,
    /// Two neighbouring timings. The hypothesis is wrong on the first and right on the second.
    pub sides: [Trace; 2],
    /// The constant that was expected from the counterexample's own times, and whether it was the one.
    pub hint: (Hint, bool),
    /// Whether it lies after many turns of a loop of timeouts, and so is measured from the loop's start.
    pub ends_loop: bool,
}

/// Two inputs, the earlier first.
type Pair = (usize, usize);

/// The timings `min(from + θ, to)`. They stay inside every zone that holds both ends, and each distance
/// between two inputs changes in one direction only.
struct Walk {
    from: Vec<Time>,
    to: Vec<Time>,
}

impl Walk {
    fn new(from: Vec<Time>, to: &[Time]) -> Self {
        let lead = from.iter().zip(to).map(|(from, to)| from - to).max().unwrap_or(0);
        Self { from, to: to.iter().map(|time| time + lead).collect() }
    }

    fn length(&self) -> Time {
        self.from.iter().zip(&self.to).map(|(from, to)| to - from).max().unwrap_or(0)
    }

    fn time(&self, input: usize, theta: Time) -> Time {
        self.to[input].min(self.from[input] + theta)
    }

    fn times(&self, theta: Time) -> Vec<Time> {
        (0..self.from.len()).map(|input| self.time(input, theta)).collect()
    }

    fn distance(&self, (earlier, later): Pair, theta: Time) -> Time {
        self.time(later, theta) - self.time(earlier, theta)
    }

    /// The constant that a distance meets first.
    fn hint(&self, pair: Pair, grid: Grid) -> Hint {
        let (from, to) = (self.distance(pair, 0), self.distance(pair, self.length()));
        Hint {
            constant: grid.floor(if from < to { from + grid.unit - 1 } else { from }),
            is_upward: from < to,
        }
    }
}

pub(crate) struct Crossing<'a> {
    pub hypothesis: &'a Hypothesis,
    pub constants: &'a Constants,
    pub wrong: &'a Counterexample,
    /// The position of the move that is thought to be at fault.
    pub blamed: usize,
    /// The input that the word's final wait is counted from.
    pub end_root: usize,
}

impl Crossing<'_> {
    /// None if the two timings differ in no distance between inputs.
    pub fn boundary(&self, right: &Word, system: &mut System) -> Result<Option<Boundary>, Halt> {
        let (grid, word) = (system.grid(), self.wrong.trace.word());
        if word.times().len() != right.times().len() {
            return Ok(None);
        }
        let walk = Walk::new(word.times(), &right.times());
        let (mut low, mut high) = (0, walk.length());
        let is_crossed =
            |pair: Pair| grid.region(walk.distance(pair, low)) != grid.region(walk.distance(pair, high));
        let ((mut pairs, _memory), constants) = (self.pairs(&word, is_crossed), self.constants);
        pairs.sort_by_key(|&((earlier, later), weight)| (std::cmp::Reverse(weight), later, later - earlier));
        loop {
            let region = |pair: Pair, theta: Time| grid.region(walk.distance(pair, theta));
            pairs.retain(|&(pair, _)| region(pair, low) != region(pair, high));
            if pairs.is_empty() || high - low <= 1 {
                break;
            }
            let odds = |&(pair, weight): &(Pair, u32)| {
                let (from, to) = (region(pair, 0), region(pair, walk.length()));
                let odds = constants.odds(grid, (from, to), Some(walk.hint(pair, grid)));
                (pair, f64::from(weight) * (to - from).signum() as f64, odds)
            };
            let odds: Vec<_> = pairs.iter().take(LIKELY_PAIRS).map(odds).collect();
            let passed = |theta| {
                odds.iter().map(|(pair, weight, odds)| weight * odds.below(region(*pair, theta))).sum::<f64>()
            };
            let ways = tuning::MOST_BISECTION_WAYS.min(system.concurrency() + 1);
            let mut probes: Vec<Time> =
                (1..ways).map(|part| quantile(passed, low, high, part as f64 / ways as f64)).collect();
            probes.dedup();
            let words: Vec<Word> = probes.iter().map(|&theta| word.at(&walk.times(theta))).collect();
            for (theta, trace) in probes.into_iter().zip(system.ask_all(&words)?) {
                if self.hypothesis.runner().agrees(&trace) {
                    high = theta;
                    break;
                }
                low = theta;
            }
        }
        let sides = [word.at(&walk.times(low)), word.at(&walk.times(high))];
        let Some((origin, reader)) = self.single_out(pairs, &sides, system)? else { return Ok(None) };
        let nearer = walk.distance((origin, reader), low).min(walk.distance((origin, reader), high));
        let bound = grid.last_tick(grid.region(nearer));
        let hint = walk.hint((origin, reader), grid);
        let hint = (hint, [bound, bound + 1].contains(&(hint.constant * grid.unit)));
        let sides = [system.ask(&sides[0])?, system.ask(&sides[1])?];
        Ok(Some(Boundary { origin, reader, bound, sides, hint, ends_loop: false }))
    }

    /// The pairs of inputs that `is_crossed` picks, each with a weight for how likely the later one is to read the
    /// earlier one.
    fn pairs(&self, word: &Word, is_crossed: impl Fn(Pair) -> bool) -> (Vec<(Pair, u32)>, Memory) {
        let (moves, mut pairs, mut memory) = (&self.wrong.run.moves, Vec::new(), Memory::default());
        for (position, (before, step)) in moves.iter().zip(&moves[1..]).enumerate() {
            if self.hypothesis[step.edge].letter().is_none() || step.inputs > word.events.len() {
                continue;
            }
            let held = &before.origins[..self.hypothesis[before.reached.location].registers];
            budget::spend(step.inputs);
            // Sorting takes half as much again.
            memory.set(pairs.len() * size_of::<(Pair, u32)>() * 3 / 2);
            for earlier in (0..step.inputs).filter(|&earlier| is_crossed((earlier, step.inputs))) {
                let is_held = held.iter().any(|&origin| moves[origin].root == earlier);
                let weight = if is_held { HELD } else { 1 + u32::from(earlier + 1 == step.inputs) };
                pairs.push((
                    (earlier, step.inputs),
                    weight * if position + 1 == self.blamed { BLAMED } else { 1 },
                ));
            }
        }
        (pairs, memory)
    }

    /// Ties make several distances change region at once. Moving some inputs by a tick, and not others,
    /// tells which distance matters.
    fn single_out(
        &self,
        mut pairs: Vec<(Pair, u32)>,
        [wrong, right]: &[Word; 2],
        system: &mut System,
    ) -> Result<Option<Pair>, Halt> {
        let (grid, base, other) = (system.grid(), wrong.times(), right.times());
        let mut zone = Zone::of(self.hypothesis, &self.wrong.run.moves);
        zone.times = base[..zone.times.len()].to_vec();
        let distance = |times: &[Time], (earlier, later): Pair| times[later] - times[earlier];
        while pairs.len() > 1 {
            let crosses = |times: &[Time], pair: Pair| {
                grid.region(distance(times, pair)) == grid.region(distance(&other, pair))
            };
            let shifts = pairs.iter().take(12).flat_map(|&(pair, _)| {
                let (pushed, kept) =
                    if distance(&other, pair) > distance(&base, pair) { (pair.1, pair.0) } else { pair };
                [zone.pushed_by(pushed), zone.independent_of(kept)]
            });
            let balance = |times: &Vec<Time>| {
                budget::spend(pairs.len());
                let weight = |side| {
                    pairs.iter().filter(|pair| crosses(times, pair.0) == side).map(|pair| pair.1).sum()
                };
                u32::min(weight(true), weight(false))
            };
            let probes = shifts.map(|shift| shifted(&base, &shift, self.end_root));
            let Some(probe) = probes.filter(|probe| balance(probe) > 0).max_by_key(balance) else { break };
            let is_right = self.hypothesis.runner().agrees(&system.ask(&wrong.at(&probe))?);
            pairs.retain(|&(pair, _)| crosses(&probe, pair) == is_right);
        }
        Ok(pairs.first().map(|&(pair, _)| pair))
    }
}

/// How much likelier a distance is to matter if a register holds its first input, and if its second is the
/// blamed one.
const HELD: u32 = 20;
const BLAMED: u32 = 6;

/// How many of the likeliest distances steer the search.
const LIKELY_PAIRS: usize = 10;

/// The times with some inputs a tick later. A final wait follows the input `end_root`.
fn shifted(times: &[Time], shift: &[bool], end_root: usize) -> Vec<Time> {
    let is_shifted = |input: usize| shift.get(input).or(shift.get(end_root)) == Some(&true);
    times.iter().enumerate().map(|(input, time)| time + Time::from(is_shifted(input))).collect()
}

/// The input that started the timer whose timeout ends this counterexample. In general position only one
/// is tied with it. Otherwise inputs are moved by a tick, to see which of them the timeout follows.
pub(crate) fn timeout_root(
    hypothesis: &Hypothesis,
    wrong: &Counterexample,
    system: &mut System,
) -> Result<usize, Halt> {
    let (grid, timeout, word) = (system.grid(), wrong.trace.last(), wrong.trace.word());
    let unexpected = usize::from(wrong.run.ending == Ending::UnexpectedTimeout);
    let moves: &[Move] = &wrong.run.moves[..wrong.run.moves.len() + unexpected - 1];
    let zone = Zone::of(hypothesis, moves);
    let mut tied: Vec<usize> =
        (0..zone.times.len()).filter(|&at| grid.are_tied(zone.times[at], timeout.time)).collect();
    let mut shifts: Vec<_> =
        tied.iter().rev().take(48).flat_map(|&at| [zone.pushed_by(at), zone.independent_of(at)]).collect();
    while tied.len() > 1 {
        let balance = |shift: &Vec<bool>| {
            let shifted = tied.iter().filter(|&&input| shift[input]).count();
            shifted.min(tied.len() - shifted)
        };
        shifts.retain(|shift| balance(shift) > 0);
        shifts.sort_by_key(balance);
        let Some(shift) = shifts.pop() else { break };
        let mut times = shifted(&zone.times, &shift, 0);
        times.push(timeout.time + 1);
        let seen = system.ask(&word.at(&times))?;
        let shape =
            |trace: &Trace| trace.steps.iter().map(|step| (step.letter, step.output)).collect::<Vec<_>>();
        if shape(&seen).starts_with(&shape(&wrong.trace)) {
            let delay = seen.steps[wrong.trace.steps.len() - 1].time + times[0] - timeout.time;
            if delay == 0 || delay == 1 {
                tied.retain(|&input| Time::from(shift[input]) == delay);
            }
        }
    }
    let last = &moves[moves.len() - 1];
    let held = &last.origins[..hypothesis[last.reached.location].registers];
    let is_held = |input: usize| held.iter().any(|&origin| moves[origin].root == input);
    Ok(tied.into_iter().max_by_key(|&input| (is_held(input), input)).unwrap_or(0))
}

impl Boundary {
    /// The side on which the two inputs are further apart.
    pub fn later_side(&self) -> &Trace {
        let distance = |side: &Trace| side.word().times()[self.reader] - side.word().times()[self.origin];
        &self.sides[usize::from(distance(&self.sides[1]) > distance(&self.sides[0]))]
    }
    /// The position of the reading input among a trace's steps.
    pub fn reader_step(&self, trace: &Trace) -> Option<usize> {
        (0..trace.steps.len()).filter(|&step| trace.steps[step].letter.is_some()).nth(self.reader - 1)
    }
}
