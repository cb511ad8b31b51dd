//! The nodes and steps of a zone graph.

use super::zone::{Constraint, Zone};
use crate::time::Letter;

/// Where the automata are, with the clock values that they can have until the next event or timeout.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    /// The location of each automaton; the second is 0 in the graph of a single one. The position after
    /// an automaton's last location means that it has rejected for good.
    pub locations: [usize; 2],
    /// Its rows are the first automaton's clocks, from 1, and then the second's.
    pub zone: Zone,
    /// The row and constant of the nearest timeout ahead on each clock. Time passes only up to those.
    pub(super) deadlines: Vec<(usize, u32)>,
}

impl Node {
    /// Leaves out the clock values that lie past a deadline.
    pub(super) fn keep_deadlines(&mut self) {
        for &(row, at) in &self.deadlines {
            _ = self.zone.constrain(Constraint::at_most(row, at));
        }
    }
}

/// One thing that happens in a step. `side` is 0 for the first automaton and 1 for the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Require(Constraint),
    Take {
        side: usize,
        edge: usize,
    },
    /// Sets the graph's stopwatch to 0.
    StartStopwatch,
    /// Whole turns of silent timeouts pass, which leave as they are the clocks that have a bit in `reset`.
    Leap {
        reset: u64,
        time: i64,
    },
}

/// One instant of a run, after some wait: an event or a deadline, and then all timeouts that are due.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    /// The event's letter. There is none at the start and at a deadline.
    pub letter: Option<Letter>,
    /// For each automaton, the edge that the letter takes, unless it is ignored or rejected.
    pub edges: [Option<usize>; 2],
    /// Where the step leads.
    pub to: Node,
    pub(super) trail: Vec<Action>,
}

impl Step {
    /// The timeouts that one automaton takes in this step, in order, by the positions of their edges.
    pub fn timeouts(&self, side: usize) -> impl Iterator<Item = usize> {
        self.trail.iter().filter_map(move |action| match *action {
            Action::Take { side: taker, edge } if taker == side && Some(edge) != self.edges[side] => {
                Some(edge)
            }
            _ => None,
        })
    }
}
