//! Visiting a whole zone graph, short words first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::graph::ZoneGraph;
use super::set::ZoneSet;
use super::step::{Node, Step};
use crate::automata::TooLarge;
use crate::automata::general::AutomatonError;
use crate::budget::Memory;

const MAX_BYTES: usize = 600_000_000;
/// An event makes a path as much longer as this many deadlines do.
const EVENT_LENGTH: u64 = 16;
/// How many of the latest nodes with the same locations a new one is checked for including.
const RECENT: usize = 16;

/// What to do with a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visit {
    /// Go on from its node, unless an earlier node includes that.
    Follow,
    /// Do not go on from its node.
    Skip,
    /// End the exploration.
    Stop,
}

/// A node that an [`Exploration`] has followed, with the path by which it came there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(usize);

struct Reached {
    parent: Option<NodeId>,
    step: Step,
    length: u64,
    is_covered: bool,
}

/// The part of a zone graph that has been visited.
pub(crate) struct Exploration<'a> {
    graph: &'a ZoneGraph<'a>,
    reached: Vec<Reached>,
    known: FxHashMap<[usize; 2], (ZoneSet, Vec<NodeId>)>,
    waiting: BinaryHeap<Reverse<(u64, NodeId)>>,
    bytes: usize,
    memory: Memory,
}

impl<'a> Exploration<'a> {
    pub fn new(graph: &'a ZoneGraph<'a>) -> Self {
        Self {
            graph,
            reached: Vec::new(),
            known: FxHashMap::default(),
            waiting: BinaryHeap::new(),
            bytes: 0,
            memory: Memory::default(),
        }
    }

    /// Shows `visit` the first steps, and then the steps from every node that it follows, each with the
    /// node that it leaves. Gives the path that ends with the step at which it stopped, if it did.
    pub fn run(
        &mut self,
        first: Vec<Step>,
        mut visit: impl FnMut(Option<(NodeId, &Node)>, &Step) -> Visit,
    ) -> Result<Option<Vec<Step>>, AutomatonError> {
        let (mut parent, mut steps) = (None, first);
        loop {
            for step in steps {
                match visit(parent.map(|id| (id, self.node(id))), &step) {
                    Visit::Follow => {
                        let leap = self.graph.leap(&step, self.steps_back(parent));
                        [step].into_iter().chain(leap).try_for_each(|step| self.follow(parent, step))?;
                    }
                    Visit::Skip => {}
                    Visit::Stop => {
                        return Ok(Some(self.path(parent).into_iter().cloned().chain([step]).collect()));
                    }
                }
            }
            let mut waiting = std::iter::from_fn(|| self.waiting.pop()).map(|Reverse((_, id))| id);
            parent = waiting.find(|id| !self.reached[id.0].is_covered);
            let Some(id) = parent else { return Ok(None) };
            steps = self.graph.successors(self.node(id))?;
        }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.reached[id.0].step.to
    }

    /// The steps that lead to a node. There are none before the start.
    pub fn path(&self, end: Option<NodeId>) -> Vec<&Step> {
        let mut path: Vec<&Step> = self.steps_back(end).collect();
        path.reverse();
        path
    }

    fn steps_back(&self, end: Option<NodeId>) -> impl Iterator<Item = &Step> {
        std::iter::successors(end, |id| self.reached[id.0].parent).map(|id| &self.reached[id.0].step)
    }

    fn follow(&mut self, parent: Option<NodeId>, step: Step) -> Result<(), TooLarge> {
        let (zones, ids) = self.known.entry(step.to.locations).or_default();
        let (zone, mut compared) = (&step.to.zone, 0);
        let is_known = zones.covers(zone, &mut compared);
        self.graph.spend(compared * 2 * zone.rows())?;
        if is_known {
            return Ok(());
        }
        let before = parent.map_or(0, |id| self.reached[id.0].length);
        let length = before + if step.letter.is_some() { EVENT_LENGTH } else { 1 };
        for id in ids.iter().rev().take(RECENT) {
            let earlier = &mut self.reached[id.0];
            earlier.is_covered |= earlier.length >= length && zone.includes(&earlier.step.to.zone);
        }
        self.bytes += 18 * zone.rows().pow(2) + 32 * step.trail.len() + 400;
        self.memory.set(self.bytes);
        let id = NodeId(self.reached.len());
        zones.push(zone.clone());
        ids.push(id);
        self.waiting.push(Reverse((length, id)));
        self.reached.push(Reached { parent, step, length, is_covered: false });
        TooLarge::check(self.bytes, MAX_BYTES, "bytes for zones of clock values")
    }
}
