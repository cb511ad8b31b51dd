//! Choosing the suffix that says most about where a word has led.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::graph::{Graph, Place};
use super::lineup::Lineup;
use super::walks::Menus;
use crate::time::Step;

/// The pairs of places that a search for a separating suffix may visit.
const MOST_PAIRS: usize = 400;

/// An experiment must be expected to clear up this share of the confusion.
const WORTHWHILE_SHARE: f64 = 0.11;
/// With per-event verdicts, it is put together from this many pieces at most.
const MOST_PIECES: u32 = 3;
/// Each piece is the best of a few separating suffixes, on sure steps if possible, and some walks.
const SEPARATED_PAIRS: usize = 2;
const SURE_RISK: f64 = 0.3;
const MOST_WALKS: usize = 12;
const MOST_WALK_EVENTS: usize = 5;
/// As a share of the gain, so that the shorter of two equal suffixes wins.
const COST_OF_AN_EVENT: f64 = 0.005;

pub(super) struct Designer<'a> {
    pub graph: &'a Graph,
    pub rng: &'a mut ChaCha8Rng,
    pub menus: &'a mut Menus,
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
            let mut after = lineup;
            let gain = after.observe(self.graph);
            (suffix, to_beat) = (Some(Vec::new()).filter(|_| gain > worthwhile), gain.max(worthwhile));
        }
        for _ in 0..if self.per_event { MOST_PIECES } else { 1 } {
            let Some((steps, after)) = self.best_piece(&lineup, to_beat) else { break };
            suffix.get_or_insert_default().extend(steps);
            (lineup, to_beat) = (after, 0.0);
            if lineup.confusion() < worthwhile / 5.0 {
                break;
            }
        }
        suffix
    }

    /// The best of some short walks and of the shortest suffixes for the heaviest pairs, with the lineup
    /// after it.
    fn best_piece(&mut self, lineup: &Lineup, to_beat: f64) -> Option<(Vec<Step>, Lineup)> {
        let mut pairs = Vec::with_capacity(256);
        pairs.extend(lineup.pairs().filter(|(places, _)| places[0] != places[1]));
        let by_weight = WeightedIndex::new(pairs.iter().map(|(_, weight)| *weight)).ok()?;
        let mut contest =
            Contest { lineup, to_beat, best: None, graph: self.graph, per_event: self.per_event };
        for _ in 0..MOST_WALKS.min(6 * pairs.len()) {
            let (places, _) = pairs[self.rng.sample(&by_weight)];
            let place = places[self.rng.random_range(0..2)].or(places[0]).or(places[1]);
            let length = self.rng.random_range(1..=MOST_WALK_EVENTS);
            contest.enter(self.walk(place, length));
        }
        for at in 0..pairs.len().min(SEPARATED_PAIRS) {
            let (_, &mut ([left, right], _), _) =
                pairs[at..].select_nth_unstable_by(0, |one, other| other.1.total_cmp(&one.1));
            let sure = separate(self.graph, left, right, SURE_RISK);
            let unsure = (at == 0 && sure.is_none()).then(|| separate(self.graph, left, right, 1.0));
            sure.or(unsure.flatten()).into_iter().for_each(|steps| contest.enter(steps));
        }
        contest.best
    }
}

/// The search for the suffix that parts a lineup best.
struct Contest<'a> {
    graph: &'a Graph,
    per_event: bool,
    lineup: &'a Lineup,
    to_beat: f64,
    best: Option<(Vec<Step>, Lineup)>,
}

impl Contest<'_> {
    fn enter(&mut self, steps: Vec<Step>) {
        let (mut after, mut gain) = (*self.lineup, 0.0);
        let worth = 1.0 - COST_OF_AN_EVENT * steps.len().min(20) as f64;
        for (at, &step) in steps.iter().enumerate() {
            if at > 0 && worth * (gain + after.confusion()) <= self.to_beat {
                return;
            }
            after.read(step, self.graph);
            if self.per_event || at + 1 == steps.len() {
                gain += after.observe(self.graph);
            }
        }
        if worth * gain > self.to_beat {
            (self.best, self.to_beat) = (Some((steps, after)), worth * gain);
        }
    }
}

/// A suffix with the fewest events on which the hypothesis tells two places apart, if one is near.
/// No step may be riskier than `most_risk`.
pub(super) fn separate(graph: &Graph, left: Place, right: Place, most_risk: f64) -> Option<Vec<Step>> {
    let mut visits = Vec::with_capacity(32);
    visits.push(([left, right], None::<(usize, Step)>));
    let mut seen = FxHashSet::default();
    let mut at = 0;
    while let Some(&(pair, _)) = visits.get(at).filter(|_| at < MOST_PAIRS) {
        for letter in graph.letters() {
            let [mut delays, others] =
                pair.map(|place| place.map_or(Vec::new(), |at| graph.waits(at, letter)));
            delays.extend(others);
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
