//! Random words that are steered by a machine: bursts that end near a threshold, after waits that end near a deadline.

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand_chacha::ChaCha8Rng;

use crate::learn::general::counting::constants::Constants;
use crate::learn::general::counting::machine::{Machine, members};
use crate::learn::general::counting::run::{Run, Stuck};
use crate::learn::general::counting::trace::{Burst, Count, Scope, Time, Trace, Word, append};

/// A stream is given up when its counter has not grown for this many bursts.
const MOST_IDLE_BURSTS: u32 = 3;
/// In a stream, a letter that reaches no threshold comes so many times at once.
const UNCOUNTED_BURST: Count = 50;
const MOST_LETTERS_TRIED: usize = 4;
const MOST_SPACED_EVENTS: Count = 24;

pub struct Planner {
    pub run: Run,
    scope: Scope,
    pub random: ChaCha8Rng,
    /// The machine's constants, and the best supported of those that it does not have.
    pub times: Vec<Time>,
    counts: Vec<Count>,
    /// Whether waits go up to the horizon. Until timeouts are known, that could cause very many.
    pub waits_long: bool,
    /// How far the machine's times may be from the system's. Events then also come that far from a deadline.
    pub slacks: Vec<Time>,
    draft: Draft,
}

/// The word that is being written.
#[derive(Default)]
struct Draft {
    word: Word,
    events: u64,
    waits: usize,
    timeouts: u64,
    /// When its bursts came.
    moments: Vec<Time>,
    /// Whether it has become too long, or the machine cannot go on.
    has_ended: bool,
}

impl Planner {
    pub fn new(machine: &Machine, constants: &Constants, scope: Scope, random: ChaCha8Rng) -> Self {
        let suggested = if machine.used_counters() == 0 { 2 } else { 1 };
        let mut times: Vec<Time> =
            machine.times().chain(constants.times.best(suggested)).filter(|&time| time > 0).collect();
        let thresholds = (0..machine.counters.len()).flat_map(|counter| machine.thresholds(counter));
        let own = thresholds.chain(machine.counters.iter().map(|counter| counter.max));
        let measured =
            constants.counts.best(4).map(|count| count as Count).filter(|&count| count <= scope.count);
        let mut counts: Vec<Count> = own.chain(measured.take(suggested)).collect();
        counts.retain(|&count| count > 2 && u64::from(count) <= scope.events);
        times.sort_unstable();
        times.dedup();
        counts.sort_unstable();
        counts.dedup();
        times.extend(times.is_empty().then_some(scope.horizon.min(1000)));
        counts.extend(counts.is_empty().then_some(3));
        Self {
            run: Run::of(machine),
            scope,
            random,
            times,
            counts,
            waits_long: false,
            slacks: Vec::new(),
            draft: Draft::default(),
        }
    }

    pub fn largest_count(&self) -> Count {
        self.counts[self.counts.len() - 1]
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    fn time(&mut self) -> Time {
        self.times[self.random.random_range(0..self.times.len())]
    }

    fn count(&mut self) -> Count {
        self.counts[self.random.random_range(0..self.counts.len())]
    }

    fn counter(&mut self) -> Option<usize> {
        members(self.run.machine().used_counters()).choose(&mut self.random)
    }

    fn letter(&mut self) -> usize {
        self.random.random_range(0..self.scope.letters)
    }

    fn begin(&mut self, prefix: &[Burst]) {
        self.run.restart();
        self.draft = Draft { moments: vec![0], ..Draft::default() };
        prefix.iter().for_each(|&burst| self.push(burst));
    }

    fn finish(&mut self) -> Option<Word> {
        crate::budget::spend(self.draft.word.len());
        Some(std::mem::take(&mut self.draft.word)).filter(|word| !word.is_empty())
    }

    /// A burst that would make the word too long, or cause too many timeouts, ends it instead.
    fn push(&mut self, burst: Burst) {
        let draft = &mut self.draft;
        // One that would make it last too long is left out, and counts as an event so that streams end.
        if self.run.state.now.saturating_add(burst.delay) > self.scope.duration {
            draft.events += 1;
            draft.has_ended |= draft.events > self.scope.events;
            return;
        }
        draft.events += self.scope.events_of(&burst);
        draft.waits += usize::from(burst.delay > 0);
        draft.has_ended |= draft.events > self.scope.events || draft.waits > self.scope.waits;
        if draft.has_ended {
            return;
        }
        let mut trace = Trace::default();
        let outcome = self.run.extend(burst, &mut trace);
        draft.timeouts += trace.timeout_count();
        let is_allowed = draft.timeouts <= self.scope.timeouts() * 3 / 2;
        // No system times out for ever at one instant, so such a word refutes the machine.
        if is_allowed && outcome != Err(Stuck::TooManySteps) {
            append(&mut draft.word, burst);
            draft.moments.push(self.run.state.now);
        }
        draft.has_ended = !is_allowed || outcome.is_err();
    }

    /// A word that begins with `prefix`, and goes on with so many bursts or streams.
    pub fn word(&mut self, prefix: &[Burst], moves: usize) -> Option<Word> {
        self.begin(prefix);
        // Single events try what lies around the state that the prefix has reached, and cost next to nothing.
        let stays_near = !prefix.is_empty() && self.random.random();
        for left in (0..moves).rev() {
            let (delay, letter) = (self.delay(), self.letter());
            match self.random.random_range(0..12) {
                _ if stays_near && left > 0 => self.push(Burst { delay, letter, size: 1 }),
                0 | 1 if self.stream(delay, letter, left == 0) => {}
                2 => self.spaced_events(delay, letter),
                3..=5 if moves > 4 => self.show_counts(delay),
                _ if left == 0 && self.random.random_ratio(4, 5) => self.show_counts(delay),
                _ => {
                    let size = self.size(delay, letter);
                    self.push(Burst { delay, letter, size });
                }
            }
        }
        let is_loud = self.run.machine().rules.iter().any(|rule| !rule.reads_letter() && rule.output != 0);
        if is_loud || self.random.random_ratio(1, 2) {
            let periods = [1, 3, self.count() + 2];
            let wait = self.time().saturating_mul(self.pick(&periods).into());
            let wait = wait.min(self.scope.duration.saturating_sub(self.run.state.now));
            self.push(Burst::wait(if is_loud { wait } else { wait.min(self.scope.horizon) }));
        }
        self.finish()
    }

    /// A word that sends a letter as often as it has an effect, again and again, until it has more events than any count.
    pub fn saturating_stream(&mut self, gap: Time, letters: &[usize], stops_early: bool) -> Option<Word> {
        self.begin(&[]);
        let end = u64::from(self.scope.long_burst()) * letters.len() as u64;
        for (at, &letter) in letters.iter().cycle().enumerate() {
            let delay = if at % letters.len() == 0 && at > 0 { gap } else { 0 };
            let changes = self.changes(delay, letter);
            let first = changes.iter().find(|&&change| change > 1).filter(|_| stops_early);
            let size = first.or(changes.last()).copied().unwrap_or(UNCOUNTED_BURST);
            self.push(Burst { delay, letter, size });
            if self.draft.has_ended || self.draft.events > end {
                break;
            }
        }
        self.finish()
    }

    /// A word that sends a letter just before a timer would expire, for longer than any counter lasts. It shows a limit
    /// on how long that can go on.
    pub fn renewing_stream(&mut self, prefix: &[Burst], duration: Time, letter: usize) -> Option<Word> {
        self.begin(prefix);
        for _ in 0..(2 * self.largest_count() + 1000).min(self.scope.long_burst()) {
            self.push(Burst { delay: duration - 1, letter, size: 1 });
        }
        self.push(Burst::wait(2 * duration));
        self.finish()
    }

    fn delay(&mut self) -> Time {
        let (time, count, near) = (self.time(), Time::from(self.count()), self.pick(&[-1, -1, 0, 0, 0, 1]));
        let near = match self.slacks.choose(&mut self.random).map(|&slack| slack.cast_signed()) {
            Some(slack @ 2..) => self.random.random_range(-slack..=slack),
            _ => near,
        };
        let value = self.counter().map_or(0, |counter| Time::from(self.run.state.counts[counter]));
        let (state, horizon, random) = (&self.run.state, self.scope.horizon, &mut self.random);
        let running: Vec<usize> = members(state.running).collect();
        let lapses: Vec<_> = state.lapses.iter().filter(|lapses| !lapses.is_empty()).collect();
        let moments = &self.draft.moments;
        let moment = match (random.random_range(0..20), running.choose(random), lapses.choose(random)) {
            (0..=2, ..) => return 0,
            (3..=7, Some(&timer), _) => {
                let (to_threshold, any) = (value.abs_diff(count), random.random_range(0..=count));
                let periods = [
                    0,
                    0,
                    0,
                    0,
                    0,
                    0,
                    1,
                    2,
                    value.saturating_sub(1),
                    to_threshold.saturating_sub(1),
                    to_threshold,
                    any,
                ];
                let later =
                    periods[random.random_range(0..periods.len())] * self.run.machine().durations[timer];
                state.deadlines[timer] + later
            }
            (6..=9, _, Some(lapses)) => {
                lapses[[0, random.random_range(0..lapses.len())][random.random_range(0..2)]].0
            }
            (3..=11, ..) => {
                let back = random.random_range(0..4);
                let earlier =
                    if random.random_ratio(1, 3) { back } else { moments.len().saturating_sub(1 + back) };
                moments[earlier.min(moments.len() - 1)] + time * [1, 1, 1, 2][random.random_range(0..4)]
            }
            (12..=15, ..) => return random.random_range(0..=time),
            (16, ..) => return random.random_range(0..=3 * time),
            (17, ..) => return random.random_range(0..=(time * count).min(horizon)),
            (18, ..) if self.waits_long => return horizon,
            _ => {
                let longest = if self.waits_long { horizon } else { (4 * time).min(horizon) };
                let bits = random.random_range(0..=longest.ilog2());
                return random.random_range(1 << bits..2 << bits).min(longest);
            }
        };
        moment.saturating_add_signed(near).saturating_sub(state.now)
    }

    /// After how many events of a burst another rule takes over, for the first few times that one does.
    fn changes(&mut self, delay: Time, letter: usize) -> Vec<Count> {
        const MOST_CHANGES: usize = 4;
        let (state, points) = (self.run.state.clone(), self.run.points.take());
        let (most, mut total, mut rules, mut changes) =
            (2 * self.largest_count() + 4, 0, Vec::new(), Vec::new());
        let mut waited = self.run.wait(delay, 2000, |_, _| {});
        while waited.is_ok() && total < most && changes.len() < MOST_CHANGES {
            let (rule, times) = self.run.read(letter, most - total);
            if rules.last() != Some(&rule) {
                changes.extend((total > 0).then_some(total));
                if rules.contains(&rule) {
                    break;
                }
                rules.push(rule);
            }
            total += times;
            waited = self.run.wait(0, 2000, |_, _| {});
        }
        (self.run.state, self.run.points) = (state, points);
        changes
    }

    fn size(&mut self, delay: Time, letter: usize) -> Count {
        let (changes, count) = (self.changes(delay, letter), self.count());
        let change = changes.choose(&mut self.random).copied().unwrap_or(count);
        let last = changes.last().copied().unwrap_or(count);
        let size = match self.random.random_range(0..15) {
            0..=2 => 1,
            3 => self.random.random_range(2..6),
            4 | 5 => self.random.random_range(1..=last),
            6 => count + self.pick(&[0, 1, 2]),
            // Only another letter, or a timeout, may read this threshold.
            7..=9 => {
                let value = self.counter().map_or(0, |counter| self.run.state.counts[counter]);
                self.pick(&[count, count, count, 1])
                    .abs_diff(value)
                    .saturating_add_signed(self.pick(&[-1, 0, 0, 1]))
            }
            _ => self.pick(&[change, last]).saturating_add_signed(self.pick(&[-1, 0, 0, 1, 1, 2])),
        };
        size.max(1)
    }

    /// Adds a burst that runs into a threshold, if some letter does. A delay may undo what there is to see.
    fn show_counts(&mut self, delay: Time) {
        let (delay, first, letters) = (self.pick(&[0, delay]), self.letter(), self.scope.letters);
        let mut letters = (first..letters).chain(0..first).take(MOST_LETTERS_TRIED);
        let letter = letters.find(|&letter| !self.changes(delay, letter).is_empty()).unwrap_or(first);
        let size = self.size_past_changes(delay, letter);
        self.push(Burst { delay, letter, size });
    }

    /// A size that shows where the counters stood.
    fn size_past_changes(&mut self, delay: Time, letter: usize) -> Count {
        self.changes(delay, letter).last().copied().unwrap_or_else(|| self.count()) + 2
    }

    fn spaced_events(&mut self, delay: Time, letter: usize) {
        let (time, count) = (self.time(), self.count());
        let gap = time / self.pick(&[1, 2, 3, 7, count.into()]);
        let gap = gap.saturating_sub(self.pick(&[0, 0, 1])).max(1);
        self.push(Burst { delay, letter, size: 1 });
        for _ in 0..self.random.random_range(2..=MOST_SPACED_EVENTS.min(count + 2)) {
            self.push(Burst { delay: gap, letter, size: 1 });
        }
    }

    /// Repeats a wait and a burst for as long as that makes some counter grow. False if it takes no more than a burst.
    fn stream(&mut self, delay: Time, letter: usize, overshoots: bool) -> bool {
        let Some(counter) = self.counter().filter(|_| self.run.machine().used_counters().count_ones() > 1)
        else {
            return false;
        };
        let max = self.run.machine().counters[counter].max;
        let target = max - if overshoots { 0 } else { self.pick(&[0, 0, 0, 1, max / 2]) };
        let (periods, extra) = ([1, 1, 1, self.counts[0]], self.pick(&[0, 0, 1]));
        let gap = self.times[0] * Time::from(self.pick(&periods));
        let gap = if self.random.random_ratio(1, 3) { self.time() } else { gap };
        let (mut best, mut idle, mut delay) = (self.run.state.counts[counter], 0, delay);
        // If the remainder comes first, the last burst reaches two thresholds at once.
        let mut wants_remainder: bool = self.random.random();
        while best < target && idle < MOST_IDLE_BURSTS && !self.draft.has_ended {
            let full = self.changes(delay, letter).last().copied().unwrap_or(1);
            let remainder = if std::mem::take(&mut wants_remainder) { (target - best) % full } else { 0 };
            let size = if remainder > 0 { remainder } else { full + extra };
            self.push(Burst { delay, letter, size });
            let value = self.run.state.counts[counter];
            (best, idle, delay) = (best.max(value), if value > best { 0 } else { idle + 1 }, gap);
        }
        if overshoots {
            let size = self.size_past_changes(delay, letter);
            self.push(Burst { delay, letter, size });
        }
        true
    }
}
