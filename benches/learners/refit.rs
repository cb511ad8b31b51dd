//! Refits the symbolic learner's constants, which are in `src/learn/integer/symbolic/tuning.rs`.
//!
//! This is one pass of coordinate descent. Each constant in turn is lowered and raised, and seeded targets are learned
//! with an exact teacher. Any change makes the learner ask other words, so a small saving may be luck. A value is
//! therefore kept only if it saves more than twice the standard error, and does so again on a second set of targets.

use std::ops::Range;

use ticklearn::automata::Model;
use ticklearn::learn::{Algorithm, History, Settings, learn};

use crate::system::{Counterexamples, System};
use crate::targets::{self, CONTROLLERS, Shape};

pub const DEFAULT_TARGETS: u64 = 120;
const FACTORS: [f64; 2] = [2.0 / 3.0, 1.5];

/// A constant's name, and the factor by which it is multiplied.
type Change = (&'static str, f64);

/// Refits the constants whose names contain `only`, on two sets of `count` targets.
pub fn refit(only: &str, count: u64) {
    let sets = [Targets::new(0..count), Targets::new(count..2 * count)];
    let mut kept: Vec<Change> = Vec::new();
    let mut baselines = sets.each_ref().map(|set| set.costs(&kept));
    println!(
        "Each effect is the change in the geometric mean of queries plus rounds, with its standard error.\n"
    );
    println!("| constant | value | tried | effect | on other targets | kept |\n|---|--:|--:|--:|--:|---|");
    for (name, value) in constants(&[]).into_iter().filter(|(name, _)| name.contains(only)) {
        for factor in FACTORS {
            let changes = [&kept[..], &[(name, factor)]].concat();
            let (mut costs, mut effects) = (Vec::new(), Vec::new());
            for (set, baseline) in sets.iter().zip(&baselines) {
                if effects.iter().all(Effect::is_saving) {
                    costs.push(set.costs(&changes));
                    effects.push(Effect::of(&costs[costs.len() - 1], baseline));
                }
            }
            let is_kept = effects.iter().all(Effect::is_saving);
            let tried =
                constants(&changes).into_iter().find(|(other, _)| *other == name).expect("a constant").1;
            let second = effects.get(1).map_or(String::new(), Effect::to_string);
            println!(
                "| {name} | {value} | {tried:.3} | {} | {second} | {} |",
                effects[0],
                if is_kept { "yes" } else { "" }
            );
            if is_kept {
                (kept, baselines) = (changes, costs.try_into().expect("the costs of both sets"));
                break;
            }
        }
    }
    println!("\n{} of the constants should change in `src/learn/integer/symbolic/tuning.rs`.", kept.len());
    for ((name, new), (_, old)) in constants(&kept).into_iter().zip(constants(&[])) {
        if new != old {
            println!("- `{name}` from {old} to {new:.3}");
        }
    }
}

fn changed(mut settings: Settings, changes: &[Change]) -> Settings {
    changes.iter().for_each(|&(name, factor)| settings.scale_fitted_constant(name, factor));
    settings
}

fn constants(changes: &[Change]) -> Vec<(&'static str, f64)> {
    changed(Settings::new(targets::watchdog(2, 4, 5).alphabet().clone()), changes).fitted_constants()
}

/// Seeded targets from all families, each with its seed.
struct Targets(Vec<(u64, Model)>);

impl Targets {
    fn new(seeds: Range<u64>) -> Self {
        let target = |seed: u64| match seed % 5 {
            // Some constants apply only to hypotheses with many locations.
            0 if seed.is_multiple_of(25) => targets::random(Shape::new(24, 3, 6), seed),
            0 | 1 => targets::random(Shape::draw(8, 3, 12, seed), seed),
            2 | 3 => targets::controller(CONTROLLERS[(seed / 5) as usize % CONTROLLERS.len()], seed),
            _ => targets::tangled(seed),
        };
        Self(seeds.map(|seed| (seed, target(seed))).collect())
    }

    /// The queries plus rounds for each target. The seed also picks the kind of teacher and whether K is given.
    fn costs(&self, changes: &[Change]) -> Vec<f64> {
        let cost = |&(seed, ref model): &(u64, Model)| {
            let mut system = System::new(model);
            system.per_event = seed % 3 != 2;
            system.counterexamples =
                if seed % 7 == 6 { Counterexamples::Random } else { Counterexamples::Shortest };
            let k = seed.is_multiple_of(2).then(|| model.constant());
            let mut settings = changed(system.settings(Algorithm::Symbolic, k), changes);
            settings.seed = seed;
            let learned =
                learn(&settings, History::default(), &mut system).expect("a model, whatever the constants");
            assert!(learned.language == system.language, "a wrong model");
            (system.runs.len() + system.rounds.len()) as f64
        };
        self.0.iter().map(cost).collect()
    }
}

/// The mean and the standard error of the logarithms of the ratios between new and old costs.
struct Effect {
    mean: f64,
    error: f64,
}

impl Effect {
    fn of(costs: &[f64], baseline: &[f64]) -> Self {
        let logarithms: Vec<f64> = costs.iter().zip(baseline).map(|(new, old)| (new / old).ln()).collect();
        let count = logarithms.len() as f64;
        let mean = logarithms.iter().sum::<f64>() / count;
        let variance = logarithms.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / (count - 1.0);
        Self { mean, error: (variance / count).sqrt() }
    }

    fn is_saving(&self) -> bool {
        self.mean < -2.0 * self.error
    }
}

impl std::fmt::Display for Effect {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:+.1} ± {:.1} %", 100.0 * self.mean.exp_m1(), 100.0 * self.error)
    }
}
