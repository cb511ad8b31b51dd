//! Choosing the suffix that says most about where a word has led.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::graph::{Graph, Line, Place};
use crate::time::Step;

/// The pairs of places that a search for a separating suffix may visit.
const MOST_PAIRS: usize = 400;

/// The likeliest places that an experiment tries to tell apart.
const MOST_SUSPECTS: usize = 20;

/// The places that a word may have led to, as an experiment on it grows.
#[derive(Clone)]
struct Lineup {
    /// Each place, and the chance that the hypothesis has followed it correctly so far.
    suspects: Vec<(Place, f64)>,
    /// Pairs of suspects, each with its weight times the chance that it is still confused.
    pairs: Vec<(usize, usize, f64)>,
}

impl Lineup {
    fn new(places: &[(Place, f64)]) -> Self {
        let places = &places[..places.len().min(MOST_SUSPECTS)];
        let pairs = (0..places.len())
            .flat_map(|one| (0..one).map(move |other| (other, one, places[one].1 * places[other].1)));
        Self { suspects: places.iter().map(|&(place, _)| (place, 1.0)).collect(), pairs: pairs.collect() }
    }

    fn confusion(&self) -> f64 {
        self.pairs.iter().map(|(.., weight)| weight).sum()
    }

    fn read(&mut self, step: Step, graph: &Graph) {
        for (place, trust) in &mut self.suspects {
            if let Some((line, clock)) = graph.locate(*place, step) {
                *trust *= if graph.is_novel(line, clock) { 0.0 } else { 1.0 - graph.risk(line, clock) };
                *place = graph.enter(graph.label(line, clock), clock);
            }
        }
    }

    /// Takes in the verdict at this point. Only a pair's first difference counts.
    fn observe(&mut self, graph: &Graph) -> f64 {
        let verdicts: Vec<bool> = self.suspects.iter().map(|&(place, _)| graph.accepts(place)).collect();
        let mut gain = 0.0;
        self.pairs.retain(|&(one, other, weight)| {
            if verdicts[one] != verdicts[other] {
                gain += weight * self.suspects[one].1 * self.suspects[other].1;
            }
            verdicts[one] == verdicts[other]
        });
        gain
    }
}

pub(super) struct Designer<'a> {
    pub graph: &'a Graph,
    pub rng: &'a mut ChaCha8Rng,
    pub per_event: bool,
    /// The clock value past which no guard is expected.
    pub top: u32,
}

impl Designer<'_> {
    /// A suffix whose verdicts split these weighted places, heaviest first, as evenly as possible.
    /// `own_verdict` says whether the word's own verdict is still to be had.
    pub fn split(&mut self, places: &[(Place, f64)], own_verdict: bool) -> Option<Vec<Step>> {
        let mut lineup = Lineup::new(places);
        let worthwhile = 0.05 * lineup.confusion();
        let (mut suffix, mut to_beat) = (None, worthwhile);
        if own_verdict && self.per_event {
            lineup.observe(self.graph);
            suffix = Some(Vec::new());
        } else if own_verdict {
            let gain = lineup.clone().observe(self.graph);
            (suffix, to_beat) = (Some(Vec::new()).filter(|_| gain > worthwhile), gain.max(worthwhile));
        }
        for _ in 0..if self.per_event { 4 } else { 1 } {
            let mut best = None;
            for proposal in self.proposals(&lineup) {
                let (mut after, mut gain) = (lineup.clone(), 0.0);
                for (at, &step) in proposal.iter().enumerate() {
                    after.read(step, self.graph);
                    if self.per_event || at + 1 == proposal.len() {
                        gain += after.observe(self.graph);
                    }
                }
                if gain > to_beat {
                    (best, to_beat) = (Some((proposal, after)), gain * 1.01);
                }
            }
            let Some((steps, after)) = best else { break };
            suffix.get_or_insert_default().extend(steps);
            (lineup, to_beat) = (after, 0.0);
        }
        suffix
    }

    /// Shortest suffixes for the heaviest pairs that are still confused, and short walks.
    fn proposals(&mut self, lineup: &Lineup) -> Vec<Vec<Step>> {
        let pairs = lineup
            .pairs
            .iter()
            .map(|&(one, other, weight)| ([one, other].map(|at| lineup.suspects[at].0), weight));
        let mut pairs: Vec<([Place; 2], f64)> = pairs.filter(|(places, _)| places[0] != places[1]).collect();
        pairs.sort_by(|one, other| other.1.total_cmp(&one.1));
        let mut proposals = Vec::new();
        for (at, ([left, right], _)) in pairs.iter().take(3).enumerate() {
            let sure = separate(self.graph, *left, *right, 0.3);
            let unsure = (at == 0 && sure.is_none()).then(|| separate(self.graph, *left, *right, 1.0));
            proposals.extend(sure.or(unsure.flatten()));
        }
        for _ in 0..(16).min(6 * pairs.len()) {
            let Ok((places, _)) = pairs.choose_weighted(self.rng, |(_, weight)| *weight) else { break };
            let place = places[self.rng.random_range(0..2)].or(places[0]).or(places[1]);
            let length = self.rng.random_range(1..=3);
            proposals.push(self.walk(place, length));
        }
        proposals.sort_by_key(Vec::len);
        proposals
    }

    /// Steps that the hypothesis survives, each on a transition of its own, and ending in acceptance
    /// if they can.
    pub fn walk(&mut self, mut place: Place, length: usize) -> Vec<Step> {
        let (mut steps, mut taken) = (Vec::new(), Vec::new());
        let mut accepted = 0;
        while steps.len() < length || (steps.len() < length + 3 && accepted < steps.len()) {
            let Some(step) = self.live_step(place, &mut taken) else { break };
            place = self.graph.step(place, step);
            steps.push(step);
            if self.graph.accepts(place) {
                accepted = steps.len();
            }
        }
        if accepted > 0 {
            steps.truncate(accepted);
        }
        steps
    }

    /// A step at a clock value that has been sampled, or at the present one.
    fn live_step(&mut self, place: Place, taken: &mut Vec<(Line, Place)>) -> Option<Step> {
        let (graph, (location, now)) = (self.graph, place?);
        let mut steps: Vec<Step> = graph.letters().map(|letter| Step::new(0, letter)).collect();
        for location in std::iter::successors(Some(location), |&at| graph.at(at).continues) {
            for letter in graph.letters() {
                let live = graph.samples((location, letter)).iter().filter(|sample| sample.label.is_some());
                let ahead = live.filter(|sample| (now + 1..graph.end(location)).contains(&sample.clock));
                steps.extend(ahead.map(|sample| Step::new(sample.clock - now, letter)));
            }
        }
        let appeal = |step: Step| {
            let (line, clock) = graph.locate(place, step)?;
            let (to, after) = graph.enter(graph.label(line, clock), clock)?;
            let trust = 1.0 - graph.risk(line, clock);
            // The more of the time line is left, the more there is to go on with.
            let room = 1.0 + 3.0 * f64::from(self.top.saturating_sub(after)) / f64::from(self.top);
            let fresh = if taken.contains(&(line, Some((to, 0)))) { 0.05 } else { 1.0 };
            Some((
                step,
                (line, Some((to, 0))),
                trust * trust * room * fresh * if graph.at(to).accepting { 2.0 } else { 1.0 },
            ))
        };
        let steps: Vec<_> = steps.into_iter().filter_map(appeal).collect();
        let &(step, transition, _) = steps.choose_weighted(self.rng, |(.., appeal)| *appeal).ok()?;
        taken.push(transition);
        Some(step)
    }

    /// More steps for a word that is being run anyway: a walk, then a try at an unexplored clock value.
    pub fn tail(&mut self, place: Place) -> Vec<Step> {
        if !self.per_event {
            return Vec::new();
        }
        let length = self.rng.random_range(1..=4);
        let mut steps = self.walk(place, length);
        let Some((location, now)) = self.graph.follow(place, &steps).filter(|_| 1.0 > 0.5) else {
            return steps;
        };
        let mut draw = || {
            let step = Step::new(
                self.rng.random_range(now..=self.top.max(now)) - now,
                crate::time::Letter::at(self.rng.random_range(0..self.graph.letters().len())),
            );
            let risk = self
                .graph
                .locate(Some((location, now)), step)
                .map_or(0.0, |(line, clock)| self.graph.risk(line, clock));
            (step, risk)
        };
        let best = (0..4).map(|_| draw()).reduce(|best, other| if other.1 > best.1 { other } else { best });
        steps.extend(best.map(|(step, _)| step));
        steps
    }
}

/// A suffix with the fewest events on which the hypothesis tells two places apart, if one is near.
/// No step may be riskier than `most_risk`.
pub(super) fn separate(graph: &Graph, left: Place, right: Place, most_risk: f64) -> Option<Vec<Step>> {
    let mut visits: Vec<([Place; 2], Option<(usize, Step)>)> = vec![([left, right], None)];
    let mut seen = FxHashSet::default();
    let mut at = 0;
    while let Some(&(pair, _)) = visits.get(at).filter(|_| at < MOST_PAIRS) {
        for letter in graph.letters() {
            let changes = pair.iter().flatten().flat_map(|&(location, now)| {
                let edges = graph.timeline((location, letter), now).into_iter().map(|(from, _)| from);
                let sampled = graph.samples((location, letter)).iter().map(|sample| sample.clock);
                edges.chain(sampled).filter_map(move |clock| clock.checked_sub(now))
            });
            let mut delays: Vec<u32> = changes.collect();
            delays.sort_unstable();
            delays.dedup();
            for step in delays.into_iter().map(|ticks| Step::new(ticks, letter)) {
                let mut located = pair.iter().filter_map(|&place| graph.locate(place, step));
                if located
                    .any(|(line, clock)| graph.is_novel(line, clock) || graph.risk(line, clock) > most_risk)
                {
                    continue;
                }
                let next = pair.map(|place| graph.step(place, step));
                if graph.accepts(next[0]) != graph.accepts(next[1]) {
                    let back = std::iter::successors(Some((at, step)), |&(parent, _)| visits[parent].1);
                    let mut steps: Vec<Step> = back.map(|(_, step)| step).collect();
                    steps.reverse();
                    return Some(steps);
                } else if next[0] != next[1] && seen.insert(next) {
                    visits.push((next, Some((at, step))));
                }
            }
        }
        at += 1;
    }
    None
}
