//! What the learners cost, in process, against an exact teacher or the built-in tests.
//!
//! ```sh
//! cargo bench --bench learners -- [models] [growth] [scale] [blind] [--aalpy PYTHON]
//! ```
//!
//! Each part prints a Markdown table; with none named, all run. `--aalpy` takes a Python that has AALpy.

mod blind;
mod measure;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/learning/system.rs"]
mod system;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/learning/targets.rs"]
mod targets;

use measure::{Learner, Measurement};
use targets::Shape;
use ticklearn::automata::Model;

const PARTS: [&str; 4] = ["models", "growth", "scale", "blind"];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, learner] = &arguments[..]
        && flag == measure::CHILD
    {
        return measure::run_as_child(learner);
    }
    let python = arguments.iter().skip_while(|argument| *argument != "--aalpy").nth(1);
    let mut learners = vec![Learner::Ours("symbolic"), Learner::Ours("lstar")];
    learners.extend(
        python
            .iter()
            .flat_map(|python| ["ticks", "sigma"].map(|encoding| Learner::Aalpy { python, encoding })),
    );
    let wanted = |part: &&str| arguments.iter().any(|argument| argument == part);
    for part in PARTS.iter().filter(|part| wanted(part) || !PARTS.iter().any(wanted)) {
        println!("\n## {part}\n");
        match *part {
            "models" => table(&examples(), &learners),
            "growth" => table(&[5, 10, 20, 50, 100, 1000].map(watchdog), &learners),
            "scale" => table(
                &[watchdog(1000), ("random-300-4-10".into(), targets::random(Shape::new(300, 4, 10), 1))],
                &learners[..1],
            ),
            _ => blind::report(&examples()),
        }
    }
}

fn watchdog(k: u32) -> (String, Model) {
    (format!("watchdog-k{k}"), targets::watchdog(2 * k / 5, 4 * k / 5, k))
}

fn examples() -> Vec<(String, Model)> {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models")).expect("the examples");
    let mut paths: Vec<_> = folder.map(|entry| entry.expect("an example").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort_by_key(|path| path.with_extension(""));
    let read = |path: &std::path::PathBuf| {
        let model =
            ticklearn::formats::read_model(&std::fs::read(path).expect("a readable file")).expect("a model");
        (path.file_stem().expect("a name").to_string_lossy().into_owned(), model)
    };
    paths.iter().map(read).collect()
}

fn table(models: &[(String, Model)], learners: &[Learner]) {
    println!("| model | learner | queries | rounds | calls | events a query | seconds | MB |");
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    for (name, model) in models {
        for learner in learners {
            match measure::measure(learner, model) {
                Some(Measurement { queries, rounds, calls, events, seconds, megabytes }) => {
                    let length = events as f64 / queries as f64;
                    println!(
                        "| {name} | {learner} | {queries} | {rounds} | {calls} | {length:.1} | {seconds:.3} | {megabytes} |"
                    );
                }
                None => println!("| {name} | {learner} | – | – | – | – | – | – |"),
            }
        }
    }
}
