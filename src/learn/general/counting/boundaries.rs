//! Measuring a constant that no answer shows, by finding the delay or the size at which the answer to a word changes.

use super::constants::Constants;
use super::machine::Machine;
use super::replay::first_mistake;
use super::run::Run;
use super::system::System;
use super::trace::{Burst, Count, Output, Scope, Time, Trace, Word};
use crate::learn::general::oracle::Stop;

/// A system that has been silent for some time is not expected to time out much more often than that.
const FIRST_WAIT: Time = 4096;
const GROWTH: Time = 2048;
/// How many of the best supported times are tried before the range is halved.
const GUESSED_TIMES: usize = 3;
const MOST_GUESSES: usize = 4;
const WEIGHT: u64 = 40;

/// The wait to try after one that gave this trace, so that no word causes far too many timeouts.
pub fn longer_wait(wait: Time, trace: &Trace, scope: &Scope) -> Option<Time> {
    let (timeouts, most) = (trace.timeout_count(), scope.timeouts());
    let latest =
        trace.steps.iter().rev().find_map(|step| step.timeouts.last()).map_or(0, |series| series.last());
    let end: Time = trace.steps.iter().map(|step| step.burst.delay).sum();
    let grown = wait.saturating_mul(GROWTH).max(FIRST_WAIT);
    let longer = match timeouts > 1 && 2 * (end - latest) < wait {
        true if timeouts > most + most / 4 => return None,
        // Timeouts are still coming. They are followed past the horizon, until they end or are too many to be a count.
        true => grown
            .min(wait.saturating_mul(most + most / 3) / timeouts)
            .max(2 * latest.min(wait / 2) + wait / 8),
        false => grown.min(scope.horizon),
    };
    let is_sendable = longer / scope.horizon < scope.events / 4;
    (longer > wait && is_sendable).then_some(longer)
}

/// What is compared between the answers to a word with different delays.
#[derive(PartialEq)]
struct Aspect {
    outputs: Vec<(Output, Count)>,
    is_explained: bool,
}

/// A word, one of whose delays is varied.
pub struct Probe {
    word: Word,
    at: usize,
    /// Timeouts move with the delay, so they are compared with a machine's instead of with each other.
    run: Option<Run>,
    /// What is added to the delay to make the time between two events: the likeliest comes first.
    offsets: Vec<Time>,
}

impl Probe {
    pub fn new(word: Word, at: usize, machine: Option<&Machine>) -> Self {
        let sums = |bursts: &mut dyn Iterator<Item = &Burst>| {
            let mut sums: Vec<Time> = vec![0];
            bursts.for_each(|burst| sums.push(sums[sums.len() - 1] + burst.delay));
            sums.dedup();
            if sums.len() > 5 {
                sums.drain(2..sums.len() - 3);
            }
            sums
        };
        let (mut before, after) = (sums(&mut word[..at].iter().rev()), sums(&mut word[at + 1..].iter()));
        // A long word is needed only by a timer that has run for all of it.
        if at > 12 {
            before.reverse();
        }
        let offsets =
            after.iter().rev().flat_map(|after| before.iter().map(move |before| before + after)).collect();
        Self { word, at, run: machine.map(Run::of), offsets }
    }

    fn trace(&mut self, delay: Time, system: &mut System) -> Result<Trace, Stop> {
        self.word[self.at].delay = delay;
        system.ask(&self.word)
    }

    fn aspect_of(&mut self, trace: &Trace) -> Aspect {
        let mut outputs: Vec<(Output, Count)> = Vec::new();
        for step in trace.steps.iter().filter(|step| step.burst.size > 0) {
            match outputs.last_mut() {
                Some(last) if last.0 == step.output => last.1 += step.burst.size,
                _ => outputs.push((step.output, step.burst.size)),
            }
        }
        Aspect {
            outputs,
            is_explained: self.run.as_mut().is_none_or(|run| first_mistake(run, trace).is_none()),
        }
    }

    fn aspect(&mut self, delay: Time, system: &mut System) -> Result<Aspect, Stop> {
        let trace = self.trace(delay, system)?;
        Ok(self.aspect_of(&trace))
    }

    /// A delay above this one whose answer differs from that of the delay just below it.
    pub fn change_above(
        &mut self,
        delay: Time,
        constants: &mut Constants,
        system: &mut System,
    ) -> Result<Option<Time>, Stop> {
        let mut trace = self.trace(delay, system)?;
        let (reference, mut low) = (self.aspect_of(&trace), delay);
        while let Some(high) = longer_wait(low, &trace, &system.scope).filter(|_| low < system.scope.horizon)
        {
            trace = self.trace(high, system)?;
            if self.aspect_of(&trace) != reference {
                return self.bisect((low, high), |aspect| *aspect == reference, constants, system).map(Some);
            }
            low = high;
        }
        Ok(None)
    }

    /// The same for a delay up to this one.
    pub fn change_below(
        &mut self,
        delay: Time,
        constants: &mut Constants,
        system: &mut System,
    ) -> Result<Option<Time>, Stop> {
        let reference = self.aspect(0, system)?;
        if self.aspect(delay, system)? == reference {
            return Ok(None);
        }
        self.bisect((0, delay), |aspect| *aspect == reference, constants, system).map(Some)
    }

    pub fn traces_around(&mut self, delay: Time, system: &mut System) -> Result<[Trace; 2], Stop> {
        Ok([self.trace(delay - 1, system)?, self.trace(delay, system)?])
    }

    fn bisect(
        &mut self,
        (mut low, mut high): (Time, Time),
        is_low: impl Fn(&Aspect) -> bool,
        constants: &mut Constants,
        system: &mut System,
    ) -> Result<Time, Stop> {
        let times = constants.times.best(GUESSED_TIMES);
        let guesses =
            times.flat_map(|time| self.offsets.iter().filter_map(move |&offset| time.checked_sub(offset)));
        let guesses: Vec<Time> =
            guesses.filter(|&guess| low < guess && guess <= high).take(MOST_GUESSES).collect();
        let mut guesses = guesses.into_iter().flat_map(|guess| [guess, guess - 1]);
        let (offset, mut halving) = (self.offsets[0], Halving::default());
        while high - low > 1 {
            let guess = guesses.find(|&guess| low < guess && guess < high);
            let next = guess.unwrap_or_else(|| halving.next(low + offset, high + offset) - offset);
            *if is_low(&self.aspect(next, system)?) { &mut low } else { &mut high } = next;
        }
        let spans: Vec<Time> = self.offsets.iter().map(|offset| high + offset).collect();
        let known = constants.times.best(GUESSED_TIMES).find(|time| spans.contains(time));
        constants.times.suggest(spans, if known.is_some() { WEIGHT / 8 } else { WEIGHT });
        Ok(high)
    }
}

/// Finds a size of one burst at which the word's last output changes, and gives the traces on both sides of it.
pub fn threshold(
    mut word: Word,
    at: usize,
    constants: &mut Constants,
    system: &mut System,
) -> Result<Vec<Trace>, Stop> {
    let (size, mut halving) = (Time::from(word[at].size), Halving::default());
    let mut ask = |size: Time| {
        word[at].size = size as Count;
        system.ask(&word).map(|trace| (size, trace))
    };
    let last = |(_, trace): &(Time, Trace)| trace.steps.last().map(|step| step.output);
    let (mut low, mut high) = (ask(1)?, ask(size)?);
    if last(&low) == last(&high) {
        (low, high) = (high, ask(size.max(constants.counts.best(3).max().unwrap_or(0)) + 1)?);
    }
    if last(&low) == last(&high) {
        return Ok(Vec::new());
    }
    while high.0 - low.0 > 1 {
        let next = ask(halving.next(low.0, high.0))?;
        if last(&next) == last(&low) { low = next } else { high = next }
    }
    constants.counts.suggest([high.0], WEIGHT / 2);
    Ok(vec![low.1, high.1])
}

/// Chooses where to split a range. People configure round numbers, so those are found in fewer steps.
#[derive(Default)]
struct Halving {
    /// The round numbers whose neighbours have been tried.
    tried: Vec<Time>,
}

impl Halving {
    const MOST_NEIGHBOURS: usize = 4;

    /// A number strictly between two others.
    fn next(&mut self, low: Time, high: Time) -> Time {
        if high > 4 * low.max(8) {
            let middle = low.max(8).saturating_mul(high).isqrt();
            return roundest(middle - middle / 3, middle + middle / 2);
        }
        let width = high - low;
        for (end, neighbour) in [(high, high - 1), (low, low + 1)] {
            // An end is a likely constant once the range is much narrower than the step between numbers as round.
            let slack = if end == high { 2 } else { 8 };
            if round_step(end) >= slack * width
                && !self.tried.contains(&end)
                && self.tried.len() < Self::MOST_NEIGHBOURS
            {
                self.tried.push(end);
                return neighbour;
            }
        }
        roundest(low + (width / 3).max(1), high - (width / 3).max(1))
    }
}

/// The greatest power of ten that divides a number.
fn round_step(number: Time) -> Time {
    (0..=number.max(1).ilog10())
        .map(|digits| 10u64.pow(digits))
        .rfind(|&step| number.is_multiple_of(step))
        .unwrap_or(1)
}

/// The number with the fewest digits in a range that includes its ends.
pub fn roundest(low: Time, high: Time) -> Time {
    let steps =
        (0..=high.max(1).ilog10()).rev().flat_map(|digits| [5, 1].map(|factor| factor * 10u64.pow(digits)));
    steps.map(|step| low.next_multiple_of(step)).find(|&number| number <= high).unwrap_or(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps_to_find(constant: Time) -> u32 {
        let (mut low, mut high, mut halving, mut steps) = (0, 1 << 23, Halving::default(), 0);
        while high - low > 1 {
            let next = halving.next(low, high);
            assert!(low < next && next < high);
            *if next < constant { &mut low } else { &mut high } = next;
            steps += 1;
        }
        assert_eq!(high, constant);
        steps
    }

    #[test]
    fn a_round_constant_takes_fewer_steps_than_plain_bisection_and_no_other_many_more() {
        for constant in [600, 1000, 30_000, 60_000, 900_000, 3_600_000] {
            assert!(steps_to_find(constant) <= 14, "{constant}");
        }
        for constant in (1..1 << 23).step_by(7919) {
            assert!(steps_to_find(constant) <= 35, "{constant}");
        }
    }
}
