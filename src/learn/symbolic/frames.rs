//! Getting rid of shifts.
//!
//! A wrong guess about a reset shows as labels and links that have to shift the clock. Moving the clock of
//! any set of locations by one amount leaves the language as it is, so the set that leaves the fewest
//! shifts is moved. Wrong guesses that have come to agree with each other can only be mended together,
//! which makes this a minimum cut.

use std::collections::{BTreeMap, BTreeSet};

use super::Symbolic;
use super::cut::Choices;
use super::experiment::separate;
use super::graph::{Graph, Label, Line, Sample};
use super::outlook::Table;
use crate::learn::oracle::Oracle;

/// In labels. A founding label is all but sure to keep or reset the clock.
const WEIGHT_OF_A_LINK: f64 = 3.0;
const WEIGHT_OF_A_FOUNDING: f64 = 20.0;
/// The chances that a guard whose end is not known holds at one clock value only.
const POINT_WITH_ONE_SAMPLE: f64 = 0.9;
const POINT_WITH_MORE: f64 = 0.1;
const COST_OF_MOVING: f64 = 0.01;
const LEAST_GAIN: f64 = 0.5;

/// A link, or the label of a guard and the clock value at which that starts.
struct Way {
    from: u32,
    label: Label,
    clock: i32,
    /// What it is worth if it keeps the clock, and if it resets it.
    keeping: f64,
    resetting: f64,
}

impl Way {
    /// What it is worth once its two ends have moved by this much.
    fn worth(&self, from: i32, to: i32) -> f64 {
        match self.label.shift + to {
            shift if shift == from => self.keeping,
            shift if self.clock + shift == 0 => self.resetting,
            _ => 0.0,
        }
    }
}

impl Graph {
    fn ways(&self) -> Vec<Way> {
        let link = |(from, label)| Way { from, label, clock: 0, keeping: WEIGHT_OF_A_LINK, resetting: 0.0 };
        let mut ways: Vec<Way> = self.links().map(link).collect();
        for line in self.lines() {
            let mut at = 0;
            for run in self.samples(line).chunk_by(|one, other| one.label == other.label) {
                let point = match run.len() {
                    _ if self.ends_at_once(line, at) => 1.0,
                    1 => POINT_WITH_ONE_SAMPLE,
                    _ => POINT_WITH_MORE,
                };
                let founds = run.iter().any(|sample| self.is_founding(sample));
                let Sample { label, clock, risk, .. } = run[0];
                if let Some(label) = label.filter(|_| self.is_active(line.0, clock)) {
                    let (keeping, resetting) = match founds {
                        true => (WEIGHT_OF_A_FOUNDING, WEIGHT_OF_A_FOUNDING - 1.0 + point),
                        false => (1.0 - risk, (1.0 - risk) * point),
                    };
                    ways.push(Way { from: line.0, label, clock: clock as i32, keeping, resetting });
                }
                at += run.len();
            }
        }
        ways
    }

    /// The locations whose clocks it pays most to move by an amount, if it pays at all.
    fn best_move(&self, amount: i32, ways: &[Way]) -> Option<(f64, Vec<bool>)> {
        let mut choices = Choices::new(self.locations.len());
        for location in self.ids() {
            let may_move = location > 0 && self.at(location).arrival.checked_add_signed(amount).is_some();
            choices.charge(location as usize, if may_move { COST_OF_MOVING } else { 1e6 });
        }
        for way in ways {
            let costs = [0, amount].map(|from| [0, amount].map(|to| -way.worth(from, to)));
            choices.charge_pair(way.from as usize, way.label.to as usize, costs);
        }
        let moving = choices.cheapest();
        let moved = |location: u32| if moving[location as usize] { amount } else { 0 };
        let gains = ways.iter().map(|way| way.worth(moved(way.from), moved(way.label.to)) - way.worth(0, 0));
        Some((gains.sum(), moving)).filter(|(gain, _)| *gain > LEAST_GAIN)
    }

    /// For a sample whose label shifts the clock, by its position, a label that does as well and does not.
    fn plain_label(&self, line: Line, at: usize) -> Option<Label> {
        let (label, sample) = (self.shifted_label(line, at)?, &self.samples(line)[at]);
        let place = self.enter(Some(label), sample.clock).filter(|_| !self.is_founding(sample))?;
        let may_reset = label.point && sample.clock.is_multiple_of(2);
        let mut plain = self.ids().filter(|&to| self.chain(to).any(|at| at == place.0)).flat_map(|to| {
            let reset = may_reset.then(|| Label::reset(sample.clock, to));
            [Label { to, shift: 0, ..label }].into_iter().chain(reset)
        });
        plain.find(|&plain| {
            let other = self.enter(Some(plain), sample.clock);
            other.is_some()
                && !sample.ruled_out.contains(&other)
                && separate(self, Some(place), other, 1.0).is_none()
        })
    }
}

/// The amounts that would rid enough ways of their shifts to be worth a look.
fn amounts(ways: &[Way]) -> BTreeSet<i32> {
    let mut weights = BTreeMap::new();
    for way in ways.iter().filter(|way| way.worth(0, 0) < way.keeping / 2.0) {
        let to_reset =
            (way.resetting > way.keeping / 2.0 && way.clock % 2 == 0).then_some(-way.clock - way.label.shift);
        for amount in [way.label.shift, -way.label.shift].into_iter().chain(to_reset) {
            *weights.entry(amount).or_insert(0.0) += way.keeping;
        }
    }
    weights
        .into_iter()
        .filter(|&(amount, weight)| amount != 0 && weight > LEAST_GAIN)
        .map(|(amount, _)| amount)
        .collect()
}

impl Symbolic {
    /// Moves clocks for as long as that leaves fewer labels and links that shift them. With a size, only
    /// moves of that size are tried.
    pub(super) fn align(&mut self, size: Option<i32>) {
        loop {
            let ways = self.graph.ways();
            let tried =
                amounts(&ways).into_iter().filter(|amount| size.is_none_or(|size| amount.abs() == size));
            let moves = tried.filter_map(|amount| Some((amount, self.graph.best_move(amount, &ways)?)));
            let Some((amount, (_, moving))) = moves.max_by(|one, other| one.1.0.total_cmp(&other.1.0)) else {
                return;
            };
            self.move_clocks(amount, &moving);
        }
    }

    /// Keeps or resets the clock in place of shifting it, where the hypothesis sees no difference. False
    /// if there is no such label.
    pub(super) fn straighten(&mut self, oracle: &Oracle) -> bool {
        let before = self.agenda.straightened.len();
        for line in self.graph.lines() {
            for at in 0..self.graph.samples(line).len() {
                let Sample { clock, word, risk, .. } = self.graph.samples(line)[at];
                if let Some(plain) = self.graph.plain_label(line, at)
                    && self.agenda.straightened.insert(word)
                {
                    self.set_label(line, clock, Some(plain), risk, oracle);
                }
            }
        }
        self.agenda.straightened.len() > before
    }

    /// The hypothesis keeps its language: only what looks likely changes.
    fn move_clocks(&mut self, amount: i32, moving: &[bool]) {
        let moved = |location: u32| if moving[location as usize] { amount } else { 0 };
        let shifted = |location: u32, clock: u32| clock.saturating_add_signed(moved(location));
        let mut highest = 0;
        for id in self.graph.ids() {
            let location = self.graph.at_mut(id);
            let carry = |label: &mut Label| label.shift += moved(label.to) - moved(id);
            location.arrival = shifted(id, location.arrival);
            location.link.iter_mut().chain(&mut location.cut).for_each(carry);
            location.tables.fill_with(Table::default);
            highest = highest.max(location.arrival);
            for sample in location.samples.iter_mut().flatten() {
                sample.clock = shifted(id, sample.clock);
                sample.label.iter_mut().for_each(carry);
                sample.ruled_out.iter_mut().flatten().for_each(|(to, clock)| *clock = shifted(*to, *clock));
                highest = highest.max(sample.clock);
            }
        }
        self.graph.ids().for_each(|location| self.graph.set_link(location, self.graph.at(location).link));
        let ends = self.graph.links().map(|(from, _)| self.graph.end(from));
        self.make_room(ends.fold(highest, u32::max));
        self.agenda.shift(shifted);
        self.hunches.forget_followed();
        self.fold.clear();
        self.habits.study(&self.graph);
    }
}
