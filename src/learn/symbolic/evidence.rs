//! How well the answers after one word fit a place in the hypothesis.

use std::cell::RefCell;

use super::graph::{Graph, Label, Line, Place};
use super::outlook::Outlook;
use crate::learn::answers::Answers;
use crate::learn::trie::Node;
use crate::time::Step;

/// The extensions that are looked at: the nearest, and the paths to the latest of the chosen ones.
const MOST_EXTENSIONS: usize = 96;
const MOST_CHOSEN: usize = 8;

/// The chances of acceptance in an unknown location. They decay with each further rejection.
const ACCEPTED_AFTER_ACCEPTED: f64 = 0.55;
const ACCEPTED_AFTER_REJECTED: f64 = 0.22;
const DECAY: f64 = 0.6;
const LEAST_CHANCE: f64 = 0.03;

/// Known extensions of one word, as a tree with the word itself first.
pub(super) struct Evidence {
    items: Vec<Item>,
    /// Kept from one place to the next, since there are hundreds.
    scratch: RefCell<Scratch>,
}

struct Item {
    node: Node,
    step: Step,
    verdict: Option<bool>,
    /// The chance of that verdict from a location that nothing is known of.
    by_chance: f64,
    /// Positions in `items`, where 0 stands for none.
    first_child: usize,
    last_child: usize,
    next_sibling: usize,
}

impl Item {
    fn new(node: Node, step: Step, verdict: Option<bool>, by_chance: f64) -> Self {
        Self { node, step, verdict, by_chance, first_child: 0, last_child: 0, next_sibling: 0 }
    }
}

struct Scratch {
    /// The items that have been reached, breadth first.
    reached: Vec<(usize, Cursor)>,
    /// The transitions that a match has been credited to, and the lines that a mismatch has been put on.
    credited: Vec<Option<(Line, Option<Label>)>>,
    blamed: Vec<Option<Line>>,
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
    pub fn gather(word: Node, chosen: &[Node], answers: &Answers) -> Self {
        let step = Step::new(0, crate::time::Letter::at(0));
        let (reached, credited) = (Vec::with_capacity(32), Vec::with_capacity(32));
        let scratch = RefCell::new(Scratch { reached, credited, blamed: Vec::new() });
        let mut evidence = Self { items: Vec::with_capacity(32), scratch };
        evidence.items.push(Item::new(word, step, answers.verdict(word), 0.5));
        let mut parent = 0;
        while let Some(item) = evidence.items.get(parent) {
            let room = MOST_EXTENSIONS + 1 - evidence.items.len();
            answers
                .words()
                .children(item.node)
                .take(room)
                .for_each(|(step, child)| _ = evidence.add(parent, step, child, answers));
            parent += 1;
        }
        for &node in chosen.iter().rev().take(MOST_CHOSEN) {
            let path: Vec<Node> = answers.words().lineage(node).take_while(|&node| node != word).collect();
            path.into_iter().rev().try_fold(0, |parent: usize, node| {
                let known = evidence.children(parent).find(|&child| evidence.items[child].node == node);
                known.or_else(|| Some(evidence.add(parent, answers.words().last_step(node)?, node, answers)))
            });
        }
        evidence
    }

    fn add(&mut self, parent: usize, step: Step, node: Node, answers: &Answers) -> usize {
        let (before, verdict, at) = (&self.items[parent], answers.verdict(node), self.items.len());
        let accepted = match before.verdict {
            Some(true) => ACCEPTED_AFTER_ACCEPTED,
            Some(false) if parent > 0 => {
                LEAST_CHANCE.max(ACCEPTED_AFTER_REJECTED.min(1.0 - before.by_chance) * DECAY)
            }
            _ => ACCEPTED_AFTER_REJECTED,
        };
        let by_chance = if verdict == Some(true) { accepted } else { 1.0 - accepted };
        match std::mem::replace(&mut self.items[parent].last_child, at) {
            0 => self.items[parent].first_child = at,
            sibling => self.items[sibling].next_sibling = at,
        }
        self.items.push(Item::new(node, step, verdict, by_chance));
        at
    }

    fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.items[parent].first_child), |&at| Some(self.items[at].next_sibling))
            .take_while(|&at| at > 0)
    }

    /// The extensions that are known to be accepted.
    pub fn accepted(&self) -> impl Iterator<Item = Node> {
        self.items[1..].iter().filter(|item| item.verdict == Some(true)).map(|item| item.node)
    }

    /// How much likelier these answers are if the word leads to `place` than if it leads somewhere new;
    /// 0 where two answers show that it does not, or once it has fallen below `floor`. Extensions that
    /// start within `wait` ticks are left out, and the others are read that much earlier.
    pub fn odds(&self, place: Place, wait: u32, floor: f64, graph: &Graph, answers: &Answers) -> f64 {
        let mut odds = match self.items[0].verdict {
            Some(verdict) if verdict != graph.accepts(place) => return 0.0,
            Some(_) => 2.0,
            None => 1.0,
        };
        let lead = place.map_or(0, |(at, clock)| clock - graph.at(at).arrival);
        let Scratch { reached, credited, blamed } = &mut *self.scratch.borrow_mut();
        reached.clear();
        credited.clear();
        blamed.clear();
        reached.push((
            0,
            Cursor {
                place,
                twin: place.map(|(at, _)| graph.at(at).word),
                risk: 0.0,
                weakest: None,
                last: None,
            },
        ));
        let mut next = 0;
        while let Some(&(parent, from)) = reached.get(next) {
            let (wait, lead) = if parent == 0 { (wait, lead) } else { (0, 0) };
            for child in self.children(parent) {
                let item = &self.items[child];
                let Some(ticks) = item.step.ticks.checked_sub(wait) else { continue };
                let mut at = from.advance(Step::new(ticks, item.step.letter), lead, graph, answers);
                let twin_verdict = at.twin.and_then(|twin| answers.verdict(twin));
                match item.verdict {
                    None => {}
                    Some(verdict) if twin_verdict == Some(!verdict) || (place.is_none() && verdict) => {
                        return 0.0;
                    }
                    Some(verdict) if twin_verdict.is_none() && graph.accepts(at.place) != verdict => {
                        // One gap in the hypothesis explains every mismatch that passes through it.
                        odds *= if is_new(blamed, at.weakest.map(|(_, line)| line)) { at.risk } else { 1.0 };
                        if odds < floor {
                            return 0.0;
                        }
                        continue;
                    }
                    Some(_) => {
                        let likelihood =
                            if twin_verdict.is_some() { 1.0 } else { 1.0 - at.risk * (1.0 - item.by_chance) };
                        at.risk *= if twin_verdict.is_some() { 1.0 } else { item.by_chance / likelihood };
                        // Words that take the same transition tend to agree anyway, so it counts once.
                        odds *= if is_new(credited, at.last) { likelihood / item.by_chance } else { 1.0 };
                    }
                }
                reached.push((child, at));
            }
            next += 1;
        }
        odds.min(1e12)
    }
}

/// Adds an item to a short list, unless it is there.
fn is_new<Item: PartialEq>(list: &mut Vec<Item>, item: Item) -> bool {
    let new = !list.iter().rev().any(|known| *known == item);
    list.extend(new.then_some(item));
    new
}

impl Cursor {
    fn advance(self, step: Step, lead: u32, graph: &Graph, answers: &Answers) -> Self {
        let twin =
            self.twin.and_then(|twin| answers.words().child(twin, Step::new(step.ticks + lead, step.letter)));
        let Some((line, clock)) = graph.locate(self.place, step) else {
            // For rejection itself, each first step is a try of its own.
            return Self { twin, last: self.last.or(Some(((step.ticks, step.letter), None))), ..self };
        };
        let Outlook { label, risk, .. } = graph.outlook(line, clock);
        Self {
            place: graph.enter(label, clock),
            twin,
            risk: self.risk + risk - self.risk * risk,
            weakest: self.weakest.filter(|(weakest, _)| *weakest > risk).or(Some((risk, line))),
            last: Some((line, label)),
        }
    }
}
