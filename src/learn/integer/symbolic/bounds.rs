//! The bounds on the learner's work. The termination argument rests on them, and on none of the heuristics.

use std::collections::VecDeque;

use super::hypothesis::Hypothesis;
use super::ids::{LocationId, Ticks};
use super::separator::shortest_suffix;
use crate::learn::driver::PrefixTree;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::MAX_CONSTANT;

/// The hypothesis may have this many locations, and this many more for each state that the system is proved to have.
const FREE_LOCATIONS: usize = 96;
const LOCATIONS_PER_STATE: usize = 12;
/// A clock that is kept where it could be reset may pass K, so this leaves ample room above the largest K.
pub(super) const HIGHEST_CLOCK: Ticks = 16 * MAX_CONSTANT;
/// The steps that are allowed besides those that the size of the hypothesis accounts for.
const FREE_STEPS: u64 = 10_000;
/// The suffixes that are tried on a block of locations before it is counted as one state.
const SUFFIXES_PER_BLOCK: usize = 3;

/// Why the symbolic learner cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(in crate::learn) enum Exceeded {
    #[error("it has far more locations than the system has been shown to need")]
    Locations,
    #[error("its clock values have grown far past the largest K")]
    Clock,
    #[error("it has taken more steps than a hypothesis of this size can need")]
    Steps,
    #[error("it has started again three times")]
    Restarts,
    #[error("it cannot find the fault behind an answer that its hypothesis contradicts")]
    Unexplained,
}

#[derive(Default)]
pub(super) struct Bounds {
    pub steps: u64,
    proven_states: usize,
    /// The runs of the system so far, and the steps that had been taken when the latest was seen.
    runs: usize,
    steps_at_latest_run: u64,
    /// A reason to stop that was found outside this type.
    pub exceeded: Option<Exceeded>,
}

impl Bounds {
    pub fn count_step(&mut self, oracle: &Oracle) {
        self.steps += 1;
        if oracle.runs != self.runs {
            (self.runs, self.steps_at_latest_run) = (oracle.runs, self.steps);
        }
    }

    /// The bound that has been exceeded, if any. Many locations must be justified by queries, which this asks.
    pub fn check(&mut self, hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<Option<Exceeded>, Stop> {
        let needed_states = hypothesis.size().saturating_sub(FREE_LOCATIONS).div_ceil(LOCATIONS_PER_STATE);
        if needed_states > self.proven_states {
            self.proven_states = prove_states(2 * needed_states, hypothesis, oracle)?;
        }
        // There may be a step for each label of each possible sample. Between two runs of the system, there may be
        // one for each stored word.
        let (locations, letters) = (hypothesis.size() as u64, hypothesis.letters().len() as u64);
        let labels = (4 * locations * locations * letters).saturating_mul(hypothesis.ceiling.into());
        let has_too_many_steps = self.steps > labels.saturating_add(FREE_STEPS)
            || self.steps - self.steps_at_latest_run > FREE_STEPS + oracle.answers.words().len() as u64;
        Ok(if needed_states > self.proven_states {
            Some(Exceeded::Locations)
        } else if has_too_many_steps {
            Some(Exceeded::Steps)
        } else if hypothesis.ceiling / 3 > HIGHEST_CLOCK {
            Some(Exceeded::Clock)
        } else {
            self.exceeded
        })
    }
}

/// Refines a partition of the locations by the system's answers, until it has `wanted` blocks or none can be split.
/// Access words in different blocks lead to different states of the system, so this gives the number of blocks.
fn prove_states(wanted: usize, hypothesis: &Hypothesis, oracle: &mut Oracle) -> Result<usize, Stop> {
    let (accepting, rejecting): (Vec<LocationId>, _) =
        hypothesis.locations().take(4 * wanted).partition(|&location| hypothesis[location].is_accepting);
    let mut blocks = VecDeque::from([accepting, rejecting]);
    blocks.retain(|block| !block.is_empty());
    let mut unsplit = 0;
    while blocks.len() + unsplit < wanted
        && let Some(block) = blocks.pop_front()
    {
        match split(&block, hypothesis, oracle)? {
            Some(halves) => blocks.extend(halves),
            None => unsplit += 1,
        }
    }
    Ok(blocks.len() + unsplit)
}

/// The locations after which the system accepts some suffix and those after which it rejects it, if both exist.
fn split(
    block: &[LocationId],
    hypothesis: &Hypothesis,
    oracle: &mut Oracle,
) -> Result<Option<[Vec<LocationId>; 2]>, Stop> {
    let pairs =
        block[1..].iter().map(|&other| [block[0], other].map(|location| Some(hypothesis.arrival(location))));
    for suffix in pairs.filter_map(|pair| shortest_suffix(hypothesis, pair)).take(SUFFIXES_PER_BLOCK) {
        let word =
            |&location| hypothesis.word_from(hypothesis.arrival(location), &suffix, &mut oracle.answers);
        let words: Vec<_> = block.iter().map(word).collect();
        let mut halves = [Vec::new(), Vec::new()];
        for (&location, is_accepted) in block.iter().zip(oracle.ask_nodes(&words)?) {
            halves[usize::from(!is_accepted)].push(location);
        }
        if halves.iter().all(|half| !half.is_empty()) {
            return Ok(Some(halves));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::integer::symbolic::fixtures::{hypothesis, with_oracle};

    #[test]
    fn many_locations_that_no_answer_tells_apart_exceed_the_bound() {
        with_oracle(
            |_| true,
            |oracle| {
                let allowed = FREE_LOCATIONS + LOCATIONS_PER_STATE;
                let exceeded = [allowed, allowed + 1].map(|size| {
                    Bounds::default().check(&hypothesis(&vec![(0, true); size], &[]), oracle).ok().unwrap()
                });
                assert_eq!(exceeded, [None, Some(Exceeded::Locations)]);
            },
        );
    }
}
