//! Random steps and then a separating sequence, as in the random Wp method. These find the locations
//! that the hypothesis lacks, and the faults that depend on the way there.

use rand::RngExt;

use super::source::Source;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::walk::Walk;

/// A word ends once this many locations could not be reached from it.
const MOST_MISSES: usize = 3;

pub(in crate::learn::general::testing) struct RandomWalks;

impl Source for RandomWalks {
    fn write(&mut self, walk: &mut Walk) {
        let mut misses = 0;
        while walk.has_room() && misses < MOST_MISSES {
            let (location, letter) =
                (walk.random.random_range(0..walk.machine.locations()), walk.any_letter());
            if walk.approach(&Goal::any_time(location, letter), Effort::Quick).is_none() {
                misses += 1;
                continue;
            }
            if walk.machine.has_outputs {
                steps_with_outputs(walk)
            } else {
                steps_with_verdicts(walk)
            }
            walk.identify();
        }
    }
}

/// Sends random letters, ignored ones too, since any of them may lead to a location that the hypothesis
/// lacks. A step into a sink would waste the rest of the word, so most of those are left out.
fn steps_with_outputs(walk: &mut Walk) {
    let machine = walk.machine;
    let is_sink =
        |location: usize| machine.leaving(location).iter().all(|transition| transition.to == location);
    loop {
        let mut letter = walk.any_letter();
        let enters_sink = machine
            .on(walk.configuration().location, Some(letter))
            .iter()
            .any(|transition| is_sink(transition.to));
        if enters_sink && walk.random.random_bool(0.7) {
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
fn steps_with_verdicts(walk: &mut Walk) {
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
