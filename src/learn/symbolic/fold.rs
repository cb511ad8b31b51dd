//! Where the hypothesis puts each answered word, kept up to date as both change.
//!
//! This is what lets every answer be checked against every hypothesis at little cost: a changed label
//! moves only the words that pass through it.

use std::collections::BTreeSet;

use super::graph::{Graph, Line, Place};
use crate::learn::answers::Answers;
use crate::learn::trie::{Node, ROOT};

#[derive(Default)]
pub(super) struct Fold {
    /// For each word in the trie. One off the grid, or through a novel sample, has none.
    entries: Vec<Option<Entry>>,
    /// For each line, the words whose last step used it, among others that no longer do.
    through: Vec<Vec<Node>>,
    /// Words that may be misjudged, lowest and shortest first.
    suspects: BTreeSet<(Rank, Node)>,
    verdicts_seen: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    place: Place,
    rank: Rank,
}

/// The highest clock value on a word's way, and its length.
type Rank = (u32, u32);

impl Fold {
    pub fn bytes(&self) -> usize {
        self.entries.len() * (size_of::<Option<Entry>>() + 2 * size_of::<Node>())
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    fn slot(graph: &Graph, (location, letter): Line) -> usize {
        location as usize * graph.letters().len() + letter.index()
    }

    /// Takes in the words and verdicts that are new.
    pub fn catch_up(&mut self, graph: &Graph, answers: &Answers) {
        self.through.resize(graph.locations.len() * graph.letters().len(), Vec::new());
        if self.entries.is_empty() {
            self.entries.push(Some(Entry { place: Some((0, 0)), rank: (0, 0) }));
        }
        for node in self.entries.len()..answers.words().len() {
            let entry = self.place(node as Node, graph, answers, true);
            self.entries.push(entry);
        }
        for &node in &answers.decided()[self.verdicts_seen..] {
            self.suspect(node, graph, answers);
        }
        self.verdicts_seen = answers.decided().len();
    }

    fn place(&mut self, node: Node, graph: &Graph, answers: &Answers, list: bool) -> Option<Entry> {
        let step = answers.words().last_step(node)?;
        let parent = self.entries[answers.words().parent(node)? as usize]?;
        let located = graph.locate(parent.place, step);
        if let Some((line, _)) = located.filter(|_| list) {
            self.through[Self::slot(graph, line)].push(node);
        }
        let place = match located.map(|(line, clock)| (graph.outlook(line, clock), clock)) {
            Some((outlook, _)) if outlook.novel => return None,
            found => found.and_then(|(outlook, clock)| graph.enter(outlook.label, clock)),
        };
        Some(Entry {
            place,
            rank: (parent.rank.0.max(located.map_or(0, |(_, clock)| clock)), parent.rank.1 + 1),
        })
    }

    fn is_misjudged(&self, node: Node, graph: &Graph, answers: &Answers) -> Option<Rank> {
        let entry = self.entries[node as usize]?;
        (answers.verdict(node)? != graph.accepts(entry.place)).then_some(entry.rank)
    }

    fn suspect(&mut self, node: Node, graph: &Graph, answers: &Answers) {
        self.suspects.extend(self.is_misjudged(node, graph, answers).map(|rank| (rank, node)));
    }

    fn take_listed(&mut self, line: Line, graph: &Graph) -> Vec<Node> {
        let mut nodes = std::mem::take(&mut self.through[Self::slot(graph, line)]);
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The words whose last step uses a line, each with the clock value at which it does.
    pub fn uses(&mut self, line: Line, graph: &Graph, answers: &Answers) -> Vec<(u32, Node)> {
        self.catch_up(graph, answers);
        let nodes = self.take_listed(line, graph);
        let clock_of = |node: Node| {
            let parent = self.entries[answers.words().parent(node).unwrap_or(ROOT) as usize]?;
            let (used, clock) = graph.locate(parent.place, answers.words().last_step(node)?)?;
            (used == line).then_some((clock, node))
        };
        let uses: Vec<_> = nodes.into_iter().filter_map(clock_of).collect();
        self.through[Self::slot(graph, line)] = uses.iter().map(|&(_, node)| node).collect();
        uses
    }

    /// Moves the words that pass through a line whose labels have changed.
    pub fn update(&mut self, line: Line, graph: &Graph, answers: &Answers) {
        for (_, node) in self.uses(line, graph, answers) {
            self.refold(node, false, graph, answers);
        }
    }

    /// Moves the words that pass through a location which has just been linked. A word that ends there
    /// may keep its place, since any step from it follows the link.
    pub fn hand_over(&mut self, location: u32, graph: &Graph, answers: &Answers) {
        self.catch_up(graph, answers);
        for line in graph.lines_of(location) {
            for node in self.take_listed(line, graph) {
                self.refold(node, true, graph, answers);
            }
        }
    }

    fn refold(&mut self, node: Node, list: bool, graph: &Graph, answers: &Answers) {
        let (mut next, mut pending) = (Some((node, list)), Vec::new());
        while let Some((node, list)) = next {
            let before = self.entries[node as usize].map(|entry| entry.place);
            self.entries[node as usize] = self.place(node, graph, answers, list);
            if self.entries[node as usize].map(|entry| entry.place) != before {
                self.suspect(node, graph, answers);
                pending.extend(answers.words().children(node).map(|(_, child)| (child, true)));
            }
            next = pending.pop();
        }
    }

    /// A word whose known verdict the hypothesis gets wrong, with the clock at most at `highest`.
    pub fn conflict(&mut self, highest: u32, graph: &Graph, answers: &Answers) -> Option<Node> {
        self.catch_up(graph, answers);
        while let Some(&(_, node)) = self.suspects.first().filter(|((peak, _), _)| *peak <= highest) {
            if self.is_misjudged(node, graph, answers).is_some() {
                return Some(node);
            }
            self.suspects.pop_first();
        }
        None
    }
}
