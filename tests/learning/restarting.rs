//! Seeded systems whose timer restarts at any moment, so that no model with integer resets fits.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::learn::Answer;
use ticklearn::time::{Alphabet, Event};

/// One transition for each location and letter: its guard `low <= x < high`, its reset and its target.
type Transition = (std::ops::Range<f64>, bool, usize);

pub struct Restarting {
    pub alphabet: Alphabet,
    accepting: Vec<bool>,
    transitions: Vec<Vec<Transition>>,
}

impl Restarting {
    /// It has up to 6 locations and 3 letters, and constants up to `10 * scale`. The first letter leads from
    /// each location to the next and restarts the timer, and the last location's guard for it reads the timer.
    pub fn random(scale: u32, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (locations, letters) = (rng.random_range(2..=6), rng.random_range(1..=3));
        let mut transition = |from: usize, letter: usize| {
            let reads = letter == 0 && from + 1 == locations;
            let low = if reads || rng.random() { rng.random_range(1..=5) } else { 0 };
            let high =
                if rng.random() { f64::from(scale * rng.random_range(low + 1..=10)) } else { f64::INFINITY };
            let to = if letter == 0 { (from + 1) % locations } else { rng.random_range(0..locations) };
            (f64::from(scale * low)..high, letter == 0 || rng.random(), to)
        };
        let transitions = (0..locations)
            .map(|from| (0..letters).map(|letter| transition(from, letter)).collect())
            .collect();
        let accepting = (0..locations).map(|location| location == 0 || rng.random_bool(0.7)).collect();
        Self {
            alphabet: Alphabet::new(["a", "b", "c"].into_iter().take(letters)).unwrap(),
            accepting,
            transitions,
        }
    }

    pub fn answer(&self, word: &[Event], per_event: bool) -> Answer {
        let verdicts = word.iter().scan(Some((0, 0.0)), |configuration, event| {
            *configuration = configuration.and_then(|(location, clock): (usize, f64)| {
                let (guard, reset, to) = &self.transitions[location][event.letter.index()];
                let clock = clock + event.delay.to_f64();
                guard.contains(&clock).then_some((*to, if *reset { 0.0 } else { clock }))
            });
            Some(configuration.is_some_and(|(location, _)| self.accepting[location]))
        });
        match per_event && !word.is_empty() {
            true => Answer::PerEvent(verdicts.collect()),
            false => verdicts.last().unwrap_or(true).into(),
        }
    }
}
