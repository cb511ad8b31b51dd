//! Models with counters that are written in place, and seeded random ones.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use ticklearn::automata::general::Automaton;
use ticklearn::time::{Delay, Input, InputWord};

use crate::samples::machine;

/// A model with the letters `a` and `b`, the clock `x` and these counters.
pub fn counting(counters: Value, transitions: Value) -> Value {
    let mut model = machine(&["x"], transitions);
    (model["counters"], model["whole_delays"]) = (counters, json!(true));
    model
}

/// A word from a delay, a letter and a count for each burst. An unknown letter only lets time pass.
pub fn bursts(model: &Automaton, bursts: &[(u64, &str, usize)]) -> InputWord {
    let burst = |&(delay, letter, count): &(u64, &str, usize)| {
        vec![Input { delay: Delay::whole(delay), letter: model.alphabet().letter(letter) }; count]
    };
    bursts.iter().flat_map(burst).collect()
}

/// A deterministic model with the counters `m` and `n`, of which `n` may have a window. Time always passes in it.
pub fn random_model(random: &mut ChaCha8Rng, has_window: bool) -> Value {
    let (locations, mut transitions) = (random.random_range(1..=3), Vec::new());
    for from in 0..locations {
        let mut edges = Vec::new();
        for trigger in [
            json!({"letter": "a"}),
            json!({"letter": "b"}),
            json!({"timeout": {"x": random.random_range(1..=4)}}),
        ] {
            let (name, at) = (*["m", "n", "n", "x"].choose(random).unwrap(), random.random_range(1..=4));
            for values in [format!("[0,{at})"), format!("[{at},inf)")] {
                let mut edge = trigger.clone();
                let is_reset = |name: &&str| edge["timeout"].get(name).is_some() || random.random_bool(0.15);
                edge["reset"] = json!(["x", "m", "n"].into_iter().filter(is_reset).collect::<Vec<_>>());
                let least = if has_window { 0 } else { -1 };
                edge["add"] = json!({"m": random.random_range(-1..=2), "n": random.random_range(least..=2)});
                edge["guard"] = json!({name: values});
                edges.extend((edges.is_empty() || random.random_bool(0.8)).then_some(edge));
            }
        }
        if has_window && random.random_bool(0.5) {
            // It is taken only while `m` is positive, and lowers `m` where no edge at that instant can raise it.
            let timeout = json!({"n": random.random_range(0..3)});
            edges.push(json!({"timeout": timeout, "guard": {"m": "[1,inf)"}, "add": {"m": -1, "n": 1}}));
        }
        for mut edge in edges {
            (edge["from"], edge["to"]) =
                (json!(format!("q{from}")), json!(format!("q{}", random.random_range(0..locations))));
            edge["output"] = json!([Some("on"), Some("off"), None, None].choose(random));
            transitions.push(edge);
        }
    }
    let window = has_window.then(|| random.random_range(1..=40));
    let counters = json!({"m": {"max": random.random_range(1..=5)}, "n": {"max": random.random_range(1..=5), "window": window}});
    counting(counters, json!(transitions))
}

pub fn random_word(random: &mut ChaCha8Rng, model: &Automaton) -> InputWord {
    let burst = |_| {
        let delay = *[0, 0, 1, 2, 3, 7, 150].choose(random).unwrap();
        (delay, *["a", "a", "b", "b", "wait"].choose(random).unwrap(), random.random_range(1..=3))
    };
    bursts(model, &(0..8).map(burst).collect::<Vec<_>>())
}
