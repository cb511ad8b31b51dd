//! The search for a small machine that fits a set of traces, by simulated annealing.

mod additions;
mod changes;
mod parts;
mod score;
mod tidy;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use self::changes::Editor;
pub use self::score::{Cost, MISTAKE, price};
use self::score::{Sample, Scorer};
use super::constants::Constants;
use super::machine::{Counter, Machine, Rule, Trigger};
use super::replay::first_mistake;
use super::run::Run;
use super::trace::Trace;
use super::unfolding::unfold;

pub const MOST_LETTERS: usize = 24;
pub const MOST_LOCATIONS: u32 = 4;
pub const MOST_TIMERS: usize = 3;
pub const MOST_COUNTERS: usize = 3;

/// Making a proposal is as much work as this many steps of a run.
const STEPS_A_PROPOSAL: u64 = 24;
/// What each transition of the automaton adds to a machine's price when it is made smaller.
const TRANSITION: Cost = 300;
const MOST_EMPHASIS: Cost = 12;

/// Its price, with that of the automaton that it stands for.
fn size(machine: &Machine) -> Cost {
    price(machine) + TRANSITION * unfold(machine).transitions.len() as Cost
}

/// A machine with the cost of its mistakes.
#[derive(Clone)]
struct Scored {
    machine: Machine,
    mistakes: Cost,
    price: Cost,
}

impl Scored {
    fn cost(&self) -> Cost {
        self.mistakes + self.price
    }

    /// A machine that fits is better than any that does not.
    fn rank(&self) -> (bool, Cost) {
        (self.mistakes > 0, self.cost())
    }
}

pub struct Search {
    /// The traces to fit. The smallest come first, since most machines are rejected after a few.
    samples: Vec<Sample>,
    pub constants: Constants,
    /// The best machine so far.
    pub machine: Machine,
    blank: Machine,
    scorer: Scorer,
    random: ChaCha8Rng,
    attempts: u64,
}

impl Search {
    pub fn new(letters: usize, timers: usize, constants: Constants, random: ChaCha8Rng) -> Self {
        let blank = Machine {
            letters,
            durations: vec![0; timers.min(MOST_TIMERS)],
            running_at_first: 0,
            counters: vec![Counter::default(); MOST_COUNTERS],
            rules: (0..letters).map(|letter| Rule::on(Trigger::Letter(letter))).collect(),
        };
        let (samples, scorer) = Default::default();
        Self { samples, constants, machine: blank.clone(), blank, scorer, random, attempts: 0 }
    }

    /// The work so far, in steps of a run.
    pub fn effort(&self) -> u64 {
        self.scorer.run.steps
    }

    /// False if it has the trace already.
    pub fn add(&mut self, trace: Trace) -> bool {
        let is_new = self.samples.iter().all(|sample| sample.trace != trace);
        if is_new {
            let size = trace.size();
            self.constants.has_timeouts |= trace.timeout_count() > 0;
            let at = self.samples.partition_point(|sample| sample.trace.size() < size);
            self.samples.insert(at, Sample::new(trace));
        }
        is_new
    }

    /// Forgets the traces that are not among these.
    pub fn replace_traces(&mut self, traces: impl Iterator<Item = Trace>) {
        let traces: Vec<Trace> = traces.collect();
        self.samples.retain(|sample| traces.contains(&sample.trace));
        self.constants.has_timeouts |= traces.iter().any(|trace| trace.timeout_count() > 0);
        traces.into_iter().for_each(|trace| _ = self.add(trace));
    }

    /// The traces that the best machine does not fit, the smallest first.
    pub fn unexplained(&self) -> Vec<Trace> {
        let mut run = Run::of(&self.machine);
        let traces = self.samples.iter().map(|sample| &sample.trace);
        traces.filter(|trace| first_mistake(&mut run, trace).is_some()).cloned().collect()
    }

    fn scored(&mut self, mut machine: Machine) -> Scored {
        let mistakes = self.scorer.mistakes(&machine, &self.samples, Cost::MAX).unwrap_or(Cost::MAX / 2);
        self.scorer.label(&mut machine);
        Scored { price: price(&machine), machine, mistakes }
    }

    /// Searches until the best machine fits every trace, or this much work is done. Says whether it fits.
    pub fn fit(&mut self, effort: u64) -> bool {
        let end = self.effort() + effort;
        let mut best = self.scored(self.machine.clone());
        let mut failures: u32 = 0;
        while best.mistakes > 0 && self.effort() < end {
            self.attempts += 1;
            let proposals = 4000 << (failures / 4).min(2);
            let heat = f64::from(1 + self.random.random_range(0..=(failures / 3).min(4)));
            let found = match if failures == 0 { 0 } else { self.attempts % 3 } {
                0 => self.anneal(best.machine.clone(), proposals, heat),
                1 => self.anneal(self.blank.clone(), 2 * proposals, 3.0 * heat),
                _ => {
                    let reduced = self.reduced(&best.machine);
                    self.anneal(reduced, proposals, 2.0 * heat)
                }
            };
            if found.rank() <= best.rank() {
                best = found;
            }
            failures += 1;
            if best.mistakes > 0 && failures % 3 == 1 {
                self.emphasise(&best.machine);
                best = self.scored(best.machine);
            }
        }
        self.machine = best.machine;
        best.mistakes == 0
    }

    /// The machine without one or two of its variables.
    fn reduced(&mut self, machine: &Machine) -> Machine {
        let mut machine = machine.clone();
        let mut editor =
            Editor { machine: &mut machine, constants: &self.constants, random: &mut self.random };
        for _ in 0..editor.pick(&[1, 1, 2]) {
            editor.remove_variable();
        }
        tidy::tidy(&mut machine);
        machine
    }

    /// Makes the traces that a machine gets wrong count for more, which leads the search out of a local minimum.
    fn emphasise(&mut self, machine: &Machine) {
        let mut run = Run::of(machine);
        for sample in &mut self.samples {
            if first_mistake(&mut run, &sample.trace).is_some() {
                sample.emphasis = (sample.emphasis + 1).min(MOST_EMPHASIS);
            }
        }
    }

    /// Makes `proposal` a random neighbour of a machine. False if there is nothing new to score.
    fn propose(&mut self, machine: &Machine, proposal: &mut Machine) -> bool {
        self.scorer.run.steps += STEPS_A_PROPOSAL;
        crate::budget::spend(STEPS_A_PROPOSAL as usize);
        proposal.assign(machine);
        Editor { machine: proposal, constants: &self.constants, random: &mut self.random }.mutate()
            && proposal != machine
    }

    /// By how much a proposal may be worse at this temperature, which is in mistakes.
    fn tolerance(&mut self, temperature: f64) -> Cost {
        (-temperature * MISTAKE as f64 * (1.0 - self.random.random::<f64>()).ln()) as Cost
    }

    /// The best machine on a walk that cools from `heat`.
    fn anneal(&mut self, start: Machine, proposals: u32, heat: f64) -> Scored {
        const COLD: f64 = 0.15;
        let mut current = self.scored(start);
        let (mut best, mut proposal) = (current.clone(), Machine::default());
        let (mut temperature, cooling) = (heat, (COLD / heat).powf(1.0 / f64::from(proposals)));
        for _ in 0..proposals {
            temperature *= cooling;
            if !self.propose(&current.machine, &mut proposal) {
                continue;
            }
            let Some(bound) = (current.cost() + self.tolerance(temperature)).checked_sub(price(&proposal))
            else {
                continue;
            };
            let Some(mistakes) = self.scorer.mistakes(&proposal, &self.samples, bound) else { continue };
            current = self.accepted(&proposal, mistakes);
            if current.rank() < best.rank() {
                best = current.clone();
            }
            if best.mistakes == 0 {
                break;
            }
        }
        best
    }

    /// The machine that has just been scored, with its outputs, and without the rules that no trace takes.
    fn accepted(&mut self, proposal: &Machine, mistakes: Cost) -> Scored {
        let mut machine = proposal.clone();
        self.scorer.label(&mut machine);
        if (self.scorer.run.taken.count_ones() as usize) < machine.rules.len() {
            let mut pruned = machine.clone();
            tidy::remove_untaken(&mut pruned, self.scorer.run.taken);
            // A threshold that is never passed may still be where its counter stops.
            if pruned.counters == machine.counters
                || self.scorer.mistakes(&pruned, &self.samples, mistakes) == Some(mistakes)
            {
                machine = pruned;
            }
        }
        Scored { price: price(&machine), machine, mistakes }
    }

    /// Looks for a smaller machine that fits as the best one does: near it, and from nothing.
    pub fn simplify(&mut self, fresh_starts: u32) {
        let mut best = self.smallest_near(self.machine.clone());
        for attempt in 0..fresh_starts {
            let start = if attempt % 2 == 0 { self.reduced(&best.1) } else { self.blank.clone() };
            let found = self.anneal(start, 6000, 2.0);
            if found.mistakes == 0 {
                best = std::cmp::min_by_key(best, self.smallest_near(found.machine), |&(size, _)| size);
            }
        }
        self.machine = best.1;
    }

    /// A walk among the machines that fit. Gives the smallest, with its size.
    fn smallest_near(&mut self, start: Machine) -> (Cost, Machine) {
        const PATIENCE: u32 = 2500;
        let mut current = self.without_needless_parts(start);
        let (mut best, mut proposal, mut idle) = (current.clone(), Machine::default(), 0);
        while idle < PATIENCE {
            idle += 1;
            let tolerance = self.tolerance(0.1);
            if !self.propose(&current.1, &mut proposal)
                || price(&proposal) > price(&current.1) + tolerance + TRANSITION
                || self.scorer.mistakes(&proposal, &self.samples, 0).is_none()
            {
                continue;
            }
            let machine = self.accepted(&proposal, 0).machine;
            let size = size(&machine);
            if size <= current.0 + tolerance {
                current = (size, machine);
            }
            if current.0 < best.0 {
                current = self.without_needless_parts(current.1);
                (best, idle) = (current.clone(), 0);
            }
        }
        best
    }

    /// A part that no trace needs is a guess, and one that tests may be unable to reach.
    fn without_needless_parts(&mut self, machine: Machine) -> (Cost, Machine) {
        let mut best = (size(&machine), machine);
        while let Some(smaller) = tidy::reductions(&best.1).into_iter().find_map(|reduced| {
            self.scorer.mistakes(&reduced, &self.samples, 0)?;
            let reduced = self.accepted(&reduced, 0).machine;
            Some((size(&reduced), reduced)).filter(|smaller| smaller.0 < best.0)
        }) {
            best = smaller;
        }
        best
    }

    /// Machines near the best one that fit the traces too, and are not much larger.
    pub fn rivals(&mut self) -> Vec<Machine> {
        const PROPOSALS: u32 = 12_000;
        const MOST_RIVALS: usize = 400;
        const MARGIN: Cost = 5 * MISTAKE / 2;
        // Many changes leave the automaton as it is.
        let form = |machine: &Machine| (unfold(machine).transitions, machine.times().collect::<Vec<_>>());
        let (mut rivals, mut proposal) = (vec![self.machine.clone()], Machine::default());
        let mut forms = FxHashSet::from_iter([form(&self.machine)]);
        for _ in 0..PROPOSALS {
            let near = if self.random.random() { 0 } else { self.random.random_range(0..rivals.len()) };
            if self.propose(&rivals[near], &mut proposal)
                && price(&proposal) <= price(&rivals[0]) + MARGIN
                && self.scorer.mistakes(&proposal, &self.samples, 0).is_some()
            {
                self.scorer.label(&mut proposal);
                rivals.extend(forms.insert(form(&proposal)).then(|| proposal.clone()));
            }
        }
        rivals.remove(0);
        rivals.sort_by_cached_key(price);
        rivals.truncate(MOST_RIVALS);
        rivals
    }
}
