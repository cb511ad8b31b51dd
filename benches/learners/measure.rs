//! One learner on one model, in a process of its own so that its peak memory can be read.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use ticklearn::automata::{Language, Model};
use ticklearn::formats::{Format, export, read_model};
use ticklearn::learn::{Algorithm, Answer, History, Interruption, Query, Round, Teacher, learn};
use ticklearn::time::Word;

use crate::exact::Automaton;
use crate::system::System;

pub const CHILD: &str = "--child";
const TIME_LIMIT: Duration = Duration::from_secs(60);

pub enum Learner<'a> {
    Ours(&'a str),
    Aalpy { python: &'a str, encoding: &'a str },
}

impl Learner<'_> {
    /// Whether it is the quicker of its two kinds.
    pub fn is_quick(&self) -> bool {
        matches!(self, Self::Ours("symbolic") | Self::Aalpy { encoding: "ticks", .. })
    }
}

impl std::fmt::Display for Learner<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Ours(name) => write!(out, "{name}"),
            Self::Aalpy { encoding, .. } => write!(out, "AALpy KV, {encoding}"),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Measurement {
    pub queries: usize,
    pub rounds: usize,
    pub calls: usize,
    pub events: usize,
    pub seconds: f64,
    pub megabytes: u64,
}

/// None if the learner ran into the time limit or one of its own.
pub fn measure(learner: &Learner, model: &Model) -> Option<Measurement> {
    let mut command = match learner {
        Learner::Ours(name) => {
            let mut command = Command::new(std::env::current_exe().expect("this program"));
            command.args([CHILD, name]);
            command
        }
        Learner::Aalpy { python, encoding } => {
            let mut command = Command::new(python);
            command.args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/learners/aalpy_kv.py"), encoding]);
            command
        }
    };
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("a child process");
    let compact = Language::of(model).and_then(|language| language.compact()).expect("a small model");
    let input = format!("{}\n{}", model.constant(), export(&compact, Format::Json).expect("JSON"));
    child.stdin.take().expect("a pipe").write_all(input.as_bytes()).expect("a child that reads");
    let began = Instant::now();
    while child.try_wait().expect("a child").is_none() {
        if began.elapsed() > TIME_LIMIT {
            child.kill().and_then(|()| child.wait()).expect("a child that can be stopped");
            return None;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    let output = child.wait_with_output().expect("a child");
    assert!(output.status.success(), "{learner} failed");
    serde_json::from_slice(&output.stdout).expect("a measurement, or null")
}

/// Counts in place of keeping a record, which would count toward the learner's memory.
struct Counter(System, Measurement, Automaton);

impl Teacher for Counter {
    fn membership(&mut self, queries: &[Query]) -> Result<Vec<Answer>, Interruption> {
        self.1.queries += queries.len();
        self.1.calls += queries.len().div_ceil(256);
        self.1.events += queries.iter().map(|query| query.word.len()).sum::<usize>();
        let answers = self.0.membership(queries);
        self.0.runs.clear();
        answers
    }

    fn equivalence(&mut self, round: &Round) -> Result<Option<Word>, Interruption> {
        self.1.rounds += 1;
        Ok(self.2.difference(&Automaton::new(&round.hypothesis)))
    }
}

pub fn run_as_child(name: &str) {
    let mut input = String::new();
    std::io::stdin().read_to_string(&mut input).expect("input");
    let (k, model) = input.split_once('\n').expect("K and a model");
    let model = read_model(model.as_bytes()).expect("a model");
    let system = System::new(&model);
    let settings =
        system.settings(if name == "lstar" { Algorithm::Lstar } else { Algorithm::Symbolic }, k.parse().ok());
    let (mut counter, began) =
        (Counter(system, Measurement::default(), Automaton::new(&model)), Instant::now());
    let measurement = learn(&settings, History::default(), &mut counter).ok().map(|learned| {
        assert!(learned.language == counter.0.language, "a wrong model");
        Measurement { seconds: began.elapsed().as_secs_f64(), megabytes: peak_megabytes(), ..counter.1 }
    });
    println!("{}", serde_json::to_string(&measurement).expect("JSON"));
}

/// 0 where there is no `/proc`.
fn peak_megabytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok());
    peak.unwrap_or(0).div_ceil(1024)
}
