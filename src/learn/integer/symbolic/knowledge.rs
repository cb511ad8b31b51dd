//! The hypothesis together with all that is derived from it, and the changes that keep them in step.
//!
//! Whatever changes the hypothesis's language goes through a method of [`Knowledge`], which updates the
//! consistency index and puts the work that the change causes on the worklist.

use super::consistency::ConsistencyIndex;
use super::hypothesis::Hypothesis;
use super::ids::{ByLocation, Cell, Configuration, Label, LocationId, Row, Ticks};
use super::location::{Location, Prediction, Sample};
use super::statistics::Statistics;
use super::tuning::Tuning;
use super::worklist::Worklist;
use crate::budget::Memory;
use crate::learn::driver::Node;
use crate::learn::integer::Settings;
use crate::learn::integer::answers::Answers;
use crate::time::{Alphabet, Delay, Step};

/// What a row and a sample take, with their shares of the worklist and of the automata that are exported for a round.
const ROW_BYTES: usize = 200;
const SAMPLE_BYTES: usize = 600;

pub(super) struct Knowledge {
    pub hypothesis: Hypothesis,
    pub index: ConsistencyIndex,
    /// They are counted only now and then, and so may lag behind the hypothesis.
    pub statistics: Statistics,
    pub worklist: Worklist,
    pub tuning: Tuning,
    /// How often a label has changed. Periodic work is scheduled by this count.
    pub label_changes: usize,
    /// How often clocks have been moved. Each move outdates the cells that are remembered elsewhere.
    pub clock_moves: usize,
    alphabet: Alphabet,
    memory: Memory,
}

impl Knowledge {
    pub fn new(settings: &Settings) -> Self {
        let tuning = settings.tuning.clone();
        Self {
            hypothesis: Hypothesis::new(settings.alphabet.names().len(), tuning.clone()),
            index: ConsistencyIndex::default(),
            statistics: Statistics::new(settings.k, &tuning),
            worklist: Worklist::default(),
            tuning,
            label_changes: 0,
            clock_moves: 0,
            alphabet: settings.alphabet.clone(),
            memory: Memory::default(),
        }
    }

    pub fn recount_statistics(&mut self) {
        self.statistics.recount(&self.hypothesis, &self.tuning);
    }

    /// The simplest answered word that the hypothesis gets wrong, if its clock values are at most `limit`.
    pub fn counterexample(&mut self, limit: Ticks, answers: &Answers) -> Option<Node> {
        self.index.counterexample(limit, &self.hypothesis, answers)
    }

    pub fn add_location(
        &mut self,
        access_word: Node,
        arrival: Ticks,
        is_accepting: bool,
        parent: Option<Row>,
    ) -> LocationId {
        let letters = self.hypothesis.letters().len();
        self.memory.add(letters * ROW_BYTES);
        let location =
            self.hypothesis.add_location(Location::new(access_word, arrival, is_accepting, parent, letters));
        self.worklist.unexplored.extend(self.hypothesis.rows_of(location));
        self.worklist.unmerged.insert(location);
        location
    }

    /// Puts a cell in question. If it has no sample, it gets one with the label that is predicted for it.
    pub fn question(&mut self, cell: Cell, answers: &mut Answers) {
        if self.hypothesis.sample(cell).is_none() {
            let Cell { row, clock } = cell;
            self.memory.add(SAMPLE_BYTES);
            self.raise_ceiling(clock);
            let word = self.hypothesis.word_from(cell.source(), &[Step::new(0, row.letter)], answers);
            let Prediction { label, risk, is_isolated } = self.hypothesis.predict(cell);
            if is_isolated {
                self.worklist.add_isolated(cell);
            }
            let samples = self.hypothesis.samples_mut(row);
            let at = samples.partition_point(|sample| sample.clock < clock);
            samples.insert(at, Sample { clock, word, label, risk, is_isolated, ..Sample::default() });
        }
        self.worklist.unidentified.insert(cell);
        self.worklist.changed.insert(cell.row);
    }

    /// Puts in question the first sample of each guard that leads to a location.
    pub fn question_transitions_into(&mut self, location: LocationId) {
        for row in self.hypothesis.rows() {
            let firsts = self.hypothesis.guards(row).map(|guard| &guard[0]);
            let entering = firsts.filter(|sample| sample.label.is_some_and(|label| label.target == location));
            self.worklist.unidentified.extend(entering.map(|sample| row.at(sample.clock)));
        }
    }

    pub fn set_label(&mut self, cell: Cell, label: Option<Label>, risk: f64, answers: &Answers) {
        let Some(sample) = self.hypothesis.sample_mut(cell) else { return };
        let has_changed = sample.is_isolated || sample.label != label;
        (sample.label, sample.risk, sample.is_isolated) = (label, risk.max(self.tuning.least_risk), false);
        if has_changed {
            tracing::debug!("{} now {}", self.describe(cell), describe_label(label, cell.clock));
            self.label_changes += 1;
            self.index.row_changed(cell.row, &self.hypothesis, answers);
            self.worklist.changed.insert(cell.row);
            // A neighbour's label may have been chosen only because it agreed with the old one.
            let neighbours = self.hypothesis.neighbours(cell).into_iter().flatten();
            self.worklist.unidentified.extend(neighbours.map(|sample| cell.row.at(sample.clock)));
        }
    }

    /// Takes a sample's label away, so that it waits to become a location.
    pub fn isolate(&mut self, cell: Cell, answers: &Answers) {
        if let Some(sample) = self.hypothesis.sample_mut(cell).filter(|sample| !sample.is_isolated) {
            (sample.is_isolated, sample.label) = (true, None);
            tracing::debug!("{} is isolated, since no known target fits its answers", self.describe(cell));
            self.worklist.add_isolated(cell);
            self.index.row_changed(cell.row, &self.hypothesis, answers);
        }
    }

    pub fn merge(&mut self, location: LocationId, merge: Label, answers: &Answers) {
        self.hypothesis.set_merge(location, Some(merge));
        self.raise_ceiling(self.hypothesis[location].end.max(self.hypothesis[merge.target].arrival));
        self.index.location_merged(location, &self.hypothesis, answers);
        self.revisit(location);
    }

    /// Undoes a location's merge, and rules it out for good.
    pub fn refute_merge(&mut self, location: LocationId) {
        let Some(merge) = self.hypothesis[location].merge else { return };
        self.hypothesis.set_merge(location, None);
        self.hypothesis.location_mut(location).refuted_merges.push(merge);
        self.question_transitions_into(merge.target);
        self.worklist.unmerged.insert(location);
        self.index.clear();
        self.revisit(location);
    }

    /// Adds an amount to the clock of each location. The labels make up for it, so the language stays the same.
    pub fn move_clocks(&mut self, amounts: &ByLocation<i32>) {
        let moved = |at: Configuration| at.location.at(at.clock.saturating_add_signed(amounts[at.location]));
        let mut highest = 0;
        for id in self.hypothesis.locations() {
            let location = self.hypothesis.location_mut(id);
            let make_up = |label: &mut Label| label.shift += amounts[label.target] - amounts[id];
            location.arrival = moved(id.at(location.arrival)).clock;
            location.merge.iter_mut().chain(&mut location.refuted_merges).for_each(make_up);
            highest = highest.max(location.arrival);
            for sample in location.rows.iter_mut().flat_map(|row| row.edit()) {
                sample.clock = moved(id.at(sample.clock)).clock;
                sample.label.iter_mut().for_each(make_up);
                sample.refuted_targets.iter_mut().flatten().for_each(|target| *target = moved(*target));
                highest = highest.max(sample.clock);
            }
        }
        // The clock value at which a merge takes effect depends on its target's new arrival.
        for location in self.hypothesis.locations() {
            self.hypothesis.set_merge(location, self.hypothesis[location].merge);
        }
        let ends = self.hypothesis.merges().map(|(location, _)| self.hypothesis[location].end);
        self.raise_ceiling(ends.fold(highest, Ticks::max));
        self.worklist.move_cells(|cell| cell.row.at(moved(cell.source()).clock));
        self.clock_moves += 1;
        self.index.clear();
        self.recount_statistics();
    }

    /// Keeps the ceiling above twice a clock value, and so above any shift of it. The ceiling rises with a
    /// margin, because each rise empties the index.
    fn raise_ceiling(&mut self, clock: Ticks) {
        if 2 * clock + 4 > self.hypothesis.ceiling {
            self.hypothesis.ceiling = 2 * clock + clock / 2 + 8;
            self.index.clear();
        }
    }

    /// Puts a location's rows back on the worklist, after the clock values at which they apply have changed.
    fn revisit(&mut self, location: LocationId) {
        for row in self.hypothesis.rows_of(location) {
            for sample in self.hypothesis.samples(row).iter().filter(|sample| sample.is_isolated) {
                self.worklist.add_isolated(row.at(sample.clock));
            }
            self.worklist.changed.insert(row);
            self.worklist.unexplored.insert(row);
        }
    }

    /// Names a cell for the log, as in `"kick" in q0 at x = 2.5`.
    pub fn describe(&self, Cell { row, clock }: Cell) -> String {
        let letter = self.alphabet.name(row.letter);
        format!("{letter:?} in {} at x = {}", row.location, Delay::halves(clock.into()))
    }
}

/// Says for the log what a label does at a clock value.
fn describe_label(label: Option<Label>, clock: Ticks) -> String {
    let Some(Label { target, shift, .. }) = label else { return "leads to rejection".to_owned() };
    match shift {
        0 => format!("leads to {target} and keeps the clock"),
        _ if shift == -(clock as i32) => format!("leads to {target} and resets the clock"),
        _ => format!("leads to {target} and shifts the clock by {:+} units", shift / 2),
    }
}
