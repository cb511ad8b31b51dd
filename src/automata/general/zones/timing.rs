//! From a path in a zone graph to a word that takes it.
//!
//! Delays are chosen on a grid, the coarsest that will do. A pass from the end of the path finds the
//! clock values at each step from which the rest can still be taken. A pass from the start then picks
//! each wait among those that lead to such values. Both take time linear in the path.

use rand::{Rng, RngExt};

use super::graph::ZoneGraph;
use super::step::{Action, Step};
use super::zone::{AT_MOST_ZERO, Constraint, UNBOUNDED, Zone, at_most};
use crate::automata::TooLarge;
use crate::time::{Delay, Input, InputWord};

/// How a wait is chosen where the path leaves a choice.
pub(crate) enum Timing<'a> {
    /// The shortest among the coarsest: whole if it can be, else a multiple of ½, and so on.
    Earliest,
    /// At random, on a grid that is a little finer than it must be. An end of the range is likelier than
    /// any other value. Where there is no upper end, the wait is at most `slack` units longer than it must be.
    Random { rng: &'a mut dyn Rng, slack: u32 },
}

/// For each clock, its least and greatest value in steps of the grid.
type Window = Vec<(i64, Option<i64>)>;

impl ZoneGraph<'_> {
    /// A word that takes the path, which must begin with one of the steps of [`ZoneGraph::start`]. It ends
    /// with a wait unless the last step is an event after which no timeout is due.
    pub fn word(&self, path: &[&Step], mut timing: Timing) -> Result<InputWord, TooLarge> {
        let finest = if self.whole { 1 } else { Delay::QUANTA_PER_UNIT as i64 };
        let mut per_unit = if matches!(timing, Timing::Earliest) { 1 } else { finest.min(8) };
        let windows = loop {
            if let Some(windows) = self.windows(path, per_unit) {
                break windows;
            }
            per_unit *= 2;
            TooLarge::check(per_unit as usize, finest as usize, "different moments within one time unit")?;
        };
        let (mut word, mut waited) = (InputWord::new(), Delay::ZERO);
        let mut values = vec![0_i64; self.clocks];
        // The first step comes at time 0, when a reset changes nothing.
        for (step, window) in path.iter().skip(1).zip(windows) {
            let room = || window.iter().zip(&values);
            let least = room().map(|((low, _), value)| low - value).fold(0, i64::max);
            let most = room().filter_map(|((_, high), value)| Some((*high)? - value)).min();
            let wait = timing.choose(least, most, per_unit);
            values.iter_mut().for_each(|value| *value = value.saturating_add(wait));
            for action in &step.trail {
                match *action {
                    Action::Require(_) => {}
                    Action::StartStopwatch => values[self.stopwatch() - 1] = 0,
                    Action::Take { side, edge } => {
                        self.reset_rows(side, edge).for_each(|row| values[row - 1] = 0)
                    }
                    Action::Leap { reset, time } => {
                        let growing =
                            values.iter_mut().enumerate().filter(|(clock, _)| reset & (1 << clock) == 0);
                        growing.for_each(|(_, value)| *value = value.saturating_add(time * per_unit));
                        waited = &waited + &Delay::whole(time as u64);
                    }
                }
            }
            waited = &waited + &Delay::fraction(wait as u64, per_unit as u64);
            if step.letter.is_some() {
                word.push(Input { delay: std::mem::replace(&mut waited, Delay::ZERO), letter: step.letter });
            }
        }
        let has_timeouts =
            |step: &Step| (0..self.sides.len()).any(|side| step.timeouts(side).next().is_some());
        if path.last().is_some_and(|last| has_timeouts(last) || (last.letter.is_none() && path.len() > 1)) {
            word.push(Input { delay: waited, letter: None });
        }
        Ok(word)
    }

    /// For each step but the first, the clock values at its instant from which the rest of the path can
    /// be taken on this grid. `None` if the grid is too coarse.
    fn windows(&self, path: &[&Step], per_unit: i64) -> Option<Vec<Window>> {
        let mut zone = Zone::all(self.clocks);
        let mut windows = Vec::with_capacity(path.len());
        for step in path.iter().skip(1).rev() {
            for action in step.trail.iter().rev() {
                match *action {
                    Action::Require(constraint) => {
                        zone.constrain(constraint.on_grid(per_unit)).then_some(())?
                    }
                    Action::Leap { reset, time } => {
                        let (grows, time) = (|row: usize| reset & (1 << (row - 1)) == 0, time * per_unit);
                        for row in (1..=self.clocks).filter(|&row| grows(row)) {
                            let has_grown = Constraint { left: 0, right: row as u8, bound: at_most(-time) };
                            zone.constrain(has_grown).then_some(())?;
                        }
                        zone = zone.shifted(grows, -time);
                    }
                    Action::StartStopwatch => {
                        let row = self.stopwatch();
                        zone.constrain(Constraint::at_most(row, 0)).then(|| zone.free(row))?;
                    }
                    Action::Take { side, edge } => {
                        for row in self.reset_rows(side, edge) {
                            zone.constrain(Constraint::at_most(row, 0)).then(|| zone.free(row))?;
                        }
                    }
                }
            }
            let high =
                |row| Some(zone.bound(row, 0)).filter(|bound| *bound != UNBOUNDED).map(|bound| bound >> 1);
            windows.push((1..=self.clocks).map(|row| (-(zone.bound(0, row) >> 1), high(row))).collect());
            zone.rewind();
        }
        windows.reverse();
        (1..=self.clocks).all(|row| zone.bound(0, row) == AT_MOST_ZERO).then_some(windows)
    }
}

impl Timing<'_> {
    fn choose(&mut self, least: i64, most: Option<i64>, per_unit: i64) -> i64 {
        debug_assert!(most.is_none_or(|most| least <= most));
        match self {
            Self::Earliest => {
                let steps = std::iter::successors(Some(per_unit), |step| (*step > 1).then_some(step / 2));
                let mut waits = steps.map(|step| (least + step - 1) / step * step);
                waits.find(|wait| most.is_none_or(|most| *wait <= most)).unwrap_or(least)
            }
            Self::Random { rng, slack } => {
                let most = most.unwrap_or(least + i64::from(*slack) * per_unit).max(least);
                match rng.random_range(0..8) {
                    0 => least,
                    1 => most,
                    _ => rng.random_range(least..=most),
                }
            }
        }
    }
}
