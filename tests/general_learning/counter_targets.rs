//! Seeded policies with counters, and their mutants, for tests and benchmarks.
//!
//! A policy is one of the models in `examples/models/counters`, with other counts and times, and with up to two random
//! changes to its structure.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// No time in a policy is longer than this.
pub const HORIZON: u32 = 1 << 23;

/// A model in its JSON form, which is easy to change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Policy {
    /// How it came about.
    pub description: String,
    observe: String,
    whole_delays: bool,
    pub alphabet: Vec<String>,
    pub clocks: Vec<String>,
    pub counters: BTreeMap<String, Counter>,
    pub initial: String,
    states: Vec<Value>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counter {
    pub max: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Transition {
    pub from: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub letter: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub timeout: BTreeMap<String, u32>,
    pub guard: BTreeMap<String, String>,
    pub reset: BTreeSet<String>,
    pub add: BTreeMap<String, i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
    pub to: String,
}

/// The least whole value in an interval such as `[0,200)`, and the least above it.
pub fn ends(interval: &str) -> (u32, Option<u32>) {
    let (low, high) = interval[1..interval.len() - 1].split_once(',').unwrap();
    (low.parse().unwrap(), high.parse::<u32>().ok().map(|high| high + u32::from(interval.ends_with(']'))))
}

fn interval(low: u32, high: Option<u32>) -> String {
    format!("[{low},{})", high.map_or("inf".to_owned(), |high| high.to_string()))
}

/// The models in `examples/models/counters`, in the order of their names.
pub fn examples() -> Vec<Policy> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models/counters");
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &std::path::PathBuf| Policy {
        description: path.file_stem().unwrap().to_string_lossy().into_owned(),
        ..serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
    };
    paths.iter().map(read).collect()
}

pub fn example(name: &str) -> Policy {
    examples().into_iter().find(|policy| policy.description == name).unwrap()
}

/// A policy with counts from 5 to `largest`, each then multiplied by `factor`.
pub fn policy(seed: u64, largest: u32, factor: u32) -> Policy {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let examples = examples();
    let mut policy = examples[seed as usize % examples.len()].clone();
    let mut counts: Vec<u32> =
        policy.counters.values().map(|_| factor * number(5.0, largest.into(), random)).collect();
    counts.sort_unstable();
    policy.resize(&counts);
    // Times keep their proportions roughly, so that a slow limit stays slow.
    let times = policy.times();
    let scale = 0.02 * 70_f64.powf(random.random());
    let mut scaled =
        |time: u32| (time, number(f64::from(time) * scale * 0.7, f64::from(time) * scale * 1.4, random));
    let scaled: BTreeMap<u32, u32> = times.into_iter().map(&mut scaled).collect();
    policy.change_times(|time| scaled[&time]);
    let mut changes = [0, 1, 1, 2][random.random_range(0..4)];
    while changes > 0 {
        let mut changed = policy.clone();
        if let Some(change) =
            changed.change_structure(random).filter(|_| changed != policy && changed.is_sound())
        {
            policy = Policy { description: format!("{}, {change}", policy.description), ..changed };
            changes -= 1;
        }
    }
    policy
}

/// Each order of magnitude is as likely as any other. Half of the numbers are rounded to two digits.
fn number(least: f64, most: f64, random: &mut ChaCha8Rng) -> u32 {
    let number = ((least * (most / least).powf(random.random())) as u32).max(1);
    let step = if random.random() { 10_u32.pow(number.ilog10().saturating_sub(1)) } else { 1 };
    number / step * step
}

impl Policy {
    /// Divides all times alike, so that none is above `longest`.
    pub fn coarsen(&mut self, longest: u32) {
        let divisor = self.times().into_iter().max().unwrap_or(1).div_ceil(longest);
        self.change_times(|time| time.div_ceil(divisor));
    }

    pub fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(self).unwrap()
    }

    /// Gives the counters these largest values, in the order of their present ones. Thresholds move with them.
    pub fn resize(&mut self, counts: &[u32]) {
        let mut names: Vec<(u32, String)> =
            self.counters.iter().map(|(name, counter)| (counter.max, name.clone())).collect();
        names.sort();
        for ((old, name), &new) in names.iter().zip(counts) {
            self.change_constants(
                |variable, value| if variable == name && value > 1 { value + new - old } else { value },
            );
        }
    }

    /// Changes every constant but the windows. A timeout on a counter is taken below its constant plus 1.
    fn change_constants(&mut self, changed: impl Fn(&str, u32) -> u32) {
        self.counters.iter_mut().for_each(|(name, counter)| counter.max = changed(name, counter.max));
        let counters = &self.counters;
        self.transitions.iter_mut().for_each(|transition| transition.change_constants(counters, &changed));
    }

    fn times(&self) -> BTreeSet<u32> {
        let constants = self.transitions.iter().flat_map(|transition| transition.constants(&self.counters));
        let times = constants.filter(|(name, _)| self.clocks.contains(name)).map(|(_, time)| time);
        times.chain(self.counters.values().filter_map(|counter| counter.window)).collect()
    }

    fn change_times(&mut self, changed: impl Fn(u32) -> u32) {
        let clocks = self.clocks.clone();
        self.change_constants(
            |name, value| if clocks.iter().any(|clock| clock == name) { changed(value) } else { value },
        );
        self.counters.values_mut().for_each(|counter| counter.window = counter.window.map(&changed));
    }

    /// Whether it is a valid model, whose timeouts cannot follow each other for ever at one instant.
    fn is_sound(&self) -> bool {
        let has_window =
            |name: &String| self.counters.get(name).is_some_and(|counter| counter.window.is_some());
        let lingers = |one: &Transition| {
            one.timeout.keys().any(|name| self.clocks.contains(name) && !one.reset.contains(name))
        };
        self.transitions.iter().all(|one| {
            let fills =
                |name: &String| has_window(name) && one.add.get(name) > Some(&0) && !one.reset.contains(name);
            one.add.iter().all(|(name, &amount)| amount > 0 || !has_window(name))
                && one.timeout.keys().all(|name| self.clocks.contains(name) || fills(name))
                && !(lingers(one) && self.transitions.iter().any(|next| next.from == one.to && lingers(next)))
        })
    }

    /// Makes one change, and says what it was.
    fn change_structure(&mut self, random: &mut ChaCha8Rng) -> Option<String> {
        let counter = self.counters.keys().choose(random)?.clone();
        let variable = self.clocks.iter().chain(self.counters.keys()).choose(random)?.clone();
        let location = self.states.choose(random)?["name"].as_str()?.to_owned();
        let time = self.times().into_iter().choose(random).unwrap_or(10_000);
        let time =
            number(f64::from(time) / 2.0, (f64::from(time) * 20.0).min(f64::from(HORIZON) * 0.9), random);
        let at = random.random_range(0..self.transitions.len());
        let transition = &mut self.transitions[at];
        Some(match random.random_range(0..8) {
            0 | 1 if transition.reset.remove(&variable) => format!("transition {at} keeps {variable}"),
            0 | 1 => {
                (transition.reset.insert(variable.clone()), format!("transition {at} resets {variable}")).1
            }
            2 => {
                let amount = *[1, 1, 0, -1].choose(random)?;
                transition.add.insert(counter.clone(), amount);
                transition.add.retain(|_, amount| *amount != 0);
                format!("transition {at} adds {amount} to {counter}")
            }
            3 => (transition.to = location.clone(), format!("transition {at} leads to {location}")).1,
            4 => {
                (transition.output = Some("other".to_owned()), format!("transition {at} has another output"))
                    .1
            }
            5 => {
                let window = &mut self.counters.get_mut(&counter)?.window;
                *window = window.is_none().then_some(time);
                format!("{counter} has the window {window:?}")
            }
            6 => self.add_letter(&counter, random)?,
            _ => self.add_lockout(at, time)?,
        })
    }

    /// Adds a letter that resets a counter, takes 1 off it, or tells whether it is half full.
    fn add_letter(&mut self, counter: &str, random: &mut ChaCha8Rng) -> Option<String> {
        let letter = *["clear", "refund", "peek"]
            .choose(random)
            .filter(|letter| !self.alphabet.contains(&letter.to_string()))?;
        let half = self.counters[counter].max / 2;
        self.alphabet.push(letter.to_owned());
        for name in self.states.iter().filter_map(|state| state["name"].as_str()) {
            let stay = Transition {
                from: name.into(),
                letter: Some(letter.into()),
                to: name.into(),
                ..Transition::default()
            };
            let telling = |output: &str, values| Transition {
                guard: [(counter.into(), values)].into(),
                output: Some(output.into()),
                ..stay.clone()
            };
            self.transitions.extend(match letter {
                "clear" => vec![Transition { reset: [counter.into()].into(), ..stay }],
                "refund" => vec![Transition { add: [(counter.into(), -1)].into(), ..stay }],
                _ => vec![telling("low", interval(0, Some(half))), telling("high", interval(half, None))],
            });
        }
        Some(format!("{letter} on {counter}"))
    }

    /// Lets a letter's transition lead to a location that refuses everything for some time, and then starts afresh.
    fn add_lockout(&mut self, at: usize, time: u32) -> Option<String> {
        let is_at_threshold = self.transitions[at].guard.values().any(|values| ends(values).0 > 1);
        self.transitions[at]
            .letter
            .as_ref()
            .filter(|_| is_at_threshold && !self.clocks.contains(&"z".to_owned()))?;
        self.transitions[at].to = "banned".into();
        self.transitions[at].reset.insert("z".into());
        self.clocks.push("z".into());
        self.states.push(serde_json::json!({"name": "banned"}));
        let stay = Transition { from: "banned".into(), to: "banned".into(), ..Transition::default() };
        let refuse = |letter: &String| Transition {
            letter: Some(letter.clone()),
            output: Some("banned".into()),
            ..stay.clone()
        };
        self.transitions.extend(self.alphabet.iter().map(refuse));
        let reset = self.clocks.iter().chain(self.counters.keys()).cloned().collect();
        self.transitions.push(Transition {
            timeout: [("z".into(), time)].into(),
            reset,
            to: self.initial.clone(),
            ..stay
        });
        Some(format!("transition {at} bans for {time}"))
    }

    /// The policies with one mistake: a constant off by one, a dropped reset, or a fixed window for a sliding one.
    pub fn mutants(&self) -> Vec<Self> {
        let mut mutants = Vec::new();
        let mut add = |description: String, change: &dyn Fn(&mut Self)| {
            let mut mutant = self.clone();
            change(&mut mutant);
            mutants.extend(mutant.is_sound().then_some(Self { description, ..mutant }));
        };
        let constants: BTreeSet<_> =
            self.transitions.iter().flat_map(|one| one.constants(&self.counters)).collect();
        for step in [-1, 1] {
            for (name, old) in constants.iter().filter(|(_, old)| old.saturating_add_signed(step) > 0) {
                let new = old.saturating_add_signed(step);
                add(format!("{name} is compared with {new} for {old}"), &|mutant| {
                    mutant.change_constants(
                        |variable, value| if (variable, value) == (name, *old) { new } else { value },
                    );
                });
            }
            for (name, window) in
                self.counters.iter().filter_map(|(name, counter)| Some((name, counter.window?)))
            {
                add(format!("the window of {name} is off by {step}"), &|mutant| {
                    mutant.counters.get_mut(name).unwrap().window = Some(window.saturating_add_signed(step));
                });
            }
        }
        for (at, transition) in self.transitions.iter().enumerate() {
            for name in &transition.reset {
                add(format!("transition {at} keeps {name}"), &|mutant| {
                    mutant.transitions[at].reset.retain(|other| other != name)
                });
            }
        }
        for (name, window) in self.counters.iter().filter_map(|(name, counter)| Some((name, counter.window?)))
        {
            add(format!("the window of {name} is fixed"), &|mutant| {
                mutant.counters.get_mut(name).unwrap().window = None;
                mutant.clocks.push("period".into());
                for location in self.states.iter().filter_map(|state| state["name"].as_str()) {
                    let (timeout, reset) =
                        ([("period".into(), window)].into(), ["period".into(), name.clone()].into());
                    mutant.transitions.push(Transition {
                        from: location.into(),
                        timeout,
                        reset,
                        to: location.into(),
                        ..Transition::default()
                    });
                }
            });
        }
        mutants
    }
}

impl Transition {
    /// The values above 0 at which it begins or ends to be enabled, each with its variable.
    fn constants(&self, counters: &BTreeMap<String, Counter>) -> Vec<(String, u32)> {
        let bounds = self.guard.iter().flat_map(|(name, values)| {
            [ends(values).0, ends(values).1.unwrap_or(0)].map(|end| (name.clone(), end))
        });
        let timeout =
            self.timeout.iter().map(|(name, at)| (name.clone(), at + u32::from(counters.contains_key(name))));
        bounds.chain(timeout).filter(|&(_, value)| value > 0).collect()
    }

    fn change_constants(&mut self, counters: &BTreeMap<String, Counter>, changed: impl Fn(&str, u32) -> u32) {
        for (name, values) in &mut self.guard {
            let (low, high) = ends(values);
            *values =
                interval(if low == 0 { 0 } else { changed(name, low) }, high.map(|high| changed(name, high)));
        }
        for (name, at) in &mut self.timeout {
            let shift = u32::from(counters.contains_key(name));
            *at = changed(name, *at + shift) - shift;
        }
    }
}
