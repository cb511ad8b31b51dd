//! The faults that counterexample analysis finds, and the changes that mend them.

use super::ids::{Cell, LocationId, Target};
use super::knowledge::Knowledge;
use super::ranking::relabel;
use crate::learn::driver::{Node, PrefixTree};
use crate::learn::integer::oracle::Oracle;
use crate::time::describe;

/// One fault in the hypothesis. A `refutation` is an extension of the cell's word whose answer shows the fault.
#[derive(Clone, Copy)]
pub(super) enum Refinement {
    /// A location is not the one that it has been merged into.
    WrongMerge { location: LocationId },
    /// A cell does not lead to the target that is predicted for it.
    WrongTarget { cell: Cell, target: Target, refutation: Node, origin: Origin },
    /// A cell that has no sample is probably at fault, although that has not been proved.
    MissingSample { cell: Cell, refutation: Node, origin: Origin },
}

/// Where a counterexample came from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// The teacher chose its delays, and most teachers choose the shortest.
    Teacher,
    Answers,
}

impl Refinement {
    /// Rules out a merge or a target for good, or adds a sample. This asks the system nothing.
    pub fn apply(self, knowledge: &mut Knowledge, oracle: &mut Oracle) {
        tracing::debug!("refinement: {}", self.reason(knowledge, oracle));
        let (cell, refuted_target, refutation, origin) = match self {
            Self::WrongMerge { location } => return knowledge.refute_merge(location),
            Self::WrongTarget { cell, target, refutation, origin } => {
                (cell, Some(target), refutation, origin)
            }
            Self::MissingSample { cell, refutation, origin } => (cell, None, refutation, origin),
        };
        let is_new = knowledge.hypothesis.sample(cell).is_none();
        knowledge.question(cell, &mut oracle.answers);
        if let Some(sample) = knowledge.hypothesis.sample_mut(cell) {
            sample.refuted_targets.extend(refuted_target);
            sample.refutations.push(refutation);
            sample.is_from_counterexample |= is_new && origin == Origin::Teacher;
            sample.is_assumed = false;
            // Each refutation earns the sample one more experiment.
            sample.experiments = sample.experiments.saturating_sub(1);
        }
        knowledge.worklist.refuted = Some(cell);
        relabel(cell, knowledge, &oracle.answers);
    }

    fn reason(self, knowledge: &Knowledge, oracle: &Oracle) -> String {
        let answer = |word: Node| {
            let verdict = if oracle.answers.verdict(word) == Some(true) { "accepts" } else { "rejects" };
            format!(
                "the system {verdict} {}",
                describe(&oracle.answers.words().word(word), &oracle.settings.alphabet)
            )
        };
        match self {
            Self::WrongMerge { location } => {
                format!("the merge of {location} is undone, since a suffix tells it from its target")
            }
            Self::WrongTarget { cell, target, refutation, .. } => {
                let target = target.map_or("rejection".to_owned(), |target| target.location.to_string());
                format!(
                    "{} does not lead to {target}, since {}",
                    knowledge.describe(cell),
                    answer(refutation)
                )
            }
            Self::MissingSample { cell, refutation, .. } => {
                format!(
                    "{} is probably wrong and gets a sample, since {}",
                    knowledge.describe(cell),
                    answer(refutation)
                )
            }
        }
    }
}
