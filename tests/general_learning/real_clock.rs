//! Learning and verifying on a real clock, which is simulated here.

use ticklearn::automata::general::Automaton;
use ticklearn::formats::read_any_model;
use ticklearn::learn::general::{Failure, History, Verification, learn, verify};
use ticklearn::time::{Delay, InputWord};

use crate::late::{LateSystem, WORD_EVENTS, WORDS_PER_CALL, duration, horizon, settings};
use crate::{counter_targets, reactions, targets};

fn systems() -> Vec<(String, Automaton)> {
    let mut all = targets::models_in(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/systems"));
    all.retain(|(_, model)| model.counters().is_empty());
    all.extend(
        ["debounce", "fixed-window", "token-bucket"]
            .map(|name| (name.to_owned(), targets::example(name).with_whole_delays(true))),
    );
    all
}

fn lease() -> Automaton {
    systems().into_iter().find(|(name, _)| name == "redis-lease").unwrap().1
}

#[test]
fn systems_are_learned_in_a_few_full_calls_although_timers_are_late() {
    for ((name, target), lateness) in systems().iter().flat_map(|system| [(system, 0.0), (system, 0.02)]) {
        let (mut system, case) = (LateSystem::new(target, lateness, 1), format!("{name}, {lateness}"));
        let learned = learn(&settings(target, 1), History::default(), &mut system).expect(&case);
        assert_eq!((learned.model.difference(target), learned.warnings), (Ok(None), Vec::new()), "{case}");
        assert!(system.horizons() <= 40.0, "{case}: {}", system.horizons());
        assert!(
            system.calls[0].len() == WORDS_PER_CALL as usize
                && system.calls.iter().all(|call| call.len() <= 64)
        );
        for (word, _) in system.calls.iter().flatten() {
            assert!(
                word.len() <= WORD_EVENTS && duration(word) <= 2.0 * f64::from(horizon(target)),
                "{case}"
            );
            assert!(
                word.iter().all(
                    |input| input.delay.is_whole() && input.delay <= Delay::whole(horizon(target).into())
                )
            );
        }
    }
}

#[test]
fn a_count_is_kept_with_counters_and_else_spelled_out_or_named() {
    let mut policy = counter_targets::example("sliding-log");
    policy.resize(&[12]);
    policy.coarsen(20);
    let target = read_any_model(&policy.to_json()).unwrap().into_automaton();
    let mut settings = settings(&target, 0);
    let failure = learn(&settings, History::default(), &mut LateSystem::new(&target, 0.02, 0)).unwrap_err();
    assert!(matches!(&failure, Failure::LargeCount(why) if why.contains("counts up to 12")), "{failure}");
    settings.counters = Some(13);
    let learned = learn(&settings, History::default(), &mut LateSystem::new(&target, 0.02, 0)).unwrap();
    assert_eq!((learned.model.compare(&target).unwrap().difference, learned.model.edges().len()), (None, 2));
}

#[test]
fn an_interrupted_run_goes_on_with_the_calls_that_it_would_have_made() {
    let target = lease();
    let (settings, mut unbroken) = (settings(&target, 0), LateSystem::new(&target, 0.02, 0));
    let expected = learn(&settings, History::default(), &mut unbroken).unwrap();
    let mut broken = LateSystem::new(&target, 0.02, 0);
    broken.most_calls = 3;
    assert!(matches!(learn(&settings, History::default(), &mut broken), Err(Failure::Interrupted(_))));
    broken.most_calls = usize::MAX;
    assert_eq!(learn(&settings, broken.history(), &mut broken).unwrap().model, expected.model);
    assert_eq!(broken.calls, unbroken.calls);
}

#[test]
fn a_system_whose_timers_are_often_late_names_a_larger_unit() {
    let target = lease();
    let failure = learn(&settings_in_ms(&target), History::default(), &mut LateSystem::new(&target, 0.5, 0))
        .unwrap_err();
    assert!(matches!(failure, Failure::Nondeterministic { .. }), "{failure}");
    assert!(failure.to_string().contains("try a unit of 2 s"), "{failure}");
}

fn settings_in_ms(target: &Automaton) -> ticklearn::learn::general::Settings {
    let mut settings = settings(target, 0);
    settings.unit = Some("500ms".to_owned());
    settings
}

#[test]
fn a_boundary_between_two_units_names_a_smaller_unit() {
    // The lease lasts 3.1 units, and each event comes 0.02 later in its unit than the one before.
    let mut system = |word: &InputWord| {
        let (mut ends, mut drift) = (0.0, 0.0);
        reactions(word, |_, now| {
            drift += 0.02;
            let is_free = now + drift >= ends;
            ends = if is_free { now + drift + 3.1 } else { ends };
            if is_free { "yes" } else { "no" }.to_owned()
        })
    };
    match learn(&settings_in_ms(&lease()), History::default(), &mut system) {
        Err(failure) => assert!(failure.to_string().contains("a unit of 100 ms"), "{failure}"),
        Ok(learned) => panic!("it was learned as {:?}", learned.model),
    }
}

#[test]
fn verifying_catches_each_mutant_and_is_not_misled_by_late_timers() {
    let model = lease();
    let verified = |system: &Automaton| {
        verify(&settings(&model, 0), &model, History::default(), &mut LateSystem::new(system, 0.02, 0))
            .unwrap()
    };
    let Verification::Passed(coverage) = verified(&model) else { panic!("it failed against itself") };
    assert_eq!(coverage.points_tried, coverage.points);
    assert!(
        matches!(&coverage.warnings[..], [warning] if warning.contains("late timer")),
        "{:?}",
        coverage.warnings
    );
    let mutants = targets::mutants(&model).into_iter().map(|(_, mutant)| mutant);
    let mutants: Vec<_> =
        mutants.filter(|mutant| mutant.difference(&model).is_ok_and(|word| word.is_some())).collect();
    assert!(mutants.len() >= 10);
    for mutant in mutants {
        let Verification::Failed(mismatch) = verified(&mutant) else { panic!("{mutant:?} passed") };
        assert_eq!(
            [model.run(&mismatch.word), mutant.run(&mismatch.word)],
            [Ok(mismatch.expected), Ok(mismatch.actual)]
        );
        assert!(mismatch.word.len() <= 8, "{:?}", mismatch.word);
    }
}
