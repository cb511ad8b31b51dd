//! Skipping whole turns of a cycle of silent timeouts, so that a long wait costs no more than a short one.
//!
//! A *turn* leads from one firing of a timeout to a later one, after which every clock that was reset
//! on the way has the same value as before. The other clocks have only grown. The next turn then goes
//! exactly as this one did, unless one of those clocks meets a constant. Each timeout looks for its
//! own turns, by Brent's method, so that a short cycle inside a long one is skipped too.
//!
//! A turn must also leave each counter as it was, and add to none that has a window. Turns are then skipped up to
//! the next lapse of a unit.

use rustc_hash::FxHashMap;

use super::Edge;
use crate::automata::Configuration;
use crate::automata::window::Window;
use crate::time::Delay;

/// Watches an unbroken series of silent timeouts.
pub(super) struct Cycles<'a> {
    constants: &'a [Vec<u32>],
    firings: u64,
    /// For each variable, the number of the firing that last reset it.
    reset_by: Vec<u64>,
    marks: FxHashMap<usize, Mark>,
}

/// How things stood after an earlier firing of one timeout.
struct Mark {
    firing: u64,
    time: Delay,
    clocks: Vec<Delay>,
    counters: Vec<u32>,
    /// The units that had been added to counters with a window.
    added: u64,
    /// How often the timeout has fired since, and after how many firings the mark moves on.
    age: u64,
    lifetime: u64,
}

impl<'a> Cycles<'a> {
    /// `constants` has, for each variable, all that any timeout compares it with, in order.
    pub fn new(constants: &'a [Vec<u32>]) -> Self {
        Self { constants, firings: 0, reset_by: vec![0; constants.len()], marks: FxHashMap::default() }
    }

    /// Notes that the edge at position `at` has just fired. Where that completes a turn, it moves `time`
    /// and the clocks on by as many turns as end by `end`. Gives the number of firings in those turns.
    pub fn skip(
        &mut self,
        at: usize,
        edge: &Edge,
        time: &mut Delay,
        configuration: &mut Configuration,
        end: &Delay,
    ) -> u64 {
        self.firings = self.firings.saturating_add(1);
        edge.reset.iter().for_each(|&clock| self.reset_by[clock] = self.firings);
        let (mut lifetime, before) = (1, self.firings);
        let added = configuration.windows.iter().map(Window::added).sum();
        if let Some(mark) = self.marks.get_mut(&at) {
            let clocks = &configuration.clocks;
            let grows = |clock: usize| self.reset_by[clock] <= mark.firing;
            let period = time.checked_sub(&mark.time).unwrap_or(Delay::ZERO);
            let repeats = (0..clocks.len()).all(|clock| grows(clock) || clocks[clock] == mark.clocks[clock]);
            if repeats
                && period > Delay::ZERO
                && (&mark.counters, mark.added) == (&configuration.counters, added)
            {
                let growing = (0..clocks.len()).filter(|&clock| grows(clock));
                let rooms = growing.filter_map(|at| room(&self.constants[at], &mark.clocks[at], &clocks[at]));
                let before_lapse = |lapse: Delay| lapse.checked_sub(&Delay::whole(1)).unwrap_or(Delay::ZERO);
                let rooms = rooms.chain(configuration.next_lapse().map(before_lapse));
                let skipped =
                    rooms.fold(end.checked_sub(time).unwrap_or(Delay::ZERO), Delay::min).whole_turns(&period);
                let turns = (skipped.to_f64() / period.to_f64()).round() as u64;
                self.firings = self.firings.saturating_add(turns.saturating_mul(self.firings - mark.firing));
                *time = &*time + &skipped;
                configuration.advance_windows(&skipped);
                for (value, reset_by) in configuration.clocks.iter_mut().zip(&mut self.reset_by) {
                    if *reset_by <= mark.firing {
                        *value = &*value + &skipped;
                    } else if turns > 0 {
                        // The skipped turns reset it again, which the marks of other timeouts must see.
                        *reset_by = self.firings;
                    }
                }
            } else {
                mark.age += 1;
                if mark.age < mark.lifetime {
                    return 0;
                }
                lifetime = 2 * mark.lifetime;
            }
        }
        let (clocks, counters) = (configuration.clocks.clone(), configuration.counters.clone());
        let mark =
            Mark { firing: self.firings, time: time.clone(), clocks, counters, added, age: 0, lifetime };
        self.marks.insert(at, mark);
        self.firings - before
    }
}

/// How much longer a clock that grew from `before` to `now` surely meets no constant. `None` is for ever.
fn room(constants: &[u32], before: &Delay, now: &Delay) -> Option<Delay> {
    let next = constants.get(constants.partition_point(|&at| Delay::whole(at.into()) < *before))?;
    Some(Delay::whole((*next).into()).checked_sub(&(now + &Delay::whole(1))).unwrap_or(Delay::ZERO))
}
