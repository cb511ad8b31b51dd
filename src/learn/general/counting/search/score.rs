//! How badly a machine fits a set of traces, and how large it is.
//!
//! Outputs are not searched for. Each rule is given the output that it was seen with most.

use rustc_hash::FxHashMap;

use crate::learn::general::counting::machine::{Machine, members};
use crate::learn::general::counting::replay::{Patience, replay};
use crate::learn::general::counting::run::{Cursor, Run};
use crate::learn::general::counting::trace::{Output, SILENT, Trace};

pub type Cost = u64;
/// What one step costs whose output is wrong.
pub const MISTAKE: Cost = 1000;

/// A trace that the search must fit.
pub struct Sample {
    pub trace: Trace,
    /// For each step. One that repeats earlier steps counts for less, so that a long stream does not outweigh the rest.
    weights: Vec<Cost>,
    /// It grows while the search fails to fit the trace.
    pub emphasis: Cost,
    outputs: usize,
}

impl Sample {
    pub fn new(trace: Trace) -> Self {
        let mut times_seen = FxHashMap::default();
        let weights = trace.steps.iter().map(|step| {
            let times = times_seen.entry((step.burst, step.output, step.timeout_count())).or_insert(0);
            *times += 1;
            (MISTAKE / *times).max(4)
        });
        let timeouts = trace.steps.iter().flat_map(|step| &step.timeouts).map(|series| series.output);
        let outputs =
            1 + usize::from(timeouts.chain(trace.steps.iter().map(|step| step.output)).max().unwrap_or(0));
        Self { weights: weights.collect(), trace, emphasis: 1, outputs }
    }
}

#[derive(Default)]
pub struct Scorer {
    pub run: Run,
    outputs: usize,
    /// For each rule and output, the weight with which they were seen together.
    seen: Vec<Cost>,
    /// For each rule, the greatest of those weights.
    most: Vec<Cost>,
}

impl Scorer {
    /// The cost of a machine's mistakes, unless it is above `bound`.
    pub fn mistakes(&mut self, machine: &Machine, samples: &[Sample], bound: Cost) -> Option<Cost> {
        let steps = self.run.steps;
        self.run.load(machine);
        self.outputs = samples.iter().map(|sample| sample.outputs).max().unwrap_or(1);
        for (table, width) in [(&mut self.seen, self.outputs), (&mut self.most, 1)] {
            table.clear();
            table.resize(machine.rules.len() * width, 0);
        }
        let longest = members(machine.used_timers()).map(|timer| machine.durations[timer]).max();
        let patience = Patience::Brief(longest.unwrap_or(u64::MAX));
        let cost = samples.iter().try_fold(0, |cost, sample| self.add(sample, patience, cost, bound));
        crate::budget::spend((self.run.steps - steps) as usize);
        cost
    }

    fn add(&mut self, sample: &Sample, patience: Patience, mut cost: Cost, bound: Cost) -> Option<Cost> {
        self.run.restart();
        let mut cursor = Cursor::over(&sample.trace);
        while let Some(at) = cursor.next(&mut self.run) {
            let step = &sample.trace.steps[at];
            let full = sample.weights[at] * sample.emphasis;
            let has_ended = replay(&mut self.run, step, patience, |stretch| {
                // Being off by one costs half as much as being all wrong.
                let mut weight = match stretch.part == stretch.whole {
                    true => full,
                    false => (full + full * Cost::from(stretch.part) / Cost::from(stretch.whole)) / 2,
                };
                if let Some(earlier @ 1..) = stretch.series {
                    weight = weight.div_ceil(1 + earlier as Cost);
                }
                cost += weight;
                if let Some(rule) = stretch.rule {
                    let seen = &mut self.seen[rule * self.outputs + usize::from(stretch.output)];
                    *seen += weight;
                    cost -= seen.saturating_sub(self.most[rule]);
                    self.most[rule] = self.most[rule].max(*seen);
                }
            });
            if !has_ended {
                cost += 2 * sample.emphasis * sample.weights[at..].iter().take(32).sum::<Cost>();
            }
            if cost > bound || !has_ended {
                break;
            }
        }
        (cost <= bound).then_some(cost)
    }

    /// Gives the machine that has just been scored the outputs that its rules were seen with.
    pub fn label(&self, machine: &mut Machine) {
        for (at, rule) in machine.rules.iter_mut().enumerate().filter(|&(at, _)| self.most[at] > 0) {
            let seen = &self.seen[at * self.outputs..][..self.outputs];
            rule.output =
                seen.iter().position(|&seen| seen == self.most[at]).map_or(SILENT, |at| at as Output);
        }
    }
}

/// What a machine's size costs. A counter is dearer than a location, so that it is used only to count.
pub fn price(machine: &Machine) -> Cost {
    const RULE: Cost = 700;
    const TEST: Cost = 400;
    const ACTION: Cost = 150;
    const AMOUNT: Cost = 900;
    const THRESHOLD: Cost = 600;
    const LOCATION: Cost = 1000;
    const TIMER: Cost = 1000;
    const WINDOW: Cost = 800;
    const COUNTER: Cost = 1800;
    let mut price = TIMER * Cost::from(machine.used_timers().count_ones());
    let mut locations: u64 = 1;
    for rule in &machine.rules {
        let (guard, effect) = (&rule.guard, &rule.effect);
        let tests = (guard.running | guard.idle).count_ones() + u32::from(guard.location.is_some());
        let actions = (effect.start | effect.restart | effect.stop).count_ones()
            + effect.reset.count_ones()
            + u32::from(effect.to.is_some());
        price += RULE + TEST * Cost::from(tests) + ACTION * Cost::from(actions);
        locations |= 1 << effect.to.unwrap_or(0);
    }
    for counter in members(machine.used_counters()) {
        let max = machine.counters[counter].max;
        price += COUNTER + if machine.counters[counter].window.is_some() { WINDOW } else { 0 };
        for threshold in machine.thresholds(counter) {
            price += if threshold <= 2 || threshold + 1 >= max { TEST } else { TEST + THRESHOLD };
        }
        let amounts = machine.rules.iter().map(|rule| rule.effect.add[counter].unsigned_abs());
        price += amounts.map(|amount| [0, ACTION, AMOUNT][amount.min(2) as usize]).sum::<Cost>();
    }
    price + LOCATION * Cost::from(locations.count_ones() - 1)
}
