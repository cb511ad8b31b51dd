//! The bounds on the heuristics, past which the learner is given up.

use super::Symbolic;
use super::experiment::separate;
use crate::learn::oracle::{Oracle, Stop};
use crate::time::MAX_CONSTANT;

const FREE_LOCATIONS: usize = 96;
const LOCATIONS_PER_STATE: usize = 12;
/// In ticks. A clock that is kept where it could be reset may well pass K.
const HIGHEST_CLOCK: u32 = 16 * MAX_CONSTANT;
const FREE_STEPS: u64 = 10_000;

#[derive(Default)]
pub(super) struct Leash {
    proven_states: usize,
    steps: u64,
    /// The runs of the system so far, and the steps that had been taken when the last was made.
    last_run: (usize, u64),
    has_given_up: bool,
}

impl Leash {
    pub fn count_step(&mut self, oracle: &Oracle) {
        self.steps += 1;
        if oracle.runs != self.last_run.0 {
            self.last_run = (oracle.runs, self.steps);
        }
    }

    pub fn allows_clocks(&mut self, mut clocks: impl Iterator<Item = u32>) -> bool {
        self.has_given_up |= clocks.any(|clock| clock > HIGHEST_CLOCK);
        !self.has_given_up
    }

    pub fn give_up(&mut self) {
        self.has_given_up = true;
    }
}

impl Symbolic {
    /// Whether the learner is past its bounds.
    pub fn is_wandering(&mut self, oracle: &mut Oracle) -> Result<bool, Stop> {
        let needed = self.graph.locations.len().saturating_sub(FREE_LOCATIONS).div_ceil(LOCATIONS_PER_STATE);
        if needed > self.leash.proven_states {
            self.leash.proven_states = self.prove_states(2 * needed, oracle)?;
        }
        // A step for every label of every possible sample, and for every answer where none is asked.
        let (leash, locations) = (&mut self.leash, self.graph.locations.len() as u64);
        let labels = (4 * locations * locations * self.graph.letters().len() as u64)
            .saturating_mul(self.graph.ceiling.into());
        let is_stuck = leash.steps - leash.last_run.1 > FREE_STEPS + oracle.answers.words().len() as u64;
        let is_within = needed <= leash.proven_states && leash.steps <= labels.saturating_add(FREE_STEPS);
        Ok(is_stuck || !is_within || !leash.allows_clocks([self.graph.ceiling / 3].into_iter()))
    }

    /// A number of locations, up to `wanted`, whose words some suffix tells apart two by two.
    fn prove_states(&mut self, wanted: usize, oracle: &mut Oracle) -> Result<usize, Stop> {
        let graph = &self.graph;
        let start = |location: u32| (location, graph.at(location).arrival);
        let (accepting, rejecting): (Vec<u32>, _) =
            graph.ids().take(4 * wanted).partition(|&at| graph.at(at).accepting);
        let mut groups = std::collections::VecDeque::from([accepting, rejecting]);
        groups.retain(|group| !group.is_empty());
        let mut unsplit = 0;
        while groups.len() + unsplit < wanted
            && let Some(group) = groups.pop_front()
        {
            let suffixes = group[1..]
                .iter()
                .filter_map(|&other| separate(graph, Some(start(group[0])), Some(start(other)), 1.0));
            let mut halves = None;
            for suffix in suffixes.take(3) {
                let words: Vec<_> = group
                    .iter()
                    .map(|&at| graph.node_from(&mut oracle.answers, start(at), &suffix))
                    .collect();
                let verdicts = oracle.ask_nodes(&words)?;
                let half = |side| {
                    group
                        .iter()
                        .zip(&verdicts)
                        .filter(|(_, verdict)| **verdict == side)
                        .map(|(at, _)| *at)
                        .collect::<Vec<_>>()
                };
                halves = Some([half(true), half(false)])
                    .filter(|halves| halves.iter().all(|half| !half.is_empty()));
                if halves.is_some() {
                    break;
                }
            }
            unsplit += usize::from(halves.is_none());
            groups.extend(halves.into_iter().flatten());
        }
        Ok(groups.len() + unsplit)
    }
}

#[cfg(test)]
impl Symbolic {
    pub fn use_up_steps(&mut self) {
        self.leash.steps = u64::MAX / 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::trie::ROOT;
    use crate::learn::{History, Settings};
    use crate::time::{Alphabet, Word};

    #[test]
    fn many_locations_that_no_answer_tells_apart_are_past_the_bound() {
        let (settings, mut system) = (Settings::new(Alphabet::new(["a"]).unwrap()), |_: &Word| true);
        let mut oracle = Oracle::new(&settings, History::default(), &mut system);
        let mut learner = Symbolic::new(&mut oracle).ok().unwrap();
        while learner.is_wandering(&mut oracle).ok() == Some(false) {
            learner.add_location(ROOT, 0, true, None);
        }
        assert_eq!(learner.graph.locations.len(), FREE_LOCATIONS + LOCATIONS_PER_STATE + 1);
    }

    #[test]
    fn the_learner_starts_again_three_times_at_most() {
        let (settings, mut system) = (Settings::new(Alphabet::new(["a"]).unwrap()), |_: &Word| true);
        let mut oracle = Oracle::new(&settings, History::default(), &mut system);
        let mut learner = Symbolic::new(&mut oracle).ok().unwrap();
        let has_given_up = [(); 4].map(|()| {
            learner.start_again(&mut oracle).ok().unwrap();
            learner.is_wandering(&mut oracle).ok().unwrap()
        });
        assert_eq!(has_given_up, [false, false, false, true]);
    }

    #[test]
    fn a_misjudged_word_that_has_no_step_to_blame_ends_the_attempt_at_once() {
        let (settings, mut system) = (Settings::new(Alphabet::new(["a"]).unwrap()), |_: &Word| true);
        let mut oracle = Oracle::new(&settings, History::default(), &mut system);
        let mut learner = Symbolic::new(&mut oracle).ok().unwrap();
        learner.graph.at_mut(0).accepting = false;
        let mut steps = 0;
        while learner.is_wandering(&mut oracle).ok() == Some(false) {
            learner.work(&mut oracle).ok().unwrap();
            steps += 1;
        }
        assert!(steps < 5, "{steps} steps");
    }
}
