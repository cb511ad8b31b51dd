//! Watching for a model that grows with every round, as that of an unbounded counter does.

use std::collections::VecDeque;

use super::machine::Machine;
use crate::learn::general::Failure;

/// A model is given up when it has grown deeper in this many rounds, and is this deep.
const UNBOUNDED_ROUNDS: u32 = 4;
const UNBOUNDED_DEPTH: usize = 200;
/// A model that passes gets a warning if it grew deeper in this many of the last rounds in a row, and
/// is this deep.
const WARNING_ROUNDS: u32 = 3;
const WARNING_DEPTH: usize = 16;

/// A model's depth is the number of transitions that it takes to reach its farthest location.
#[derive(Default)]
pub(super) struct Growth {
    depth: usize,
    /// The rounds that had a deeper hypothesis than any before: in all, and in a row up to the latest.
    rounds: u32,
    rounds_in_a_row: u32,
    /// The size of the hypothesis whose answers were last asked again.
    spot_checked_size: usize,
}

impl Growth {
    pub fn record(&mut self, machine: &Machine) -> Result<(), Failure> {
        let depth = depth_of(machine);
        let has_grown = depth > self.depth;
        self.depth = self.depth.max(depth);
        self.rounds += u32::from(has_grown);
        self.rounds_in_a_row = if has_grown { self.rounds_in_a_row + 1 } else { 0 };
        if has_grown && self.rounds >= UNBOUNDED_ROUNDS && depth >= UNBOUNDED_DEPTH {
            return Err(Failure::LimitReached(format!(
                "the model keeps growing: it has {} locations, the farthest of which is {depth} transitions from the \
                 start, and longer tests keep finding more. The system seems to count without a bound, as a queue or \
                 a stack does. Have the adapter put a limit on the count, or keep the count from affecting the outputs",
                machine.locations()
            )));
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

    pub fn warning(&self) -> Option<String> {
        (self.rounds_in_a_row >= WARNING_ROUNDS && self.depth >= WARNING_DEPTH).then(|| {
            format!(
                "In each of the last {} rounds, the model gained a location that is farther from the start than any \
                 before, and the farthest is now {} transitions away. If the system has a counter or a growing \
                 back-off, it may go further than the tests did. Give a longer run as one of the `examples` to check.",
                self.rounds_in_a_row, self.depth
            )
        })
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
