//! A fact about the system: a step of a trace depends on an earlier moment.

use crate::learn::general::observations::{Time, Trace};
use crate::learn::general::registers::run::Move;
use crate::learn::general::registers::{EdgeId, Hypothesis};

#[derive(Clone)]
pub(crate) struct Dependency {
    pub trace: Trace,
    /// The input that fixes the moment, and its time.
    pub root: usize,
    pub time: Time,
    /// The position of the step that depends on it.
    pub reader: usize,
    /// How many steps come up to and including the blamed one. Later edges are less to be trusted.
    pub trusted: usize,
}

impl Dependency {
    /// Whether this move happens at the moment.
    pub fn is(&self, step: &Move) -> bool {
        step.root == self.root && step.time == self.time
    }

    /// The register that holds the moment after the move at this position.
    pub fn holder(&self, moves: &[Move], position: usize, hypothesis: &Hypothesis) -> Option<usize> {
        let step = &moves[position];
        step.origins[..hypothesis[step.reached.location].registers]
            .iter()
            .position(|&origin| self.is(&moves[origin]))
    }

    /// Whether the moment passes along this edge into this register, on its way to the reader.
    pub fn passes(&self, edge: EdgeId, register: usize, hypothesis: &Hypothesis) -> bool {
        let moves = hypothesis.runner().run(&self.trace).moves;
        let mut on_the_way =
            (0..moves.len()).filter(|&at| moves[at].edge == edge && moves[at].steps <= self.reader);
        on_the_way.any(|at| self.holder(&moves, at, hypothesis) == Some(register))
    }
}
