//! What the guards found so far say about the next one.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Label, Line, Sample};
use crate::time::MAX_CONSTANT;

/// How many trials a prior counts for.
const INERTIA: f64 = 1.5;
/// A given K counts as this many guards that end on it.
const WEIGHT_OF_K: u32 = 4;
/// The weight of all the constants not seen yet, for each that has been.
const WEIGHT_OF_FRESH_CONSTANTS: f64 = 2.3;

/// How often something has turned out so.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    hits: u32,
    pub trials: u32,
}

impl Tally {
    pub fn note(&mut self, hit: bool) {
        self.hits += u32::from(hit);
        self.trials += 1;
    }

    /// The share of hits, starting out from `prior`.
    pub fn rate(self, prior: f64) -> f64 {
        (f64::from(self.hits) + INERTIA * prior) / (f64::from(self.trials) + INERTIA)
    }

    /// The rate, but no less than the prior while there have been few trials for this many guards.
    pub fn hope(self, prior: f64, guards: usize) -> f64 {
        if 8 * (self.trials as usize) < guards { self.rate(prior).max(prior) } else { self.rate(prior) }
    }

    /// Hits to misses, at most 20.
    pub fn odds(self, prior: f64) -> f64 {
        self.rate(prior) / (1.05 - self.rate(prior))
    }
}

#[derive(Default)]
pub(super) struct Habits {
    k: Option<u32>,
    /// How many guards begin or end at each constant.
    constants: BTreeMap<u32, u32>,
    pub guards: usize,
    /// The guards that reset the clock.
    resets: usize,
    /// Whether a guard began exactly where a teacher's counterexample pointed.
    pub begins_where_pointed: Tally,
    /// Whether a guard that began on an integer held that one only.
    pub is_point: Tally,
    /// Whether a line's last guard had no end.
    pub is_unbounded: Tally,
    /// Whether a guard stayed in its location, led where another letter does, or led where its letter
    /// does in another location.
    pub loops: Tally,
    pub like_other_letter: Tally,
    pub like_other_location: Tally,
    /// The labels in use that shift the clock and are no resets, each with its source.
    pub shifted: BTreeSet<(u32, Label)>,
}

impl Habits {
    pub fn new(k: Option<u32>) -> Self {
        Self { k, constants: k.map(|k| (k, WEIGHT_OF_K)).into_iter().collect(), ..Self::default() }
    }

    pub fn largest_constant(&self) -> u32 {
        self.constants.last_key_value().map_or(0, |(constant, _)| *constant)
    }

    /// The largest constant but for a given K, which may be far too large.
    pub fn largest_seen(&self) -> u32 {
        self.constants.keys().copied().rfind(|&constant| Some(constant) != self.k).unwrap_or(0)
    }

    pub fn resets_seldom(&self) -> bool {
        10 * self.resets < 3 * self.guards
    }

    /// The clock value past which no guard is expected to change.
    pub fn top(&self) -> u32 {
        let largest = self.largest_constant();
        2 * if self.k.is_some() { largest } else { (largest + 1).next_power_of_two().min(MAX_CONSTANT) } + 1
    }

    /// The chance, up to a factor, that a guard begins at one of the clock values `low..=high`.
    pub fn edge_mass(&self, low: u32, high: u32) -> f64 {
        let known = self.constants.range(low / 2..=high / 2).map(|(&constant, &count)| {
            let sides = (2 * constant..=2 * constant + 1).filter(|edge| (low..=high).contains(edge));
            sides.count() as f64 * f64::from(count)
        });
        let fresh = WEIGHT_OF_FRESH_CONSTANTS * (1 + self.constants.len()) as f64;
        known.sum::<f64>() + fresh * f64::from(high - low + 1) / f64::from(self.top())
    }

    /// Counts everything again.
    pub fn study(&mut self, graph: &Graph) {
        let top = self.top();
        *self = Self::new(self.k);
        for line in graph.lines() {
            let samples = graph.samples(line);
            for (at, sample) in samples.iter().enumerate() {
                self.study_sample(graph, line, [samples[..at].last(), samples.get(at + 1)], sample);
                let place = graph.enter(graph.shifted_label(line, at), sample.clock);
                let label = place.map(|place| Label::between(sample.clock, place));
                self.shifted.extend(label.filter(|label| label.shift != 0).map(|label| (line.0, label)));
            }
            let mut stretches = samples.iter().filter(|sample| !sample.is_point());
            if let Some(last) =
                stretches.clone().next_back().filter(|last| last.label.is_none() || last.clock >= top)
                && stretches.any(|sample| sample.label.is_some())
            {
                self.is_unbounded.note(last.label.is_some());
            }
        }
    }

    fn study_sample(
        &mut self,
        graph: &Graph,
        line: Line,
        [below, above]: [Option<&Sample>; 2],
        sample: &Sample,
    ) {
        let (clock, target) = (sample.clock, graph.enter(sample.label, sample.clock));
        let is_exact = below.is_some_and(|below| below.clock + 1 == clock);
        let begins = sample.is_point() || below.map_or(target.is_some(), |below| !graph.agree(below, sample));
        if begins && clock > 0 && (is_exact || sample.is_point() || sample.pointed_at) {
            *self.constants.entry(clock / 2).or_default() += 1;
        }
        if sample.pointed_at && !sample.is_point() && (is_exact || !begins) {
            self.begins_where_pointed.note(begins);
        }
        let Some(place) = target else { return };
        if !begins {
            return;
        }
        self.guards += 1;
        self.resets += usize::from(clock > 0 && place.1 == 0);
        if let Some(above) = above.filter(|_| !sample.is_point() && clock.is_multiple_of(2)) {
            self.is_point.note(above.clock == clock + 1 && !graph.agree(sample, above));
        }
        if !sample.assumed && !graph.is_founding(sample) && graph.is_active(line.0, clock) {
            self.loops.note(place == (line.0, clock));
            for other in graph.lines_of(line.0).filter(|&other| other != line).take(4) {
                graph
                    .target(other, clock)
                    .into_iter()
                    .for_each(|other| self.like_other_letter.note(other == place));
            }
            for other in (0..line.0).rev().filter(|&other| graph.is_active(other, clock)).take(4) {
                graph
                    .target((other, line.1), clock)
                    .into_iter()
                    .for_each(|other| self.like_other_location.note(other == place));
            }
        }
    }
}
