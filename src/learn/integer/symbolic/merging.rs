//! Merging: finds out that two locations are one.
//!
//! A location that was first entered late may later be entered early, by another word. Nothing is known of it at
//! such low clock values, so a second location is made. That one is then *merged* into the first, which means that
//! it is taken to be the first from the first's arrival on. A merge is an assumption, as a label is, and is undone
//! when a counterexample refutes it.

use super::alignment::align_clocks;
use super::ids::{Label, LocationId};
use super::knowledge::Knowledge;
use super::merge_candidates::{Candidate, Candidates, Shifts};
use super::reset_guesses::latest_guesses;
use super::separator::{OwnVerdict, best_suffix};
use super::walks::Walks;
use crate::learn::driver::Node;
use crate::learn::integer::oracle::{Oracle, Stop};

/// Tests each location on the worklist against those that it may be, and merges it if one of them fits.
pub(super) fn merge_locations(
    shifts: Shifts,
    knowledge: &mut Knowledge,
    walks: &mut Walks,
    oracle: &mut Oracle,
) -> Result<(), Stop> {
    let mut guesses = latest_guesses(&knowledge.hypothesis, &oracle.answers, &knowledge.tuning);
    while let Some(location) = knowledge.worklist.unmerged.pop_first() {
        if knowledge.hypothesis[location].merge.is_some() {
            continue;
        }
        let candidates = Candidates::of(location, &guesses, shifts, knowledge, &oracle.answers);
        let Some(merge) = find_merge(location, candidates, knowledge, walks, oracle)? else { continue };
        let (location, merge) = toward_the_older(location, merge, knowledge);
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
        guesses = latest_guesses(&knowledge.hypothesis, &oracle.answers, &knowledge.tuning);
    }
    Ok(())
}

/// Asks words until one candidate is likely enough, or until all of them together are unlikely. A missed merge
/// has a location learned twice, so the second threshold is low.
fn find_merge(
    location: LocationId,
    mut candidates: Candidates,
    knowledge: &Knowledge,
    walks: &mut Walks,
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
        if let Some(word) = test_of_likeliest(location, &ranking, knowledge, walks, oracle) {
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
    walks: &mut Walks,
    oracle: &mut Oracle,
) -> Option<Node> {
    let (Candidate { delay, .. }, best_odds) = ranking[0];
    let comparable = ranking.iter().filter(|(other, _)| other.delay <= delay);
    let mut targets: Vec<_> =
        comparable.map(|&(other, odds)| (Some(other.target.later(delay - other.delay)), odds)).collect();
    targets.insert(1, (None, best_odds));
    let mut walker = walks.walker(knowledge, oracle);
    let mut suffix = best_suffix(&targets, OwnVerdict::Known, &mut walker)?;
    if oracle.per_event {
        suffix.extend(
            walker.walk(walker.first_live_end(&targets, &suffix), knowledge.tuning.merge_walk_events),
        );
    }
    let hypothesis = &knowledge.hypothesis;
    Some(hypothesis.word_from(hypothesis.arrival(location).later(delay), &suffix, &mut oracle.answers))
}

/// The older of two locations has more samples, so a merge is turned round where that lets the older one stay.
fn toward_the_older(location: LocationId, merge: Label, knowledge: &Knowledge) -> (LocationId, Label) {
    let (other, reverse) = (&knowledge.hypothesis[merge.target], Label::shifting(location, -merge.shift));
    if merge.target > location && other.merge.is_none() && !other.refuted_merges.contains(&reverse) {
        (merge.target, reverse)
    } else {
        (location, merge)
    }
}
