//! Random words that no machine steers. They find what the machine has no idea of.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::evidence::Evidence;
use crate::learn::general::counting::trace::{Burst, Count, Scope, Time, Word};

/// Fewer words would leave the first machine with too little to go on.
const LEAST_OPENING: usize = 48;

/// The first words: each letter alone and in a long burst, before a long wait and again after it, and random ones.
pub fn opening(evidence: &Evidence, random: &mut ChaCha8Rng) -> Vec<Word> {
    let scope = evidence.traces.scope;
    let mut words = vec![vec![Burst::wait(scope.horizon)]];
    for (letter, size) in (0..scope.letters).flat_map(|letter| [(letter, 1), (letter, scope.long_burst())]) {
        let burst = Burst::at_once(letter, size);
        words.push(scope.truncated(&[burst, Burst { delay: scope.horizon, letter, size: 1 }]));
    }
    let count = words.len().max(LEAST_OPENING).next_multiple_of(evidence.words_per_call);
    // Short words make short counterexamples, which are the easiest to fit.
    words.extend((words.len()..count).map(|at| unsteered(scope, if at % 2 == 0 { 3 } else { 10 }, random)));
    words
}

/// A time up to the horizon. Short ones are likelier.
fn any_time(scope: Scope, random: &mut ChaCha8Rng) -> Time {
    let longest =
        scope.horizon >> random.random_range(0..=scope.horizon.ilog2()).min(random.random_range(0..12));
    random.random_range(longest.div_ceil(2)..=longest)
}

pub fn unsteered(scope: Scope, bursts: usize, random: &mut ChaCha8Rng) -> Word {
    let (scale, favourite) = (any_time(scope, random), random.random_range(0..scope.letters));
    let is_steady = bursts > 3 && random.random_ratio(1, 3);
    let most: Count = if random.random_ratio(1, 4) { scope.long_burst() / 2 } else { 6 };
    let mut word = Word::new();
    for at in 0..if is_steady { scope.events as usize } else { bursts } {
        let delay = match random.random_range(0..8) {
            _ if at == 0 && random.random_ratio(2, 3) => 0,
            _ if is_steady => scale,
            0 | 1 => 0,
            2 => any_time(scope, random),
            _ => random.random_range(1..=scale),
        };
        let keeps_letter = random.random_ratio(if is_steady { 7 } else { 1 }, 8);
        let letter = if keeps_letter { favourite } else { random.random_range(0..scope.letters) };
        let is_single = random.random_ratio(if is_steady { 7 } else { 4 }, 8);
        word.push(Burst {
            delay,
            letter,
            size: if is_single { 1 } else { random.random_range(2..=most.max(2)) },
        });
    }
    // A last wait, for which the word leaves room, shows the timeouts that are still due.
    let mut word = Scope { events: scope.events - 1, waits: scope.waits - 1, ..scope }.truncated(&word);
    let used: Time = word.iter().map(|burst| burst.delay).sum();
    word.push(Burst::wait((scope.duration - used).min(scope.horizon)));
    scope.truncated(&word)
}
