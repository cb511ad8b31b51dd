//! A run that is resumed from its history goes on as an unbroken one would have.

use std::collections::HashSet;

use ticklearn::automata::general::Automaton;
use ticklearn::learn as integer_reset;
use ticklearn::learn::general::{Failure, History, Settings, learn};
use ticklearn::time::{Input, InputWord, Reply, Word};

use crate::targets::{Shape, example};
use crate::teacher::{ExactTeacher, Style, blind, with_teacher};
use crate::{assert_same, with_words};

/// Interrupts learning again and again. `start` is a teacher with the history to begin from.
fn assert_resumes_as_unbroken(
    settings: &Settings,
    start: impl Fn() -> ExactTeacher,
) -> (Automaton, ExactTeacher) {
    let mut unbroken = start();
    let expected = learn(settings, unbroken.history(), &mut unbroken).unwrap().model;
    let mut broken = start();
    let stretch = (unbroken.runs.len() - broken.runs.len()).div_ceil(4);
    let model = loop {
        broken.most_runs = broken.runs.len() + stretch;
        match learn(settings, broken.history(), &mut broken) {
            Err(Failure::Interrupted(_)) => {}
            result => break result.unwrap().model,
        }
    };
    assert_eq!(model, expected);
    assert!(broken.runs == unbroken.runs, "{} runs, and {} unbroken", broken.runs.len(), unbroken.runs.len());
    assert_eq!(broken.rounds, unbroken.rounds);
    (model, unbroken)
}

#[test]
fn with_a_teacher() {
    for (seed, shape) in [Shape::verdicts(4, 2, 8), Shape::outputs(4, 2, 8)].into_iter().enumerate() {
        let target = shape.random(seed as u64);
        let (_, teacher) = assert_resumes_as_unbroken(&with_teacher(&target), || {
            ExactTeacher::new(&target, Style::Awkward, 1)
        });
        assert_eq!(teacher.runs.len(), teacher.words.len(), "a word was asked twice");
    }
}

#[test]
fn with_tests_and_votes() {
    let target = example("button");
    let mut settings = with_words(blind(&target), 40);
    (settings.votes, settings.concurrency) = (3, 4);
    assert_resumes_as_unbroken(&settings, || ExactTeacher::new(&target, Style::Shortest, 0));
}

#[test]
fn a_finished_run_is_replayed_without_a_query() {
    let target = example("breaker");
    let (settings, mut teacher) =
        (with_words(blind(&target), 60), ExactTeacher::new(&target, Style::Shortest, 0));
    let first = learn(&settings, History::default(), &mut teacher).unwrap();
    teacher.most_runs = 0;
    let second = learn(&settings, teacher.history(), &mut teacher).unwrap();
    assert_eq!((first.model, first.coverage), (second.model, second.coverage));
}

#[test]
fn the_answers_of_an_integer_reset_run_are_kept() {
    let target = example("stair-light");
    let mut runs: Vec<(InputWord, Reply)> = Vec::new();
    let mut system = |word: &Word| {
        let word: InputWord = word.iter().cloned().map(Input::from).collect();
        let verdict = target.run(&word).unwrap().verdict().unwrap();
        runs.push((word, verdict.into()));
        verdict
    };
    let refusal = integer_reset::learn(
        &integer_reset::Settings::new(target.alphabet().clone()),
        Default::default(),
        &mut system,
    );
    assert!(matches!(refusal, Err(integer_reset::Failure::NotIntegerReset { .. })));

    let start = || {
        let mut teacher = ExactTeacher::new(&target, Style::Shortest, 0);
        teacher.runs = runs.clone();
        teacher
    };
    let (model, teacher) = assert_resumes_as_unbroken(&with_teacher(&target), start);
    assert_same(&target, &model, "stair-light");
    let earlier: HashSet<_> = runs.iter().map(|(word, _)| word).collect();
    assert!(teacher.words.iter().all(|word| !earlier.contains(word)), "a word was asked twice");
}

#[test]
fn a_stored_answer_that_no_test_would_find_is_in_the_result() {
    let target = example("debounce");
    let mut teacher = ExactTeacher::new(&target, Style::Shortest, 0);
    let word = crate::word("0 call, 1000", target.alphabet());
    teacher.runs.push((word.clone(), target.run(&word).unwrap()));
    let learned = learn(&with_words(blind(&target), 0), teacher.history(), &mut teacher).unwrap();
    assert_eq!(learned.model.run(&word), target.run(&word));
}
