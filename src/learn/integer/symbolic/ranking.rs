//! Gives a sample the label that fits the known answers best. Nothing is asked here.

use super::evidence::{CERTAIN, Evidence};
use super::hypothesis::Hypothesis;
use super::ids::{Cell, Label, Target};
use super::knowledge::Knowledge;
use super::location::Sample;
use super::odds::{Weighted, likeliest_first};
use super::priors::{prior_of_new_location, priors};
use crate::learn::integer::answers::Answers;

/// A label is no longer weighed once it is this many times too light to keep its sample from being isolated.
const CUTOFF_FACTOR: f64 = 20.0;
/// The weight that a label needs doubles at most this often.
const MOST_DOUBLINGS: usize = 12;

/// Gives a sample its likeliest label, and returns the chance of each possible target, likeliest first. If no
/// label is likely enough, the sample is isolated and the result is `None`.
pub(super) fn relabel(cell: Cell, knowledge: &mut Knowledge, answers: &Answers) -> Option<Weighted<Target>> {
    relabel_among(cell, |_| true, knowledge, answers)
}

/// The same as [`relabel`], but only for the targets that `is_candidate` admits.
pub(super) fn relabel_among(
    cell: Cell,
    is_candidate: impl Fn(Target) -> bool,
    knowledge: &mut Knowledge,
    answers: &Answers,
) -> Option<Weighted<Target>> {
    let (hypothesis, tuning) = (&knowledge.hypothesis, &knowledge.tuning);
    let sample = hypothesis.sample(cell)?;
    let ranking = rank(cell, sample, is_candidate, knowledge, answers);
    // A sample that refutes one weak label after another is better served by a location of its own.
    let doublings =
        sample.refuted_targets.len().saturating_sub(tuning.tolerated_refutations).min(MOST_DOUBLINGS);
    let needed = tuning.isolated_below * f64::from(1 << doublings) * prior_of_new_location(hypothesis);
    let Some(&(label, _)) = ranking.first().filter(|(_, weight)| *weight > needed) else {
        knowledge.worklist.latest_ranking = None;
        knowledge.isolate(cell, answers);
        return None;
    };
    let targets = target_chances(cell, &ranking, hypothesis);
    knowledge.set_label(cell, label, 1.0 - targets[0].1, answers);
    knowledge.worklist.latest_ranking = Some((cell, targets.clone()));
    Some(targets)
}

/// Turns weighted labels into the chances of their targets. The rest of the chance is that of a new location.
pub(super) fn target_chances(
    cell: Cell,
    labels: &[(Option<Label>, f64)],
    hypothesis: &Hypothesis,
) -> Weighted<Target> {
    let total = labels.iter().map(|(_, weight)| weight).sum::<f64>() + prior_of_new_location(hypothesis);
    labels.iter().map(|&(label, weight)| (hypothesis.enter(label, cell.clock), weight / total)).collect()
}

/// The labels that are still possible, likeliest first. Each weight is a prior times a likelihood ratio.
fn rank(
    cell: Cell,
    sample: &Sample,
    is_candidate: impl Fn(Target) -> bool,
    knowledge: &Knowledge,
    answers: &Answers,
) -> Weighted<Option<Label>> {
    let (hypothesis, tuning) = (&knowledge.hypothesis, &knowledge.tuning);
    // An access word leads to its location for certain, even if that has been merged into another.
    if let Some(own) =
        hypothesis.locations().find(|&location| hypothesis[location].access_word == sample.word)
    {
        let label = Label::between(cell.clock, hypothesis.arrival(own));
        return vec![(Some(Label { is_point: label.shift != 0 && sample.is_point(), ..label }), CERTAIN)];
    }
    let evidence = Evidence::gather(sample.word, &sample.refutations, answers, tuning);
    let mut cutoff = tuning.isolated_below * prior_of_new_location(hypothesis) / CUTOFF_FACTOR;
    let mut ranking = Vec::new();
    for (label, prior) in priors(cell, knowledge) {
        let target = hypothesis.enter(label, cell.clock);
        if is_candidate(target) && !sample.refuted_targets.contains(&target) {
            let weight = prior * evidence.likelihood_ratio(target, 0, cutoff / prior, hypothesis);
            cutoff = cutoff.max(weight * tuning.negligible_label);
            ranking.extend((weight > 0.0).then_some((label, weight)));
        }
    }
    likeliest_first(ranking)
}
