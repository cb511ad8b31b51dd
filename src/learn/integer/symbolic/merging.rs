//! Merging: finds out that two locations are one.
//!
//! A location that was first entered late may later be entered early, by another word. Nothing is known of it at
//! such low clock values, so a second location is made. That one is then *merged* into the first, which means that
//! it is taken to be the first from the first's arrival on. A merge is an assumption, as a label is, and is undone
//! when a counterexample refutes it.

use rand_chacha::ChaCha8Rng;

use super::alignment::align_clocks;
use super::ids::{Label, LocationId};
use super::knowledge::Knowledge;
use super::merge_candidates::{Candidate, Candidates, Shifts};
use super::separator::{OwnVerdict, best_suffix};
use super::walks::Walker;
use crate::learn::driver::Node;
use crate::learn::integer::oracle::{Oracle, Stop};

/// Tests each location on the worklist against those that it may be, and merges it if one of them fits.
pub(super) fn merge_locations(
    shifts: Shifts,
    knowledge: &mut Knowledge,
    rng: &mut ChaCha8Rng,
    oracle: &mut Oracle,
) -> Result<(), Stop> {
    while let Some(location) = knowledge.worklist.unmerged.pop_first() {
        if knowledge.hypothesis[location].merge.is_some() {
            continue;
        }
        let candidates = Candidates::of(location, shifts, knowledge);
        let Some(merge) = find_merge(location, candidates, knowledge, rng, oracle)? else { continue };
        tracing::debug!(
            shift = merge.shift / 2,
            "merged {location} into {}, since their answers agree",
            merge.target
        );
        knowledge.merge(location, merge, &oracle.answers);
        if merge.shift != 0 {
            align_clocks(|amount| amount.abs() == merge.shift.abs(), knowledge);
        }
        knowledge.recount_statistics();
    }
    Ok(())
}

/// Asks words until one candidate is likely enough, or until all of them together are unlikely. A missed merge
/// has a location learned twice, so the second threshold is low.
fn find_merge(
    location: LocationId,
    mut candidates: Candidates,
    knowledge: &Knowledge,
    rng: &mut ChaCha8Rng,
    oracle: &mut Oracle,
) -> Result<Option<Label>, Stop> {
    let tuning = &knowledge.tuning;
    let most_tests =
        if oracle.per_event { tuning.merge_tests_per_event } else { tuning.merge_tests_per_word };
    let (mut tested, mut asked) = (Vec::new(), 0);
    loop {
        let mut ranking = candidates.weigh(knowledge, &oracle.answers);
        if let Some(&(best, odds)) = ranking.first() {
            let merge = Label::between(knowledge.hypothesis[location].arrival + best.delay, best.target);
            if odds > if merge.shift == 0 { tuning.odds_to_merge } else { tuning.odds_to_merge_with_shift } {
                return Ok(Some(merge));
            }
        }
        ranking.retain(|(candidate, _)| {
            tested.iter().filter(|&earlier| earlier == candidate).count() < most_tests
        });
        let odds_of_any: f64 = ranking.iter().map(|(_, odds)| odds).sum();
        if asked >= tuning.merges_tested * most_tests || odds_of_any < tuning.odds_to_stop_merging {
            return Ok(None);
        }
        tested.push(ranking[0].0);
        if let Some(word) = test_of_likeliest(location, &ranking, knowledge, rng, oracle) {
            oracle.ask_node(oracle.cut_to_bounds(word))?;
            asked += 1;
        }
    }
}

/// A word that tells the likeliest candidate from the others and from the sink.
fn test_of_likeliest(
    location: LocationId,
    ranking: &[(Candidate, f64)],
    knowledge: &Knowledge,
    rng: &mut ChaCha8Rng,
    oracle: &mut Oracle,
) -> Option<Node> {
    let (Candidate { delay, .. }, best_odds) = ranking[0];
    let comparable = ranking.iter().filter(|(other, _)| other.delay <= delay);
    let mut targets: Vec<_> =
        comparable.map(|&(other, odds)| (Some(other.target.later(delay - other.delay)), odds)).collect();
    targets.insert(1, (None, best_odds));
    let suffix = best_suffix(&targets, OwnVerdict::Known, &mut Walker::new(knowledge, rng, oracle))?;
    let hypothesis = &knowledge.hypothesis;
    Some(hypothesis.word_from(hypothesis.arrival(location).later(delay), &suffix, &mut oracle.answers))
}
