//! Models and words for the tests: the examples, ones written in place, and seeded random ones.

use std::path::PathBuf;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use ticklearn::automata::general::Automaton;
use ticklearn::formats::json::WireModel;
use ticklearn::time::{Delay, Input, InputWord, Reply};

pub fn example_path(name: &str) -> PathBuf {
    PathBuf::from(format!("{}/examples/models/general/{name}.json", env!("CARGO_MANIFEST_DIR")))
}

pub fn example(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(example_path(name)).unwrap()).unwrap()
}

pub fn wire(document: &Value) -> WireModel {
    serde_json::from_str(&document.to_string()).unwrap()
}

pub fn automaton(document: &Value) -> Automaton {
    wire(document).to_automaton().unwrap()
}

/// A model with outputs and the letters `a` and `b`, whose first transition leaves its initial location.
pub fn machine(clocks: &[&str], transitions: Value) -> Value {
    let mut names: Vec<&Value> = Vec::new();
    for end in transitions.as_array().unwrap().iter().flat_map(|edge| [&edge["from"], &edge["to"]]) {
        if !names.contains(&end) {
            names.push(end);
        }
    }
    let states: Vec<Value> = names.iter().map(|name| json!({"name": name})).collect();
    json!({
        "observe": "outputs", "alphabet": ["a", "b"], "clocks": clocks, "initial": names[0],
        "states": states, "transitions": transitions,
    })
}

/// A word from pairs of a delay and a letter, where an unknown letter only lets time pass.
pub fn word(automaton: &Automaton, inputs: &[(&str, &str)]) -> InputWord {
    let input = |(delay, letter): &(&str, &str)| Input {
        delay: delay.parse().unwrap(),
        letter: automaton.alphabet().letter(letter),
    };
    inputs.iter().map(input).collect()
}

/// What two equivalent models must agree on.
pub fn observed(automaton: &Automaton, word: &[Input]) -> Reply {
    let reply = automaton.run(word).unwrap();
    reply.verdict().map_or(reply, Reply::Verdict)
}

/// Makes small deterministic models with constants up to 4, in which time always passes.
pub struct Random(pub ChaCha8Rng);

const CLOCKS: [&str; 3] = ["x", "y", "z"];

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn model(&mut self, whole: bool) -> Value {
        let (locations, clocks) = (self.0.random_range(1..=4), &CLOCKS[..self.0.random_range(1..=3)]);
        let has_outputs = self.0.random_bool(0.6);
        let mut transitions = Vec::new();
        for from in 0..locations {
            let mut triggers = Vec::new();
            for letter in ["a", "b"] {
                let guards = self.partition(clocks).into_iter();
                triggers.extend(guards.map(|guard| json!({"letter": letter, "guard": guard})));
            }
            while self.0.random_bool(0.35) {
                let (clock, guard) =
                    (*clocks.choose(&mut self.0).unwrap(), self.partition(clocks).swap_remove(0));
                triggers.push(json!({"timeout": {clock: self.0.random_range(1..=4)}, "guard": guard}));
            }
            for mut edge in triggers {
                let to = self.0.random_range(0..locations);
                // Only a timeout that leads to a later location may leave its clock running.
                let must_reset = |clock: &str| edge["timeout"].get(clock).is_some() && to <= from;
                let reset: Vec<_> =
                    clocks.iter().filter(|clock| must_reset(clock) || self.0.random_bool(0.3)).collect();
                (edge["from"], edge["to"]) = (json!(format!("q{from}")), json!(format!("q{to}")));
                edge["reset"] = json!(reset);
                if has_outputs && self.0.random_bool(0.6) {
                    edge["output"] = json!(["on", "off"].choose(&mut self.0));
                }
                transitions.extend(self.0.random_bool(0.85).then_some(edge));
            }
        }
        let state = |at| json!({"name": format!("q{at}"), "accepting": self.0.random_bool(0.6)});
        json!({
            "observe": if has_outputs { "outputs" } else { "verdicts" }, "whole_delays": whole,
            "alphabet": ["a", "b"], "clocks": clocks, "initial": "q0",
            "states": (0..locations).map(state).collect::<Vec<_>>(), "transitions": transitions,
        })
    }

    /// Disjoint guards that cover all clock values.
    fn partition(&mut self, clocks: &[&str]) -> Vec<Value> {
        let mut guards = vec![json!({})];
        for &clock in clocks {
            if self.0.random_bool(0.5) {
                let at = self.0.random_range(1..=4);
                let parts = match self.0.random_range(0..3) {
                    0 => vec![format!("[0,{at})"), format!("[{at},inf)")],
                    1 => vec![format!("({at},inf)"), format!("[0,{at}]")],
                    _ => vec![format!("[{at},{at}]"), format!("[0,{at})"), format!("({at},inf)")],
                };
                let whole = guards.swap_remove(self.0.random_range(0..guards.len()));
                guards.extend(parts.into_iter().map(|part| {
                    let mut guard = whole.clone();
                    guard[clock] = json!(part);
                    guard
                }));
            }
        }
        guards
    }

    /// The model with one transition left out, or with another target or other resets for one letter.
    pub fn mutant(&mut self, model: &Value) -> Value {
        let mut mutant = model.clone();
        let transitions = mutant["transitions"].as_array_mut().unwrap();
        if transitions.is_empty() {
            return mutant;
        }
        let at = self.0.random_range(0..transitions.len());
        let mut any = |field: &str| model[field].as_array().unwrap().choose(&mut self.0).unwrap().clone();
        let (state, clock) = (any("states"), any("clocks"));
        match self.0.random_range(0..3) {
            0 if transitions[at].get("letter").is_some() => transitions[at]["to"] = state["name"].clone(),
            1 if transitions[at].get("letter").is_some() => transitions[at]["reset"] = json!([clock]),
            _ => _ = transitions.remove(at),
        }
        mutant
    }

    /// Up to six events, with delays in quarters unless they must be whole, and with outputs a last wait.
    pub fn word(&mut self, automaton: &Automaton) -> InputWord {
        let letters: Vec<_> = automaton.alphabet().letters().collect();
        let length = self.0.random_range(1..=6);
        let has_outputs = automaton.run(&[]).unwrap().verdict().is_none();
        let input = |at| {
            let delay = match automaton.whole_delays() || self.0.random_bool(0.5) {
                true => Delay::whole(self.0.random_range(0..5)),
                false => format!("{}/4", self.0.random_range(0..16)).parse().unwrap(),
            };
            Input { delay, letter: letters.choose(&mut self.0).copied().filter(|_| at < length) }
        };
        (0..length + usize::from(has_outputs)).map(input).collect()
    }
}
