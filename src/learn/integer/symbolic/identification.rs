//! Identification: finds out where samples lead, by asking suffixes that separate their candidate targets.

use rand_chacha::ChaCha8Rng;

use super::ids::Cell;
use super::knowledge::Knowledge;
use super::ranking::relabel;
use super::separator::{OwnVerdict, best_suffix};
use super::walks::Walker;
use crate::learn::driver::Node;
use crate::learn::integer::oracle::{Oracle, Stop};

/// Runs one experiment for each of these samples that needs one, all in one call to the system. Those samples
/// stay in question.
pub(super) fn identify(
    cells: Vec<Cell>,
    knowledge: &mut Knowledge,
    rng: &mut ChaCha8Rng,
    oracle: &mut Oracle,
) -> Result<(), Stop> {
    let experiments =
        cells.into_iter().filter_map(|cell| Some((cell, experiment(cell, knowledge, rng, oracle)?)));
    let (tested, words): (Vec<Cell>, Vec<Node>) = experiments.unzip();
    oracle.ask_nodes(&words)?;
    for cell in tested {
        relabel(cell, knowledge, &oracle.answers);
        knowledge.worklist.unidentified.insert(cell);
    }
    Ok(())
}

/// Gives a sample its likeliest label, and returns a new word that tells that label from its rivals. There is none
/// if the rivals are unlikely, or if no suffix would help.
fn experiment(
    cell: Cell,
    knowledge: &mut Knowledge,
    rng: &mut ChaCha8Rng,
    oracle: &mut Oracle,
) -> Option<Node> {
    let most_experiments = knowledge.tuning.most_experiments * if oracle.per_event { 1 } else { 2 };
    let is_active = knowledge.hypothesis.is_active(cell);
    let sample = knowledge
        .hypothesis
        .sample_mut(cell)
        .filter(|sample| is_active && sample.experiments < most_experiments)?;
    sample.experiments += 1;
    let word = sample.word;
    let candidates = relabel(cell, knowledge, &oracle.answers)?;
    let (&(likeliest, _), rivals) = candidates.split_first()?;
    let tuning = &knowledge.tuning;
    let tolerated = if likeliest.is_some() { tuning.rivals_of_target } else { tuning.rivals_of_rejection };
    // A probe at a location's arrival is there to be asked, however sure its label seems.
    let is_new_probe = oracle.answers.verdict(word).is_none()
        && oracle.answers.words().children(word).next().is_none()
        && cell.clock == knowledge.hypothesis[cell.row.location].arrival;
    if !is_new_probe && rivals.iter().map(|(_, chance)| chance).sum::<f64>() < tolerated {
        return None;
    }
    let own_verdict =
        if oracle.answers.verdict(word).is_some() { OwnVerdict::Known } else { OwnVerdict::Unknown };
    let mut walker = Walker::new(knowledge, rng, oracle);
    let suffix =
        best_suffix(&candidates, own_verdict, &mut walker).or_else(|| is_new_probe.then(Vec::new))?;
    let query = oracle.answers.extend(word, walker.padded(suffix, &candidates));
    Some(oracle.cut_to_bounds(query)).filter(|&query| oracle.answers.verdict(query).is_none())
}
