//! Steps after the hypothesis has rejected for good, for a system with verdicts. A location that the
//! hypothesis lacks looks like rejection until a word leads from it to acceptance. That may take events at
//! exact times, so these steps come at small whole clock values.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::source::Source;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::machine::{Step, UNIT};
use crate::learn::general::testing::walk::{Timing, Walk};

/// The most random steps that are taken in search of one that the hypothesis rejects.
const MOST_DRAWS: usize = 8;
/// The number of steps after that one is drawn from this list.
const LENGTHS: [usize; 8] = [1, 1, 1, 1, 2, 2, 3, 4];

pub(in crate::learn::general::testing) struct UnexpectedSteps;

impl Source for UnexpectedSteps {
    fn write(&mut self, walk: &mut Walk) {
        walk.timing = Timing::Early;
        let (location, letter) = (walk.random.random_range(0..walk.machine.locations()), walk.any_letter());
        walk.approach(&Goal::any_time(location, letter), Effort::Quick);
        let largest = walk.context.delays.constants.last().map_or(0, |constant| constant / UNIT);
        let most = *[largest + 2, largest + 2, 8, 20].choose(&mut walk.random).unwrap_or(&8);
        for _ in 0..MOST_DRAWS {
            if !walk.has_rejected() {
                step_at_whole_value(most, walk);
            }
        }
        for _ in 0..*LENGTHS.choose(&mut walk.random).unwrap_or(&1) {
            step_at_whole_value(most, walk);
        }
        if walk.random.random_bool(0.4) {
            walk.identify();
        }
    }
}

/// Sends any letter at once, or up to `most` units after the last event or after a clock's last reset.
fn step_at_whole_value(most: u64, walk: &mut Walk) {
    let value = if walk.random.random_bool(0.2) { 0 } else { walk.random.random_range(0..=most) * UNIT };
    let clock = walk.random.random_range(0..=walk.machine.idle_clock);
    let elapsed = if clock == walk.machine.idle_clock { 0 } else { walk.configuration().clocks[clock] };
    let step = Step { delay: value.checked_sub(elapsed).unwrap_or(value), letter: Some(walk.any_letter()) };
    walk.take(step);
}
