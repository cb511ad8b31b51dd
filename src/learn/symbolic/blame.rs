//! From a word that the hypothesis gets wrong to the one label or link at fault.
//!
//! This is Rivest and Schapire's search: swap ever longer prefixes of the word for the words of the
//! places that they lead to, and find where the verdict flips. Each probe is put where the hypothesis
//! is weakest, not in the middle, so most searches take one or two queries.

use super::Symbolic;
use super::graph::{Line, Place};
use super::priors::by_weight;
use crate::learn::counterexample::simpler_forms;
use crate::learn::oracle::{Oracle, Stop};
use crate::learn::trie::Node;
use crate::time::Step;

const RISK_OF_A_LINK: f64 = 0.11;
/// A step that has this share of the remaining risk is relabelled without proof, if it is unsampled.
const SUSPICIOUS_SHARE: f64 = 0.4;

/// A point in a word's run, just before one of its letters.
struct Position {
    place: (u32, u32),
    /// The steps before that letter.
    read: usize,
    /// The line whose label is relied on next; none where it is the location's link.
    line: Option<Line>,
    risk: f64,
}

impl Position {
    fn rest(&self, word: &[Step]) -> Vec<Step> {
        let mut rest = word[self.read..].to_vec();
        rest[0].ticks = 0;
        rest
    }
}

impl Symbolic {
    /// Corrects one fault that an answered word shows, by way of its simplest form that is misjudged too.
    pub(super) fn explain(&mut self, word: Vec<Step>, oracle: &mut Oracle) -> Result<bool, Stop> {
        for form in simpler_forms(&word, oracle)? {
            if self.is_misjudged(&form, oracle)? {
                return self.correct(&form, false, oracle);
            }
        }
        self.correct(&word, false, oracle)
    }

    /// Nothing is predicted of a word through a novel sample, so such a word is not asked.
    fn is_misjudged(&self, word: &[Step], oracle: &mut Oracle) -> Result<bool, Stop> {
        let is_novel = |position: &Position| {
            position.line.is_some_and(|line| self.graph.is_novel(line, position.place.1))
        };
        Ok(!self.positions(word).iter().any(is_novel) && oracle.ask(word)? != self.accepts(word))
    }

    /// Corrects one fault on the way of a word that the hypothesis misjudges. False if there is none,
    /// because the word, which need not have been asked, does not have the opposite verdict after all.
    pub(super) fn correct(
        &mut self,
        word: &[Step],
        pointed_at: bool,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        if let Some(shorter) = self.with_shorter_waits(word, oracle)? {
            return self.correct(&shorter, false, oracle);
        }
        let (truth, positions) = (!self.accepts(word), self.positions(word));
        if positions.is_empty()
            || !self.leash.allows_clocks(positions.iter().map(|position| position.place.1))
        {
            return Ok(false);
        }
        // From `low` the rest of the word gets the true verdict, and from `high` the hypothesis's.
        let (mut low, mut high) = (0, positions.len());
        for (at, position) in positions.iter().enumerate().skip(1) {
            let rest = position.rest(word);
            let (start, steps) = self.graph.word_from(position.place, &rest);
            match oracle.answers.words().find(start, steps).and_then(|node| oracle.answers.verdict(node)) {
                Some(verdict) if verdict == truth => (low, high) = (at, positions.len()),
                Some(_) => high = high.min(at),
                None => {}
            }
        }
        while high - low > 1 && !self.is_suspicious(&positions[low..high], word, truth, oracle) {
            let at = low + weakest_cut(&positions[low..high]);
            if self.ask_from(&positions[at], word, truth, oracle)?.1 == truth { low = at } else { high = at }
        }
        let (refutation, verdict) = self.ask_from(&positions[low], word, truth, oracle)?;
        match positions[low] {
            _ if verdict != truth => return Ok(false),
            Position { line: None, place, .. } => self.cut_link(place.0),
            Position { line: Some(line), place: (_, clock), .. } => {
                let refuted = self.graph.label(line, clock).map(|label| self.graph.apply(label, clock));
                let is_new = self.graph.sample(line, clock).is_none();
                self.add_sample(line, clock, oracle);
                if let Some(sample) = self.graph.sample_mut(line, clock) {
                    sample.ruled_out.extend((high - low == 1).then_some(refuted));
                    sample.refutations.push(refutation);
                    sample.pointed_at |= pointed_at && is_new;
                    (sample.experiments, sample.assumed) = (sample.experiments.saturating_sub(1), false);
                }
                self.agenda.urgent = Some((line, clock));
                self.relabel(line, clock, oracle);
            }
        }
        Ok(true)
    }

    /// The word with its waits cut, if they go far past every guard and it is misjudged like that too.
    /// A sample out there would make the search for edges long.
    fn with_shorter_waits(&self, word: &[Step], oracle: &mut Oracle) -> Result<Option<Vec<Step>>, Stop> {
        let longest = word.iter().map(|step| step.ticks).max().unwrap_or(0);
        let bounds = std::iter::successors(Some(self.habits.top() + 7), |bound| bound.checked_mul(4));
        for bound in bounds.take_while(|&bound| bound < longest / 2) {
            let cut = |step: &Step| Step::new(step.ticks.min(bound + step.ticks % 2), step.letter);
            let shorter: Vec<Step> = word.iter().map(cut).collect();
            if self.is_misjudged(&shorter, oracle)? {
                return Ok(Some(shorter));
            }
        }
        Ok(None)
    }

    /// The positions up to the end of the word or its rejection, after which the verdict is known.
    fn positions(&self, word: &[Step]) -> Vec<Position> {
        let (graph, mut positions) = (&self.graph, Vec::new());
        let mut place: Place = Some((0, 0));
        for (read, &step) in word.iter().enumerate() {
            let Some((mut now, mut ticks)) = place.map(|place| (place, step.ticks)) else { break };
            while let Some(next) = graph.handover(now, ticks) {
                let place = (now.0, now.1.saturating_add(ticks));
                positions.push(Position { place, read, line: None, risk: RISK_OF_A_LINK });
                (now, ticks) = next;
            }
            now.1 = now.1.saturating_add(ticks);
            let (line, clock) = ((now.0, step.letter), now.1);
            place = graph.label(line, clock).map(|label| graph.apply(label, clock));
            let risk = match graph.sample(line, clock) {
                Some(sample) if graph.is_founding(sample) => 0.0,
                _ => graph.risk(line, clock) * if place.is_none() { 2.0 } else { 1.0 },
            };
            positions.push(Position { place: now, read, line: Some(line), risk });
        }
        positions
    }

    /// Whether the first of these steps is unsampled, the likely fault, and already known to go wrong.
    fn is_suspicious(&self, positions: &[Position], word: &[Step], truth: bool, oracle: &mut Oracle) -> bool {
        let first = &positions[0];
        let node = self.graph.node_from(&mut oracle.answers, first.place, &first.rest(word));
        first.line.is_some_and(|line| self.graph.sample(line, first.place.1).is_none())
            && first.risk > SUSPICIOUS_SHARE * positions.iter().map(|position| position.risk).sum::<f64>()
            && oracle.answers.verdict(node) == Some(truth)
    }

    /// Asks the rest of the word from a position. Where more verdicts come free, the word goes on so as
    /// to identify the next step's target, in case that is the one at fault.
    fn ask_from(
        &mut self,
        position: &Position,
        word: &[Step],
        truth: bool,
        oracle: &mut Oracle,
    ) -> Result<(Node, bool), Stop> {
        let (rest, clock) = (position.rest(word), position.place.1);
        let node = self.graph.node_from(&mut oracle.answers, position.place, &rest);
        if let Some(line) =
            position.line.filter(|_| oracle.per_event && oracle.answers.verdict(node).is_none())
        {
            let priors = self.priors(line, clock).into_iter();
            let ends = priors
                .map(|(label, prior)| (self.graph.follow(self.graph.enter(label, clock), &rest[1..]), prior));
            let places = by_weight(ends.filter(|&(place, _)| self.graph.accepts(place) == truth).collect());
            let mut designer = self.designer(oracle);
            let split = designer.split(&places, false).unwrap_or_default();
            let longer = oracle.answers.extend(node, designer.with_tail(split, &places));
            oracle.ask_node(longer)?;
        }
        Ok((node, oracle.ask_node(node)?))
    }
}

/// The cut, from 1, that parts the risk most evenly. Some weight on every step keeps the search
/// logarithmic where the risks mislead.
fn weakest_cut(positions: &[Position]) -> usize {
    let weight = |position: &Position| position.risk + 0.005;
    let half = positions.iter().map(weight).sum::<f64>() / 2.0;
    let distances = positions[..positions.len() - 1].iter().scan(0.0, |sum, position| {
        *sum += weight(position);
        Some((*sum - half).abs())
    });
    distances.enumerate().min_by(|one, other| one.1.total_cmp(&other.1)).map_or(1, |(at, _)| at + 1)
}
