//! What earlier runs were told, to be replayed in place of asking again.

use std::collections::VecDeque;

use super::Answer;
use super::trie::Trie;
use crate::time::{Event, Word};

/// The runs and rounds that a [`Teacher`](super::Teacher) has stored, each in the order in which
/// they happened. Start from `History::default()`.
#[derive(Default)]
pub struct History {
    words: Trie,
    /// For each word that was run, its answers that are still to be replayed.
    queues: Vec<Option<Queue>>,
    answers: Vec<(Option<Answer>, usize)>,
    answer_bytes: usize,
    queries: u64,
    rounds: VecDeque<PastRound>,
    last_round: u64,
}

/// A linked list through `answers`.
#[derive(Clone, Copy)]
struct Queue {
    first: usize,
    last: usize,
}

const END: usize = usize::MAX;

pub(super) struct PastRound {
    pub number: u64,
    pub digest: String,
    pub counterexample: Option<Word>,
}

impl History {
    /// Adds one run of the system. Without an answer, the run counts as made and is not trusted.
    pub fn push_run(&mut self, word: &[Event], answer: Option<Answer>) {
        let node = self.words.insert(word) as usize;
        self.queues.resize(self.words.len(), None);
        self.queries += u64::from(self.queues[node].is_none());
        let queue = self.queues[node].get_or_insert(Queue { first: END, last: END });
        if answer.is_some() {
            let at = self.answers.len();
            match self.answers.get_mut(queue.last) {
                Some((_, next)) => *next = at,
                None => queue.first = at,
            }
            queue.last = at;
            self.answer_bytes +=
                if matches!(answer, Some(Answer::PerEvent(_))) { 48 + word.len() } else { 32 };
            self.answers.push((answer, END));
        }
    }

    /// Adds one round, by its [`Round`](super::Round)'s number and digest.
    pub fn push_round(&mut self, number: u64, digest: String, counterexample: Option<Word>) {
        self.last_round = self.last_round.max(number);
        self.rounds.push_back(PastRound { number, digest, counterexample });
    }

    pub(super) fn queries(&self) -> u64 {
        self.queries
    }

    pub(super) fn last_round(&self) -> u64 {
        self.last_round
    }

    pub(super) fn bytes(&self) -> usize {
        self.words.bytes() + self.queues.len() * size_of::<Option<Queue>>() + self.answer_bytes
    }

    /// None if the word was never run; else its next stored answer, if one is left.
    pub(super) fn replay(&mut self, word: &[Event]) -> Option<Option<Answer>> {
        let queue = self.queues.get_mut(self.words.find_word(word)? as usize)?.as_mut()?;
        Some(self.answers.get_mut(queue.first).and_then(|(answer, next)| {
            queue.first = *next;
            answer.take()
        }))
    }

    pub(super) fn next_round(&mut self) -> Option<PastRound> {
        self.rounds.pop_front()
    }
}
