//! Words that settle what the samples leave open.
//!
//! A *mutant* is the machine after one mutation. If the samples allow it too, the machine's choice is a guess.
//! One word on which the two differ is much cheaper than the round that would otherwise find the guess wrong.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::decision_tree::Node;
use super::machine::{Configuration, Machine};
use super::mutations::Mutation;
use super::tuning;
use super::words::Words;
use crate::learn::general::observations::{NEVER, Time, Word};
use crate::time::Letter;

/// Where the machine and a mutant are after the same word.
#[derive(Clone, Copy)]
struct Pair {
    at: [Configuration; 2],
    now: Time,
    has_shown_difference: bool,
}

impl Pair {
    const START: Self = Self { at: [Configuration::START; 2], now: 0, has_shown_difference: false };

    fn after(self, machines: [&Machine; 2], (time, letter): (Time, Letter)) -> Self {
        let [one, other] = [0, 1].map(|side| machines[side].react(&self.at[side], self.now, time, letter));
        Self {
            at: [one.0, other.0],
            now: time,
            has_shown_difference: self.has_shown_difference || one.1 != other.1,
        }
    }

    /// How near a difference is to showing.
    fn promise(&self) -> u8 {
        match self.at {
            _ if self.has_shown_difference => 3,
            [one, other] if one.location != other.location => 2,
            [one, other] => (one != other).into(),
        }
    }
}

pub(super) struct Separating<'a> {
    words: Words<'a>,
    /// Between two searches, this is the machine itself.
    mutant: Machine,
}

impl<'a> Separating<'a> {
    pub fn new(words: Words<'a>) -> Self {
        Self { mutant: words.machine.clone(), words }
    }

    /// A word on which the mutant differs from the machine. None if a sample is one, or if none is found.
    pub fn word_for(&mut self, mut mutation: Mutation) -> Option<Word> {
        let (location, part) = mutation.place(&self.mutant);
        let is_open = mutation.apply(&mut self.mutant)
            && !self.mutant.has_endless_timeouts()
            && self.words.score.growth_with(&self.mutant, location, part, 0).is_some();
        let samples = if is_open { self.samples_at(&mutation) } else { Vec::new() };
        let word = (0..tuning::SEPARATING_ROUTES).find_map(|_| {
            let &index = samples.choose(self.words.rng)?;
            self.word_through(index)
        });
        mutation.apply(&mut self.mutant);
        word
    }

    /// The samples that pass the mutated node, or else those that come nearest to it.
    fn samples_at(&self, mutation: &Mutation) -> Vec<usize> {
        let (Words { machine, score, .. }, (location, part)) = (&self.words, mutation.place(&self.mutant));
        let all: Vec<usize> = score.affected(location, part).collect();
        let Mutation::Node { letter, position, .. } = *mutation else { return all };
        let passes = |&index: &usize| {
            let (at, time) = (score.arrival(machine, index), score.samples[index].time);
            machine.row(location, letter).path(&at.resets, time).any(|node| node == position)
        };
        Some(all.iter().copied().filter(passes).collect::<Vec<_>>())
            .filter(|some| !some.is_empty())
            .unwrap_or(all)
    }

    /// Goes to a sample with slightly other delays, and then takes the events that promise most.
    fn word_through(&mut self, index: usize) -> Option<Word> {
        let mut route = self.words.score.samples.word_until(index);
        // A moved bound shows only if the sample's own event is aimed at it.
        if route.end.take().is_none() && self.words.rng.random() {
            route.events.pop();
        }
        let (machines, mut events) = ([self.words.machine, &self.mutant], self.words.retimed(&route).events);
        let mut pair = events.iter().fold(Pair::START, |pair, &event| pair.after(machines, event));
        for _ in 0..tuning::SEPARATING_EVENTS {
            if pair.has_shown_difference {
                break;
            }
            let draw = |_| {
                let event = critical_event(&mut self.words, machines, &pair);
                (pair.after(machines, event), event)
            };
            let best = (0..tuning::SEPARATING_DRAWS).map(draw).max_by_key(|(next, _)| next.promise());
            let (next, event) = best.filter(|(next, _)| next.promise() > 0)?;
            pair = next;
            events.push(event);
        }
        pair.has_shown_difference
            .then(|| self.words.extended(Word { events, end: None }, tuning::FURTHER_EVENTS[1]))
    }
}

/// A random event, often on one side of a bound or at a timeout of either machine.
fn critical_event(
    Words { rng, bounds, .. }: &mut Words,
    machines: [&Machine; 2],
    pair: &Pair,
) -> (Time, Letter) {
    let side = rng.random_range(0..2);
    let (machine, at) = (machines[side], &pair.at[side]);
    let letter = rng.random_range(0..machine.letters());
    let aim = match machine.row(at.location, letter as u16).nodes().choose(rng) {
        Some(&Node::Test { clock, bound, .. }) => {
            at.resets[usize::from(clock)] + bound + rng.random_range(0..2)
        }
        _ if rng.random_bool(tuning::SEPARATING_AIMS[0]) => machine.wait(at, pair.now, pair.now).due,
        _ if rng.random_bool(tuning::SEPARATING_AIMS[1]) => pair.now,
        _ => NEVER,
    };
    let time = if (pair.now..NEVER).contains(&aim) { aim } else { pair.now + bounds.draw_delay(false, rng) };
    (time, Letter::at(letter))
}
