//! The edges whose labels are in question, in the order in which they will be identified.
//!
//! # Invariant
//!
//! No edge is in question twice.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::learn::general::registers::{EdgeId, Label, LocationId};

/// An edge whose label is in question.
pub(crate) struct Question {
    pub edge: EdgeId,
    /// The words that have been asked for it, and the best label with its weight before the last of them.
    pub words: u32,
    pub best: Option<(Label, f64)>,
    /// The registers that have been added to its source for its sake.
    pub kept: u32,
    /// The labels that are still in the running, or none if all are.
    pub shortlist: FxHashSet<Label>,
}

impl Question {
    pub fn new(edge: EdgeId) -> Self {
        Self { edge, words: 0, best: None, kept: 0, shortlist: FxHashSet::default() }
    }
}

#[derive(Default)]
pub(crate) struct Agenda {
    pending: VecDeque<Question>,
    /// Edges that may belong with a new location. They wait until its own edges are known.
    outdated: Vec<EdgeId>,
    /// Locations that are thought to be duplicates. An edge enters one only if no other will do.
    retired: Vec<LocationId>,
}

impl Agenda {
    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    pub fn pop(&mut self) -> Option<Question> {
        self.pending.pop_front()
    }

    /// Puts an edge in question after the others, unless it is in question already.
    pub fn question(&mut self, edge: EdgeId) {
        crate::budget::spend(self.pending.len() / 16);
        if self.pending.iter().all(|question| question.edge != edge) {
            self.pending.push_back(Question::new(edge));
        }
    }

    /// Puts an edge in question anew, before the others.
    pub fn question_first(&mut self, edge: EdgeId) {
        self.resume(Question::new(edge));
    }

    /// Makes this question the next one.
    pub fn resume(&mut self, question: Question) {
        self.pending.retain(|other| other.edge != question.edge);
        self.pending.push_front(question);
    }

    /// Notes edges for [`Agenda::question_outdated`].
    pub fn mark_outdated(&mut self, edges: Vec<EdgeId>) {
        self.outdated.extend(edges);
    }

    pub fn question_outdated(&mut self) {
        std::mem::take(&mut self.outdated).into_iter().for_each(|edge| self.question(edge));
    }

    pub fn retired(&self) -> &[LocationId] {
        &self.retired
    }

    pub fn retire(&mut self, location: LocationId) {
        self.retired.push(location);
    }

    /// Takes back the retirement of the locations that `is_needed` picks.
    pub fn reinstate(&mut self, is_needed: impl Fn(LocationId) -> bool) {
        self.retired.retain(|&location| !is_needed(location));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::general::observations::Output;
    use crate::learn::general::registers::Hypothesis;

    #[test]
    fn no_edge_is_in_question_twice_and_outdated_edges_wait() {
        let mut hypothesis = Hypothesis::new(3, true);
        let location = hypothesis.add_location(Output::NONE, EdgeId::START);
        let edges: Vec<EdgeId> = hypothesis.leaving(location).collect();
        let mut agenda = Agenda::default();
        agenda.mark_outdated(vec![edges[2], edges[2]]);
        [0, 1, 0].into_iter().for_each(|at| agenda.question(edges[at]));
        agenda.question_first(edges[1]);
        let drain = |agenda: &mut Agenda| std::iter::from_fn(|| Some(agenda.pop()?.edge)).collect::<Vec<_>>();
        assert_eq!(drain(&mut agenda), [edges[1], edges[0]]);
        agenda.question_outdated();
        assert_eq!(drain(&mut agenda), [edges[2]]);
    }
}
