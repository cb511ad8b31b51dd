//! Doing one thing many times. Bursts of a letter find counters and rate limits. Restarting a timer again
//! and again finds a second clock that limits the total time.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::source::Source;
use crate::learn::general::testing::access::{Effort, Goal, UNREACHABLE};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::machine::Machine;
use crate::learn::general::testing::walk::{Timing, Walk};
use crate::time::Letter;

/// Past the longest chain of locations that is learned. Probes look for larger counts.
const MANY: usize = 132;
/// The most letters, and the most cycles, that every hypothesis has repeated `MANY` times.
const MOST_LONG_WORDS: usize = 12;
/// A few timers are kept alive for this many turns.
const VERY_MANY: usize = 1030;
const MOST_VERY_LONG_WORDS: usize = 2;

enum Repeat {
    /// One letter as fast as can be, wherever that leads.
    Burst(Letter),
    /// A transition as late as can be, and the way back to it.
    KeepAlive(Goal),
}

pub(in crate::learn::general::testing) struct Repeats {
    /// What every hypothesis is tried on, with the number of turns. The last comes first.
    required: Vec<(Repeat, usize)>,
    /// The transitions that restart a clock and lie on a cycle.
    restarts: Vec<Goal>,
}

impl Repeats {
    pub fn of(context: &Context, random: &mut ChaCha8Rng) -> Self {
        let machine = context.machine;
        let restarts = machine.transitions.iter().filter(|transition| !transition.reset.is_empty());
        let mut restarts: Vec<_> = restarts
            .filter(|transition| context.access.distances_to(transition.from)[transition.to] != UNREACHABLE)
            .collect();
        let mut letters: Vec<Letter> = (0..machine.letters).map(Letter::at).collect();
        letters.shuffle(random);
        restarts.shuffle(random);
        // A loop that has to be taken in time is the usual way to keep a timer alive.
        let is_urgent = |from: usize| !machine.on(from, None).is_empty();
        restarts.sort_by_key(|transition| {
            let has_deadline =
                is_urgent(transition.from) || transition.guard.iter().any(|(_, span)| !span.is_unbounded());
            (!has_deadline, transition.from != transition.to)
        });
        let restarts: Vec<Goal> = restarts.into_iter().map(Goal::of).collect();
        let kept_alive = |most: usize, turns: usize| {
            restarts.iter().take(most).map(move |goal| (Repeat::KeepAlive(goal.clone()), turns))
        };
        let bursts = letters.iter().take(MOST_LONG_WORDS).map(|&letter| (Repeat::Burst(letter), MANY));
        let longest = kept_alive(MOST_VERY_LONG_WORDS, VERY_MANY);
        let required = longest.chain(bursts).chain(kept_alive(MOST_LONG_WORDS, MANY)).collect();
        Self { required, restarts }
    }

    /// A shorter repeat, from a random location and with a random timing.
    fn write_any(&self, walk: &mut Walk) {
        let turns = any_turns(walk.machine, &mut walk.random);
        if let Some(goal) = self.restarts.choose(&mut walk.random).filter(|_| walk.random.random_bool(0.4)) {
            return keep_alive(goal, turns, walk);
        }
        let (location, letter) = (walk.random.random_range(0..walk.machine.locations()), walk.any_letter());
        walk.approach(&Goal::any_time(location, letter), Effort::Quick);
        let scale = walk.context.delays.scale(&mut walk.random);
        let steady = Timing::Steady(scale / walk.random.random_range(1..=8));
        walk.timing = if walk.random.random_bool(0.6) { Timing::Early } else { steady };
        // What counts up on one letter often counts down on another, or with time.
        let second = walk.random.random_bool(0.3).then(|| walk.any_letter());
        burst(&[letter].into_iter().chain(second).collect::<Vec<_>>(), turns, walk);
        if walk.random.random_bool(0.3) {
            let pause = walk.random.random_range(0..=2 * scale);
            walk.wait(pause, turns as u32);
        }
        if walk.random.random_bool(0.7) {
            burst(&[walk.any_letter()], turns + 2, walk);
        }
    }
}

impl Source for Repeats {
    fn write(&mut self, walk: &mut Walk) {
        // Short repeats come between the long ones, since the learner does better with what they find.
        let required = if walk.random.random_bool(0.6) { self.required.pop() } else { None };
        match required {
            Some((Repeat::Burst(letter), turns)) => {
                walk.approach_reader(letter);
                walk.timing = Timing::Steady(0);
                burst(&[letter], turns, walk);
                if walk.machine.has_outputs {
                    walk.drain();
                }
            }
            Some((Repeat::KeepAlive(goal), turns)) => keep_alive(&goal, turns, walk),
            None => self.write_any(walk),
        }
        walk.identify();
    }

    fn has_required_words(&self) -> bool {
        !self.required.is_empty()
    }
}

/// A few, or enough to count past all the hypothesis's locations.
fn any_turns(machine: &Machine, random: &mut ChaCha8Rng) -> usize {
    let most = if random.random_bool(0.6) { 10 } else { 2 * machine.locations() + 12 };
    random.random_range(4..=most)
}

fn burst(letters: &[Letter], turns: usize, walk: &mut Walk) {
    for &letter in letters.iter().cycle().take(turns * letters.len()) {
        if walk.can_go_on()
            && (walk.machine.has_outputs || !walk.take_any(|transition| transition.letter == Some(letter)))
        {
            walk.send(letter);
        }
    }
}

fn keep_alive(goal: &Goal, turns: usize, walk: &mut Walk) {
    walk.approach(goal, Effort::Thorough);
    walk.timing = Timing::Late;
    let most_events = walk.events() + turns.max(MANY);
    for _ in 0..turns {
        match walk.approach(goal, Effort::Quick) {
            Some(step) => walk.take(step),
            None => return,
        }
        if !walk.can_go_on() || walk.events() >= most_events {
            return;
        }
    }
}
