//! Learning with the built-in tests and default settings: how often it is right, and how soon.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Language, Model};
use ticklearn::formats::{Format, export, read_model};
use ticklearn::learn::{History, Settings, learn};
use ticklearn::time::{Word, describe};

use crate::system::System;
use crate::targets::{self, Shape};

const RANDOM_TARGETS: u64 = 200;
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
        (0..MUTANTS_EACH).map(move |seed| (format!("{name} mutant {seed}"), mutant(model, seed)))
    });
    let shares = [("random targets", share_right(random)), ("mutants of the examples", share_right(mutants))];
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

/// The model with one transition dropped, led elsewhere or moved by a unit, so that its language changes.
fn mutant(model: &Model, seed: u64) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let original: serde_json::Value =
        serde_json::from_str(&export(model, Format::Json).expect("JSON")).expect("JSON");
    loop {
        let mut document = original.clone();
        let transitions = document["transitions"].as_array_mut().expect("transitions");
        let at = rng.random_range(0..transitions.len());
        match (rng.random_range(0..4), model.transitions()[at].guard.first()) {
            (0, _) => _ = transitions.remove(at),
            (1, _) | (_, None) => {
                transitions[at]["to"] =
                    model.states()[rng.random_range(0..model.states().len())].name.clone().into()
            }
            (_, Some((clock, interval))) => {
                let by = if rng.random() { 1 } else { -1 };
                let low = interval.is_point() || interval.high().is_none() || rng.random();
                let moved = |(end, closed): (u32, bool), moves: bool| {
                    (end.saturating_add_signed(if moves { by } else { 0 }), closed)
                };
                let high = interval.high().map(|high| moved(high, interval.is_point() || !low));
                let Ok(interval) = ticklearn::automata::Interval::new(moved(interval.low(), low), high)
                else {
                    continue;
                };
                transitions[at]["guard"][&model.clocks()[*clock]] = interval.to_string().into();
            }
        }
        let mutant = read_model(document.to_string().as_bytes()).expect("a model");
        if Language::of(&mutant) != Language::of(model) {
            return mutant;
        }
    }
}
