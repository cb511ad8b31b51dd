//! A machine on which tests of a given automaton can be planned.
//!
//! Each constant of a clock becomes a timer. Where several timeouts fall on one instant, the machine may take them
//! otherwise than the automaton does. That can only weaken a test, since the automaton judges the answers.

use super::machine::{Counter, MAX_COUNTERS, MAX_TIMERS, Machine, Rule, Trigger};
use super::system::Traces;
use super::trace::Time;
use crate::automata::Interval;
use crate::automata::general::{self, Automaton, Edge};
use crate::learn::general::Failure;

pub fn machine(model: &Automaton, traces: &mut Traces) -> Result<Machine, Failure> {
    let timers = timers(model).filter(|_| model.counters().len() <= MAX_COUNTERS).ok_or_else(|| {
        Failure::LimitReached(format!(
            "with counters or on a real clock, a model can be verified only if it has at most {MAX_COUNTERS} counters, and \
             compares its clocks with at most {MAX_TIMERS} constants in all"
        ))
    })?;
    let rule = |edge: &Edge| {
        Some(Rule { output: traces.number(edge.output.as_deref()), ..rule(edge, model, &timers)? })
    };
    let mut rules: Vec<Rule> = model.edges().iter().filter_map(rule).collect();
    rules.sort_by_key(|rule| rule.trigger);
    let counter =
        |counter: &general::Counter| Counter { max: counter.max, window: counter.window.map(Time::from) };
    Ok(Machine {
        letters: model.alphabet().names().len(),
        durations: timers.iter().map(|&(_, constant)| constant.into()).collect(),
        running_at_first: (0..timers.len()).map(|timer| 1 << timer).sum(),
        counters: model.counters().iter().map(counter).collect(),
        rules,
    })
}

/// The least whole value in an interval, and the least above it.
fn ends(values: Interval) -> (u32, Option<u32>) {
    let (first, last) = values.ticks().into_inner();
    (first.div_ceil(2), values.high().map(|_| last / 2 + 1))
}

/// Clocks with their constants, unless there are too many. Those of timeouts come last, so that the others have
/// expired when a timeout's guard is read.
fn timers(model: &Automaton) -> Option<Vec<(usize, u32)>> {
    let guards = model.edges().iter().flat_map(|edge| &edge.guard);
    let bounds = guards
        .flat_map(|&(clock, values)| [ends(values).0, ends(values).1.unwrap_or(0)].map(|end| (clock, end)));
    let timeouts = model.edges().iter().filter_map(Edge::timeout);
    let mut timers = Vec::new();
    for (timer, is_timeout) in timeouts.map(|timer| (timer, true)).chain(bounds.map(|timer| (timer, false))) {
        if timer.0 < model.clocks().len() && (is_timeout || timer.1 > 0) && !timers.contains(&timer) {
            timers.insert(if is_timeout { timers.len() } else { 0 }, timer);
        }
        if timers.len() > MAX_TIMERS {
            return None;
        }
    }
    Some(timers)
}

/// None if no whole values enable the edge.
fn rule(edge: &Edge, model: &Automaton, timers: &[(usize, u32)]) -> Option<Rule> {
    let counter = |variable: usize| variable.checked_sub(model.clocks().len());
    let timer = |clock, constant| timers.iter().position(|&timer| timer == (clock, constant));
    let set = |clock, constant| timer(clock, constant).map_or(0, |timer| 1 << timer);
    // A machine starts in location 0.
    let location = |at: usize| {
        Some(if at == model.initial() {
            0
        } else if at == 0 {
            model.initial()
        } else {
            at
        } as u32)
    };
    let mut rule = Rule::on(Trigger::Urgent);
    match edge.trigger {
        general::Trigger::Letter(letter) => rule.trigger = Trigger::Letter(letter.index()),
        general::Trigger::Timeout { clock, at } => match counter(clock) {
            Some(counter) => rule.guard.below[counter] = at + 1,
            None => rule.trigger = Trigger::Expiry(timer(clock, at)?),
        },
    }
    let Rule { guard, effect, .. } = &mut rule;
    (guard.location, effect.to) = (location(edge.from), location(edge.to));
    for &(variable, values) in &edge.guard {
        let (least, below) =
            Some(ends(values)).filter(|&(least, below)| below.is_none_or(|below| least < below))?;
        if let Some(counter) = counter(variable) {
            guard.least[counter] = least;
            guard.below[counter] =
                below.map_or(guard.below[counter], |below| below.min(guard.below[counter]));
        } else {
            guard.idle |= if least > 0 { set(variable, least) } else { 0 };
            guard.running |= below.map_or(0, |below| set(variable, below));
        }
    }
    for &variable in &edge.reset {
        effect.reset |= counter(variable).map_or(0, |counter| 1 << counter);
        effect.restart |=
            timers.iter().filter(|timer| timer.0 == variable).map(|timer| set(timer.0, timer.1)).sum::<u64>();
    }
    for &(variable, amount) in &edge.add {
        effect.add[counter(variable)?] = amount;
    }
    Some(rule)
}
