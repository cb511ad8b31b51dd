//! Small changes that are simply tried: fewer clocks, and simpler timeouts.

use super::relax::without_one_bound;
use crate::automata::Interval;
use crate::automata::general::guard::{Guard, with};
use crate::automata::general::{Automaton, Edge};

#[derive(Clone)]
pub(super) enum Edit {
    /// One clock does another's work, and perhaps is also reset where that one was.
    Replace { clock: usize, by: usize, with_resets: bool },
    /// The silent timeouts on this clock that stay in their location are left out.
    DropLoops { clock: usize },
    /// One edge is left out.
    Drop { edge: usize },
    /// One timeout gets another guard.
    Loosen { edge: usize, guard: Guard },
}

fn is_silent_loop(edge: &Edge) -> bool {
    edge.timeout().is_some() && edge.output.is_none() && edge.from == edge.to
}

/// The edits that are worth trying.
pub(super) fn edits(automaton: &Automaton) -> Vec<Edit> {
    let (mut edits, clocks) = (Vec::new(), 0..automaton.clocks.len());
    for clock in clocks.clone() {
        edits.push(Edit::DropLoops { clock });
        for by in clocks.clone().filter(|&by| by != clock) {
            edits.push(Edit::Replace { clock, by, with_resets: false });
            edits.extend((by < clock).then_some(Edit::Replace { clock, by, with_resets: true }));
        }
    }
    for (at, edge) in automaton.edges.iter().enumerate().filter(|(_, edge)| edge.timeout().is_some()) {
        edits.extend(is_silent_loop(edge).then_some(Edit::Drop { edge: at }));
        edits.extend(without_one_bound(&edge.guard).map(|guard| Edit::Loosen { edge: at, guard }));
    }
    edits
}

impl Edit {
    /// The result need not be deterministic.
    pub fn apply(&self, automaton: &Automaton) -> Automaton {
        let mut edges = automaton.edges.clone();
        match self {
            Self::Replace { clock, by, with_resets } => {
                edges =
                    edges.into_iter().filter_map(|edge| replaced(edge, *clock, *by, *with_resets)).collect();
            }
            Self::DropLoops { clock } => {
                edges.retain(|edge| {
                    !is_silent_loop(edge) || edge.timeout().is_some_and(|(own, _)| own != *clock)
                });
            }
            Self::Drop { edge } => _ = edges.remove(*edge),
            Self::Loosen { edge, guard } => edges[*edge].guard = guard.clone(),
        }
        automaton.with_parts(automaton.clocks.clone(), edges)
    }
}

fn replaced(mut edge: Edge, clock: usize, by: usize, with_resets: bool) -> Option<Edge> {
    let both = edge.allowed(clock).intersect(edge.allowed(by))?;
    edge.guard = with(&with(&edge.guard, clock, Interval::ALL), by, both);
    edge.reset.retain(|&reset| with_resets || reset != clock);
    Some(edge.with_clocks(|own| if own == clock { by } else { own }))
}
