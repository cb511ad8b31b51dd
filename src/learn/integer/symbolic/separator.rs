//! Chooses the suffix whose verdicts say most about where a word has led.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::ids::Target;
use super::partition::Partition;
use super::walks::Walker;
use crate::learn::integer::separation::{FEW_PAIRS, shortest_suffix};
use crate::time::Step;

/// Whether the verdict of the word itself has been used already.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OwnVerdict {
    Known,
    Unknown,
}

/// A suffix whose verdicts split these candidates, likeliest first, as evenly as possible. There is none if no
/// suffix is worth its query.
pub(super) fn best_suffix(
    candidates: &[(Target, f64)],
    own_verdict: OwnVerdict,
    walker: &mut Walker,
) -> Option<Vec<Step>> {
    let (hypothesis, tuning) = (walker.hypothesis, walker.tuning);
    let mut partition = Partition::new(candidates, tuning.negligible_candidate);
    let worthwhile = tuning.worthwhile_share * partition.ambiguity();
    let (mut suffix, mut least_gain) = (None, worthwhile);
    if own_verdict == OwnVerdict::Unknown && walker.per_event {
        // The word's own verdict comes with that of any suffix.
        partition.split(hypothesis);
        suffix = Some(Vec::new());
    } else if own_verdict == OwnVerdict::Unknown {
        // The empty suffix competes with the others.
        let gain = { partition }.split(hypothesis);
        (suffix, least_gain) = ((gain > worthwhile).then(Vec::new), gain.max(worthwhile));
    }
    for steps in trial_suffixes(&partition, walker) {
        let gain = gain_of(&steps, partition, walker);
        if gain > least_gain {
            (suffix, least_gain) = (Some(steps), gain);
        }
    }
    suffix
}

/// Some short random walks, and a shortest suffix that separates the heaviest pair.
fn trial_suffixes(partition: &Partition, walker: &mut Walker) -> Vec<Vec<Step>> {
    let pairs: Vec<_> = partition.pairs().filter(|([one, other], _)| one != other).collect();
    let Ok(by_weight) = WeightedIndex::new(pairs.iter().map(|(_, weight)| *weight)) else {
        return Vec::new();
    };
    let (tuning, mut suffixes) = (walker.tuning, Vec::new());
    for _ in 0..tuning.most_walks.min(tuning.walks_per_pair * pairs.len()) {
        let (pair, _) = pairs[walker.rng.sample(&by_weight)];
        let start = pair[walker.rng.random_range(0..2)].or(pair[0]).or(pair[1]);
        let length = walker.rng.random_range(1..=tuning.most_walk_events);
        suffixes.push(walker.walk(start, length));
    }
    let heaviest = pairs.iter().min_by(|one, other| other.1.total_cmp(&one.1));
    suffixes.extend(heaviest.and_then(|&(pair, _)| shortest_suffix(walker.hypothesis, pair, FEW_PAIRS)));
    suffixes
}

/// The ambiguity that the verdicts along a suffix remove.
fn gain_of(suffix: &[Step], mut partition: Partition, walker: &Walker) -> f64 {
    let mut gain = 0.0;
    for (at, &step) in suffix.iter().enumerate() {
        partition.advance(step, walker.hypothesis);
        if walker.per_event || at + 1 == suffix.len() {
            gain += partition.split(walker.hypothesis);
        }
    }
    gain
}
