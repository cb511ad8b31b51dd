//! How often learning blind gives a wrong model without a warning, and a right one with a warning.

use ticklearn::automata::general::Automaton;

use crate::Options;
use crate::blind::{example_mutant, learn_blind, random_machine};
use crate::measure::{Measurement, Outcome, median};
use crate::policies::{any_count, any_heartbeat};
use crate::targets::Shape;

type Family = fn(u64) -> (String, Automaton);

fn random(shape: Shape, seed: u64) -> (String, Automaton) {
    ("random".to_owned(), shape.at_most(seed).random(seed))
}

/// Each family with its number of targets.
const FAMILIES: [(&str, u64, Family); 11] = [
    ("Outputs, one clock, up to 8 locations", 200, random_machine),
    ("Outputs, one clock, 14 locations", 40, |seed| {
        ("random".to_owned(), Shape::outputs(14, 4, 20).random(seed))
    }),
    ("Outputs, no timing, up to 30 locations", 50, |seed| random(Shape::outputs(30, 6, 0), seed)),
    ("Outputs, half of the timeouts silent", 80, |seed| {
        random(Shape { silent: 0.5, ..Shape::outputs(6, 3, 12) }, seed)
    }),
    ("Outputs, two clocks", 100, |seed| random(Shape::outputs(6, 3, 10).with_clocks(2), seed)),
    ("Outputs, three clocks", 50, |seed| random(Shape::outputs(6, 3, 10).with_clocks(3), seed)),
    ("Verdicts, one clock", 150, |seed| random(Shape::verdicts(8, 4, 20), seed)),
    ("Verdicts, two clocks", 30, |seed| random(Shape::verdicts(6, 3, 10).with_clocks(2), seed)),
    ("Mutants of the examples", 100, example_mutant),
    ("Counts up to 5,000", 100, any_count),
    ("Expiries behind heartbeats", 100, any_heartbeat),
];

pub fn all_families(options: &Options) {
    let mut rows = Vec::new();
    for (name, targets, target_of) in FAMILIES.into_iter().filter(|family| family.0.contains(&options.only)) {
        let learn = |seed| {
            let (case, target) = target_of(seed);
            learn_blind(&format!("{name}: {case}"), target, seed)
        };
        rows.push(row(name, &options.seeds(targets).map(learn).collect::<Vec<_>>()));
    }
    println!(
        "\n| targets | number | right | of these, warned | wrong, warned | wrong in silence | large count named \
         | other failure | words, median | events, median | seconds in all |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
    );
    rows.iter().for_each(|row| println!("{row}"));
}

fn row(name: &str, all: &[Measurement]) -> String {
    let count = |outcome, warned: Option<bool>| {
        let fits =
            |one: &&Measurement| one.outcome == outcome && warned.is_none_or(|is| is == one.has_doubts);
        all.iter().filter(fits).count()
    };
    format!(
        "| {name} | {} | {} | {} | {} | {} | {} | {} | {} | {} | {:.0} |",
        all.len(),
        count(Outcome::Right, None),
        count(Outcome::Right, Some(true)),
        count(Outcome::Wrong, Some(true)),
        count(Outcome::Wrong, Some(false)),
        count(Outcome::LargeCount, None),
        count(Outcome::Failed, None),
        median(all, |one| one.words as f64),
        median(all, |one| one.events as f64),
        all.iter().map(|one| one.seconds).sum::<f64>(),
    )
}
