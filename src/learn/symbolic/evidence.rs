//! How well the answers after one word fit a place in the hypothesis.

use std::collections::VecDeque;

use super::graph::{Graph, Label, Line, Place};
use crate::learn::answers::Answers;
use crate::learn::trie::Node;
use crate::time::Step;

/// The extensions that are looked at, besides the chosen ones.
const MOST_EXTENSIONS: usize = 96;

/// The chances of acceptance in an unknown location. They decay with each further rejection.
const ACCEPTED_AFTER_ACCEPTED: f64 = 0.55;
const ACCEPTED_AFTER_REJECTED: f64 = 0.22;
const DECAY: f64 = 0.6;

/// Known extensions of one word, as a tree in which a parent comes before its children.
pub(super) struct Evidence {
    verdict: Option<bool>,
    items: Vec<Item>,
}

struct Item {
    node: Node,
    parent: Option<usize>,
    step: Step,
    verdict: Option<bool>,
    /// The chance of that verdict from a location that nothing is known of.
    by_chance: f64,
}

#[derive(Clone, Copy)]
struct Cursor {
    place: Place,
    /// The same extension of the place's own word, where that is in the trie.
    twin: Option<Node>,
    /// The chance that the hypothesis went wrong on the way here, and its weakest step.
    risk: f64,
    weakest: Option<(f64, Line)>,
    /// The last transition taken.
    last: Option<(Line, Option<Label>)>,
}

impl Evidence {
    /// The nearest extensions of `word`, and the paths to all of `chosen`.
    pub fn gather(word: Node, chosen: &[Node], answers: &Answers) -> Self {
        let mut evidence = Self { verdict: answers.verdict(word), items: Vec::new() };
        let mut pending = VecDeque::from([(word, None)]);
        while let Some((node, at)) = pending.pop_front() {
            for (step, child) in answers.words().children(node).take(MOST_EXTENSIONS - evidence.items.len()) {
                pending.push_back((child, Some(evidence.add(child, at, step, answers))));
            }
        }
        for &node in chosen {
            let path: Vec<Node> = answers.words().lineage(node).take_while(|&node| node != word).collect();
            path.into_iter().rev().fold(None, |parent, node| {
                let known = evidence.items.iter().take(MOST_EXTENSIONS).position(|item| item.node == node);
                known.or_else(|| Some(evidence.add(node, parent, answers.words().last_step(node)?, answers)))
            });
        }
        evidence
    }

    fn add(&mut self, node: Node, parent: Option<usize>, step: Step, answers: &Answers) -> usize {
        let verdict = answers.verdict(node);
        let before = parent.map_or(self.verdict, |at| self.items[at].verdict);
        let accepted = match (before, parent) {
            (Some(true), _) => ACCEPTED_AFTER_ACCEPTED,
            (_, Some(at)) if self.items[at].verdict == Some(false) => {
                (1.0 - self.items[at].by_chance).min(ACCEPTED_AFTER_REJECTED) * DECAY
            }
            _ => ACCEPTED_AFTER_REJECTED,
        }
        .max(0.03);
        let by_chance = if verdict == Some(true) { accepted } else { 1.0 - accepted };
        self.items.push(Item { node, parent, step, verdict, by_chance });
        self.items.len() - 1
    }

    /// The extensions that are known to be accepted.
    pub fn accepted(&self) -> impl Iterator<Item = Node> {
        self.items.iter().filter(|item| item.verdict == Some(true)).map(|item| item.node)
    }

    /// How much likelier these answers are if the word leads to `place` than if it leads somewhere
    /// new; 0 where two answers show that it does not. Extensions that start within `wait` ticks are
    /// left out, and the others are read that much earlier.
    pub fn odds(&self, place: Place, wait: u32, graph: &Graph, answers: &Answers) -> f64 {
        let mut odds = match self.verdict {
            Some(verdict) if verdict != graph.accepts(place) => return 0.0,
            Some(_) => 2.0,
            None => 1.0,
        };
        let start = Cursor {
            place,
            twin: place.map(|(at, _)| graph.at(at).word),
            risk: 0.0,
            weakest: None,
            last: None,
        };
        let lead = place.map_or(0, |(at, clock)| clock - graph.at(at).arrival);
        let mut cursors: Vec<Option<Cursor>> = Vec::with_capacity(self.items.len());
        let (mut blamed, mut credited) = (Vec::new(), Vec::new());
        for item in &self.items {
            let from = match item.parent {
                Some(parent) => cursors[parent].map(|cursor| (cursor, item.step, 0)),
                None => item
                    .step
                    .ticks
                    .checked_sub(wait)
                    .map(|ticks| (start, Step::new(ticks, item.step.letter), lead)),
            };
            let mut cursor = from.and_then(|(from, step, lead)| from.advance(step, lead, graph, answers));
            if let Some((at, verdict)) = cursor.as_mut().zip(item.verdict) {
                let twin_verdict = at.twin.and_then(|twin| answers.verdict(twin));
                if twin_verdict == Some(!verdict) || (place.is_none() && verdict) {
                    return 0.0;
                } else if twin_verdict.is_some() || graph.accepts(at.place) == verdict {
                    let likelihood =
                        if twin_verdict.is_some() { 1.0 } else { 1.0 - at.risk * (1.0 - item.by_chance) };
                    if twin_verdict.is_none() {
                        at.risk *= item.by_chance / likelihood;
                    }
                    // Words that take the same transition tend to agree anyway, so it counts once.
                    if !credited.contains(&at.last) {
                        credited.push(at.last);
                        odds *= likelihood / item.by_chance;
                    }
                } else {
                    // One gap in the hypothesis explains every mismatch that passes through it.
                    let line = at.weakest.map(|(_, line)| line);
                    if !blamed.contains(&line) {
                        blamed.push(line);
                        odds *= at.risk;
                    }
                    cursor = None;
                }
            }
            cursors.push(cursor);
            if odds < 1e-7 {
                return 0.0;
            }
        }
        odds.min(1e12)
    }
}

impl Cursor {
    fn advance(self, step: Step, lead: u32, graph: &Graph, answers: &Answers) -> Option<Self> {
        let twin =
            self.twin.and_then(|twin| answers.words().child(twin, Step::new(step.ticks + lead, step.letter)));
        let Some((line, clock)) = graph.locate(self.place, step) else {
            return Some(Self { twin, last: self.last.or(Some(((step.ticks, step.letter), None))), ..self });
        };
        let risk = graph.risk(line, clock);
        let label = graph.label(line, clock);
        Some(Self {
            place: graph.enter(label, clock),
            last: Some((line, label)),
            twin,
            risk: self.risk + risk - self.risk * risk,
            weakest: self.weakest.filter(|(weakest, _)| *weakest > risk).or(Some((risk, line))),
        })
    }
}
