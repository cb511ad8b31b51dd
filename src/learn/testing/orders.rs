//! Going through a large set of tests in a useful order, without listing it.

use num_integer::Integer;

use super::terrain::{Point, Terrain};
use crate::time::{Letter, Step};

/// Goes through locations × letters × clock values again and again, in a scattered order. The first
/// pass leaves out the points that have been tried.
pub(super) struct Sweep {
    locations: Vec<(u32, u32)>,
    clocks: Vec<u32>,
    size: u64,
    stride: u64,
    position: u64,
    pub pass: u32,
}

impl Sweep {
    pub fn new(terrain: &Terrain, clocks: Vec<u32>) -> Self {
        let locations: Vec<_> =
            terrain.entrances.iter().map(|(&location, (arrival, _))| (location, *arrival)).collect();
        let size = (locations.len() * terrain.letters) as u64 * clocks.len() as u64;
        let stride = (size * 618 / 1000..).find(|stride| stride.gcd(&size) == 1).unwrap_or(1);
        Self { locations, clocks, size, stride, position: 0, pass: 0 }
    }

    pub fn next(&mut self, terrain: &Terrain) -> Option<Point> {
        for _ in 0..self.size.min(10_000) {
            let (rest, letter) = self.position.div_rem(&(terrain.letters as u64));
            let (clock, location) = rest.div_rem(&(self.locations.len() as u64));
            let ((location, arrival), clock) =
                (self.locations[location as usize], self.clocks[clock as usize]);
            let point = (location, Letter::at(letter as usize), clock);
            let wanted = clock >= arrival && (self.pass > 0 || terrain.tries(point) == 0);
            self.position = (self.position + self.stride) % self.size;
            self.pass += u32::from(self.position == 0);
            if wanted {
                return Some(point);
            }
        }
        None
    }
}

/// Level by level, where a level is all words of one length with delays up to one bound.
#[derive(Default)]
pub(super) struct ShortWords {
    /// For each length from 1, the next bound.
    bounds: [u32; 10],
    level: (usize, u32),
    remaining: u64,
}

impl ShortWords {
    pub fn next(&mut self, terrain: &Terrain) -> Vec<Step> {
        let choices = |bound: u32| terrain.letters as u64 * u64::from(bound + 1);
        loop {
            if self.remaining == 0 {
                let open = (1..).zip(self.bounds).filter(|&(_, bound)| bound <= terrain.far);
                let sizes = open
                    .map(|(length, bound)| (choices(bound).saturating_pow(length), length as usize, bound));
                let Some((size, length, bound)) = sizes.min() else { return Vec::new() };
                (self.remaining, self.level) = (size, (length, bound));
                self.bounds[length - 1] += 1;
            }
            self.remaining -= 1;
            let ((length, bound), mut number) = (self.level, self.remaining);
            let mut step = || {
                let (ticks, letter) = (number % choices(bound)).div_rem(&(terrain.letters as u64));
                number /= choices(bound);
                Step::new(ticks as u32, Letter::at(letter as usize))
            };
            let word: Vec<Step> = (0..length).map(|_| step()).collect();
            // The others belong to a lower level.
            if word.iter().any(|step| step.ticks == bound) {
                return word;
            }
        }
    }
}
