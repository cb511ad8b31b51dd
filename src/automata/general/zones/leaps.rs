//! Leaping over many turns of a silent periodic timer, so that a search soon gets to a far constant.
//!
//! Suppose that silent timeouts alone lead from one node to another that differs only in that the clocks
//! which they never reset have grown by a period. Until one of those clocks meets a constant, every
//! further turn does the same. The node after the last such turn is therefore reachable too. A search
//! gets it as an extra node, and still follows the turns one by one.

use super::graph::ZoneGraph;
use super::step::{Action, Step};
use super::zone::{AT_MOST_ZERO, UNBOUNDED, Zone};

/// The most steps in a turn that is looked for.
const LONGEST_TURN: usize = 32;
/// Fewer turns than this are not worth a leap.
const FEWEST_TURNS: i64 = 16;

impl ZoneGraph<'_> {
    /// If the step completes such a turn, the same step followed by a leap. `earlier` gives the steps that
    /// came before it, the latest first.
    pub(super) fn leap<'s>(
        &self,
        step: &'s Step,
        mut earlier: impl Iterator<Item = &'s Step>,
    ) -> Option<Step> {
        let (mut last, mut reset) = (step, 0_u64);
        for _ in 0..LONGEST_TURN {
            last.letter.is_none().then_some(())?;
            for action in &last.trail {
                match *action {
                    Action::Require(_) => {}
                    Action::Take { side, edge }
                        if self.sides[side].automaton.edges[edge].output.is_none() =>
                    {
                        self.reset_rows(side, edge).for_each(|row| reset |= 1 << (row - 1));
                    }
                    Action::Take { .. } | Action::Leap { .. } | Action::StartStopwatch => return None,
                }
            }
            last = earlier.next()?;
            if last.to.locations == step.to.locations
                && last.to.deadlines == step.to.deadlines
                && let Some((zone, time)) = self.after_turns(&last.to.zone, &step.to.zone, reset)
            {
                let mut leap = step.clone();
                leap.to.zone = zone;
                leap.trail.push(Action::Leap { reset, time });
                return Some(leap);
            }
        }
        None
    }

    /// The zone after many more turns like that from `before` to `after`, and the time that they take.
    /// `reset` has a bit for each clock that a turn resets.
    fn after_turns(&self, before: &Zone, after: &Zone, reset: u64) -> Option<(Zone, i64)> {
        let lowest = |zone: &Zone, row: usize| -(zone.bound(0, row) >> 1);
        // A clock without an upper bound is dead or past all of its constants.
        let bounded = (1..after.rows()).filter(|&row| after.bound(row, 0) != UNBOUNDED);
        let (periodic, growing): (Vec<usize>, Vec<usize>) =
            bounded.partition(|row| reset & (1 << (row - 1)) != 0);
        let period = lowest(after, *growing.first()?) - lowest(before, growing[0]);
        // With one phase between the periodic clocks, all values in the zone repeat with the same period.
        let is_in_phase = |&row: &usize| {
            let (ahead, behind) = (after.bound(row, periodic[0]), after.bound(periodic[0], row));
            ahead != UNBOUNDED && behind != UNBOUNDED && ahead + behind == 2 * AT_MOST_ZERO
        };
        let is_growing = |row: usize| growing.contains(&row);
        if period <= 0 || periodic.is_empty() || !periodic.iter().all(is_in_phase) {
            return None;
        }
        (before.shifted(is_growing, period) == *after).then_some(())?;
        let room = |&row: &usize| {
            let next = self.constant_from(row, lowest(before, row))?;
            Some(next - (after.bound(row, 0) >> 1) - 1)
        };
        let turns = growing.iter().map(room).min().flatten()? / period;
        (turns >= FEWEST_TURNS).then(|| (after.shifted(is_growing, turns * period), turns * period))
    }

    /// The least constant from `value` up that the clock of a row is compared with anywhere.
    fn constant_from(&self, row: usize, value: i64) -> Option<i64> {
        let side = self.sides.iter().rfind(|side| side.first_row <= row)?;
        let constants =
            &side.constants.get_or_init(|| side.automaton.constants(|_| true))[row - side.first_row];
        constants.get(constants.partition_point(|&at| i64::from(at) < value)).map(|&at| at.into())
    }
}
