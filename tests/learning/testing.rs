//! Learning with no equivalence oracle.

use ticklearn::automata::Model;
use ticklearn::learn::{Checking, Coverage, Evidence, History, Learned, Settings, learn};

use crate::system::System;
use crate::targets::{self, Builder, CONTROLLERS};
use crate::{ALGORITHMS, tested, word};

fn learned(model: &Model, settings: &Settings) -> (Learned, bool) {
    let mut system = System::new(model);
    let learned = learn(settings, History::default(), &mut system).unwrap();
    let right = learned.language == system.language;
    (learned, right)
}

fn coverage(learned: &Learned) -> &Coverage {
    let Evidence::Tested(coverage) = &learned.evidence else { panic!("not tested") };
    coverage
}

fn change_testing(settings: &mut Settings, change: impl FnOnce(&mut ticklearn::learn::Testing)) {
    let Checking::Testing(testing) = &mut settings.checking else { panic!("not tested") };
    change(testing);
}

/// Accepts one word, of four exact steps.
fn combination_lock() -> Model {
    let builder = &mut Builder::default();
    ["0", "1", "2", "3"].iter().for_each(|state| _ = builder.state(state, false));
    builder.edge("0", "a", "x[7,7]", "x", "1").edge("1", "b", "x[3,3]", "x", "2");
    builder.edge("2", "a", "x[9,9]", "x", "3").edge("3", "b", "x[5,5]", "x", "open").build()
}

#[test]
fn controllers_are_learned_with_the_least_k() {
    for kind in CONTROLLERS {
        let model = targets::controller(kind, 1);
        let mut settings = tested(model.alphabet(), None);
        change_testing(&mut settings, |testing| testing.words = 5000);
        let (learned, right) = learned(&model, &settings);
        assert!(right && learned.warnings.is_empty(), "{kind}: {:?}", learned.warnings);
        assert_eq!(learned.k, learned.language.least_k());
        let coverage = coverage(&learned);
        assert!(
            coverage.points_tried == coverage.points && coverage.off_grid > 0 && coverage.spot_checks > 0,
            "{coverage:?}"
        );
    }
}

#[test]
fn both_learners_find_a_point_guard_far_from_all_others() {
    let model =
        Builder::default().edge("s", "a", "x[0,1]", "", "s").edge("s", "b", "x[6,6]", "x", "s").build();
    for algorithm in ALGORITHMS {
        let mut settings = tested(model.alphabet(), None);
        settings.algorithm = algorithm;
        assert!(learned(&model, &settings).1, "{algorithm:?}");
    }
}

#[test]
fn a_language_too_sparse_to_find_gets_a_warning_and_an_example_finds_it() {
    let model = combination_lock();
    let mut settings = tested(model.alphabet(), None);
    let (blind, _) = learned(&model, &settings);
    assert!(blind.language.is_empty() && blind.warnings[0].contains("`examples`"), "{:?}", blind.warnings);
    settings.examples = vec![word("7 a, 3 b, 9 a, 5 b", model.alphabet()), word("0.1 b", model.alphabet())];
    let (guided, right) = learned(&model, &settings);
    assert!(right && guided.warnings[0].contains("rejected example 2"), "{:?}", guided.warnings);
}

#[test]
fn too_few_words_for_the_horizon_get_a_warning() {
    let model = targets::watchdog(2, 4, 5);
    let mut settings = tested(model.alphabet(), None);
    change_testing(&mut settings, |testing| testing.horizon = Some(5000));
    let (learned, _) = learned(&model, &settings);
    assert_eq!(coverage(&learned).horizon, 5000);
    assert!(learned.warnings[0].contains("`testing.words`"), "{:?}", learned.warnings);
}

#[test]
fn the_complete_mode_alone_finds_small_targets() {
    for seed in 0..30 {
        let model = targets::random(targets::Shape::new(2, 2, 1), seed);
        let mut settings = tested(model.alphabet(), None);
        change_testing(&mut settings, |testing| (testing.words, testing.extra_states) = (0, Some(4)));
        let (learned, right) = learned(&model, &settings);
        assert!(right, "seed {seed}");
        assert_eq!(coverage(&learned).extra_states, Some(4));
    }
}

#[test]
fn a_model_that_accepts_only_the_empty_word_gets_a_warning() {
    let model = Builder::default().state("s", true).letter("a").build();
    let (learned, right) = learned(&model, &tested(model.alphabet(), None));
    assert!(right && learned.warnings[0].contains("nothing but the empty word"), "{:?}", learned.warnings);
}

#[test]
fn a_fault_that_took_most_of_the_tests_to_find_gets_a_warning() {
    let model =
        Builder::default().edge("s", "a", "x[0,1]", "", "s").edge("s", "b", "x[23,23]", "x", "s").build();
    // The words that it takes differ from seed to seed, so budgets are tried from the smallest up.
    let first_right = (1..50).map(|steps| 100 * steps).find_map(|words| {
        let mut settings = tested(model.alphabet(), None);
        change_testing(&mut settings, |testing| (testing.words, testing.horizon) = (words, Some(200)));
        let (learned, right) = learned(&model, &settings);
        right.then_some(learned.warnings)
    });
    let warnings = first_right.unwrap();
    assert!(warnings.iter().any(|warning| warning.contains("another may be left")), "{warnings:?}");
}
