//! What a model with counters does on a word.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::json;
use ticklearn::automata::general::{Automaton, AutomatonError, Edge};
use ticklearn::time::{Delay, Input, Reaction, Reply, TimedOutput};

use super::policies::{policy, with_number};
use super::samples::{bursts, counting, random_model, random_word};
use crate::samples::automaton;

/// Each output with its time, and how often it comes in a row.
fn outputs(model: &Automaton, word: &[(u64, &str, usize)]) -> Vec<String> {
    let word = bursts(model, word);
    let Ok(Reply::Outputs(reactions)) = model.run(&word) else { panic!("the model has outputs") };
    let (mut now, mut all) = (Delay::ZERO, Vec::new());
    for (input, reaction) in word.iter().zip(reactions) {
        all.extend(reaction.timeouts.into_iter().map(|timeout| (&now + &timeout.after, timeout.output)));
        now = &now + &input.delay;
        all.extend(reaction.output.map(|output| (now.clone(), output)));
    }
    all.chunk_by(|a, b| a == b).map(|same| format!("{} {} at {}", same.len(), same[0].1, same[0].0)).collect()
}

#[test]
fn a_fixed_window_forgets_all_at_once_and_a_sliding_log_each_unit_by_itself() {
    let word =
        [(0, "get", 1), (10, "get", 1), (0, "get", 99), (59_989, "get", 1), (1, "get", 1), (0, "get", 1)];
    let fixed = automaton(&with_number(&policy("fixed-window"), 200, 100));
    let start = ["1 allow at 0", "99 allow at 10", "1 deny at 10", "1 deny at 59999"];
    assert_eq!(outputs(&fixed, &word), [&start[..], &["2 allow at 60000"]].concat());
    let sliding = automaton(&policy("sliding-log"));
    assert_eq!(outputs(&sliding, &word), [&start[..], &["1 allow at 60000", "1 deny at 60000"]].concat());
}

#[test]
fn a_throttle_releases_several_callers_at_one_instant() {
    let seen = outputs(&automaton(&policy("throttle")), &[(0, "call", 25), (5000, "wait", 1)]);
    assert_eq!(seen, ["10 run at 0", "10 run at 1010", "5 run at 2020"]);
}

#[test]
fn adding_comes_after_a_reset_and_stops_at_both_bounds() {
    let model = automaton(&counting(
        json!({"n": {"max": 5}}),
        json!([
            {"from": "s", "letter": "a", "add": {"n": 3}, "to": "s"},
            {"from": "s", "letter": "b", "add": {"n": -4}, "to": "s"},
            {"from": "s", "timeout": {"x": 9}, "reset": ["x", "n"], "add": {"n": 2}, "to": "s"},
        ]),
    ));
    let steps =
        model.simulator().trace(&bursts(&model, &[(0, "a", 2), (0, "b", 2), (1, "a", 1), (8, "wait", 1)]));
    let values: Vec<u32> = steps.unwrap().iter().map(|step| step.configurations[0].counters[0]).collect();
    assert_eq!(values, [3, 5, 1, 0, 3, 2]);
}

#[test]
fn long_words_and_long_waits_are_run() {
    let model = automaton(&policy("two-limits"));
    let seen = outputs(&model, &[(0, "get", 100_000), (1_000_000_000_000, "get", 1)]);
    assert_eq!(seen, ["20 allow at 0", "99980 slow-down at 0", "1 allow at 1000000000000"]);

    // A silent timer runs beside a window that is two thousand million times as long.
    let model = automaton(&counting(
        json!({"n": {"max": 5, "window": 2_000_000_000}}),
        json!([
            {"from": "s", "letter": "a", "add": {"n": 1}, "to": "s"},
            {"from": "s", "timeout": {"x": 1}, "guard": {"n": "[1,1]"}, "output": "one", "to": "t"},
            {"from": "s", "timeout": {"x": 1}, "reset": ["x"], "to": "s"},
        ]),
    ));
    let word = [(0, "a", 2), (500, "a", 1), (9_000_000_000, "wait", 1)];
    assert_eq!(outputs(&model, &word), ["1 one at 2000000000"]);
}

#[test]
fn a_timeout_on_a_counter_that_stays_low_is_endless() {
    let transitions = json!([{"from": "s", "timeout": {"n": 0}, "to": "s"}]);
    let model = automaton(&counting(json!({"n": {"max": 1, "window": 5}}), transitions));
    assert!(matches!(
        model.run(&bursts(&model, &[(1, "a", 1)])),
        Err(AutomatonError::EndlessTimeouts { .. })
    ));
}

/// Lets time pass one unit after another, and keeps the age of every unit of every counter.
struct Naive<'a> {
    model: &'a Automaton,
    location: usize,
    clock: u32,
    ages: Vec<Vec<u32>>,
}

impl<'a> Naive<'a> {
    fn value(&self, variable: usize) -> u32 {
        if variable == 0 { self.clock } else { self.ages[variable - 1].len() as u32 }
    }

    fn take(&mut self, is_triggered: impl Fn(&Self, &Edge) -> bool) -> Option<&'a Edge> {
        let holds = |edge: &Edge| {
            edge.guard.iter().all(|(at, allowed)| allowed.contains(&Delay::whole(self.value(*at).into())))
        };
        let mut edges = self.model.edges().iter();
        let edge =
            edges.find(|edge| edge.from == self.location && is_triggered(self, edge) && holds(edge))?;
        self.location = edge.to;
        for &variable in &edge.reset {
            if variable == 0 { self.clock = 0 } else { self.ages[variable - 1].clear() }
        }
        for &(variable, amount) in &edge.add {
            let ages = &mut self.ages[variable - 1];
            ages.splice(..0, vec![0; amount.max(0) as usize]);
            let left = ages.len().saturating_sub(-amount.min(0) as usize);
            ages.truncate(left.min(self.model.counter(variable).unwrap().max as usize));
        }
        Some(edge)
    }

    fn step(&mut self, input: &Input) -> Reaction {
        let is_due = |run: &Self, edge: &Edge| {
            edge.timeout().is_some_and(|(at, constant)| {
                if at == 0 { run.clock == constant } else { run.value(at) <= constant }
            })
        };
        let mut reaction = Reaction::default();
        for after in 0..=input.delay.to_f64() as u64 {
            if after > 0 {
                self.clock += 1;
                for (ages, counter) in self.ages.iter_mut().zip(self.model.counters()) {
                    ages.iter_mut().for_each(|age| *age += 1);
                    ages.retain(|age| counter.window.is_none_or(|window| *age < window));
                }
            }
            while let Some(edge) = self.take(is_due) {
                let output =
                    edge.output.clone().map(|output| TimedOutput { after: Delay::whole(after), output });
                reaction.timeouts.extend(output);
            }
        }
        let edge = self.take(|_, edge| edge.letter().is_some() && edge.letter() == input.letter);
        Reaction { output: edge.and_then(|edge| edge.output.clone()), ..reaction }
    }
}

#[test]
fn random_models_run_as_they_do_unit_by_unit() {
    for seed in 0..300 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let model = automaton(&random_model(random, seed % 3 > 0));
        let (word, simulator) = (random_word(random, &model), model.simulator());
        let mut naive =
            Naive { model: &model, location: model.initial(), clock: 0, ages: vec![Vec::new(); 2] };
        let (mut at, mut expected) = (simulator.start(), Vec::new());
        for input in &word {
            expected.push(naive.step(input));
            at = simulator.step(&at, input).unwrap().configurations.remove(0);
            assert_eq!(
                (at.state, &at.counters[..]),
                (naive.location, &[naive.value(1), naive.value(2)][..]),
                "seed {seed}"
            );
        }
        assert_eq!(simulator.run(&word).unwrap(), Reply::Outputs(expected), "seed {seed}");
    }
}
