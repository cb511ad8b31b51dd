//! Testing a system against a model.

use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::{History, Verification, verify};
use ticklearn::time::{InputWord, Reply, describe_inputs};

use crate::targets::{example, mutants, scaled};
use crate::teacher::{ExactTeacher, Style, blind};
use crate::with_words;

fn verify_system(model: &Automaton, system: &Automaton, seed: u64) -> Verification {
    let mut settings = with_words(blind(model), 300);
    settings.seed = seed;
    verify(&settings, model, History::default(), &mut ExactTeacher::new(system, Style::Shortest, 0)).unwrap()
}

#[test]
fn a_system_passes_against_its_own_model() {
    for name in ["session", "stair-light"] {
        let model = example(name);
        let Verification::Passed(coverage) = verify_system(&model, &model, 0) else {
            panic!("{name} failed")
        };
        assert_eq!((coverage.words, coverage.points_tried), (300, coverage.points), "{name}");
        assert!(coverage.to_string().contains(". The model passed 300 test words"), "{coverage}");
    }
}

#[test]
fn every_mutant_is_caught_with_both_replies() {
    for name in ["debounce-max-wait", "session", "token-bucket", "stair-light"] {
        let model = example(name);
        let differing =
            mutants(&model).into_iter().filter(|(_, mutant)| matches!(model.difference(mutant), Ok(Some(_))));
        for (seed, (mutation, mutant)) in differing.enumerate() {
            let Verification::Failed(mismatch) = verify_system(&model, &mutant, seed as u64) else {
                panic!("{name}: mutant {seed} ({mutation:?}) passed")
            };
            let shown = |automaton: &Automaton| {
                let reply = automaton.run(&mismatch.word).unwrap();
                reply.verdict().map_or(reply, Reply::Verdict)
            };
            assert_ne!(mismatch.expected, mismatch.actual);
            assert_eq!((shown(&model), shown(&mutant)), (mismatch.expected.clone(), mismatch.actual.clone()));
        }
    }
}

#[test]
fn the_failing_word_is_shrunk() {
    let model = example("debounce").with_whole_delays(true);
    for seed in 0..5 {
        let Verification::Failed(mismatch) = verify_system(&model, &scaled(&model, 2), seed) else {
            panic!("it passed")
        };
        let shown = describe_inputs(&mismatch.word, model.alphabet());
        assert!(shown.starts_with("(0 call)(") && mismatch.word.len() == 2, "{shown}");
    }
}

#[test]
fn a_single_slip_is_no_mismatch_but_gives_a_warning() {
    let model = example("stair-light");
    for votes in [1, 3] {
        let mut runs = 0;
        let mut system = |word: &InputWord| {
            runs += 1;
            model.run(word).unwrap().verdict() == Some(runs != 20)
        };
        let mut settings = with_words(blind(&model), 300);
        settings.votes = votes;
        let verification = verify(&settings, &model, History::default(), &mut system).unwrap();
        let Verification::Passed(coverage) = verification else { panic!("{verification:?}") };
        assert!(coverage.warnings[0].contains("contradicted the model on 1 word"), "{:?}", coverage.warnings);
    }
}
