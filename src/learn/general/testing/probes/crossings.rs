//! Probes that cross the horizon while a timer keeps firing. The other tests end a wait after a few timeouts, and so would
//! miss a session that expires behind its heartbeat.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::machine::{MOST_TIMED_OUTPUTS, MOST_TIMEOUTS, Step, Ticks, UNIT};
use crate::learn::general::testing::walk::Walk;
use crate::time::Letter;

/// The most outputs of timeouts in all waits together.
const ALL_TIMED_OUTPUTS: usize = 100_000;
/// The other tests wait through fewer timeouts than this.
const LEAST_TIMEOUTS: usize = 8;
/// The first wait has this many timeouts, and each further one this many times more. A timer that the hypothesis lacks
/// then shows before it has fired without measure.
const FIRST_TIMEOUTS: usize = 400;
const GROWTH: usize = 16;
const MOST_LOCATIONS: usize = 64;
const MOST_CROSSINGS: usize = 16;

/// A long wait in a location, and the letter that comes first after it.
pub(super) struct Crossing {
    goal: Goal,
}

impl Crossing {
    /// A crossing for each letter and each series of timeouts, with the most timeouts that it may have.
    pub fn plan<'a>(start: impl Fn() -> Walk<'a>, random: &mut ChaCha8Rng) -> Vec<(Self, usize)> {
        let machine = start().machine;
        let mut locations: Vec<usize> =
            (0..machine.locations()).filter(|&location| !machine.on(location, None).is_empty()).collect();
        locations.shuffle(random);
        let (mut ends, mut series) = (BTreeSet::new(), Vec::new());
        for location in locations.into_iter().take(MOST_LOCATIONS) {
            let mut walk = start();
            if walk.approach(&Goal::any_time(location, Letter::at(0)), Effort::Quick).is_none() {
                continue;
            }
            let mut configuration = walk.configuration().clone();
            let mut fire = || {
                let (delay, timeout) = machine.next_timeout(&configuration)?;
                machine.take(&mut configuration, Step { delay, letter: None })?;
                Some(timeout)
            };
            let fired: Vec<_> = std::iter::from_fn(&mut fire).take(FIRST_TIMEOUTS).collect();
            // Series that end in the same cycle are one.
            let end = fired.iter().rev().take(LEAST_TIMEOUTS).map(|timeout| timeout.from).min();
            if fired.len() >= LEAST_TIMEOUTS && ends.insert(end) {
                series.push((location, fired.iter().rev().take(FIRST_TIMEOUTS / 2).all(|at| at.output == 0)));
            }
        }
        let mut letters: Vec<Letter> = (0..machine.letters).map(Letter::at).collect();
        letters.shuffle(random);
        let goals = letters.iter().flat_map(|&letter| series.iter().map(move |&each| (each, letter)));
        let goals: Vec<_> = goals.take(MOST_CROSSINGS.max(series.len())).collect();
        let with_outputs = (ALL_TIMED_OUTPUTS / goals.len().max(1)).min(MOST_TIMED_OUTPUTS as usize);
        let crossing = |((location, is_silent), letter)| {
            let goal = Goal::any_time(location, letter);
            (Self { goal }, if is_silent { MOST_TIMEOUTS as usize } else { with_outputs })
        };
        goals.into_iter().map(crossing).collect()
    }

    pub fn size_after(passed: usize) -> usize {
        FIRST_TIMEOUTS.max(passed * GROWTH)
    }

    /// Writes a word that waits for as long as so many timeouts take. If that is less than the horizon, the result is
    /// how long it is.
    pub fn write(&self, timeouts: usize, walk: &mut Walk) -> Option<Ticks> {
        // Any letter may be the one that starts the clock which is looked for. Gaps between them show which it is.
        let untouched = walk.clone();
        if walk.machine.has_outputs {
            walk.send_each_letter(2 * UNIT);
        }
        if walk.approach(&self.goal, Effort::Quick).is_none() {
            *walk = untouched;
            walk.approach(&self.goal, Effort::Quick)?;
        }
        let (began, fired, horizon) = (walk.now(), walk.timeouts(), walk.context.delays.longest_wait);
        walk.wait_for_timeouts(horizon, timeouts as u32);
        // Where the series has ended, the wait goes on for as long as the missing timeouts would have taken.
        let (waited, fired) = (walk.now() - began, Ticks::from(walk.timeouts() - fired));
        let wanted = (waited / fired.max(1)).saturating_mul(timeouts as Ticks).min(horizon);
        if fired < timeouts as Ticks {
            walk.wait(wanted.saturating_sub(waited), 1);
        }
        let waited = walk.now() - began;
        walk.take(Step { delay: 0, letter: self.goal.letter });
        if walk.context.per_event {
            walk.send_each_letter(0);
        }
        walk.identify();
        (waited < horizon).then_some(waited)
    }
}
