//! The pins of the general learner, of its tests and of `verify`.

use expect_test::expect_file;
use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::{History, Settings, Verification, learn, verify};
use ticklearn::time::describe_inputs;

use crate::targets::{Shape, examples, mutants, sliding_window};
use crate::teacher::{ExactTeacher, STYLES, blind, with_teacher};
use crate::{hash, pin};

fn line(name: &str, settings: &Settings, teacher: &ExactTeacher, result: &str) -> String {
    let words = teacher.runs.iter().map(|(word, _)| describe_inputs(word, &settings.alphabet));
    pin(&format!("{name} {}", settings.seed), words, teacher.rounds.len(), result)
}

/// The seed picks the counterexamples, whether delays are whole, whether verdicts come for each event, and how
/// many words run at once.
fn learned(name: &str, target: Automaton, settings: fn(&Automaton) -> Settings, seed: u64) -> String {
    let target = target.with_whole_delays(seed % 6 >= 3);
    let (mut settings, mut teacher) =
        (settings(&target), ExactTeacher::new(&target, STYLES[seed as usize % 3], seed));
    (settings.seed, settings.concurrency) = (seed, if seed % 5 == 4 { 8 } else { 1 });
    teacher.per_event = seed % 2 == 1;
    let result = match learn(&settings, History::default(), &mut teacher) {
        Ok(learned) => {
            let (model, locations) = (&learned.model, learned.model.locations().len());
            format!("{locations} locations {}", hash([format!("{:?}", model.edges())]))
        }
        Err(failure) => failure.to_string(),
    };
    line(name, &settings, &teacher, &result)
}

fn family(name: &str, shape: Shape, seeds: u64, settings: fn(&Automaton) -> Settings) -> String {
    (0..seeds).map(|seed| learned(name, shape.at_most(seed).random(seed), settings, seed)).collect()
}

fn of_examples(settings: fn(&Automaton) -> Settings) -> String {
    (0..).zip(examples()).map(|(seed, (name, target))| learned(&name, target, settings, seed)).collect()
}

#[test]
fn one_clock() {
    let pins = [
        family("verdicts", Shape::verdicts(8, 4, 20), 12, with_teacher),
        family("outputs", Shape::outputs(8, 4, 20), 12, with_teacher),
        family("untimed", Shape::outputs(30, 6, 0), 4, with_teacher),
        of_examples(with_teacher),
    ];
    expect_file!["one_clock.txt"].assert_eq(&pins.concat());
}

#[test]
fn several_clocks() {
    let pins = [
        family("two clocks", Shape::outputs(5, 2, 8).with_clocks(2), 8, with_teacher),
        family("three clocks", Shape::outputs(4, 2, 6).with_clocks(3), 4, with_teacher),
        family("verdicts", Shape::verdicts(5, 2, 8).with_clocks(2), 4, with_teacher),
        family("silent", Shape { silent: 0.8, timeouts: 0.6, ..Shape::outputs(5, 2, 8) }, 6, with_teacher),
        learned("sliding window", sliding_window(3, 10), with_teacher, 0),
    ];
    expect_file!["several_clocks.txt"].assert_eq(&pins.concat());
}

#[test]
fn built_in_tests() {
    let pins = [
        family("verdicts", Shape::verdicts(4, 2, 8), 4, blind),
        family("outputs", Shape::outputs(6, 3, 12), 6, blind),
        of_examples(blind),
    ];
    expect_file!["blind.txt"].assert_eq(&pins.concat());
}

#[test]
fn verifying() {
    let case = |(seed, (name, model)): (u64, (String, Automaton))| {
        let mut systems = mutants(&model).into_iter().map(|(_, mutant)| mutant);
        let system = systems.rfind(|mutant| mutant.difference(mutant).is_ok()).unwrap();
        let (mut settings, mut teacher) = (blind(&model), ExactTeacher::new(&system, STYLES[0], seed));
        settings.seed = seed;
        let result = match verify(&settings, &model, History::default(), &mut teacher).unwrap() {
            Verification::Passed(_) => "passes".to_owned(),
            Verification::Failed(mismatch) => describe_inputs(&mismatch.word, &settings.alphabet),
        };
        line(&name, &settings, &teacher, &result)
    };
    expect_file!["verify.txt"].assert_eq(&(0..).zip(examples()).map(case).collect::<String>());
}
