//! The sparse search tries each letter in each location after ever longer waits. It finds guards and
//! timeouts of any size.
//!
//! The same words are asked again and again, and their waits are sixteen times as long each time. A
//! longer wait is made only once the shorter one has passed, so a periodic timer that the hypothesis
//! lacks shows long before it has to fire many thousands of times.

use rand::seq::{IteratorRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::source::Source;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::delays::{of_any_magnitude, round_numbers};
use crate::learn::general::testing::machine::{Span, Step, Ticks, UNIT};
use crate::learn::general::testing::walk::{Timing, Walk};
use crate::time::Letter;

const FIRST_WAIT: Ticks = 64 * UNIT;
const GROWTH: Ticks = 16;
/// A long wait ends early once the hypothesis has taken this many timeouts in it. Probes wait through more.
const TIMEOUTS_IN_A_WAIT: u32 = 8;
/// The words that grow together. The next ones begin again with short waits.
const WORDS_TOGETHER: usize = 4;
/// A small hypothesis has its goals repeated, so that they fill a word.
const FEWEST_GOALS: usize = 8;

pub(in crate::learn::general::testing) struct SparseSearch {
    random: ChaCha8Rng,
    goals: Vec<Goal>,
    /// The words that are growing: the seed of each, and its first goal.
    words: Vec<(u64, usize)>,
    /// How many of them have been written at the present length.
    written: usize,
    /// The first goal that no word has had yet.
    next_goal: usize,
    /// The longest wait in the present words.
    wait: Ticks,
    longest_wait: Ticks,
    passes: u32,
}

impl SparseSearch {
    pub fn of(context: &Context, seed: u64) -> Self {
        let (machine, mut random) = (context.machine, ChaCha8Rng::seed_from_u64(seed));
        let at =
            |location| (0..machine.letters).map(move |letter| Goal::any_time(location, Letter::at(letter)));
        let mut goals: Vec<Goal> = (0..machine.locations()).flat_map(at).collect();
        while machine.has_outputs && goals.len() < FEWEST_GOALS {
            goals.extend_from_within(..);
        }
        goals.shuffle(&mut random);
        let (longest_wait, words) = (context.delays.longest_wait, Vec::new());
        Self {
            random,
            goals,
            words,
            written: 0,
            next_goal: 0,
            wait: FIRST_WAIT.min(longest_wait),
            longest_wait,
            passes: 0,
        }
    }

    /// The first pass makes every wait as long as it may be. Later ones try what lies between.
    fn delay(&mut self) -> Ticks {
        let between = Span { low: self.wait / GROWTH, high: self.wait };
        let round = round_numbers().map(|units| units * UNIT).filter(|&delay| between.contains(delay));
        match self.passes {
            0 => self.wait,
            _ if self.random.random_bool(0.4) => round.choose(&mut self.random).unwrap_or(self.wait),
            _ => of_any_magnitude(between, &mut self.random),
        }
    }

    /// Writes the goals from this one on that fit, and gives the first that did not.
    fn write_from(&mut self, first: usize, walk: &mut Walk) -> usize {
        for at in first..self.goals.len() {
            let goal = self.goals[at].clone();
            if !walk.has_room() {
                return at;
            } else if !walk.context.access.is_reachable(&goal, Effort::Thorough) {
                continue;
            } else if walk.approach(&goal, Effort::Thorough).is_none() && !walk.is_at_start() {
                return at;
            }
            walk.wait(self.delay(), TIMEOUTS_IN_A_WAIT);
            walk.take(Step { delay: 0, letter: goal.letter });
            walk.identify();
        }
        self.goals.len()
    }

    /// Whether the present words are all there will be until they have grown to their full length.
    fn is_full(&self) -> bool {
        self.words.len() == WORDS_TOGETHER || self.next_goal == self.goals.len()
    }
}

impl Source for SparseSearch {
    fn write(&mut self, walk: &mut Walk) {
        let is_new = self.written == self.words.len();
        if is_new {
            self.words.push((self.random.random(), self.next_goal));
        }
        let (seed, first) = self.words[self.written];
        walk.restart(ChaCha8Rng::seed_from_u64(seed), Timing::Early);
        let next = self.write_from(first, walk);
        self.written += 1;
        if is_new {
            self.next_goal = next;
        }
    }

    fn has_required_words(&self) -> bool {
        self.passes == 0
    }

    fn is_waiting(&self) -> bool {
        self.written == self.words.len() && self.is_full()
    }

    fn passed(&mut self) {
        if !self.is_waiting() {
            return;
        }
        self.written = 0;
        if self.wait < self.longest_wait {
            self.wait = (self.wait * GROWTH).min(self.longest_wait);
            return;
        }
        self.words.clear();
        self.wait = FIRST_WAIT.min(self.longest_wait);
        if self.next_goal == self.goals.len() {
            self.goals.shuffle(&mut self.random);
            (self.next_goal, self.passes) = (0, self.passes + 1);
        }
    }
}
