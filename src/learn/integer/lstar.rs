//! The paper's learner: Angluin's observation table over letters paired with half-unit delays.
//!
//! A row stands for a word. Its *content* is the word's clock region together with its verdicts on the columns, which
//! are suffixes. The *short* rows are the candidates for states, and each has a row for every extension by one event.
//! The table is *closed* if every row has the content of some short row, and *consistent* if short rows with equal
//! contents have extensions with equal contents. `docs/learners.md` gives the main loop as pseudocode.
//!
//! # Invariants
//!
//! Debug builds check these whenever the table has been filled.
//!
//! 1. Every row has a verdict for every column, and the first column is the empty suffix.
//! 2. The short rows are closed under prefixes, and exactly they have extensions.
//! 3. A row's clock is 0, or lies between two whole units or past K. An event on a whole unit up to K resets it.
//!
//! # Termination
//!
//! The prefixes of a counterexample become short rows, after which the table is not closed or not consistent. So
//! every round adds a state, and there are never more states than the canonical acceptor has.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::oracle::{Oracle, Stop};
use super::trie::Trie;
use crate::automata::{Move, Timelines};
use crate::budget::{self, Memory};
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::time::{Event, Letter, Region, Step, describe, word_of};

/// The number of cells that are asked together.
const BATCH: usize = 8192;

pub(super) struct Table {
    k: u32,
    letters: usize,
    rows: Vec<Row>,
    short: Vec<RowId>,
    columns: Vec<Vec<Step>>,
    memory: Memory,
}

pub(super) struct Row {
    word: Node,
    /// The time since the last event on a whole unit, in ticks of half a unit. It stops at 2K + 1.
    clock: u32,
    cells: Vec<bool>,
    /// The position in `rows` of a short row's first extension. They are sorted by letter and then by delay.
    extensions: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct RowId(usize);

impl RowId {
    const EMPTY_WORD: Self = Self(0);
}

impl Index<RowId> for Table {
    type Output = Row;

    fn index(&self, row: RowId) -> &Row {
        budget::spend(1 + self.columns.len() / 64);
        &self.rows[row.0]
    }
}

/// A row's clock and its verdicts.
type Content<'a> = (u32, &'a [bool]);

/// A state of the acceptor, which stands for all the short rows with one content.
#[derive(Clone, Copy)]
struct State {
    number: u32,
    first_row: RowId,
}

/// Why the table describes no acceptor yet.
enum Defect {
    /// These rows have distinct contents that no short row has.
    NotClosed(Vec<RowId>),
    /// This suffix separates two short rows with equal contents.
    NotConsistent(Vec<Step>),
}

impl Table {
    pub fn new(k: u32, oracle: &mut Oracle) -> Self {
        let rows = vec![Row { word: ROOT, clock: 0, cells: Vec::new(), extensions: None }];
        let letters = oracle.settings.alphabet.names().len();
        let mut table = Self {
            k,
            letters,
            rows,
            short: Vec::new(),
            columns: vec![Vec::new()],
            memory: Memory::default(),
        };
        table.make_short(RowId::EMPTY_WORD, oracle);
        table
    }

    pub fn k(&self) -> u32 {
        self.k
    }

    /// The main loop. It makes the table closed and consistent, and gives the acceptor that the table then describes.
    pub fn hypothesis(&mut self, oracle: &mut Oracle) -> Result<Timelines, Stop> {
        loop {
            self.fill(oracle)?;
            if cfg!(debug_assertions) {
                self.assert_invariants(oracle.answers.words());
            }
            let describe = |word: &[Event]| describe(word, &oracle.settings.alphabet);
            match self.defect() {
                Some(Defect::NotClosed(rows)) => {
                    for row in rows {
                        tracing::debug!(
                            "the row of {} becomes short, since no short row has its content",
                            describe(&oracle.answers.words().word(self[row].word))
                        );
                        self.make_short(row, oracle);
                    }
                }
                Some(Defect::NotConsistent(column)) => {
                    tracing::debug!(
                        "added the column {}, since it separates two equal short rows",
                        describe(&word_of(&column))
                    );
                    self.columns.push(column);
                }
                None => return Ok(self.acceptor()),
            }
        }
    }

    /// Makes every prefix of a counterexample a short row.
    pub fn refine(&mut self, counterexample: &[Step], oracle: &mut Oracle) {
        let mut row = RowId::EMPTY_WORD;
        for &step in counterexample {
            let (step, _) = self.advance(self[row].clock, step);
            let offset = step.letter.index() * self.delays(row) + step.ticks as usize;
            row = RowId(self.first_extension(row) + offset);
            self.make_short(row, oracle);
        }
    }

    /// The step in its small form, and the clock after it.
    fn advance(&self, clock: u32, step: Step) -> (Step, u32) {
        let region = Region::at(clock.saturating_add(step.ticks), self.k);
        (Step::new(region.index() - clock, step.letter), if region.is_point() { 0 } else { region.index() })
    }

    /// The number of delays by which a row is extended. Longer ones all end past K, where they are alike.
    fn delays(&self, row: RowId) -> usize {
        (2 * self.k + 2 - self[row].clock) as usize
    }

    fn extensions(&self, row: RowId) -> impl Iterator<Item = RowId> {
        (self.first_extension(row)..).take(self.letters * self.delays(row)).map(RowId)
    }

    fn first_extension(&self, row: RowId) -> usize {
        debug_assert!(self[row].extensions.is_some(), "only short rows have extensions");
        self[row].extensions.unwrap_or_default()
    }

    fn all_rows(&self) -> impl Iterator<Item = RowId> {
        (0..self.rows.len()).map(RowId)
    }

    fn extension_step(&self, row: RowId, offset: usize) -> Step {
        Step::new((offset % self.delays(row)) as u32, Letter::at(offset / self.delays(row)))
    }

    fn make_short(&mut self, row: RowId, oracle: &mut Oracle) {
        if self[row].extensions.is_some() {
            return;
        }
        self.charge(self.rows.len() + self.letters * self.delays(row));
        self.rows[row.0].extensions = Some(self.rows.len());
        self.short.push(row);
        for offset in 0..self.letters * self.delays(row) {
            let (step, clock) = self.advance(self[row].clock, self.extension_step(row, offset));
            let word = oracle.answers.extend(self[row].word, [step]);
            self.rows.push(Row { word, clock, cells: Vec::new(), extensions: None });
        }
    }

    /// Charges for this many rows, with their cells and their shares of the acceptor.
    fn charge(&mut self, rows: usize) {
        self.memory.set(rows * (2 * size_of::<Row>() + 48 + 2 * self.columns.len()));
    }

    fn fill(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        self.charge(self.rows.len());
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
                for (owner, verdict) in owners.drain(..).zip(oracle.ask_nodes(&words)?) {
                    self.rows[owner].cells.push(verdict);
                }
                words.clear();
            }
        }
        Ok(())
    }

    fn content(&self, row: RowId) -> Content<'_> {
        (self[row].clock, &self[row].cells)
    }

    fn states(&self) -> FxHashMap<Content<'_>, State> {
        let mut states = FxHashMap::default();
        for &row in &self.short {
            let number = states.len() as u32;
            states.entry(self.content(row)).or_insert(State { number, first_row: row });
        }
        states
    }

    fn defect(&self) -> Option<Defect> {
        let mut contents: FxHashSet<Content> = self.short.iter().map(|&row| self.content(row)).collect();
        let unmatched: Vec<RowId> =
            self.all_rows().filter(|&row| contents.insert(self.content(row))).collect();
        if unmatched.is_empty() {
            self.missing_column().map(Defect::NotConsistent)
        } else {
            Some(Defect::NotClosed(unmatched))
        }
    }

    /// A column that separates two equal short rows whose extensions differ, if there are such rows.
    fn missing_column(&self) -> Option<Vec<Step>> {
        let states = self.states();
        self.short.iter().find_map(|&row| {
            let equal = states[&self.content(row)].first_row;
            let mut pairs =
                self.extensions(row).zip(self.extensions(equal)).enumerate().filter(|_| equal != row);
            pairs.find_map(|(offset, (left, right))| {
                let column = self[left].cells.iter().zip(&self[right].cells).position(|(a, b)| a != b)?;
                Some([&[self.extension_step(row, offset)], &self.columns[column][..]].concat())
            })
        })
    }

    fn assert_invariants(&self, words: &Trie) {
        assert!(self.columns[0].is_empty(), "the first column is not the empty suffix");
        let short: FxHashSet<Node> = self.short.iter().map(|&row| self[row].word).collect();
        for row in &self.rows {
            assert_eq!(row.cells.len(), self.columns.len(), "a row has not been filled");
            assert_eq!(
                row.extensions.is_some(),
                short.contains(&row.word),
                "only short rows have extensions"
            );
            assert!(
                words.parent(row.word).is_none_or(|prefix| short.contains(&prefix)),
                "a prefix is not short"
            );
            assert!(
                row.clock == 0 || (row.clock % 2 == 1 && row.clock <= 2 * self.k + 1),
                "a clock was not reset"
            );
        }
    }

    fn acceptor(&self) -> Timelines {
        let states = self.states();
        let mut acceptor = Timelines::default();
        for &row in self.short.iter().filter(|&&row| states[&self.content(row)].first_row == row) {
            let mut lines = vec![Vec::new(); self.letters];
            for (offset, extension) in self.extensions(row).enumerate() {
                let step = self.extension_step(row, offset);
                let clock = self[row].clock + step.ticks;
                let found =
                    Move { to: states[&self.content(extension)].number, reset: clock.is_multiple_of(2) };
                lines[step.letter.index()].push((clock, Some(found)));
            }
            acceptor.accepting.push(self[row].cells[0]);
            acceptor.lines.push(lines);
        }
        acceptor
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::{History, Settings};
    use crate::time::{Alphabet, Delay, Word};

    #[test]
    fn the_papers_run_has_conjectures_of_4_5_and_6_states() {
        let settings = Settings::new(Alphabet::new(["a"]).unwrap());
        let mut sums_to_one =
            |word: &Word| word.iter().fold(Delay::ZERO, |sum, event| &sum + &event.delay) == Delay::whole(1);
        let mut oracle = Oracle::new(&settings, History::default(), &mut sums_to_one);
        let mut table = Table::new(1, &mut oracle);
        let mut conjecture = table.hypothesis(&mut oracle).ok().unwrap();
        let mut sizes = vec![conjecture.accepting.len()];
        for ticks in [[2, 2, 2], [2, 1, 1]] {
            let counterexample = ticks.map(|ticks| Step::new(ticks, Letter::at(0)));
            assert!(conjecture.accepts(&counterexample));
            table.refine(&counterexample, &mut oracle);
            conjecture = table.hypothesis(&mut oracle).ok().unwrap();
            sizes.push(conjecture.accepting.len());
        }
        assert_eq!(sizes, [4, 5, 6]);
        assert_eq!(conjecture.to_model(&settings.alphabet).transitions().len(), 19);
    }
}
