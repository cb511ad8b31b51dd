//! Short words on which two languages, or two states of one, differ.

use super::graph::Numbering;
use super::{Language, TooLarge};
use crate::budget::{self, Memory};
use crate::time::{Letter, Step, Word, word_of};

const MAX_PAIRS: usize = 8_000_000;

/// Two words that should be treated alike, and are not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// The one that is accepted.
    pub accepted: Word,
    /// The one that is rejected.
    pub rejected: Word,
}

impl Witness {
    /// Sorts two words with opposite verdicts, given that of the first.
    pub(crate) fn of(first: Word, first_accepted: bool, second: Word) -> Self {
        let (accepted, rejected) = if first_accepted { (first, second) } else { (second, first) };
        Self { accepted, rejected }
    }
}

/// How two languages differ. Each word is least in letters plus half units.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// A word that only the left one has.
    pub only_left: Option<Word>,
    /// A word that only the right one has.
    pub only_right: Option<Word>,
}

impl Comparison {
    /// Whether they have the same words.
    pub fn equivalent(&self) -> bool {
        self.only_left.is_none() && self.only_right.is_none()
    }
}

impl Language {
    /// A short word in each direction of the difference.
    ///
    /// # Panics
    /// If the alphabets differ; [`Model::widened`](super::Model::widened) makes them equal.
    pub fn compare(&self, right: &Self) -> Result<Comparison, TooLarge> {
        let only = |side: bool| {
            let found = self.search(0, right, 0, |left, right| left == side && right != side)?;
            Ok(found.as_deref().map(word_of))
        };
        Ok(Comparison { only_left: only(true)?, only_right: only(false)? })
    }

    /// A shortest word that exactly one of the languages has.
    ///
    /// # Panics
    /// If the alphabets differ.
    pub fn difference(&self, other: &Self) -> Result<Option<Word>, TooLarge> {
        Ok(self.search(0, other, 0, |left, right| left != right)?.as_deref().map(word_of))
    }

    /// A shortest suffix that tells two states apart; none if they are the same.
    pub(crate) fn separate(&self, left: u32, right: u32) -> Result<Option<Vec<Step>>, TooLarge> {
        if left == right {
            return Ok(None);
        }
        self.search(left, self, right, |left, right| left != right)
    }

    fn search(
        &self,
        start: u32,
        other: &Self,
        other_start: u32,
        wanted: impl Fn(bool, bool) -> bool,
    ) -> Result<Option<Vec<Step>>, TooLarge> {
        assert_eq!(
            self.alphabet(),
            other.alphabet(),
            "two languages can be compared only if they have the same alphabet"
        );
        let is_wanted = |(left, right)| wanted(self.is_accepting(left), other.is_accepting(right));
        let mut search = Search::from((start, other_start));
        if is_wanted((start, other_start)) {
            return Ok(Some(Vec::new()));
        }
        let mut at = 0;
        while let Some((left, right)) = search.get(at) {
            for letter in self.alphabet().letters() {
                let next = (self.read(left, letter), other.read(right, letter));
                if search.reach(next, at, Some(letter)) && is_wanted(next) {
                    return Ok(Some(search.steps_to(search.len() - 1)));
                }
            }
            search.reach((self.tick(left), other.tick(right)), at, None);
            TooLarge::check(search.len(), MAX_PAIRS, "pairs of states to compare")?;
            at += 1;
        }
        Ok(None)
    }
}

/// A breadth-first search over letters and ticks that remembers how it got everywhere.
pub(crate) struct Search<Node> {
    numbering: Numbering<Node>,
    /// For each node, its parent's number, and the letter from there or none for a tick.
    arrivals: Vec<(u32, Option<Letter>)>,
    memory: Memory,
}

impl<Node: Copy + Eq + std::hash::Hash> Search<Node> {
    pub fn from(start: Node) -> Self {
        Self { numbering: Numbering::from(start), arrivals: vec![(0, None)], memory: Memory::default() }
    }

    pub fn len(&self) -> usize {
        self.arrivals.len()
    }

    pub fn get(&self, at: usize) -> Option<Node> {
        self.numbering.nodes().get(at).copied()
    }

    /// Whether the node is new.
    pub fn reach(&mut self, node: Node, parent: usize, by: Option<Letter>) -> bool {
        let new = self.numbering.number(node) as usize == self.len();
        if new {
            self.memory.add(2 * size_of::<(u32, Option<Letter>)>());
            self.arrivals.push((parent as u32, by));
        }
        new
    }

    /// The ticks after the last event on the way to a node.
    pub fn wait_before(&self, at: usize) -> u32 {
        let back = std::iter::successors(Some(at), |&at| Some(self.arrivals[at].0 as usize));
        back.inspect(|_| budget::spend(1)).take_while(|&at| at > 0 && self.arrivals[at].1.is_none()).count()
            as u32
    }

    /// The events on the way to a node. Ticks after the last one are left out.
    pub fn steps_to(&self, mut at: usize) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        while at > 0 {
            budget::spend(1);
            let (parent, by) = self.arrivals[at];
            match (by, steps.last_mut()) {
                (Some(letter), _) => steps.push(Step::new(0, letter)),
                (None, Some(step)) => step.ticks += 1,
                (None, None) => {}
            }
            at = parent as usize;
        }
        steps.reverse();
        steps
    }
}
