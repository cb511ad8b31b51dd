//! Giving each sample its label.

use super::Symbolic;
use super::agenda::Key;
use super::evidence::Evidence;
use super::graph::{Label, Line, Place, Sample};
use super::outlook::Outlook;
use super::priors::by_weight;
use crate::learn::oracle::{Oracle, Stop};
use crate::time::Step;

/// A sample is novel when its best label is this much less likely than a new location.
const NOVEL_BELOW: f64 = 0.1;
/// A label is given up once it has fallen this far behind another.
const OUTCLASSED: f64 = 0.01;
/// No label is safer than this.
const LEAST_RISK: f64 = 0.02;
/// A label is settled when its known rivals together are less likely than this.
const RIVALS_OF_A_TARGET: f64 = 0.25;
const RIVALS_OF_REJECTION: f64 = 0.3;
/// Below this chance, a target without known rivals is still tested against the unknown ones.
const CONFIRM_BELOW: f64 = 0.53;
/// Above this chance, a line's first label is taken for granted.
const ASSUME_ABOVE: f64 = 0.75;
/// With per-event verdicts; twice as many without. Each refutation earns one more.
const MOST_EXPERIMENTS: u32 = 6;

/// A suffix, and the places that it is to tell apart.
type Experiment = (Vec<Step>, Vec<(Place, f64)>);

impl Symbolic {
    /// Samples a line at a clock value, if that has not been done. The hypothesis stays as it is.
    pub(super) fn add_sample(&mut self, line: Line, clock: u32, oracle: &mut Oracle) {
        if self.graph.sample(line, clock).is_none() {
            self.make_room(clock);
            let word = self.graph.node_from(&mut oracle.answers, (line.0, clock), &[Step::new(0, line.1)]);
            let Outlook { label, risk, novel } = self.graph.outlook(line, clock);
            self.agenda.novel.extend(novel.then_some((clock, line)));
            let samples = self.graph.samples_mut(line);
            let at = samples.partition_point(|sample| sample.clock < clock);
            samples.insert(at, Sample { clock, word, label, risk, novel, ..Sample::default() });
        }
        self.agenda.unsettled.insert((line, clock));
        self.agenda.changed.insert(line);
    }

    /// Keeps the ceiling above a clock value, and above any shift of it.
    pub(super) fn make_room(&mut self, clock: u32) {
        if 2 * clock + 4 > self.graph.ceiling {
            self.graph.ceiling = 2 * clock + clock / 2 + 8;
            self.fold.clear();
        }
    }

    /// The labels that are still possible, likeliest first, on the scale of the priors.
    fn rank(
        &self,
        line: Line,
        sample: &Sample,
        among: Option<&[Place]>,
        oracle: &Oracle,
    ) -> Vec<(Option<Label>, f64)> {
        let graph = &self.graph;
        // A sample that gave a location its word leads there for certain, even if that is now linked away.
        if let Some(to) = graph.ids().find(|&to| graph.at(to).word == sample.word) {
            let label = Label::between(sample.clock, (to, graph.at(to).arrival));
            return vec![(Some(Label { point: label.shift != 0 && sample.is_point(), ..label }), 1e12)];
        }
        let evidence = Evidence::gather(sample.word, &sample.refutations, &oracle.answers);
        let mut floor = NOVEL_BELOW * self.novelty() / 20.0;
        let weighed = self.priors(line, sample.clock).into_iter().filter_map(|(label, prior)| {
            let place = graph.enter(label, sample.clock);
            if among.is_some_and(|among| among.binary_search(&place).is_err())
                || sample.ruled_out.contains(&place)
            {
                return None;
            }
            let weight = prior * evidence.odds(place, 0, floor / prior, graph, &oracle.answers);
            floor = floor.max(weight * OUTCLASSED);
            Some((label, weight))
        });
        by_weight(weighed.filter(|(_, weight)| *weight > 0.0).collect())
    }

    /// Gives a sample the label that fits its answers best, and says where it may lead, with what chance.
    /// If no label fits, the sample becomes novel.
    pub(super) fn relabel(&mut self, line: Line, clock: u32, oracle: &Oracle) -> Vec<(Place, f64)> {
        self.relabel_among(line, clock, None, oracle)
    }

    /// An experiment only narrows the field, so the places that were left before it, sorted, are enough.
    fn relabel_among(
        &mut self,
        line: Line,
        clock: u32,
        among: Option<&[Place]>,
        oracle: &Oracle,
    ) -> Vec<(Place, f64)> {
        let Some(sample) = self.graph.sample(line, clock) else { return Vec::new() };
        let ranked = self.rank(line, sample, among, oracle);
        self.agenda.last_ranking = None;
        // A sample that refutes one weak label after another is better off with a location of its own.
        let impatience = f64::from(1 << sample.ruled_out.len().saturating_sub(4).min(12));
        if ranked.first().is_some_and(|(_, weight)| *weight > NOVEL_BELOW * impatience * self.novelty()) {
            let chances = self.chances(clock, &ranked);
            self.set_label(line, clock, ranked[0].0, 1.0 - chances[0].1, oracle);
            self.agenda.last_ranking = Some(((line, clock), chances.clone()));
            return chances;
        }
        if let Some(sample) = self.graph.sample_mut(line, clock).filter(|sample| !sample.novel) {
            (sample.novel, sample.label) = (true, None);
            self.agenda.novel.insert((clock, line));
            self.fold.update(line, &self.graph, &oracle.answers);
        }
        Vec::new()
    }

    fn chances(&self, clock: u32, weighted: &[(Option<Label>, f64)]) -> Vec<(Place, f64)> {
        let total = weighted.iter().map(|(_, weight)| weight).sum::<f64>() + self.novelty();
        weighted.iter().map(|&(label, weight)| (self.graph.enter(label, clock), weight / total)).collect()
    }

    pub(super) fn set_label(
        &mut self,
        line: Line,
        clock: u32,
        label: Option<Label>,
        risk: f64,
        oracle: &Oracle,
    ) {
        let Some(sample) = self.graph.sample_mut(line, clock) else { return };
        let has_changed = sample.novel || sample.label != label;
        (sample.label, sample.risk, sample.novel) = (label, risk.max(LEAST_RISK), false);
        if has_changed {
            self.fold.update(line, &self.graph, &oracle.answers);
            self.agenda.changed.insert(line);
            self.agenda.relabellings += 1;
            // A neighbour's label may have been chosen only to agree with the old one.
            let neighbours = self.graph.neighbours(line, clock).into_iter().flatten();
            self.agenda.unsettled.extend(neighbours.map(|sample| (line, sample.clock)));
        }
    }

    /// Puts in doubt the first sample of each guard that leads to a location.
    pub(super) fn unsettle_entries(&mut self, location: u32) {
        for line in self.graph.lines() {
            let entering = self
                .graph
                .guards(line)
                .filter(|sample| sample.label.is_some_and(|label| label.to == location));
            self.agenda.unsettled.extend(entering.map(|sample| (line, sample.clock)));
        }
    }

    /// Runs one experiment on each of these samples that needs it, all in one call. Those stay
    /// unsettled, and are given back.
    pub(super) fn settle(&mut self, samples: Vec<Key>, oracle: &mut Oracle) -> Result<Vec<Key>, Stop> {
        let most = if oracle.per_event { MOST_EXPERIMENTS } else { 2 * MOST_EXPERIMENTS };
        let (mut words, mut asked, mut fields) = (Vec::new(), Vec::new(), Vec::<Vec<Place>>::new());
        for (line, clock) in samples {
            let is_active = self.graph.is_active(line.0, clock);
            let Some(sample) =
                self.graph.sample_mut(line, clock).filter(|sample| is_active && sample.experiments < most)
            else {
                continue;
            };
            sample.experiments += 1;
            let word = sample.word;
            let is_answered = oracle.answers.verdict(word).is_some();
            let experiment = match is_answered || oracle.answers.words().children(word).next().is_some() {
                true => self.next_experiment(line, clock, is_answered, oracle),
                false => self.first_experiment(line, clock, oracle),
            };
            let Some((suffix, places)) = experiment else { continue };
            let node = oracle.answers.extend(word, suffix);
            if oracle.answers.verdict(node).is_none() {
                words.push(node);
                asked.push((line, clock));
                fields.push(places.iter().map(|&(place, _)| place).collect());
            }
        }
        oracle.ask_nodes(&words)?;
        for (&(line, clock), mut field) in asked.iter().zip(fields) {
            field.sort_unstable();
            self.relabel_among(line, clock, Some(&field), oracle);
            self.agenda.unsettled.insert((line, clock));
        }
        Ok(asked)
    }

    /// A suffix for a sample that nothing is known of, unless its label can be taken for granted.
    fn first_experiment(&mut self, line: Line, clock: u32, oracle: &Oracle) -> Option<Experiment> {
        let priors = by_weight(self.priors(line, clock));
        let places = self.chances(clock, &priors);
        let is_alone = self.graph.neighbours(line, clock).iter().all(Option::is_none);
        if is_alone && priors[0].0.is_some() && places[0].1 > ASSUME_ABOVE {
            self.set_label(line, clock, priors[0].0, 1.0 - places[0].1, oracle);
            self.graph.sample_mut(line, clock)?.assumed = true;
            return None;
        }
        let mut designer = self.designer(oracle);
        let split = designer.split(&places, true).unwrap_or_default();
        Some((designer.with_tail(split, &places), places))
    }

    /// Another suffix for a sample, unless its label is settled or no suffix would help.
    fn next_experiment(
        &mut self,
        line: Line,
        clock: u32,
        is_answered: bool,
        oracle: &Oracle,
    ) -> Option<Experiment> {
        let last = self.agenda.last_ranking.take().filter(|(sample, _)| *sample == (line, clock));
        let places = last.map_or_else(|| self.relabel(line, clock, oracle), |(_, places)| places);
        let (&(likeliest, chance), rivals) = places.split_first()?;
        let rivals: f64 = rivals.iter().map(|(_, chance)| chance).sum();
        let mut designer = self.designer(oracle);
        if rivals >= if likeliest.is_some() { RIVALS_OF_A_TARGET } else { RIVALS_OF_REJECTION } {
            let split = designer.split(&places, !is_answered)?;
            return Some((designer.with_tail(split, &places), places));
        }
        let walk =
            likeliest.filter(|_| chance <= CONFIRM_BELOW).map(|_| designer.with_tail(Vec::new(), &places))?;
        let graph = designer.graph;
        (1..=walk.len())
            .any(|steps| graph.accepts(graph.follow(likeliest, &walk[..steps])))
            .then_some((walk, places))
    }
}
