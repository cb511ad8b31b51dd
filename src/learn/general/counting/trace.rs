//! Words and their answers, in a form whose size does not grow with the counts.

use std::cell::OnceCell;

/// In whole units.
pub type Time = u64;
pub type Count = u32;
/// An output, by its number.
pub type Output = u16;
pub const SILENT: Output = 0;

/// `size` events with one letter at one instant, after a delay. A burst of size 0 only waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Burst {
    pub delay: Time,
    pub letter: usize,
    pub size: Count,
}

pub type Word = Vec<Burst>;

impl Burst {
    pub fn wait(delay: Time) -> Self {
        Self { delay, letter: 0, size: 0 }
    }

    pub fn at_once(letter: usize, size: Count) -> Self {
        Self { delay: 0, letter, size }
    }
}

/// Appends a burst, and joins it to the last one where the two are one burst.
pub fn append(word: &mut Word, burst: Burst) {
    match word.last_mut() {
        _ if burst.size == 0 && burst.delay == 0 => {}
        Some(last) if last.size == 0 => *last = Burst { delay: last.delay + burst.delay, ..burst },
        Some(last) if burst.delay == 0 && last.letter == burst.letter => last.size += burst.size,
        _ => word.push(burst),
    }
}

pub fn joined(bursts: impl IntoIterator<Item = Burst>) -> Word {
    let mut word = Word::new();
    bursts.into_iter().for_each(|burst| append(&mut word, burst));
    word
}

pub fn events(word: &[Burst]) -> u64 {
    word.iter().map(|burst| u64::from(burst.size.max(1))).sum()
}

/// Evenly spaced timeouts with one output. Times count from the start of the word, and the period may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Series {
    pub first: Time,
    pub period: Time,
    pub count: Count,
    pub output: Output,
}

impl Series {
    pub fn last(&self) -> Time {
        self.first + self.period * Time::from(self.count - 1)
    }

    /// How many of its timeouts come before this time.
    pub fn before(&self, time: Time) -> Count {
        match time.checked_sub(self.first + 1) {
            None => 0,
            Some(_) if time > self.last() => self.count,
            Some(span) => (span / self.period) as Count + 1,
        }
    }

    /// Drops its first timeouts.
    pub fn skip(&mut self, count: Count) {
        self.first += self.period * Time::from(count);
        self.count -= count;
    }
}

/// A burst whose events all have the same output, with the timeouts during its delay.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub burst: Burst,
    pub timeouts: Vec<Series>,
    pub output: Output,
}

impl Step {
    pub fn timeout_count(&self) -> u64 {
        self.timeouts.iter().map(|series| u64::from(series.count)).sum()
    }
}

/// Steps from `start` up to `end` that repeat every `length` steps, answers included. Each repeat is a *turn*.
#[derive(Clone, Copy, Debug)]
pub struct Cycle {
    pub start: usize,
    pub length: usize,
    pub end: usize,
}

/// A word with its answer.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub steps: Vec<Step>,
    cycles: OnceCell<Vec<Cycle>>,
}

impl PartialEq for Trace {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps
    }
}

impl Trace {
    /// The step that is still waiting for its letter.
    fn open_step(&mut self) -> &mut Step {
        if self.steps.last().is_none_or(|last| last.burst.size > 0) {
            self.steps.push(Step { burst: Burst::wait(0), timeouts: Vec::new(), output: SILENT });
        }
        self.steps.last_mut().expect("there is a step now")
    }

    pub fn push_delay(&mut self, delay: Time) {
        if delay > 0 {
            self.open_step().burst.delay += delay;
        }
    }

    pub fn push_timeouts(&mut self, new: Series) {
        let timeouts = &mut self.open_step().timeouts;
        match timeouts.last_mut().filter(|last| last.output == new.output && new.count == 1) {
            Some(last) if last.count == 1 => (last.period, last.count) = (new.first - last.first, 2),
            Some(last) if last.last() + last.period == new.first => last.count += 1,
            _ => timeouts.push(new),
        }
    }

    pub fn push_letters(&mut self, letter: usize, size: Count, output: Output) {
        match self.steps.last_mut() {
            Some(last) if last.burst.size > 0 && (last.burst.letter, last.output) == (letter, output) => {
                last.burst.size += size;
            }
            _ => {
                let step = self.open_step();
                (step.burst.letter, step.burst.size, step.output) = (letter, size, output);
            }
        }
    }

    pub fn word(&self) -> Word {
        joined(self.steps.iter().map(|step| step.burst))
    }

    /// How much work it is to run a machine along it.
    pub fn size(&self) -> usize {
        self.steps.iter().map(|step| 1 + step.timeouts.len()).sum()
    }

    pub fn timeout_count(&self) -> u64 {
        self.steps.iter().map(Step::timeout_count).sum()
    }

    /// The trace up to a step, with a few more of the steps at that instant.
    pub fn through(&self, step: usize) -> Self {
        let more = self.steps[step + 1..].iter().take(2).take_while(|next| next.burst.delay == 0).count();
        Self { steps: self.steps[..=step + more].to_vec(), cycles: OnceCell::new() }
    }

    /// Its long cycles, in order. The trace must be complete.
    pub fn cycles(&self) -> &[Cycle] {
        const LONGEST_TURN: usize = 6;
        const LEAST_TURNS: usize = 8;
        self.cycles.get_or_init(|| {
            let (mut cycles, mut start, mut now) = (Vec::new(), 0, 0);
            let ends: Vec<Time> = self.steps.iter().map(|step| (now += step.burst.delay, now).1).collect();
            let timeouts = |at: usize| {
                let end = ends[at];
                self.steps[at]
                    .timeouts
                    .iter()
                    .map(move |series| (end - series.first, series.period, series.count, series.output))
            };
            let are_alike = |one: usize, other: usize| {
                let [first, second] = [one, other].map(|at| (self.steps[at].burst, self.steps[at].output));
                first == second && timeouts(one).eq(timeouts(other))
            };
            while start + LEAST_TURNS <= self.steps.len() {
                let of_length = |length| {
                    let end = (start + length..self.steps.len()).find(|&at| !are_alike(at - length, at));
                    Cycle { start, length, end: end.unwrap_or(self.steps.len()) }
                };
                let found = (1..=LONGEST_TURN)
                    .map(of_length)
                    .find(|cycle| cycle.end - start >= LEAST_TURNS * cycle.length);
                cycles.extend(found);
                start = found.map_or(start + 1, |cycle| cycle.end);
            }
            cycles
        })
    }
}

/// The words that may be asked, and the counts that are looked for.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub letters: usize,
    pub count: Count,
    /// The most events in a word.
    pub events: u64,
    /// The longest delay of one event. A longer wait is sent as several events.
    pub horizon: Time,
    /// The longest that a whole word may last.
    pub duration: Time,
    /// The most bursts in a word that come after a delay.
    pub waits: usize,
}

impl Scope {
    /// The events that a burst is sent as.
    pub fn events_of(&self, burst: &Burst) -> u64 {
        u64::from(burst.size.max(1)) + burst.delay.saturating_sub(1) / self.horizon
    }

    /// As much of a word as may be sent.
    pub fn truncated(&self, word: &[Burst]) -> Word {
        let (mut kept, mut room, mut time) = (Word::new(), self.events, self.duration);
        let mut waits = 0;
        for mut burst in joined(word.iter().copied()) {
            waits += usize::from(burst.delay > 0);
            if waits > self.waits {
                break;
            }
            if burst.delay > time {
                burst = Burst::wait(time);
                room = room.min(self.events_of(&burst) * u64::from(time > 0));
            }
            time -= burst.delay;
            let excess = self.events_of(&burst).saturating_sub(room);
            if excess > 0 {
                let size = u64::from(burst.size).saturating_sub(excess) as Count;
                kept.extend((size > 0).then_some(Burst { size, ..burst }));
                break;
            }
            room -= self.events_of(&burst);
            kept.push(burst);
        }
        kept
    }

    /// A burst that passes every count in scope, even if some of its events are not counted.
    pub fn long_burst(&self) -> Count {
        self.count + self.count / 8 + 4
    }

    /// The most timeouts that a word is meant to cause.
    pub fn timeouts(&self) -> u64 {
        u64::from(self.long_burst()).clamp(1000, 60_000) + 16
    }
}
