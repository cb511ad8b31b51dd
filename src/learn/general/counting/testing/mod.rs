//! The tests of a machine with counters.
//!
//! Many words are planned on the machine, which costs no query. Of those, the shortest are sent that take each rule and
//! that tell the machine from each of its variants. Long bursts and streams look for counts that it lacks, and random
//! words for whatever else.

mod planner;
mod variants;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

pub use self::planner::Planner;
use super::constants::Constants;
use super::machine::{Machine, Rule, Trigger, members};
use super::replay::first_mistake;
use super::run::{Point, Run};
use super::trace::{Burst, Scope, Time, Trace, Word, events, joined};
use crate::budget::Memory;

/// Most wrong machines fail one of the first few words, so the planning waits until those have passed.
const OPENING_WORDS: usize = 10;
/// Words are planned by the hundred for each rule.
const PLANNED_WORDS: [usize; 2] = [1200, 6000];
/// Planning ends early when its traces have this many steps, and the search for a variant's word after this many.
const MOST_PLANNED_STEPS: usize = 250_000;
const MOST_STEPS_FOR_RIVALS: u64 = 20_000_000;
const USUAL_EVENTS: u64 = 2500;
const MOST_LONG_BURSTS: usize = 12;
const MOST_STREAMS: usize = 12;

/// A word, with what the machine does on it.
struct Planned {
    word: Word,
    trace: Trace,
    points: BTreeSet<Point>,
}

/// The test points, and how many of them the system's answers have confirmed.
pub struct Points {
    pub all: u64,
    pub tried: u64,
}

pub struct Tests {
    machine: Machine,
    scope: Scope,
    planner: Planner,
    opening_left: usize,
    /// None until the opening is over.
    required: Option<VecDeque<Word>>,
    /// For each point that a planned word has reached, a short word that ends there.
    access: BTreeMap<Point, Word>,
    /// The variants that some planned word tells from the machine.
    variants: Vec<Machine>,
    memory: Memory,
}

impl Tests {
    pub fn new(machine: &Machine, constants: &Constants, scope: Scope, random: ChaCha8Rng) -> Self {
        Self {
            machine: machine.clone(),
            scope,
            planner: Planner::new(machine, constants, scope, random),
            opening_left: OPENING_WORDS,
            required: None,
            access: BTreeMap::new(),
            variants: Vec::new(),
            memory: Memory::default(),
        }
    }

    /// The number of words that a machine of this size should pass.
    pub fn usual_words(&self) -> u64 {
        40 + 18 * self.machine.rules.len() as u64
    }

    pub fn spread_by(&mut self, slacks: Vec<Time>) {
        self.planner.slacks = slacks;
    }

    pub fn has_required_words(&self) -> bool {
        self.required.as_ref().is_none_or(|words| !words.is_empty())
    }

    pub fn needs_a_plan(&self) -> bool {
        self.opening_left == 0 && self.required.is_none()
    }

    pub fn next_word(&mut self) -> Word {
        self.opening_left = self.opening_left.saturating_sub(1);
        if let Some(word) = self.required.as_mut().and_then(VecDeque::pop_front) {
            return word;
        }
        // Where counts are small, a word can try much. Else one that fills the counters often is seldom worth its events.
        let quarters = if self.planner.random.random_ratio(1, 3) { 10 } else { 5 };
        let usual = quarters * u64::from(self.planner.largest_count()) / 4 + USUAL_EVENTS;
        let most_moves: i32 = if self.required.is_some() { 16 } else { 6 };
        let mut words =
            (0..16).filter_map(|attempt| self.random_word((most_moves - attempt).max(3) as usize));
        words.find(|word| events(word) <= usual).unwrap_or_else(|| vec![Burst::at_once(0, 1)])
    }

    fn random_word(&mut self, most_moves: usize) -> Option<Word> {
        let random = &mut self.planner.random;
        let prefix = self.access.values().nth(random.random_range(0..=3 * self.access.len() / 2));
        let moves = random.random_range(if prefix.is_some() { 1 } else { 2 }..=most_moves);
        self.planner.word(prefix.map_or(&[], Vec::as_slice), moves)
    }

    /// Chooses the required words. No word is needed for what the `known` traces show. `rivals` are further variants.
    pub fn plan(&mut self, known: &[Trace], rivals: Vec<Machine>) {
        self.planner.waits_long = true;
        let planned = self.planned_words();
        let (streams, bursts) = (self.streams(), self.long_bursts());
        let mut run = Run::of(&self.machine);
        let mut shown: Vec<&Trace> =
            known.iter().filter(|trace| first_mistake(&mut run, trace).is_none()).collect();
        let mut reached = points_of(&mut run, &shown);
        let mut required = Vec::new();
        for plan in &planned {
            if !plan.points.is_subset(&reached) {
                reached.extend(&plan.points);
                shown.push(&plan.trace);
                required.push(plan.word.clone());
            }
        }
        shown.sort_by_key(|trace| trace.size());
        let variants = variants::variants(&self.machine, self.scope.horizon);
        self.memory.add(variants.len() * size_of_val(&self.machine.rules[..]));
        let (own, mut steps) = (variants.len(), 0);
        // The work may not suffice for all of these, so each kind gets its share.
        let mut others = [rivals, variants::exceptions(&self.machine)].concat();
        others.shuffle(&mut self.planner.random);
        for (at, variant) in variants.into_iter().chain(others).enumerate() {
            if at >= own && steps > MOST_STEPS_FOR_RIVALS {
                break;
            }
            let mut run = Run::of(&variant);
            // A rival may have a short period, and so be slow on every long wait.
            let most = if at < own { u64::MAX } else { MOST_STEPS_FOR_RIVALS / 40 };
            let mut differs = |trace: &Trace| run.steps < most && first_mistake(&mut run, trace).is_some();
            let is_told_apart = shown.iter().any(|trace| differs(trace))
                || planned.iter().find(|plan| differs(&plan.trace)).is_some_and(|plan| {
                    shown.push(&plan.trace);
                    required.push(plan.word.clone());
                    true
                });
            steps += if at >= own { run.steps } else { 0 };
            self.variants.extend((is_told_apart && at < own).then_some(variant));
        }
        required.sort_by_key(|word| events(word));
        self.required = Some(streams.into_iter().chain(required).chain(bursts).collect());
    }

    /// Random words, the shortest first. Those that reach something new are the beginnings of later ones.
    fn planned_words(&mut self) -> Vec<Planned> {
        let count = (100 * self.machine.rules.len()).clamp(PLANNED_WORDS[0], PLANNED_WORDS[1]);
        let (mut run, mut planned, mut steps) = (Run::of(&self.machine), Vec::new(), 0);
        for _ in 0..count {
            let Some(word) = self.random_word(6) else { continue };
            let (mut trace, mut points) = (Trace::default(), BTreeSet::new());
            run.restart();
            for (at, &burst) in word.iter().enumerate() {
                run.points = Some(Vec::new());
                let outcome = run.extend(burst, &mut trace);
                for point in run.points.take().into_iter().flatten().filter(|&point| points.insert(point)) {
                    let access = self.access.entry(point).or_insert_with(|| word[..=at].to_vec());
                    if (at, events(&word[..=at])) < (access.len() - 1, events(access)) {
                        *access = word[..=at].to_vec();
                    }
                }
                if outcome.is_err() {
                    break;
                }
            }
            steps += trace.size();
            self.memory.add(trace.size() * 96);
            planned.push(Planned { word, trace, points });
            if steps > MOST_PLANNED_STEPS {
                break;
            }
        }
        planned.sort_by_cached_key(|plan| events(&plan.word) + 8 * plan.trace.size() as u64);
        planned
    }

    /// Bursts that pass every count in scope, for each rule that can take one.
    fn long_bursts(&self) -> Vec<Word> {
        let (mut run, letters) = (Run::of(&self.machine), self.scope.letters);
        let mut prefixes: Vec<Word> =
            [Word::new()].into_iter().chain(self.access.values().cloned()).collect();
        prefixes.sort_by_key(|prefix| events(prefix));
        let (mut bursts, mut flooded) = (Vec::new(), BTreeSet::new());
        for (prefix, letter) in
            prefixes.iter().flat_map(|prefix| (0..letters).map(move |letter| (prefix, letter)))
        {
            let word =
                joined(prefix.iter().copied().chain([Burst::at_once(letter, self.scope.long_burst())]));
            run.points = Some(Vec::new());
            // What matters is the rule that takes most of the burst.
            let last = run.predict(&word).ok().and_then(|_| run.points.take()?.pop());
            let last = last.map(|(rule, location, ..)| (rule, location));
            if bursts.len() < MOST_LONG_BURSTS.max(letters) && flooded.insert((letter, last)) {
                bursts.push(self.scope.truncated(&word));
            }
        }
        bursts
    }

    /// Streams that keep a limit busy, which show a second and slower one, and streams of two letters in turn.
    fn streams(&mut self) -> Vec<Word> {
        let letters = self.scope.letters;
        let smallest = self.machine.counters.iter().map(|counter| counter.max).filter(|&max| max > 1).min();
        let mut gaps: Vec<u64> = self.machine.times().filter(|&time| time > 0).collect();
        gaps.sort_unstable();
        gaps.dedup();
        gaps.truncate(2);
        // A counter that goes down by one at a time gives the same rate with far fewer bursts.
        let is_drained = self
            .machine
            .rules
            .iter()
            .any(|rule| !rule.reads_letter() && rule.effect.add.iter().any(|&amount| amount < 0));
        let drained =
            gaps.first().zip(smallest).filter(|_| is_drained).map(|(gap, max)| gap * u64::from(max));
        gaps.splice(..0, drained.filter(|&gap| gap <= self.scope.horizon));
        let single = gaps.iter().flat_map(|&gap| (0..letters).map(move |letter| (gap, vec![letter])));
        let pairs = (0..letters).flat_map(|first| (0..first).map(move |second| (0, vec![second, first])));
        let (single, pairs): (Vec<_>, Vec<_>) =
            (single.take(MOST_STREAMS).collect(), pairs.take(MOST_STREAMS / 2).collect());
        let mut streams = Vec::new();
        for (gap, letters) in single.iter().chain(&pairs) {
            // What lies past a letter's first threshold may be a ban, which would slow the stream down.
            for stops_early in [true, false] {
                let stream = self.planner.saturating_stream(*gap, letters, stops_early);
                streams.extend(stream.filter(|stream| streams.last() != Some(stream)));
            }
        }
        let mut renewed = BTreeSet::new();
        for (&(rule, _, running, _), prefix) in &self.access {
            let Rule { trigger: Trigger::Letter(letter), effect, .. } = self.machine.rules[rule] else {
                continue;
            };
            for duration in members(effect.restart & running).map(|timer| self.machine.durations[timer]) {
                if duration > 1 && renewed.len() < MOST_STREAMS / 2 && renewed.insert((letter, duration)) {
                    streams.extend(self.planner.renewing_stream(prefix, duration, letter));
                }
            }
        }
        streams
    }

    /// What the `known` traces confirm. A point is a rule in a place where a planned word takes it, or a variant.
    pub fn points(&self, known: &[Trace]) -> Points {
        let mut run = Run::of(&self.machine);
        let mut shown: Vec<&Trace> =
            known.iter().filter(|trace| first_mistake(&mut run, trace).is_none()).collect();
        shown.sort_by_key(|trace| trace.size());
        let reached = points_of(&mut run, &shown);
        let all: BTreeSet<Point> = self.access.keys().chain(&reached).copied().collect();
        let unreached = (0..self.machine.rules.len()).filter(|&rule| all.iter().all(|point| point.0 != rule));
        let is_told_apart = |variant: &&Machine| {
            let mut run = Run::of(variant);
            shown.iter().any(|trace| first_mistake(&mut run, trace).is_some())
        };
        Points {
            all: (all.len() + unreached.count() + self.variants.len()) as u64,
            tried: (reached.len() + self.variants.iter().filter(is_told_apart).count()) as u64,
        }
    }
}

fn points_of(run: &mut Run, traces: &[&Trace]) -> BTreeSet<Point> {
    let mut points = BTreeSet::new();
    for trace in traces {
        run.points = Some(Vec::new());
        first_mistake(run, trace);
        points.extend(run.points.take().into_iter().flatten());
    }
    points
}
