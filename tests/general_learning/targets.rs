//! Seeded families of general systems, and their mutants, for tests and benchmarks.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};
use ticklearn::automata::Interval;
use ticklearn::automata::general::{Automaton, Observe};
use ticklearn::formats::read_any_model;

/// The models in `examples/models/general`, by name.
pub fn examples() -> Vec<(String, Automaton)> {
    models_in(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models/general"))
}

pub fn models_in(folder: &str) -> Vec<(String, Automaton)> {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|kind| kind == "json"));
    paths.sort();
    let name = |path: &std::path::Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    let read = |path| read_any_model(&std::fs::read(path).unwrap()).unwrap().into_automaton();
    paths.iter().map(|path| (name(path), read(path))).collect()
}

pub fn example(name: &str) -> Automaton {
    examples().into_iter().find(|(found, _)| found == name).unwrap().1
}

/// The regions `first..=last` of one clock. Region 2c is the value c, and 2c + 1 lies just above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Regions {
    first: u32,
    last: u32,
}

impl Regions {
    const ALL: Self = Self { first: 0, last: u32::MAX };

    fn of(interval: Interval) -> Self {
        let (low, closed) = interval.low();
        let last = interval.high().map_or(u32::MAX, |(high, closed)| 2 * high - u32::from(!closed));
        Self { first: 2 * low + u32::from(!closed), last }
    }

    fn text(self) -> String {
        let low = format!("{}{}", if self.first.is_multiple_of(2) { '[' } else { '(' }, self.first / 2);
        match self.last {
            u32::MAX => format!("{low},inf)"),
            last => format!("{low},{}{}", last.div_ceil(2), if last.is_multiple_of(2) { ']' } else { ')' }),
        }
    }
}

#[derive(Clone, Debug)]
struct Transition {
    from: usize,
    letter: Option<usize>,
    timeout: Option<(usize, u32)>,
    /// For each clock.
    guard: Vec<Regions>,
    reset: Vec<bool>,
    output: Option<String>,
    to: usize,
}

/// An automaton in a form that is easy to change.
#[derive(Clone, Debug)]
struct Sketch {
    observe: Observe,
    letters: Vec<String>,
    clocks: usize,
    accepting: Vec<bool>,
    initial: usize,
    transitions: Vec<Transition>,
}

impl Sketch {
    fn of(model: &Automaton) -> Self {
        let clocks = model.clocks().len();
        let transitions = model.edges().iter().map(|edge| Transition {
            from: edge.from,
            letter: edge.letter().map(|letter| letter.index()),
            timeout: edge.timeout(),
            guard: (0..clocks).map(|clock| Regions::of(edge.allowed(clock))).collect(),
            reset: (0..clocks).map(|clock| edge.reset.contains(&clock)).collect(),
            output: edge.output.clone(),
            to: edge.to,
        });
        Self {
            observe: model.observe(),
            letters: model.alphabet().names().to_vec(),
            clocks,
            accepting: model.locations().iter().map(|location| location.accepting).collect(),
            initial: model.initial(),
            transitions: transitions.collect(),
        }
    }

    /// None if the result is no valid model.
    fn build(&self) -> Option<Automaton> {
        let (clock, location) = (|at: usize| format!("x{at}"), |at: usize| format!("s{at}"));
        let has_outputs = self.observe == Observe::Outputs;
        let transition = |edge: &Transition| {
            let guard = edge.guard.iter().enumerate().filter(|(_, regions)| **regions != Regions::ALL);
            let guard: Map<_, _> = guard.map(|(at, regions)| (clock(at), regions.text().into())).collect();
            let reset: Vec<_> = (0..self.clocks).filter(|&at| edge.reset[at]).map(clock).collect();
            let mut json =
                json!({"from": location(edge.from), "guard": guard, "reset": reset, "to": location(edge.to)});
            edge.letter.iter().for_each(|&at| json["letter"] = json!(self.letters[at]));
            edge.timeout.iter().for_each(|&(at, constant)| json["timeout"] = json!({clock(at): constant}));
            edge.output.iter().for_each(|output| json["output"] = json!(output));
            json
        };
        let state = |(at, accepting): (usize, &bool)| match has_outputs {
            true => json!({"name": location(at)}),
            false => json!({"name": location(at), "accepting": accepting}),
        };
        let document = json!({
            "observe": if has_outputs { "outputs" } else { "verdicts" },
            "alphabet": self.letters,
            "clocks": (0..self.clocks).map(clock).collect::<Value>(),
            "initial": location(self.initial),
            "states": self.accepting.iter().enumerate().map(state).collect::<Value>(),
            "transitions": self.transitions.iter().map(transition).collect::<Value>(),
        });
        Some(read_any_model(document.to_string().as_bytes()).ok()?.into_automaton())
    }
}

/// The size and character of a random target.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub observe: Observe,
    pub locations: usize,
    pub letters: usize,
    pub clocks: usize,
    /// No constant is larger. With 0 there is no timing.
    pub constant: u32,
    /// The share of guards that have a transition.
    pub density: f64,
    /// The share of boundaries that are a point guard.
    pub points: f64,
    /// The share of locations with a timeout.
    pub timeouts: f64,
    /// The share of timeouts without an output.
    pub silent: f64,
}

impl Shape {
    /// One clock and verdicts, with point guards and without timeouts.
    pub fn verdicts(locations: usize, letters: usize, constant: u32) -> Self {
        let observe = Observe::Verdicts;
        Self {
            observe,
            locations,
            letters,
            clocks: 1,
            constant,
            density: 0.7,
            points: 0.15,
            timeouts: 0.0,
            silent: 1.0,
        }
    }

    /// One clock and outputs, with timeouts that all have an output and without point guards.
    pub fn outputs(locations: usize, letters: usize, constant: u32) -> Self {
        let verdicts = Self::verdicts(locations, letters, constant);
        Self {
            observe: Observe::Outputs,
            density: 0.85,
            points: 0.0,
            timeouts: 0.35,
            silent: 0.0,
            ..verdicts
        }
    }

    pub fn with_clocks(self, clocks: usize) -> Self {
        Self { clocks, ..self }
    }

    /// A shape of the same character, of any size up to this one's.
    pub fn at_most(self, seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(!seed);
        Self {
            locations: random.random_range(self.locations.min(2)..=self.locations),
            letters: random.random_range(1..=self.letters),
            constant: random.random_range(self.constant.min(2)..=self.constant),
            ..self
        }
    }

    /// A deterministic target. Each letter's clock values are cut at up to two random constants of one
    /// clock, and where there are several clocks, some parts are cut again on another.
    pub fn random(self, seed: u64) -> Automaton {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut transitions = Vec::new();
        let mut entered = 1;
        for from in 0..self.locations {
            let mut triggers = Vec::new();
            for letter in 0..self.letters {
                let guards = self.guards(random).into_iter().filter(|_| random.random_bool(self.density));
                triggers.extend(guards.map(|guard| (Some(letter), None, guard)));
            }
            if self.constant > 0 && random.random_bool(self.timeouts) {
                let timeout = (random.random_range(0..self.clocks), random.random_range(1..=self.constant));
                triggers.push((None, Some(timeout), vec![Regions::ALL; self.clocks]));
            }
            for (letter, timeout, guard) in triggers {
                // Every location is some transition's target, so that most can be reached.
                let is_new = entered < self.locations && (entered <= from + 1 || random.random_bool(0.25));
                let to = if is_new { entered } else { random.random_range(0..self.locations) };
                entered += usize::from(is_new);
                let mut reset: Vec<bool> = (0..self.clocks).map(|_| random.random_bool(0.5)).collect();
                // A timeout that leads back restarts its clock, so that time can always pass.
                timeout.iter().for_each(|&(clock, _)| reset[clock] |= to <= from || random.random_bool(0.7));
                let is_quiet = random.random_bool(if timeout.is_some() { self.silent } else { 0.2 });
                let output = (self.observe == Observe::Outputs && !is_quiet)
                    .then(|| ["p", "q", "r"].choose(random).unwrap().to_string());
                transitions.push(Transition { from, letter, timeout, guard, reset, output, to });
            }
        }
        let mut accepting: Vec<bool> = (0..self.locations).map(|_| random.random_bool(0.5)).collect();
        accepting[random.random_range(0..self.locations)] = true;
        let letters = (b'a'..).take(self.letters).map(|letter| char::from(letter).into()).collect();
        Sketch { observe: self.observe, letters, clocks: self.clocks, accepting, initial: 0, transitions }
            .build()
            .unwrap()
    }

    /// Guards that together allow every clock value once.
    fn guards(self, random: &mut ChaCha8Rng) -> Vec<Vec<Regions>> {
        let first = random.random_range(0..self.clocks);
        let mut guards = Vec::new();
        for regions in self.cut(random.random_range(0..=2), random) {
            let mut guard = vec![Regions::ALL; self.clocks];
            guard[first] = regions;
            if self.clocks == 1 || !random.random_bool(0.2) {
                guards.push(guard);
                continue;
            }
            let second = (first + random.random_range(1..self.clocks)) % self.clocks;
            for regions in self.cut(1, random) {
                guard[second] = regions;
                guards.push(guard.clone());
            }
        }
        guards
    }

    fn cut(self, cuts: usize, random: &mut ChaCha8Rng) -> Vec<Regions> {
        let mut starts = vec![0];
        for _ in 0..if self.constant == 0 { 0 } else { cuts } {
            let point = 2 * random.random_range(1..=self.constant);
            match random.random_bool(self.points) {
                true => starts.extend([point, point + 1]),
                false => starts.push(point + random.random_range(0..2)),
            }
        }
        starts.sort_unstable();
        starts.dedup();
        let last = |at: usize| starts.get(at + 1).map_or(u32::MAX, |next| next - 1);
        starts.iter().enumerate().map(|(at, &first)| Regions { first, last: last(at) }).collect()
    }
}

/// The same system with every constant multiplied.
pub fn scaled(model: &Automaton, factor: u32) -> Automaton {
    let start = |region: u32| region / 2 * 2 * factor + region % 2;
    let mut sketch = Sketch::of(model);
    for transition in &mut sketch.transitions {
        transition.timeout = transition.timeout.map(|(clock, constant)| (clock, constant * factor));
        for regions in &mut transition.guard {
            let last = regions.last.checked_add(1).map_or(u32::MAX, |next| start(next) - 1);
            *regions = Regions { first: start(regions.first), last };
        }
    }
    sketch.build().unwrap()
}

/// A rate limiter that grants `requests` requests in any `window` units, with a clock for each.
pub fn sliding_window(requests: usize, window: u32) -> Automaton {
    let step = |from: usize, clock: usize, regions: Regions, output: &str, to: usize| {
        let guard = (0..requests).map(|at| if at == clock { regions } else { Regions::ALL }).collect();
        let reset = (0..requests).map(|at| at == clock && output == "ok").collect();
        Transition { from, letter: Some(0), timeout: None, guard, reset, output: Some(output.into()), to }
    };
    let transitions = (0..requests).flat_map(|clock| {
        let (full, next) = (requests + clock, requests + (clock + 1) % requests);
        [
            step(clock, clock, Regions::ALL, "ok", clock + 1),
            step(full, clock, Regions { first: 0, last: 2 * window - 1 }, "deny", full),
            step(full, clock, Regions { first: 2 * window, last: u32::MAX }, "ok", next),
        ]
    });
    let (letters, accepting) = (vec!["request".to_owned()], vec![false; 2 * requests]);
    Sketch {
        observe: Observe::Outputs,
        letters,
        clocks: requests,
        accepting,
        initial: 0,
        transitions: transitions.collect(),
    }
    .build()
    .unwrap()
}

/// A small mistake in a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutation {
    /// A constant of a guard or a timeout is off by one.
    Constant,
    /// A boundary is open where it was closed, or the other way round.
    Strictness,
    /// A reset is dropped.
    Reset,
    /// A transition enters another location.
    Target,
}

/// Every valid model that has one mistake. Some may behave as the original does, and in some,
/// timeouts may follow each other without end.
pub fn mutants(model: &Automaton) -> Vec<(Mutation, Automaton)> {
    let original = Sketch::of(model);
    let mut sketches = Vec::new();
    let mut boundaries = Vec::new();
    for (at, transition) in original.transitions.iter().enumerate() {
        let mut change = |mutation, apply: &dyn Fn(&mut Transition)| {
            let mut sketch = original.clone();
            apply(&mut sketch.transitions[at]);
            sketches.push((mutation, sketch));
        };
        for to in (0..original.accepting.len()).filter(|&to| to != transition.to) {
            change(Mutation::Target, &|transition| transition.to = to);
        }
        for clock in (0..original.clocks).filter(|&clock| transition.reset[clock]) {
            change(Mutation::Reset, &|transition| transition.reset[clock] = false);
        }
        if let Some((clock, constant)) = transition.timeout {
            for other in [constant.saturating_sub(1), constant + 1].into_iter().filter(|&other| other > 0) {
                change(Mutation::Constant, &|transition| transition.timeout = Some((clock, other)));
            }
        }
        for (clock, regions) in transition.guard.iter().enumerate() {
            let starts = [regions.first, regions.last.wrapping_add(1)].into_iter().filter(|&start| start > 0);
            boundaries.extend(starts.map(|start| (transition.from, transition.letter, clock, start)));
        }
    }
    boundaries.sort_unstable();
    boundaries.dedup();
    for (from, letter, clock, start) in boundaries {
        let moves = [
            (Mutation::Constant, start.saturating_sub(2)),
            (Mutation::Constant, start + 2),
            (Mutation::Strictness, start ^ 1),
        ];
        let moved = |(mutation, to)| {
            Some((mutation, with_boundary_moved(&original, (from, letter, clock), start, to)?))
        };
        sketches.extend(moves.into_iter().filter_map(moved));
    }
    sketches.into_iter().filter_map(|(mutation, sketch)| Some((mutation, sketch.build()?))).collect()
}

/// Moves the boundary below the region `start` in the guards on both of its sides, unless that would
/// pass another boundary.
fn with_boundary_moved(
    original: &Sketch,
    (from, letter, clock): (usize, Option<usize>, usize),
    start: u32,
    to: u32,
) -> Option<Sketch> {
    let mut sketch = original.clone();
    for transition in sketch.transitions.iter_mut().filter(|edge| (edge.from, edge.letter) == (from, letter))
    {
        let regions = &mut transition.guard[clock];
        if regions.first == start {
            regions.first = to;
        } else if regions.last == start - 1 {
            regions.last = to.checked_sub(1)?;
        }
        if regions.first > regions.last {
            return None;
        }
    }
    Some(sketch)
}
