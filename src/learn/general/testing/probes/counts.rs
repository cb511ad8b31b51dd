//! Probes that look for large counts. A count that the hypothesis lacks hides in one of its cycles, so they go round a
//! cycle as often as a word has room for.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::LEAST_SIZE;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::machine::{MOST_TIMED_OUTPUTS, Step, Ticks, Transition, UNIT};
use crate::learn::general::testing::walk::Walk;
use crate::time::Letter;

/// The events in all bursts, and in all probes for counts together.
const BURST_EVENTS: usize = 60_000;
const ALL_EVENTS: usize = 100_000;
/// A small limit on memory allows one event for this many bytes.
const BYTES_FOR_AN_EVENT: u64 = 1024;
const MOST_STREAMS: usize = 16;
/// A probe is tried on the hypothesis with this many events, to see what it repeats.
const TRIAL_EVENTS: usize = 200;
/// The events that are kept for what follows the repeats.
const ENDING_EVENTS: usize = 32;
/// A stream lasts no longer, since dates must stay within what a system's clock can hold.
const LONGEST_STREAM: Ticks = UNIT << 32;

/// A letter with one of its outputs, by number.
type Answer = (Letter, u64);

pub(super) enum Count {
    /// One letter as fast as can be, wherever that leads.
    Burst(Letter),
    /// One letter as fast as the hypothesis gives it this output. Under a limit for each second, this *saturating
    /// stream* is what reaches a quota for each hour.
    Stream(Answer),
}

impl Count {
    /// A burst of each letter, and a stream for each answer that a cycle repeats and no burst does, with their sizes.
    pub fn plan<'a>(
        start: impl Fn() -> Walk<'a>,
        memory: u64,
        random: &mut ChaCha8Rng,
    ) -> Vec<(Self, usize)> {
        let (machine, longest) = (start().machine, start().context.bounds.events());
        if longest <= LEAST_SIZE {
            return Vec::new();
        }
        let letters = (0..machine.letters).map(Letter::at);
        let mut answers: BTreeSet<Answer> = machine.transitions.iter().filter_map(answer_of).collect();
        for letter in letters.clone() {
            let mut walk = start();
            Self::Burst(letter).repeat(TRIAL_EVENTS, &mut walk);
            for _ in 0..ENDING_EVENTS {
                answers.remove(&(
                    letter,
                    machine.enabled(walk.configuration(), letter).map_or(0, |at| at.output),
                ));
                walk.take(Step { delay: 0, letter: Some(letter) });
            }
        }
        let mut answers: Vec<Answer> = answers.into_iter().collect();
        answers.shuffle(random);
        let is_on_a_cycle = |stream: &Self| {
            let mut walk = start();
            stream.repeat(TRIAL_EVENTS, &mut walk);
            walk.length() >= TRIAL_EVENTS.min(longest - ENDING_EVENTS)
        };
        let streams = answers.into_iter().take(4 * MOST_STREAMS).map(Self::Stream);
        let streams: Vec<Self> = streams.filter(is_on_a_cycle).take(MOST_STREAMS).collect();

        let all = ALL_EVENTS.min((memory / BYTES_FOR_AN_EVENT) as usize);
        let burst = (all * BURST_EVENTS / ALL_EVENTS / machine.letters).clamp(LEAST_SIZE, longest);
        let stream = all.saturating_sub(burst * machine.letters) / streams.len().max(1);
        let streams = streams.into_iter().map(|each| (each, stream.clamp(LEAST_SIZE, longest)));
        letters.map(|letter| (Self::Burst(letter), burst)).chain(streams).collect()
    }

    /// Writes about so many events. What the repeats have piled up may show on another letter, or only with time.
    pub fn write(&self, events: usize, walk: &mut Walk) {
        self.repeat(events.saturating_sub(ENDING_EVENTS), walk);
        if walk.context.per_event {
            walk.send_each_letter(0);
            walk.drain();
            walk.send_each_letter(0);
        }
        walk.identify();
    }

    fn repeat(&self, events: usize, walk: &mut Walk) {
        match *self {
            Self::Burst(letter) => {
                walk.approach_reader(letter);
                let is_read = |transition: &Transition| transition.letter == Some(letter);
                go_round(events, walk, |walk| {
                    // With verdicts, a letter that comes too soon would reject the rest of the word.
                    if walk.machine.has_outputs || !walk.take_soonest(is_read, letter) {
                        walk.take(Step { delay: 0, letter: Some(letter) });
                    }
                    true
                });
            }
            Self::Stream(answer) => {
                let gives = |transition: &Transition| answer_of(transition) == Some(answer);
                let giving: Vec<&Transition> =
                    walk.machine.transitions.iter().filter(|at| gives(at)).collect();
                let distances = walk.context.access.distances_to_any(giving.iter().map(|at| at.from));
                go_round(events, walk, |walk| {
                    for _ in 0..=walk.machine.locations() {
                        let distance = distances[walk.configuration().location];
                        if walk.take_soonest(gives, answer.0) {
                            return true;
                        } else if !walk.take_soonest(|at| distances[at.to] < distance, answer.0) {
                            break;
                        }
                    }
                    let mut goals = giving.iter().take(4).map(|transition| Goal::of(transition));
                    goals
                        .find_map(|goal| walk.approach(&goal, Effort::Quick))
                        .map(|step| walk.take(step))
                        .is_some()
                });
            }
        }
    }
}

fn answer_of(transition: &Transition) -> Option<Answer> {
    Some((transition.letter?, transition.output))
}

/// Takes turns until the word has so many events, or a turn fails. Once the hypothesis is where it was after an earlier
/// turn, which Brent's method finds, the events since then are repeated without planning them again.
fn go_round(events: usize, walk: &mut Walk, mut take_turn: impl FnMut(&mut Walk) -> bool) {
    let has_room = |walk: &Walk| {
        walk.length() < events
            && !walk.has_rejected()
            && walk.timeouts() < MOST_TIMED_OUTPUTS - 1000
            && walk.now() < LONGEST_STREAM
    };
    let (mut mark, mut cycle) = (None, Vec::new());
    for turn in 1_usize.. {
        let before = walk.events();
        if !has_room(walk) || !take_turn(walk) || walk.events() == before {
            return;
        }
        if let Some((configuration, events)) = &mark
            && walk.machine.are_equivalent(configuration, walk.configuration())
        {
            cycle = walk.steps_since(*events);
            break;
        } else if turn.is_power_of_two() {
            mark = Some((walk.configuration().clone(), walk.events()));
        }
    }
    for &step in cycle.iter().cycle() {
        let before = walk.events();
        if has_room(walk) {
            walk.wait(step.delay, 1000);
            walk.take(Step { delay: 0, ..step });
        }
        if walk.events() == before {
            return;
        }
    }
}
