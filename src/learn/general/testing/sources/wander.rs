//! Random steps and then a separating sequence, as in the random Wp method. These find the locations
//! that the hypothesis lacks, and the faults that depend on the way there.

use rand::RngExt;

use super::Source;
use crate::learn::general::testing::routes::{Effort, Goal};
use crate::learn::general::testing::walk::Walk;

/// A word ends once this many locations could not be reached from it.
const MISSES: usize = 3;

pub(in crate::learn::general::testing) struct Wander;

impl Source for Wander {
    fn write(&mut self, walk: &mut Walk) {
        let mut misses = 0;
        while walk.has_room() && misses < MISSES {
            let (location, letter) =
                (walk.random.random_range(0..walk.machine.locations()), walk.any_letter());
            if walk.approach(&Goal::any_time(location, letter), Effort::Quick).is_none() {
                misses += 1;
                continue;
            }
            if walk.machine.has_outputs {
                among_outputs(walk)
            } else {
                among_verdicts(walk)
            }
            walk.identify();
        }
    }
}

/// A lacking location lies behind a step that seems to change nothing as often as behind any other. A
/// step into a location with no way out would waste the rest of the word, so most of those are left out.
fn among_outputs(walk: &mut Walk) {
    let machine = walk.machine;
    let is_trap =
        |location: usize| machine.leaving(location).iter().all(|transition| transition.to == location);
    loop {
        let mut letter = walk.any_letter();
        let is_fatal =
            machine.on(walk.state().location, Some(letter)).iter().any(|transition| is_trap(transition.to));
        if is_fatal && walk.random.random_bool(0.7) {
            letter = walk.any_letter();
        }
        walk.send(letter);
        if walk.random.random_bool(0.25) {
            return;
        }
    }
}

/// A step that the hypothesis does not expect most often rejects for good, so the walk first takes some
/// that it does expect, and only a few others after them.
fn among_verdicts(walk: &mut Walk) {
    while walk.random.random_bool(0.7) && walk.take_any(|_| true) {}
    if walk.is_at_start() || walk.random.random_bool(0.6) {
        loop {
            let letter = walk.any_letter();
            walk.send(letter);
            if walk.random.random_bool(0.55) {
                return;
            }
        }
    }
}
