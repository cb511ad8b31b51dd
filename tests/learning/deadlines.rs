//! Constants as large as people configure them, with no `k` and no horizon to point the way.

use ticklearn::automata::{Language, Model};
use ticklearn::learn::{Failure, History, Settings, learn};
use ticklearn::time::{Delay, MAX_CONSTANT, Word};

use crate::system::System;
use crate::targets::{Builder, Shape};
use crate::testing::{change_testing, coverage};
use crate::{distant, duration, tested};

fn token(expiry: u32) -> Model {
    Builder::default().edge("valid", "use", &format!("x[5,{expiry})"), "", "valid").build()
}

/// Runs the model itself, since a walk through its language takes a step for each half unit.
fn assert_learned(model: &Model, settings: &Settings) {
    let learned =
        learn(settings, History::default(), &mut |word: &Word| model.accepts(word).unwrap()).unwrap();
    assert!(learned.language == Language::of(model).unwrap(), "{:?}", learned.model);
}

#[test]
fn a_long_timeout_takes_hundreds_of_words_and_the_summary_says_how_it_was_searched() {
    for expiry in [300, 1234, 3600] {
        let mut system = System { per_event: false, ..System::new(&token(expiry)) };
        let learned =
            learn(&tested(system.language.alphabet(), None), History::default(), &mut system).unwrap();
        assert!(learned.language == system.language && learned.k == expiry, "{expiry}: K = {}", learned.k);
        assert!(system.rounds.last().unwrap().0.queries < 300, "{expiry}");
        assert_eq!(learned.warnings, [""; 0]);
        let coverage = coverage(&learned);
        assert!(coverage.sparse_horizon > Some(MAX_CONSTANT) && coverage.sparse_points > 0, "{coverage:?}");
        let summary = coverage.to_string();
        assert!(
            summary.contains("at every half unit, up to 32 units") && summary.contains("only sparsely"),
            "{summary}"
        );
    }
}

#[test]
fn a_timeout_of_the_largest_k_is_learned() {
    let model = token(MAX_CONSTANT);
    assert_learned(&model, &tested(model.alphabet(), None));
}

#[test]
fn a_timeout_past_the_largest_k_is_refused_with_the_way_across() {
    let mut week = |word: &Word| duration(word) < Delay::whole(604_800);
    let failure = learn(&tested(token(9).alphabet(), None), History::default(), &mut week).unwrap_err();
    let Failure::KTooSmall { k: MAX_CONSTANT, witness, detail } = failure else { panic!("{failure}") };
    assert!(week(&witness.accepted) && !week(&witness.rejected));
    assert!(
        detail.find(r#""class": "general""#).unwrap() < detail.find("coarser time unit").unwrap(),
        "{detail}"
    );
}

#[test]
fn a_breaker_closes_again_and_a_window_at_a_usual_constant_is_found() {
    let breaker = Builder::default()
        .edge("closed", "ok", "", "", "closed")
        .edge("closed", "fail", "x[1,1]", "x", "open")
        .edge("open", "refused", "x[0,300)", "", "open")
        .edge("open", "ok", "x[300,inf)", "", "closed")
        .build();
    let window =
        Builder::default().edge("s", "poll", "", "", "s").edge("s", "renew", "x[900,905]", "", "t").build();
    for model in [breaker, window] {
        assert_learned(&model, &tested(model.alphabet(), None));
    }
}

#[test]
fn seeded_targets_with_long_timeouts_are_learned() {
    let timeouts = (0..12).map(|seed| distant::with_timeouts(Shape::new(2, 2, 3), seed));
    // Larger constants take seconds each to build, and are left to the benchmark.
    let models: Vec<Model> = timeouts
        .chain((0..10).map(distant::slow_controller))
        .filter(|model| model.constant() <= 500)
        .collect();
    assert!(models.len() >= 4);
    for model in &models {
        let mut settings = tested(model.alphabet(), None);
        change_testing(&mut settings, |testing| testing.words = 3000);
        assert_learned(model, &settings);
    }
}

#[test]
fn a_given_k_or_horizon_keeps_delays_short() {
    let model = token(3600);
    let mut with_horizon = tested(model.alphabet(), None);
    change_testing(&mut with_horizon, |testing| testing.horizon = Some(10));
    for settings in [tested(model.alphabet(), Some(5)), with_horizon] {
        let mut system = System::new(&model);
        let learned = learn(&settings, History::default(), &mut system).unwrap();
        assert!(system.runs.iter().flat_map(|(word, _)| word).all(|event| event.delay < Delay::whole(200)));
        let coverage = coverage(&learned);
        assert_eq!((coverage.sparse_horizon, coverage.sparse_points), (None, 0));
        assert!(coverage.to_string().contains("A guard beyond that would probably be missed"));
    }
}
