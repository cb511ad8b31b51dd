//! Finds suffixes on which a hypothesis tells two of its configurations apart.
//!
//! The search goes from one boundary of a guard to the next, so its cost does not depend on the constants.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::configurations::Configuration;
use crate::automata::Timelines;
use crate::time::{Letter, Step};

/// The pairs of configurations that a search may visit if its caller can do without a suffix.
pub(super) const FEW_PAIRS: usize = 400;

/// A deterministic automaton with one clock. Where a configuration is optional, `None` is the sink, which rejects
/// a word and all its extensions.
pub(super) trait Separable {
    type Configuration: Copy + Eq + Hash;

    fn letters(&self) -> usize;

    /// The delay 0, and each delay in ticks after which a letter may do something new.
    fn delays(&self, from: Self::Configuration, letter: Letter) -> Vec<u32>;

    /// Whether a suffix may take this step.
    fn allows(&self, _from: Self::Configuration, _step: Step) -> bool {
        true
    }

    fn successor(&self, from: Self::Configuration, step: Step) -> Option<Self::Configuration>;

    fn is_accepting(&self, configuration: Option<Self::Configuration>) -> bool;
}

/// A non-empty suffix with the fewest events that is accepted from exactly one of two configurations. The result is
/// `None` if there is no such suffix, or if none was found among the first `most_pairs` pairs of configurations.
pub(super) fn shortest_suffix<Automaton: Separable>(
    automaton: &Automaton,
    pair: [Option<Automaton::Configuration>; 2],
    most_pairs: usize,
) -> Option<Vec<Step>> {
    // Each pair is listed with the position of the pair that it was reached from, and the step from there.
    let mut queue = vec![(pair, None::<(usize, Step)>)];
    let mut seen = FxHashSet::default();
    for at in 0..most_pairs {
        let (pair, _) = *queue.get(at)?;
        for letter in (0..automaton.letters()).map(Letter::at) {
            let [mut delays, others] =
                pair.map(|from| from.map_or(Vec::new(), |from| automaton.delays(from, letter)));
            delays.extend(others);
            delays.sort_unstable();
            delays.dedup();
            let steps = delays.into_iter().map(|delay| Step::new(delay, letter));
            for step in steps.filter(|&step| pair.iter().flatten().all(|&from| automaton.allows(from, step)))
            {
                let next = pair.map(|from| automaton.successor(from?, step));
                if automaton.is_accepting(next[0]) != automaton.is_accepting(next[1]) {
                    let backwards = std::iter::successors(Some((at, step)), |&(parent, _)| queue[parent].1);
                    let mut suffix: Vec<Step> = backwards.map(|(_, step)| step).collect();
                    suffix.reverse();
                    return Some(suffix);
                } else if queue.len() < most_pairs && next[0] != next[1] && seen.insert(next) {
                    queue.push((next, Some((at, step))));
                }
            }
        }
    }
    None
}

impl Separable for Timelines {
    type Configuration = Configuration;

    fn letters(&self) -> usize {
        self.lines[0].len()
    }

    fn delays(&self, (location, clock): Configuration, letter: Letter) -> Vec<u32> {
        let boundaries = self.lines[location as usize][letter.index()].iter();
        boundaries.filter_map(|(boundary, _)| boundary.checked_sub(clock)).chain([0]).collect()
    }

    fn successor(&self, from: Configuration, step: Step) -> Option<Configuration> {
        self.step(from, step)
    }

    fn is_accepting(&self, configuration: Option<Configuration>) -> bool {
        configuration.is_some_and(|(location, _)| self.accepting[location as usize])
    }
}

/// The same as [`shortest_suffix`], except that the suffix is empty if the two verdicts differ already.
pub(super) fn separating_suffix(
    hypothesis: &Timelines,
    pair: [Option<Configuration>; 2],
    most_pairs: usize,
) -> Option<Vec<Step>> {
    if pair[0] == pair[1] {
        None
    } else if hypothesis.is_accepting(pair[0]) != hypothesis.is_accepting(pair[1]) {
        Some(Vec::new())
    } else {
        shortest_suffix(hypothesis, pair, most_pairs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::Move;

    #[test]
    fn a_clock_that_is_one_tick_ahead_shows_at_a_distant_boundary() {
        let stay = Some(Move { to: 0, reset: false });
        let token = Timelines { accepting: vec![true], lines: vec![vec![vec![(10, stay), (172_800, None)]]] };
        let suffix = |clocks: [u32; 2]| separating_suffix(&token, clocks.map(|clock| Some((0, clock))), 10);
        assert_eq!(suffix([20, 21]), Some(vec![Step::new(172_779, Letter::at(0))]));
        assert_eq!(suffix([172_800, 172_801]), None);
    }
}
