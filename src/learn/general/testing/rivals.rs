//! Rivals: models that are one change away from the hypothesis, and agree with all answers too.
//!
//! With several clocks, a wrong reset or bound may show only on one long word with exact delays, which no other test would
//! come upon. An exact comparison with the rival gives that word.

use std::collections::BTreeSet;

use crate::automata::Interval;
use crate::automata::general::{Automaton, Edge, Trigger};
use crate::budget;
use crate::learn::driver::Node;
use crate::learn::general::hypothesis::Hypothesis;
use crate::learn::general::oracle::{Oracle, Stop};
use crate::learn::general::rechecks::short_words;
use crate::time::InputWord;

/// A larger hypothesis has too many rivals, and one whose constants are further apart takes too long to compare.
const MOST_EDGES: usize = 150;
const MOST_RATIO: u32 = 100;
/// The work that one comparison may take.
const MOST_WORK: usize = 2_000_000;

/// Asks a word for each rival. Gives their number, or the word at whose end the hypothesis fails.
pub(super) fn rule_out(hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<Result<u64, Node>, Stop> {
    let model = hypothesis.model();
    let least = model.edges().iter().map(Edge::constant).filter(|&constant| constant > 0).min();
    let is_costly = model.edges().len() > MOST_EDGES || model.constant() / least.unwrap_or(1) > MOST_RATIO;
    if model.clocks().len() < 2 || is_costly {
        return Ok(Ok(0));
    }
    let (mut answered, mut words) = (short_words(oracle), 0);
    for edges in changes(model) {
        let rival = Hypothesis::new(Automaton { edges, ..model.clone() });
        // The latest tests were made for this hypothesis, and so are the likeliest to refute a rival.
        if answered.iter().rev().any(|&node| rival.first_difference(node, oracle).is_some()) {
            continue;
        }
        let Some(word) = difference(model, rival.model(), oracle) else { continue };
        let node = oracle.ask_nodes(&[word])?[0];
        if let Some(difference) = hypothesis.first_difference(node, oracle) {
            return Ok(Err(difference));
        }
        answered.push(node);
        words += 1;
    }
    Ok(Ok(words))
}

/// A word that may be sent and tells the two apart, if one is found.
fn difference(model: &Automaton, rival: &Automaton, oracle: &Oracle) -> Option<InputWord> {
    let model = model.clone().with_whole_delays(oracle.settings.whole_delays);
    let word = budget::if_memory_allows(|| model.quick_difference(rival, MOST_WORK)).flatten()?;
    (word.iter().all(|input| input.delay.is_binary()) && oracle.is_within_bounds(&word)).then_some(word)
}

/// The model's edges with one change: a reset more or fewer, another clock that is read, or a boundary moved.
fn changes(model: &Automaton) -> impl Iterator<Item = Vec<Edge>> {
    let (edges, clocks) = (model.edges(), 0..model.clocks().len());
    let resets = (0..edges.len()).flat_map(move |at| (0..model.clocks().len()).map(move |clock| (at, clock)));
    let resets = resets.map(|(at, clock)| {
        let mut edges = edges.to_vec();
        match edges[at].reset.binary_search(&clock) {
            Ok(position) => _ = edges[at].reset.remove(position),
            Err(position) => edges[at].reset.insert(position, clock),
        }
        edges
    });
    // A guard changes in all the edges of one location and letter, so that they still do not overlap.
    let (mut read, mut boundaries) = (BTreeSet::new(), BTreeSet::new());
    for edge in edges {
        read.extend(edge.timeout().map(|(clock, _)| (edge.from, edge.trigger, clock)));
        for &(clock, allowed) in &edge.guard {
            read.insert((edge.from, edge.trigger, clock));
            let starts = [*allowed.ticks().start(), allowed.ticks().end().wrapping_add(1)];
            let starts = starts.into_iter().filter(|&start| start > 0);
            boundaries.extend(starts.map(|start| (edge.from, edge.trigger, clock, start)));
        }
    }
    let in_row = |from, trigger, change: &dyn Fn(&mut Edge) -> Option<()>| {
        let mut edges = edges.to_vec();
        let mut row = edges.iter_mut().filter(|edge| (edge.from, edge.trigger) == (from, trigger));
        row.try_for_each(change).map(|()| edges)
    };
    let read = read.into_iter().flat_map(move |read| clocks.clone().map(move |other| (read, other)));
    let others =
        read.filter(|(read, other)| read.2 != *other).filter_map(move |((from, trigger, clock), other)| {
            in_row(from, trigger, &|edge| read_other_clock(edge, clock, other))
        });
    let boundaries = boundaries.into_iter().flat_map(|boundary| [-2, -1, 1, 2].map(|step| (boundary, step)));
    let moved = boundaries.filter_map(move |((from, trigger, clock, start), step)| {
        in_row(from, trigger, &|edge| move_boundary(edge, clock, start, start.checked_add_signed(step)?))
    });
    resets.chain(others).chain(moved)
}

fn read_other_clock(edge: &mut Edge, clock: usize, other: usize) -> Option<()> {
    if let Trigger::Timeout { clock: timer, .. } = &mut edge.trigger
        && *timer == clock
    {
        *timer = other;
    } else if edge.guard.iter().any(|bound| bound.0 == other) {
        return None;
    }
    edge.guard.iter_mut().filter(|bound| bound.0 == clock).for_each(|bound| bound.0 = other);
    edge.guard.sort_unstable();
    edge.guard.windows(2).all(|pair| pair[0].0 < pair[1].0).then_some(())
}

/// Moves the boundary below the half unit `start` to below `to`. None if that leaves the guard empty.
fn move_boundary(edge: &mut Edge, clock: usize, start: u32, to: u32) -> Option<()> {
    for (_, allowed) in edge.guard.iter_mut().filter(|bound| bound.0 == clock) {
        let (first, last) = allowed.ticks().into_inner();
        if first == start {
            *allowed = Interval::from_ticks(to, last)?;
        } else if last == start - 1 {
            *allowed = Interval::from_ticks(first, to.checked_sub(1)?)?;
        }
    }
    Some(())
}
