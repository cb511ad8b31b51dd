//! Random pieces of test words.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

use super::terrain::Terrain;
use crate::time::{Letter, Step};

const MOST_DRAWS: usize = 6;

pub(super) type Place = (u32, u32);

pub(super) struct Walker<'a> {
    pub terrain: &'a Terrain<'a>,
    pub rng: &'a mut ChaCha8Rng,
}

impl Walker<'_> {
    pub fn letter(&mut self) -> Letter {
        Letter::at(self.rng.random_range(0..self.terrain.letters))
    }

    pub fn follow(&self, place: Place, steps: &[Step]) -> Option<Place> {
        steps.iter().try_fold(place, |place, &step| self.terrain.model.step(place, step))
    }

    /// Any location, at its lowest clock value, with a word that leads there.
    pub fn entrance(&mut self) -> (Place, Vec<Step>) {
        let entrance = self.terrain.entrances.iter().choose(self.rng);
        entrance
            .map_or(((0, 0), Vec::new()), |(&location, (arrival, word))| ((location, *arrival), word.clone()))
    }

    /// A step that pays no heed to the hypothesis, mostly to a clock value where something happens.
    pub fn wild_step(&mut self, now: u32) -> Step {
        let landmarks = &self.terrain.landmarks;
        let ahead = &landmarks[landmarks.partition_point(|&clock| clock < now)..];
        let ticks = match self.rng.random_range(0..10) {
            0..=1 => Some(0),
            2..=3 => Some(self.rng.random_range(0..=4)),
            4..=6 => ahead.choose(self.rng).map(|clock| clock - now),
            7 => landmarks.choose(self.rng).copied(),
            8 => Some(self.rng.random_range(0..=self.terrain.near)),
            _ => Some(self.rng.random_range(0..=self.terrain.far)),
        };
        Step::new(ticks.unwrap_or(1), self.letter())
    }

    /// A step that the hypothesis survives: at either edge of a guard, or anywhere inside.
    fn live_step(&mut self, (location, now): Place) -> Option<Step> {
        let lines = self.terrain.model.lines[location as usize].iter().enumerate();
        let guards = lines.flat_map(|(letter, line)| {
            let ends = line.iter().skip(1).map(|(from, _)| from - 1).chain([u32::MAX]);
            let live =
                line.iter().zip(ends).filter(move |((_, found), last)| found.is_some() && *last >= now);
            live.map(move |(&(first, _), last)| (Letter::at(letter), first.max(now), last))
        });
        let (letter, first, last) = guards.choose(self.rng)?;
        let reach = if self.rng.random_bool(0.9) { self.terrain.near } else { self.terrain.far };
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
    /// else any live step. It is given with the place that it leads to.
    pub fn returning_step(&mut self, place: Place) -> Option<(Step, Place)> {
        let mut drawn = None;
        for _ in 0..MOST_DRAWS {
            let step = self.live_step(place)?;
            let next = self.terrain.model.step(place, step)?;
            drawn = Some((step, next));
            if self.terrain.components[next.0 as usize] == self.terrain.components[place.0 as usize] {
                break;
            }
        }
        drawn
    }

    /// About this many live steps, a few more if that takes it to acceptance.
    pub fn walk(&mut self, mut place: Place, length: usize) -> Vec<Step> {
        let (mut steps, mut accepted) = (Vec::new(), 0);
        while steps.len() < length || (accepted < steps.len() && steps.len() < length + 8) {
            let Some(step) = self.live_step(place) else { break };
            steps.push(step);
            let Some(next) = self.terrain.model.step(place, step) else { break };
            place = next;
            if self.terrain.model.accepting[place.0 as usize] {
                accepted = steps.len();
            }
        }
        steps
    }

    /// A suffix that would be accepted if an event at this clock value had led to some known location:
    /// with the clock kept, reset, or as on first arriving there.
    pub fn guess(&mut self, clock: u32) -> Vec<Step> {
        let ((location, arrival), _) = self.entrance();
        let clock = match self.rng.random_range(0..5) {
            0 => arrival,
            1..=2 if clock.is_multiple_of(2) => 0,
            _ => clock,
        };
        let length = self.rng.random_range(1..=3);
        let suffix = self.walk((location, clock), length);
        if suffix.is_empty() { vec![self.wild_step(clock)] } else { suffix }
    }

    /// Changes a word in one place, mostly so that the later events keep their times.
    pub fn mutate(&mut self, word: &mut Vec<Step>) {
        if word.is_empty() {
            return word.push(self.wild_step(0));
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
                    _ => self.wild_step(0).ticks,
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
