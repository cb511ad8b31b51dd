//! Noticing that one of the system's times lies between two units.
//!
//! Each event comes a little later within its unit than the one before. A lease of 3.1 units has therefore run out after
//! 3 units in a word with many events on the way, and only after 4 in a word with few. A machine could count those
//! events, but it would describe the way in which words are run, and not the system.

use rustc_hash::FxHashSet;

use crate::learn::general::counting::machine::Machine;
use crate::learn::general::counting::replay::first_mistake;
use crate::learn::general::counting::run::Run;
use crate::learn::general::counting::trace::{Time, Trace, Word};

/// So many different words must show each of the two times.
const LEAST_WORDS: usize = 6;

/// What makes a word drift between the start of a timer and its end.
struct Drift {
    /// Any event at the first instant may have started the timer, so their number is known only within bounds.
    fewest_events: u64,
    most_events: u64,
    waits: usize,
}

impl Drift {
    fn in_last(time: Time, word: &Word) -> Self {
        let (mut drift, mut age) = (Self { fewest_events: 0, most_events: 0, waits: 0 }, 0);
        for burst in word.iter().rev() {
            if age > time {
                break;
            }
            drift.most_events += u64::from(burst.size);
            if age < time {
                drift.fewest_events += u64::from(burst.size);
                drift.waits += usize::from(burst.delay > 0);
            }
            age += burst.delay;
        }
        drift.most_events = drift.most_events.saturating_sub(1).max(drift.fewest_events);
        drift
    }

    fn exceeds(&self, other: &Self) -> bool {
        let (own, others) = ((self.fewest_events, self.waits), (other.most_events, other.waits));
        own.0 >= others.0 && own.1 >= others.1 && own != others
    }
}

/// A word in which one of the machine's times has come out a unit shorter because the word has drifted.
pub fn moving_boundary<'a>(
    machine: &Machine,
    known: impl Iterator<Item = &'a Trace> + Clone,
) -> Option<Word> {
    let times = machine.times().enumerate();
    let mut shorter = times.flat_map(|(at, time)| [(at, time), (at, time.saturating_sub(1))]);
    shorter.find_map(|(at, time)| (time > 0).then(|| moves_between(machine, at, time, known.clone()))?)
}

/// The same for the machine's time number `at`, which comes out either as `time` or a unit longer.
fn moves_between<'a>(
    machine: &Machine,
    at: usize,
    time: Time,
    known: impl Iterator<Item = &'a Trace>,
) -> Option<Word> {
    let mut runs = [time, time + 1].map(|time| {
        let mut other = machine.clone();
        *other.time_mut(at) = time;
        Run::of(&other)
    });
    // The words that show the shorter time, those that show the longer one, and those that fit neither.
    let mut words: [FxHashSet<Word>; 3] = Default::default();
    for trace in known {
        let [with_shorter, with_longer] = runs.each_mut().map(|run| {
            first_mistake(run, trace).map_or((usize::MAX, None), |mistake| (mistake.step, mistake.offset))
        });
        let (step, offset) = with_shorter.min(with_longer);
        if step != usize::MAX {
            let mut steps = trace.steps[..=step].to_vec();
            steps[step].burst.size = offset.map_or(0, |right| right + 1);
            let kind = if with_shorter == with_longer { 2 } else { usize::from(with_shorter < with_longer) };
            words[kind].insert(steps.iter().map(|step| step.burst).collect());
        }
    }
    let [shorter, longer, unexplained] = words;
    if shorter.len().min(longer.len()) < LEAST_WORDS || 10 * unexplained.len() > shorter.len() + longer.len()
    {
        return None;
    }
    let [early, late] = [&shorter, &longer]
        .map(|words| words.iter().map(|word| Drift::in_last(time, word)).collect::<Vec<_>>());
    let pairs = |more: &[Drift], less: &[Drift]| {
        more.iter().map(|one| less.iter().filter(|other| one.exceeds(other)).count()).sum::<usize>()
    };
    // A late timer, or a second constant, shows in words with any drift.
    let (agreeing, contrary) = (pairs(&early, &late), pairs(&late, &early));
    let is_drift = 3 * agreeing >= early.len() * late.len() && 20 * contrary <= agreeing;
    shorter.into_iter().filter(|_| is_drift).min_by_key(Vec::len)
}
