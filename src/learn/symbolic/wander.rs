//! The bound on the heuristics: few locations for the states that the system has been shown to have.

use super::Symbolic;
use super::experiment::separate;
use crate::learn::oracle::{Oracle, Stop};
use crate::time::MAX_CONSTANT;

const FREE_LOCATIONS: usize = 96;
const LOCATIONS_PER_STATE: usize = 12;

impl Symbolic {
    /// Whether the learner is past its bounds, and should be given up.
    pub fn is_wandering(&mut self, oracle: &mut Oracle) -> Result<bool, Stop> {
        let needed = self.graph.locations.len().saturating_sub(FREE_LOCATIONS).div_ceil(LOCATIONS_PER_STATE);
        if needed > self.proven_states {
            self.proven_states = self.prove_states(2 * needed, oracle)?;
        }
        Ok(needed > self.proven_states || self.highest_clock > 4 * MAX_CONSTANT)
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
