//! The subset construction, from a model to an automaton over letters and ticks.
//!
//! Resets happen only at integer times, so all clocks share one fractional part and each can be
//! counted in ticks. A clock is counted only as far as some guard ahead can still tell.

use std::ops::Range;
use std::rc::Rc;

use super::graph::Numbering;
use super::table::{Table, check_size};
use super::{Model, TooLarge};
use crate::budget::Memory;
use crate::time::Letter;

/// Guards tried plus clock values written, which bounds both time and memory.
const MAX_WORK: usize = 100_000_000;
const MAX_STORED: usize = 32_000_000;

pub(super) fn determinise(model: &Model) -> Result<Table, TooLarge> {
    let width = model.alphabet().names().len() + 1;
    let mut subsets = Subsets::of(model);
    let mut table = Table { width, next: Vec::new(), accepting: Vec::new() };
    let mut memory = Memory::default();
    while table.accepting.len() < subsets.count() {
        memory
            .set((2 * (table.next.len() + width) + subsets.stored + 4 * subsets.count()) * size_of::<u32>());
        let subset = table.accepting.len() as u32;
        table.accepting.push(subsets.accepts(subset));
        for letter in model.alphabet().letters().map(Some).chain([None]) {
            table.next.push(subsets.next(subset, letter)?);
        }
        check_size(subsets.count(), width)?;
    }
    Ok(table)
}

/// The states of the deterministic automaton, which are made as they are asked for. The first is 0.
pub(super) struct Subsets<'a> {
    stepper: Stepper<'a>,
    numbering: Numbering<Rc<[u32]>>,
    stored: usize,
}

impl<'a> Subsets<'a> {
    pub fn of(model: &'a Model) -> Self {
        let stride = model.clocks().len() + 1;
        let stepper = Stepper { model, stride, ceilings: ceilings(model), found: Vec::new(), work: 0 };
        let mut start = vec![0; stride];
        start[0] = model.initial() as u32;
        Self { stepper, numbering: Numbering::from(start.into()), stored: 0 }
    }

    pub fn count(&self) -> usize {
        self.numbering.nodes().len()
    }

    /// The guards tried and clock values written so far.
    pub fn work(&self) -> usize {
        self.stepper.work
    }

    /// The model's states that a subset holds.
    pub fn states(&self, subset: u32) -> impl Iterator<Item = usize> {
        self.numbering.nodes()[subset as usize]
            .iter()
            .step_by(self.stepper.stride)
            .map(|&state| state as usize)
    }

    pub fn accepts(&self, subset: u32) -> bool {
        self.states(subset).any(|state| self.stepper.model.states()[state].accepting)
    }

    /// The subset after a letter, or without one after a tick.
    pub fn next(&mut self, subset: u32, letter: Option<Letter>) -> Result<u32, TooLarge> {
        self.stepper.step(&self.numbering.nodes()[subset as usize], letter)?;
        self.number(0..self.stepper.found.len())
    }

    /// As [`Subsets::next`], but each configuration makes a subset of its own.
    pub fn next_apart(&mut self, subset: u32, letter: Option<Letter>) -> Result<Vec<u32>, TooLarge> {
        let length = self.stepper.step(&self.numbering.nodes()[subset as usize], letter)?.len();
        let stride = self.stepper.stride;
        (0..length).step_by(stride).map(|start| self.number(start..start + stride)).collect()
    }

    /// The number of a part of the subset that was found last.
    fn number(&mut self, part: Range<usize>) -> Result<u32, TooLarge> {
        let subset = &self.stepper.found[part];
        let number = self.numbering.find(subset).unwrap_or_else(|| {
            self.stored += subset.len();
            self.numbering.number(subset.into())
        });
        TooLarge::check(self.stored, MAX_STORED, "stored clock values to determinise").map(|()| number)
    }
}

/// For each state and clock, the tick count from which no guard ahead sees a difference.
pub(super) fn ceilings(model: &Model) -> Vec<u32> {
    let clocks = model.clocks().len();
    let mut entering = vec![Vec::new(); model.states().len()];
    let mut bounds = Vec::new();
    for transition in model.transitions() {
        entering[transition.to].push(transition);
        for &(clock, interval) in &transition.guard {
            let (first, last) = interval.ticks().into_inner();
            bounds.push((last.checked_add(1).unwrap_or(first), transition.from, clock));
        }
    }
    // Largest first, so that each entry is written once.
    bounds.sort_unstable();
    let mut ceilings = vec![0; model.states().len() * clocks];
    while let Some((ceiling, state, clock)) = bounds.pop() {
        if ceilings[state * clocks + clock] < ceiling {
            ceilings[state * clocks + clock] = ceiling;
            let keeping = entering[state].iter().filter(|transition| !transition.reset.contains(&clock));
            bounds.extend(keeping.map(|transition| (ceiling, transition.from, clock)));
        }
    }
    ceilings
}

/// A subset is a sorted run of configurations, each a state followed by its clocks.
struct Stepper<'a> {
    model: &'a Model,
    stride: usize,
    ceilings: Vec<u32>,
    found: Vec<u32>,
    work: usize,
}

impl Stepper<'_> {
    /// The subset after a letter, or without one after a tick.
    fn step(&mut self, subset: &[u32], letter: Option<Letter>) -> Result<&[u32], TooLarge> {
        self.found.clear();
        for configuration in subset.chunks(self.stride) {
            let (state, clocks) = (configuration[0] as usize, &configuration[1..]);
            let Some(letter) = letter else {
                self.enter(state, clocks.iter().map(|value| value + 1));
                continue;
            };
            for &at in self.model.leaving(state, letter) {
                let transition = &self.model.transitions()[at];
                self.work += 1;
                if transition.guard.iter().all(|(clock, allowed)| allowed.ticks().contains(&clocks[*clock])) {
                    let kept = |(clock, &value)| if transition.reset.contains(&clock) { 0 } else { value };
                    self.enter(transition.to, clocks.iter().enumerate().map(kept));
                }
            }
            self.work += 1;
            TooLarge::check(self.work, MAX_WORK, "steps to determinise")?;
            TooLarge::check(self.found.len(), MAX_STORED, "stored clock values to determinise")?;
        }
        if self.found.len() > self.stride {
            let mut configurations: Vec<&[u32]> = self.found.chunks(self.stride).collect();
            self.work += configurations.len() * configurations.len().ilog2() as usize;
            configurations.sort_unstable();
            configurations.dedup();
            self.found = configurations.concat();
        }
        Ok(&self.found)
    }

    fn enter(&mut self, state: usize, clocks: impl Iterator<Item = u32>) {
        let ceilings = &self.ceilings[state * (self.stride - 1)..];
        self.work += self.stride;
        self.found.push(state as u32);
        self.found.extend(clocks.zip(ceilings).map(|(value, &ceiling)| value.min(ceiling)));
    }
}
