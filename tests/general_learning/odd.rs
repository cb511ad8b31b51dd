//! Seeded models and systems that are within the documented limits, and as far from ordinary as those allow.

use std::hash::{BuildHasher, Hash};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxBuildHasher;
use serde_json::{Value, json};
use ticklearn::automata::general::{Automaton, Observe, Simulator};
use ticklearn::formats::read_any_model;
use ticklearn::learn::general::{Checking, Failure, History, Settings, Teacher, learn, verify};
use ticklearn::learn::{Interruption, Query, Round};
use ticklearn::time::{Alphabet, Delay, Input, InputWord, MAX_EVENTS, Reaction, Reply, TimedOutput};

fn one_of<T: Copy>(choices: &[T], random: &mut ChaCha8Rng) -> T {
    *choices.choose(random).unwrap()
}

fn letters(count: usize) -> Vec<String> {
    (0..count).map(|at| format!("a{at}")).collect()
}

/// A model with outputs, the clocks `x0`, `x1` and so on, and these transitions between numbered locations.
pub fn model(locations: usize, alphabet: usize, clocks: usize, transitions: Vec<Value>) -> Automaton {
    let document = json!({
        "observe": "outputs",
        "alphabet": letters(alphabet),
        "clocks": (0..clocks).map(|at| format!("x{at}")).collect::<Value>(),
        "initial": "0",
        "states": (0..locations).map(|at| json!({"name": at.to_string()})).collect::<Value>(),
        "transitions": transitions,
    });
    read_any_model(document.to_string().as_bytes()).unwrap().into_automaton()
}

/// A model that counts one letter up to its last location, where it says so.
pub fn chain(locations: usize) -> Automaton {
    let step = |at: usize| {
        let (to, output) = if at + 1 < locations { (at + 1, "more") } else { (at, "full") };
        json!({"from": at.to_string(), "letter": "a0", "output": output, "to": to.to_string()})
    };
    model(locations, 1, 1, (0..locations).map(step).collect())
}

fn odd_model(random: &mut ChaCha8Rng) -> Automaton {
    let (locations, alphabet) = (one_of(&[1, 3, 300, 15_000], random), one_of(&[1, 2, 1000], random));
    let (clocks, constant) = (one_of(&[1, 3, 32], random), one_of(&[1, 7, 2_000_000_000], random));
    let (used, is_chain) = (one_of(&[1, 3, locations], random).min(locations), random.random_bool(0.5));
    let guards: u32 = if used > 3 { 1 } else { one_of(&[1, 3, 2000], random) };
    let output = "o".repeat(if used > 3 { 1 } else { one_of(&[1, 4096], random) });
    let (timeouts, is_silent) = (one_of(&[0.0, 0.5, 1.0], random), random.random_bool(0.5));
    let mut transitions = Vec::new();
    for from in 0..used {
        let (clock, letter) =
            (format!("x{}", random.random_range(0..clocks)), random.random_range(0..alphabet));
        let mut to = || if is_chain { (from + 1) % used } else { random.random_range(0..used) }.to_string();
        for guard in 0..guards {
            let high = if guard + 1 < guards { (guard + 1).to_string() } else { "inf".to_owned() };
            transitions.push(json!({
                "from": from.to_string(), "letter": format!("a{letter}"), "guard": {&clock: format!("[{guard},{high})")},
                "reset": [format!("x{}", (from + guard as usize) % clocks)], "output": format!("p{}", guard % 2), "to": to(),
            }));
        }
        let mut timeout = json!({"from": from.to_string(), "timeout": {&clock: constant}, "to": to()});
        timeout["reset"] = (0..clocks).map(|at| format!("x{at}")).collect();
        if !is_silent {
            timeout["output"] = json!(output);
        }
        transitions.extend(random.random_bool(timeouts).then_some(timeout));
    }
    model(locations, alphabet, clocks, transitions)
}

pub enum System {
    Model(Box<Simulator<'static>>),
    /// A unit after the first letter there are so many timeouts, `gap` units apart.
    Timeouts {
        count: u64,
        gap: u64,
        output: String,
    },
    /// From this event on, each output is a hash of the word so far, so that no model fits.
    Hashed {
        from: usize,
    },
}

impl System {
    fn run(&self, word: &[Input]) -> Result<Reply, Interruption> {
        let mut reactions = vec![Reaction::default(); word.len()];
        match self {
            Self::Model(model) => return Ok(model.run(word)?),
            Self::Timeouts { count, gap, output } => {
                let (mut now, mut fired) = (Delay::ZERO, 0);
                let first = word.iter().position(|input| input.letter.is_some()).unwrap_or(word.len());
                for (input, reaction) in word.iter().zip(&mut reactions).skip(first + 1) {
                    let due = (fired..*count).map(|at| Delay::whole(1 + at * gap).checked_sub(&now).unwrap());
                    let timed = |after| TimedOutput { after, output: output.clone() };
                    reaction.timeouts = due.take_while(|after| *after <= input.delay).map(timed).collect();
                    (now, fired) = (&now + &input.delay, fired + reaction.timeouts.len() as u64);
                }
            }
            Self::Hashed { from } => {
                let mut hash = 0;
                for (input, reaction) in word.iter().zip(&mut reactions).skip(*from) {
                    hash = hashed((hash, input));
                    reaction.output = input.letter.map(|_| (hash >> 40).is_multiple_of(2).to_string());
                }
            }
        }
        Ok(reactions.into())
    }
}

fn hashed(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

pub struct Case {
    pub settings: Settings,
    pub system: System,
    /// The model to verify. Without one, the system is learned.
    pub model: Option<Automaton>,
}

impl Case {
    pub fn verifying(model: Automaton) -> Self {
        let settings = Settings::new(model.alphabet().clone(), Observe::Outputs);
        Self { settings, system: System::Model(model.clone().into_simulator().into()), model: Some(model) }
    }

    pub fn learning(alphabet: usize, system: System) -> Self {
        let settings = Settings::new(Alphabet::new(letters(alphabet)).unwrap(), Observe::Outputs);
        Self { settings, system, model: None }
    }

    pub fn of(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let alphabet = one_of(&[1, 2, 1000], random);
        let mut case = match seed % 4 {
            0 => Self::verifying(odd_model(random)),
            1 => Self { model: None, ..Self::verifying(odd_model(random)) },
            2 => {
                let (count, length) = one_of(&[(9000, 1), (90_000, 1), (800, 4096)], random);
                let gap = one_of(&[0, 1, 1000], random);
                Self::learning(alphabet, System::Timeouts { count, gap, output: "o".repeat(length) })
            }
            _ => Self::learning(alphabet, System::Hashed { from: one_of(&[0, 1000, 9000], random) }),
        };
        (case.settings.seed, case.settings.whole_delays) = (seed, random.random_bool(0.5));
        case.settings.concurrency = one_of(&[1, 1, 64], random);
        if case.model.is_none() && random.random_bool(0.3) {
            case.settings.checking = Checking::Teacher;
        }
        case
    }

    /// Runs the session until it ends or `heartbeat` says that it may not go on. `on_call` is told when each call
    /// of the system begins and ends.
    pub fn run(&self, heartbeat: &dyn Fn() -> bool, on_call: &dyn Fn(bool)) -> Result<(), Failure> {
        let teacher = &mut OddTeacher { case: self, heartbeat, on_call };
        match &self.model {
            Some(model) => verify(&self.settings, model, History::default(), teacher).map(drop),
            None => learn(&self.settings, History::default(), teacher).map(drop),
        }
    }
}

struct OddTeacher<'a> {
    case: &'a Case,
    heartbeat: &'a dyn Fn() -> bool,
    on_call: &'a dyn Fn(bool),
}

impl Teacher for OddTeacher<'_> {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        assert!(queries.iter().all(|query| query.word.len() <= MAX_EVENTS), "a word is past the limit");
        (self.on_call)(true);
        let replies = queries.iter().map(|query| self.case.system.run(&query.word)).collect();
        (self.on_call)(false);
        replies
    }

    /// Gives a random word of nearly the greatest length, whether it is a counterexample or not.
    fn equivalence(&mut self, round: &Round<Automaton>) -> Result<Option<InputWord>, Interruption> {
        let random = &mut ChaCha8Rng::seed_from_u64(round.number);
        let letters: Vec<_> = self.case.settings.alphabet.letters().collect();
        let input = |_| Input {
            delay: Delay::whole(random.random_range(0..3)),
            letter: letters.choose(random).copied(),
        };
        Ok(Some((0..MAX_EVENTS - 10).map(input).collect()))
    }

    fn heartbeat(&mut self, _: u64) -> Result<(), Interruption> {
        if (self.heartbeat)() { Ok(()) } else { Err("cancelled".into()) }
    }
}
