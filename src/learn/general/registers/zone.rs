//! The timings of a word that keep the hypothesis on one path, as difference constraints.

use super::hypothesis::Hypothesis;
use super::run::Move;
use crate::budget;
use crate::learn::general::observations::{Grid, NEVER, Time};

/// A fixed time after an input, such as a timeout that the input started.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub input: usize,
    pub offset: Time,
}

/// `later` comes at least `gap` after `earlier`. The gap may be negative.
#[derive(Clone, Copy)]
struct Constraint {
    later: usize,
    earlier: usize,
    gap: Time,
    /// Whether it is half of an equation.
    is_exact: bool,
}

#[derive(Clone)]
pub(crate) struct Zone {
    /// The present time of each input.
    pub times: Vec<Time>,
    constraints: Vec<Constraint>,
    is_contradictory: bool,
}

impl Zone {
    /// The timings under which the hypothesis makes these moves.
    pub fn of(hypothesis: &Hypothesis, moves: &[Move]) -> Self {
        let inputs = moves.iter().filter(|step| hypothesis[step.edge].timer().is_none());
        let times = inputs.map(|input| input.time).collect();
        let mut zone = Self { times, constraints: Vec::new(), is_contradictory: false };
        for (before, next) in moves.iter().zip(&moves[1..]) {
            let (entered, now) = (zone.moment(before), zone.moment(next));
            zone.at_least(now, entered, 0);
            let location = &hypothesis[before.reached.location];
            for (register, &(low, high)) in
                hypothesis[next.edge].guard.0[..location.registers].iter().enumerate()
            {
                let origin = zone.moment(&moves[before.origins[register]]);
                if low == high {
                    zone.exactly(now, origin, low);
                    continue;
                }
                if low > 0 {
                    zone.at_least(now, origin, low);
                }
                if high < NEVER {
                    zone.at_least(origin, now, -high);
                }
            }
            for (register, age) in location.timeouts.iter().filter_map(|&edge| hypothesis[edge].timer()) {
                let origin = &moves[before.origins[register]];
                let (due, origin) = (origin.time + age, zone.moment(origin));
                if due < before.time {
                    zone.at_least(entered, origin, age + 1);
                } else if due >= next.time {
                    zone.at_least(origin, now, Time::from(due > next.time) - age);
                }
            }
        }
        zone
    }

    pub fn moment(&self, step: &Move) -> Moment {
        Moment { input: step.root, offset: step.time - self.times[step.root] }
    }

    /// Adds one more input, at first at this time.
    pub fn add_input(&mut self, time: Time) -> Moment {
        self.times.push(time);
        Moment { input: self.times.len() - 1, offset: 0 }
    }

    fn add(&mut self, later: Moment, earlier: Moment, gap: Time, is_exact: bool) {
        let gap = gap + earlier.offset - later.offset;
        if later.input == earlier.input {
            self.is_contradictory |= gap > 0;
        } else {
            self.constraints.push(Constraint { later: later.input, earlier: earlier.input, gap, is_exact });
        }
    }

    pub fn at_least(&mut self, later: Moment, earlier: Moment, gap: Time) {
        self.add(later, earlier, gap, false);
    }

    pub fn exactly(&mut self, later: Moment, earlier: Moment, gap: Time) {
        self.add(later, earlier, gap, true);
        self.add(earlier, later, -gap, true);
    }

    /// Fixes the distance of two moments, as near to `gap` as the zone allows.
    pub fn nearest(&mut self, later: Moment, earlier: Moment, gap: Time, grid: Grid) {
        let least = self.least_gap(later, earlier).unwrap_or(-NEVER);
        let most = self.least_gap(earlier, later).map_or(NEVER, |gap| -gap);
        let margin = grid.nudge(self.constraints.len()).min((most - least).max(0) / 2);
        let gap = match gap {
            _ if gap < least => least + margin,
            _ if gap > most => most - margin,
            _ => gap,
        };
        self.exactly(later, earlier, gap);
    }

    fn least_gap(&self, later: Moment, earlier: Moment) -> Option<Time> {
        let mut times = vec![-NEVER; self.times.len()];
        times[earlier.input] = 0;
        let gap = self.relax(times, |_| 0)?[later.input];
        (gap > -NEVER / 2).then(|| gap + later.offset - earlier.offset)
    }

    /// Bellman and Ford's algorithm, for the least solution that is no earlier than `times`.
    fn relax(&self, mut times: Vec<Time>, margin: impl Fn(usize) -> Time) -> Option<Vec<Time>> {
        for _ in 0..=times.len() {
            budget::spend(self.constraints.len() / 4);
            let mut is_solved = true;
            let numbered = self.constraints.iter().enumerate();
            for (number, constraint) in numbered.clone().chain(numbered.rev()) {
                let least = times[constraint.earlier] + constraint.gap;
                if times[constraint.later] < least {
                    times[constraint.later] = least + if constraint.is_exact { 0 } else { margin(number) };
                    is_solved = false;
                }
            }
            if is_solved {
                return Some(times);
            }
        }
        None
    }

    /// Times in the zone, close to the present ones and counted from the start. Inputs that have to
    /// move go a little further where they can, so that they make no new ties.
    pub fn solve(&self, grid: Grid) -> Option<Vec<Time>> {
        let tight = self.relax(self.times.clone(), |_| 0).filter(|_| !self.is_contradictory)?;
        let times = self.relax(self.times.clone(), |number| grid.nudge(number)).unwrap_or(tight);
        Some(times.iter().map(|time| time - times[0]).collect())
    }

    pub fn contains(&self, times: &[Time]) -> bool {
        self.constraints.iter().all(|limit| times[limit.later] - times[limit.earlier] >= limit.gap)
    }

    /// The fewest inputs that must come a tick later if this one does.
    pub fn pushed_by(&self, input: usize) -> Vec<bool> {
        self.closure(input, |limit| (limit.earlier, limit.later))
    }

    /// The most inputs that can come a tick later while this one stays.
    pub fn independent_of(&self, input: usize) -> Vec<bool> {
        self.closure(input, |limit| (limit.later, limit.earlier)).into_iter().map(|stays| !stays).collect()
    }

    fn closure(&self, input: usize, arrow: impl Fn(&Constraint) -> (usize, usize)) -> Vec<bool> {
        let is_tight = |limit: &&Constraint| self.times[limit.later] - self.times[limit.earlier] <= limit.gap;
        let arrows: Vec<_> = self.constraints.iter().filter(is_tight).map(arrow).collect();
        let (mut reached, mut open) = (vec![false; self.times.len()], vec![input]);
        while let Some(input) = open.pop() {
            if !std::mem::replace(&mut reached[input], true) {
                budget::spend(arrows.len() / 16);
                open.extend(arrows.iter().filter(|arrow| arrow.0 == input).map(|arrow| arrow.1));
            }
        }
        reached
    }
}
