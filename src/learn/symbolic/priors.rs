//! Where a sample is likely to lead, before any answer about it is seen.
//!
//! Weights are relative to 1 for "some known location, with the clock kept".

use std::collections::BTreeSet;

use super::Symbolic;
use super::graph::{Graph, Label, Line};

/// The other locations, or letters, that say what to expect of one.
pub(super) const PEERS: usize = 24;

const REJECTION: f64 = 0.95;
const NEIGHBOUR: f64 = 12.0;
const RESET: f64 = 0.55;
const RESET_WHERE_POINTED: f64 = 1.3;
/// A clock that is off for one transition is likely off for others from or to that location.
const SOURCES_SHIFT: f64 = 0.5;
const TARGETS_SHIFT: f64 = 0.27;
const FEW_LOCATIONS: f64 = 5.0;

/// One label for each place, with its weight.
struct Priors<'a> {
    graph: &'a Graph,
    clock: u32,
    weights: Vec<(Option<Label>, f64)>,
    /// For each of them, the clock after it, and the position of the one before with the same target.
    entries: Vec<(u32, usize)>,
    /// For each location, the position of the last label that leads there.
    latest: Vec<usize>,
}

/// The position of rejection, which also ends each list.
const REJECTED: usize = 0;

impl<'a> Priors<'a> {
    fn new(graph: &'a Graph, clock: u32) -> Self {
        let room = 2 * graph.locations.len() + 4;
        let (mut weights, mut entries) = (Vec::with_capacity(room), Vec::with_capacity(room));
        weights.push((None, REJECTION));
        entries.push((0, REJECTED));
        Self { graph, clock, weights, entries, latest: vec![REJECTED; graph.locations.len()] }
    }

    fn favour(&mut self, label: Option<Label>, weight: f64) {
        let Some(Label { point, .. }) = label else { return self.weights[REJECTED].1 += weight };
        let Some(place @ (to, after)) = self.graph.enter(label, self.clock) else { return };
        let latest = &mut self.latest[to as usize];
        let mut at = *latest;
        while at != REJECTED && self.entries[at].0 != after {
            at = self.entries[at].1;
        }
        if at == REJECTED {
            at = self.weights.len();
            self.weights.push((Some(Label { point, ..Label::between(self.clock, place) }), 0.0));
            self.entries.push((after, std::mem::replace(latest, at)));
        }
        self.weights[at].1 += weight;
    }

    /// Shares a weight out among some labels and one that is not known yet.
    fn spread(&mut self, labels: impl Iterator<Item = Option<Label>> + Clone, weight: f64) {
        let share = weight / (labels.clone().count() + 1) as f64;
        labels.for_each(|label| self.favour(label, share));
    }
}

impl Symbolic {
    /// Each label that a sample could have, with its weight.
    pub(super) fn priors(&self, line: Line, clock: u32) -> Vec<(Option<Label>, f64)> {
        let (graph, habits) = (&self.graph, &self.habits);
        let mut priors = Priors::new(graph, clock);
        graph
            .neighbours(line, clock)
            .into_iter()
            .flatten()
            .for_each(|sample| priors.favour(sample.label, NEIGHBOUR));
        priors.favour(Some(Label::between(clock, (line.0, clock))), 0.85 * habits.loops.odds(0.15));

        let shifted_by = |shift: i32| {
            let is_active = move |&to: &u32| {
                clock.checked_add_signed(shift).is_some_and(|after| graph.is_active(to, after))
            };
            graph.ids().filter(is_active).map(move |to| Some(Label { to, shift, point: false }))
        };
        priors.spread(shifted_by(0), 1.0);
        if clock > 0 && clock.is_multiple_of(2) {
            let resets =
                graph.ids().filter(|&to| graph.at(to).arrival == 0).map(|to| Some(Label::reset(clock, to)));
            let pointed_at = graph.sample(line, clock).is_none_or(|sample| sample.pointed_at);
            priors.spread(resets, if pointed_at { RESET_WHERE_POINTED } else { RESET });
        }
        // Among many locations, some shifted one fits by chance, and its shift would then spread.
        let own = habits.shifted.iter().filter(|(from, _)| *from == line.0).map(|(_, label)| label.shift);
        let (own, few): (BTreeSet<i32>, _) = (own.collect(), (FEW_LOCATIONS * self.novelty()).min(1.0));
        priors.spread(own.iter().copied().flat_map(shifted_by), SOURCES_SHIFT * few);
        let half_of_plain = (habits.shifted.len() + 1) as f64 * self.novelty() / 2.0;
        priors.spread(habits.shifted.iter().map(|(_, label)| Some(*label)), TARGETS_SHIFT.min(half_of_plain));

        let peers = graph.ids().filter(|&at| at != line.0 && graph.is_active(at, clock)).take(PEERS);
        priors.spread(
            peers.map(|at| graph.label((at, line.1), clock)),
            3.0 * habits.like_other_location.odds(0.3),
        );
        let letters: Vec<Line> = graph.lines_of(line.0).filter(|&other| other != line).take(PEERS).collect();
        for label in letters.iter().filter_map(|&other| graph.label(other, clock)) {
            priors.favour(Some(label), 1.5 * habits.like_other_letter.odds(0.2) / letters.len() as f64);
        }
        priors.weights
    }

    /// The weight of a location that has not been seen yet.
    pub(super) fn novelty(&self) -> f64 {
        1.0 / (self.graph.locations.len() + 1) as f64
    }
}

/// Puts the heaviest first.
pub(super) fn by_weight<Item>(mut weighted: Vec<(Item, f64)>) -> Vec<(Item, f64)> {
    weighted.sort_by(|one, other| other.1.total_cmp(&one.1));
    weighted
}
