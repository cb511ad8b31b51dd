//! What is stored for one location: its access word, its samples and its merge.

use std::cell::OnceCell;

use super::ids::{Label, Row, Target, Ticks};
use crate::budget::{self, Memory};
use crate::learn::driver::Node;

pub(super) struct Location {
    /// The word by which the location is known.
    pub access_word: Node,
    /// The clock value after the access word. Nothing is known of the location at lower values.
    pub arrival: Ticks,
    pub is_accepting: bool,
    /// The row of the last event of the access word. The initial location has none.
    pub parent: Option<Row>,
    /// The samples of each letter.
    pub rows: Vec<Samples>,
    /// The location that this one is assumed to be from the clock value `end` on.
    pub merge: Option<Label>,
    /// The clock value at which the merge's target arrives, or `Ticks::MAX` if there is no merge.
    pub end: Ticks,
    pub refuted_merges: Vec<Label>,
    /// A number that changes whenever the location does, so that caches can tell when they are outdated.
    pub revision: u32,
}

impl Location {
    pub fn new(
        access_word: Node,
        arrival: Ticks,
        is_accepting: bool,
        parent: Option<Row>,
        letters: usize,
    ) -> Self {
        Self {
            access_word,
            arrival,
            is_accepting,
            parent,
            rows: (0..letters).map(|_| Samples::default()).collect(),
            merge: None,
            end: Ticks::MAX,
            refuted_merges: Vec::new(),
            revision: 0,
        }
    }

    /// Whether the location's own samples apply at this clock value, which is from its arrival until its merge.
    pub fn is_active(&self, clock: Ticks) -> bool {
        (self.arrival..self.end).contains(&clock)
    }
}

/// A clock value at which a row has been tried. Its label holds up to the next sample, unless it is a point.
#[derive(Default)]
pub(super) struct Sample {
    pub clock: Ticks,
    /// The location's access word, followed by the row's letter at this clock value.
    pub word: Node,
    pub label: Option<Label>,
    /// The chance that the label is wrong.
    pub risk: f64,
    /// The targets that the word has been shown not to have.
    pub refuted_targets: Vec<Target>,
    /// Extensions of the word whose answers contradicted an earlier label.
    pub refutations: Vec<Node>,
    /// How often identification has taken the sample up.
    pub experiments: usize,
    /// Whether no label fits, so that the sample waits to become a location. Nothing is predicted through it.
    pub is_isolated: bool,
    /// Whether the label was taken without a query.
    pub is_assumed: bool,
    /// Whether a teacher's counterexample led to the sample, which suggests that a guard begins here.
    pub is_from_counterexample: bool,
}

impl Sample {
    pub fn is_point(&self) -> bool {
        self.label.is_some_and(|label| label.is_point)
    }
}

/// What the hypothesis says about one cell.
#[derive(Clone, Copy)]
pub(super) struct Prediction {
    pub label: Option<Label>,
    /// Whether the sample that applies is isolated, so that the label means nothing.
    pub is_isolated: bool,
    /// A rough chance that the label is wrong.
    pub risk: f64,
}

/// The samples of one row in the order of their clock values, with a cache of what they predict.
#[derive(Default)]
pub(super) struct Samples {
    samples: Vec<Sample>,
    predictions: OnceCell<(Box<[Prediction]>, Memory)>,
}

impl Samples {
    pub fn all(&self) -> &[Sample] {
        budget::spend(1);
        &self.samples
    }

    /// Gives the samples for changing, and empties the cache.
    pub fn edit(&mut self) -> &mut Vec<Sample> {
        self.predictions.take();
        &mut self.samples
    }

    /// The predictions for the clock values from 0, which `compute` gives if the cache is empty.
    #[inline]
    pub fn predictions(&self, compute: impl FnOnce() -> Box<[Prediction]>) -> &[Prediction] {
        budget::spend(1);
        let (predictions, _) = self.predictions.get_or_init(|| {
            let predictions = compute();
            let memory = Memory::of(size_of_val(&*predictions));
            (predictions, memory)
        });
        predictions
    }
}
