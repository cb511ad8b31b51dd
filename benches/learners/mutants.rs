//! A model with one small fault, as a real system might have.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Draft, DraftTransition, Interval, Language, Model, Transition};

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
        let mutant = rebuilt(model, &transitions);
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

fn rebuilt(model: &Model, transitions: &[Transition]) -> Model {
    let (state, clock) =
        (|at: usize| model.states()[at].name.clone(), |at: &usize| model.clocks()[*at].clone());
    let transitions = transitions.iter().map(|transition| DraftTransition {
        from: state(transition.from),
        letter: model.alphabet().name(transition.letter).into(),
        guard: transition.guard.iter().map(|(at, interval)| (clock(at), interval.to_string())).collect(),
        reset: transition.reset.iter().map(clock).collect(),
        to: state(transition.to),
    });
    let draft = Draft {
        description: None,
        alphabet: model.alphabet().names().to_vec(),
        clocks: model.clocks().to_vec(),
        initial: state(model.initial()),
        states: model.states().to_vec(),
        transitions: transitions.collect(),
    };
    Model::from_draft(&draft).expect("a model")
}
