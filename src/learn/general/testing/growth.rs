//! Watching for a model that grows with every round, as that of an unbounded counter does.

use std::collections::VecDeque;

use super::machine::Machine;
use crate::learn::general::{Failure, Settings, diagnosis};

/// A model is given up when it has grown deeper in this many rounds, and is this deep.
const UNBOUNDED_ROUNDS: u32 = 4;
const UNBOUNDED_DEPTH: usize = 200;

/// A model's depth is the number of transitions that it takes to reach its farthest location.
#[derive(Default)]
pub(super) struct Growth {
    depth: usize,
    /// The rounds that had a deeper hypothesis than any before.
    rounds: u32,
    /// The size of the hypothesis whose answers were last asked again.
    spot_checked_size: usize,
}

impl Growth {
    pub fn record(&mut self, machine: &Machine, settings: &Settings) -> Result<(), Failure> {
        let depth = depth_of(machine);
        let has_grown = depth > self.depth;
        self.depth = self.depth.max(depth);
        self.rounds += u32::from(has_grown);
        if has_grown && self.rounds >= UNBOUNDED_ROUNDS && depth >= UNBOUNDED_DEPTH {
            let finding = format!(
                "the system seems to count, as a queue or a stack does. The model's farthest location is {depth} \
                 transitions from the start, and longer tests keep finding more"
            );
            return Err(diagnosis::large_count(&finding, settings));
        }
        Ok(())
    }

    /// Whether the hypothesis has doubled since the last spot check. Wrong answers could be what made it grow.
    pub fn needs_spot_check(&mut self, machine: &Machine) -> bool {
        const FIRST_SIZE: usize = 32;
        let has_doubled = machine.transitions.len() >= FIRST_SIZE.max(2 * self.spot_checked_size);
        if has_doubled {
            self.spot_checked_size = machine.transitions.len();
        }
        has_doubled
    }
}

fn depth_of(machine: &Machine) -> usize {
    let mut is_reached = vec![false; machine.locations()];
    let (mut queue, mut deepest) = (VecDeque::from([(machine.start().location, 0)]), 0);
    while let Some((location, depth)) = queue.pop_front() {
        if !std::mem::replace(&mut is_reached[location], true) {
            deepest = depth;
            queue.extend(machine.leaving(location).iter().map(|transition| (transition.to, depth + 1)));
        }
    }
    deepest
}
