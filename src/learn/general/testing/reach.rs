//! How far in time and in count the words of a round have looked.

use super::machine::{Ticks, UNIT};
use crate::time::{Delay, Input};

/// It is given only words that the system has answered, so it claims nothing that was merely planned.
pub(super) struct Reach {
    /// For each letter, the most times that one word had it.
    counts: Vec<u64>,
    longest_word: usize,
    longest_wait: Delay,
    periodic_wait: Option<Ticks>,
}

impl Reach {
    pub fn new(letters: usize) -> Self {
        Self { counts: vec![0; letters], longest_word: 0, longest_wait: Delay::ZERO, periodic_wait: None }
    }

    pub fn add(&mut self, word: &[Input]) {
        let mut letters: Vec<usize> = word.iter().filter_map(|input| Some(input.letter?.index())).collect();
        letters.sort_unstable();
        for same in letters.chunk_by(|one, next| one == next) {
            self.counts[same[0]] = self.counts[same[0]].max(same.len() as u64);
        }
        for wait in word.split_inclusive(|input| input.letter.is_some()) {
            let wait = wait.iter().fold(Delay::ZERO, |sum, input| &sum + &input.delay);
            self.longest_wait = wait.max(self.longest_wait.clone());
        }
        self.longest_word = self.longest_word.max(word.len());
    }

    /// Notes a wait that had to end early, because a timer kept firing.
    pub fn add_periodic_wait(&mut self, wait: Ticks) {
        self.periodic_wait = Some(self.periodic_wait.map_or(wait, |shortest| shortest.min(wait)));
    }

    /// Each letter has come this often in some word.
    pub fn count(&self) -> u64 {
        self.counts.iter().copied().min().unwrap_or(0)
    }

    pub fn longest_word(&self) -> u64 {
        self.longest_word as u64
    }

    /// The longest time without a letter, in units.
    pub fn longest_wait(&self) -> u32 {
        self.longest_wait.floor().try_into().unwrap_or(u32::MAX)
    }

    /// The shortest of the waits that a timer cut short, in units.
    pub fn periodic_wait(&self) -> Option<u32> {
        self.periodic_wait.map(|wait| (wait / UNIT).try_into().unwrap_or(u32::MAX))
    }
}
