//! Each letter in each location with the most extreme clock values that any way there can give it.
//!
//! A guard that the hypothesis lacks cuts a corner off the clock values that a transition is taken with. The usual way to a
//! location gives only some of those values, and the others may need a rare way in. So the hypothesis is first explored at
//! random, which costs no query. A *cell* is a set of clock values that no guard of a location and letter tells apart, and
//! its *corners* are where one clock, or the difference of two, is least or greatest. The time since the last step counts
//! as a clock here, since it stands in for any that the hypothesis lacks.

use std::collections::BTreeMap;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::random_walks::RandomWalks;
use super::source::Source;
use crate::budget::{self, Memory};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::machine::{Configuration, Step, Ticks, UNBOUNDED, UNIT, delays_into};
use crate::learn::general::testing::walk::Walk;
use crate::time::Letter;

/// Exploring takes so many steps for each transition and clock, and so many at most.
const STEPS_FOR_A_TRANSITION: usize = 500;
const MOST_STEPS: usize = 200_000;
/// The most steps on the way to a corner.
const LONGEST_WAY: u32 = 24;
/// Most hypotheses fail within this many batches, and are not explored.
const BATCHES_BEFORE_EXPLORING: u32 = 16;
/// So many of the hypothesis's clocks are looked at.
const MOST_CLOCKS: usize = 3;
/// Each corner gets a word for each clock. With verdicts a word can show only one fault, so it gets this many times more.
const PASSES_WITH_VERDICTS: usize = 6;

/// A configuration that exploring has come to.
struct Visit {
    configuration: Configuration,
    /// The visit before, and the step from there.
    from: Option<(usize, Step)>,
    steps: u32,
}

/// A location, a letter or none for a timeout, and for each clock how many of their boundaries lie below it.
type Cell = (usize, Option<Letter>, [u16; MOST_CLOCKS]);

#[derive(Default)]
pub(in crate::learn::general::testing) struct Corners {
    visits: Vec<Visit>,
    /// The visits that come by way of a corner, and those of them that this pass has left.
    corners: Vec<usize>,
    open: Vec<usize>,
    passes: usize,
    required_passes: usize,
    batches: u32,
    memory: Memory,
}

impl Corners {
    pub fn of(context: &Context) -> Self {
        let passes = if context.per_event { 1 } else { PASSES_WITH_VERDICTS };
        Self { required_passes: passes * context.machine.idle_clock.min(MOST_CLOCKS), ..Self::default() }
    }

    fn explore(&mut self, context: &Context, mut random: ChaCha8Rng) {
        let (machine, clocks) = (context.machine, context.machine.idle_clock.min(MOST_CLOCKS));
        self.visits.push(Visit { configuration: machine.start(), from: None, steps: 0 });
        let mut farthest: BTreeMap<Cell, Vec<(i64, usize)>> = BTreeMap::new();
        let (mut arrivals, mut is_kept) = (FxHashSet::default(), false);
        for _ in 0..MOST_STEPS.min(STEPS_FOR_A_TRANSITION * machine.transitions.len() * clocks) {
            budget::spend(8);
            // A clock grows beside another that is restarted again and again, so a step that led somewhere is repeated.
            let at = if is_kept { self.visits.len() - 1 } else { random.random_range(0..self.visits.len()) };
            let Visit { configuration: before, steps, from } = &self.visits[at];
            let is_in_time = |step: Step| {
                let window = machine.window(before, &Vec::new(), step.letter);
                step.letter.is_some() && window.is_some_and(|window| window.contains(step.delay))
            };
            let step = match from.filter(|_| std::mem::take(&mut is_kept)) {
                Some((_, step)) if is_in_time(step) => Some(step),
                _ => any_step(before, context, &mut random),
            };
            let Some(step) = step.filter(|_| *steps < LONGEST_WAY && before.location != machine.rejected)
            else {
                continue;
            };
            let (mut configuration, steps) = (before.clone(), steps + 1);
            let (cell, values) = cell_after(before, step, context);
            if machine.take(&mut configuration, step).is_none() {
                continue;
            }
            let known =
                farthest.entry(cell).or_insert_with(|| vec![(i64::MIN, 0); (clocks + 1) * (clocks + 2)]);
            for (best, extent) in known.iter_mut().zip(extents(&values[..clocks + 2])) {
                if extent > best.0 || (extent == best.0 && steps < self.visits[best.1].steps) {
                    (*best, is_kept) = ((extent, self.visits.len()), true);
                }
            }
            // A corner further on may need any clock value here.
            let restarted =
                (0..clocks).fold(0, |bits, clock| 2 * bits + u8::from(configuration.clocks[clock] == 0));
            for (clock, &value) in configuration.clocks[..clocks].iter().enumerate() {
                let rank = context.delays.constants.partition_point(|&constant| constant < value);
                let close = if value <= Ticks::from(context.delays.close_horizon) * UNIT {
                    region(value)
                } else {
                    -1
                };
                is_kept |= arrivals.insert((configuration.location, restarted, clock, rank, close));
            }
            if is_kept {
                self.memory.add(2 * size_of::<Visit>() + 64 * (1 + clocks * clocks));
                self.visits.push(Visit { configuration, from: Some((at, step)), steps });
            }
        }
        self.corners = farthest.values().flatten().map(|&(_, visit)| visit).collect();
        self.corners.sort_unstable();
        self.corners.dedup();
    }
}

/// A letter at a moment where something may change, or the next timeout.
fn any_step(configuration: &Configuration, context: &Context, random: &mut ChaCha8Rng) -> Option<Step> {
    let machine = context.machine;
    let timeout = machine.next_timeout(configuration).map_or(UNBOUNDED, |(wait, _)| wait);
    if timeout == 0 || (timeout < UNBOUNDED && random.random_range(0..=machine.letters) == 0) {
        return Some(Step { delay: timeout, letter: None });
    }
    let letter = Some(Letter::at(random.random_range(0..machine.letters)));
    let window = machine.on(configuration.location, letter).choose(random);
    let window = window.and_then(|transition| delays_into(&transition.guard, configuration));
    let delay = match (random.random_range(0..8), window) {
        (0, _) => 0,
        (1, _) => UNBOUNDED,
        (2, Some(window)) => window.low,
        (3, Some(window)) => window.high,
        (4, Some(window)) if random.random() => window.low.saturating_sub(machine.resolution),
        (4, Some(window)) => window.high + machine.resolution,
        _ => {
            let value = context.delays.values.choose(random)?;
            let value = value.low.midpoint(value.high) / machine.resolution * machine.resolution;
            value.saturating_sub(*configuration.clocks.choose(random)?)
        }
    };
    Some(Step { delay: delay.min(timeout - machine.resolution).min(context.delays.usual_wait), letter })
}

/// The cell that a step's delay ends in, and the clocks' values there after a 0. They stop past every constant.
fn cell_after(before: &Configuration, step: Step, context: &Context) -> (Cell, [Ticks; MOST_CLOCKS + 2]) {
    let (machine, mut ranks, mut values) = (context.machine, [0_u16; MOST_CLOCKS], [0; MOST_CLOCKS + 2]);
    let clocks = (0..machine.idle_clock.min(MOST_CLOCKS)).chain([machine.idle_clock]);
    for (value, clock) in values[1..].iter_mut().zip(clocks) {
        *value = (before.clocks[clock] + step.delay).min(context.delays.usual_wait);
    }
    let bounds = machine.on(before.location, step.letter).iter().flat_map(|transition| &transition.guard);
    for &(clock, span) in bounds.filter(|bound| bound.0 < MOST_CLOCKS) {
        budget::spend(1);
        let below = u16::from(span.low <= values[clock + 1]) + u16::from(span.high < values[clock + 1]);
        ranks[clock] = ranks[clock].wrapping_add(below);
    }
    ((before.location, step.letter, ranks), values)
}

/// The difference of each two values, both ways round.
fn extents(values: &[Ticks]) -> impl Iterator<Item = i64> {
    let pairs = (0..values.len()).flat_map(|one| (0..values.len()).map(move |other| (one, other)));
    pairs.filter(|(one, other)| one != other).map(|(one, other)| {
        let distance = region(values[one].abs_diff(values[other]));
        if values[one] < values[other] { -distance } else { distance }
    })
}

/// Numbers the times that no guard tells apart.
fn region(time: Ticks) -> i64 {
    (time / UNIT + time.div_ceil(UNIT)) as i64
}

impl Source for Corners {
    fn write(&mut self, walk: &mut Walk) {
        if self.visits.is_empty() {
            self.explore(walk.context, ChaCha8Rng::from_rng(&mut walk.random));
        }
        if self.open.is_empty() {
            self.open.clone_from(&self.corners);
            self.open.shuffle(&mut walk.random);
            self.passes += 1;
        }
        let Some(corner) = self.open.pop() else { return };
        let links = std::iter::successors(self.visits[corner].from, |&(before, _)| self.visits[before].from);
        let mut steps: Vec<Step> = links.map(|(_, step)| step).collect();
        let mut before = walk.configuration().clone();
        while let Some(step) = steps.pop() {
            before.clone_from(walk.configuration());
            before.wait(step.delay);
            walk.take(step);
        }
        // Beyond a guard that is missing, the system may differ only in what it resets.
        let with_other_reset = |(clock, _): (usize, Ticks)| {
            let mut mutant = walk.configuration().clone();
            mutant.clocks[clock] = if mutant.clocks[clock] == 0 { before.clocks[clock] } else { 0 };
            (mutant, false)
        };
        let mut mutants: Vec<_> = match walk.has_rejected() {
            true => Vec::new(),
            false => {
                walk.machine.active_clocks(walk.configuration().location).map(with_other_reset).collect()
            }
        };
        mutants.shuffle(&mut walk.random);
        if walk.context.per_event {
            walk.distinguish(mutants);
            walk.identify();
            RandomWalks.write(walk);
        } else if mutants.is_empty() || walk.random.random() {
            walk.identify();
        } else {
            walk.distinguish(mutants);
        }
    }

    fn has_required_words(&self) -> bool {
        self.passes + usize::from(self.open.is_empty()) <= self.required_passes
    }

    fn is_waiting(&self) -> bool {
        self.batches < BATCHES_BEFORE_EXPLORING
    }

    fn passed(&mut self) {
        self.batches += 1;
    }
}
