//! A model with one small fault, as a real system might have.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Interval, Language, Model};

use crate::targets::rebuilt;

/// The model with one transition dropped, led elsewhere or moved by a unit, so that its language changes.
///
/// A guard that comes to overlap another makes the model nondeterministic, which can turn ten locations into
/// thousands. That is no small fault, so a mutant has at most twice the locations, plus four.
pub fn mutant(model: &Model, seed: u64) -> Model {
    let size = |language: &Language| language.compact().expect("a small model").states().len();
    let original = Language::of(model).expect("a small model");
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    loop {
        let mut transitions = model.transitions().to_vec();
        let at = rng.random_range(0..transitions.len());
        match (rng.random_range(0..4), transitions[at].guard.first_mut()) {
            (0, _) => _ = transitions.remove(at),
            (1, _) | (_, None) => transitions[at].to = rng.random_range(0..model.states().len()),
            (_, Some((_, interval))) => *interval = moved(*interval, rng).unwrap_or(*interval),
        }
        let mutant = rebuilt(model, &transitions).build();
        if Language::of(&mutant).is_ok_and(|own| own != original && size(&own) <= 2 * size(&original) + 4) {
            return mutant;
        }
    }
}

/// One end moves by a unit, or both ends of a point.
fn moved(interval: Interval, rng: &mut ChaCha8Rng) -> Option<Interval> {
    let by = if rng.random() { 1 } else { -1 };
    let low = interval.is_point() || interval.high().is_none() || rng.random();
    let shifted = |(end, closed): (u32, bool), moves: bool| {
        (end.saturating_add_signed(if moves { by } else { 0 }), closed)
    };
    let high = interval.high().map(|high| shifted(high, interval.is_point() || !low));
    Interval::new(shifted(interval.low(), low), high).ok()
}
