//! Giving each sample its label, and starting a location where none fits.

use super::Symbolic;
use super::evidence::Evidence;
use super::graph::{Line, Location, Place, Sample};
use crate::automata::Move;
use crate::learn::oracle::{Oracle, Stop};
use crate::learn::trie::Node;
use crate::time::Step;

/// The other locations whose use of a letter says what to expect of it.
pub(super) const PEERS: usize = 24;

impl Symbolic {
    /// Samples a line at a clock value, if that has not been done. The hypothesis stays as it is.
    pub(super) fn add_sample(&mut self, line: Line, clock: u32, oracle: &mut Oracle) {
        if self.graph.sample(line, clock).is_none() {
            let word = self.graph.node_from(&mut oracle.answers, (line.0, clock), &[Step::new(0, line.1)]);
            let (label, risk) = (self.graph.label(line, clock), self.graph.risk(line, clock));
            let novel = self.graph.is_novel(line, clock);
            self.highest_clock = self.highest_clock.max(clock);
            self.novel.extend(novel.then_some((clock, line)));
            let (ruled_out, refutations) = Default::default();
            let samples = self.graph.samples_mut(line);
            let at = samples.partition_point(|sample| sample.clock < clock);
            samples.insert(
                at,
                Sample {
                    clock,
                    word,
                    label,
                    risk,
                    ruled_out,
                    refutations,
                    experiments: 0,
                    novel,
                    pointed_at: false,
                },
            );
        }
        self.unsettled.insert((line, clock));
        self.changed.insert(line);
    }

    /// Each label that a sample could have, with its chance before any answer is seen.
    pub(super) fn priors(&self, line: Line, clock: u32) -> Vec<(Option<Move>, f64)> {
        let graph = &self.graph;
        let mut favoured: Vec<(Place, f64)> = vec![(None, 0.5)];
        let [lower, upper] = graph.neighbours(line, clock);
        favoured.push((
            lower.and_then(|lower| graph.enter(lower.label, clock)),
            8.0 * if lower.is_some() { 1.0 } else { 0.0 },
        ));
        favoured.extend(upper.map(|upper| (graph.enter(upper.label, clock), 8.0)));
        favoured.push((Some((line.0, clock)), 0.1));
        let peers: Vec<u32> =
            graph.ids().filter(|&at| at != line.0 && graph.is_active(at, clock)).take(PEERS).collect();
        let share = 1.0 / (peers.len() + 1) as f64;
        favoured
            .extend(peers.iter().map(|&at| (graph.enter(graph.label((at, line.1), clock), clock), share)));

        let others = graph.letters().filter(|&letter| letter != line.1).take(PEERS);
        let share = 0.5 / graph.letters().len().min(PEERS) as f64;
        favoured.extend(
            others
                .map(|letter| (graph.enter(graph.label((line.0, letter), clock), clock), share))
                .filter(|(place, _)| place.is_some()),
        );

        let pointed_at = graph.sample(line, clock).is_none_or(|sample| sample.pointed_at);
        let resets = if pointed_at { 1.0 } else { 0.3 };
        let mut priors = vec![(None, 0.0)];
        for (reset, mass) in [(false, 1.0), (true, resets)] {
            let targets = graph.ids().filter(|&to| graph.is_active(to, if reset { 0 } else { clock }));
            let targets: Vec<u32> =
                targets.filter(|_| !reset || (clock > 0 && clock.is_multiple_of(2))).collect();
            priors.extend(
                targets.iter().map(|&to| (Some(Move { to, reset }), mass / (targets.len() + 1) as f64)),
            );
        }
        for (label, prior) in &mut priors {
            let place = graph.enter(*label, clock);
            *prior +=
                favoured.iter().filter(|(other, _)| *other == place).map(|(_, weight)| weight).sum::<f64>();
        }
        priors
    }

    /// The chance, on the scale of `priors`, that a sample leads to a location not seen yet.
    fn novelty(&self) -> f64 {
        1.0 / (self.graph.locations.len() + 1) as f64
    }

    /// The labels that are still possible, likeliest first, on the scale of `priors`.
    pub(super) fn rank(&self, line: Line, sample: &Sample, oracle: &Oracle) -> Vec<(Option<Move>, f64)> {
        let evidence = Evidence::gather(sample.word, &sample.refutations, &oracle.answers);
        let mut ranked = self.priors(line, sample.clock);
        ranked.retain(|(label, _)| !sample.ruled_out.contains(label));
        // A sample that gave a location its word leads there for certain, even if that is now linked away.
        let own = self.graph.ids().find(|&to| self.graph.at(to).word == sample.word);
        if let Some(to) = own {
            return vec![(Some(Move { to, reset: self.graph.at(to).arrival != sample.clock }), 1e12)];
        }
        for (label, weight) in &mut ranked {
            *weight *= evidence.odds(self.graph.enter(*label, sample.clock), 0, &self.graph, &oracle.answers);
        }
        ranked.retain(|(_, weight)| *weight > 0.0);
        ranked.sort_by(|one, other| other.1.total_cmp(&one.1));
        ranked
    }

    /// Gives a sample the label that fits its answers best, and says what else is still possible.
    pub(super) fn relabel(
        &mut self,
        line: Line,
        clock: u32,
        oracle: &mut Oracle,
    ) -> Result<Vec<(Place, f64)>, Stop> {
        let Some(sample) = self.graph.sample(line, clock) else { return Ok(Vec::new()) };
        let ranked = self.rank(line, sample, oracle);
        let total = ranked.iter().map(|(_, weight)| weight).sum::<f64>() + self.novelty();
        match ranked.first().filter(|(_, weight)| *weight > 0.03 * self.novelty()) {
            Some(&(label, weight)) => self.set_label(line, clock, label, 1.0 - weight / total, oracle),
            None => {
                if let Some(sample) = self.graph.sample_mut(line, clock).filter(|sample| !sample.novel) {
                    (sample.novel, sample.label) = (true, None);
                    self.novel.insert((clock, line));
                    self.fold.update(line, &self.graph, &oracle.answers);
                }
                return Ok(Vec::new());
            }
        }
        Ok(ranked
            .into_iter()
            .map(|(label, weight)| (self.graph.enter(label, clock), weight / total))
            .collect())
    }

    pub(super) fn set_label(
        &mut self,
        line: Line,
        clock: u32,
        label: Option<Move>,
        risk: f64,
        oracle: &Oracle,
    ) {
        let Some(sample) = self.graph.sample_mut(line, clock) else { return };
        sample.risk = risk.max(0.02);
        if std::mem::take(&mut sample.novel) | (std::mem::replace(&mut sample.label, label) != label) {
            self.fold.update(line, &self.graph, &oracle.answers);
            self.changed.insert(line);
            self.relabellings += 1;
            // A neighbour's label may have been chosen only to agree with the old one.
            let neighbours = self.graph.neighbours(line, clock).into_iter().flatten();
            self.unsettled.extend(neighbours.map(|sample| (line, sample.clock)));
        }
    }

    /// Runs one experiment on each sample whose label is in doubt, all in one call.
    pub(super) fn settle(&mut self, below: u32, oracle: &mut Oracle) -> Result<(), Stop> {
        let mut wave = Vec::new();
        let mut asked = Vec::new();
        for (line, clock) in self.unsettled.extract_if(.., |&(_, clock)| clock < below).collect::<Vec<_>>() {
            if !self.graph.is_active(line.0, clock) {
                continue;
            }
            let Some(sample) = self.graph.sample_mut(line, clock).filter(|sample| sample.experiments < 16)
            else {
                continue;
            };
            sample.experiments += 1;
            let word = sample.word;
            let untried = oracle.answers.verdict(word).is_none()
                && oracle.answers.words().children(word).next().is_none();
            let places = if untried {
                let mut priors = self.priors(line, clock);
                priors.sort_by(|one, other| other.1.total_cmp(&one.1));
                priors.into_iter().map(|(label, prior)| (self.graph.enter(label, clock), prior)).collect()
            } else {
                self.relabel(line, clock, oracle)?
            };
            let Some(&(likeliest, chance)) = places.first() else { continue };
            let rivals: f64 = places[1..].iter().map(|(_, chance)| chance).sum();
            let enough = if likeliest.is_none() { 0.2 } else { 0.25 };
            if !untried && rivals < enough && (likeliest.is_none() || 1.0 - chance < 0.4) {
                continue;
            }
            let own_verdict = oracle.answers.verdict(word).is_none();
            let mut designer = self.designer(oracle);
            let split = if untried || rivals >= enough { designer.split(&places, own_verdict) } else { None };
            let mut suffix = split.clone().unwrap_or_default();
            let ends = places.iter().map(|&(place, _)| designer.graph.follow(place, &suffix));
            let end = ends.flatten().next();
            suffix.extend(designer.tail(end));
            if split.is_none() && !untried && (suffix.is_empty() || rivals >= enough) {
                continue;
            }
            let node = oracle.answers.extend(word, suffix);
            if oracle.answers.verdict(node).is_none() {
                wave.push(node);
                asked.push((line, clock));
            }
        }
        oracle.ask_nodes(&wave)?;
        for (line, clock) in asked {
            self.relabel(line, clock, oracle)?;
            self.unsettled.insert((line, clock));
        }
        Ok(())
    }

    /// The novel sample with the lowest clock value.
    pub(super) fn first_novel(&mut self) -> Option<(u32, Line)> {
        while let Some(&(clock, line)) = self.novel.first() {
            if self.graph.sample(line, clock).is_some_and(|sample| sample.novel)
                && self.graph.is_active(line.0, clock)
            {
                return Some((clock, line));
            }
            self.novel.pop_first();
        }
        None
    }

    /// Takes a novel sample one step toward starting a location.
    pub(super) fn promote(&mut self, line: Line, clock: u32, oracle: &mut Oracle) -> Result<bool, Stop> {
        self.relabel(line, clock, oracle)?;
        if !self.graph.is_novel(line, clock) {
            self.unsettled.insert((line, clock));
            return Ok(true);
        }
        let mark = self.mark(line, clock, oracle);
        if let Some((suffix, verdict)) = &mark {
            let first = self.first_showing(line, clock, suffix, *verdict, oracle)?;
            if first < clock {
                self.add_sample(line, first, oracle);
                self.relabel(line, first, oracle)?;
                if self.graph.is_novel(line, first) {
                    return Ok(true);
                }
            }
        }
        self.start_location(line, clock, mark, oracle)?;
        Ok(true)
    }

    fn start_location(
        &mut self,
        line: Line,
        clock: u32,
        mark: Option<(Vec<Step>, bool)>,
        oracle: &mut Oracle,
    ) -> Result<(), Stop> {
        let Some(word) = self.graph.sample(line, clock).map(|sample| sample.word) else { return Ok(()) };
        let mut reset = clock > 0 && clock.is_multiple_of(2);
        if reset {
            reset = !self.goes_on(line, clock, mark, oracle)?;
        }
        let accepting = oracle.ask_node(word)?;
        let displaced =
            self.graph.neighbours(line, clock).into_iter().flatten().filter_map(|sample| sample.label);
        let refuted = self
            .graph
            .sample(line, clock)
            .into_iter()
            .flat_map(|sample| sample.ruled_out.iter().flatten().copied());
        let alike: Vec<u32> = displaced
            .filter(|_| 1.0 > 0.5)
            .chain(refuted)
            .map(|label| label.to)
            .filter(|&to| self.graph.at(to).accepting == accepting)
            .collect();
        let to = self.add_location(word, if reset { 0 } else { clock }, accepting, Some(line));
        self.set_label(line, clock, Some(Move { to, reset }), 0.0, oracle);
        self.lookalikes.extend(alike);
        Ok(())
    }

    /// Whether the letter seems to do the same one tick later, so that its guard is no point.
    fn goes_on(
        &mut self,
        line: Line,
        clock: u32,
        mark: Option<(Vec<Step>, bool)>,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        let Some(sample) = self.graph.sample(line, clock) else { return Ok(false) };
        if self
            .graph
            .sample(line, clock + 1)
            .is_some_and(|next| !next.novel && next.label.is_none() && next.risk < 0.1)
        {
            return Ok(false);
        }
        let (answers, depth) = (&oracle.answers, oracle.answers.words().lineage(sample.word).count());
        let evidence = Evidence::gather(sample.word, &sample.refutations, answers);
        let mut suffixes: Vec<(Vec<Step>, bool)> = mark.into_iter().collect();
        let accepted: Vec<Node> = evidence.accepted().collect();
        for &node in accepted.iter().rev() {
            let suffix = answers.words().steps(node).split_off(depth);
            if suffixes.len() < 3 && suffixes.iter().skip(1).all(|(other, _)| other[0] != suffix[0]) {
                suffixes.push((suffix, true));
            }
        }
        let (word, mut same) = (sample.word, true);
        suffixes.reverse();
        for (suffix, _) in suffixes {
            let mut rest = [&[Step::new(0, line.1)], &suffix[..]].concat();
            rest.iter_mut().skip(1).take(1).for_each(|next| next.ticks = next.ticks.saturating_sub(1));
            let later = self.graph.node_from(&mut oracle.answers, (line.0, clock + 1), &rest);
            oracle.ask_node(later)?;
            let (answers, earlier) =
                (&oracle.answers, oracle.answers.words().find(word, suffix.iter().copied()).unwrap_or(word));
            let pairs = answers.words().lineage(later).zip(answers.words().lineage(earlier)).take(rest.len());
            if pairs
                .filter_map(|(one, other)| answers.verdict(one).zip(answers.verdict(other)))
                .any(|(one, other)| one != other)
            {
                same = false;
                break;
            }
        }
        self.add_sample(line, clock + 1, oracle);
        Ok(same)
    }

    pub(super) fn add_location(
        &mut self,
        word: Node,
        arrival: u32,
        accepting: bool,
        origin: Option<Line>,
    ) -> u32 {
        let samples = (0..self.letters).map(|_| Vec::new()).collect();
        self.graph.locations.push(Location {
            word,
            arrival,
            accepting,
            samples,
            continues: None,
            cut_from: Vec::new(),
            origin,
            turns: 0,
        });
        let location = self.graph.ids().end - 1;
        self.unexplored.extend(self.graph.letters().map(|letter| (location, letter)));
        self.unlinked.insert(location);
        location
    }

    /// Puts in doubt the first sample of each guard that leads to a location.
    pub(super) fn unsettle_entries(&mut self, location: u32) {
        for line in self.graph.lines() {
            let runs = self.graph.samples(line).chunk_by(|one, other| one.label == other.label);
            let entering = runs.filter(|run| run[0].label.is_some_and(|label| label.to == location));
            self.unsettled.extend(entering.map(|run| (line, run[0].clock)));
        }
    }

    /// A known suffix and verdict that set a sample apart from the label below it.
    fn mark(&self, line: Line, clock: u32, oracle: &Oracle) -> Option<(Vec<Step>, bool)> {
        let sample = self.graph.sample(line, clock)?;
        let below =
            self.graph.neighbours(line, clock)[0].and_then(|lower| self.graph.enter(lower.label, clock));
        let (answers, depth) = (&oracle.answers, oracle.answers.words().lineage(sample.word).count());
        let evidence = Evidence::gather(sample.word, &sample.refutations, answers);
        let nodes =
            std::iter::once(sample.word).chain(evidence.accepted()).chain(sample.refutations.iter().copied());
        let mut known = nodes
            .filter_map(|node| Some((answers.words().steps(node).split_off(depth), answers.verdict(node)?)));
        known.find(|(suffix, verdict)| self.graph.accepts(self.graph.follow(below, suffix)) != *verdict)
    }

    /// The lowest clock value, down to the sample below, at which the letter and then the suffix, at
    /// the same absolute times, still get this verdict.
    fn first_showing(
        &mut self,
        line: Line,
        clock: u32,
        suffix: &[Step],
        verdict: bool,
        oracle: &mut Oracle,
    ) -> Result<u32, Stop> {
        // The guard below may itself be the new behaviour, mistaken for a known one.
        let below = self.graph.samples(line).iter().rev().filter(|sample| sample.clock < clock);
        let floor = below.take_while(|sample| {
            sample.label.is_some() == self.graph.label(line, clock.saturating_sub(1)).is_some()
                && !sample.resets()
        });
        let _ = floor;
        let below = self.graph.samples(line).iter().rfind(|sample| sample.clock < clock);
        let (mut low, mut high) =
            (below.map_or(self.graph.at(line.0).arrival, |sample| sample.clock + 1), clock);
        if let Some(below) = below.filter(|below| !below.resets() && 1.0 > 0.5) {
            let (at, mut rest) = (below.clock, [&[Step::new(0, line.1)], suffix].concat());
            let same = oracle.answers.verdict(below.word)
                == self.graph.sample(line, clock).and_then(|sample| oracle.answers.verdict(sample.word));
            rest.iter_mut().skip(1).take(1).for_each(|next| next.ticks += clock - at);
            let node = self.graph.node_from(&mut oracle.answers, (line.0, at), &rest);
            if same && oracle.ask_node(node)? == verdict {
                self.graph.sample_mut(line, at).into_iter().for_each(|below| below.refutations.push(node));
                return Ok(at);
            }
        }
        let mut lowest_without = None;
        while let Some(probe) = self.edge_probe(line, low, high, high == clock) {
            let mut rest = [&[Step::new(0, line.1)], suffix].concat();
            rest.iter_mut().skip(1).take(1).for_each(|next| next.ticks += clock - probe);
            let node = self.graph.node_from(&mut oracle.answers, (line.0, probe), &rest);
            if oracle.ask_node(node)? == verdict {
                high = probe;
            } else {
                (low, lowest_without) = (probe + 1, Some(probe));
            }
        }
        lowest_without.into_iter().for_each(|probe| self.add_sample(line, probe, oracle));
        Ok(high)
    }
}
