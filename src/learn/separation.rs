//! Suffixes on which a hypothesis tells two of its configurations apart.
//!
//! The search goes from one guard's edge to the next, so its cost does not depend on the constants.

use rustc_hash::FxHashSet;

use crate::automata::Timelines;
use crate::time::{Letter, Step};

/// A location and its clock in ticks, or none once a word is rejected for good.
pub(super) type Configuration = Option<(u32, u32)>;

pub(super) fn accepts(hypothesis: &Timelines, configuration: Configuration) -> bool {
    configuration.is_some_and(|(location, _)| hypothesis.accepting[location as usize])
}

pub(super) fn wait(configuration: Configuration, ticks: u32) -> Configuration {
    configuration.map(|(location, clock)| (location, clock.saturating_add(ticks)))
}

/// A suffix with the fewest events that is accepted from exactly one of the two configurations. None if
/// there is none, or if `most_pairs` pairs of configurations were visited without finding one.
pub(super) fn separating_suffix(
    hypothesis: &Timelines,
    pair: [Configuration; 2],
    most_pairs: usize,
) -> Option<Vec<Step>> {
    let differ = |[left, right]: [Configuration; 2]| accepts(hypothesis, left) != accepts(hypothesis, right);
    if pair[0] == pair[1] {
        return None;
    } else if differ(pair) {
        return Some(Vec::new());
    }
    let mut visits = vec![(pair, None::<(usize, Step)>)];
    let mut seen = FxHashSet::default();
    for at in 0..most_pairs {
        let (pair, _) = *visits.get(at)?;
        for letter in (0..hypothesis.lines[0].len()).map(Letter::at) {
            for step in
                waits_for_edges(hypothesis, pair, letter).into_iter().map(|ticks| Step::new(ticks, letter))
            {
                let next = pair.map(|configuration| hypothesis.step(configuration?, step));
                if differ(next) {
                    let backwards = std::iter::successors(Some((at, step)), |&(parent, _)| visits[parent].1);
                    let mut suffix: Vec<Step> = backwards.map(|(_, step)| step).collect();
                    suffix.reverse();
                    return Some(suffix);
                } else if next[0] != next[1] && seen.insert(next) {
                    visits.push((next, Some((at, step))));
                }
            }
        }
    }
    None
}

/// No wait, and each wait after which a letter does something new in either configuration, ascending.
fn waits_for_edges(hypothesis: &Timelines, pair: [Configuration; 2], letter: Letter) -> Vec<u32> {
    let edges = pair.into_iter().flatten().flat_map(|(location, clock)| {
        let line = &hypothesis.lines[location as usize][letter.index()];
        line.iter().filter_map(move |(from, _)| from.checked_sub(clock))
    });
    let mut waits: Vec<u32> = edges.chain([0]).collect();
    waits.sort_unstable();
    waits.dedup();
    waits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::Move;

    #[test]
    fn a_clock_that_is_one_tick_ahead_shows_at_a_distant_edge() {
        let stay = Some(Move { to: 0, reset: false });
        let token = Timelines { accepting: vec![true], lines: vec![vec![vec![(10, stay), (172_800, None)]]] };
        let suffix = |clocks: [u32; 2]| separating_suffix(&token, clocks.map(|clock| Some((0, clock))), 10);
        assert_eq!(suffix([20, 21]), Some(vec![Step::new(172_779, Letter::at(0))]));
        assert_eq!(suffix([172_800, 172_801]), None);
    }
}
