//! Skipping the turns of a cycle in a trace, for as long as each must go as the last one went.
//!
//! A stream that fills an hourly quota has thousands of equal turns, and would otherwise take most of the search's time.

use super::{Run, State};
use crate::learn::general::counting::machine::{MAX_COUNTERS, Timers, members};
use crate::learn::general::counting::trace::{Count, Cycle, Time, Trace};

/// What a machine has done since the start of a turn.
#[derive(Clone, Default)]
pub struct Turn {
    before: State,
    pub started: Timers,
    pub reset: u8,
    /// For each counter, the sum of what was added and subtracted.
    pub moved: [u64; MAX_COUNTERS],
}

/// How a counter changes from turn to turn.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    /// It ends each turn as it began it.
    Repeats,
    /// It moves by the same amount in each, and nothing of it lapses.
    Drifts,
}

impl Run {
    fn begin_turn(&mut self) {
        let (Turn { before, .. }, state) = (&mut self.turn, &self.state);
        (before.now, before.location, before.running, before.counts) =
            (state.now, state.location, state.running, state.counts);
        before.deadlines.clone_from(&state.deadlines);
        before.lapses.clone_from(&state.lapses);
        (self.turn.started, self.turn.reset, self.turn.moved) = Default::default();
    }

    /// Repeats the turn that has just ended at most so often, and says how often it did.
    fn repeat_turn(&mut self, most: u64) -> Option<u64> {
        let (before, state) = (&self.turn.before, &self.state);
        let period = state.now - before.now;
        let until = |time: Time| {
            (time - state.now).checked_sub(1).map_or(0, |span| span.checked_div(period).unwrap_or(most))
        };
        let mut turns =
            ((before.location, before.running) == (state.location, state.running)).then_some(most)?;
        for timer in members(state.running) {
            match self.turn.started >> timer & 1 {
                0 => turns = turns.min(until(state.deadlines[timer])),
                _ => (state.deadlines[timer] == before.deadlines[timer] + period).then_some(())?,
            }
        }
        let mut changes = [Change::Repeats; MAX_COUNTERS];
        for (counter, change) in changes.iter_mut().enumerate().take(self.machine.counters.len()) {
            let (old, new) = (&before.lapses[counter], &state.lapses[counter]);
            let is_shifted = old.len() == new.len()
                && old.iter().zip(new).all(|(old, new)| (old.0 + period, old.1) == *new);
            if !is_shifted || before.counts[counter] != state.counts[counter] {
                *change = Change::Drifts;
                (old.front() == new.front() && self.turn.reset >> counter & 1 == 0).then_some(())?;
                turns = turns
                    .min(self.turns_between_thresholds(counter)?)
                    .min(new.front().map_or(most, |lapse| until(lapse.0)));
            }
        }
        self.skip(turns, period, changes);
        Some(turns)
    }

    /// How many more turns a drifting counter stays clear of its thresholds and of its ends.
    fn turns_between_thresholds(&self, counter: usize) -> Option<u64> {
        let (old, new) = (u64::from(self.turn.before.counts[counter]), u64::from(self.state.counts[counter]));
        let (moved, max) = (self.turn.moved[counter], u64::from(self.machine.counters[counter].max));
        // A counter that has moved only one way has not left the range between its two values.
        let margin = moved.checked_sub(old.abs_diff(new))?.min(max + 1);
        let (low, high) = (old.min(new).checked_sub(margin)?, old.max(new) + margin);
        let thresholds = self.thresholds[counter].iter().map(|&threshold| u64::from(threshold));
        let floor = thresholds.clone().rfind(|&threshold| threshold <= low).unwrap_or(0);
        let ceiling = thresholds
            .filter(|&threshold| threshold > low)
            .map(|threshold| threshold - 1)
            .fold(max, u64::min);
        let (above, has_lapsed) =
            (ceiling.checked_sub(high)?, margin > 0 && self.windows >> counter & 1 == 1);
        let room = if new > old { above } else { low - floor };
        (!has_lapsed).then(|| room.checked_div(old.abs_diff(new)).unwrap_or(u64::MAX))
    }

    fn skip(&mut self, turns: u64, period: Time, changes: [Change; MAX_COUNTERS]) {
        let (before, state) = (&self.turn.before, &mut self.state);
        state.now += turns * period;
        members(state.running & self.turn.started).for_each(|timer| state.deadlines[timer] += turns * period);
        for (counter, lapses) in state.lapses.iter_mut().enumerate() {
            if changes[counter] == Change::Repeats {
                lapses.iter_mut().for_each(|lapse| lapse.0 += turns * period);
                continue;
            }
            let drift = i64::from(state.counts[counter]) - i64::from(before.counts[counter]);
            state.counts[counter] = (i64::from(state.counts[counter]) + drift * turns as i64) as Count;
            let added = lapses.len() - before.lapses[counter].len();
            for _ in 0..added as u64 * turns {
                let (time, amount) = lapses[lapses.len() - added];
                lapses.push_back((time + period, amount));
            }
            self.steps += added as u64 * turns / 16;
        }
    }
}

/// Gives the steps of a trace that a run must take, and moves the run past the others.
pub struct Cursor<'a> {
    cycles: &'a [Cycle],
    at: usize,
    end: usize,
    /// The step at which a turn is to begin or to end.
    boundary: usize,
    is_in_turn: bool,
    /// The turns to let pass after one that cannot be repeated.
    pause: usize,
}

impl<'a> Cursor<'a> {
    pub fn over(trace: &'a Trace) -> Self {
        let mut cursor = Self {
            cycles: trace.cycles(),
            at: 0,
            end: trace.steps.len(),
            boundary: 0,
            is_in_turn: false,
            pause: 0,
        };
        cursor.enter_cycle();
        cursor
    }

    /// The first turn of a cycle is seldom like the others.
    fn enter_cycle(&mut self) {
        (self.boundary, self.pause) =
            (self.cycles.first().map_or(usize::MAX, |cycle| cycle.start + cycle.length), 0);
    }

    #[inline]
    pub fn next(&mut self, run: &mut Run) -> Option<usize> {
        while self.at == self.boundary {
            self.cross_boundary(run);
        }
        self.at += 1;
        (self.at <= self.end).then_some(self.at - 1)
    }

    fn cross_boundary(&mut self, run: &mut Run) {
        let Cycle { length, end, .. } = self.cycles[0];
        if std::mem::take(&mut self.is_in_turn) {
            let skipped = run.repeat_turn(((end - self.at) / length) as u64).unwrap_or(0) as usize;
            self.pause = if skipped > 0 { 0 } else { 2 * self.pause + 1 };
            self.at += skipped * length;
            self.boundary = self.at + (self.pause / 2 + 1) * length;
            if self.boundary + 2 * length > end {
                self.cycles = &self.cycles[1..];
                self.enter_cycle();
            }
        } else {
            run.begin_turn();
            (self.is_in_turn, self.boundary) = (true, self.at + length);
        }
    }
}
