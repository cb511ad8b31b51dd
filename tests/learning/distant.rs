//! Seeded families of systems whose constants are as large as people configure them.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Interval, Model};
use ticklearn::time::MAX_CONSTANT;

use crate::targets::{self, Shape};

/// A random target in which up to three letters change their behaviour for good at a late clock value. The
/// values are spread evenly over the orders of magnitude from 33 to the largest K.
pub fn with_timeouts(shape: Shape, seed: u64) -> Model {
    let model = targets::random(shape, seed);
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(1);
    let letters = model.alphabet().letters();
    let lines: Vec<_> =
        letters.flat_map(|letter| (0..shape.locations).map(move |from| (from, letter))).collect();
    let mut transitions = model.transitions().to_vec();
    let mut late = Vec::new();
    let count = rng.random_range(1..=3);
    for &(from, letter) in lines.sample(rng, count) {
        let timeout = rng.random_range(33f64.ln()..f64::from(MAX_CONSTANT).ln()).exp() as u32;
        let includes_timeout = rng.random();
        let own = transitions
            .iter_mut()
            .filter(|transition| (transition.from, transition.letter) == (from, letter));
        let unbounded =
            own.flat_map(|transition| &mut transition.guard).find(|(_, guard)| guard.high().is_none());
        let is_cut = unbounded.is_some();
        if let Some((_, guard)) = unbounded {
            *guard = Interval::new(guard.low(), Some((timeout, includes_timeout))).unwrap();
        }
        if !is_cut || rng.random() {
            let guard = format!("x{}{timeout},inf)", if includes_timeout { '(' } else { '[' });
            late.push((from, letter, guard, rng.random_range(0..shape.locations)));
        }
    }
    let mut builder = targets::rebuilt(&model, &transitions);
    for (from, letter, guard, to) in late {
        builder.edge(&format!("s{from}"), model.alphabet().name(letter), &guard, "", &format!("s{to}"));
    }
    builder.build()
}

/// A controller whose period is a usual one, from a minute to a day in seconds. Its other constants are
/// anywhere within the period.
pub fn slow_controller(seed: u64) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let kind = ["watchdog", "heartbeat", "quota", "lock", "monitor"][seed as usize % 5];
    let period =
        [60, 100, 120, 300, 500, 600, 900, 1000, 1800, 3600, 5000, 30_000, 86_400, 100_000].choose(rng);
    targets::controller_with_period(kind, *period.unwrap(), rng)
}
