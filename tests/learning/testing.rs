//! Learning with no equivalence oracle.

use ticklearn::automata::Model;
use ticklearn::learn::{
    Answer, Checking, Coverage, Evidence, History, Interruption, Learned, Query, Settings, Teacher, learn,
};

use crate::system::System;
use crate::targets::{self, Builder, CONTROLLERS};
use crate::{ALGORITHMS, tested, word};

fn learned(model: &Model, settings: &Settings) -> (Learned, bool) {
    let mut system = System::new(model);
    let learned = learn(settings, History::default(), &mut system).unwrap();
    let right = learned.language == system.language;
    (learned, right)
}

pub fn coverage(learned: &Learned) -> &Coverage {
    let Evidence::Tested(coverage) = &learned.evidence else { panic!("not tested") };
    coverage
}

pub fn change_testing(settings: &mut Settings, change: impl FnOnce(&mut ticklearn::learn::Testing)) {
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
        change_testing(&mut settings, |testing| testing.words = 7000);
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

#[test]
fn a_letter_in_no_accepted_word_gets_a_warning() {
    let builder = &mut Builder::default();
    builder.edge("s", "ping", "x[0,3)", "", "s").letter("tik");
    let (learned, right) = learned(&builder.build(), &tested(builder.build().alphabet(), None));
    assert!(right && learned.warnings.len() == 1, "{:?}", learned.warnings);
    assert!(
        learned.warnings[0].starts_with(r#"The letter "tik" is in no accepted word"#),
        "{:?}",
        learned.warnings
    );
}

/// Keeps each report of progress.
struct Watched(System, Vec<(u64, u64)>);

impl Teacher for Watched {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        self.0.membership(queries)
    }

    fn tested(&mut self, passed: u64, planned: u64) {
        self.1.push((passed, planned));
    }
}

#[test]
fn the_teacher_hears_how_far_each_round_has_got() {
    let model = targets::watchdog(1, 2, 3);
    let mut teacher = Watched(System::new(&model), Vec::new());
    learn(&tested(model.alphabet(), None), History::default(), &mut teacher).unwrap();
    let last_round = &teacher.1[teacher.1.iter().rposition(|&report| report == (0, 1500)).unwrap()..];
    assert!(
        last_round.len() > 10 && last_round.is_sorted() && last_round.ends_with(&[(1500, 1500)]),
        "{last_round:?}"
    );
}

#[test]
fn a_fault_that_the_complete_mode_finds_is_reported_with_the_tests_that_really_passed() {
    let builder = &mut Builder::default();
    ["0", "1", "2", "3"].iter().for_each(|state| _ = builder.state(state, false));
    builder.edge("0", "a", "", "", "1").edge("1", "a", "", "", "2");
    let model = builder.edge("2", "a", "", "", "3").edge("3", "a", "", "", "open").build();
    let mut settings = tested(model.alphabet(), Some(0));
    change_testing(&mut settings, |testing| (testing.words, testing.extra_states) = (0, Some(4)));
    let mut teacher = Watched(System::new(&model), Vec::new());
    let learned = learn(&settings, History::default(), &mut teacher).unwrap();
    // Each round starts with a report of 0, so the one before is what the round before had passed.
    let failed_after =
        teacher.1.windows(2).filter(|pair| pair[1].0 == 0).map(|pair| pair[0].0).max().unwrap();
    let reported = format!("passed {failed_after} tests");
    let warnings: Vec<String> = learned.warnings.iter().map(|warning| warning.replace(',', "")).collect();
    assert!(
        failed_after > 1 && warnings.iter().any(|warning| warning.contains(&reported)),
        "{failed_after}: {warnings:?}"
    );
}

/// It accepts only three events at short delays, which random words seldom hit.
#[test]
fn the_three_step_example_is_learned_blind_with_every_seed() {
    let model =
        ticklearn::formats::read_model(include_bytes!("../../examples/models/paper-three-steps.json"))
            .unwrap();
    for seed in 0..6 {
        let mut system = System { per_event: seed % 2 == 1, ..System::new(&model) };
        let mut settings = Settings::new(model.alphabet().clone());
        (settings.seed, settings.k) = (seed, Some(model.constant()));
        let learned = learn(&settings, History::default(), &mut system).unwrap();
        assert!(learned.language == system.language, "seed {seed}");
    }
}
