//! Merging locations whose edges are alike, by partition refinement.

use rustc_hash::FxHashMap;

use super::boxes::join_siblings;
use crate::automata::general::guard::sort_siblings;
use crate::automata::general::outgoing::Outgoing;
use crate::automata::general::{Automaton, Edge, Observe};

/// A long chain of locations takes one round for each. Past this many edges looked at, none are merged.
const MAX_WORK: usize = 5_000_000;

/// Leads every edge to the first of the locations that are like its target, which leaves the others
/// unreachable.
pub(super) fn merge_alike(automaton: &mut Automaton) {
    let Some(blocks) = blocks(automaton) else { return };
    automaton.initial = blocks[automaton.initial];
    automaton.edges.iter_mut().for_each(|edge| edge.to = blocks[edge.to]);
}

/// For each location, the first one of its block.
fn blocks(automaton: &Automaton) -> Option<Vec<usize>> {
    let (outgoing, count) = (Outgoing::of(automaton), automaton.locations.len());
    let (mut blocks, mut shared, mut work) = (vec![0; count], (0..count).collect::<Vec<usize>>(), 0);
    while work <= MAX_WORK {
        let (mut firsts, mut refined, mut sizes) = (FxHashMap::default(), blocks.clone(), vec![0; count]);
        for &location in &shared {
            let edges = signature(automaton, &outgoing, location, &blocks);
            work += outgoing.from(location).len() + 1;
            let key = (blocks[location], automaton.locations[location].accepting, edges);
            refined[location] = *firsts.entry(key).or_insert(location);
            sizes[refined[location]] += 1;
        }
        if refined == blocks {
            return Some(blocks);
        }
        blocks = refined;
        shared.retain(|&location| sizes[blocks[location]] > 1);
        work += count / 16;
    }
    None
}

/// A location's edges between blocks, in a form that does not depend on how they were written.
fn signature(automaton: &Automaton, outgoing: &Outgoing, location: usize, blocks: &[usize]) -> Vec<Edge> {
    let mut edges = Vec::new();
    for group in outgoing.groups_from(location) {
        let between_blocks = |&at: &usize| {
            let edge = &automaton.edges[at];
            Edge { from: blocks[location], to: blocks[edge.to], ..edge.clone() }
        };
        let mut group: Vec<Edge> = group.iter().map(between_blocks).collect();
        if group[0].letter().is_some() {
            group.retain(|edge| !is_ignored(edge, automaton.observe));
            join_siblings(&mut group);
        } else {
            sort_siblings(&mut group, automaton.clocks.len());
        }
        edges.append(&mut group);
    }
    edges
}

/// Whether the edge does what happens anyway where there is none.
pub(super) fn is_ignored(edge: &Edge, observe: Observe) -> bool {
    let changes_nothing =
        edge.to == edge.from && edge.reset.is_empty() && edge.add.is_empty() && edge.output.is_none();
    observe == Observe::Outputs && edge.letter().is_some() && changes_nothing
}
