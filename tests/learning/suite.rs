//! One suite for every learner: what is learned is the target's language, with no word asked twice.

use std::collections::HashSet;
use std::ops::Range;

use ticklearn::automata::Model;
use ticklearn::learn::{Algorithm, Evidence, History, learn};

use crate::ALGORITHMS;
use crate::share::share_of;
use crate::system::{Counterexamples, System};
use crate::targets::{self, Builder, CONTROLLERS, Shape};

const STYLES: [Counterexamples; 3] =
    [Counterexamples::Shortest, Counterexamples::Random, Counterexamples::Long];

/// The seed also picks whether `k` is given and whether verdicts come for each event.
fn assert_learns(model: &Model, algorithm: Algorithm, counterexamples: Counterexamples, seed: u64) -> System {
    let case = format!("{algorithm:?}, {counterexamples:?}, seed {seed}");
    let mut system = System::new(model);
    (system.counterexamples, system.per_event) = (counterexamples, seed & 1 == 0);
    let k = (seed & 2 == 0).then(|| model.constant());
    let mut settings = system.settings(algorithm, k);
    settings.seed = seed;
    let learned = learn(&settings, History::default(), &mut system)
        .unwrap_or_else(|failure| panic!("{case}: {failure}"));

    assert!(learned.language == system.language, "{case}");
    assert_eq!(learned.model, system.language.compact().unwrap(), "{case}");
    assert_eq!(
        (learned.k, learned.evidence),
        (k.unwrap_or(system.language.least_k()), Evidence::Confirmed),
        "{case}"
    );
    // The table would finish the work of a symbolic learner that is broken.
    assert!(learned.warnings.iter().all(|warning| !warning.contains("`lstar`")), "{case}: it fell back");
    let words: HashSet<_> = system.runs.iter().map(|(word, _)| word).collect();
    assert_eq!(words.len(), system.runs.len(), "{case}: a word was asked twice");
    assert!(
        words.iter().all(|word| word.iter().all(|event| event.delay.is_binary())),
        "{case}: a float cannot hold a delay"
    );
    let hypotheses: HashSet<_> = system.rounds.iter().map(|(round, _)| &round.digest).collect();
    assert_eq!(hypotheses.len(), system.rounds.len(), "{case}: a round made no progress");
    system
}

fn random_targets(algorithm: Algorithm, seeds: Range<u64>, locations: usize, k: u32) {
    for seed in seeds {
        let model = if seed % 5 == 4 {
            targets::tangled(seed)
        } else {
            targets::random(Shape::draw(locations, 3, k, seed), seed)
        };
        STYLES.into_iter().for_each(|style| _ = assert_learns(&model, algorithm, style, seed));
    }
}

#[test]
fn symbolic_learns_random_targets() {
    random_targets(Algorithm::Symbolic, 0..40, 4, 5);
}

#[test]
fn lstar_learns_random_targets() {
    random_targets(Algorithm::Lstar, 0..40, 3, 2);
}

#[test]
#[ignore = "takes a minute or two in a release build"]
fn symbolic_learns_thousands_of_random_targets() {
    random_targets(Algorithm::Symbolic, share_of(40..3040), 8, 12);
}

#[test]
#[ignore = "takes a minute or two in a release build"]
fn lstar_learns_thousands_of_random_targets() {
    random_targets(Algorithm::Lstar, share_of(40..3040), 4, 3);
}

#[test]
fn symbolic_learns_controllers() {
    for (kind, seed) in CONTROLLERS.into_iter().flat_map(|kind| (0..4).map(move |seed| (kind, seed))) {
        assert_learns(&targets::controller(kind, seed), Algorithm::Symbolic, STYLES[seed as usize % 3], seed);
    }
}

#[test]
fn the_empty_language_the_full_one_and_k_zero_are_learned() {
    let models = [
        Builder::default().state("s", false).letter("a").build(),
        Builder::default().edge("s", "a", "", "", "s").build(),
        Builder::default().state("s", true).letter("a").build(),
        Builder::default().edge("s", "a", "x[0,0]", "x", "s").edge("s", "b", "x(0,inf)", "", "t").build(),
    ];
    for (model, algorithm) in models.iter().flat_map(|model| ALGORITHMS.map(|algorithm| (model, algorithm))) {
        (0..4).for_each(|seed| _ = assert_learns(model, algorithm, Counterexamples::Long, seed));
    }
}

#[test]
fn the_symbolic_learners_queries_hardly_grow_with_k() {
    let queries = |k: u32| {
        assert_learns(
            &targets::watchdog(2 * k / 5, 4 * k / 5, k),
            Algorithm::Symbolic,
            Counterexamples::Shortest,
            0,
        )
        .runs
        .len()
    };
    assert!(queries(1000) < 3 * queries(5));
}

#[test]
fn a_wide_alphabet_is_asked_in_batches() {
    let system = assert_learns(
        &targets::random(Shape::new(3, 16, 6), 2),
        Algorithm::Symbolic,
        Counterexamples::Shortest,
        0,
    );
    assert!(system.calls - system.rounds.len() < system.runs.len() * 3 / 4);
}
