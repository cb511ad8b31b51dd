//! The work that is waiting, and when the chores come round.

use std::collections::BTreeSet;

use super::graph::{Graph, Line, Place};
use crate::learn::trie::Node;

/// A sample, by its line and clock value.
pub(super) type Key = (Line, u32);

/// A label that replaces a refuted one is settled at once if it is riskier than this. Otherwise every
/// word through it would be traced back to it again.
const URGENT_RISK: f64 = 0.58;

#[derive(Default)]
pub(super) struct Agenda {
    /// Samples whose labels are in doubt.
    pub unsettled: BTreeSet<Key>,
    /// The sample that was blamed last.
    pub urgent: Option<Key>,
    /// Where the sample that was relabelled last may lead. It is mostly the next to be tested.
    pub last_ranking: Option<(Key, Vec<(Place, f64)>)>,
    /// Samples that wait to start a location, lowest first, among others that no longer do.
    pub novel: BTreeSet<(u32, Line)>,
    /// Lines whose guards' edges may be open.
    pub changed: BTreeSet<Line>,
    /// Lines where a hunch may be worth following.
    pub unexplored: BTreeSet<Line>,
    /// Locations that may be others.
    pub unlinked: BTreeSet<u32>,
    /// Locations that a newer one was mistaken for.
    pub lookalikes: BTreeSet<u32>,
    /// The words of samples that have been dropped, which happens to each at most once.
    pub dropped: BTreeSet<Node>,
    /// The words of samples that have been rid of a shift, also at most once.
    pub straightened: BTreeSet<Node>,
    pub relabellings: usize,
    studied_at: usize,
    relinked_at: usize,
    reviewed_at: usize,
}

impl Agenda {
    pub fn first_novel(&mut self, graph: &Graph) -> Option<Key> {
        while let Some(&(clock, line)) = self.novel.first() {
            if graph.sample(line, clock).is_some_and(|sample| sample.novel) && graph.is_active(line.0, clock)
            {
                return Some((line, clock));
            }
            self.novel.pop_first();
        }
        None
    }

    pub fn take_urgent(&mut self, graph: &Graph) -> Option<Key> {
        let (line, clock) = self.urgent.take()?;
        graph.sample(line, clock).filter(|sample| !sample.novel && sample.risk > URGENT_RISK)?;
        Some((line, clock))
    }

    /// The unsettled samples below a clock value, if there are any.
    pub fn take_unsettled(&mut self, limit: u32) -> Option<Vec<Key>> {
        let samples: Vec<Key> = self.unsettled.extract_if(.., |&(_, clock)| clock < limit).collect();
        (!samples.is_empty()).then_some(samples)
    }

    pub fn is_study_due(&mut self, guards: usize) -> bool {
        is_due(&mut self.studied_at, self.relabellings, guards / 25)
    }

    pub fn is_relinking_due(&mut self) -> bool {
        let gap = 11 + self.relinked_at / 10;
        is_due(&mut self.relinked_at, self.relabellings, gap)
    }

    pub fn is_review_due(&mut self, guards: usize) -> bool {
        let gap = self.reviewed_at * 3 / 20;
        is_due(&mut self.reviewed_at, guards, gap)
    }

    /// Follows samples whose clock values have moved.
    pub fn shift(&mut self, shifted: impl Fn(u32, u32) -> u32) {
        self.unsettled = self.unsettled.iter().map(|&(line, clock)| (line, shifted(line.0, clock))).collect();
        self.novel = self.novel.iter().map(|&(clock, line)| (shifted(line.0, clock), line)).collect();
        (self.urgent, self.last_ranking) = (None, None);
    }
}

/// A chore's gaps grow with the model, so that all its turns together cost about as much as the last few.
fn is_due(last: &mut usize, now: usize, gap: usize) -> bool {
    let due = now > *last + gap;
    if due {
        *last = now;
    }
    due
}
