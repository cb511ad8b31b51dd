//! Runs and compares the example policies at sizes of 10,000: `cargo bench --bench counter_models`. With
//! `-- questions`, it describes them and asks questions about them.

use std::collections::BTreeSet;
use std::error::Error;
use std::time::{Duration, Instant};

use serde_json::Value;
use ticklearn::automata::general::{Automaton, Evidence, Question};
use ticklearn::formats::json::WireModel;
use ticklearn::time::{Delay, Input};

#[allow(dead_code)]
#[path = "../tests/general_models/counters/policies.rs"]
mod policies;

use policies::{entries, mutants, policies, with_count};

const SIZE: u32 = 10_000;
const EVENTS: usize = 100_000;

fn main() -> Result<(), Box<dyn Error>> {
    // `cargo test --all-targets` runs this program too, without that flag.
    if !std::env::args().any(|flag| flag == "--bench") {
        return Ok(());
    }
    if std::env::args().any(|argument| argument == "questions") {
        return questions();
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

/// Every pair of names, and every name over three spans, at the example's own size and at the large one.
fn questions() -> Result<(), Box<dyn Error>> {
    println!("\n| policy | size | description | questions | proved | tested | refused | slowest |");
    println!("|---|---|---|---|---|---|---|---|");
    for (name, policy) in policies() {
        for (size, policy) in [("own", policy.clone()), ("large", enlarged(&policy))] {
            let model = read(&policy).ok_or("a policy is not valid")?;
            let began = Instant::now();
            let described = if model.policy().is_some() { "" } else { "none, " };
            let describing = began.elapsed();
            let outputs = model.edges().iter().filter_map(|edge| edge.output.clone());
            let names: BTreeSet<String> = outputs.chain(model.alphabet().names().iter().cloned()).collect();
            let mut questions = Vec::new();
            for first in &names {
                let spans = [1000, model.constant(), 2 * model.constant()];
                questions.extend(spans.map(|within| Question::Most { name: first.clone(), within }));
                let pairs = names.iter().map(|second| [first.clone(), second.clone()]);
                questions.extend(
                    pairs.flat_map(|pair| [Question::Longest(pair.clone()), Question::Shortest(pair)]),
                );
            }
            let (mut counts, mut slowest) = ([0; 3], Duration::ZERO);
            for question in &questions {
                let began = Instant::now();
                match model.ask(question, None) {
                    Ok(answer) => counts[usize::from(answer.evidence != Evidence::Proved)] += 1,
                    Err(error) => {
                        eprintln!("{name}, {size}: {question:?}: {error}");
                        counts[2] += 1;
                    }
                }
                slowest = slowest.max(began.elapsed());
            }
            let ([proved, tested, refused], all) = (counts, questions.len());
            println!(
                "| {name} | {size} | {described}{describing:.1?} | {all} | {proved} | {tested} | {refused} | {slowest:.1?} |"
            );
        }
    }
    Ok(())
}

fn read(model: &Value) -> Option<Automaton> {
    serde_json::from_value::<WireModel>(model.clone()).ok()?.to_automaton().ok()
}

fn enlarged(policy: &Value) -> Value {
    let largest = entries(&policy["counters"]).filter_map(|(_, counter)| counter["max"].as_u64()).max();
    with_count(policy, largest.unwrap_or(0) as u32, SIZE)
}
