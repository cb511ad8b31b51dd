//! What the learners cost, in process, against an exact teacher or the built-in tests.
//!
//! ```sh
//! cargo bench --bench learners -- [models] [growth] [speed] [scale] [blind] [right] [refusals] [refit]
//! ```
//!
//! Each part prints a Markdown table. If none is named, all but `refit` run. `--aalpy PYTHON` takes a Python that
//! has AALpy. `--only TEXT` picks the families of `right`, or the constants of `refit`, by name. `--targets N` sets the
//! number of targets that `refit` learns for each value.

mod blind;
#[path = "../../tests/learning/distant.rs"]
mod distant;
mod exact;
mod measure;
mod mutants;
mod refit;
#[path = "../../tests/learning/restarting.rs"]
mod restarting;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/learning/system.rs"]
mod system;
#[allow(dead_code, reason = "shared with the tests, which use the rest")]
#[path = "../../tests/learning/targets.rs"]
mod targets;

use measure::{Learner, Measurement};
use targets::Shape;
use ticklearn::automata::Model;

const PARTS: [&str; 8] = ["models", "growth", "speed", "scale", "blind", "right", "refusals", "refit"];
const TIMED_RUNS: usize = 5;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, learner] = &arguments[..]
        && flag == measure::CHILD
    {
        return measure::run_as_child(learner);
    }
    let value_of = |flag: &str| arguments.iter().skip_while(|argument| *argument != flag).nth(1);
    let only = value_of("--only").map_or("", String::as_str);
    let python = value_of("--aalpy");
    let mut learners = vec![Learner::Ours("symbolic"), Learner::Ours("lstar")];
    learners.extend(
        python
            .iter()
            .flat_map(|python| ["ticks", "sigma"].map(|encoding| Learner::Aalpy { python, encoding })),
    );
    let wanted = |part: &&str| arguments.iter().any(|argument| argument == part);
    for part in PARTS.iter().filter(|part| wanted(part) || (**part != "refit" && !PARTS.iter().any(wanted))) {
        println!("\n## {part}\n");
        match *part {
            "models" => table(&examples(), &learners),
            "growth" => table(&[5, 10, 20, 50, 100, 1000].map(watchdog), &learners),
            "speed" => speed(learners.iter().filter(|learner| learner.is_quick())),
            "scale" => {
                let large = (1..=3).map(|seed| {
                    (format!("random-300-4-10, seed {seed}"), targets::random(Shape::new(300, 4, 10), seed))
                });
                table(&[watchdog(1000)].into_iter().chain(large).collect::<Vec<_>>(), &learners[..1]);
            }
            "blind" => blind::words_until_right(&examples()),
            "right" => blind::share_right(&examples(), only),
            "refusals" => blind::refusals(),
            _ => {
                let count = value_of("--targets").map(|count| count.parse().expect("a number of targets"));
                refit::refit(only, count.unwrap_or(refit::DEFAULT_TARGETS));
            }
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

/// The symbolic learner and the quicker of the peers take turns, so that both meet the same noise.
fn speed<'a>(learners: impl Iterator<Item = &'a Learner<'a>>) {
    let (name, model) =
        examples().into_iter().find(|(name, _)| name == "random-30-4-10").expect("an example");
    let mut times: Vec<_> = learners.map(|learner| (learner, Vec::new())).collect();
    for _ in 0..TIMED_RUNS {
        for (learner, seconds) in &mut times {
            seconds.push(measure::measure(learner, &model).expect("a result in time").seconds);
        }
    }
    println!("| model | learner | seconds, median of {TIMED_RUNS} | least | most |\n|---|---|--:|--:|--:|");
    for (learner, mut seconds) in times {
        seconds.sort_by(f64::total_cmp);
        let [median, least, most] = [TIMED_RUNS / 2, 0, TIMED_RUNS - 1].map(|at| seconds[at]);
        println!("| {name} | {learner} | {median:.3} | {least:.3} | {most:.3} |");
    }
}
