//! What the edges alone show to be needless in an automaton with counters.

use crate::automata::Interval;
use crate::automata::general::ceilings::Ceilings;
use crate::automata::general::{Automaton, Edge};

/// The automaton without the values that no counter reaches, the changes that no guard can see, and the clocks and
/// counters that nothing tests. Its guards must be half open.
pub(super) fn without_needless_counting(mut automaton: Automaton) -> Automaton {
    if automaton.counters.is_empty() {
        return automaton;
    }
    for (counter, variable) in automaton.counters.iter_mut().zip(automaton.clocks.len()..) {
        let reached = automaton.edges.iter().filter_map(|edge| highest_after(edge, variable));
        counter.max = counter.max.min(reached.max().unwrap_or(0));
        automaton.edges.retain_mut(|edge| clip(edge, variable, counter.max).is_some());
    }
    let ceilings = Ceilings::of(&automaton);
    for edge in &mut automaton.edges {
        let is_live = ceilings.at(edge.to);
        edge.reset.retain(|&variable| is_live[variable].is_some());
        edge.add.retain(|&(variable, _)| is_live[variable].is_some());
    }
    let is_tested: Vec<bool> = automaton.constants(|_| true).iter().map(|list| !list.is_empty()).collect();
    let renamed = |variable: usize| is_tested[..variable].iter().filter(|&&tested| tested).count();
    automaton.edges.iter_mut().for_each(|edge| *edge = edge.with_clocks(renamed));
    let mut is_tested = is_tested.into_iter();
    automaton.clocks.retain(|_| is_tested.next() == Some(true));
    automaton.counters.retain(|_| is_tested.next() == Some(true));
    automaton
}

/// The most that a counter without a `max` can be after an edge, if the edge raises it.
fn highest_after(edge: &Edge, counter: usize) -> Option<u32> {
    let (_, amount) = edge.add.iter().find(|&&(variable, amount)| variable == counter && amount > 0)?;
    let before = match edge.allowed(counter).high() {
        _ if edge.reset.contains(&counter) => 0,
        Some((end, _)) => end - 1,
        None => u32::MAX,
    };
    Some(before.saturating_add_signed(*amount))
}

/// Leaves out an upper bound that the counter never reaches. `None` if it never reaches the lower bound.
fn clip(edge: &mut Edge, counter: usize, max: u32) -> Option<()> {
    for (_, allowed) in edge.guard.iter_mut().filter(|(variable, _)| *variable == counter) {
        (allowed.low().0 <= max).then_some(())?;
        if allowed.has_count(max) {
            *allowed = Interval::from_ticks(*allowed.ticks().start(), u32::MAX)?;
        }
    }
    edge.guard.retain(|(_, allowed)| *allowed != Interval::ALL);
    Some(())
}
