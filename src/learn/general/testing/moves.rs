//! The pieces that words with many repeats are made of.

use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};

use super::access::{Effort, Goal};
use super::machine::{Step, Ticks, Transition, UNIT};
use super::walk::Walk;
use crate::time::Letter;

/// A drain waits for at most this many timeouts, which is more than a chain of locations may have, and at most this long.
const DRAINED_TIMEOUTS: u32 = 200;
const LONGEST_DRAIN: Ticks = UNIT << 32;
const MOST_LETTERS: usize = 8;

impl Walk<'_> {
    /// Goes to where a letter does something, if it does anywhere. A transition that leads elsewhere is preferred.
    pub fn approach_reader(&mut self, letter: Letter) {
        let reading: Vec<_> =
            self.machine.transitions.iter().filter(|at| at.letter == Some(letter)).collect();
        let changing: Vec<_> = reading.iter().filter(|transition| transition.from != transition.to).collect();
        if let Some(transition) =
            changing.choose(&mut self.random).copied().or(reading.choose(&mut self.random))
        {
            self.approach(&Goal::of(transition), Effort::Quick);
        }
    }

    /// Takes the allowed transition that can be taken first, and says whether there was one. Another letter than `usual`
    /// is sent only if neither that one nor waiting will do.
    pub fn take_soonest(&mut self, allows: impl Fn(&Transition) -> bool, usual: Letter) -> bool {
        let step = |transition: &Transition| {
            let window = self.machine.window(self.configuration(), &transition.guard, transition.letter)?;
            Some(Step { delay: window.low, letter: transition.letter })
        };
        let allowed = self.machine.leaving(self.configuration().location).iter().filter(|at| allows(at));
        let order = |step: &Step| (step.letter.is_some_and(|letter| letter != usual), step.delay);
        allowed.filter_map(step).min_by_key(order).map(|step| self.take(step)).is_some()
    }

    /// Sends each letter after this delay, in any order, or a sample of them if they are many.
    pub fn send_each_letter(&mut self, delay: Ticks) {
        let mut letters = (0..self.machine.letters).map(Letter::at).sample(&mut self.random, MOST_LETTERS);
        letters.shuffle(&mut self.random);
        letters.into_iter().for_each(|letter| self.take(Step { delay, letter: Some(letter) }));
    }

    /// Follows the hypothesis's timeouts for as long as they come, up to a time and a number.
    pub fn wait_for_timeouts(&mut self, longest: Ticks, most_timeouts: u32) {
        let (end, last) = (self.now() + longest, self.timeouts() + most_timeouts);
        while let Some((wait, _)) = self.machine.next_timeout(self.configuration())
            && self.timeouts() < last
        {
            let fired = self.timeouts();
            self.take(Step { delay: wait.min(end - self.now()), letter: None });
            if self.timeouts() == fired {
                return;
            }
        }
    }

    /// Waits for all that the hypothesis says is still due, and then for what the system may have kept beyond that.
    pub fn drain(&mut self) {
        self.wait_for_timeouts(LONGEST_DRAIN, DRAINED_TIMEOUTS);
        self.wait(self.context.delays.usual_wait, 1);
    }
}
