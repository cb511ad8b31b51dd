//! Enumerates large sets of tests in a useful order, without ever listing them.

use num_integer::Integer;

use super::access::Access;
use super::context::Context;
use crate::budget;
use crate::learn::driver::stride::scattering_stride;
use crate::time::{Letter, Step};

/// From each location, every two letters with no delay, then every three, and so on. A sequence is left out
/// if the hypothesis has rejected it for good before its last letter.
#[derive(Default)]
pub(super) struct LetterSequences {
    length: u32,
    size: u64,
    stride: u64,
    position: u64,
}

impl LetterSequences {
    const LARGEST_SIZE: u64 = 1 << 40;
    const MOST_LETTERS: u32 = 24;
    const MOST_SKIPPED: usize = 1000;

    pub fn next(&mut self, context: &Context) -> Option<Vec<Step>> {
        let letters = context.letters as u64;
        for _ in 0..Self::MOST_SKIPPED {
            budget::spend(self.length as usize);
            if self.position == 0 {
                let length = self.length.max(1) + 1;
                let size = letters.checked_pow(length)?.checked_mul(context.access.len() as u64)?;
                if size > Self::LARGEST_SIZE || length > Self::MOST_LETTERS {
                    return None;
                }
                *self = Self { length, size, stride: scattering_stride(size), position: 0 };
            }
            self.position = (self.position + self.stride) % self.size;
            let mut number = self.position;
            let mut step = || {
                let letter;
                (number, letter) = number.div_rem(&letters);
                Step::new(0, Letter::at(letter as usize))
            };
            let steps: Vec<Step> = (0..self.length).map(|_| step()).collect();
            let (&location, Access { arrival, word: access, .. }) =
                context.access.iter().nth(number as usize)?;
            let mut middle = steps[..steps.len() - 1].iter();
            if middle
                .try_fold((location, *arrival), |configuration, &step| {
                    context.model.step(configuration, step)
                })
                .is_some()
            {
                return Some([&access[..], &steps].concat());
            }
        }
        None
    }
}

/// All short words, level by level. A level holds the words of one length whose longest delay is one bound, and the
/// smallest level that is left comes next.
#[derive(Default)]
pub(super) struct ShortWords {
    /// For each length from 1, the next bound.
    bounds: [u32; 10],
    level: (usize, u32),
    remaining: u64,
}

impl ShortWords {
    pub fn next(&mut self, context: &Context) -> Vec<Step> {
        let choices = |bound: u32| context.letters as u64 * u64::from(bound + 1);
        loop {
            budget::spend(4);
            if self.remaining == 0 {
                let open = (1..).zip(self.bounds).filter(|&(_, bound)| bound <= context.past_horizon);
                let sizes = open
                    .map(|(length, bound)| (choices(bound).saturating_pow(length), length as usize, bound));
                let Some((size, length, bound)) = sizes.min() else { return Vec::new() };
                (self.remaining, self.level) = (size, (length, bound));
                self.bounds[length - 1] += 1;
            }
            self.remaining -= 1;
            let ((length, bound), mut number) = (self.level, self.remaining);
            let mut step = || {
                let (ticks, letter) = (number % choices(bound)).div_rem(&(context.letters as u64));
                number /= choices(bound);
                Step::new(ticks as u32, Letter::at(letter as usize))
            };
            let word: Vec<Step> = (0..length).map(|_| step()).collect();
            // The others belong to a lower level.
            if word.iter().any(|step| step.ticks == bound) {
                return word;
            }
        }
    }
}
