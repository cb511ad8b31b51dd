//! The automaton that a machine stands for.

use super::machine::{Machine, Trigger, UNBOUNDED, members};
use super::system::Traces;
use super::unfolding::{Transition, Unfolded, unfold};
use crate::automata::general::{self, Automaton, Counter, Edge, Observe};
use crate::automata::{Interval, State};
use crate::learn::general::Settings;
use crate::time::Letter;

/// One for each timer, and one for the urgent rules.
const CLOCKS: [&str; 4] = ["x", "y", "z", "w"];
const COUNTERS: [&str; 3] = ["n", "m", "k"];

pub fn automaton(machine: &Machine, traces: &Traces, settings: &Settings) -> Automaton {
    let unfolded = unfold(machine);
    let clock_of = clocks_of_timers(machine, &unfolded);
    let timed = members(machine.used_timers()).map(|timer| clock_of[timer] + 1).max().unwrap_or(0);
    let counters: Vec<usize> = members(machine.used_counters()).collect();
    let windows = |transition: &Transition| -> Vec<usize> {
        let is_awaited = |&counter: &usize| {
            machine.counters[counter].window.is_some() && transition.guard.below[counter] != UNBOUNDED
        };
        counters.iter().copied().filter(is_awaited).collect()
    };
    // An urgent rule that waits for no window is a timeout at 0, on a clock that every way into its location resets.
    let is_immediate =
        |transition: &&Transition| transition.trigger == Trigger::Urgent && windows(transition).is_empty();
    let immediate: Vec<usize> =
        unfolded.transitions.iter().filter(is_immediate).map(|transition| transition.from).collect();
    let clocks = (timed + usize::from(!immediate.is_empty())).max(1);
    let variables = || counters.iter().copied().zip(clocks..);

    let mut edges = Vec::new();
    for transition in &unfolded.transitions {
        let Transition { from, to, guard, .. } = *transition;
        let timeout = |clock, at| general::Trigger::Timeout { clock, at };
        let triggers = match transition.trigger {
            Trigger::Letter(letter) => vec![general::Trigger::Letter(Letter::at(letter))],
            Trigger::Expiry(timer) => vec![timeout(clock_of[timer], machine.durations[timer] as u32)],
            Trigger::Urgent if is_immediate(&transition) => vec![timeout(timed, 0)],
            Trigger::Urgent => {
                let awaited = variables().filter(|(counter, _)| windows(transition).contains(counter));
                awaited.map(|(counter, variable)| timeout(variable, guard.below[counter] - 1)).collect()
            }
        };
        let started = members(transition.started)
            .map(|timer| clock_of[timer])
            .chain(immediate.contains(&to).then_some(timed));
        let emptied = variables()
            .filter(|(counter, _)| transition.reset >> counter & 1 == 1)
            .map(|(_, variable)| variable);
        let mut reset: Vec<usize> = started.chain(emptied).collect();
        reset.sort_unstable();
        let add: Vec<_> = variables()
            .map(|(counter, variable)| (variable, transition.add[counter]))
            .filter(|add| add.1 != 0)
            .collect();
        for trigger in triggers {
            let is_read =
                |variable| !matches!(trigger, general::Trigger::Timeout { clock, .. } if clock == variable);
            let values =
                |(counter, variable)| Some((variable, interval(guard.least[counter], guard.below[counter])?));
            let guard = variables().filter(|&(_, variable)| is_read(variable)).filter_map(values).collect();
            let output = traces.name(transition.output);
            edges.push(Edge { from, trigger, guard, reset: reset.clone(), add: add.clone(), output, to });
        }
    }

    let locations =
        (0..unfolded.locations.len()).map(|at| State { name: format!("s{at}"), accepting: false }).collect();
    let clocks = CLOCKS[..clocks].iter().map(|&name| name.to_owned()).collect();
    let counters =
        counters.iter().map(|&at| machine.counters[at]).zip(COUNTERS).map(|(counter, name)| Counter {
            name: name.to_owned(),
            max: counter.max,
            window: counter.window.map(|window| window as u32),
        });
    let mut automaton =
        Automaton::assemble(settings.alphabet.clone(), Observe::Outputs, clocks, locations, 0, edges)
            .with_counters(counters.collect());
    (automaton.whole_delays, automaton.unit) = (true, settings.unit.clone());
    automaton.tidy().unwrap_or(automaton)
}

/// None if it allows every value.
fn interval(least: u32, below: u32) -> Option<Interval> {
    let last = if below == UNBOUNDED { u32::MAX } else { 2 * below - 1 };
    Interval::from_ticks(2 * least, last).filter(|&values| values != Interval::ALL)
}

/// Timers that never run together share a clock.
fn clocks_of_timers(machine: &Machine, unfolded: &Unfolded) -> Vec<usize> {
    let mut clock_of = vec![0; machine.durations.len()];
    for timer in members(machine.used_timers()) {
        let sets = unfolded
            .locations
            .iter()
            .map(|location| location.running)
            .filter(|running| running >> timer & 1 == 1);
        let earlier = sets.fold(0, |all, running| all | running) & ((1 << timer) - 1);
        let is_free = |&clock: &usize| members(earlier).all(|other| clock_of[other] != clock);
        clock_of[timer] = (0..=timer).find(is_free).unwrap_or(timer);
    }
    clock_of
}
