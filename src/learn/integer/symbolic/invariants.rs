//! Checks the invariants that the documentation of this folder's `mod.rs` states. Only debug builds call these.
//!
//! They never touch the cache of predictions, so a debug build asks the same words as a release build.

use super::hypothesis::Hypothesis;
use super::ids::{Configuration, Label, LocationId, Row, Target};
use crate::learn::driver::{Node, PrefixTree, ROOT};
use crate::learn::integer::answers::Answers;
use crate::time::Step;

/// Running every stored word takes too long for more words than this.
const MOST_CHECKED_WORDS: usize = 5_000;

/// Asserts the invariants that hold between any two steps of the main loop.
pub(super) fn assert_well_formed(hypothesis: &Hypothesis, answers: &Answers) {
    let initial = &hypothesis[LocationId::INITIAL];
    assert!(initial.access_word == ROOT && initial.arrival == 0, "the initial location has moved");
    for id in hypothesis.locations() {
        let location = &hypothesis[id];
        assert_eq!(
            answers.verdict(location.access_word),
            Some(location.is_accepting),
            "{id} has a wrong verdict"
        );
        assert_eq!(
            answers.words().parent(location.access_word),
            location.parent.map(|row| hypothesis[row.location].access_word),
            "the access word of {id} does not extend that of its parent"
        );
        assert!(
            hypothesis.merge_chain(id).nth(hypothesis.size()).is_none(),
            "the merges from {id} form a cycle"
        );
        if let Some(merge) = location.merge {
            assert_whole_shift(merge);
            assert!(!location.refuted_merges.contains(&merge), "{id} has a merge that was refuted");
        }
    }
    hypothesis.rows().for_each(|row| assert_row(row, hypothesis, answers));
}

fn assert_row(row: Row, hypothesis: &Hypothesis, answers: &Answers) {
    let (location, samples) = (&hypothesis[row.location], hypothesis.samples(row));
    assert!(
        samples.is_sorted_by(|one, next| one.clock < next.clock),
        "the samples of {row:?} are out of order"
    );
    for sample in samples {
        let cell = row.at(sample.clock);
        assert!(
            (location.arrival..hypothesis.ceiling / 2).contains(&sample.clock),
            "{cell:?} is out of range"
        );
        let step = Step::new(sample.clock - location.arrival, row.letter);
        assert_eq!(
            answers.words().child(location.access_word, step),
            Some(sample.word),
            "{cell:?} has a wrong word"
        );
        assert!(!sample.is_isolated || sample.label.is_none(), "{cell:?} is isolated and has a label");
        sample.label.into_iter().for_each(assert_whole_shift);
    }
}

fn assert_whole_shift(label: Label) {
    assert!(label.shift % 2 == 0, "{label:?} changes the fractional part of the clock");
}

/// Asserts, without the help of the consistency index, that the hypothesis agrees with the stored answers.
pub(super) fn assert_consistent(hypothesis: &Hypothesis, answers: &Answers) {
    let words = answers.words();
    // A word has no target if it is off the grid of ticks or passes an isolated sample.
    let mut targets: Vec<Option<Target>> = vec![Some(Some(Configuration::INITIAL))];
    for word in 1..words.len().min(MOST_CHECKED_WORDS) as Node {
        let before = words.parent(word).and_then(|parent| targets[parent as usize]);
        let target = before.zip(words.last_step(word)).and_then(|(before, step)| {
            let Some(cell) = hypothesis.cell_of(before, step) else { return Some(None) };
            let prediction = hypothesis.predict_without_cache(cell);
            (!prediction.is_isolated).then(|| hypothesis.enter(prediction.label, cell.clock))
        });
        if let Some((target, verdict)) = target.zip(answers.verdict(word)) {
            assert_eq!(
                hypothesis.is_accepting(target),
                verdict,
                "the answer to {:?} was overlooked",
                words.steps(word)
            );
        }
        targets.push(target);
    }
}
