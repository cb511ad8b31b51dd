//! The work that is still to be done, and the times at which periodic work is due.

use std::collections::BTreeSet;

use super::hypothesis::Hypothesis;
use super::ids::{Cell, LocationId, Row, Target, Ticks};
use super::odds::Weighted;

#[derive(Default)]
pub(super) struct Worklist {
    /// Samples whose labels are in question.
    pub unidentified: BTreeSet<Cell>,
    /// The sample whose label was refuted last.
    pub refuted: Option<Cell>,
    /// The chances of the targets of the sample that was ranked last, which is mostly the next to be tested.
    pub latest_ranking: Option<(Cell, Weighted<Target>)>,
    /// Samples that have been isolated, lowest clock value first. Some may have found a label since.
    isolated: BTreeSet<(Ticks, Row)>,
    /// Rows that have changed since their boundaries were last searched for.
    pub changed: BTreeSet<Row>,
    /// Rows that may have a guard where they have not been tried.
    pub unexplored: BTreeSet<Row>,
    /// Locations that are to be compared with the others.
    pub unmerged: BTreeSet<LocationId>,
    /// Locations that a newer one was mistaken for, so that the transitions into them are in question.
    pub mistaken: BTreeSet<LocationId>,
}

impl Worklist {
    pub fn add_isolated(&mut self, cell: Cell) {
        self.isolated.insert((cell.clock, cell.row));
    }

    /// The isolated sample with the lowest clock value. Entries that no longer apply are dropped on the way.
    pub fn lowest_isolated(&mut self, hypothesis: &Hypothesis) -> Option<Cell> {
        while let Some(cell) = self.isolated.first().map(|&(clock, row)| row.at(clock)) {
            if hypothesis.sample(cell).is_some_and(|sample| sample.is_isolated) && hypothesis.is_active(cell)
            {
                return Some(cell);
            }
            self.isolated.pop_first();
        }
        None
    }

    /// Removes the sample that was refuted last, and gives it if its new label is riskier than `risk`.
    pub fn take_refuted(&mut self, risk: f64, hypothesis: &Hypothesis) -> Option<Cell> {
        let cell = self.refuted.take()?;
        hypothesis
            .sample(cell)
            .is_some_and(|sample| !sample.is_isolated && sample.risk > risk)
            .then_some(cell)
    }

    /// Removes and gives the unidentified samples below a clock value, if there are any.
    pub fn take_unidentified(&mut self, limit: Ticks) -> Option<Vec<Cell>> {
        let cells: Vec<Cell> = self.unidentified.extract_if(.., |cell| cell.clock < limit).collect();
        (!cells.is_empty()).then_some(cells)
    }

    /// Renames the samples after their clock values have moved.
    pub fn move_cells(&mut self, moved: impl Fn(Cell) -> Cell) {
        self.unidentified = self.unidentified.iter().copied().map(&moved).collect();
        for (clock, row) in std::mem::take(&mut self.isolated) {
            self.add_isolated(moved(row.at(clock)));
        }
        (self.refuted, self.latest_ranking) = (None, None);
    }
}

/// Work that is repeated as a counter grows. If the gaps grow with the counter, all turns together cost about
/// as much as the last few.
#[derive(Default)]
pub(super) struct Schedule {
    /// The counter at the latest turn.
    pub latest: usize,
}

impl Schedule {
    pub fn is_due(&self, counter: usize, gap: usize) -> bool {
        counter > self.latest + gap
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{A, Q0, Q1, hypothesis};

    #[test]
    fn the_lowest_sample_that_is_still_isolated_comes_first() {
        let mut hypothesis =
            hypothesis(&[(0, true), (0, true)], &[(Q0, 1, None), (Q0, 7, None), (Q1, 4, None)]);
        let cells = [Q0.row(A).at(1), Q0.row(A).at(7), Q1.row(A).at(4)];
        let mut worklist = Worklist::default();
        cells.into_iter().for_each(|cell| worklist.add_isolated(cell));
        cells[1..].iter().for_each(|&cell| hypothesis.sample_mut(cell).unwrap().is_isolated = true);
        assert_eq!(worklist.lowest_isolated(&hypothesis), Some(cells[2]));
    }

    #[test]
    fn samples_from_the_limit_on_stay_unidentified() {
        let cells = [Q0.row(A).at(4), Q1.row(A).at(3)];
        let mut worklist = Worklist { unidentified: cells.into(), ..Worklist::default() };
        assert_eq!(worklist.take_unidentified(4), Some(vec![cells[1]]));
        assert_eq!(worklist.take_unidentified(4), None);
        assert_eq!(worklist.take_unidentified(5), Some(vec![cells[0]]));
    }
}
