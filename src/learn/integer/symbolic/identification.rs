//! Identification: finds out where samples lead, by asking suffixes that separate their candidate targets.

use super::ids::{Cell, Target};
use super::knowledge::Knowledge;
use super::odds::{Weighted, likeliest_first};
use super::priors::priors;
use super::ranking::{relabel, relabel_among, target_chances};
use super::separator::{OwnVerdict, best_suffix};
use super::walks::Walks;
use crate::learn::integer::answers::Answers;
use crate::learn::integer::oracle::{Oracle, Stop};
use crate::time::Step;

/// A suffix to ask after a sample's word, and the targets that it is meant to tell apart.
struct Experiment {
    suffix: Vec<Step>,
    candidates: Weighted<Target>,
}

/// Runs one experiment for each of these samples that needs one, all in one call to the system. Those samples
/// stay in question, and are returned.
pub(super) fn identify(
    cells: Vec<Cell>,
    knowledge: &mut Knowledge,
    walks: &mut Walks,
    oracle: &mut Oracle,
) -> Result<Vec<Cell>, Stop> {
    let most_experiments = knowledge.tuning.most_experiments * if oracle.per_event { 1 } else { 2 };
    let (mut words, mut tested) = (Vec::new(), Vec::new());
    for cell in cells {
        let is_active = knowledge.hypothesis.is_active(cell);
        let Some(sample) = knowledge.hypothesis.sample_mut(cell) else { continue };
        if !is_active || sample.experiments >= most_experiments {
            continue;
        }
        sample.experiments += 1;
        let word = sample.word;
        let experiment = match oracle.answers.verdict(word) {
            Some(_) => further_experiment(cell, OwnVerdict::Known, knowledge, walks, oracle),
            None if oracle.answers.words().children(word).next().is_some() => {
                further_experiment(cell, OwnVerdict::Unknown, knowledge, walks, oracle)
            }
            None => first_experiment(cell, knowledge, walks, oracle),
        };
        let Some(Experiment { suffix, candidates }) = experiment else { continue };
        let query = oracle.answers.extend(word, suffix);
        let query = oracle.cut_to_bounds(query);
        if oracle.answers.verdict(query).is_none() {
            words.push(query);
            tested.push((cell, candidates));
        }
    }
    oracle.ask_nodes(&words)?;
    for (cell, candidates) in &mut tested {
        // An answer can only remove candidates, so the targets that were out before need not be weighed again.
        candidates.sort_unstable_by_key(|&(target, _)| target);
        let is_candidate = |target| candidates.binary_search_by_key(&target, |&(known, _)| known).is_ok();
        relabel_among(*cell, is_candidate, knowledge, &oracle.answers);
        knowledge.worklist.unidentified.insert(*cell);
    }
    Ok(tested.into_iter().map(|(cell, _)| cell).collect())
}

/// The experiment for a sample of which nothing is known. If the sample is the first of its row and one label
/// is very likely, it gets that label and no experiment.
fn first_experiment(
    cell: Cell,
    knowledge: &mut Knowledge,
    walks: &mut Walks,
    oracle: &Oracle,
) -> Option<Experiment> {
    let labels = likeliest_first(priors(cell, knowledge));
    let candidates = target_chances(cell, &labels, &knowledge.hypothesis);
    let (label, chance) = (labels[0].0, candidates[0].1);
    let is_first_of_row = knowledge.hypothesis.neighbours(cell).iter().all(Option::is_none);
    if is_first_of_row && label.is_some() && chance > knowledge.tuning.assume_above {
        knowledge.set_label(cell, label, 1.0 - chance, &oracle.answers);
        knowledge.hypothesis.sample_mut(cell)?.is_assumed = true;
        return None;
    }
    let mut walker = walks.walker(knowledge, oracle);
    let suffix = best_suffix(&candidates, OwnVerdict::Unknown, &mut walker).unwrap_or_default();
    Some(Experiment { suffix: walker.with_tail(suffix, &candidates), candidates })
}

/// The experiment for a sample that has some answers. There is none if it is identified or no suffix would help.
fn further_experiment(
    cell: Cell,
    own_verdict: OwnVerdict,
    knowledge: &mut Knowledge,
    walks: &mut Walks,
    oracle: &Oracle,
) -> Option<Experiment> {
    let candidates = current_candidates(cell, knowledge, &oracle.answers)?;
    let (Knowledge { hypothesis, tuning, .. }, mut walker) = (&*knowledge, walks.walker(knowledge, oracle));
    let (&(likeliest, chance), rivals) = candidates.split_first()?;
    let chance_of_rivals: f64 = rivals.iter().map(|(_, chance)| chance).sum();
    if chance_of_rivals
        >= if likeliest.is_some() { tuning.rivals_of_target } else { tuning.rivals_of_rejection }
    {
        let suffix = best_suffix(&candidates, own_verdict, &mut walker)?;
        return Some(Experiment { suffix: walker.with_tail(suffix, &candidates), candidates });
    }
    if likeliest.is_none() || chance > tuning.confirm_below {
        return None;
    }
    // The only rival is a new location, which would probably reject what the likeliest target accepts.
    let suffix = walker.with_tail(Vec::new(), &candidates);
    let accepts = |length| hypothesis.is_accepting(hypothesis.run(likeliest, &suffix[..length]));
    (1..=suffix.len()).any(accepts).then_some(Experiment { suffix, candidates })
}

fn current_candidates(cell: Cell, knowledge: &mut Knowledge, answers: &Answers) -> Option<Weighted<Target>> {
    match knowledge.worklist.latest_ranking.take() {
        Some((ranked, candidates)) if ranked == cell => Some(candidates),
        _ => relabel(cell, knowledge, answers),
    }
}
