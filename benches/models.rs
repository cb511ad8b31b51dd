//! Times the model computations from JSON text to the finished result: `cargo bench --bench models`.

#[allow(dead_code)]
#[path = "../tests/general_learning/targets.rs"]
mod targets;

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use ticklearn::automata::Language;
use ticklearn::formats::json::write_acceptor;
use ticklearn::formats::{Format, export, read_model};

use targets::Shape;

type Outcome = Result<String, Box<dyn Error>>;

const RUNS: usize = 9;
const RANDOM: &str = include_str!("../examples/models/random-30-4-10.json");
const WATCHDOG: &str = include_str!("../examples/models/watchdog.json");

fn main() -> Result<(), Box<dyn Error>> {
    let (watchdog, random) = (scaled(WATCHDOG, 200)?, scaled(RANDOM, 100)?);
    let changed = random.replacen("[0,500)", "[0,499)", 1);
    let laxer = watchdog.replace("[400,800)", "[400,800]");

    println!("| computation | median of {RUNS} | result |\n|---|---|---|");
    measure("`canonical`, `random-30-4-10`", || canonical(RANDOM))?;
    measure("`compare`, the watchdog at K = 1000, one guard changed", || compare(&watchdog, &laxer))?;
    measure("`compare`, `random-30-4-10` at K = 1000, with itself", || compare(&random, &random))?;
    measure("`compare`, the same, one guard changed", || compare(&random, &changed))?;
    for (name, shape) in [
        ("verdicts and one clock", Shape::verdicts(200, 4, 20)),
        ("outputs and two clocks", Shape::outputs(200, 4, 20).with_clocks(2)),
    ] {
        let target = shape.random(1);
        let small = target.minimise()?;
        measure(&format!("`compact`, 200 locations with {name}"), || {
            Ok(format!("{} transitions", target.minimise()?.edges().len()))
        })?;
        measure("`compare`, the same with its compact form", || {
            Ok(if target.difference(&small)?.is_none() { "equivalent" } else { "different" }.to_owned())
        })?;
    }
    let tangle = largest_graph();
    measure("SVG, 40 states and 70 arrows", || {
        Ok(format!("{} kB", export(&read_model(tangle.as_bytes())?, Format::Svg)?.len() / 1000))
    })
}

fn measure(name: &str, work: impl Fn() -> Outcome) -> Result<(), Box<dyn Error>> {
    let (mut times, mut result) = (Vec::<Duration>::new(), String::new());
    for _ in 0..RUNS {
        let began = Instant::now();
        result = black_box(work()?);
        times.push(began.elapsed());
    }
    times.sort_unstable();
    println!("| {name} | {:.1} ms | {result} |", times[RUNS / 2].as_secs_f64() * 1000.0);
    Ok(())
}

fn language(text: &str) -> Result<Language, Box<dyn Error>> {
    Ok(Language::of(&read_model(text.as_bytes())?)?)
}

fn canonical(text: &str) -> Outcome {
    let language = language(text)?;
    let acceptor = language.acceptor(language.least_k())?;
    let mut written = Vec::new();
    write_acceptor(&acceptor, &mut written)?;
    Ok(format!("{} transitions, {:.1} MB", acceptor.transition_count(), written.len() as f64 / 1e6))
}

fn compare(left: &str, right: &str) -> Outcome {
    let comparison = language(left)?.compare(&language(right)?)?;
    Ok(if comparison.equivalent() { "equivalent" } else { "different" }.to_owned())
}

/// The one-clock model with every constant multiplied.
fn scaled(text: &str, factor: u32) -> Result<String, Box<dyn Error>> {
    let mut model: Value = serde_json::from_str(text)?;
    for transition in model["transitions"].as_array_mut().into_iter().flatten() {
        let Some(Value::String(interval)) = transition.pointer_mut("/guard/x") else { continue };
        let (opening, rest) = interval.split_at(1);
        let (ends, closing) = rest.split_at(rest.len() - 1);
        let scale = |end: &str| end.parse::<u32>().map_or(end.to_owned(), |end| (end * factor).to_string());
        *interval = format!("{opening}{}{closing}", ends.split(',').map(scale).collect::<Vec<_>>().join(","));
    }
    Ok(model.to_string())
}

/// About the most work that the layered layout takes on: a chain with arrows back across most of it.
fn largest_graph() -> String {
    let edge =
        |(from, to): (u32, u32)| json!({"from": from.to_string(), "letter": "a", "to": to.to_string()});
    let edges = (0..39).map(|at| (at, at + 1)).chain((0..31).map(|at| (39 - at % 6, at / 6)));
    let states: Vec<Value> = (0..40).map(|at| json!({"name": at.to_string()})).collect();
    json!({"alphabet": ["a"], "initial": "0", "states": states, "transitions": edges.map(edge).collect::<Vec<_>>()}).to_string()
}
