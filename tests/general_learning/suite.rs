//! One table of families, each learned with an exact teacher under every style of counterexample, with
//! dense and with whole delays.

use std::ops::Range;

use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::{Failure, History, learn};

use crate::share::share_of;
use crate::targets::{Shape, examples, scaled};
use crate::teacher::{ExactTeacher, STYLES, Style, difference, with_teacher};

/// What is wrong with the result, if anything.
fn fault_in_learning(target: &Automaton, style: Style, seed: u64) -> Option<(bool, String)> {
    let mut teacher = ExactTeacher::new(target, style, seed);
    teacher.per_event = seed % 4 == 3;
    let learned = match learn(&with_teacher(target), History::default(), &mut teacher) {
        Ok(learned) => learned,
        Err(failure) => return Some((matches!(failure, Failure::LimitReached(_)), failure.to_string())),
    };
    let is_given = |word| teacher.rounds.iter().any(|(.., given)| given.as_ref() == Some(word));
    let fault = if difference(target, &learned.model).is_some() {
        "the model is wrong"
    } else if teacher
        .words
        .iter()
        .any(|word| !word.iter().all(|input| input.delay.is_binary()) && !is_given(word))
    {
        "a delay was made up that floats cannot add exactly"
    } else if teacher.most_timeouts > 20_000 {
        "a word made the system time out too often"
    } else if learned.coverage.is_some() || !learned.warnings.is_empty() {
        "a confirmed model has a coverage or warnings"
    } else {
        return None;
    };
    Some((false, fault.to_owned()))
}

/// Each target takes its turn in the six configurations. `limits` is how many may end in a limit.
fn learn_all(seeds: Range<u64>, limits: usize, target: impl Fn(u64) -> Automaton) {
    let case = |seed: u64| {
        let (style, is_whole) = (STYLES[seed as usize % 3], seed % 6 >= 3);
        let (is_limit, fault) = fault_in_learning(&target(seed).with_whole_delays(is_whole), style, seed)?;
        Some((is_limit, format!("seed {seed}, {style:?}, whole {is_whole}: {fault}")))
    };
    let (are_limits, faults): (Vec<bool>, Vec<String>) = seeds.filter_map(case).unzip();
    assert!(
        faults.len() <= limits && !are_limits.contains(&false),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
}

/// A quick test and a thorough one for each family: its name, both numbers of seeds, the targets in a
/// thousand that may end in a limit, and the quick and the thorough shape.
macro_rules! families {
    ($($name:ident: $quick:literal, $all:literal, $limits:literal, $small:expr, $large:expr;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn small_targets_are_learned() {
                learn_all(0..$quick, 0, |seed| $small.at_most(seed).random(seed));
            }

            #[test]
            #[ignore = "takes minutes"]
            fn many_targets_are_learned() {
                let seeds = share_of(0..$all);
                let limits = (seeds.clone().count() * $limits).div_ceil(1000);
                learn_all(seeds, limits, |seed| $large.at_most(seed).random(seed));
            }
        }
    )*};
}

families! {
    one_clock: 60, 3000, 0, Shape::verdicts(6, 3, 12), Shape::verdicts(8, 4, 20);
    outputs: 60, 3000, 0, Shape::outputs(6, 3, 12), Shape::outputs(8, 4, 20);
    untimed: 24, 600, 0, Shape::outputs(12, 4, 0), Shape::outputs(30, 6, 0);
    two_clocks: 36, 300, 10, Shape::outputs(4, 2, 8).with_clocks(2), Shape::outputs(6, 3, 10).with_clocks(2);
    three_clocks: 24, 300, 10, Shape::outputs(4, 2, 6).with_clocks(3), Shape::outputs(6, 3, 10).with_clocks(3);
    silent_timeouts: 24, 600, 10, Shape { silent: 0.5, ..Shape::outputs(4, 2, 8) }, Shape { silent: 0.5, ..Shape::outputs(6, 3, 12) };
}

#[test]
fn large_constants_are_learned() {
    learn_all(0..6, 0, |seed| {
        scaled(&Shape::outputs(3, 2, 10).random(seed), [9973, 100_000_000][seed as usize % 2])
    });
}

#[test]
fn the_examples_are_learned() {
    let examples = examples();
    learn_all(0..examples.len() as u64, 0, |seed| examples[seed as usize].1.clone());
}

#[test]
#[ignore = "takes a minute"]
fn the_examples_are_learned_in_every_configuration() {
    let examples = examples();
    learn_all(0..6 * examples.len() as u64, 0, |seed| examples[seed as usize / 6].1.clone());
}

/// With whole delays, small constants easily look like multiples of a period.
#[test]
fn no_period_or_clock_is_invented_with_whole_delays() {
    for seed in 0..8 {
        let target = Shape::outputs(3, 2, 4).random(seed).with_whole_delays(true);
        let mut teacher = ExactTeacher::new(&target, Style::Shortest, seed);
        let model = learn(&with_teacher(&target), History::default(), &mut teacher).unwrap().model;

        assert!(
            model.edges().iter().all(|edge| edge.timeout().is_none() || edge.output.is_some()),
            "seed {seed}"
        );
        assert!(model.clocks().len() <= 1, "seed {seed}");
    }
}

/// The first two need words near the errors that annealing is left with. In the others, a missed silent timeout shows as
/// a long chain of locations, which must not pass for a count.
#[test]
fn rare_guards_and_endless_chains_are_annealed() {
    let verdicts = Shape::verdicts(6, 3, 10).with_clocks(2);
    let silent = Shape { silent: 0.5, ..Shape::outputs(6, 3, 12) };
    for (shape, seed) in [(verdicts, 1012), (verdicts, 1028), (silent, 1310), (silent, 1383)] {
        let target = shape.at_most(seed).random(seed);
        let mut teacher = ExactTeacher::new(&target, Style::Shortest, 0);
        let model = learn(&with_teacher(&target), History::default(), &mut teacher).unwrap().model;

        assert_eq!(difference(&target, &model), None, "seed {seed}");
    }
}

/// Counterexample analysis alone copies these targets' locations without end.
#[test]
fn freely_interacting_clocks_give_a_model_of_the_targets_size() {
    let (outputs, verdicts) = (Shape::outputs(6, 3, 10), Shape::verdicts(6, 3, 10));
    for target in
        [outputs.with_clocks(3).at_most(146).random(146), verdicts.with_clocks(2).at_most(5).random(5)]
    {
        let mut teacher = ExactTeacher::new(&target, Style::Shortest, 0);
        let model = learn(&with_teacher(&target), History::default(), &mut teacher).unwrap().model;

        assert_eq!(difference(&target, &model), None);
        assert!(model.clocks().len() <= target.clocks().len());
        assert!(model.locations().len() <= target.locations().len() + 1);
    }
}
