//! The labels that an edge may have, each weighed by how well it predicts the edge's traces.
//!
//! A label's weight is its prior odds times a likelihood ratio: how much likelier the traces are if the
//! label is right than if the edge leads to a location that nothing is known about. A prediction that
//! fails does not rule a label out, because the hypothesis may be wrong further on.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::budget;
use crate::learn::general::observations::{Grid, Output, System, Trace};
use crate::learn::general::refining::knowledge::{Evidence, Route, TrackedHypothesis};
use crate::learn::general::refining::tuning;
use crate::learn::general::registers::run::{Configuration, Ending, Firing};
use crate::learn::general::registers::{EdgeId, Hypothesis, Label, LocationId, Source};
use crate::time::Letter;

/// With more ways than this to fill a target's registers, only those that keep their order are tried.
const MOST_ASSIGNMENTS: usize = 700;

/// The visits that every label is run on, and the labels that go on to the other visits even if they do not fit.
const FIRST_VISITS: usize = 6;
const FINALISTS: usize = 12;

#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub label: Label,
    pub weight: f64,
    /// Whether it predicts all the traces that come by the edge's own route.
    pub fits: bool,
}

/// The candidates, best first, and the weight of a new location. The weights add up to 1.
pub(crate) struct Ranking {
    pub candidates: Vec<Candidate>,
    pub new_location: f64,
}

/// What is usual in the hypothesis so far.
pub(crate) struct Statistics {
    /// How many edges there are for each letter and output, and for each letter.
    outputs: FxHashMap<(Option<Letter>, Output), u32>,
    letters: FxHashMap<Option<Letter>, u32>,
    /// How likely an edge is to hide a guard on clock values that it has not been seen with.
    pub guard_risk: f64,
    has_outputs: bool,
}

impl Statistics {
    pub fn of(hypothesis: &Hypothesis) -> Self {
        let (outputs, letters) = Default::default();
        let mut statistics = Self { outputs, letters, guard_risk: 0.0, has_outputs: hypothesis.has_outputs };
        for edge in hypothesis.edges().filter(|&edge| hypothesis[edge].label != Label::UNKNOWN) {
            let letter = statistics.key(hypothesis[edge].letter());
            *statistics
                .outputs
                .entry((letter, hypothesis.output(edge, &hypothesis[edge].label)))
                .or_default() += 1;
            *statistics.letters.entry(letter).or_default() += 1;
        }
        let timed = hypothesis.locations().filter(|&location| hypothesis[location].registers > 0);
        let (rows, split) = timed
            .flat_map(|location| &hypothesis[location].rows)
            .fold((0.0, 0.0), |(rows, split), row| (rows + 1.0, split + f64::from(row.len() > 1)));
        statistics.guard_risk = f64::clamp((split + 0.2) / (rows + 2.0), 0.01, 0.4);
        statistics
    }

    /// Verdicts are counted for all letters together.
    fn key(&self, letter: Option<Letter>) -> Option<Letter> {
        letter.filter(|_| self.has_outputs)
    }

    /// How likely an unknown location is to show this.
    pub fn chance(&self, letter: Option<Letter>, output: Output) -> f64 {
        let alike = self.outputs.get(&(self.key(letter), output)).copied().unwrap_or(0);
        let all = self.letters.get(&self.key(letter)).copied().unwrap_or(0);
        let of_timeout = if letter.is_none() { 0.4 } else { 1.0 };
        if output == Output::UNKNOWN {
            1.0
        } else {
            of_timeout * (f64::from(alike) + 0.7) / (f64::from(all) + 1.4)
        }
    }
}

/// How much more evidence than usual it takes to add a location. Verdicts show little, and in a large hypothesis
/// with guards the right label often seems wrong because of a later edge. Each duplicate then brings others.
pub(super) fn evidence_factor(hypothesis: &Hypothesis) -> f64 {
    let excess = hypothesis.locations().count().saturating_sub(tuning::SMALL_HYPOTHESIS);
    if hypothesis.has_outputs || hypothesis.most_registers() == 0 { 1.0 } else { 1.0 + excess as f64 / 5.0 }
}

/// A trace from where it first takes the edge.
struct Visit<'a> {
    trace: &'a Trace,
    before: Configuration,
    firing: Firing,
    /// How likely the trace is to say nothing about the sample, because it went elsewhere in truth.
    stray_risk: f64,
    is_on_route: bool,
    /// For each step from the edge on, the ratio that predicting it earns. What an earlier visit has
    /// shown earns nothing.
    gains: Vec<f64>,
}

pub(crate) struct Ranker<'a> {
    pub hypothesis: &'a Hypothesis,
    pub evidence: &'a Evidence,
    pub statistics: &'a Statistics,
    pub traces: &'a [Trace],
    pub grid: Grid,
    /// Positions of moves on the route whose times no register holds. Labels may copy them all the same,
    /// from the registers past the source's own.
    pub unheld: &'a [usize],
}

impl<'a> Ranker<'a> {
    pub fn new(hypothesis: &'a TrackedHypothesis, statistics: &'a Statistics, system: &'a System) -> Self {
        let (evidence, traces) = (hypothesis.evidence(), system.traces());
        Self { hypothesis, evidence, statistics, traces, grid: system.grid(), unheld: &[] }
    }

    /// Ranks the labels that `admits` lets in, for the edge at the end of a route.
    pub fn rank(&self, route: &Route, admits: impl Fn(&Label) -> bool) -> Ranking {
        let edge = route.last().edge;
        let (visits, mut candidates) = (self.visits(route), self.priors(route));
        candidates.retain(|candidate| {
            admits(&candidate.label) && !self.hypothesis[edge].is_refuted(&candidate.label)
        });
        // The most trusted visits weed out most labels, so that few have to be run on all the others.
        let weigh = |candidate: &Candidate, visits: &[Visit]| {
            let (ratio, fits) = self.likelihood(edge, candidate.label, visits);
            (Candidate { weight: candidate.weight * ratio, fits, ..*candidate }, *candidate)
        };
        let mut weighed: Vec<_> =
            candidates.iter().map(|prior| weigh(prior, &visits[..visits.len().min(FIRST_VISITS)])).collect();
        weighed.sort_by(|one, other| other.0.weight.total_cmp(&one.0.weight));
        if visits.len() > FIRST_VISITS {
            let is_finalist =
                |(rank, (first, _)): &(usize, &(Candidate, Candidate))| *rank < FINALISTS || first.fits;
            weighed = weighed
                .iter()
                .enumerate()
                .filter(is_finalist)
                .map(|(_, (_, prior))| weigh(prior, &visits))
                .collect();
            weighed.sort_by(|one, other| other.0.weight.total_cmp(&one.0.weight));
        }
        candidates = weighed.into_iter().map(|(candidate, _)| candidate).collect();
        let new = tuning::NEW_LOCATION / evidence_factor(self.hypothesis);
        let total = new + candidates.iter().map(|candidate| candidate.weight).sum::<f64>();
        candidates.iter_mut().for_each(|candidate| candidate.weight /= total);
        Ranking { candidates, new_location: new / total }
    }

    /// Every label, with odds that follow the labels of similar edges.
    pub fn priors(&self, route: &Route) -> Vec<Candidate> {
        let (hypothesis, id, seen) = (self.hypothesis, route.last().edge, route.trace.last().output);
        let edge = &hypothesis[id];
        let mut popularity = vec![0.5; hypothesis.location_slots()];
        let (mut ignoring, mut resets, mut copies) = (0.5, 1.0, 1.0);
        for other in hypothesis.edges().filter(|&other| other != id).map(|other| &hypothesis[other]) {
            let has_same_output = !hypothesis.has_outputs || !other.output.contradicts(edge.output);
            let likeness = match (has_same_output, other.letter() == edge.letter()) {
                (true, true) if hypothesis.has_outputs => 2.0,
                (true, _) => 0.5,
                (false, _) => 0.1,
            };
            if hypothesis.has_outputs && other.label == hypothesis.identity(other.source) {
                ignoring += likeness;
            } else if other.label.target == LocationId::SINK {
                popularity[LocationId::SINK.index()] += 1.0;
            } else {
                popularity[other.label.target.index()] +=
                    if hypothesis.has_outputs { likeness } else { 0.15 };
                for source in &other.label.sources[..hypothesis[other.label.target].registers] {
                    if *source == Source::Now { resets += 1.0 } else { copies += 1.0 }
                }
            }
        }
        let sink = (!hypothesis.has_outputs && id != EdgeId::START).then_some(LocationId::SINK);
        let is_possible = |&target: &LocationId| {
            hypothesis.has_outputs || edge.is_silent() || !hypothesis[target].verdict.contradicts(seen)
        };
        let mut candidates = Vec::new();
        for target in hypothesis.locations().chain(sink).filter(is_possible) {
            let weight = popularity[target.index()] * if target == edge.label.target { 3.0 } else { 1.0 };
            let ways = assignments(
                hypothesis[edge.source].registers + self.unheld.len(),
                hypothesis[target].registers,
                target,
                resets / (resets + copies),
            );
            // A silent timeout that kept its register would fire again at once, or leave no trace of itself.
            let spent = edge.timer().filter(|_| edge.is_silent()).map(|(register, _)| Source::of(register));
            let ways = ways
                .into_iter()
                .filter(|(label, _)| spent.is_none_or(|spent| !label.sources.contains(&spent)));
            candidates.extend(ways.map(|(label, share)| {
                let of_ignoring = if edge.letter().is_some() && label == hypothesis.identity(edge.source) {
                    ignoring
                } else {
                    0.0
                };
                Candidate { label, weight: weight * share + of_ignoring, fits: true }
            }));
        }
        let total: f64 = candidates.iter().map(|candidate| candidate.weight).sum();
        candidates.iter_mut().for_each(|candidate| candidate.weight /= total);
        candidates
    }

    fn visits(&self, route: &Route) -> Vec<Visit<'a>> {
        let (edge, source) = (route.last().edge, route.before());
        let regions = |at: &Configuration, time| -> Vec<i64> {
            self.hypothesis
                .held(at)
                .iter()
                .chain([&at.entered])
                .map(|held| self.grid.region(time - held))
                .collect()
        };
        let mut visits = Vec::new();
        for trace in self.evidence.examined(edge).into_iter().map(|id| &self.traces[id.index()]) {
            let (mut path, mut found) = (route.moves.iter().map(|step| step.edge), None);
            let (mut is_on_route, mut times) = (true, Vec::new());
            self.hypothesis.runner().follow_from_start(trace, |firing, before| {
                is_on_route &= path.next() == Some(firing.edge);
                times.push(firing.time);
                // The sample's route may itself pass the edge more than once.
                let is_end = firing.edge == edge && (!is_on_route || path.len() == 0);
                found = is_end.then_some((firing, *before));
                if is_end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            let Some((firing, mut before)) = found.filter(|_| is_on_route || self.unheld.is_empty()) else {
                continue;
            };
            let spare = &mut before.registers[self.hypothesis[source.location].registers..];
            spare.iter_mut().zip(self.unheld).for_each(|(register, &position)| *register = times[position]);
            let stray_risk =
                match (is_on_route, regions(&before, firing.time) == regions(&source, route.last().time)) {
                    (true, true) => 0.0,
                    (true, false) => self.statistics.guard_risk / 2.0,
                    (false, _) => tuning::STRAY_RISK,
                };
            visits.push(Visit { trace, before, firing, stray_risk, is_on_route, gains: Vec::new() });
        }
        visits.sort_by(|one, other| one.stray_risk.total_cmp(&other.stray_risk));
        let mut shown = FxHashSet::default();
        for visit in &mut visits {
            let mut history = 0;
            let gains =
                visit.trace.steps[visit.firing.step.min(visit.trace.steps.len())..].iter().map(|step| {
                    history = FxBuildHasher.hash_one((history, step.letter, step.output));
                    if shown.insert(history) {
                        1.0 / self.statistics.chance(step.letter, step.output)
                    } else {
                        1.0
                    }
                });
            visit.gains = gains.collect();
        }
        visits
    }

    /// The likelihood ratio over all visits, and whether the label fits those that are on the route.
    fn likelihood(&self, edge: EdgeId, label: Label, visits: &[Visit]) -> (f64, bool) {
        let (mut gain, mut worst, mut others, mut fits) = (1.0, 1.0, 1.0, true);
        for visit in visits {
            let (ratio, agrees) = self.ratio(edge, label, visit);
            let ratio = visit.stray_risk + (1.0 - visit.stray_risk) * ratio;
            fits &= agrees || !visit.is_on_route;
            if ratio >= 1.0 || agrees {
                gain = f64::min(gain * ratio.max(1.0), 1e30);
            } else {
                // Traces often fail for one reason, so all but the worst count for less.
                (worst, others) = (ratio.min(worst), others * ratio.max(worst).sqrt());
            }
            if gain * worst * others < 1e-4 {
                break;
            }
        }
        (gain * worst * others, fits)
    }

    /// Adds up, over each point at which the hypothesis may first go wrong, the gains until there.
    fn ratio(&self, edge: EdgeId, label: Label, visit: &Visit) -> (f64, bool) {
        let hypothesis = self.hypothesis;
        // The ratio of the cases that have gone wrong, and that of the case that all is right so far.
        let (mut astray, mut right, mut last) = (0.0, 1.0_f64, None::<Firing>);
        let pass = |firing: Firing, astray: &mut f64, right: &mut f64| {
            if firing.step > visit.firing.step && !hypothesis[firing.edge].is_silent() {
                *right = (*right * visit.gains[firing.step - visit.firing.step]).min(1e30);
            }
            if firing.edge != edge
                && hypothesis[firing.edge].source.is_real()
                && !hypothesis.is_entry(firing.edge)
            {
                let doubt = hypothesis[firing.edge].doubt.clamp(tuning::LEAST_DOUBT, 0.5);
                (*astray, *right) = (*astray + *right * doubt, *right * (1.0 - doubt));
            }
        };
        let ending = hypothesis.trying(edge, label).follow(
            visit.trace,
            visit.before,
            visit.firing,
            |firing, before| {
                if let Some(last) = last.replace(firing) {
                    pass(last, &mut astray, &mut right);
                    let risk = match self.evidence.covers(firing.edge, hypothesis.held(before), firing.time) {
                        _ if before.location == LocationId::SINK => 0.0,
                        true => tuning::TESTED_RISK,
                        false => self.statistics.guard_risk,
                    };
                    // A location with no register may yet turn out to have one.
                    let risk = if before.location.is_real() && hypothesis.held(before).is_empty() {
                        self.statistics.guard_risk / 2.0
                    } else {
                        risk
                    };
                    (astray, right) = (astray + right * risk, right * (1.0 - risk));
                }
                ControlFlow::Continue(())
            },
        );
        match (ending, last) {
            (Some(Ending::Agrees), Some(last)) => {
                if hypothesis.trying(edge, label).label(last.edge).target != LocationId::UNKNOWN {
                    pass(last, &mut astray, &mut right);
                }
                (astray + right, true)
            }
            (Some(Ending::UnexpectedTimeout), Some(last)) => {
                pass(last, &mut astray, &mut right);
                (astray + right * tuning::TESTED_RISK, false)
            }
            _ => (astray, false),
        }
    }
}

/// The ways to fill a target's registers from a source's, each with its share of the odds.
fn assignments(held: usize, wanted: usize, target: LocationId, reset_share: f64) -> Vec<(Label, f64)> {
    let keeps_order = (held + 1).pow(wanted as u32) > MOST_ASSIGNMENTS;
    let mut ways = vec![(Label::resetting(target), 1.0)];
    for register in 0..wanted {
        let extend = |&(label, share): &(Label, f64)| {
            let sources = (0..held).map(Source::of).chain([Source::Now]);
            let earlier = label.sources[..register].to_vec();
            let is_after =
                move |source: &Source| earlier.iter().all(|other| *source == Source::Now || other < source);
            sources.filter(move |source| !keeps_order || is_after(source)).map(move |source| {
                let mut label = label;
                let odds = match source {
                    Source::Now => reset_share,
                    _ if label.sources.contains(&source) => 0.1 * (1.0 - reset_share) / held as f64,
                    _ => (1.0 - reset_share) / held as f64,
                };
                label.sources[register] = source;
                (label, share * odds)
            })
        };
        budget::spend(ways.len() * (held + 1));
        ways = ways.iter().flat_map(extend).collect();
    }
    let total: f64 = ways.iter().map(|way| way.1).sum();
    ways.into_iter().map(|(label, share)| (label, share / total)).collect()
}
