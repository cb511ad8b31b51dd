//! The examples and earlier counterexamples, with small changes. They lead to behaviour that is too
//! deep for random words to reach.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::source::Source;
use crate::learn::general::testing::machine::{Step, Ticks, UNIT};
use crate::learn::general::testing::walk::Walk;
use crate::time::{Input, InputWord};

/// The most timeouts in one of the words' own waits.
const TIMEOUTS_IN_A_WAIT: u32 = 200;

pub(in crate::learn::general::testing) struct Variations {
    words: Vec<Vec<Step>>,
}

impl Variations {
    pub fn of<'a>(words: impl Iterator<Item = &'a InputWord>) -> Self {
        let step = |input: &Input| Step {
            delay: (input.delay.to_f64() * UNIT as f64).round() as Ticks,
            letter: input.letter,
        };
        Self {
            words: words
                .filter(|word| !word.is_empty())
                .map(|word| word.iter().map(step).collect())
                .collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }
}

impl Source for Variations {
    fn write(&mut self, walk: &mut Walk) {
        let Some(word) = self.words.choose(&mut walk.random) else { return };
        let changed = [(); 2].map(|()| walk.random.random_range(0..word.len() + 2));
        for (at, &step) in word.iter().enumerate() {
            if !walk.can_go_on() && walk.machine.has_outputs {
                break;
            }
            if !changed.contains(&at) {
                replay(step, walk);
                continue;
            }
            let other = walk.any_letter();
            match walk.random.random_range(0..5) {
                0 => {}
                1 => [step; 2].into_iter().for_each(|step| replay(step, walk)),
                2 => replay(Step { letter: Some(other), ..step }, walk),
                3 => walk.send(step.letter.unwrap_or(other)),
                _ => {
                    walk.send(other);
                    replay(step, walk);
                }
            }
        }
        while walk.random.random_bool(if walk.machine.has_outputs { 0.8 } else { 0.4 }) {
            let letter = walk.any_letter();
            walk.send(letter);
        }
        walk.identify();
    }
}

fn replay(step: Step, walk: &mut Walk) {
    walk.wait(step.delay, TIMEOUTS_IN_A_WAIT);
    walk.take(Step { delay: 0, ..step });
}
