//! How soon `verify` catches a system that differs from its model by one small mistake.

use ticklearn::learn::general::{History, Verification, verify};
use ticklearn::time::describe_inputs;

use crate::Options;
use crate::blind::on_its_own_clock;
use crate::measure::quantile;
use crate::targets;
use crate::teacher::{ExactTeacher, Style, blind};

/// Of a model with more mutants, an even sample is taken.
const MOST_MUTANTS: u64 = 400;

pub fn mutants(options: &Options) {
    println!(
        "| model | mutants | caught | words, median | words, most | events shown, median | words to pass |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let (mut all_words, mut all_mutants) = (Vec::new(), 0);
    for (name, model) in &options.models {
        let model = on_its_own_clock(model.clone());
        let check = |system, seed| {
            let (mut settings, mut teacher) = (blind(&model), ExactTeacher::new(system, Style::Shortest, 0));
            settings.seed = seed;
            (verify(&settings, &model, History::default(), &mut teacher), teacher.words.len() as f64)
        };
        let mutants = targets::mutants(&model);
        let (mut words, mut lengths, mut count) = (Vec::new(), Vec::new(), 0);
        let stride = mutants.len().div_ceil(options.seeds(MOST_MUTANTS).count()).max(1);
        for (seed, (mutation, mutant)) in mutants.iter().enumerate().step_by(stride) {
            let Ok(Some(witness)) = model.difference(mutant) else { continue };
            count += 1;
            match check(mutant, seed as u64) {
                (Ok(Verification::Failed(mismatch)), asked) => {
                    words.push(asked);
                    lengths.push(mismatch.word.len() as f64);
                }
                (Ok(_), _) => println!(
                    "- {name}, mutant {seed} ({mutation:?}), differs on {}",
                    describe_inputs(&witness, model.alphabet())
                ),
                (Err(failure), _) => println!("- {name}, mutant {seed} ({mutation:?}), failed: {failure}"),
            }
        }
        let [median, most] = [0.5, 1.0].map(|share| quantile(words.iter().copied(), share));
        println!(
            "| {name} | {count} | {} | {median} | {most} | {} | {} |",
            words.len(),
            quantile(lengths, 0.5),
            check(&model, 0).1
        );
        all_mutants += count;
        all_words.append(&mut words);
    }
    let [median, most] = [0.5, 1.0].map(|share| quantile(all_words.iter().copied(), share));
    println!("| all | {all_mutants} | {} | {median} | {most} | | |", all_words.len());
}
