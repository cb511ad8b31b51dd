//! The smallest changes to a machine: one bound, clock, reset or target.

use super::action::{Action, Update};
use super::decision_tree::Node;
use super::machine::Machine;
use super::score::Part;
use crate::learn::general::observations::Grid;

#[derive(Clone, Copy)]
pub(super) enum Mutation {
    Node { location: u8, letter: u16, position: usize, node: Node },
    Timeout { location: u8, action: Action },
    Timer { location: u8, clock: usize },
}

impl Mutation {
    /// The location and the part of it that are changed.
    pub fn place(self) -> (u8, Part) {
        match self {
            Self::Node { location, letter, .. } => (location, Part::Letter(letter)),
            Self::Timeout { location, .. } | Self::Timer { location, .. } => (location, Part::Timer),
        }
    }

    /// Changes the machine, and gives the mutation that changes it back.
    pub fn apply(mut self, machine: &mut Machine) -> Self {
        let changed = machine.location_mut(self.place().0);
        match &mut self {
            Self::Node { letter, position, node, .. } => {
                std::mem::swap(changed.rows[usize::from(*letter)].node_mut(*position), node)
            }
            Self::Timeout { action, .. } => std::mem::swap(&mut changed.timeout, action),
            Self::Timer { clock, .. } => {
                changed.timer.iter_mut().for_each(|timer| std::mem::swap(&mut timer.clock, clock))
            }
        }
        self
    }
}

impl Machine {
    /// Each other target and clock, each bound moved by one step, and each clock that is read later kept or reset.
    pub fn mutations(&self, grid: Grid) -> Vec<Mutation> {
        let (live, mut mutations) = (self.liveness(), Vec::new());
        let variants = |action: Action| {
            let targets = (0..self.locations.len() as u8).map(move |target| Action { target, ..action });
            let read = live[usize::from(action.target)];
            let sources = (0..self.clocks)
                .filter(move |&clock| read[clock])
                .flat_map(|clock| [(clock, Update::RESET), (clock, clock as u8)]);
            let updates = sources
                .map(move |(clock, source)| Action { update: action.update.with(clock, source), ..action });
            targets.chain(updates).filter(move |variant| *variant != action)
        };
        for (location, found) in (0..).zip(&self.locations) {
            if let Some(timer) = found.timer {
                mutations
                    .extend(variants(found.timeout).map(|action| Mutation::Timeout { location, action }));
                let others = (0..self.clocks).filter(|&clock| clock != timer.clock);
                mutations.extend(others.map(|clock| Mutation::Timer { location, clock }));
            }
            for (letter, row) in (0..).zip(&found.rows) {
                for (position, &node) in row.nodes().iter().enumerate() {
                    let mutation = |node| Mutation::Node { location, letter, position, node };
                    match node {
                        Node::Leaf(action) => {
                            mutations.extend(variants(action).map(Node::Leaf).map(mutation))
                        }
                        Node::Test { clock, bound, children } => {
                            let bounds = [-1, 1]
                                .map(|step| grid.region(bound) + step)
                                .into_iter()
                                .filter(|&region| region >= 0);
                            let moved = bounds.map(|region| (clock, grid.last_tick(region)));
                            let others = (0..self.clocks as u8)
                                .filter(|&other| other != clock)
                                .map(|other| (other, bound));
                            mutations.extend(
                                moved
                                    .chain(others)
                                    .map(|(clock, bound)| mutation(Node::Test { clock, bound, children })),
                            );
                        }
                    }
                }
            }
        }
        mutations
    }
}
