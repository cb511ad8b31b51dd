//! Making a word on which a model is wrong simpler, so that it shows one cause.

use super::boundaries::roundest;
use super::trace::{Burst, Word, joined};
use crate::learn::general::oracle::Stop;

/// Asks a word. If the model is wrong on it, gives the part up to there.
type Fails<'a> = dyn FnMut(&[Burst]) -> Result<Option<Word>, Stop> + 'a;

pub struct Shrinker<'a> {
    pub word: Word,
    pub fails: &'a mut Fails<'a>,
    /// How many more words may be asked.
    pub words_left: usize,
}

impl Shrinker<'_> {
    /// Replaces the word with the candidate if the model is wrong on that too, and says whether it did.
    fn adopt(&mut self, candidate: Word) -> Result<bool, Stop> {
        let candidate = joined(candidate);
        if self.words_left == 0 || candidate == self.word || candidate.is_empty() {
            return Ok(false);
        }
        self.words_left -= 1;
        let shorter = (self.fails)(&candidate)?.filter(|shorter| *shorter != self.word);
        Ok(shorter.map(|shorter| self.word = shorter).is_some())
    }

    fn adopt_with(&mut self, at: usize, change: impl FnOnce(&mut Burst)) -> Result<bool, Stop> {
        let mut candidate = self.word.clone();
        candidate.get_mut(at).map(change);
        self.adopt(candidate)
    }

    /// Leaves out ever shorter runs of bursts, with their time or without, and then single delays.
    pub fn drop_parts(&mut self) -> Result<(), Stop> {
        // A long word that can spare none of its quarters repeats something that is being counted.
        const MOST_PARTS: usize = 6;
        let mut length = self.word.len() / 2;
        while length > 0 && self.word.len() / length <= MOST_PARTS.max(self.words_left / 8) {
            let mut start = 0;
            while start + length < self.word.len() {
                let mut sooner = self.word.clone();
                let time = sooner.drain(start..start + length).map(|burst| burst.delay).sum::<u64>();
                let mut on_time = sooner.clone();
                on_time[start].delay += time;
                let is_shorter = self.adopt(sooner)? || (time > 0 && self.adopt(on_time)?);
                start += if is_shorter { 0 } else { length };
            }
            length /= 2;
        }
        for at in self.ends() {
            self.adopt_with(at, |burst| burst.delay = 0)?;
        }
        Ok(())
    }

    /// The positions of the last few bursts and of the first, from the last on.
    fn ends(&self) -> Vec<usize> {
        let last = self.word.len().saturating_sub(if self.word.len() > 12 { 2 } else { 12 });
        (last.max(1)..self.word.len()).rev().chain([0]).collect()
    }

    /// Makes bursts as small, and delays as round, as they can be.
    pub fn reduce_numbers(&mut self) -> Result<(), Stop> {
        for at in self.ends() {
            let Some(&Burst { delay, size, .. }) = self.word.get(at) else { continue };
            if size > 1 && at + 1 < self.word.len() && !self.adopt_with(at, |burst| burst.size = 1)? {
                let (mut passing, mut failing, mut next) = (1, size, size - 1);
                while failing - passing > 1 {
                    *if self.adopt_with(at, |burst| burst.size = next)? {
                        &mut failing
                    } else {
                        &mut passing
                    } = next;
                    next = passing.midpoint(failing);
                }
            }
            for spread in [2, 20, 200] {
                let rounder = roundest(delay - delay / spread, delay);
                if rounder == delay || self.adopt_with(at, |burst| burst.delay = rounder)? {
                    break;
                }
            }
        }
        Ok(())
    }
}
