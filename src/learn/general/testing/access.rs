//! Finding an access word: steps that lead to a location with given clock values.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::machine::{Bounds, Configuration, Machine, Step, Ticks, Transition, UNBOUNDED, UNIT, delays_into};
use crate::budget::{self, Memory};
use crate::time::Letter;

/// The distance of a location from which the target cannot be reached.
pub(super) const UNREACHABLE: u32 = u32::MAX;

/// A search looks at this many configurations, and a few more for each location, before it gives up.
const SEARCHED_CONFIGURATIONS: usize = 200;
/// The same for a thorough search, which may keep a timer alive for thousands of turns.
const SEARCHED_THOROUGHLY: usize = 6000;
/// A thorough search leaps over the timeouts before a moment that is this many times further off than the next of them.
const LEAPED_TIMEOUTS: Ticks = 64;
/// The most distances that are remembered. All of them would be the square of the number of locations.
const KEPT_DISTANCES: usize = 1 << 20;

/// Something for a test to do: a letter, or a wait, in a location and at certain clock values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Goal {
    pub location: usize,
    pub bounds: Bounds,
    pub letter: Option<Letter>,
}

impl Goal {
    pub fn any_time(location: usize, letter: Letter) -> Self {
        Self { location, bounds: Vec::new(), letter: Some(letter) }
    }

    pub fn of(transition: &Transition) -> Self {
        Self { location: transition.from, bounds: transition.guard.clone(), letter: transition.letter }
    }
}

/// How hard to look for a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    Quick,
    Thorough,
}

pub(super) struct Access<'a> {
    machine: &'a Machine,
    predecessors: Vec<Vec<usize>>,
    distances: RefCell<FxHashMap<usize, Rc<[u32]>>>,
    reachable: RefCell<BTreeMap<(usize, Bounds, bool), bool>>,
    /// Whether some search has been stopped by the limit on the timeouts in a wait.
    pub has_met_limit: Cell<bool>,
    memory: RefCell<Memory>,
}

/// A configuration that a search has come to.
struct Visit {
    configuration: Configuration,
    /// The visit before, and the step from there.
    from: Option<(usize, Step)>,
}

/// The extremes that a search has seen in one location. A configuration that sets no new one is passed over.
#[derive(Clone, Default)]
struct Extremes {
    /// The least and the largest value of each active clock.
    clocks: Vec<(Ticks, Ticks)>,
    shortfall: Option<Ticks>,
    has_leaped: bool,
}

impl<'a> Access<'a> {
    pub fn of(machine: &'a Machine) -> Self {
        let mut predecessors = vec![Vec::new(); machine.locations() + 1];
        machine.transitions.iter().for_each(|transition| predecessors[transition.to].push(transition.from));
        let distances = KEPT_DISTANCES.min(predecessors.len().saturating_pow(2));
        Self {
            machine,
            distances: RefCell::default(),
            predecessors,
            reachable: RefCell::default(),
            has_met_limit: Cell::new(false),
            memory: Memory::of(distances * size_of::<u32>()).into(),
        }
    }

    /// For each location, the fewest transitions from there to this one, whatever their guards.
    pub fn distances_to(&self, target: usize) -> Rc<[u32]> {
        let mut known = self.distances.borrow_mut();
        if known.len() * self.predecessors.len() > KEPT_DISTANCES && !known.contains_key(&target) {
            known.clear();
        }
        known.entry(target).or_insert_with(|| self.distances_to_any([target].into_iter()).into()).clone()
    }

    /// The same for the nearest of several locations.
    pub fn distances_to_any(&self, targets: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut distances = vec![UNREACHABLE; self.predecessors.len()];
        let mut queue: VecDeque<_> = targets.map(|target| (target, 0)).collect();
        budget::spend(distances.len() / 16);
        while let Some((location, distance)) = queue.pop_front() {
            budget::spend(1);
            if distances[location] == UNREACHABLE {
                distances[location] = distance;
                queue.extend(self.predecessors[location].iter().map(|&before| (before, distance + 1)));
            }
        }
        distances
    }

    /// Whether a path from the start to the goal is found.
    pub fn is_reachable(&self, goal: &Goal, effort: Effort) -> bool {
        budget::spend(4);
        let key = (goal.location, goal.bounds.clone(), goal.letter.is_some());
        let mut known = self.reachable.borrow_mut();
        *known.entry(key).or_insert_with(|| {
            self.memory.borrow_mut().add(128 + size_of_val(&goal.bounds[..]));
            self.search(&self.machine.start(), goal, effort).is_some()
        })
    }

    /// Steps to a configuration that is only a delay away from the goal, found by A* search.
    ///
    /// Each transition is tried as early and as late as can be. Being late is what lets one clock reach a high
    /// value while another is restarted again and again.
    pub fn search(&self, from: &Configuration, goal: &Goal, effort: Effort) -> Option<Vec<Step>> {
        let (machine, distances) = (self.machine, self.distances_to(goal.location));
        if distances[from.location] == UNREACHABLE {
            return None;
        }
        budget::spend(machine.locations());
        let mut memory = Memory::default();
        let mut visits = vec![Visit { configuration: from.clone(), from: None }];
        let mut extremes = vec![Extremes::default(); machine.locations()];
        let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse(0))]);
        let most = 4 * machine.locations()
            + if effort == Effort::Quick { SEARCHED_CONFIGURATIONS } else { SEARCHED_THOROUGHLY };
        for _ in 0..most {
            let (_, steps, Reverse(at)) = queue.pop()?;
            let configuration = visits[at].configuration.clone();
            if configuration.location == goal.location
                && machine.window(&configuration, &goal.bounds, goal.letter).is_some()
            {
                let links = std::iter::successors(visits[at].from, |&(before, _)| visits[before].from);
                let mut path: Vec<Step> = links.map(|(_, step)| step).collect();
                path.reverse();
                return Some(path);
            }
            let mut options = self.steps_from(&configuration, goal);
            if effort == Effort::Thorough
                && !std::mem::replace(&mut extremes[configuration.location].has_leaped, true)
            {
                options.splice(..0, self.leaps_from(&configuration, goal));
            }
            for step in options {
                let mut next = configuration.clone();
                if machine.take(&mut next, step).is_none() {
                    self.has_met_limit.set(true);
                    continue;
                } else if distances[next.location] == UNREACHABLE {
                    continue;
                }
                if extremes[next.location].are_extended_by(&next, self.shortfall(&next, goal), machine) {
                    queue.push((
                        Reverse(steps + 1 + distances[next.location]),
                        steps + 1,
                        Reverse(visits.len()),
                    ));
                    memory.add(2 * size_of::<Visit>() + 3 * size_of_val(&next.clocks[..]));
                    visits.push(Visit { configuration: next, from: Some((at, step)) });
                }
            }
        }
        None
    }

    fn steps_from(&self, configuration: &Configuration, goal: &Goal) -> Vec<Step> {
        let distances = self.distances_to(goal.location);
        let mut steps = Vec::new();
        for transition in self
            .machine
            .leaving(configuration.location)
            .iter()
            .filter(|transition| distances[transition.to] != UNREACHABLE)
        {
            let Some(window) = self.machine.window(configuration, &transition.guard, transition.letter)
            else {
                continue;
            };
            let in_time = delay_to_lower_bounds(configuration, goal).clamp(window.low, window.high);
            let delays = [window.low, in_time, if window.is_unbounded() { in_time } else { window.high }];
            steps.extend(delays.map(|delay| Step { delay, letter: transition.letter }));
        }
        steps.dedup();
        steps
    }

    /// Waits that end just before the goal or a transition is enabled, where a timer fires many times until then.
    fn leaps_from(&self, configuration: &Configuration, goal: &Goal) -> Vec<Step> {
        let Some((timeout, _)) = self.machine.next_timeout(configuration) else { return Vec::new() };
        let guards = self.machine.leaving(configuration.location).iter().map(|transition| &transition.guard);
        let windows = guards.chain([&goal.bounds]).filter_map(|bounds| delays_into(bounds, configuration));
        let far =
            windows.map(|window| window.low).filter(|&delay| delay > LEAPED_TIMEOUTS * timeout.max(UNIT));
        let mut delays: Vec<Ticks> = far.collect();
        delays.sort_unstable();
        delays.dedup();
        delays
            .into_iter()
            .map(|delay| Step { delay: delay - self.machine.resolution, letter: None })
            .collect()
    }

    /// By how much the latest delay that the goal allows falls short of the earliest.
    fn shortfall(&self, configuration: &Configuration, goal: &Goal) -> Ticks {
        let earliest = delay_to_lower_bounds(configuration, goal);
        let timeout =
            self.machine.next_timeout(configuration).filter(|_| configuration.location == goal.location);
        let overrun = goal
            .bounds
            .iter()
            .map(|&(clock, span)| (configuration.clocks[clock] + earliest).saturating_sub(span.high));
        overrun.fold(earliest.saturating_sub(timeout.map_or(UNBOUNDED, |(wait, _)| wait)), Ticks::max)
    }
}

fn delay_to_lower_bounds(configuration: &Configuration, goal: &Goal) -> Ticks {
    goal.bounds
        .iter()
        .map(|&(clock, span)| span.low.saturating_sub(configuration.clocks[clock]))
        .max()
        .unwrap_or(0)
}

impl Extremes {
    fn are_extended_by(
        &mut self,
        configuration: &Configuration,
        shortfall: Ticks,
        machine: &Machine,
    ) -> bool {
        let mut is_extended = self.shortfall.is_none_or(|least| shortfall < least);
        if is_extended {
            self.shortfall = Some(shortfall);
        }
        for (at, (clock, ceiling)) in machine.active_clocks(configuration.location).enumerate() {
            let value = configuration.clocks[clock].min(ceiling + 1);
            match self.clocks.get_mut(at) {
                Some((least, largest)) => {
                    is_extended |= value < *least || value > *largest;
                    (*least, *largest) = (value.min(*least), value.max(*largest));
                }
                None => self.clocks.push((value, value)),
            }
        }
        is_extended
    }
}
