//! Finding a way to a location with given clock values.

use std::cell::{OnceCell, RefCell};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use super::machine::{Bounds, ENDLESS, Machine, State, Step, Ticks, Transition};
use crate::time::Letter;

/// The distance of a location from which there is no way.
pub(super) const NO_WAY: u32 = u32::MAX;

/// A search looks at this many states, and a few more for each location, before it gives up.
const SEARCHED_STATES: usize = 200;
/// The same for a thorough search, which may keep a timer alive for thousands of turns.
const SEARCHED_THOROUGHLY: usize = 6000;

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

/// How hard to look for a way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effort {
    Quick,
    Thorough,
}

pub(super) struct Routes<'a> {
    machine: &'a Machine,
    sources: Vec<Vec<usize>>,
    distances: Vec<OnceCell<Vec<u32>>>,
    reachable: RefCell<BTreeMap<(usize, Bounds, bool), bool>>,
}

/// A state that a search has come to.
struct Visit {
    state: State,
    /// The visit before, and the step from there.
    from: Option<(usize, Step)>,
}

/// The extremes that a search has seen in one location. A state that sets no new one is passed over.
#[derive(Clone, Default)]
struct Records {
    /// The least and the largest value of each active clock.
    clocks: Vec<(Ticks, Ticks)>,
    shortfall: Option<Ticks>,
}

impl<'a> Routes<'a> {
    pub fn of(machine: &'a Machine) -> Self {
        let mut sources = vec![Vec::new(); machine.locations() + 1];
        machine.transitions.iter().for_each(|transition| sources[transition.to].push(transition.from));
        Self {
            machine,
            distances: vec![OnceCell::new(); sources.len()],
            sources,
            reachable: RefCell::default(),
        }
    }

    /// For each location, the fewest transitions from there to this one, whatever their guards.
    pub fn distances_to(&self, target: usize) -> &[u32] {
        self.distances[target].get_or_init(|| {
            let mut distances = vec![NO_WAY; self.sources.len()];
            let mut queue = VecDeque::from([(target, 0)]);
            while let Some((location, distance)) = queue.pop_front() {
                if distances[location] == NO_WAY {
                    distances[location] = distance;
                    queue.extend(self.sources[location].iter().map(|&source| (source, distance + 1)));
                }
            }
            distances
        })
    }

    /// Whether a way from the start to the goal is found.
    pub fn is_reachable(&self, goal: &Goal, effort: Effort) -> bool {
        let key = (goal.location, goal.bounds.clone(), goal.letter.is_some());
        let mut known = self.reachable.borrow_mut();
        *known.entry(key).or_insert_with(|| self.search(&self.machine.start(), goal, effort).is_some())
    }

    /// Steps to a state that is only a delay away from the goal, found by A* search.
    ///
    /// Each transition is tried as early and as late as can be. Being late is what lets one clock grow
    /// old while another is restarted again and again.
    pub fn search(&self, from: &State, goal: &Goal, effort: Effort) -> Option<Vec<Step>> {
        let (machine, distances) = (self.machine, self.distances_to(goal.location));
        let mut visits = vec![Visit { state: from.clone(), from: None }];
        let mut records = vec![Records::default(); machine.locations()];
        let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse(0))]);
        let most = 4 * machine.locations()
            + if effort == Effort::Quick { SEARCHED_STATES } else { SEARCHED_THOROUGHLY };
        for _ in 0..most {
            let (_, steps, Reverse(at)) = queue.pop()?;
            let state = visits[at].state.clone();
            if state.location == goal.location && machine.window(&state, &goal.bounds, goal.letter).is_some()
            {
                let links = std::iter::successors(visits[at].from, |&(before, _)| visits[before].from);
                let mut route: Vec<Step> = links.map(|(_, step)| step).collect();
                route.reverse();
                return Some(route);
            }
            for step in self.steps_from(&state, goal) {
                let mut next = state.clone();
                if machine.take(&mut next, step).is_none() || distances[next.location] == NO_WAY {
                    continue;
                }
                if records[next.location].are_broken_by(&next, self.shortfall(&next, goal), machine) {
                    queue.push((
                        Reverse(steps + 1 + distances[next.location]),
                        steps + 1,
                        Reverse(visits.len()),
                    ));
                    visits.push(Visit { state: next, from: Some((at, step)) });
                }
            }
        }
        None
    }

    fn steps_from(&self, state: &State, goal: &Goal) -> Vec<Step> {
        let distances = self.distances_to(goal.location);
        let mut steps = Vec::new();
        for transition in self
            .machine
            .leaving(state.location)
            .iter()
            .filter(|transition| distances[transition.to] != NO_WAY)
        {
            let Some(window) = self.machine.window(state, &transition.guard, transition.letter) else {
                continue;
            };
            let in_time = time_until_old_enough(state, goal).clamp(window.low, window.high);
            let delays = [window.low, in_time, if window.is_endless() { in_time } else { window.high }];
            steps.extend(delays.map(|delay| Step { delay, letter: transition.letter }));
        }
        steps.dedup();
        steps
    }

    /// By how much the latest delay that the goal allows falls short of the earliest.
    fn shortfall(&self, state: &State, goal: &Goal) -> Ticks {
        let earliest = time_until_old_enough(state, goal);
        let timeout = self.machine.next_timeout(state).filter(|_| state.location == goal.location);
        let overrun = goal
            .bounds
            .iter()
            .map(|&(clock, span)| (state.clocks[clock] + earliest).saturating_sub(span.high));
        overrun.fold(earliest.saturating_sub(timeout.map_or(ENDLESS, |(wait, _)| wait)), Ticks::max)
    }
}

fn time_until_old_enough(state: &State, goal: &Goal) -> Ticks {
    goal.bounds.iter().map(|&(clock, span)| span.low.saturating_sub(state.clocks[clock])).max().unwrap_or(0)
}

impl Records {
    fn are_broken_by(&mut self, state: &State, shortfall: Ticks, machine: &Machine) -> bool {
        let mut is_record = self.shortfall.is_none_or(|least| shortfall < least);
        if is_record {
            self.shortfall = Some(shortfall);
        }
        for (at, (clock, ceiling)) in machine.active_clocks(state.location).enumerate() {
            let value = state.clocks[clock].min(ceiling + 1);
            match self.clocks.get_mut(at) {
                Some((least, largest)) => {
                    is_record |= value < *least || value > *largest;
                    (*least, *largest) = (value.min(*least), value.max(*largest));
                }
                None => self.clocks.push((value, value)),
            }
        }
        is_record
    }
}
