//! Finds the stored answers that the hypothesis contradicts.
//!
//! The index records where the hypothesis takes each word of the answer tree. When a label changes, only the
//! words that use its row are run again, so every answer is checked against every hypothesis at little cost.

use std::collections::BTreeSet;

use super::hypothesis::Hypothesis;
use super::ids::{Configuration, LocationId, Row, Target, Ticks};
use crate::budget::Memory;
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::learn::integer::answers::Answers;

#[derive(Default)]
pub(super) struct ConsistencyIndex {
    /// The run of each word. A word has none if it is off the grid of ticks or passes an isolated sample.
    runs: Vec<Option<Run>>,
    /// For each row, the words whose last step uses it. The lists may also hold words that no longer do.
    users: Vec<Vec<Node>>,
    /// Words that were counterexamples when they were last run, the simplest first.
    counterexamples: BTreeSet<(Size, Node)>,
    /// How many of the answers have been checked.
    checked: usize,
    /// The entries in all the lists of users.
    listed: usize,
    memory: Memory,
}

#[derive(Clone, Copy)]
struct Run {
    target: Target,
    size: Size,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    highest_clock: Ticks,
    events: u32,
}

/// Whether a word that is run must be added to the users of its last row.
#[derive(Clone, Copy, PartialEq)]
enum Listing {
    Add,
    AlreadyListed,
}

impl ConsistencyIndex {
    /// Forgets all runs. They are computed again when they are next needed.
    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// The simplest answered word that the hypothesis gets wrong, if its clock values are at most `limit`.
    pub fn counterexample(
        &mut self,
        limit: Ticks,
        hypothesis: &Hypothesis,
        answers: &Answers,
    ) -> Option<Node> {
        self.add_new_words(hypothesis, answers);
        while let Some(&(_, word)) =
            self.counterexamples.first().filter(|(size, _)| size.highest_clock <= limit)
        {
            if self.wrong_run(word, hypothesis, answers).is_some() {
                return Some(word);
            }
            self.counterexamples.pop_first();
        }
        None
    }

    /// The words whose last step uses a row, each with the clock value at which it does.
    pub fn users(&mut self, row: Row, hypothesis: &Hypothesis, answers: &Answers) -> Vec<(Ticks, Node)> {
        self.add_new_words(hypothesis, answers);
        let listed = self.take_users(row, hypothesis);
        let with_clock = |word: Node| {
            let before = self.runs[answers.words().parent(word).unwrap_or(ROOT) as usize]?;
            let cell = hypothesis.cell_of(before.target, answers.words().last_step(word)?)?;
            (cell.row == row).then_some((cell.clock, word))
        };
        let users: Vec<_> = listed.into_iter().filter_map(with_clock).collect();
        self.users[position(row, hypothesis)] = users.iter().map(|&(_, word)| word).collect();
        self.listed += users.len();
        users
    }

    /// Runs the words again that use a row whose labels have changed.
    pub fn row_changed(&mut self, row: Row, hypothesis: &Hypothesis, answers: &Answers) {
        for (_, word) in self.users(row, hypothesis, answers) {
            self.run_again(word, Listing::AlreadyListed, hypothesis, answers);
        }
    }

    /// Runs the words again that leave a location which has just been merged. A word that ends there may keep
    /// its target, since the next step follows the merge anyway.
    pub fn location_merged(&mut self, location: LocationId, hypothesis: &Hypothesis, answers: &Answers) {
        self.add_new_words(hypothesis, answers);
        for row in hypothesis.rows_of(location) {
            for word in self.take_users(row, hypothesis) {
                self.run_again(word, Listing::Add, hypothesis, answers);
            }
        }
    }

    fn add_new_words(&mut self, hypothesis: &Hypothesis, answers: &Answers) {
        // A list or a set may take twice the room of its entries.
        let entries = answers.words().len() * size_of::<Option<Run>>()
            + self.listed * size_of::<Node>()
            + self.counterexamples.len() * size_of::<(Size, Node)>();
        self.memory.set(2 * entries);
        self.users.resize(hypothesis.size() * hypothesis.letters().len(), Vec::new());
        if self.runs.is_empty() {
            self.runs.push(Some(Run { target: Some(Configuration::INITIAL), size: Size::default() }));
        }
        for word in self.runs.len()..answers.words().len() {
            let run = self.run_last_step(word as Node, Listing::Add, hypothesis, answers);
            self.runs.push(run);
        }
        for &word in &answers.decided()[self.checked..] {
            self.check(word, hypothesis, answers);
        }
        self.checked = answers.decided().len();
    }

    /// Runs a word again, and its extensions too for as long as their targets change.
    fn run_again(&mut self, word: Node, listing: Listing, hypothesis: &Hypothesis, answers: &Answers) {
        let (mut next, mut pending) = (Some((word, listing)), Vec::new());
        while let Some((word, listing)) = next {
            let run = self.run_last_step(word, listing, hypothesis, answers);
            let before = std::mem::replace(&mut self.runs[word as usize], run);
            if run.map(|run| run.target) != before.map(|run| run.target) {
                self.check(word, hypothesis, answers);
                pending.extend(answers.words().children(word).map(|(_, child)| (child, Listing::Add)));
            }
            next = pending.pop();
        }
    }

    /// Extends the run of a word's parent by the word's last step.
    fn run_last_step(
        &mut self,
        word: Node,
        listing: Listing,
        hypothesis: &Hypothesis,
        answers: &Answers,
    ) -> Option<Run> {
        let step = answers.words().last_step(word)?;
        let before = self.runs[answers.words().parent(word)? as usize]?;
        let size = Size { events: before.size.events + 1, ..before.size };
        let Some(cell) = hypothesis.cell_of(before.target, step) else {
            return Some(Run { target: None, size });
        };
        if listing == Listing::Add {
            self.users[position(cell.row, hypothesis)].push(word);
            self.listed += 1;
        }
        let prediction = hypothesis.predict(cell);
        (!prediction.is_isolated).then(|| Run {
            target: hypothesis.enter(prediction.label, cell.clock),
            size: Size { highest_clock: size.highest_clock.max(cell.clock), ..size },
        })
    }

    /// The run of a word, if the word's answer contradicts it.
    fn wrong_run(&self, word: Node, hypothesis: &Hypothesis, answers: &Answers) -> Option<Run> {
        let run = self.runs[word as usize]?;
        (answers.verdict(word)? != hypothesis.is_accepting(run.target)).then_some(run)
    }

    fn check(&mut self, word: Node, hypothesis: &Hypothesis, answers: &Answers) {
        self.counterexamples.extend(self.wrong_run(word, hypothesis, answers).map(|run| (run.size, word)));
    }

    fn take_users(&mut self, row: Row, hypothesis: &Hypothesis) -> Vec<Node> {
        let mut words = std::mem::take(&mut self.users[position(row, hypothesis)]);
        self.listed -= words.len();
        words.sort_unstable();
        words.dedup();
        words
    }
}

fn position(row: Row, hypothesis: &Hypothesis) -> usize {
    row.location.index() * hypothesis.letters().len() + row.letter.index()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{A, Q0, hypothesis, with_oracle};
    use crate::learn::integer::symbolic::ids::Label;
    use crate::time::Step;

    #[test]
    fn counterexamples_follow_the_labels_and_respect_the_limit() {
        with_oracle(
            |_| true,
            |oracle| {
                let words = [1, 5].map(|ticks| oracle.answers.extend(ROOT, [Step::new(ticks, A)]));
                oracle.ask_nodes(&words).ok().unwrap();
                let mut hypothesis = hypothesis(&[(0, true)], &[(Q0, 0, None), (Q0, 4, None)]);
                let (mut index, answers) = (ConsistencyIndex::default(), &oracle.answers);
                assert_eq!(index.counterexample(9, &hypothesis, answers), Some(words[0]));

                hypothesis.sample_mut(Q0.row(A).at(0)).unwrap().label = Some(Label::keeping(Q0));
                index.row_changed(Q0.row(A), &hypothesis, answers);
                assert_eq!(index.counterexample(4, &hypothesis, answers), None);
                assert_eq!(index.counterexample(5, &hypothesis, answers), Some(words[1]));
            },
        );
    }
}
