//! What one run has reached of a question's value.

use std::collections::VecDeque;

use super::{Extreme, Question};
use crate::time::{Alphabet, Input, Reaction};

#[derive(Clone)]
pub(super) struct Score<'a> {
    question: &'a Question,
    pub now: u64,
    pub best: Option<u64>,
    /// How often the first name has happened.
    pub count: u64,
    /// When the first of two names happened, if the second has yet to follow.
    pub pending: Option<u64>,
    /// When the counted name happened within the last span.
    recent: VecDeque<u64>,
}

impl<'a> Score<'a> {
    pub fn new(question: &'a Question) -> Self {
        Self { question, now: 0, best: None, count: 0, pending: None, recent: VecDeque::new() }
    }

    /// Takes in one input: its timeouts, its letter and its output, in that order.
    pub fn step(&mut self, input: &Input, reaction: &Reaction, alphabet: &Alphabet) {
        let before = self.now;
        for timeout in &reaction.timeouts {
            self.now = before + timeout.after.floor();
            self.note(&timeout.output);
        }
        self.now = before + input.delay.floor();
        let letter = input.letter.map(|letter| alphabet.name(letter));
        letter.into_iter().chain(reaction.output.as_deref()).for_each(|name| self.note(name));
    }

    /// Takes in a name that happens now.
    pub fn note(&mut self, name: &str) {
        let now = self.now;
        match self.question {
            Question::Most { name: counted, within } if name == counted => {
                self.count += 1;
                self.recent.push_back(now);
                while self.recent.pop_front_if(|time| now - *time >= u64::from(*within)).is_some() {}
                self.offer(self.recent.len() as u64);
            }
            Question::Most { .. } => {}
            Question::Longest([first, second]) | Question::Shortest([first, second]) => {
                if let Some(since) = self.pending.take_if(|_| name == second) {
                    self.offer(now - since);
                }
                if name == first {
                    let keeps_earlier = matches!(self.question, Question::Longest(_));
                    self.pending = self.pending.filter(|_| keeps_earlier).or(Some(now));
                    self.count += 1;
                }
            }
        }
    }

    /// Whether the name would make a difference if it happened now.
    pub fn heeds(&self, name: &str) -> bool {
        match (self.question, self.pending) {
            (Question::Most { name: counted, .. }, _) => name == counted,
            (Question::Longest([first, _]) | Question::Shortest([first, _]), None) => name == first,
            (Question::Longest([_, second]), Some(_)) => name == second,
            (Question::Shortest([first, second]), Some(since)) => {
                name == second || (name == first && since < self.now)
            }
        }
    }

    fn offer(&mut self, value: u64) {
        if self.question.prefers(value, self.best) {
            self.best = Some(value);
        }
    }
}

impl Question {
    pub(super) fn prefers(&self, value: u64, other: Option<u64>) -> bool {
        other
            .is_none_or(|other| if matches!(self, Self::Shortest(_)) { value < other } else { value > other })
    }

    /// The answer if no word gives any value.
    pub(super) fn without_a_value(&self, first_happens: bool) -> Extreme {
        match self {
            Self::Most { .. } => Extreme::Reached(0),
            _ if !first_happens => Extreme::NeverHappens,
            Self::Longest(_) => Extreme::Unbounded,
            Self::Shortest(_) => Extreme::NeverFollows,
        }
    }
}
