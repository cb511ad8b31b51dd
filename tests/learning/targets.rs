//! Seeded families of systems to learn, for tests and benchmarks.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::{Draft, DraftTransition, Model, State, Transition};
use ticklearn::time::{Alphabet, Event, Word};

/// Builds a model from names, which it declares as it meets them.
#[derive(Default)]
pub struct Builder(Draft);

impl Builder {
    pub fn state(&mut self, name: &str, accepting: bool) -> &mut Self {
        self.0.states.push(State { name: name.into(), accepting });
        self
    }

    /// A guard is `x[2,4) y[0,7)`; `reset` lists clocks by their one-letter names.
    pub fn edge(&mut self, from: &str, letter: &str, guard: &str, reset: &str, to: &str) -> &mut Self {
        let guard = guard.split_whitespace().map(|part| (part[..1].into(), part[1..].into())).collect();
        let reset = reset.chars().map(String::from).collect();
        self.0.transitions.push(DraftTransition {
            from: from.into(),
            letter: letter.into(),
            guard,
            reset,
            to: to.into(),
        });
        self
    }

    pub fn letter(&mut self, letter: &str) -> &mut Self {
        self.0.alphabet.push(letter.into());
        self
    }

    /// The first state that was named is initial, and states that were not declared accept.
    pub fn build(&self) -> Model {
        let mut draft = self.0.clone();
        draft.clocks.push("x".into());
        for edge in &self.0.transitions {
            for name in [&edge.from, &edge.to] {
                if draft.states.iter().all(|state| state.name != *name) {
                    draft.states.push(State { name: name.clone(), accepting: true });
                }
            }
            draft.alphabet.push(edge.letter.clone());
            draft.clocks.extend(edge.guard.iter().map(|(clock, _)| clock.clone()).chain(edge.reset.clone()));
        }
        for names in [&mut draft.alphabet, &mut draft.clocks] {
            names.sort();
            names.dedup();
        }
        if draft.initial.is_empty() {
            draft.initial = draft.states[0].name.clone();
        }
        Model::from_draft(&draft).unwrap()
    }
}

/// The size and character of a random target.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub locations: usize,
    pub letters: usize,
    pub k: u32,
    /// The share of guards that have a transition.
    pub density: f64,
    /// The share of locations that accept.
    pub accepting: f64,
}

impl Shape {
    pub fn new(locations: usize, letters: usize, k: u32) -> Self {
        Self { locations, letters, k, density: 0.65, accepting: 0.5 }
    }

    /// Any shape up to this size.
    pub fn draw(locations: usize, letters: usize, k: u32, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
        Self {
            locations: rng.random_range(1..=locations),
            letters: rng.random_range(1..=letters),
            k: rng.random_range(0..=k),
            density: *[0.5, 0.65, 0.8, 1.0].choose(rng).unwrap(),
            accepting: *[0.3, 0.5, 0.5, 1.0].choose(rng).unwrap(),
        }
    }
}

fn interval(first: u32, last: Option<u32>) -> String {
    let low = format!("{}{}", if first.is_multiple_of(2) { '[' } else { '(' }, first / 2);
    match last {
        Some(last) => format!("{low},{}{}", last.div_ceil(2), if last.is_multiple_of(2) { ']' } else { ')' }),
        None => format!("{low},inf)"),
    }
}

/// A deterministic one-clock model. Each letter's time line is cut at up to three random constants,
/// and most points reset the clock.
pub fn random(shape: Shape, seed: u64) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut builder = Builder::default();
    let letters: Vec<String> = (b'a'..).take(shape.letters).map(|letter| char::from(letter).into()).collect();
    letters.iter().for_each(|letter| _ = builder.letter(letter));
    let mut named = 1;
    for from in 0..shape.locations {
        builder.state(&format!("s{from}"), rng.random_bool(shape.accepting));
        for letter in &letters {
            let mut starts = vec![0];
            for _ in 0..rng.random_range(1..=3) {
                let constant = 2 * rng.random_range(0..=shape.k);
                starts.extend(
                    [&[constant][..], &[constant + 1], &[constant, constant + 1]][rng.random_range(0..3)],
                );
            }
            starts.sort_unstable();
            starts.dedup();
            for (at, &first) in starts.iter().enumerate() {
                let last = starts.get(at + 1).map(|next| next - 1);
                let point = last == Some(first) && first.is_multiple_of(2);
                if rng.random_bool(if point { shape.density.max(0.85) } else { shape.density }) {
                    // Every location is some transition's target, so that most can be reached.
                    let fresh = named < shape.locations && (named <= from + 1 || rng.random_bool(0.25));
                    let to = if fresh { named } else { rng.random_range(0..shape.locations) };
                    named += usize::from(fresh);
                    let reset = if point && rng.random_bool(0.85) { "x" } else { "" };
                    builder.edge(
                        &format!("s{from}"),
                        letter,
                        &format!("x{}", interval(first, last)),
                        reset,
                        &format!("s{to}"),
                    );
                }
            }
        }
    }
    builder.build()
}

/// A small nondeterministic model with two clocks.
pub fn tangled(seed: u64) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut builder = Builder::default();
    (0..3).for_each(|state| _ = builder.state(&state.to_string(), rng.random_bool(0.5)));
    for _ in 0..rng.random_range(4..9) {
        let [from, to] = [(); 2].map(|()| rng.random_range(0..3).to_string());
        let (letter, clock) = (["a", "b"].choose(rng).unwrap(), ["x", "y"].choose(rng).unwrap());
        let first = rng.random_range(0..5u32);
        if first.is_multiple_of(2) && rng.random_bool(0.6) {
            let reset = ["x", "y", "xy"].choose(rng).unwrap();
            builder.edge(&from, letter, &format!("{clock}{}", interval(first, Some(first))), reset, &to);
        } else {
            let last = rng.random_bool(0.7).then(|| rng.random_range(first..5));
            builder.edge(&from, letter, &format!("{clock}{}", interval(first, last)), "", &to);
        }
    }
    builder.build()
}

/// A windowed watchdog: one kick in `[open,close)` of each period, or else it must bite.
pub fn watchdog(open: u32, close: u32, period: u32) -> Model {
    let end = format!("x[{period},{period}]");
    Builder::default()
        .edge("armed", "kick", &format!("x[{open},{close})"), "", "fed")
        .edge("armed", "kick", &format!("x[0,{open})"), "", "fault")
        .edge("armed", "kick", &format!("x[{close},{period}]"), "", "fault")
        .edge("armed", "tick", &end, "x", "fault")
        .edge("fed", "tick", &end, "x", "armed")
        .edge("fed", "kick", &format!("x[0,{period}]"), "", "fault")
        .edge("fault", "bite", &end, "x", "armed")
        .build()
}

/// The kinds of controller that [`controller`] makes.
pub const CONTROLLERS: [&str; 8] =
    ["watchdog", "backoff", "heartbeat", "quota", "bus", "lock", "session", "monitor"];

/// A controller of the kind that people write, with seeded constants and sizes.
pub fn controller(kind: &str, seed: u64) -> Model {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    controller_with_period(kind, rng.random_range(4..=16u32), rng)
}

pub fn controller_with_period(kind: &str, period: u32, rng: &mut ChaCha8Rng) -> Model {
    let count = rng.random_range(2..=4u32);
    let (early, late) = (rng.random_range(1..period / 2 + 1), rng.random_range(period / 2 + 1..period));
    let (end, during) = (format!("x[{period},{period}]"), format!("x[0,{period})"));
    let name = |at: u32| format!("n{at}");
    let builder = &mut Builder::default();
    match kind {
        "watchdog" => return watchdog(early, late, period),
        "backoff" => {
            builder.edge("idle", "send", "x[0,0]", "", "n0").edge("idle", "poll", "x[1,1]", "x", "idle");
            for at in 0..count {
                let wait = early.min(3) << at;
                let next = if at + 1 == count { "failed".into() } else { name(at + 1) };
                builder.edge(&name(at), "retry", &format!("x[{wait},{wait}]"), "x", &next);
                builder.edge(&name(at), "ack", &format!("x(0,{wait})"), "", "done");
            }
            builder.edge("failed", "poll", "x[1,1]", "x", "idle");
        }
        "heartbeat" => {
            for missed in 0..count {
                builder.edge(&name(missed), "beat", &format!("x({early},{period})"), "", "heard");
                builder.edge(&name(missed), "check", &end, "x", &name(missed + 1));
            }
            builder.edge("heard", "beat", &during, "", "heard").edge("heard", "check", &end, "x", "n0");
            builder.edge(&name(count), "alarm", &format!("x[0,{early}]"), "", "down");
        }
        "quota" => {
            for used in 0..=count {
                let (letter, next) = if used < count { ("take", used + 1) } else { ("refuse", used) };
                builder.edge(&name(used), letter, &during, "", &name(next));
                builder.edge(&name(used), "drip", &end, "x", &name(used.saturating_sub(1)));
            }
        }
        "bus" => {
            let width = early.min(3) + 1;
            for last in 0..=count {
                for slot in last..count {
                    let guard = format!("x[{},{})", slot * width + 1, (slot + 1) * width);
                    builder.edge(&name(last), &format!("talk{slot}"), &guard, "", &name(slot + 1));
                }
                builder.edge(&name(last), "frame", &format!("x[{0},{0}]", count * width), "x", "n0");
            }
        }
        "lock" => {
            builder.state("shut", true).state("opening", false).state("closing", false);
            builder.edge("shut", "scan", &end, "x", "shut").edge("shut", "badge", &during, "", "opening");
            builder.edge("opening", "scan", &end, "x", "open").edge(
                "open",
                "pass",
                &format!("x[{early},{late}]"),
                "",
                "closing",
            );
            builder.edge("open", "scan", &end, "x", "shut").edge("closing", "badge", &during, "", "opening");
            builder.edge("closing", "scan", &end, "x", "shut");
        }
        "session" => {
            let (idle, life) = (early.min(3) + 1, period.min(9) + 2);
            builder.edge("in", "read", &format!("x[0,{idle}] y[0,{life})"), "", "in");
            builder.edge("in", "touch", &format!("x[{idle},{idle}]"), "x", "in");
            builder.edge("in", "login", &format!("y[{life},{life}]"), "xy", "in");
        }
        "monitor" => {
            builder.state("calm", false).state("asked", false);
            builder.edge("calm", "request", &format!("x[0,{early}]"), "", "asked").edge(
                "calm",
                "request",
                &format!("x({early},inf)"),
                "",
                "calm",
            );
            builder.edge("calm", "reply", "", "", "broken").edge("asked", "request", "", "", "asked");
            builder.edge("asked", "reply", &format!("x[0,{late})"), "", "calm").edge(
                "asked",
                "reply",
                &format!("x[{late},inf)"),
                "",
                "broken",
            );
            builder.edge("calm", "cycle", &end, "x", "calm").edge("asked", "cycle", &end, "x", "broken");
            ["request", "reply", "cycle"]
                .iter()
                .for_each(|letter| _ = builder.edge("broken", letter, "", "", "broken"));
        }
        _ => unreachable!("no controller is called {kind}"),
    }
    builder.build()
}

/// A word written as `0.5 a, 1/3 b`.
pub fn word(text: &str, alphabet: &Alphabet) -> Word {
    let event = |text: &str| {
        let (delay, letter) = text.trim().split_once(' ').unwrap();
        Event { delay: delay.parse().unwrap(), letter: alphabet.letter(letter).unwrap() }
    };
    text.split(',').filter(|text| !text.is_empty()).map(event).collect()
}

/// Starts from the model with other transitions.
pub fn rebuilt(model: &Model, transitions: &[Transition]) -> Builder {
    let (state, clock) =
        (|at: usize| model.states()[at].name.clone(), |at: &usize| model.clocks()[*at].clone());
    let transitions = transitions.iter().map(|transition| DraftTransition {
        from: state(transition.from),
        letter: model.alphabet().name(transition.letter).into(),
        guard: transition.guard.iter().map(|(at, interval)| (clock(at), interval.to_string())).collect(),
        reset: transition.reset.iter().map(clock).collect(),
        to: state(transition.to),
    });
    Builder(Draft {
        description: None,
        alphabet: model.alphabet().names().to_vec(),
        clocks: model.clocks().to_vec(),
        initial: state(model.initial()),
        states: model.states().to_vec(),
        transitions: transitions.collect(),
    })
}
