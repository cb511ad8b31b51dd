//! The close search tries each letter in each location at many clock values. It finds narrow guards that no
//! counterexample has shown.

use num_integer::Integer;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::order::Order;
use super::source::Source;
use crate::budget;
use crate::learn::general::Coverage;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::walk::{Timing, Walk};
use crate::time::Letter;

/// A word ends once this many goals could not be reached from it.
const MOST_MISSES: usize = 4;
/// With verdicts, the most words for one goal in one pass: if the hypothesis has a transition there, and
/// if it has none.
const MOST_VISITS: [u32; 2] = [2, 6];
/// The most targets that the step of one goal is tested for in one pass.
const MOST_TARGETS: usize = 48;

/// A goal, with the targets that its step has not been tested for yet.
struct Task {
    goal: Goal,
    /// Each is a location, and whether the clocks are reset on the way there.
    targets: Option<Vec<(usize, bool)>>,
    visits: u32,
}

pub(in crate::learn::general::testing) struct CloseSearch {
    /// Each location with each clock that it reads, or else with the time since the last event.
    clocks: Vec<(usize, usize)>,
    order: Order,
    /// Goals that have to wait for another word.
    missed: Vec<Task>,
    is_complete: bool,
    /// The most words that are still required for completing it.
    required_words: u64,
    horizon: u32,
}

impl CloseSearch {
    /// With outputs, at most `most_words` are required, and none if the hypothesis does not depend on time.
    pub fn of(context: &Context, most_words: u64, seed: u64) -> Self {
        let machine = context.machine;
        let mut clocks = Vec::new();
        for location in 0..machine.locations() {
            let before = clocks.len();
            clocks.extend(machine.active_clocks(location).map(|(clock, _)| (location, clock)));
            if clocks.len() == before {
                clocks.push((location, machine.idle_clock));
            }
        }
        let count = (clocks.len() * machine.letters * context.delays.values.len()) as u64;
        let required_words = match machine.has_outputs {
            true if context.delays.is_timed() => most_words,
            true => 0,
            false => u64::MAX,
        };
        let (order, horizon) = (Order::new(count, seed), context.delays.close_horizon);
        Self { clocks, order, missed: Vec::new(), is_complete: false, required_words, horizon }
    }

    pub fn count(&self) -> u64 {
        self.order.count()
    }

    fn next_goal(&mut self, context: &Context) -> Goal {
        let (rest, letter) = self.order.take().div_rem(&context.machine.letters);
        let (value, clock) = rest.div_rem(&self.clocks.len());
        let (location, clock) = self.clocks[clock];
        Goal {
            location,
            bounds: vec![(clock, context.delays.values[value])],
            letter: Some(Letter::at(letter)),
        }
    }
}

impl Task {
    /// Goes on after the goal's step, so that the word shows whether the system has entered one of the
    /// targets. Gives the task back if others are left.
    ///
    /// One random separating sequence is not enough with verdicts. A transition that the hypothesis lacks
    /// shows only if the rest of the word is accepted from its target.
    fn test_targets(mut self, walk: &mut Walk) -> Option<Self> {
        let most_visits = MOST_VISITS[usize::from(walk.has_rejected())];
        let mut targets = self.targets.take().unwrap_or_else(|| other_targets(walk));
        let mutant = |&(location, is_reset): &(usize, bool)| {
            let (mut configuration, is_distinguished) = walk.with_location(location);
            if is_reset {
                configuration.clocks.fill(0);
            }
            (configuration, is_distinguished)
        };
        let mutants: Vec<_> = targets.iter().map(mutant).collect();
        let (count, mut distinguished) = (targets.len(), walk.distinguish(mutants).into_iter());
        targets.retain(|_| distinguished.next() == Some(false));
        self.visits += 1;
        let is_unfinished = (1..count).contains(&targets.len()) && self.visits < most_visits;
        is_unfinished.then_some(Self { targets: Some(targets), ..self })
    }
}

/// Where the walk's last step might have led instead. Rejection is the likeliest, and comes first.
fn other_targets(walk: &mut Walk) -> Vec<(usize, bool)> {
    let entered = walk.configuration().location;
    let others = (0..walk.machine.locations()).filter(|&location| location != entered);
    let mut targets: Vec<_> = others.flat_map(|location| [(location, false), (location, true)]).collect();
    budget::spend(targets.len());
    targets.shuffle(&mut walk.random);
    targets.truncate(MOST_TARGETS);
    if !walk.has_rejected() {
        targets.insert(0, (walk.machine.rejected, false));
    }
    targets
}

impl Source for CloseSearch {
    fn write(&mut self, walk: &mut Walk) {
        if walk.random.random_bool(0.5) {
            walk.timing = Timing::Early;
        }
        let mut waiting = std::mem::take(&mut self.missed);
        let last = self.order.taken() + self.order.count();
        while walk.has_room() && self.missed.len() < MOST_MISSES && self.order.taken() < last {
            let task = waiting.pop().unwrap_or_else(|| Task {
                goal: self.next_goal(walk.context),
                targets: None,
                visits: 0,
            });
            if !walk.context.access.is_reachable(&task.goal, Effort::Quick) {
                continue;
            }
            match walk.approach(&task.goal, Effort::Quick) {
                Some(step) => {
                    walk.take(step);
                    if walk.machine.has_outputs {
                        walk.identify();
                    } else {
                        self.missed.extend(task.test_targets(walk));
                    }
                }
                None if walk.is_at_start() => {}
                None => self.missed.push(task),
            }
        }
        self.missed.append(&mut waiting);
        self.required_words = self.required_words.saturating_sub(1);
        self.is_complete |= self.order.taken() >= self.order.count() + 2 * MOST_MISSES as u64;
    }

    fn has_required_words(&self) -> bool {
        self.required_words > 0 && !self.is_complete
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.close_horizon = if self.is_complete { self.horizon } else { 0 };
    }
}
