//! Learning with a teacher that gives shortest counterexamples.

use ticklearn::automata::general::Automaton;
use ticklearn::learn::general::Settings;

use crate::Options;
use crate::measure::{Measurement, measure, measure_with, peak_megabytes, print_families, quantile};
use crate::targets::{Shape, scaled, sliding_window};
use crate::teacher::{ExactTeacher, Style, blind, with_teacher};

const RIGS: u32 = 16;

fn learn_exactly(name: &str, target: &Automaton) -> Measurement {
    measure(name, target, &with_teacher(target))
}

pub fn speed(options: &Options) {
    let family = |locations: usize, targets: u64, per_event: bool| {
        let learn = |seed: u64| {
            let target = Shape::verdicts(locations, 4, 20).random(seed);
            let mut teacher = ExactTeacher::new(&target, Style::Shortest, seed);
            teacher.per_event = per_event;
            measure_with(
                teacher,
                &format!("{locations} locations, seed {seed},"),
                &target,
                &with_teacher(&target),
            )
        };
        options.seeds(targets).map(learn).collect()
    };
    print_families(&[
        ("14 locations, a verdict for each event", family(14, 20, true)),
        ("14 locations, a verdict for each word", family(14, 20, false)),
        ("200 locations, a verdict for each event", family(200, 3, true)),
        ("200 locations, a verdict for each word", family(200, 1, false)),
    ]);
    peak_megabytes().iter().for_each(|megabytes| println!("\nThe process has taken at most {megabytes} MB."));
}

pub fn constants(options: &Options) {
    println!("| targets | words with constants times 10,000, as a multiple: median | most |\n|---|--:|--:|");
    for (name, shape) in [("verdicts", Shape::verdicts(8, 3, 20)), ("outputs", Shape::outputs(8, 3, 20))] {
        let ratio = |seed: u64| {
            let words = |factor| {
                learn_exactly(&format!("{name}, seed {seed},"), &scaled(&shape.random(seed), factor)).words
                    as f64
            };
            words(10_000) / words(1)
        };
        let ratios: Vec<f64> = options.seeds(20).map(ratio).collect();
        println!("| {name} | {:.2} | {:.2} |", quantile(ratios.clone(), 0.5), quantile(ratios, 1.0));
    }
}

/// Learns so many targets of any size up to a shape's, with an exact teacher.
fn family(
    options: &Options,
    name: &'static str,
    shape: Shape,
    targets: u64,
) -> (&'static str, Vec<Measurement>) {
    let learn =
        |seed: u64| learn_exactly(&format!("{name}, seed {seed},"), &shape.at_most(seed).random(seed));
    (name, options.seeds(targets).map(|seed| learn(FIRST_UNSEEN_SEED + seed)).collect())
}

/// The learner's settings were chosen with seeds below this in view.
const FIRST_UNSEEN_SEED: u64 = 1000;

pub fn clocks(options: &Options) {
    let family = |name, clocks| family(options, name, Shape::outputs(6, 3, 10).with_clocks(clocks), 250);
    print_families(&[family("2 clocks", 2), family("3 clocks", 3)]);
}

pub fn clocks_with_verdicts(options: &Options) {
    let family = |name, clocks| family(options, name, Shape::verdicts(6, 3, 10).with_clocks(clocks), 50);
    print_families(&[family("2 clocks", 2), family("3 clocks", 3)]);
}

pub fn silent(options: &Options) {
    let shape = Shape { silent: 0.5, ..Shape::outputs(6, 3, 12) };
    print_families(&[
        family(options, "1 clock", shape, 200),
        family(options, "2 clocks", shape.with_clocks(2), 50),
    ]);
}

pub fn windows(_: &Options) {
    println!("| requests in 60 units | words | rounds | locations | clocks |\n|--:|--:|--:|--:|--:|");
    for requests in 1..=4 {
        let Measurement { words, rounds, locations, clocks, .. } =
            learn_exactly("the window", &sliding_window(requests, 60));
        println!("| {requests} | {words} | {rounds} | {locations} | {clocks} |");
    }
}

/// Time is counted in turns: in one turn, each copy of the system runs one word.
pub fn rigs(options: &Options) {
    println!(
        "| targets | checked by | times sooner with {RIGS} copies, median | words, as a multiple, median |\n|---|---|--:|--:|"
    );
    let shapes = [("verdicts", Shape::verdicts(14, 4, 20)), ("outputs", Shape::outputs(14, 4, 20))];
    let checks = [("tests", blind as fn(&Automaton) -> Settings), ("teacher", with_teacher)];
    for ((name, shape), (check, settings_for)) in
        shapes.into_iter().flat_map(|shape| checks.map(|check| (shape, check)))
    {
        let gains = |seed: u64| {
            let target = shape.random(seed);
            let [one, many] = [1, RIGS].map(|copies| {
                let mut settings = settings_for(&target);
                settings.concurrency = copies;
                let Measurement { words, batches, .. } =
                    measure(&format!("{name}, {check}, seed {seed}, {copies} copies,"), &target, &settings);
                (
                    batches.iter().map(|words| words.div_ceil(copies as usize)).sum::<usize>() as f64,
                    words as f64,
                )
            });
            (one.0 / many.0, many.1 / one.1)
        };
        let (sooner, words): (Vec<f64>, Vec<f64>) = options.seeds(5).map(gains).unzip();
        println!("| {name} | {check} | {:.1} | {:.2} |", quantile(sooner, 0.5), quantile(words, 0.5));
    }
}
