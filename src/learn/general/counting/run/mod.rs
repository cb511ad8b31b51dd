//! Running a machine. A rule that is taken many times in a row takes one step, so the work does not grow with the counts.

mod turns;

use std::collections::VecDeque;
use std::rc::Rc;

pub use self::turns::Cursor;
use self::turns::Turn;
use super::machine::{Counts, Effect, Machine, Rule, Timers, Trigger, UNBOUNDED, members};
use super::trace::{Burst, Count, Output, SILENT, Series, Time, Trace};

/// The steps that one wait may take where speed does not matter.
pub const AMPLE_STEPS: u64 = 200_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub now: Time,
    pub location: u32,
    pub running: Timers,
    /// When each running timer expires.
    pub deadlines: Vec<Time>,
    pub counts: Counts,
    /// For each counter with a window: when some of its count lapses, and how much. The earliest comes first.
    pub lapses: Vec<VecDeque<(Time, Count)>>,
}

/// A rule, with the location, the running timers and the set of full counters that it was taken with.
pub type Point = (usize, u32, Timers, u64);

/// Why a wait could not be followed to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// Timeouts follow each other at one instant for ever.
    Endless,
    TooManySteps,
}

/// A machine partway through a word.
#[derive(Clone, Default)]
pub struct Run {
    machine: Machine,
    /// Where the rules for each letter begin, then those for each timer, then the urgent ones.
    starts: Vec<usize>,
    /// Each counter's thresholds, in order.
    thresholds: Vec<Vec<Count>>,
    /// The counters with a window.
    windows: u64,
    /// Each rule's output, once it has been asked for.
    outputs: Option<Rc<[Output]>>,
    pub state: State,
    turn: Turn,
    /// The work so far, over all words and machines.
    pub steps: u64,
    /// Which of the first 64 rules have been taken since the machine was loaded.
    pub taken: u64,
    /// If there is a list, each step is added to it.
    pub points: Option<Vec<Point>>,
}

impl Run {
    pub fn of(machine: &Machine) -> Self {
        let mut run = Self::default();
        run.load(machine);
        run
    }

    pub fn load(&mut self, machine: &Machine) {
        self.machine.assign(machine);
        let letters = (0..machine.letters).map(Trigger::Letter);
        let triggers =
            letters.chain((0..machine.durations.len()).map(Trigger::Expiry)).chain([Trigger::Urgent]);
        self.starts.clear();
        self.starts
            .extend(triggers.map(|trigger| machine.rules.partition_point(|rule| rule.trigger < trigger)));
        self.starts.push(machine.rules.len());
        self.thresholds.resize(machine.counters.len(), Vec::new());
        self.windows = 0;
        for (counter, thresholds) in self.thresholds.iter_mut().enumerate() {
            thresholds.clear();
            thresholds.extend(machine.thresholds(counter));
            thresholds.sort_unstable();
            self.windows |= u64::from(machine.counters[counter].window.is_some()) << counter;
        }
        self.state.lapses.resize(machine.counters.len(), VecDeque::new());
        (self.taken, self.outputs) = (0, None);
        self.restart();
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Each rule's output, in a form that can be read while the machine runs.
    pub fn outputs(&mut self) -> Rc<[Output]> {
        self.outputs
            .get_or_insert_with(|| self.machine.rules.iter().map(|rule| rule.output).collect())
            .clone()
    }

    /// Goes back to the start of a word.
    pub fn restart(&mut self) {
        let state = &mut self.state;
        (state.now, state.location, state.counts) = (0, 0, Counts::default());
        state.running = self.machine.running_at_first;
        state.deadlines.clone_from(&self.machine.durations);
        state.lapses.iter_mut().for_each(VecDeque::clear);
    }

    fn rules(&self, trigger: usize) -> &[Rule] {
        &self.machine.rules[self.starts[trigger]..self.starts[trigger + 1]]
    }

    fn select(&self, trigger: usize) -> Option<usize> {
        let State { location, running, counts, .. } = &self.state;
        let holds =
            |rule: &Rule| rule.guard.allows_control(*location, *running) && rule.guard.allows_counts(counts);
        self.rules(trigger).iter().position(holds).map(|at| self.starts[trigger] + at)
    }

    /// Reads a letter as often as one rule takes it, and `most` times at most. Gives the rule and that number.
    pub fn read(&mut self, letter: usize, most: Count) -> (Option<usize>, Count) {
        self.steps += 1;
        let Some(rule) = self.select(letter) else { return (None, most) };
        let effect = &self.machine.rules[rule].effect;
        let times = if most == 1 { 1 } else { self.repeats(effect, self.state.running).min(most) };
        self.take(rule, times);
        (Some(rule), times)
    }

    /// Lets time pass, in at most so many steps, and reports the timeouts that have an output, with their rules.
    pub fn wait(
        &mut self,
        delay: Time,
        most_steps: u64,
        mut report: impl FnMut(usize, Series),
    ) -> Result<(), Stuck> {
        let until = self.state.now + delay;
        for _ in 0..most_steps {
            let (expiry, timer) = self.next_expiry(self.state.running);
            let (urgent, urgent_rule) = self.next_urgent();
            let first = expiry.min(urgent);
            if first > until {
                self.advance(until);
                return Ok(());
            }
            self.steps += 1;
            self.advance(first);
            let (rule, period, count) = if urgent < expiry {
                let count = self.repeats(&self.machine.rules[urgent_rule].effect, self.state.running);
                if count == UNBOUNDED {
                    return Err(Stuck::Endless);
                }
                (urgent_rule, 0, count)
            } else {
                self.state.running &= !(1 << timer);
                let Some(rule) = self.select(self.machine.letters + timer) else { continue };
                let last = until.min(urgent.saturating_sub(1));
                (rule, self.machine.durations[timer], self.periods(rule, timer, last))
            };
            let series = Series { first, period, count, output: self.machine.rules[rule].output };
            self.advance(series.last());
            self.take(rule, count);
            if series.output != SILENT {
                report(rule, series);
            }
        }
        Err(Stuck::TooManySteps)
    }

    fn next_expiry(&self, timers: Timers) -> (Time, usize) {
        members(timers).map(|timer| (self.state.deadlines[timer], timer)).min().unwrap_or((Time::MAX, 0))
    }

    /// The urgent rule whose guard will hold first if nothing but time passes, and when.
    fn next_urgent(&self) -> (Time, usize) {
        let State { now, location, running, counts, lapses, .. } = &self.state;
        let due = |at: usize| {
            let guard = &self.machine.rules[at].guard;
            let (mut time, mut counts) = (*now, *counts);
            for counter in members(self.windows) {
                for &(lapse, amount) in &lapses[counter] {
                    if counts[counter] < guard.below[counter] {
                        break;
                    }
                    (time, counts[counter]) = (time.max(lapse), counts[counter] - amount);
                }
            }
            (guard.allows_control(*location, *running) && guard.allows_counts(&counts)).then_some((time, at))
        };
        let urgent = self.starts[self.starts.len() - 2]..self.machine.rules.len();
        urgent.filter_map(due).min().unwrap_or((Time::MAX, 0))
    }

    /// How often a timer that has just expired takes this rule in a row, up to the time `last`.
    fn periods(&self, rule: usize, timer: usize, mut last: Time) -> Count {
        let (effect, period) = (&self.machine.rules[rule].effect, self.machine.durations[timer]);
        if period == 0 || last < self.state.now + period || effect.restart & !(1 << timer) != 0 {
            return 1;
        }
        last = last.min(self.next_expiry(self.state.running).0.saturating_sub(1));
        for counter in members(self.windows) {
            let reads = |rule: &Rule| rule.guard.thresholds(counter).next().is_some();
            if effect.add[counter] != 0 {
                return 1;
            } else if let Some(&(lapse, _)) = self.state.lapses[counter].front()
                && self.rules(self.machine.letters + timer).iter().any(reads)
            {
                last = last.min(lapse - 1);
            }
        }
        let fitting = last.saturating_sub(self.state.now) / period + 1;
        fitting.min(self.repeats(effect, self.state.running | 1 << timer).into()) as Count
    }

    /// How often an effect can be had before any guard changes. It must leave these timers running to be repeated.
    fn repeats(&self, effect: &Effect, running: Timers) -> Count {
        if effect.to.is_some_and(|to| to != self.state.location)
            || effect.running_after(self.state.running) != running
        {
            return 1;
        }
        let mut repeats = UNBOUNDED;
        for (counter, thresholds) in self.thresholds.iter().enumerate() {
            let (value, amount) = (self.state.counts[counter], effect.add[counter]);
            if effect.resets(counter) {
                let after = amount.max(0).unsigned_abs().min(self.machine.counters[counter].max);
                if thresholds.iter().any(|&threshold| (value < threshold) != (after < threshold)) {
                    return 1;
                }
            } else if amount > 0 {
                let max = self.machine.counters[counter].max;
                let next = thresholds.iter().find(|&&threshold| value < threshold && threshold <= max);
                repeats =
                    next.map_or(repeats, |next| repeats.min((next - value).div_ceil(amount.unsigned_abs())));
            } else if amount < 0 {
                let next = thresholds.iter().rfind(|&&threshold| threshold <= value);
                repeats =
                    next.map_or(repeats, |next| repeats.min((value - next) / amount.unsigned_abs() + 1));
            }
        }
        repeats
    }

    fn advance(&mut self, time: Time) {
        self.state.now = time;
        for counter in members(self.windows) {
            while let Some((_, amount)) = self.state.lapses[counter].pop_front_if(|lapse| lapse.0 <= time) {
                self.state.counts[counter] -= amount;
            }
        }
    }

    fn take(&mut self, rule: usize, times: Count) {
        let (state, effect) = (&mut self.state, &self.machine.rules[rule].effect);
        self.taken |= 1 << (rule % 64);
        if let Some(points) = &mut self.points {
            let is_full = |&counter: &usize| state.counts[counter] == self.machine.counters[counter].max;
            let full = members(self.machine.used_counters()).filter(is_full).map(|counter| 1 << counter);
            points.push((rule, state.location, state.running, full.sum()));
        }
        let started = effect.restart | effect.start & !state.running;
        self.turn.started |= started;
        self.turn.reset |= effect.reset;
        for timer in members(started) {
            state.deadlines[timer] = state.now + self.machine.durations[timer];
        }
        state.running = effect.running_after(state.running);
        state.location = effect.to.unwrap_or(state.location);
        for (at, counter) in self.machine.counters.iter().enumerate() {
            let mut amount = i64::from(effect.add[at]);
            if effect.resets(at) {
                state.counts[at] = 0;
                state.lapses[at].clear();
            } else {
                amount *= i64::from(times);
            }
            if amount == 0 {
                continue;
            }
            self.turn.moved[at] = self.turn.moved[at].saturating_add(amount.unsigned_abs());
            let before = state.counts[at];
            state.counts[at] = (i64::from(before) + amount).clamp(0, counter.max.into()) as Count;
            if let Some(window) = counter.window {
                let added = amount.min(counter.max.into()) as Count;
                drop_oldest(&mut state.lapses[at], before + added - state.counts[at]);
                state.lapses[at].push_back((state.now + window, added));
            }
        }
    }

    /// Goes on with a burst, and adds it to a trace with the machine's answer.
    pub fn extend(&mut self, burst: Burst, trace: &mut Trace) -> Result<(), Stuck> {
        trace.push_delay(burst.delay);
        self.wait(burst.delay, AMPLE_STEPS, |_, series| trace.push_timeouts(series))?;
        let mut left = burst.size;
        while left > 0 {
            let (rule, times) = self.read(burst.letter, left);
            trace.push_letters(
                burst.letter,
                times,
                rule.map_or(SILENT, |rule| self.machine.rules[rule].output),
            );
            left -= times;
            if left > 0 {
                self.wait(0, AMPLE_STEPS, |_, series| trace.push_timeouts(series))?;
            }
        }
        Ok(())
    }

    /// The machine's answer to a word.
    pub fn predict(&mut self, word: &[Burst]) -> Result<Trace, Stuck> {
        let (mut trace, steps) = (Trace::default(), self.steps);
        self.restart();
        let outcome = word.iter().try_for_each(|&burst| self.extend(burst, &mut trace));
        crate::budget::spend((self.steps - steps) as usize);
        outcome.map(|()| trace)
    }
}

fn drop_oldest(lapses: &mut VecDeque<(Time, Count)>, mut excess: Count) {
    while let Some((_, amount)) = lapses.front_mut().filter(|_| excess > 0) {
        let dropped = excess.min(*amount);
        (*amount, excess) = (*amount - dropped, excess - dropped);
        if *amount == 0 {
            lapses.pop_front();
        }
    }
}
