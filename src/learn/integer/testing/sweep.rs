//! Enumerates a large set of points in a useful order, without ever listing them.

use num_integer::Integer;

use super::context::{Context, Point};
use crate::budget::{self, Memory};
use crate::learn::driver::stride::scattering_stride;
use crate::time::Letter;

/// Goes through locations × letters × clock values again and again, in a scattered order. The first
/// pass leaves out the points that have been tried.
pub(super) struct Sweep {
    /// Each location, with its arrival and the clock value that `clocks` are counted from.
    locations: Vec<(u32, u32, u32)>,
    clocks: Vec<u32>,
    size: u64,
    stride: u64,
    position: u64,
    pub pass: u32,
    _memory: Memory,
}

impl Sweep {
    pub fn at(context: &Context, clocks: Vec<u32>) -> Self {
        Self::new(context, clocks, |_| 0)
    }

    /// Every clock value from each location's origin up to `last` ticks after it.
    pub fn up_to(context: &Context, last: u32) -> Self {
        Self::new(context, (0..=last).collect(), |arrival| context.origin(arrival))
    }

    fn new(context: &Context, clocks: Vec<u32>, origin: impl Fn(u32) -> u32) -> Self {
        let locations: Vec<_> = context
            .access
            .iter()
            .map(|(&location, access)| (location, access.arrival, origin(access.arrival)))
            .collect();
        let size = (locations.len() * context.letters) as u64 * clocks.len() as u64;
        let _memory = Memory::of(size_of_val(&clocks[..]) + size_of_val(&locations[..]));
        Self { locations, clocks, size, stride: scattering_stride(size), position: 0, pass: 0, _memory }
    }

    pub fn next(&mut self, context: &Context) -> Option<Point> {
        for _ in 0..self.size.min(10_000) {
            budget::spend(1);
            let (rest, letter) = self.position.div_rem(&(context.letters as u64));
            let (clock, location) = rest.div_rem(&(self.locations.len() as u64));
            let (location, arrival, origin) = self.locations[location as usize];
            let clock = origin + self.clocks[clock as usize];
            let point = Point { location, letter: Letter::at(letter as usize), clock };
            let wanted = clock >= arrival && (self.pass > 0 || context.tries(point) == 0);
            self.position = (self.position + self.stride) % self.size;
            self.pass += u32::from(self.position == 0);
            if wanted {
                return Some(point);
            }
        }
        None
    }
}
