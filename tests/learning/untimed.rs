//! A system that ignores time must not be given a guard.

use ticklearn::automata::Model;
use ticklearn::formats::read_model;
use ticklearn::learn::{History, Settings, learn};

use crate::system::System;
use crate::testing::change_testing;

fn protocol() -> Model {
    read_model(include_bytes!("data/untimed-protocol.json")).unwrap()
}

#[test]
fn an_untimed_protocol_is_learned_with_the_defaults_and_a_warning() {
    let mut system = System { per_event: false, ..System::new(&protocol()) };
    let learned =
        learn(&Settings::new(protocol().alphabet().clone()), History::default(), &mut system).unwrap();
    assert!(learned.language == system.language);
    assert_eq!((learned.model.states().len(), learned.k), (9, 0));
    assert!(learned.warnings[0].starts_with("No timing was found"), "{:?}", learned.warnings);
}

#[test]
fn no_hypothesis_has_a_guard_or_a_reset_however_few_the_tests() {
    for (seed, words) in [(0, 50), (1, 50), (2, 400), (3, 5000), (4, 400)] {
        let mut system = System { per_event: seed % 2 == 0, ..System::new(&protocol()) };
        let mut settings = Settings::new(protocol().alphabet().clone());
        settings.seed = seed;
        change_testing(&mut settings, |testing| testing.words = words);
        let learned = learn(&settings, History::default(), &mut system).unwrap();
        let shown = system.rounds.iter().map(|(round, _)| &round.hypothesis).chain([&learned.model]);
        let mut transitions = shown.flat_map(Model::transitions);
        assert!(
            transitions.all(|transition| transition.guard.is_empty() && transition.reset.is_empty()),
            "seed {seed}"
        );
    }
}
