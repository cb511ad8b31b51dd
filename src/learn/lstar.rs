//! The paper's learner: Angluin's observation table over letters paired with half-unit delays.
//!
//! A row is a word's region together with its verdicts on the columns. The *short* rows are closed
//! under prefixes and each has all its one-event extensions. A counterexample's prefixes become short
//! rows, after which the table is not closed or not consistent, so every round adds a state; and
//! there are never more states than the canonical acceptor has.

use rustc_hash::FxHashMap;

use super::oracle::{Oracle, Stop};
use super::trie::{Node, ROOT};
use crate::automata::{Move, Timelines};
use crate::time::{Letter, Region, Step};

/// The cells that are asked together.
const BATCH: usize = 8192;

pub(super) struct Table {
    k: u32,
    letters: usize,
    rows: Vec<Row>,
    short: Vec<usize>,
    columns: Vec<Vec<Step>>,
}

struct Row {
    word: Node,
    /// The strict clock after the word, in ticks, at most 2K + 1.
    clock: u32,
    cells: Vec<bool>,
    /// For a short row: where its extensions start in `rows`, by letter and then by delay.
    extensions: Option<usize>,
}

/// The short rows' distinct contents, each with its number as a state and its first row.
type States<'a> = FxHashMap<(u32, &'a [bool]), (u32, usize)>;

impl Table {
    pub fn new(k: u32, oracle: &mut Oracle) -> Result<Self, Stop> {
        let rows = vec![Row { word: ROOT, clock: 0, cells: Vec::new(), extensions: None }];
        let letters = oracle.settings.alphabet.names().len();
        let mut table = Self { k, letters, rows, short: Vec::new(), columns: vec![Vec::new()] };
        table.shorten(0, oracle)?;
        Ok(table)
    }

    pub fn k(&self) -> u32 {
        self.k
    }

    /// Makes the table closed and consistent, and reads its acceptor off.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Timelines, Stop> {
        loop {
            self.fill(oracle)?;
            let unmatched = self.unmatched_rows();
            if !unmatched.is_empty() {
                unmatched.into_iter().try_for_each(|row| self.shorten(row, oracle))?;
            } else if let Some(column) = self.missing_column() {
                self.columns.push(column);
            } else {
                return Ok(self.acceptor());
            }
        }
    }

    /// Makes every prefix of a counterexample a short row.
    pub fn refine(&mut self, counterexample: &[Step], oracle: &mut Oracle) -> Result<(), Stop> {
        let mut row = 0;
        for &step in counterexample {
            let (step, _) = self.advance(self.rows[row].clock, step);
            let offset = step.letter.index() * self.delays(row) + step.ticks as usize;
            row = self.extensions(row).start + offset;
            self.shorten(row, oracle)?;
        }
        Ok(())
    }

    /// The step in its small form, and the clock after it.
    fn advance(&self, clock: u32, step: Step) -> (Step, u32) {
        let region = Region::at(clock.saturating_add(step.ticks), self.k);
        (Step::new(region.index() - clock, step.letter), if region.is_point() { 0 } else { region.index() })
    }

    /// Longer delays than these all end past K, where they are alike.
    fn delays(&self, row: usize) -> usize {
        (2 * self.k + 2 - self.rows[row].clock) as usize
    }

    fn extensions(&self, row: usize) -> std::ops::Range<usize> {
        self.rows[row].extensions.map_or(0..0, |start| start..start + self.letters * self.delays(row))
    }

    fn extension_step(&self, row: usize, offset: usize) -> Step {
        Step::new((offset % self.delays(row)) as u32, Letter::at(offset / self.delays(row)))
    }

    fn shorten(&mut self, row: usize, oracle: &mut Oracle) -> Result<(), Stop> {
        if self.rows[row].extensions.is_some() {
            return Ok(());
        }
        self.rows[row].extensions = Some(self.rows.len());
        self.short.push(row);
        for offset in 0..self.letters * self.delays(row) {
            let (step, clock) = self.advance(self.rows[row].clock, self.extension_step(row, offset));
            let word = oracle.answers.extend(self.rows[row].word, [step]);
            self.rows.push(Row { word, clock, cells: Vec::new(), extensions: None });
            if self.rows.len().is_multiple_of(BATCH) {
                self.account(oracle)?;
            }
        }
        Ok(())
    }

    fn account(&self, oracle: &mut Oracle) -> Result<(), Stop> {
        oracle.learner_bytes = self.rows.len() * (size_of::<Row>() + 16 + 2 * self.columns.len());
        oracle.heartbeat()
    }

    fn fill(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let (mut owners, mut words) = (Vec::new(), Vec::new());
        for at in 0..self.rows.len() {
            let row = &self.rows[at];
            for column in &self.columns[row.cells.len()..] {
                let small = column.iter().scan(row.clock, |clock, &step| {
                    let (step, next) = self.advance(*clock, step);
                    *clock = next;
                    Some(step)
                });
                words.push(oracle.answers.extend(row.word, small));
                owners.push(at);
            }
            if words.len() >= BATCH || at + 1 == self.rows.len() {
                self.account(oracle)?;
                for (owner, verdict) in owners.drain(..).zip(oracle.ask_nodes(&words)?) {
                    self.rows[owner].cells.push(verdict);
                }
                words.clear();
            }
        }
        Ok(())
    }

    fn content(&self, row: usize) -> (u32, &[bool]) {
        (self.rows[row].clock, &self.rows[row].cells)
    }

    fn states(&self) -> States<'_> {
        let mut states = States::default();
        for &row in &self.short {
            let number = states.len() as u32;
            states.entry(self.content(row)).or_insert((number, row));
        }
        states
    }

    /// One row for each content that no short row has. The table is closed when there are none.
    fn unmatched_rows(&self) -> Vec<usize> {
        let mut states = self.states();
        (0..self.rows.len()).filter(|&row| states.insert(self.content(row), (0, row)).is_none()).collect()
    }

    /// A column that parts two equal short rows whose extensions differ. The table is consistent
    /// when there is none.
    fn missing_column(&self) -> Option<Vec<Step>> {
        let states = self.states();
        self.short.iter().find_map(|&row| {
            let (_, twin) = states[&self.content(row)];
            let mut pairs =
                self.extensions(row).zip(self.extensions(twin)).enumerate().filter(|_| twin != row);
            pairs.find_map(|(offset, (left, right))| {
                let column =
                    self.rows[left].cells.iter().zip(&self.rows[right].cells).position(|(a, b)| a != b)?;
                Some([&[self.extension_step(row, offset)], &self.columns[column][..]].concat())
            })
        })
    }

    fn acceptor(&self) -> Timelines {
        let states = self.states();
        let mut acceptor = Timelines::default();
        for &row in self.short.iter().filter(|&&row| states[&self.content(row)].1 == row) {
            let mut lines = vec![Vec::new(); self.letters];
            for (offset, extension) in self.extensions(row).enumerate() {
                let step = self.extension_step(row, offset);
                let clock = self.rows[row].clock + step.ticks;
                let found = Move { to: states[&self.content(extension)].0, reset: clock.is_multiple_of(2) };
                lines[step.letter.index()].push((clock, Some(found)));
            }
            acceptor.accepting.push(self.rows[row].cells[0]);
            acceptor.lines.push(lines);
        }
        acceptor
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::{History, Settings};
    use crate::time::{Alphabet, Delay, Word};

    #[test]
    fn the_papers_run_has_conjectures_of_4_5_and_6_states() {
        let settings = Settings::new(Alphabet::new(["a"]).unwrap());
        let mut sums_to_one =
            |word: &Word| word.iter().fold(Delay::ZERO, |sum, event| &sum + &event.delay) == Delay::whole(1);
        let mut oracle = Oracle::new(&settings, History::default(), &mut sums_to_one);
        let mut table = Table::new(1, &mut oracle).ok().unwrap();
        let mut conjecture = table.hypothesis(&mut oracle).ok().unwrap();
        let mut sizes = vec![conjecture.accepting.len()];
        for ticks in [[2, 2, 2], [2, 1, 1]] {
            let counterexample = ticks.map(|ticks| Step::new(ticks, Letter::at(0)));
            assert!(conjecture.accepts(&counterexample));
            table.refine(&counterexample, &mut oracle).ok().unwrap();
            conjecture = table.hypothesis(&mut oracle).ok().unwrap();
            sizes.push(conjecture.accepting.len());
        }
        assert_eq!(sizes, [4, 5, 6]);
        assert_eq!(conjecture.to_model(&settings.alphabet).transitions().len(), 19);
    }
}
