//! Simulated annealing: random changes to a machine, of which a worse one is kept the more rarely the worse it is.
//!
//! Each change is drawn at a sample, often one just before an error, and takes its clock values and its
//! output from there.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::super::grid::{Grid, Time};
use super::super::trace::Output;
use super::machine::{Action, MAX_CLOCKS, Machine, Node};
use super::score::{Position, Sample, Score};

/// The share of changes that are drawn at or just before an error.
const FOCUS: f64 = 0.5;

pub(super) struct Search<'a> {
    pub machine: &'a mut Machine,
    pub score: &'a mut Score,
    pub rng: &'a mut ChaCha8Rng,
    pub grid: Grid,
    /// The constants that the system is known to have.
    pub constants: &'a [i64],
}

/// How much worse a change may make the machine, in errors.
#[derive(Clone, Copy)]
struct Tolerance {
    errors: f64,
    /// How many errors a test or a timer must save to be worth having.
    price: f64,
}

impl Tolerance {
    fn after_adding(self, tests: f64) -> f64 {
        self.errors - self.price * tests
    }
}

impl Search<'_> {
    /// Tries this many changes at one temperature.
    pub fn run(&mut self, changes: usize, temperature: f64) {
        for _ in 0..changes {
            let index = self.draw_sample();
            let (sample, at) = (self.score.samples[index], self.score.positions[index]);
            let tolerance = Tolerance {
                errors: -temperature * (1.0 - self.rng.random::<f64>()).ln(),
                price: 1.0 + 1.5 * temperature,
            };
            let letters = self.machine.locations[0].rows.len() - 1;
            match self.rng.random_range(0..100) {
                _ if sample.row > letters => self.try_timer(&sample, &at, tolerance),
                0..30 if sample.row == letters => self.try_timer(&sample, &at, tolerance),
                0 if self.rng.random_bool(0.3) => self.try_copy(&sample, &at, tolerance),
                1..3 if self.machine.locations[usize::from(at.location)].timer.is_some() => {
                    self.try_timer(&sample, &at, tolerance)
                }
                _ => self.try_row(&sample, &at, sample.row == letters, tolerance),
            }
        }
    }

    /// Takes out each test, timer and location that a machine without errors can do without.
    pub fn simplify(&mut self) {
        let (locations, rows) = (self.machine.locations.len(), self.machine.locations[0].rows.len());
        for (location, row) in (0..locations).flat_map(|location| (0..rows).map(move |row| (location, row))) {
            let mut node = 0;
            while node < self.machine.locations[location].rows[row].nodes() {
                let is_removed = (0..2).any(|kept| {
                    let old = self.machine.locations[location].rows[row].clone();
                    let is_kept = self.machine.locations[location].rows[row].remove_test(node, kept)
                        && self.keeps(location as u8, Some(row), 0.0);
                    if !is_kept {
                        self.machine.locations[location].rows[row] = old;
                    }
                    is_kept
                });
                node = if is_removed { 0 } else { node + 1 };
            }
        }
        for location in 0..locations {
            let timer = self.machine.locations[location].timer.take();
            if timer.is_some() && !self.keeps(location as u8, None, 0.0) {
                self.machine.locations[location].timer = timer;
            }
        }
        for (from, to) in (0..locations).flat_map(|from| (0..locations).map(move |to| (from as u8, to as u8)))
        {
            let is_visited = |location| self.score.positions.iter().any(|at| at.location == location);
            if from != to && is_visited(to) && self.machine.is_entered(from) {
                let merged = self.machine.redirected(from, to);
                if self.score.is_right(&merged) && !merged.has_endless_timeouts() {
                    *self.machine = merged;
                    self.score.recount(self.machine);
                }
            }
        }
    }

    fn draw_sample(&mut self) -> usize {
        let mut index = self.rng.random_range(0..self.score.samples.len());
        if self.score.errors > 0 && self.rng.random_bool(FOCUS) {
            index = self.score.next_error(index).unwrap_or(index);
            while !self.score.samples[index].is_first && self.rng.random_bool(0.6) {
                index -= 1;
            }
        }
        index
    }

    /// Keeps the change that has just been made if the errors allow it. False if it must be undone.
    fn keeps(&mut self, location: u8, row: Option<usize>, tolerance: f64) -> bool {
        let growth = self.score.try_change(self.machine, location, row, tolerance.floor() as i32);
        growth.inspect(|&growth| self.score.accept(growth)).is_some()
    }

    fn try_timer(&mut self, sample: &Sample, at: &Position, tolerance: Tolerance) {
        let clock = self.rng.random_range(0..self.machine.clocks);
        let (value, location) = (sample.time - at.resets[clock], usize::from(at.location));
        let is_timeout = sample.row + 1 == self.machine.locations[location].rows.len();
        let timer =
            Some((clock as u8, value)).filter(|_| is_timeout && value > 0 && self.grid.fraction(value) == 0);
        let old = std::mem::replace(&mut self.machine.locations[location].timer, timer);
        let tolerance = tolerance.after_adding(f64::from(timer.is_some()) - f64::from(old.is_some()));
        if old != timer && (self.machine.has_endless_timeouts() || !self.keeps(at.location, None, tolerance))
        {
            self.machine.locations[location].timer = old;
        }
    }

    fn try_row(&mut self, sample: &Sample, at: &Position, is_timeout: bool, tolerance: Tolerance) {
        let location = usize::from(at.location);
        let mut tree = self.machine.locations[location].rows[sample.row].clone();
        let (tests, action) = (tree.tests(), tree.action(&at.resets, sample.time));
        let depth = tree.path(&at.resets, sample.time).count();
        let node = |level| tree.path(&at.resets, sample.time).nth(level).unwrap_or(0);
        let (leaf, inner) = (node(depth - 1), node(self.rng.random_range(0..(depth - 1).max(1))));
        let clock = self.rng.random_range(0..self.machine.clocks);
        let value = sample.time - at.resets[clock];
        match self.rng.random_range(0..if is_timeout { 5 } else { 11 }) {
            5..8 if !tree.is_full() => {
                let (bound, place) =
                    (self.draw_bound(value), if self.rng.random_bool(0.8) { leaf } else { inner });
                let action = Action { output: self.output(sample, action), ..self.vary(action) };
                tree.insert_test(place, clock as u8, bound, action, value > bound);
            }
            8 if tests > 0 => _ = tree.remove_test(inner, self.rng.random_range(0..2)),
            9.. if tests > 0 => {
                if let Node::Test { clock: tested, bound, .. } = tree.node_mut(inner) {
                    *tested = if self.rng.random_bool(0.4) { clock as u8 } else { *tested };
                    if self.rng.random_bool(0.8) {
                        *bound = self.draw_bound(sample.time - at.resets[usize::from(*tested)]);
                    }
                }
            }
            _ => {
                let output = self.output(sample, action);
                let changed = if output != action.output && self.rng.random_bool(0.3) {
                    Action { output, ..action }
                } else {
                    self.vary(action)
                };
                if changed == action {
                    return;
                }
                *tree.node_mut(leaf) = Node::Leaf(changed);
            }
        }
        let tolerance = tolerance.after_adding(tree.tests() as f64 - tests as f64);
        let old = std::mem::replace(&mut self.machine.locations[location].rows[sample.row], tree);
        if (is_timeout && self.machine.has_endless_timeouts())
            || !self.keeps(at.location, Some(sample.row), tolerance)
        {
            self.machine.locations[location].rows[sample.row] = old;
        }
    }

    /// Sends one edge to a copy of its target, made in place of the least used location, so that the two can part.
    fn try_copy(&mut self, sample: &Sample, at: &Position, tolerance: Tolerance) {
        let mut visits = vec![0; self.machine.locations.len()];
        self.score.positions.iter().for_each(|at| visits[usize::from(at.location)] += 1);
        let Some(spare) = (1..visits.len()).min_by_key(|&location| visits[location]) else { return };
        if visits[spare] * 100 > self.score.positions.len() || spare == usize::from(at.location) {
            return;
        }
        let (machine, errors) = (self.machine.clone(), self.score.errors);
        let tree = &mut self.machine.locations[usize::from(at.location)].rows[sample.row];
        let (action, leaf) =
            (tree.action(&at.resets, sample.time), tree.path(&at.resets, sample.time).last().unwrap_or(0));
        *tree.node_mut(leaf) = Node::Leaf(Action { target: spare as u8, ..action });
        self.machine.locations[spare] = machine.locations[usize::from(action.target)].clone();
        self.score.recount(self.machine);
        if f64::from(self.score.errors - errors) > tolerance.errors || self.machine.has_endless_timeouts() {
            *self.machine = machine;
            self.score.recount(self.machine);
        }
    }

    fn output(&self, sample: &Sample, action: Action) -> Output {
        if sample.output == Output::UNKNOWN { action.output } else { sample.output }
    }

    /// The action with another target, other resets, both, or neither.
    fn vary(&mut self, mut action: Action) -> Action {
        let kind = self.rng.random_range(0..8);
        if kind < 5 {
            action.target = self.rng.random_range(0..self.machine.locations.len()) as u8;
        }
        match kind {
            2..5 => action.resets = self.rng.random_range(0..1 << MAX_CLOCKS),
            5..7 => action.resets ^= 1 << self.rng.random_range(0..self.machine.clocks),
            _ => {}
        }
        action
    }

    /// A bound next to a clock value, or at a known constant.
    fn draw_bound(&mut self, value: Time) -> Time {
        let constant = match self.rng.random_range(0..3) {
            0 if !self.constants.is_empty() => self.constants[self.rng.random_range(0..self.constants.len())],
            _ => self.grid.floor(value) + self.rng.random_range(0..2),
        };
        (constant * self.grid.unit - self.rng.random_range(0..2)).max(0)
    }
}
