//! What the general learner and its tests cost, and how often they are right, in process.
//!
//! ```sh
//! cargo bench --bench general -- [PART...] [--first N] [--from SEED] [--only TEXT] [--seconds S] [--models FOLDER]
//! ```
//!
//! Each part prints a Markdown table, and a line for each target that was not learned right; with none
//! named, all run. `--first` takes only the first N targets of each family, and `--seconds` gives up on a
//! target after S seconds instead of 60. `--models` makes `examples` and `verify` take the models of another folder.
//! `--from` gives the first seed, and `--only` takes those families of `trust` and `real-clock` whose names have the text.

mod blind;
mod budget;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/general_learning/counter_targets.rs"]
mod counter_targets;
mod counters;
mod exact;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/general_learning/late.rs"]
mod late;
mod measure;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/general_learning/odd.rs"]
mod odd;
#[path = "../../tests/general_learning/policies.rs"]
mod policies;
mod real_clock;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/general_learning/targets.rs"]
mod targets;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/general_learning/teacher.rs"]
mod teacher;
mod trust;
mod verify;

use ticklearn::automata::general::Automaton;

pub struct Options {
    first: u64,
    from: u64,
    only: String,
    models: Vec<(String, Automaton)>,
}

impl Options {
    /// The seeds of a family that has this many targets.
    fn seeds(&self, targets: u64) -> std::ops::Range<u64> {
        self.from..self.from + targets.min(self.first)
    }
}

type Part = fn(&Options);

const PARTS: [(&str, Part); 16] = [
    ("examples", blind::examples),
    ("trust", trust::all_families),
    ("verify", verify::mutants),
    ("speed", exact::speed),
    ("constants", exact::constants),
    ("clocks", exact::clocks),
    ("clocks-with-verdicts", exact::clocks_with_verdicts),
    ("silent", exact::silent),
    ("windows", exact::windows),
    ("rigs", exact::rigs),
    ("counter-examples", counters::examples),
    ("counter-policies", counters::policies),
    ("counter-sizes", counters::sizes),
    ("counter-mutants", counters::mutants),
    ("real-clock", real_clock::families),
    ("budget", budget::heartbeats),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let value = |flag: &str| arguments.iter().skip_while(|argument| *argument != flag).nth(1);
    let options = Options {
        first: value("--first").map_or(u64::MAX, |count| count.parse().expect("a number after --first")),
        from: value("--from").map_or(0, |seed| seed.parse().expect("a number after --from")),
        only: value("--only").cloned().unwrap_or_default(),
        models: value("--models").map_or_else(targets::examples, |folder| targets::models_in(folder)),
    };
    if let Some(seconds) = value("--seconds") {
        measure::MOST_SECONDS.get_or_init(|| seconds.parse().expect("a number after --seconds"));
    }
    let is_named = |name: &str| arguments.iter().any(|argument| argument == name);
    let runs_all = !PARTS.iter().any(|(name, _)| is_named(name));
    for (name, part) in PARTS.iter().filter(|(name, _)| runs_all || is_named(name)) {
        println!("\n## {name}\n");
        part(&options);
    }
}
