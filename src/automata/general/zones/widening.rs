//! A quick over-approximation of a zone graph.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::exploration::Visit;
use super::graph::ZoneGraph;
use super::step::{Node, Step};
use super::zone::{AT_MOST_ZERO, Bound, at_most};
use crate::automata::TooLarge;
use crate::automata::general::AutomatonError;

/// A node grows exactly this many times, then from constant to constant, and at last without bound.
const EXACT_JOINS: usize = 3;
const JOINS_BY_CONSTANTS: usize = 16;
const MAX_BOUNDS: usize = 16_000_000;

/// Nodes are joined if they have the same locations, deadlines and pairs of equal clocks.
type Shape = ([usize; 2], Vec<(usize, u32)>, Vec<u8>);

/// Shows `visit` steps that cover every real one, and perhaps more, each with the node that it leaves.
/// Tells whether it stopped. Nodes of one shape are joined, and a bound that keeps growing is given up,
/// so a periodic timer costs a few rounds whatever the constants.
pub(crate) fn over_approximate(
    graph: &ZoneGraph,
    first: Vec<Step>,
    mut visit: impl FnMut(Option<&Node>, &Step) -> Visit,
) -> Result<bool, AutomatonError> {
    let thresholds = thresholds(graph);
    let mut positions: FxHashMap<Shape, usize> = FxHashMap::default();
    let mut nodes: Vec<(Node, usize)> = Vec::new();
    let (mut waiting, mut is_waiting) = (VecDeque::new(), Vec::new());
    let (mut parent, mut steps) = (None, first);
    loop {
        for step in steps {
            match visit(parent.as_ref(), &step) {
                Visit::Follow => {}
                Visit::Skip => continue,
                Visit::Stop => return Ok(true),
            }
            let at = *positions.entry(shape(&step.to)).or_insert(nodes.len());
            match nodes.get_mut(at) {
                Some((node, _)) if node.zone.includes(&step.to.zone) => continue,
                Some((node, joins)) => {
                    *joins += 1;
                    match *joins {
                        ..=EXACT_JOINS => node.zone.join(&step.to.zone),
                        joins if joins <= JOINS_BY_CONSTANTS => node.zone.widen(&step.to.zone, &thresholds),
                        _ => node.zone.widen(&step.to.zone, &[AT_MOST_ZERO]),
                    }
                    node.keep_deadlines();
                }
                None => {
                    TooLarge::check(at * (step.to.zone.rows().pow(2) + 32), MAX_BOUNDS, "bounds in zones")?;
                    nodes.push((step.to, 0));
                    is_waiting.push(false);
                }
            }
            if !std::mem::replace(&mut is_waiting[at], true) {
                waiting.push_back(at);
            }
        }
        let Some(at) = waiting.pop_front() else { return Ok(false) };
        is_waiting[at] = false;
        steps = graph.successors(parent.insert(nodes[at].0.clone()))?;
    }
}

fn shape(node: &Node) -> Shape {
    let zone = &node.zone;
    let first_equal =
        (1..zone.rows()).map(|row| (1..row).find(|&other| zone.are_equal(row, other)).unwrap_or(row) as u8);
    (node.locations, node.deadlines.clone(), first_equal.collect())
}

/// The bounds that guards and timeouts can ask about, in order.
fn thresholds(graph: &ZoneGraph) -> Vec<Bound> {
    let constants =
        graph.sides.iter().flat_map(|side| side.automaton.constants(|_| true)).flatten().chain([0]);
    let closed = constants.flat_map(|constant| [1, -1].map(|sign| at_most(sign * i64::from(constant))));
    let strict = if graph.whole { 2 } else { 1 };
    let mut bounds: Vec<Bound> = closed.flat_map(|bound| [bound - strict, bound]).collect();
    bounds.sort_unstable();
    bounds.dedup();
    bounds
}
