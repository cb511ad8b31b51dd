//! Changes to one part of a machine, and a list of the smallest: those of one bound, clock, reset or target.

use super::action::Action;
use super::decision_tree::{DecisionTree, Node};
use super::machine::{Machine, Timer};
use super::score::Part;
use crate::budget::{self, Memory};
use crate::learn::general::observations::Grid;

#[derive(Clone)]
pub(super) enum Mutation {
    Node { location: u8, letter: u16, position: usize, node: Node },
    Tree { location: u8, letter: u16, tree: DecisionTree },
    Timeout { location: u8, timer: Option<Timer>, action: Action },
}

impl Mutation {
    /// The location and the part of it that are changed.
    pub fn place(&self, machine: &Machine) -> (u8, Part) {
        match *self {
            Self::Node { location, letter, .. } | Self::Tree { location, letter, .. } => {
                (location, Part::Letter(letter))
            }
            Self::Timeout { location, timer, .. } => {
                let is_only_action =
                    timer == machine.location(location).timer && timer.is_none_or(|timer| !timer.is_silent);
                (location, if is_only_action { Part::Timeout } else { Part::Timer })
            }
        }
    }

    /// Changes the machine, and becomes the mutation that changes it back. False if the machine is as it was.
    pub fn apply(&mut self, machine: &mut Machine) -> bool {
        fn swap<T: PartialEq>(old: &mut T, new: &mut T) -> bool {
            std::mem::swap(old, new);
            old != new
        }
        match self {
            Self::Node { location, letter, position, node } => {
                swap(machine.row_mut(*location, *letter).node_mut(*position), node)
            }
            Self::Tree { location, letter, tree } => swap(machine.row_mut(*location, *letter), tree),
            Self::Timeout { location, timer, action } => {
                let location = machine.location_mut(*location);
                swap(&mut location.timer, timer) | swap(&mut location.timeout, action)
            }
        }
    }
}

/// Each other target and clock, each bound moved by one step, and each clock that is read later kept or reset.
pub(super) fn smallest(machine: &Machine, grid: Grid) -> (Vec<Mutation>, Memory) {
    let (live, mut mutations, mut memory) = (machine.liveness(), Vec::new(), Memory::default());
    let other_clocks = |clock: usize| (0..machine.clocks).filter(move |&other| other != clock);
    let variants = |action: Action| {
        let targets = (0..machine.locations.len() as u8).filter(move |&target| target != action.target);
        let read = live[usize::from(action.target)];
        let updates = (0..machine.clocks)
            .filter(move |&clock| read[clock])
            .map(move |clock| action.update.toggled(clock));
        targets
            .map(move |target| Action { target, ..action })
            .chain(updates.map(move |update| Action { update, ..action }))
    };
    for (location, found) in (0..).zip(&machine.locations) {
        if let Some(timer) = found.timer {
            let mutation = |timer, action| Mutation::Timeout { location, timer: Some(timer), action };
            mutations.extend(variants(found.timeout).map(|action| mutation(timer, action)));
            mutations.extend(
                other_clocks(timer.clock).map(|clock| mutation(Timer { clock, ..timer }, found.timeout)),
            );
        }
        for (letter, row) in (0..).zip(&found.rows) {
            for (position, &node) in row.nodes().iter().enumerate() {
                let mutation = |node| Mutation::Node { location, letter, position, node };
                match node {
                    Node::Leaf(action) => mutations.extend(variants(action).map(Node::Leaf).map(mutation)),
                    Node::Test { clock, bound, children } => {
                        let test = |clock, bound| mutation(Node::Test { clock, bound, children });
                        let regions = [-1, 1].map(|step| grid.region(bound) + step).into_iter();
                        let bounds =
                            regions.filter(|&region| region >= 0).map(|region| grid.last_tick(region));
                        mutations.extend(bounds.map(|bound| test(clock, bound)));
                        mutations.extend(other_clocks(clock.into()).map(|other| test(other as u8, bound)));
                    }
                }
                budget::spend(machine.locations.len());
            }
        }
        memory.set(mutations.capacity() * size_of::<Mutation>());
    }
    (mutations, memory)
}
