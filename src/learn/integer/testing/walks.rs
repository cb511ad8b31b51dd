//! Random pieces of test words. A step is *live* if the hypothesis has a transition for it.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

use super::context::Context;
use crate::budget;
use crate::learn::integer::configurations::{Configuration, INITIAL};
use crate::time::{Letter, Step};

const MOST_DRAWS: usize = 6;

pub(super) struct Walker<'a> {
    pub context: &'a Context<'a>,
    pub rng: &'a mut ChaCha8Rng,
}

impl Walker<'_> {
    pub fn letter(&mut self) -> Letter {
        Letter::at(self.rng.random_range(0..self.context.letters))
    }

    pub fn follow(&self, configuration: Configuration, steps: &[Step]) -> Option<Configuration> {
        steps
            .iter()
            .try_fold(configuration, |configuration, &step| self.context.model.step(configuration, step))
    }

    /// A random location at its lowest clock value, and the word that leads there.
    pub fn random_access(&mut self) -> (Configuration, Vec<Step>) {
        budget::spend(self.context.access.len());
        let Some((&location, access)) = self.context.access.iter().choose(self.rng) else {
            return (INITIAL, Vec::new());
        };
        ((location, access.arrival), access.word.clone())
    }

    /// A step that need not be live. It mostly ends on or beside the boundary of some guard.
    pub fn arbitrary_step(&mut self, now: u32) -> Step {
        let boundaries = &self.context.boundaries;
        let ahead = &boundaries[boundaries.partition_point(|&clock| clock < now)..];
        let ticks = match self.rng.random_range(0..10) {
            0..=1 => Some(0),
            2..=3 => Some(self.rng.random_range(0..=4)),
            4..=6 => ahead.choose(self.rng).map(|clock| clock - now),
            7 => boundaries.choose(self.rng).copied(),
            8 => Some(self.rng.random_range(0..=self.context.past_constants)),
            _ => Some(self.rng.random_range(0..=self.context.past_horizon)),
        };
        Step::new(ticks.unwrap_or(1), self.letter())
    }

    /// A live step, at either boundary of a guard or anywhere inside it.
    fn live_step(&mut self, (location, now): Configuration) -> Option<Step> {
        let lines = self.context.model.lines[location as usize].iter().enumerate();
        let guards = lines.flat_map(|(letter, line)| {
            budget::spend(1 + line.len());
            let ends = line.iter().skip(1).map(|(from, _)| from - 1).chain([u32::MAX]);
            let live =
                line.iter().zip(ends).filter(move |((_, found), last)| found.is_some() && *last >= now);
            live.map(move |(&(first, _), last)| (Letter::at(letter), first.max(now), last))
        });
        let (letter, first, last) = guards.choose(self.rng)?;
        let reach =
            if self.rng.random_bool(0.9) { self.context.past_constants } else { self.context.past_horizon };
        let last = if last == u32::MAX { reach.max(first + 2) } else { last };
        let clock = match self.rng.random_range(0..8) {
            0..=2 => first,
            3 => last,
            4 => last.min(first + 1),
            _ => self.rng.random_range(first..=last),
        };
        Some(Step::new(clock - now, letter))
    }

    /// A live step after which the hypothesis can come back to this location, if a few draws find one, and
    /// else any live step. It is given with the configuration that it leads to.
    pub fn returning_step(&mut self, configuration: Configuration) -> Option<(Step, Configuration)> {
        let mut drawn = None;
        for _ in 0..MOST_DRAWS {
            let step = self.live_step(configuration)?;
            let next = self.context.model.step(configuration, step)?;
            drawn = Some((step, next));
            if self.context.components[next.0 as usize] == self.context.components[configuration.0 as usize] {
                break;
            }
        }
        drawn
    }

    /// This many live steps, and a few more if that lets the walk end in an accepting location.
    pub fn walk(&mut self, mut configuration: Configuration, length: usize) -> Vec<Step> {
        let (mut steps, mut accepted) = (Vec::new(), 0);
        while steps.len() < length || (accepted < steps.len() && steps.len() < length + 8) {
            let Some(step) = self.live_step(configuration) else { break };
            steps.push(step);
            let Some(next) = self.context.model.step(configuration, step) else { break };
            configuration = next;
            if self.context.model.accepting[configuration.0 as usize] {
                accepted = steps.len();
            }
        }
        steps
    }

    /// A suffix that would be accepted if an event at this clock value had led to some known location:
    /// with the clock kept, reset, or as on first arriving there.
    pub fn suffix_of_some_location(&mut self, clock: u32) -> Vec<Step> {
        let ((location, arrival), _) = self.random_access();
        let clock = match self.rng.random_range(0..5) {
            0 => arrival,
            1..=2 if clock.is_multiple_of(2) => 0,
            _ => clock,
        };
        let length = self.rng.random_range(1..=3);
        let suffix = self.walk((location, clock), length);
        if suffix.is_empty() { vec![self.arbitrary_step(clock)] } else { suffix }
    }

    /// Changes a word in one place, mostly so that the later events keep their times.
    pub fn mutate(&mut self, word: &mut Vec<Step>) {
        if word.is_empty() {
            return word.push(self.arbitrary_step(0));
        }
        let at = self.rng.random_range(0..word.len());
        let keep_times = self.rng.random_bool(0.7);
        match self.rng.random_range(0..8) {
            0 => word[at].letter = self.letter(),
            1..=2 => {
                let ticks = self.rng.random_range(0..=word[at].ticks);
                word[at].ticks -= if keep_times { ticks } else { 0 };
                word.insert(at, Step::new(ticks, self.letter()));
            }
            3 => {
                let ticks = word.remove(at).ticks;
                word.get_mut(at).filter(|_| keep_times).into_iter().for_each(|next| next.ticks += ticks);
            }
            4 => {
                let end = self.rng.random_range(at..word.len().min(at + 3));
                let times = if self.rng.random_bool(0.2) { self.rng.random_range(2..=24) } else { 1 };
                word.splice(at..at, word[at..=end].repeat(times));
            }
            _ => {
                let span = word[at].ticks + word.get(at + 1).map_or(4, |next| next.ticks);
                let ticks = match self.rng.random_range(0..3) {
                    0 => self.rng.random_range(word[at].ticks.saturating_sub(2)..=word[at].ticks + 2),
                    1 => self.rng.random_range(0..=span),
                    _ => self.arbitrary_step(0).ticks,
                };
                word[at].ticks = ticks;
                word.get_mut(at + 1)
                    .filter(|_| keep_times)
                    .into_iter()
                    .for_each(|next| next.ticks = span.saturating_sub(ticks));
            }
        }
    }
}
