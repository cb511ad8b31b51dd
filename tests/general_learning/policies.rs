//! Systems at the sizes that people run, as plain automata with a location for each count.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use ticklearn::automata::general::Automaton;
use ticklearn::formats::read_any_model;

/// A location is two counts.
type Counts = (u32, u32);

/// The automaton with the clocks `x` and `y` that starts at (0, 0), given each location's transitions and their targets.
fn unrolled(alphabet: &[&str], leaving: impl Fn(Counts) -> Vec<(Value, Counts)>) -> Automaton {
    let name = |(first, second): Counts| format!("s{first}_{second}");
    let (mut seen, mut open, mut transitions) = (BTreeSet::from([(0, 0)]), vec![(0, 0)], Vec::new());
    while let Some(from) = open.pop() {
        for (mut transition, to) in leaving(from) {
            (transition["from"], transition["to"]) = (name(from).into(), name(to).into());
            transitions.push(transition);
            open.extend(seen.insert(to).then_some(to));
        }
    }
    let states: Vec<Value> = seen.into_iter().map(|counts| json!({"name": name(counts)})).collect();
    let document = json!({
        "observe": "outputs", "whole_delays": true, "alphabet": alphabet, "clocks": ["x", "y"],
        "initial": name((0, 0)), "states": states, "transitions": transitions,
    });
    read_any_model(document.to_string().as_bytes()).unwrap().into_automaton()
}

fn get(output: &str, reset: &[&str]) -> Value {
    json!({"letter": "get", "output": output, "reset": reset})
}

/// Allows `limit` requests in a window that the first of them opens.
pub fn window(limit: u32, length: u32) -> Automaton {
    unrolled(&["get"], |(used, _)| match used {
        0 => vec![(get("allow", &["x"]), (1, 0))],
        _ if used < limit => {
            vec![(get("allow", &[]), (used + 1, 0)), (json!({"timeout": {"x": length}}), (0, 0))]
        }
        _ => vec![(get("deny", &[]), (used, 0)), (json!({"timeout": {"x": length}}), (0, 0))],
    })
}

/// Allows `rate` requests in each second and `quota` in all.
pub fn quota_behind_a_rate(rate: u32, quota: u32) -> Automaton {
    unrolled(&["get"], |(used, total)| {
        let mut leaving = vec![match used {
            _ if used == rate || total == quota => (get("deny", &[]), (used, total)),
            0 => (get("allow", &["x"]), (1, total + 1)),
            _ => (get("allow", &[]), (used + 1, total + 1)),
        }];
        leaving.extend((used > 0).then(|| (json!({"timeout": {"x": 1000}}), (0, total))));
        leaving
    })
}

/// Runs one job in each period. Up to `places` wait, and further ones are dropped in silence.
pub fn queue(places: u32, period: u32) -> Automaton {
    unrolled(&["call"], |(jobs, _)| match jobs {
        0 => vec![(json!({"letter": "call", "output": "run", "reset": ["x"]}), (1, 0))],
        _ => {
            let mut next = json!({"timeout": {"x": period}, "reset": ["x"]});
            if jobs > 1 {
                next["output"] = "run".into();
            }
            vec![(json!({"letter": "call"}), (places.min(jobs) + 1, 0)), (next, (jobs - 1, 0))]
        }
    })
}

/// Sends a batch at `size` items, on `flush`, or some time after its first item.
pub fn batcher(size: u32, wait: u32) -> Automaton {
    unrolled(&["add", "flush"], |(items, _)| match items {
        0 => vec![(json!({"letter": "add", "reset": ["x"]}), (1, 0))],
        _ => vec![
            match items + 1 {
                more if more < size => (json!({"letter": "add"}), (more, 0)),
                _ => (json!({"letter": "add", "output": "send"}), (0, 0)),
            },
            (json!({"letter": "flush", "output": "send"}), (0, 0)),
            (json!({"timeout": {"x": wait}, "output": "send"}), (0, 0)),
        ],
    })
}

/// How a session behind a heartbeat ends.
#[derive(Clone, Copy, Debug)]
pub enum Expiry {
    /// Requests are refused from some time after the start.
    Refusal,
    /// The same, but the time counts from the latest `login`.
    RefusalAfterLogin,
    /// The system says so itself, and falls silent.
    Notice,
}

/// If `only_when_idle`, each request puts the next ping off.
pub fn heartbeat(period: u32, only_when_idle: bool, lifetime: u32, expiry: Expiry) -> Automaton {
    unrolled(&["get", "login"], |(has_ended, _)| {
        let restarted: &[&str] = if only_when_idle { &["x"] } else { &[] };
        let guarded = |output: &str, guard: String| json!({"letter": "get", "output": output, "guard": {"y": guard}, "reset": restarted});
        let renewed: &[&str] = if matches!(expiry, Expiry::RefusalAfterLogin) { &["y"] } else { &[] };
        let mut leaving = vec![
            (json!({"letter": "login", "output": "welcome", "reset": renewed}), (0, 0)),
            (guarded("ok", format!("[0,{lifetime})")), (0, 0)),
            (guarded("expired", format!("[{lifetime},inf)")), (0, 0)),
            (json!({"timeout": {"x": period}, "output": "ping", "reset": ["x"]}), (0, 0)),
        ];
        if matches!(expiry, Expiry::Notice) {
            leaving.insert(0, (json!({"timeout": {"y": lifetime}, "output": "closed"}), (1, 0)));
        }
        if has_ended == 0 { leaving } else { Vec::new() }
    })
}

/// One of the policies that count, with a count from 2 to 5,000 of which each magnitude is as likely.
pub fn any_count(seed: u64) -> (String, Automaton) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let count = random.random_range(2_f64.ln()..5000_f64.ln()).exp().round() as u32;
    let time = *[100, 1000, 5000, 60_000, 900_000].choose(random).unwrap();
    match seed % 4 {
        0 => (format!("a window of {count}"), window(count, time)),
        1 => (format!("a queue of {count}"), queue(count, time)),
        2 => (format!("a batch of {count}"), batcher(count, time)),
        _ => (format!("a quota of {count}"), quota_behind_a_rate(2, count + 2)),
    }
}

/// A session that expires after 10 to 10,000 heartbeats.
pub fn any_heartbeat(seed: u64) -> (String, Automaton) {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let period = *[1, 5, 10, 30, 1000, 15_000].choose(random).unwrap();
    let lifetime = (f64::from(period) * random.random_range(10_f64.ln()..10_000_f64.ln()).exp()) as u32;
    let expiry = [Expiry::Refusal, Expiry::RefusalAfterLogin, Expiry::Notice][seed as usize % 3];
    (format!("{expiry:?} at {lifetime} behind {period}"), heartbeat(period, seed % 2 == 1, lifetime, expiry))
}
