//! Replay, changed settings and limits.

use std::collections::HashSet;

use ticklearn::learn::{Algorithm, Failure, History, Settings, learn};

use crate::system::{Counterexamples, System};
use crate::targets::{self, Shape};
use crate::{ALGORITHMS, tested};

fn assert_nothing_asked_twice(system: &System) {
    assert_eq!(system.runs.iter().map(|(word, _)| word).collect::<HashSet<_>>().len(), system.runs.len());
}

#[test]
fn a_run_that_is_stopped_and_resumed_asks_what_an_unbroken_one_does() {
    let mut stops = 0;
    for seed in 0..24 {
        let model = targets::random(Shape::new(3, 2, 2), seed);
        let start = || System {
            counterexamples: Counterexamples::Random,
            per_event: seed % 2 == 0,
            ..System::new(&model)
        };
        let (mut unbroken, mut broken) = (start(), start());
        let settings = match seed % 3 {
            0 => tested(model.alphabet(), None),
            other => unbroken.settings(ALGORITHMS[other as usize - 1], Some(2)),
        };
        let expected = learn(&settings, History::default(), &mut unbroken).unwrap();
        let resumed = loop {
            broken.failing_call = Some(broken.calls + 2 + unbroken.calls / 4);
            match learn(&settings, broken.history(), &mut broken) {
                Err(Failure::Interrupted(_)) => stops += 1,
                outcome => break outcome.unwrap(),
            }
        };
        assert_eq!((resumed.model, resumed.evidence), (expected.model, expected.evidence), "seed {seed}");
        assert!(broken.runs == unbroken.runs, "seed {seed}");
        let rounds = |system: &System| -> Vec<_> {
            system
                .rounds
                .iter()
                .map(|(round, word)| (round.number, round.queries, round.digest.clone(), word.clone()))
                .collect()
        };
        assert_eq!(rounds(&broken), rounds(&unbroken), "seed {seed}");
    }
    assert!(stops > 24);
}

#[test]
fn resuming_with_a_larger_k_asks_nothing_twice() {
    for algorithm in ALGORITHMS {
        let mut system = System::new(&targets::watchdog(1, 2, 3));
        let failure =
            learn(&system.settings(algorithm, Some(1)), History::default(), &mut system).unwrap_err();
        assert!(matches!(failure, Failure::KTooSmall { k: 1, .. }), "{failure}");
        let learned = learn(&system.settings(algorithm, Some(3)), system.history(), &mut system).unwrap();
        assert!(learned.language == system.language);
        assert_nothing_asked_twice(&system);
    }
}

#[test]
fn each_limit_is_named_and_can_be_raised() {
    type Change = fn(&mut Settings);
    let limits: [(&str, Change); 3] = [
        ("queries", |settings| settings.limits.queries = 12),
        ("rounds", |settings| settings.limits.rounds = 1),
        ("memory", |settings| settings.limits.memory_bytes = 2000),
    ];
    for (algorithm, (name, lower)) in
        ALGORITHMS.into_iter().flat_map(|algorithm| limits.map(|limit| (algorithm, limit)))
    {
        let mut system = System::new(&targets::watchdog(1, 2, 3));
        let settings = system.settings(algorithm, Some(3));
        let mut limited = settings.clone();
        lower(&mut limited);
        let failure = learn(&limited, History::default(), &mut system).unwrap_err();
        assert!(matches!(&failure, Failure::LimitReached(detail) if detail.contains(name)), "{failure}");
        assert!(
            system.runs.len() as u64 <= limited.limits.queries
                && system.rounds.len() as u64 <= limited.limits.rounds
        );
        assert!(learn(&settings, system.history(), &mut system).unwrap().language == system.language);
        assert_nothing_asked_twice(&system);
    }
}

#[test]
fn one_learner_can_take_over_the_answers_of_another() {
    let mut system = System::new(&targets::watchdog(1, 2, 3));
    learn(&system.settings(Algorithm::Lstar, Some(3)), History::default(), &mut system).unwrap();
    let learned = learn(&system.settings(Algorithm::Symbolic, None), system.history(), &mut system).unwrap();
    assert!(learned.language == system.language);
    assert_nothing_asked_twice(&system);
}
