//! Learning on a simulated real clock, with 64 words at a time and 2 % of the timers late.

use ticklearn::automata::general::Automaton;
use ticklearn::formats::read_any_model;
use ticklearn::learn::general::{History, learn};
use ticklearn::time::describe_inputs;

use crate::late::{LateSystem, settings};
use crate::measure::{Stopwatch, quantile};
use crate::targets::Shape;
use crate::{Options, counter_targets};

const LATENESS: f64 = 0.02;
const LARGEST_COUNT: u32 = 12;
const LONGEST_TIME: u32 = 60;

pub fn families(options: &Options) {
    println!(
        "| targets | number | right | wrong, with a warning | wrong, in silence | no model | horizons, median | 9 in 10 | words, median | seconds, median |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    family("Policies with counters", options, |seed| {
        let mut policy = counter_targets::policy(seed, LARGEST_COUNT, 1);
        policy.coarsen(LONGEST_TIME);
        read_any_model(&policy.to_json()).expect(&policy.description).into_automaton()
    });
    family("Random machines with up to 3 locations", options, |seed| {
        Shape::outputs(3, 2, LONGEST_TIME).at_most(seed).random(seed).with_whole_delays(true)
    });
}

fn family(name: &str, options: &Options, target: impl Fn(u64) -> Automaton) {
    let (mut counts, mut costs) = ([0; 4], Vec::new());
    for seed in options.seeds(100).filter(|_| name.contains(&options.only)) {
        let target = target(seed);
        let (mut settings, mut system) = (settings(&target, seed), LateSystem::new(&target, LATENESS, seed));
        settings.counters = (!target.counters().is_empty()).then_some(LARGEST_COUNT + 1);
        let stopwatch = Stopwatch::start();
        let result = learn(&settings, History::default(), &mut system);
        let seconds = stopwatch.seconds();
        match result
            .map(|learned| (learned.model.compare(&target).map(|found| found.difference), learned.warnings))
        {
            Ok((Ok(None), _)) => {
                counts[0] += 1;
                costs.push([
                    system.horizons(),
                    system.calls.iter().map(Vec::len).sum::<usize>() as f64,
                    seconds,
                ]);
            }
            Ok((word, warnings)) => {
                counts[1 + usize::from(warnings.is_empty())] += 1;
                let word = word.map(|word| describe_inputs(&word.unwrap_or_default(), target.alphabet()));
                eprintln!(
                    "- {seed} ({:?}) is wrong on {word:?}, with the warnings {warnings:?}",
                    target.description()
                );
            }
            Err(failure) => {
                counts[3] += 1;
                eprintln!(
                    "- {seed} ({:?}) failed after {seconds:.0} seconds: {failure}",
                    target.description()
                );
            }
        }
    }
    let ([right, warned, silent, failed], all) = (counts, counts.iter().sum::<u32>());
    let [horizons, many, words, seconds] = [(0, 0.5), (0, 0.9), (1, 0.5), (2, 0.5)]
        .map(|(at, share)| quantile(costs.iter().map(|cost| cost[at]), share));
    println!(
        "| {name} | {all} | {right} | {warned} | {silent} | {failed} | {horizons:.0} | {many:.0} | {words} | {seconds:.1} |"
    );
}
