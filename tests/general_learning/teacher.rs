//! A teacher that runs a model, answers equivalence queries exactly, and keeps a record.

use std::collections::{BTreeSet, HashSet};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use ticklearn::automata::general::{Automaton, Observe, Simulator};
use ticklearn::learn::general::{Checking, History, Settings, Teacher};
use ticklearn::learn::{Interruption, Query, Round};
use ticklearn::time::{Delay, Input, InputWord, Reply};

/// How counterexamples are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Shortest,
    /// A long random word that goes on past the difference, where one is found.
    Long,
    /// Later than need be, and with delays such as 2/7 unless delays are whole.
    Awkward,
}

pub const STYLES: [Style; 3] = [Style::Shortest, Style::Long, Style::Awkward];

/// The settings for learning a target with equivalence queries. Delays are whole if the target's are.
pub fn with_teacher(target: &Automaton) -> Settings {
    let mut settings = blind(target);
    settings.checking = Checking::Teacher;
    settings
}

/// The settings for learning a target with the built-in tests.
pub fn blind(target: &Automaton) -> Settings {
    let mut settings = Settings::new(target.alphabet().clone(), target.observe());
    settings.whole_delays = target.whole_delays();
    settings
}

/// A word on which two automata differ.
pub fn difference(left: &Automaton, right: &Automaton) -> Option<InputWord> {
    left.difference(right).unwrap()
}

pub struct ExactTeacher {
    target: Simulator<'static>,
    style: Style,
    seed: u64,
    /// Whether a verdict is given after each event, rather than for the whole word.
    pub per_event: bool,
    /// The run is interrupted rather than go past this many runs.
    pub most_runs: usize,
    /// Called at each heartbeat. The run is interrupted once it holds.
    pub is_overdue: Box<dyn FnMut() -> bool>,
    /// Every run, in order.
    pub runs: Vec<(InputWord, Reply)>,
    /// Each round's number, digest and counterexample.
    pub rounds: Vec<(u64, String, Option<InputWord>)>,
    /// The number of words in each call.
    pub batches: Vec<usize>,
    /// The distinct words.
    pub words: HashSet<InputWord>,
    /// The events in the distinct words.
    pub events: usize,
    /// The most outputs that timeouts gave in one word.
    pub most_timeouts: usize,
    /// The number of distinct words when the latest hypothesis was proposed.
    pub words_until_last_round: usize,
}

impl ExactTeacher {
    pub fn new(target: &Automaton, style: Style, seed: u64) -> Self {
        Self {
            target: target.clone().into_simulator(),
            style,
            seed,
            per_event: false,
            most_runs: usize::MAX,
            is_overdue: Box::new(|| false),
            runs: Vec::new(),
            rounds: Vec::new(),
            batches: Vec::new(),
            words: HashSet::new(),
            events: 0,
            most_timeouts: 0,
            words_until_last_round: 0,
        }
    }

    pub fn history(&self) -> History {
        let mut history = History::default();
        self.runs.iter().for_each(|(word, reply)| history.push_run(word, Some(reply.clone())));
        self.rounds
            .iter()
            .cloned()
            .for_each(|(number, digest, word)| history.push_round(number, digest, word));
        history
    }

    /// What the teacher shows of an automaton's run. None if the run takes too many timeouts.
    fn shown(&self, automaton: &Simulator, word: &[Input]) -> Option<Reply> {
        let reply = automaton.run(word).ok()?;
        Some(reply.verdict().filter(|_| !self.per_event).map_or(reply, Reply::Verdict))
    }

    fn differs(&self, hypothesis: &Simulator, word: &[Input]) -> bool {
        let replies = [&self.target, hypothesis].map(|automaton| self.shown(automaton, word));
        matches!(replies, [Some(actual), Some(expected)] if actual != expected)
    }

    /// A random word along which the target, where it has verdicts, mostly stays alive.
    fn walk(&self, random: &mut ChaCha8Rng) -> InputWord {
        let target = self.target.automaton();
        let letters: Vec<_> = target.alphabet().letters().collect();
        let per_unit = if target.whole_delays() { 1 } else { 4 };
        let (mut word, mut configuration) = (Vec::new(), self.target.start());
        for _ in 0..random.random_range(10..40) {
            let longest = (u64::from(target.constant()) + 2) * per_unit;
            let count = random.random_range(0..=longest) >> random.random_range(0..3);
            let letter = letters
                .choose(random)
                .copied()
                .filter(|_| target.observe() == Observe::Verdicts || random.random_bool(0.9));
            let input = Input { delay: format!("{count}/{per_unit}").parse().unwrap(), letter };
            let next =
                self.target.step(&configuration, &input).ok().and_then(|mut step| step.configurations.pop());
            if let Some(next) = next {
                word.push(input);
                configuration = next;
            }
        }
        word
    }

    fn awkward(&self, hypothesis: &Simulator, mut word: InputWord, random: &mut ChaCha8Rng) -> InputWord {
        let is_whole = self.target.automaton().whole_delays();
        for at in 0..word.len() {
            let mut later = word.clone();
            let extra = if is_whole {
                Delay::whole(random.random_range(0..4))
            } else {
                Delay::halves(random.random_range(0..7))
            };
            later[at].delay = &later[at].delay + &extra;
            if self.differs(hypothesis, &later) {
                word = later;
            }
        }
        if is_whole { word } else { with_awkward_fractions(&word, random) }
    }
}

/// Moves the events within their units and keeps the order of their fractional parts, which is all
/// that a timed automaton can see of them. The delays must be binary.
fn with_awkward_fractions(word: &[Input], random: &mut ChaCha8Rng) -> InputWord {
    let mut now = 0.0;
    let times: Vec<f64> = word.iter().map(|input| (now += input.delay.to_f64(), now).1).collect();
    // The bits of floats that are not negative sort as the floats do.
    let fractions: BTreeSet<u64> = times.iter().chain(&[0.0]).map(|time| time.fract().to_bits()).collect();
    let spacing = *[3, 7, 10, 101].choose(random).unwrap();
    let per_unit = spacing * fractions.len() as u64;
    let shifts: Vec<u64> = (0..fractions.len() as u64)
        .map(|rank| rank * spacing + rank.min(1) * random.random_range(0..spacing))
        .collect();
    let mut before = 0;
    let moved = |(input, time): (&Input, &f64)| {
        let count =
            time.floor() as u64 * per_unit + shifts[fractions.range(..time.fract().to_bits()).count()];
        let delay = format!("{}/{per_unit}", count - std::mem::replace(&mut before, count));
        Input { delay: delay.parse().unwrap(), letter: input.letter }
    };
    word.iter().zip(&times).map(moved).collect()
}

impl Teacher for ExactTeacher {
    fn run(&mut self, queries: &[Query<InputWord>]) -> Result<Vec<Reply>, Interruption> {
        self.batches.push(queries.len());
        let mut replies = Vec::new();
        for Query { word, .. } in queries {
            if self.runs.len() >= self.most_runs {
                return Err("the teacher has answered enough".into());
            }
            assert!(
                !self.target.automaton().whole_delays() || word.iter().all(|input| input.delay.is_whole())
            );
            let reply =
                self.shown(&self.target, word).ok_or("a word made the system time out without measure")?;
            if let Reply::Outputs(reactions) = &reply {
                self.most_timeouts =
                    self.most_timeouts.max(reactions.iter().map(|reaction| reaction.timeouts.len()).sum());
            }
            self.events += if self.words.insert(word.clone()) { word.len() } else { 0 };
            self.runs.push((word.clone(), reply.clone()));
            replies.push(reply);
        }
        Ok(replies)
    }

    fn equivalence(&mut self, round: &Round<Automaton>) -> Result<Option<InputWord>, Interruption> {
        let Some(shortest) = self.target.automaton().difference(&round.hypothesis)? else { return Ok(None) };
        // Each round has its own random numbers, so that a resumed run gets the same counterexamples.
        let random = &mut ChaCha8Rng::seed_from_u64(self.seed << 20 ^ round.number);
        let hypothesis = round.hypothesis.simulator();
        Ok(Some(match self.style {
            Style::Shortest => shortest,
            Style::Long => (0..30)
                .map(|_| self.walk(random))
                .find(|word| self.differs(&hypothesis, word))
                .unwrap_or(shortest),
            Style::Awkward => self.awkward(&hypothesis, shortest, random),
        }))
    }

    fn heartbeat(&mut self, _: u64) -> Result<(), Interruption> {
        if (self.is_overdue)() { Err("it took too long".into()) } else { Ok(()) }
    }

    fn proposed(&mut self, round: &Round<Automaton>) -> Result<(), Interruption> {
        self.rounds.push((round.number, round.digest.clone(), None));
        self.words_until_last_round = self.words.len();
        Ok(())
    }

    fn refuted(&mut self, round: u64, counterexample: &InputWord) -> Result<(), Interruption> {
        let stored = self
            .rounds
            .iter_mut()
            .find(|stored| stored.0 == round)
            .ok_or("a round that was never proposed")?;
        stored.2 = Some(counterexample.clone());
        Ok(())
    }
}
