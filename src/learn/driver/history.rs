//! What earlier runs were told, to be replayed in place of asking again.

use std::collections::VecDeque;

use super::class::{Class, Node, PrefixTree};
use super::tables::Table;

/// The runs and rounds that a teacher has stored, each in the order in which they happened.
pub(crate) struct Stored<C: Class> {
    words: C::Words,
    /// For each word that was run, its answers that are still to be replayed.
    queues: <C::Words as PrefixTree>::Table<Option<Queue>>,
    runs: Vec<Run<C::Packed>>,
    answer_bytes: usize,
    queries: u64,
    rounds: VecDeque<PastRound<C::Event>>,
    last_round: u64,
}

/// A linked list through `runs`.
#[derive(Clone, Copy, PartialEq)]
struct Queue {
    first: u32,
    last: u32,
}

const END: u32 = u32::MAX;

struct Run<Answer> {
    word: Node,
    /// None once it has been replayed.
    answer: Option<Answer>,
    next: u32,
}

pub(super) struct PastRound<Event> {
    pub number: u64,
    pub digest: String,
    pub counterexample: Option<Vec<Event>>,
}

impl<C: Class> Default for Stored<C> {
    fn default() -> Self {
        let (words, queues, runs, rounds) = Default::default();
        Self { words, queues, runs, answer_bytes: 0, queries: 0, rounds, last_round: 0 }
    }
}

impl<C: Class> Stored<C> {
    pub fn push_run(&mut self, word: &[C::Event], answer: Option<C::Answer>) {
        let node = self.words.insert(word);
        self.queries += u64::from(self.queues.at(node).is_none());
        let mut queue = self.queues.at(node).unwrap_or(Queue { first: END, last: END });
        if let Some(answer) = answer.map(C::pack) {
            let at = self.runs.len() as u32;
            match self.runs.get_mut(queue.last as usize) {
                Some(run) => run.next = at,
                None => queue.first = at,
            }
            queue.last = at;
            self.answer_bytes += C::packed_bytes(&answer);
            self.runs.push(Run { word: node, answer: Some(answer), next: END });
        }
        self.queues.set(node, Some(queue));
    }

    pub fn push_round(&mut self, number: u64, digest: String, counterexample: Option<Vec<C::Event>>) {
        self.last_round = self.last_round.max(number);
        self.rounds.push_back(PastRound { number, digest, counterexample });
    }

    pub(super) fn queries(&self) -> u64 {
        self.queries
    }

    pub(super) fn last_round(&self) -> u64 {
        self.last_round
    }

    pub fn bytes(&self) -> usize {
        let lists = self.queues.bytes(self.words.len()) + size_of_val(&self.runs[..]);
        self.words.bytes() + lists + self.answer_bytes
    }

    pub(super) fn has_word(&self, word: &[C::Event]) -> bool {
        self.words.find_word(word).is_some_and(|node| self.queues.at(node).is_some())
    }

    /// None if the word was never run; else its next stored answer, if one is left.
    pub(super) fn replay(&mut self, word: &[C::Event]) -> Option<Option<C::Answer>> {
        let node = self.words.find_word(word)?;
        let queue = self.queues.at(node)?;
        let answer = self.runs.get_mut(queue.first as usize).and_then(|run| {
            self.queues.set(node, Some(Queue { first: run.next, ..queue }));
            run.answer.take()
        });
        self.answer_bytes -= answer.as_ref().map_or(0, C::packed_bytes);
        Some(answer.as_ref().map(C::unpack))
    }

    /// The runs from this position on that have not been replayed, each with its position.
    pub fn unused(&self, from: usize) -> impl Iterator<Item = (usize, Vec<C::Event>, C::Answer)> {
        let runs = self.runs.iter().enumerate().skip(from);
        runs.filter_map(|(at, run)| {
            run.answer.as_ref().map(|answer| (at, self.words.word(run.word), C::unpack(answer)))
        })
    }

    /// Whether a round that is still to be replayed had this hypothesis.
    pub fn has_round(&self, digest: &str) -> bool {
        self.rounds.iter().any(|round| round.digest == digest)
    }

    pub(super) fn next_round(&mut self) -> Option<PastRound<C::Event>> {
        self.rounds.pop_front()
    }
}
