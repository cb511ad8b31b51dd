//! Starting a location for a sample that no label fits.

use super::Symbolic;
use super::evidence::Evidence;
use super::graph::{Label, Line};
use crate::learn::oracle::{Oracle, Stop};
use crate::learn::trie::Node;
use crate::time::Step;

/// A suffix of a sample's word, and the verdict on it.
type Mark = (Vec<Step>, bool);

impl Symbolic {
    /// Starts a location for a novel sample, unless a label fits it by now, or the same behaviour shows
    /// at a lower clock value, which then has its turn first.
    pub(super) fn promote(&mut self, line: Line, clock: u32, oracle: &mut Oracle) -> Result<(), Stop> {
        if !self.relabel(line, clock, oracle).is_empty() {
            self.agenda.unsettled.insert((line, clock));
            return Ok(());
        }
        let marks = self.marks(line, clock, oracle);
        let below =
            self.graph.neighbours(line, clock)[0].and_then(|lower| self.graph.enter(lower.label, clock));
        let mark = marks
            .iter()
            .find(|(suffix, verdict)| self.graph.accepts(self.graph.follow(below, suffix)) != *verdict);
        if let Some(mark) = mark {
            let first = self.first_showing(line, clock, mark, oracle)?;
            if first < clock {
                self.add_sample(line, first, oracle);
                if self.relabel(line, first, oracle).is_empty() {
                    return Ok(());
                }
            }
        }
        let deepest = marks
            .iter()
            .filter(|(suffix, verdict)| *verdict && !suffix.is_empty())
            .max_by_key(|(suffix, _)| suffix.len());
        let resets = clock > 0
            && clock.is_multiple_of(2)
            && !self.goes_on(line, clock, deepest.into_iter().chain(mark), oracle)?;

        let Some(sample) = self.graph.sample(line, clock) else { return Ok(()) };
        let (word, accepting) = (sample.word, oracle.ask_node(sample.word)?);
        let mistaken = sample.ruled_out.iter().flatten().map(|&(to, _)| to);
        self.agenda.lookalikes.extend(mistaken.filter(|&to| self.graph.at(to).accepting == accepting));
        let to = self.add_location(word, if resets { 0 } else { clock }, accepting, Some(line));
        let label = if resets { Label::reset(clock, to) } else { Label::between(clock, (to, clock)) };
        self.set_label(line, clock, Some(label), 0.0, oracle);
        Ok(())
    }

    pub(super) fn add_location(
        &mut self,
        word: Node,
        arrival: u32,
        accepting: bool,
        origin: Option<Line>,
    ) -> u32 {
        let id = self.graph.add_location(word, arrival, accepting, origin);
        self.agenda.unexplored.extend(self.graph.lines_of(id));
        self.agenda.unlinked.insert(id);
        self.hunches.audits_passed = 0;
        id
    }

    /// What is known after a sample's word and could set it apart, shortest first.
    fn marks(&self, line: Line, clock: u32, oracle: &Oracle) -> Vec<Mark> {
        let Some(sample) = self.graph.sample(line, clock) else { return Vec::new() };
        let (answers, depth) = (&oracle.answers, oracle.answers.words().lineage(sample.word).count());
        let evidence = Evidence::gather(sample.word, &sample.refutations, answers);
        let nodes =
            std::iter::once(sample.word).chain(evidence.accepted()).chain(sample.refutations.iter().copied());
        nodes
            .filter_map(|node| Some((answers.words().steps(node).split_off(depth), answers.verdict(node)?)))
            .collect()
    }

    /// The word that takes a line at `moved` in place of `clock`, and then a suffix at the same times as
    /// far as it can.
    fn moved(&self, line: Line, clock: u32, moved: u32, suffix: &[Step], oracle: &mut Oracle) -> Node {
        let mut rest = [&[Step::new(0, line.1)], suffix].concat();
        rest.get_mut(1).into_iter().for_each(|next| next.ticks = (next.ticks + clock).saturating_sub(moved));
        self.graph.node_from(&mut oracle.answers, (line.0, moved), &rest)
    }

    /// The lowest clock value, down to the sample below, at which a mark still shows.
    fn first_showing(
        &mut self,
        line: Line,
        clock: u32,
        (suffix, verdict): &Mark,
        oracle: &mut Oracle,
    ) -> Result<u32, Stop> {
        let below = self.graph.samples(line).iter().rfind(|sample| sample.clock < clock);
        let (mut low, mut high) =
            (below.map_or(self.graph.at(line.0).arrival, |sample| sample.clock + 1), clock);
        // The guard below may itself be the new behaviour, mistaken for a known one.
        let own_verdict =
            self.graph.sample(line, clock).and_then(|sample| oracle.answers.verdict(sample.word));
        if below.is_some_and(|below| !below.is_point() && oracle.answers.verdict(below.word) == own_verdict) {
            let node = self.moved(line, clock, low - 1, suffix, oracle);
            if oracle.ask_node(node)? == *verdict {
                self.graph
                    .sample_mut(line, low - 1)
                    .into_iter()
                    .for_each(|below| below.refutations.push(node));
                return Ok(low - 1);
            }
        }
        let mut highest_without = None;
        while let Some(probe) = self.edge_probe(line, low, high) {
            let node = self.moved(line, clock, probe, suffix, oracle);
            if oracle.ask_node(node)? == *verdict {
                high = probe;
            } else {
                (low, highest_without) = (probe + 1, Some(probe));
            }
        }
        highest_without.into_iter().for_each(|probe| self.add_sample(line, probe, oracle));
        Ok(high)
    }

    /// Whether these marks show one tick later too, so that the guard is no point and keeps the clock.
    fn goes_on<'a>(
        &mut self,
        line: Line,
        clock: u32,
        marks: impl Iterator<Item = &'a Mark>,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        if self
            .graph
            .sample(line, clock + 1)
            .is_some_and(|next| next.label.is_none() && !next.novel && next.risk < 0.1)
        {
            return Ok(false);
        }
        self.add_sample(line, clock + 1, oracle);
        for (suffix, _) in marks {
            let [now, later] = [clock, clock + 1].map(|moved| self.moved(line, clock, moved, suffix, oracle));
            oracle.ask_node(later)?;
            let verdicts = |node| {
                let prefixes = oracle.answers.words().lineage(node).take(suffix.len() + 1);
                prefixes.map(|prefix| oracle.answers.verdict(prefix)).collect::<Vec<_>>().into_iter().rev()
            };
            let pairs: Vec<_> = verdicts(now).zip(verdicts(later)).collect();
            let is_parted = |pair: &_| matches!(pair, (Some(one), Some(other)) if one != other);
            let Some(at) = pairs.iter().position(is_parted) else { continue };
            // Events in the same instant have moved too, and may have left a point guard of their own.
            let has_moved = suffix.first().is_some_and(|next| next.ticks == 0);
            let is_deep = at >= 2 && pairs[..at].contains(&(Some(true), Some(true)));
            // A wrong reset gives low clock values, which come first, and many locations to copy.
            let is_costly = self.graph.is_large() && self.habits.resets_seldom();
            if !((has_moved && is_deep) || (is_costly && at >= 1)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
