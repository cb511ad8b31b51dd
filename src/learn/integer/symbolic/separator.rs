//! Chooses the suffix whose verdicts say most about where a word has led.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::hypothesis::Hypothesis;
use super::ids::{Configuration, Target, Ticks};
use super::partition::Partition;
use super::walks::Walker;
use crate::learn::integer::separation::{self, FEW_PAIRS, Separable};
use crate::time::{Letter, Step};

/// Events past this many add nothing to the cost of a suffix, so that a long one keeps most of its gain.
const MOST_CHARGED_EVENTS: usize = 20;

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
    for _ in 0..if walker.per_event { tuning.most_pieces } else { 1 } {
        let Some(piece) = best_piece(&partition, least_gain, walker) else { break };
        suffix.get_or_insert_default().extend(piece.steps);
        (partition, least_gain) = (piece.partition, 0.0);
        if partition.ambiguity() < worthwhile / tuning.sufficient_factor {
            break;
        }
    }
    suffix
}

/// A part of a suffix, with the partition after it and the ambiguity that it removes.
struct Piece {
    steps: Vec<Step>,
    partition: Partition,
    gain: f64,
}

/// The best of some short random walks and of the shortest suffixes that separate the heaviest pairs.
fn best_piece(partition: &Partition, least_gain: f64, walker: &mut Walker) -> Option<Piece> {
    let (hypothesis, tuning) = (walker.hypothesis, walker.tuning);
    let mut pairs = Vec::with_capacity(256);
    pairs.extend(partition.pairs().filter(|([one, other], _)| one != other));
    let by_weight = WeightedIndex::new(pairs.iter().map(|(_, weight)| *weight)).ok()?;
    let mut best: Option<Piece> = None;
    let mut consider = |steps: Vec<Step>, walker: &Walker| {
        let least_gain = best.as_ref().map_or(least_gain, |best| best.gain);
        if let Some(better) = evaluate(steps, partition, least_gain, walker) {
            best = Some(better);
        }
    };
    for _ in 0..tuning.most_walks.min(tuning.walks_per_pair * pairs.len()) {
        let (pair, _) = pairs[walker.rng.sample(&by_weight)];
        let start = pair[walker.rng.random_range(0..2)].or(pair[0]).or(pair[1]);
        let length = walker.rng.random_range(1..=tuning.most_walk_events);
        consider(walker.walk(start, length), walker);
    }
    for rank in 0..pairs.len().min(tuning.separated_pairs) {
        let (_, &mut (pair, _), _) =
            pairs[rank..].select_nth_unstable_by(0, |one, other| other.1.total_cmp(&one.1));
        let safe = separation::shortest_suffix(
            &SafeSteps { hypothesis, most_risk: tuning.safe_risk },
            pair,
            FEW_PAIRS,
        );
        let steps = if rank == 0 { safe.or_else(|| shortest_suffix(hypothesis, pair)) } else { safe };
        if let Some(steps) = steps {
            consider(steps, walker);
        }
    }
    best
}

/// These steps as a piece, if they gain more than `least_gain`.
fn evaluate(steps: Vec<Step>, before: &Partition, least_gain: f64, walker: &Walker) -> Option<Piece> {
    let (mut partition, mut gain) = (*before, 0.0);
    let discount = 1.0 - walker.tuning.cost_of_event * steps.len().min(MOST_CHARGED_EVENTS) as f64;
    for (at, &step) in steps.iter().enumerate() {
        if at > 0 && discount * (gain + partition.ambiguity()) <= least_gain {
            return None;
        }
        partition.advance(step, walker.hypothesis);
        if walker.per_event || at + 1 == steps.len() {
            gain += partition.split(walker.hypothesis);
        }
    }
    (discount * gain > least_gain).then_some(Piece { steps, partition, gain: discount * gain })
}

/// A non-empty suffix with the fewest events on which the hypothesis tells two targets apart, if one is near.
pub(super) fn shortest_suffix(hypothesis: &Hypothesis, pair: [Target; 2]) -> Option<Vec<Step>> {
    separation::shortest_suffix(&SafeSteps { hypothesis, most_risk: 1.0 }, pair, FEW_PAIRS)
}

/// The hypothesis without the steps that are riskier than `most_risk`.
struct SafeSteps<'a> {
    hypothesis: &'a Hypothesis,
    most_risk: f64,
}

impl Separable for SafeSteps<'_> {
    type Configuration = Configuration;

    fn letters(&self) -> usize {
        self.hypothesis.letters().len()
    }

    fn delays(&self, from: Configuration, letter: Letter) -> Vec<Ticks> {
        self.hypothesis.delays_to_samples(from, letter)
    }

    fn allows(&self, from: Configuration, step: Step) -> bool {
        let cell = self.hypothesis.cell_of(Some(from), step);
        cell.is_none_or(|cell| self.hypothesis.predict(cell).risk <= self.most_risk)
    }

    fn successor(&self, from: Configuration, step: Step) -> Target {
        self.hypothesis.step(Some(from), step)
    }

    fn is_accepting(&self, target: Target) -> bool {
        self.hypothesis.is_accepting(target)
    }
}
