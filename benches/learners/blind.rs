//! Learning with the built-in tests and default settings: how often it is right, and how soon.

use ticklearn::automata::Model;
use ticklearn::learn::{History, Settings, learn};
use ticklearn::time::{Word, describe};

use crate::mutants;
use crate::system::System;
use crate::targets::{self, Shape};

const RANDOM_TARGETS: u64 = 400;
const SPARSE_TARGETS: u64 = 200;
const MUTANTS_EACH: u64 = 8;

pub fn report(examples: &[(String, Model)]) {
    println!("| model | words until right, median of 3 seeds | words in all |\n|---|--:|--:|");
    let small = examples.iter().filter(|(_, model)| model.constant() <= 20 && model.states().len() <= 10);
    for (name, model) in small.clone() {
        let run = |seed| {
            attempt(name, model, true, |settings| {
                (settings.k, settings.seed) = (Some(model.constant()), seed)
            })
        };
        let mut runs = [0, 1, 2].map(|seed| run(seed).unwrap_or((u64::MAX, 0)));
        runs.sort_unstable();
        println!("| {name} | {} | {} |", runs[1].0, runs[1].1);
    }

    let random = (0..RANDOM_TARGETS)
        .map(|seed| (format!("random target {seed}"), targets::random(Shape::draw(8, 3, 10, seed), seed)));
    let mutants = small.flat_map(|(name, model)| {
        (0..MUTANTS_EACH).map(move |seed| (format!("{name} mutant {seed}"), mutants::mutant(model, seed)))
    });
    let sparse = (0..SPARSE_TARGETS).map(|seed| {
        let locations = 3 + seed as usize % 5;
        let shape = Shape { locations, density: 0.5, accepting: 0.2, ..Shape::draw(8, 3, 14, seed) };
        (format!("sparse target {seed}"), targets::random(shape, seed))
    });
    let shares = [
        ("random targets", share_right(random)),
        ("mutants of the examples", share_right(mutants)),
        ("sparse random targets", share_right(sparse)),
    ];
    println!("\n| targets | right | of |\n|---|--:|--:|");
    shares.iter().for_each(|(name, (right, all))| println!("| {name} | {right} | {all} |"));
}

/// Every second target gives plain verdicts.
fn share_right(targets: impl Iterator<Item = (String, Model)>) -> (usize, usize) {
    let outcomes: Vec<_> =
        targets.enumerate().map(|(at, (name, model))| attempt(&name, &model, at % 2 == 0, |_| ())).collect();
    (outcomes.iter().flatten().count(), outcomes.len())
}

/// The words asked until the last hypothesis, and in all. A miss is printed.
fn attempt(
    name: &str,
    model: &Model,
    per_event: bool,
    change: impl FnOnce(&mut Settings),
) -> Option<(u64, usize)> {
    let mut system = System { per_event, ..System::new(model) };
    let mut settings = Settings::new(model.alphabet().clone());
    if name.starts_with("crossing") {
        settings.examples = crossing_examples(model);
    }
    change(&mut settings);
    let miss = match learn(&settings, History::default(), &mut system) {
        Ok(learned) => match learned.language.difference(&system.language).expect("small models") {
            None => return Some((system.rounds.last()?.0.queries, system.runs.len())),
            Some(word) => format!(
                "wrong on {}, with {} warnings",
                describe(&word, model.alphabet()),
                learned.warnings.len()
            ),
        },
        Err(failure) => failure.to_string(),
    };
    eprintln!("miss: {name}: {miss}");
    None
}

/// The crossing accepts only after four exact steps, so it gets two runs that a user would have seen.
fn crossing_examples(model: &Model) -> Vec<Word> {
    ["1 press, 5 switch, 2 switch, 2 cross, 4 switch", "5.5 press, 0.5 poll, 6 switch, 2 switch, 6 switch"]
        .map(|text| targets::word(text, model.alphabet()))
        .into()
}
