//! Learning with the built-in tests and default settings: how soon it is right, how often, and how soon it refuses.

use ticklearn::automata::{Language, Model};
use ticklearn::learn::{Answer, Failure, History, Interruption, Query, Round, Settings, Teacher, learn};
use ticklearn::time::{Word, describe};

use crate::restarting::Restarting;
use crate::targets::{self, Shape};
use crate::{distant, mutants};

const MUTANTS_EACH: u64 = 8;
/// The last is the default. A smaller budget asks the first of the same words, and so misses the faults that
/// the default finds later than that.
const BUDGETS: [u64; 4] = [2_000, 5_000, 10_000, 20_000];

fn small(examples: &[(String, Model)]) -> impl Iterator<Item = &(String, Model)> {
    examples.iter().filter(|(_, model)| model.constant() <= 20 && model.states().len() <= 10)
}

pub fn words_until_right(examples: &[(String, Model)]) {
    println!("| model | words until right, median of 3 seeds | words in all |\n|---|--:|--:|");
    for (name, model) in small(examples) {
        let run = |seed| {
            attempt(name, model, true, |settings| {
                (settings.k, settings.seed) = (Some(model.constant()), seed)
            })
        };
        let mut runs =
            [0, 1, 2].map(|seed| run(seed).map_or((u64::MAX, 0), |cost| (cost.until_right, cost.runs)));
        runs.sort_unstable();
        println!("| {name} | {} | {} |", runs[1].0, runs[1].1);
    }
}

/// Runs the families whose name has `only` in it. Every second target gives plain verdicts.
pub fn share_right(examples: &[(String, Model)], only: &str) {
    let small: Vec<_> = small(examples).collect();
    let seeded = |name: &str, model: Model, seed: u64| (format!("{name} {seed}"), model);
    let random = |seed| seeded("random target", targets::random(Shape::draw(8, 3, 10, seed), seed), seed);
    let mutant = |number: u64| {
        let ((name, model), seed) = (small[(number / MUTANTS_EACH) as usize], number % MUTANTS_EACH);
        seeded(&format!("{name} mutant"), mutants::mutant(model, seed), seed)
    };
    let sparse = |seed: u64| {
        let locations = 3 + seed as usize % 5;
        let shape = Shape { locations, density: 0.5, accepting: 0.2, ..Shape::draw(8, 3, 14, seed) };
        seeded("sparse target", targets::random(shape, seed), seed)
    };
    let timeouts =
        |seed| seeded("long timeouts", distant::with_timeouts(Shape::draw(8, 3, 10, seed), seed), seed);
    let slow = |seed| seeded("slow controller", distant::slow_controller(seed), seed);
    type Family<'a> = (&'a str, u64, &'a dyn Fn(u64) -> (String, Model));
    let families: [Family; 5] = [
        ("random targets", 400, &random),
        ("mutants of the examples", MUTANTS_EACH * small.len() as u64, &mutant),
        ("sparse targets", 200, &sparse),
        ("targets with long timeouts", 60, &timeouts),
        ("slow controllers", 80, &slow),
    ];
    println!(
        "| targets | of | right with {} words |\n|---|--:|--:|--:|--:|--:|",
        BUDGETS.map(|words| words.to_string()).join(" | ")
    );
    for (family, count, target) in families.into_iter().filter(|(family, ..)| family.contains(only)) {
        let right = (0..count).filter_map(|number| {
            let (name, model) = target(number);
            attempt(&name, &model, number % 2 == 0, |_| ())
        });
        let right: Vec<Cost> = right.collect();
        let counts =
            BUDGETS.map(|words| right.iter().filter(|cost| cost.longest_search < words).count().to_string());
        println!("| {family} | {count} | {} |", counts.join(" | "));
    }
}

pub fn refusals() {
    const SYSTEMS: u64 = 100;
    println!(
        "| constants up to | refused, of {SYSTEMS} | runs, median | 90th percentile | most |\n|--:|--:|--:|--:|--:|"
    );
    for scale in [1, 30, 3600] {
        let refusal = |seed: u64| {
            let (system, mut runs) = (Restarting::random(scale, seed), 0);
            let outcome =
                learn(&Settings::new(system.alphabet.clone()), History::default(), &mut |word: &Word| {
                    runs += 1;
                    system.answer(word, seed.is_multiple_of(2))
                });
            match outcome {
                Err(Failure::NotIntegerReset { .. }) => return Some(runs),
                Err(failure) => eprintln!("miss: scale {scale}, seed {seed}: {failure}"),
                Ok(learned) => {
                    eprintln!("miss: scale {scale}, seed {seed}: a model, with {:?}", learned.warnings)
                }
            }
            None
        };
        let mut runs: Vec<usize> = (0..SYSTEMS).filter_map(refusal).collect();
        runs.sort_unstable();
        let [median, most_of_them, most] =
            [50, 90, 100].map(|percent| runs[(runs.len() - 1) * percent / 100]);
        println!("| {} | {} | {median} | {most_of_them} | {most} |", 10 * scale, runs.len());
    }
}

#[derive(Default)]
struct Cost {
    runs: usize,
    /// The words asked until the last hypothesis.
    until_right: u64,
    /// The most tests that a wrong hypothesis passed.
    longest_search: u64,
}

/// Runs the model itself, which takes the same time whatever its constants are.
struct Simulated<'a> {
    model: &'a Model,
    per_event: bool,
    passed: u64,
    cost: Cost,
}

impl Teacher for Simulated<'_> {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        self.cost.runs += queries.len();
        let answer = |query: &Query| match self.per_event && !query.word.is_empty() {
            true => Ok(Answer::PerEvent(self.model.verdicts(&query.word)?)),
            false => Ok(self.model.accepts(&query.word)?.into()),
        };
        queries.iter().map(answer).collect()
    }

    fn proposed(&mut self, round: &Round) -> Result<(), Interruption> {
        self.cost.until_right = round.queries;
        Ok(())
    }

    fn tested(&mut self, passed: u64, _: u64) {
        self.passed = passed;
    }

    fn refuted(&mut self, _: u64, _: &Word) -> Result<(), Interruption> {
        self.cost.longest_search = self.cost.longest_search.max(self.passed);
        Ok(())
    }
}

/// What a right result cost. A miss is printed.
fn attempt(name: &str, model: &Model, per_event: bool, change: impl FnOnce(&mut Settings)) -> Option<Cost> {
    let mut system = Simulated { model, per_event, passed: 0, cost: Cost::default() };
    let mut settings = Settings::new(model.alphabet().clone());
    if name.starts_with("crossing") {
        settings.examples = crossing_examples(model);
    }
    change(&mut settings);
    let language = Language::of(model).expect("a small model");
    let miss = match learn(&settings, History::default(), &mut system) {
        Ok(learned) if learned.language == language => return Some(system.cost),
        Ok(learned) => {
            let word = learned.language.difference(&language).ok().flatten();
            let word = word.map_or("a word too far to find".into(), |word| describe(&word, model.alphabet()));
            format!("wrong on {word}, with {} warnings", learned.warnings.len())
        }
        Err(failure) => failure.to_string(),
    };
    eprintln!("miss: {name}: {miss}");
    None
}

/// The crossing accepts only after four exact steps, so it gets two runs that a user would have seen.
fn crossing_examples(model: &Model) -> Vec<Word> {
    ["1 press, 5 switch, 2 switch, 2 cross, 4 switch", "5.5 press, 0.5 poll, 6 switch, 2 switch, 6 switch"]
        .map(|text| targets::word(text, model.alphabet()))
        .into()
}
