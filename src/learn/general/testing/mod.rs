//! Checking a hypothesis by running words.

mod shrink;
mod trial;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) use shrink::shrink;
pub(super) use trial::Trial;

use super::hypothesis::Hypothesis;
use super::oracle::{Oracle, Stop};
use super::{Coverage, Stopped, Testing, audit};
use crate::learn::driver::Node;
use crate::time::{Delay, Input, InputWord, Letter};

pub(super) struct Tester {
    settings: Testing,
    random: ChaCha8Rng,
}

impl Tester {
    pub fn new(settings: Testing, seed: u64) -> Self {
        Self { settings, random: ChaCha8Rng::seed_from_u64(seed) }
    }

    pub fn doubts(&self) -> Vec<String> {
        Vec::new()
    }

    /// The coverage if the hypothesis passes, or else the word at whose end it fails.
    pub fn test(
        &mut self,
        hypothesis: &Hypothesis,
        oracle: &mut Oracle,
    ) -> Result<Result<Coverage, Node>, Stop> {
        let words = self.settings.words.unwrap_or(500);
        let horizon = self.settings.horizon.unwrap_or(1000).max(hypothesis.model().constant());
        let letters = oracle.settings.alphabet.names().len();
        for passed in 0..words {
            oracle.teacher.tested(passed, words);
            let length = self.random.random_range(1..=20);
            let input = |_| Input {
                delay: Delay::whole(
                    self.random.random_range(0..=u64::from(horizon) * 2) >> self.random.random_range(0..12),
                ),
                letter: Some(Letter::at(self.random.random_range(0..letters))),
            };
            let word: InputWord = (0..length).map(input).collect();
            if let Some(node) = hypothesis.difference_on(&word, oracle)? {
                return Ok(Err(node));
            }
        }
        let spot_checks = audit::spot_check(hypothesis, oracle)?;
        let stopped = if self.settings.words.is_some() { Stopped::WordLimit } else { Stopped::Enough };
        Ok(Ok(Coverage { words, horizon, longest_word: 20, spot_checks, stopped, ..Coverage::default() }))
    }
}
