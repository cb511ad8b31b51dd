//! The steps of the traces that a machine is fitted to.

use std::collections::BTreeMap;
use std::ops::Deref;

use fixedbitset::FixedBitSet;

use crate::budget::{self, Memory};
use crate::learn::general::observations::{Output, Time, Trace, Word};
use crate::time::Letter;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Letter(u16),
    Timeout,
    /// The end of a trace's final wait.
    End,
}

/// A step of a trace.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub time: Time,
    /// The time of the step before.
    pub since: Time,
    pub kind: Kind,
    pub output: Output,
    pub weight: i32,
    pub is_last: bool,
}

/// One trace after another.
#[derive(Clone, Default)]
pub(super) struct Samples {
    all: Vec<Sample>,
    /// The positions of each letter's samples, and of the timeouts.
    by_letter: Vec<FixedBitSet>,
    timeouts: FixedBitSet,
    memory: Memory,
}

impl Deref for Samples {
    type Target = [Sample];

    fn deref(&self) -> &[Sample] {
        &self.all
    }
}

impl Samples {
    pub fn new(letters: usize) -> Self {
        Self { by_letter: vec![FixedBitSet::new(); letters], ..Self::default() }
    }

    /// Adds the first steps of a trace.
    pub fn add(&mut self, trace: &Trace, steps: usize) {
        let kept = &trace.steps[..trace.steps.len().min(steps)];
        let kind = |letter: Option<Letter>| {
            letter.map_or(Kind::Timeout, |letter| Kind::Letter(letter.index() as u16))
        };
        let rest = kept[1..].iter().map(|step| (step.time, kind(step.letter), step.output));
        let end = trace.quiet.filter(|_| kept.len() == trace.steps.len());
        let end = end.map(|until| (until, Kind::End, Output::UNKNOWN));
        for ((time, kind, output), before) in rest.chain(end).zip(kept) {
            self.push(Sample { time, since: before.time, kind, output, weight: 1, is_last: false });
        }
        self.all.last_mut().into_iter().for_each(|last| last.is_last = true);
    }

    fn push(&mut self, sample: Sample) {
        budget::spend(1);
        match sample.kind {
            Kind::Letter(letter) => self.by_letter[usize::from(letter)].grow_and_insert(self.all.len()),
            Kind::Timeout => self.timeouts.grow_and_insert(self.all.len()),
            Kind::End => {}
        }
        self.all.push(sample);
        self.memory.set(self.all.capacity() * (size_of::<Sample>() + 1 + self.by_letter.len() / 8));
    }

    /// The first trace, and each other one for which `is_kept` holds.
    pub fn subset(&self, mut is_kept: impl FnMut() -> bool) -> Self {
        let mut subset = Self::new(self.by_letter.len());
        for trace in self.split_inclusive(|sample| sample.is_last) {
            if subset.is_empty() || is_kept() {
                trace.iter().for_each(|&sample| subset.push(sample));
            }
        }
        subset
    }

    pub fn weights_mut(&mut self) -> impl Iterator<Item = &mut i32> {
        self.all.iter_mut().map(|sample| &mut sample.weight)
    }

    pub fn of_letter(&self, letter: u16) -> &FixedBitSet {
        &self.by_letter[usize::from(letter)]
    }

    pub fn timeouts(&self) -> &FixedBitSet {
        &self.timeouts
    }

    /// The errors of a machine that gives each letter its commonest output, and never times out.
    pub fn trivial_errors(&self) -> usize {
        budget::spend(self.len());
        let mut counts = BTreeMap::<Kind, BTreeMap<Output, usize>>::new();
        for sample in self.iter().filter(|sample| sample.output != Output::UNKNOWN) {
            *counts.entry(sample.kind).or_default().entry(sample.output).or_default() += 1;
        }
        let errors = |(kind, outputs): (Kind, BTreeMap<Output, usize>)| {
            let right = outputs.values().max().filter(|_| kind != Kind::Timeout);
            outputs.values().sum::<usize>() - right.unwrap_or(&0)
        };
        counts.into_iter().map(errors).sum()
    }

    /// The word that ends with this sample.
    pub fn word_until(&self, index: usize) -> Word {
        let first = self[..index].iter().rposition(|sample| sample.is_last).map_or(0, |last| last + 1);
        budget::spend(index - first);
        let event = |sample: &Sample| match sample.kind {
            Kind::Letter(letter) => Some((sample.time, Letter::at(letter.into()))),
            Kind::Timeout | Kind::End => None,
        };
        let end = Some(self[index]).filter(|last| event(last).is_none()).map(|last| last.time);
        Word { events: self[first..=index].iter().filter_map(event).collect(), end }
    }
}
