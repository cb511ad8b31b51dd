//! Learning with the built-in tests and default settings, given nothing but the alphabet.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::general::{Automaton, Observe};

use crate::Options;
use crate::measure::{Measurement, Outcome, measure, median};
use crate::targets::{self, Shape, scaled};
use crate::teacher::blind;

const SEEDS_OF_AN_EXAMPLE: u64 = 5;

/// Systems with large constants count whole units, as real clocks do.
pub fn on_its_own_clock(target: Automaton) -> Automaton {
    let is_whole = target.whole_delays() || target.constant() >= 100;
    target.with_whole_delays(is_whole)
}

pub fn learn_blind(name: &str, target: Automaton, seed: u64) -> Measurement {
    let target = on_its_own_clock(target);
    let mut settings = blind(&target);
    settings.seed = seed;
    measure(&format!("{name}, seed {seed},"), &target, &settings)
}

pub fn examples(options: &Options) {
    println!(
        "| system | right | words until the last round | words in all | events a word | locations | clocks |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (name, target) in &options.models {
        let all: Vec<_> =
            options.seeds(SEEDS_OF_AN_EXAMPLE).map(|seed| learn_blind(name, target.clone(), seed)).collect();
        println!(
            "| {name} | {} of {} | {} | {} | {:.1} | {} | {} |",
            all.iter().filter(|one| one.outcome == Outcome::Right).count(),
            all.len(),
            median(&all, |one| one.words_until_last_round as f64),
            median(&all, |one| one.words as f64),
            median(&all, |one| one.events as f64 / one.words as f64),
            median(&all, |one| one.locations as f64),
            median(&all, |one| one.clocks as f64),
        );
    }
}

/// The same system in another unit, with constants of up to 10⁷.
fn at_any_scale(target: &Automaton, random: &mut ChaCha8Rng) -> Automaton {
    let largest = 10_000_000 / target.constant().max(1);
    let factors = [1, 1, 1, 10, 60, 100, 1000, 9973, 60_000, largest].map(|factor| factor.min(largest));
    scaled(target, *factors.choose(random).expect("factors"))
}

pub fn random_machine(seed: u64) -> (String, Automaton) {
    let target = Shape { silent: 0.15, ..Shape::outputs(8, 4, 20) }.at_most(seed).random(seed);
    ("random".to_owned(), at_any_scale(&target, &mut ChaCha8Rng::seed_from_u64(seed)))
}

/// An example with outputs that has one mistake.
pub fn example_mutant(seed: u64) -> (String, Automaton) {
    let mut examples = targets::examples();
    examples.retain(|(_, model)| model.observe() == Observe::Outputs);
    let ((name, example), random) =
        (&examples[seed as usize % examples.len()], &mut ChaCha8Rng::seed_from_u64(seed));
    let mut mutants = targets::mutants(&at_any_scale(example, random));
    // In some mutants, timeouts follow each other without end.
    mutants.retain(|(_, mutant)| mutant.difference(mutant).is_ok());
    let (mutation, target) = mutants.swap_remove(random.random_range(0..mutants.len()));
    (format!("{name} ({mutation:?})"), target)
}
