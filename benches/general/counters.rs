//! Learning and verifying policies with counters, blind.

use ticklearn::automata::general::{Automaton, Simulator};
use ticklearn::formats::{Format, export_general, read_any_model};
use ticklearn::learn::general::{Checking, History, Settings, Teacher, Testing, Verification, learn, verify};
use ticklearn::learn::{Interruption, Query};
use ticklearn::time::{InputWord, Reply, describe_inputs};

use crate::Options;
use crate::counter_targets::{self, HORIZON, Policy};
use crate::measure::{MOST_SECONDS, Stopwatch, quantile};

/// The learner was tuned on lower seeds.
const FIRST_SEED: u64 = 2000;

/// Counts what it is asked, and keeps none of it.
struct Meter {
    system: Simulator<'static>,
    words: usize,
    events: usize,
    stopwatch: Stopwatch,
}

impl Meter {
    fn of(system: &Automaton) -> Self {
        Self { system: system.clone().into_simulator(), words: 0, events: 0, stopwatch: Stopwatch::start() }
    }
}

impl Teacher for Meter {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        for query in queries.iter().filter(|query| !query.repeat) {
            (self.words, self.events) = (self.words + 1, self.events + query.word.len());
        }
        queries.iter().map(|query| Ok(self.system.run(&query.word)?)).collect()
    }

    fn heartbeat(&mut self, _: u64) -> Result<(), Interruption> {
        if self.stopwatch.seconds() > *MOST_SECONDS.get_or_init(|| 60.0) {
            Err("it took too long".into())
        } else {
            Ok(())
        }
    }
}

fn automaton(policy: &Policy) -> Automaton {
    read_any_model(&policy.to_json()).expect(&policy.description).into_automaton()
}

fn settings(model: &Automaton, seed: u64) -> Settings {
    let mut settings =
        Settings::new(model.alphabet().clone(), model.observe()).with_counters(Settings::DEFAULT_COUNTERS);
    let mut testing = Testing::default();
    testing.horizon = Some(HORIZON);
    (settings.checking, settings.seed) = (Checking::Testing(testing), seed);
    settings
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Right,
    WrongInSilence,
    WrongWithWarning,
    Failed,
}

struct Measurement {
    outcome: Outcome,
    words: f64,
    events: f64,
    seconds: f64,
    transitions: usize,
}

/// Learns a policy, and says what went wrong if it is not learned right.
fn measure(policy: &Policy, seed: u64) -> Measurement {
    let (target, name) = (automaton(policy), format!("{seed} ({})", policy.description));
    let mut meter = Meter::of(&target);
    let result = learn(&settings(&target, seed), History::default(), &mut meter);
    let seconds = meter.stopwatch.seconds();
    let outcome = match result.as_ref().map(|learned| (learned, learned.model.compare(&target))) {
        Ok((learned, Ok(comparison))) if comparison.difference.is_none() => {
            learned
                .warnings
                .iter()
                .for_each(|warning| println!("- {name} is right, with the warning: {warning}"));
            Outcome::Right
        }
        Ok((learned, comparison)) => {
            let word = comparison.map(|comparison| {
                describe_inputs(&comparison.difference.unwrap_or_default(), target.alphabet())
            });
            println!("- {name} is wrong on {word:?}, with the warnings {:?}", learned.warnings);
            for model in [&target, &learned.model] {
                eprintln!("{}", export_general(model, Format::Table).unwrap_or_default());
            }
            if learned.warnings.is_empty() { Outcome::WrongInSilence } else { Outcome::WrongWithWarning }
        }
        Err(failure) => {
            println!("- {name} failed after {} words and {seconds:.0} seconds: {failure}", meter.words);
            Outcome::Failed
        }
    };
    let transitions = result.map_or(0, |learned| learned.model.edges().len());
    Measurement { outcome, words: meter.words as f64, events: meter.events as f64, seconds, transitions }
}

pub fn examples(_: &Options) {
    println!(
        "| policy | right | transitions | those of the source | words | events | seconds |\n|---|---|--:|--:|--:|--:|--:|"
    );
    for policy in counter_targets::examples() {
        let Measurement { outcome, words, events, seconds, transitions } = measure(&policy, 0);
        let (name, right, source) =
            (&policy.description, outcome == Outcome::Right, policy.transitions.len());
        println!("| {name} | {right} | {transitions} | {source} | {words} | {events} | {seconds:.1} |");
    }
}

fn seeded(options: &Options, count: u64) -> impl Iterator<Item = u64> {
    options.seeds(count).map(|at| FIRST_SEED + at)
}

pub fn policies(options: &Options) {
    let all: Vec<Measurement> =
        seeded(options, 300).map(|seed| measure(&counter_targets::policy(seed, 10_000, 1), seed)).collect();
    let outcomes = [Outcome::Right, Outcome::WrongInSilence, Outcome::WrongWithWarning, Outcome::Failed];
    let [right, silent, warned, failed] =
        outcomes.map(|outcome| all.iter().filter(|one| one.outcome == outcome).count());
    println!(
        "\nOf {} policies, {right} are right, {silent} wrong in silence, {warned} wrong with a warning, and {failed} failed.",
        all.len()
    );
    println!("\n| | words | events | seconds |\n|---|--:|--:|--:|");
    for (name, share) in [("median", 0.5), ("9 in 10", 0.9), ("most", 1.0)] {
        let of = |figure: fn(&Measurement) -> f64| quantile(all.iter().map(figure), share);
        println!(
            "| {name} | {} | {} | {:.1} |",
            of(|one| one.words),
            of(|one| one.events),
            of(|one| one.seconds)
        );
    }
}

/// The same policies with counts up to 100, and with counts that are 100 times as large.
pub fn sizes(options: &Options) {
    let both = |seed| [1, 100].map(|factor| measure(&counter_targets::policy(seed, 100, factor), seed));
    let pairs: Vec<_> = seeded(options, 52)
        .map(both)
        .filter(|pair| pair.iter().all(|one| one.outcome == Outcome::Right))
        .collect();
    let [median, many, most] = [0.5, 0.9, 1.0]
        .map(|share| quantile(pairs.iter().map(|[small, large]| large.words / small.words), share));
    println!(
        "\nIn {} pairs the words grow by {median:.2} at the median, {many:.2} for 9 in 10, and {most:.2} at most.",
        pairs.len()
    );
}

/// A mutant that passes counts as missed if comparing it with its policy finds a difference.
pub fn mutants(options: &Options) {
    let (mut words, mut missed, mut alike) = (Vec::new(), 0, 0);
    for seed in seeded(options, 300) {
        let policy = counter_targets::policy(seed, 10_000, 1);
        let model = automaton(&policy);
        for mutant in policy.mutants() {
            let (system, name) = (
                automaton(&mutant),
                format!("{seed} ({}), where {}", policy.description, mutant.description),
            );
            let mut meter = Meter::of(&system);
            match verify(&settings(&model, seed), &model, History::default(), &mut meter) {
                Ok(Verification::Failed(_)) => words.push(meter.words as f64),
                outcome => match model.compare(&system).map(|comparison| comparison.difference) {
                    Ok(Some(word)) => {
                        println!(
                            "- {name}, differs on {}: {:?}",
                            describe_inputs(&word, model.alphabet()),
                            outcome.err()
                        );
                        missed += 1;
                    }
                    _ => alike += 1,
                },
            }
        }
    }
    let [median, most] = [0.5, 1.0].map(|share| quantile(words.iter().copied(), share));
    println!(
        "\n{} mutants are caught, in {median} words at the median and {most} at most. {missed} are missed, and {alike} \
         behave as their policy does.",
        words.len()
    );
}
