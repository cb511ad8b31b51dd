//! The first words: one long burst of a letter shows a threshold, and a long wait shows the timeouts.

use super::boundaries::{Probe, longer_wait};
use super::constants::Constants;
use super::system::System;
use super::trace::{Burst, Count, Step, Trace, Word, joined};
use crate::learn::general::oracle::Stop;

/// A count below this is a few locations, which the other methods learn.
pub const LEAST_COUNT: Count = 4;
const LARGEST_PLAIN_COUNT: u64 = 16;
const SHORT_STREAM: usize = 16;
/// Timeouts that are not evenly spaced are a sign of a count only from this many on.
const MANY_TIMEOUTS: u64 = 12;
/// A burst with more runs of equal outputs than this goes round in a cycle.
const MOST_RUNS: usize = 5;
/// If no letter shows a count by itself, so many are tried after another letter.
const MOST_PAIRS: usize = 12;
const MOST_PROBED_LETTERS: usize = 3;
const WEIGHT: u64 = 10;

#[derive(Clone, Default)]
pub struct Exploration {
    pub traces: Vec<Trace>,
    pub constants: Constants,
    /// The largest count that a burst or a wait has shown.
    count: u64,
    /// Whether a slow stream of one letter has changed its answer. That may be a count, or only the time that has passed.
    has_slow_change: bool,
    /// A word after which timeouts came to an end, but only after more than any count in scope, and their number.
    pub backlog: Option<(Word, u64)>,
    /// Words that end in a burst that is just long enough to show its thresholds, with the size of its first run.
    saturating: Vec<(Word, Count)>,
}

impl Exploration {
    pub fn of(system: &mut System) -> Result<Self, Stop> {
        let (mut exploration, letters) = (Self::default(), system.scope.letters);
        for letter in 0..letters {
            exploration.follow(vec![Burst::at_once(letter, 1)], system)?;
            exploration.saturate(Word::new(), letter, system)?;
        }
        let pairs =
            (1..letters).flat_map(|apart| (0..letters).map(move |first| (first, (first + apart) % letters)));
        for (first, letter) in pairs.take(MOST_PAIRS) {
            if !exploration.has_count() {
                exploration.saturate(vec![Burst::at_once(first, 1)], letter, system)?;
            }
        }
        for letter in 0..letters.min(MOST_PROBED_LETTERS) {
            if !exploration.has_count() {
                exploration.stream(letter, system)?;
            }
        }
        Ok(exploration)
    }

    pub fn has_count(&self) -> bool {
        self.count >= LEAST_COUNT.into() || self.has_slow_change || self.backlog.is_some()
    }

    /// Whether the other methods would be at a loss.
    pub fn has_large_count(&self) -> bool {
        self.count > LARGEST_PLAIN_COUNT
    }

    /// Sends a letter as fast as a small limit lets it through, as in "one a minute, and five an hour".
    fn stream(&mut self, letter: usize, system: &mut System) -> Result<(), Stop> {
        let burst = Burst::at_once(letter, LEAST_COUNT);
        let mut probe = Probe::new(vec![burst; 2], 1, None);
        let Some(gap) = probe.change_above(0, &mut self.constants, system)? else { return Ok(()) };
        let around = probe.traces_around(gap, system)?;
        let is_noisy = around[1].timeout_count() > MANY_TIMEOUTS;
        self.traces.extend(around);
        if is_noisy {
            return Ok(());
        }
        let size = system.ask(&[burst])?.steps.first().map_or(1, |run| run.burst.size);
        let turns = (1..system.scope.long_burst() / size).map(|_| Burst { delay: gap, letter, size });
        let word: Word = [Burst::at_once(letter, size)].into_iter().chain(turns).collect();
        // A short stream first shows whether a long one would cause too many timeouts.
        for length in [word.len().min(SHORT_STREAM), word.len()] {
            let trace = system.ask(&word[..length])?;
            let answer = |step: &Step| (step.burst, step.output, step.timeout_count());
            let alike = trace
                .steps
                .windows(2)
                .skip(1)
                .take_while(|pair| answer(&pair[0]) == answer(&pair[1]))
                .count();
            if alike + 2 < trace.steps.len() {
                self.has_slow_change = alike + 2 >= LEAST_COUNT as usize;
                self.constants.harvest(&trace, alike + 2, WEIGHT);
                break;
            } else if trace.timeout_count() > length as u64 {
                break;
            }
        }
        Ok(())
    }

    /// Sends a letter until its output has stayed the same for longer than any count, and waits for what follows.
    fn saturate(&mut self, prefix: Word, letter: usize, system: &mut System) -> Result<(), Stop> {
        let with_size = |size| joined(prefix.iter().copied().chain([Burst::at_once(letter, size)]));
        let total = |runs: &[Step]| runs.iter().map(|run| run.burst.size).sum::<Count>();
        let first_wait = Burst::wait(longer_wait(0, &Trace::default(), &system.scope).unwrap_or(0));
        let mut size = system.scope.long_burst();
        let runs = loop {
            let trace = system.ask(&[with_size(size), vec![first_wait]].concat())?;
            let runs: Vec<Step> =
                trace.steps.into_iter().skip(prefix.len()).filter(|run| run.burst.size > 0).collect();
            let Some((last, earlier)) = runs.split_last() else { return Ok(()) };
            if runs.len() > MOST_RUNS || last.burst.size > system.scope.count + 1 || total(&runs) < size {
                break runs;
            }
            size = total(earlier) + system.scope.long_burst();
        };
        let complete = &runs[..runs.len().min(MOST_RUNS - 1) - 1];
        self.count = complete.iter().map(|run| run.burst.size.into()).fold(self.count, u64::max);
        if runs.len() <= MOST_RUNS {
            self.follow(with_size(size), system)?;
        }
        if let Some(longest) = complete.iter().max_by_key(|run| run.burst.size) {
            let word = with_size(total(complete) + 2);
            self.follow(word.clone(), system)?;
            if longest.burst.size >= LEAST_COUNT {
                self.saturating.push((word, complete[0].burst.size));
            }
        }
        Ok(())
    }

    /// Waits after a word for as long as that may show something new.
    fn follow(&mut self, word: Word, system: &mut System) -> Result<(), Stop> {
        let (mut wait, mut trace) = (0, Trace::default());
        while let Some(longer) = longer_wait(wait, &trace, &system.scope) {
            (wait, trace) = (longer, system.ask(&[&word[..], &[Burst::wait(longer)]].concat())?);
            self.traces.push(trace.clone());
        }
        (1..trace.steps.len().min(MOST_RUNS + 2)).for_each(|at| self.constants.harvest(&trace, at, WEIGHT));
        let Some(last) = trace.steps.last().filter(|last| last.burst.size == 0) else { return Ok(()) };
        let timeouts = last.timeout_count();
        let has_ended = last.timeouts.last().is_some_and(|series| 2 * series.last() <= wait);
        if has_ended && timeouts > u64::from(system.scope.count) + 2 {
            self.backlog.get_or_insert((word, timeouts));
        } else if has_ended {
            let counts = last.timeouts.iter().map(|series| series.count.into());
            self.count =
                counts.chain((timeouts >= MANY_TIMEOUTS).then_some(timeouts)).fold(self.count, u64::max);
        }
        Ok(())
    }

    /// Finds the times after which a full counter, and one that is nearly full, behave differently.
    pub fn measure_silent_times(&mut self, system: &mut System) -> Result<(), Stop> {
        for (word, first_run) in std::mem::take(&mut self.saturating) {
            let (prefix, full) = (&word[..word.len() - 1], word[word.len() - 1]);
            let nearly = [prefix, &[Burst { size: first_run - 1, ..full }]].concat();
            let letters = (full.letter..system.scope.letters).chain(0..full.letter);
            let probes = letters.take(MOST_PROBED_LETTERS).map(|letter| (word.clone(), letter));
            for (mut word, letter) in probes.chain((first_run > 1).then_some((nearly, full.letter))) {
                let at = word.len();
                word.push(Burst::at_once(letter, 3));
                let mut probe = Probe::new(word.clone(), at, None);
                let Some(time) = probe.change_above(0, &mut self.constants, system)? else { continue };
                self.traces.extend(probe.traces_around(time, system)?);
                // How much has been forgotten by then, and some time later.
                for delay in [time, 3 * time + time / 2].into_iter().filter(|_| letter == full.letter) {
                    word[at] = Burst { delay, ..full };
                    let trace = system.ask(&word)?;
                    self.constants.harvest(&trace, trace.steps.len() - 1, WEIGHT / 2);
                    self.traces.push(trace);
                }
            }
        }
        Ok(())
    }
}
