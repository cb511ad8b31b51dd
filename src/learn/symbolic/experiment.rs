//! Choosing the suffix that says most about where a word has led.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::graph::{Graph, Place};
use crate::time::Step;

/// The pairs of places that a search for a separating suffix may visit.
const MOST_PAIRS: usize = 400;

/// The likeliest places that an experiment tries to tell apart.
const MOST_SUSPECTS: usize = 20;

/// An experiment must be expected to clear up this share of the confusion.
const WORTHWHILE_SHARE: f64 = 0.11;
/// With per-event verdicts, it is put together from this many pieces at most.
const MOST_PIECES: u32 = 4;
/// Each piece is the best of a few separating suffixes, on sure steps if possible, and some walks.
const SURE_RISK: f64 = 0.3;
const MOST_WALKS: usize = 16;
const MOST_WALK_EVENTS: usize = 5;

/// The places that a word may have led to, as an experiment on it grows.
#[derive(Clone)]
struct Lineup {
    /// Each place, and the chance that the hypothesis has followed it correctly so far.
    suspects: Vec<(Place, f64)>,
    /// Pairs of suspects, that no verdict has parted yet, each with its weight.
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
                let (label, risk) = graph.label_and_risk(line, clock);
                *trust *= 1.0 - risk;
                *place = graph.enter(label, clock);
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
        let worthwhile = WORTHWHILE_SHARE * lineup.confusion();
        let (mut suffix, mut to_beat) = (None, worthwhile);
        if own_verdict && self.per_event {
            lineup.observe(self.graph);
            suffix = Some(Vec::new());
        } else if own_verdict {
            let gain = lineup.clone().observe(self.graph);
            (suffix, to_beat) = (Some(Vec::new()).filter(|_| gain > worthwhile), gain.max(worthwhile));
        }
        for _ in 0..if self.per_event { MOST_PIECES } else { 1 } {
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
            let sure = separate(self.graph, *left, *right, SURE_RISK);
            let unsure = (at == 0 && sure.is_none()).then(|| separate(self.graph, *left, *right, 1.0));
            proposals.extend(sure.or(unsure.flatten()));
        }
        for _ in 0..MOST_WALKS.min(6 * pairs.len()) {
            let Ok((places, _)) = pairs.choose_weighted(self.rng, |(_, weight)| *weight) else { break };
            let place = places[self.rng.random_range(0..2)].or(places[0]).or(places[1]);
            let length = self.rng.random_range(1..=MOST_WALK_EVENTS);
            proposals.push(self.walk(place, length));
        }
        proposals.sort_by_key(Vec::len);
        proposals
    }
}

/// A suffix with the fewest events on which the hypothesis tells two places apart, if one is near.
/// No step may be riskier than `most_risk`.
pub(super) fn separate(graph: &Graph, left: Place, right: Place, most_risk: f64) -> Option<Vec<Step>> {
    let mut visits = vec![([left, right], None::<(usize, Step)>)];
    let mut seen = FxHashSet::default();
    let mut at = 0;
    while let Some(&(pair, _)) = visits.get(at).filter(|_| at < MOST_PAIRS) {
        for letter in graph.letters() {
            let mut delays: Vec<u32> =
                pair.iter().flatten().flat_map(|&place| graph.waits(place, letter)).collect();
            delays.sort_unstable();
            delays.dedup();
            for step in delays.into_iter().map(|ticks| Step::new(ticks, letter)) {
                let mut located = pair.iter().filter_map(|&place| graph.locate(place, step));
                if located.any(|(line, clock)| graph.risk(line, clock) > most_risk) {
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
