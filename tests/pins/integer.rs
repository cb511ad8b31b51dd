//! The pins of the two learners of integer resets.

use expect_test::expect_file;
use ticklearn::automata::Model;
use ticklearn::learn::{Algorithm, Checking, History, Testing, learn};
use ticklearn::time::describe;

use crate::integer_system::{Counterexamples, System};
use crate::integer_targets::{CONTROLLERS, Shape, controller, random, tangled};
use crate::pin;

/// The seed picks the counterexamples, whether `k` is given and whether verdicts come for each event.
fn learned(name: &str, model: &Model, algorithm: Algorithm, is_blind: bool, seed: u64) -> String {
    let styles = [Counterexamples::Shortest, Counterexamples::Random, Counterexamples::Long];
    let mut system = System::new(model);
    (system.counterexamples, system.per_event) = (styles[seed as usize % 3], seed & 1 == 0);
    let mut settings = system.settings(algorithm, (seed & 2 == 0).then(|| model.constant()));
    settings.seed = seed;
    if is_blind {
        let mut testing = Testing::default();
        testing.words = 1500;
        settings.checking = Checking::Testing(testing);
    }
    let result = match learn(&settings, History::default(), &mut system) {
        Ok(learned) => format!("language {}", &learned.language.fingerprint()[..12]),
        Err(failure) => failure.to_string(),
    };
    let words = system.runs.iter().map(|(word, _)| describe(word, &settings.alphabet));
    pin(&format!("{name} {seed}"), words, system.rounds.len(), &result)
}

#[test]
fn symbolic() {
    let mut pins = String::new();
    let mut add = |name: &str, model: Model, is_blind, seed| {
        pins += &learned(name, &model, Algorithm::Symbolic, is_blind, seed);
    };
    (0..12).for_each(|seed| add("random", random(Shape::draw(8, 3, 12, seed), seed), false, seed));
    (0..4).for_each(|seed| add("tangled", tangled(seed), false, seed));
    (0..).zip(CONTROLLERS).for_each(|(seed, kind)| add(kind, controller(kind, seed), false, seed));
    (0..8).for_each(|seed| add("blind", random(Shape::draw(5, 3, 8, seed), seed), true, seed));
    expect_file!["symbolic.txt"].assert_eq(&pins);
}

#[test]
fn lstar() {
    let case = |seed| {
        let (name, is_blind) = if seed < 8 { ("random", false) } else { ("blind", true) };
        learned(name, &random(Shape::draw(4, 2, 3, seed), seed), Algorithm::Lstar, is_blind, seed)
    };
    expect_file!["lstar.txt"].assert_eq(&(0..12).map(case).collect::<String>());
}
