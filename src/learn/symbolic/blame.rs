//! From a word that the hypothesis gets wrong to the one label or link at fault.
//!
//! This is Rivest and Schapire's search: swap ever longer prefixes of the word for the words of the
//! places that they lead to, and find where the verdict flips. Each probe is put where the hypothesis
//! is weakest, not in the middle, so most searches take one query or none.

use super::Symbolic;
use super::graph::{Line, Place};
use crate::automata::Move;
use crate::learn::oracle::{Oracle, Stop};
use crate::learn::trie::Node;
use crate::time::Step;

/// A point in the word's run: the place, the steps read so far, and what happens next.
struct Position {
    place: (u32, u32),
    read: usize,
    next: Assumption,
    risk: f64,
}

enum Assumption {
    /// That the location continues into another.
    Link,
    /// That the label at this clock value is right.
    Label(Line, u32),
}

impl Symbolic {
    /// Corrects one fault on the way of a word that the hypothesis misjudges. False if there is none,
    /// because the word, which need not have been asked, does not have the opposite verdict after all.
    pub(super) fn correct(
        &mut self,
        word: &[Step],
        pointed_at: bool,
        oracle: &mut Oracle,
    ) -> Result<bool, Stop> {
        let truth = !self.graph.accepts(self.graph.follow(Some((0, 0)), word));
        let positions = self.positions(word, oracle);
        if positions.is_empty() {
            return Ok(false);
        }
        let (mut low, mut high) = (0, positions.len());
        for (at, position) in positions.iter().enumerate().skip(1) {
            let (start, steps) = self.graph.word_from(position.place, &word[position.read..]);
            match oracle.answers.words().find(start, steps).and_then(|node| oracle.answers.verdict(node)) {
                Some(verdict) if verdict == truth => (low, high) = (at, positions.len()),
                Some(_) => high = high.min(at),
                None => {}
            }
        }
        while high - low > 1 {
            let at = weakest_cut(&positions[low..high]) + low;
            if self.ask_from(&positions[at], word, truth, oracle)?.1 == truth { low = at } else { high = at }
        }
        let (refutation, verdict) = self.ask_from(&positions[low], word, truth, oracle)?;
        if verdict != truth {
            return Ok(false);
        }
        match positions[low].next {
            Assumption::Link => self.cut_link(positions[low].place.0),
            Assumption::Label(line, clock) => {
                let refuted = self.graph.label(line, clock);
                let new = self.graph.sample(line, clock).is_none();
                self.add_sample(line, clock, oracle);
                if let Some(sample) = self.graph.sample_mut(line, clock) {
                    sample.ruled_out.push(refuted);
                    sample.refutations.push(refutation);
                    sample.pointed_at |= pointed_at && new;
                    sample.experiments = 0;
                }
                self.relabel(line, clock, oracle)?;
            }
        }
        Ok(true)
    }

    /// The positions up to the end of the word or its rejection, after which the verdict is known.
    fn positions(&self, word: &[Step], oracle: &Oracle) -> Vec<Position> {
        let mut positions = Vec::new();
        let mut place: Place = Some((0, 0));
        for (read, &step) in word.iter().enumerate() {
            let Some(((mut location, now), (line, clock))) = place.zip(self.graph.locate(place, step)) else {
                break;
            };
            // A later location is entered as if the clock had been read before the wait.
            while location != line.0 {
                positions.push(Position { place: (location, now), read, next: Assumption::Link, risk: 0.05 });
                location = self.graph.at(location).continues.unwrap_or(line.0);
            }
            place =
                self.graph.label(line, clock).map(|Move { to, reset }| (to, if reset { 0 } else { clock }));
            let own_word = oracle.answers.words().child(
                self.graph.at(location).word,
                Step::new(clock - self.graph.at(location).arrival, step.letter),
            );
            let defines = place.is_some_and(|(to, after)| {
                Some(self.graph.at(to).word) == own_word && self.graph.at(to).arrival == after
            });
            let risk = if defines {
                0.0
            } else {
                self.graph.risk(line, clock) * if place.is_none() { 2.0 } else { 1.0 }
            };
            positions.push(Position {
                place: (location, now),
                read,
                next: Assumption::Label(line, clock),
                risk,
            });
        }
        positions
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
        let rest = &word[position.read..];
        let node = self.graph.node_from(&mut oracle.answers, position.place, rest);
        if let Assumption::Label(line, clock) = position.next
            && oracle.per_event
            && oracle.answers.verdict(node).is_none()
        {
            let ends = self.priors(line, clock).into_iter();
            let ends = ends
                .map(|(label, prior)| (self.graph.follow(self.graph.enter(label, clock), &rest[1..]), prior));
            let mut places: Vec<_> = ends.filter(|&(place, _)| self.graph.accepts(place) == truth).collect();
            places.sort_by(|one, other| other.1.total_cmp(&one.1));
            let mut designer = self.designer(oracle);
            let mut suffix = designer.split(&places, false).unwrap_or_default();
            let end = places.iter().find_map(|&(place, _)| designer.graph.follow(place, &suffix));
            suffix.extend(designer.tail(end));
            let longer = oracle.answers.extend(node, suffix);
            oracle.ask_node(longer)?;
        }
        let verdict = oracle.ask_node(node)?;
        Ok((node, verdict))
    }
}

/// The cut, from 1, that parts the risk most evenly. Some weight on every step keeps the search
/// logarithmic where the risks mislead.
fn weakest_cut(positions: &[Position]) -> usize {
    let weight = |position: &Position| position.risk + 0.005;
    let half = positions.iter().map(weight).sum::<f64>() / 2.0;
    let sums = positions[..positions.len() - 1].iter().scan(0.0, |sum, position| {
        *sum += weight(position);
        Some((*sum - half).abs())
    });
    sums.enumerate().min_by(|one, other| one.1.total_cmp(&other.1)).map_or(1, |(at, _)| at + 1)
}
