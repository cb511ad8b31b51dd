//! Every three letters in a row from every location, for a system with outputs. A location that the
//! hypothesis has taken for another mostly shows within two letters of the step into it.
//!
//! Triples overlap, so a word goes on for as long as one more letter makes a new one.

use num_integer::Integer;
use rand::RngExt;
use rustc_hash::FxHashSet;

use super::order::Order;
use super::source::Source;
use crate::learn::general::testing::access::{Effort, Goal};
use crate::learn::general::testing::context::Context;
use crate::learn::general::testing::walk::Walk;
use crate::time::Letter;

/// The most triples that every hypothesis is tried on.
const MOST_REQUIRED: u64 = 20_000;
/// A word ends once this many triples could not be reached from it.
const MOST_MISSES: usize = 8;

type Triple = (usize, [Letter; 3]);

pub(in crate::learn::general::testing) struct Triples {
    order: Order,
    /// The triples that this pass has had.
    covered: FxHashSet<Triple>,
    /// Triples that have to wait for another word.
    missed: Vec<Triple>,
}

impl Triples {
    pub fn of(context: &Context, seed: u64) -> Self {
        let count = context.machine.locations() as u64 * (context.machine.letters as u64).pow(3);
        Self { order: Order::new(count, seed), covered: FxHashSet::default(), missed: Vec::new() }
    }

    fn next_in_order(&mut self, letters: usize) -> Triple {
        if self.order.taken().is_multiple_of(self.order.count()) {
            self.covered.clear();
        }
        let mut rest = self.order.take();
        let triple = [(); 3].map(|()| {
            let letter;
            (rest, letter) = rest.div_rem(&letters);
            Letter::at(letter)
        });
        (rest, triple)
    }

    /// Sends the triple, and more letters while they make new ones.
    fn cover(&mut self, triple: Triple, walk: &mut Walk) {
        self.covered.insert(triple);
        let mut sent: Vec<(usize, Letter)> = Vec::new();
        let mut next = Some(triple.1[0]);
        while let Some(letter) = next {
            sent.push((walk.configuration().location, letter));
            walk.send(letter);
            next = triple.1.get(sent.len()).copied().or_else(|| {
                let [.., (location, first), (_, second)] = sent[..] else { return None };
                let (start, letters) = (walk.any_letter().index(), walk.machine.letters);
                let mut thirds = (0..letters).map(|at| Letter::at((start + at) % letters));
                thirds
                    .find(|&third| walk.has_room() && self.covered.insert((location, [first, second, third])))
            });
        }
    }
}

impl Source for Triples {
    fn write(&mut self, walk: &mut Walk) {
        let mut waiting = std::mem::take(&mut self.missed);
        let last = self.order.taken() + self.order.count();
        while walk.has_room() && self.missed.len() < MOST_MISSES && self.order.taken() < last {
            let triple = waiting.pop().unwrap_or_else(|| self.next_in_order(walk.machine.letters));
            let goal = Goal::any_time(triple.0, triple.1[0]);
            if self.covered.contains(&triple) || !walk.context.access.is_reachable(&goal, Effort::Quick) {
                continue;
            }
            if walk.approach(&goal, Effort::Quick).is_some() {
                self.cover(triple, walk);
                if walk.random.random_bool(0.5) {
                    walk.identify();
                }
            } else if !walk.is_at_start() {
                self.missed.push(triple);
            }
        }
        self.missed.append(&mut waiting);
    }

    fn has_required_words(&self) -> bool {
        self.order.taken() < self.order.count().min(MOST_REQUIRED) + 2 * MOST_MISSES as u64
    }
}
