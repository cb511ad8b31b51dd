//! Runs and compares the example policies at sizes of 10,000: `cargo bench --bench counter_models`.

use std::error::Error;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use ticklearn::automata::general::{Automaton, Evidence};
use ticklearn::formats::json::WireModel;
use ticklearn::time::{Delay, Input};

#[allow(dead_code)]
#[path = "../tests/general_models/counters/policies.rs"]
mod policies;

use policies::{policies, with_count, with_number};

const SIZE: u32 = 10_000;
const EVENTS: usize = 100_000;

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --all-targets` runs this program too, without that flag.
    if !std::env::args().any(|flag| flag == "--bench") {
        return Ok(());
    }
    println!(
        "| policy | `run`, {EVENTS} events | mutants | different | proved equal | tested equal | slowest |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (name, policy) in policies() {
        let policy = enlarged(&policy);
        let model = read(&policy).ok_or("a policy is not valid")?;
        let word = vec![Input { delay: Delay::whole(1), letter: model.alphabet().letters().next() }; EVENTS];
        let began = Instant::now();
        model.run(&word)?;
        let running = began.elapsed();

        let (mut counts, mut slowest) = ([0; 3], Duration::ZERO);
        for (change, mutant) in mutants(&policy) {
            let began = Instant::now();
            // A mutant may have overlapping guards or endless timeouts.
            let Some(Ok(comparison)) = read(&mutant).map(|mutant| model.compare(&mutant)) else { continue };
            slowest = slowest.max(began.elapsed());
            match comparison.difference {
                Some(word) => {
                    assert_ne!(model.run(&word)?, read(&mutant).ok_or("it was valid")?.run(&word)?);
                    counts[0] += 1;
                }
                None if comparison.evidence == Evidence::Proved => counts[1] += 1,
                None => {
                    eprintln!("{name} is only tested to equal its mutant with {change}");
                    counts[2] += 1;
                }
            }
        }
        let ([different, proved, tested], all) = (counts, counts.iter().sum::<u32>());
        println!("| {name} | {running:.0?} | {all} | {different} | {proved} | {tested} | {slowest:.1?} |");
    }
    Ok(())
}

fn read(model: &Value) -> Option<Automaton> {
    serde_json::from_value::<WireModel>(model.clone()).ok()?.to_automaton().ok()
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn enlarged(policy: &Value) -> Value {
    let largest = entries(&policy["counters"]).filter_map(|(_, counter)| counter["max"].as_u64()).max();
    with_count(policy, largest.unwrap_or(0) as u32, SIZE)
}

/// Each number off by one, and each reset, addition and window left out.
fn mutants(policy: &Value) -> Vec<(String, Value)> {
    let mut policy = policy.clone();
    policy["description"] = Value::Null;
    let text = policy.to_string();
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let numbers: std::collections::BTreeSet<u32> = numbers.filter(|&number| number > 1).collect();
    let pairs = numbers.into_iter().flat_map(|old| [(old, old - 1), (old, old + 1)]);
    let mut mutants: Vec<_> =
        pairs.map(|(old, new)| (format!("{new} for {old}"), with_number(&policy, old, new))).collect();
    let mut change = |pointer: String, value: Value| {
        let mut mutant = policy.clone();
        mutant.pointer_mut(&pointer).into_iter().for_each(|field| *field = value.clone());
        mutants.push((format!("{value} at {pointer}"), mutant));
    };
    for (name, counter) in entries(&policy["counters"]).filter(|(_, counter)| counter["window"].is_number()) {
        change(format!("/counters/{name}"), json!({"max": counter["max"]}));
    }
    for (at, transition) in policy["transitions"].as_array().into_iter().flatten().enumerate() {
        let resets = transition["reset"].as_array().map_or(&[][..], Vec::as_slice);
        for dropped in resets {
            let rest = resets.iter().filter(|name| *name != dropped).cloned();
            change(format!("/transitions/{at}/reset"), rest.collect());
        }
        entries(&transition["add"])
            .for_each(|(name, _)| change(format!("/transitions/{at}/add/{name}"), json!(0)));
    }
    mutants
}
