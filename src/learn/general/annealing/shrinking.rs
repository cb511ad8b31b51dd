//! Taking out of a machine the locations, clocks and guards that it can do without.

use super::decision_tree::Node;
use super::machine::Machine;
use super::mutations::Mutation;
use super::schedule;
use super::score::Part;
use super::search::{Search, Trial};
use super::tuning::{self, ALIKE};

/// Removes the locations and clocks that a cooled machine is better without.
pub(super) fn shrink(search: &mut Search) {
    if search.score().share_wrong() < tuning::NEAR {
        merge_alike(search);
        while try_without_clock(search) {
            merge_alike(search);
        }
    }
    remove_unused_locations(search);
}

/// Removes the tests, timers and locations that a machine without errors needs for no sample.
pub(super) fn simplify(search: &mut Search) {
    let locations = 0..search.machine().locations.len() as u8;
    for location in locations.clone() {
        (0..search.machine().letters() as u16).for_each(|letter| remove_tests(search, location, letter));
        let action = search.machine().location(location).timeout;
        search.try_mutation(Mutation::Timeout { location, timer: None, action }, Trial::NO_MORE_ERRORS);
    }
    for location in locations {
        if let Some((_, merged)) = best_merger(search, location, 0) {
            search.adopt(merged);
        }
    }
}

fn remove_tests(search: &mut Search, location: u8, letter: u16) {
    let mut node = 0;
    while let Some(&found) = search.machine().row(location, letter).nodes().get(node) {
        let tree = search.machine().row(location, letter).clone();
        let children = if let Node::Test { children, .. } = &found { &children[..] } else { &[] };
        let mut smaller =
            children.iter().filter_map(|&child| tree.with_subtree(node, &tree.subtree(child.into())));
        let is_kept =
            |tree| search.try_mutation(Mutation::Tree { location, letter, tree }, Trial::NO_MORE_ERRORS);
        node = if smaller.any(is_kept) { 0 } else { node + 1 };
    }
}

/// Takes a smaller machine and repairs it, since most pay only after that. It is undone unless the cost has fallen.
fn try_repaired(search: &mut Search, smaller: Machine) -> bool {
    let (cost, before) = (search.cost(), search.adopt(smaller));
    remove_unused_locations(search);
    schedule::repair(search, tuning::WORK_A_SHRINKING);
    let is_better = search.cost() < cost;
    if !is_better {
        search.adopt(before);
    }
    is_better
}

fn remove_unused_locations(search: &mut Search) {
    let visits = search.score().visits_by_location();
    if visits.contains(&0) {
        search.adopt(search.machine().with_only(|location| visits[location] > 0));
    }
}

/// The best way to let another location play this one's part, with the errors that it adds.
fn best_merger(search: &Search, from: u8, mut allowed: i32) -> Option<(i32, Machine)> {
    let (visits, mut best) = (search.score().visits_by_location(), None);
    for (to, _) in (0..).zip(visits).filter(|&(to, visits)| to != from && visits > 0) {
        let merged = search.machine().redirected(from, to);
        let growth = search.score().growth_with(&merged, from, Part::Entries, allowed);
        if let Some(growth) = growth.filter(|_| !merged.has_endless_timeouts()) {
            (allowed, best) = (growth - 1, Some((growth, merged)));
        }
    }
    best
}

/// Merges and repairs the locations that are most alike, until that has failed a few times.
fn merge_alike(search: &mut Search) {
    let mut failures = 0;
    loop {
        remove_unused_locations(search);
        let merger = |(from, visits): (u8, usize)| {
            let allowed = ALIKE.0 + (visits as f64 * ALIKE.1) as i32;
            let (growth, merged) = best_merger(search, from, allowed)?;
            Some((f64::from(growth) / f64::from(allowed), merged))
        };
        let mut mergers: Vec<(f64, Machine)> =
            (0..).zip(search.score().visits_by_location()).filter_map(merger).collect();
        mergers.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut mergers = mergers.into_iter().take(tuning::FAILED_MERGERS - failures);
        let Some(failed) = mergers.position(|(_, merged)| try_repaired(search, merged)) else { return };
        failures += failed;
    }
}

/// Lets another clock play the part of the one that is missed least.
fn try_without_clock(search: &mut Search) -> bool {
    let (score, clocks) = (search.score(), 0..search.machine().clocks as u8);
    let pairs = clocks.clone().flat_map(|dropped| clocks.clone().map(move |other| (dropped, other)));
    let smaller = pairs
        .filter(|(dropped, other)| dropped != other)
        .map(|(dropped, other)| search.machine().without_clock(dropped, other))
        .filter(|smaller| !smaller.has_endless_timeouts());
    let best = smaller.map(|smaller| (score.wrong_with(&smaller), smaller)).min_by_key(|found| found.0);
    let most = tuning::DISPENSABLE_CLOCK * score.samples.len() as f64;
    best.is_some_and(|(errors, smaller)| (errors as f64) < most && try_repaired(search, smaller))
}
