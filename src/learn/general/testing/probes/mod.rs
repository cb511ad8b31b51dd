//! Probes: a few very long words, which look as far in count and in time as real systems are configured.
//!
//! They are dear, so they are sent one at a time, and only to a hypothesis that has passed all other tests. A system may
//! find one too slow or too large. It is then given a shorter one, and the result gets a warning.

mod counts;
mod crossings;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::counts::Count;
use self::crossings::Crossing;
use super::context::Context;
use super::machine::Ticks;
use super::reach::Reach;
use super::walk::{Timing, Walk};
use crate::learn::driver::Node;
use crate::learn::driver::wording::{counted, grouped};
use crate::learn::general::coverage::in_units;
use crate::learn::general::hypothesis::Hypothesis;
use crate::learn::general::oracle::{Oracle, Stop};

/// A refused probe is followed by one that is this many times smaller, down to a size that other tests have too.
const SHRINKAGE: usize = 4;
const LEAST_SIZE: usize = 132;

enum Probe {
    /// Its size is its number of events.
    Count(Count),
    /// Its size is its number of timeouts.
    Crossing(Crossing),
}

impl Probe {
    /// The size to try once `passed` has, if there is a larger one that the system may take.
    fn next_size(&self, passed: usize, full: usize, refusal: Option<&Refusal>) -> Option<usize> {
        let size = match self {
            Self::Count(_) => full,
            Self::Crossing(_) => Crossing::size_after(passed).min(full),
        };
        let allowed = refusal.map_or(size, |refusal| size.min(refusal.size / SHRINKAGE));
        (allowed > passed && allowed >= size.min(LEAST_SIZE)).then_some(allowed)
    }

    /// Writes the word. If the size has cut its wait short, the result is how long that wait is.
    fn write(&self, size: usize, walk: &mut Walk) -> Option<Ticks> {
        match self {
            Self::Count(count) => {
                count.write(size, walk);
                None
            }
            Self::Crossing(crossing) => crossing.write(size, walk),
        }
    }
}

/// The system's latest refusal of one kind of probe.
struct Refusal {
    size: usize,
    cause: String,
}

/// What probing remembers from round to round, so that the system is not given again what it has refused.
#[derive(Default)]
pub(super) struct Probes {
    of_counts: Option<Refusal>,
    of_crossings: Option<Refusal>,
    /// Whether the last round had too few words for its probes.
    lacked_words: bool,
}

impl Probes {
    /// Sends at most `most_words` new words. Gives their number, or the word at whose end the hypothesis fails.
    pub fn run(
        &mut self,
        (hypothesis, context): (&Hypothesis, &Context),
        most_words: u64,
        reach: &mut Reach,
        random: &mut ChaCha8Rng,
        oracle: &mut Oracle,
    ) -> Result<Result<u64, Node>, Stop> {
        let walk_of = |seed: u64| {
            let mut walk = Walk::new(context, ChaCha8Rng::seed_from_u64(seed), context.delays.usual_wait);
            walk.timing = Timing::Steady(0);
            walk
        };
        let seed = random.random();
        let counts = Count::plan(|| walk_of(seed), oracle.settings.limits.memory_bytes, random);
        let crossings = Crossing::plan(|| walk_of(seed), random);
        let counts = counts.into_iter().map(|(count, size)| (Probe::Count(count), size));
        let crossings = crossings.into_iter().map(|(crossing, size)| (Probe::Crossing(crossing), size));
        let mut words = 0;
        self.lacked_words = false;
        for (probe, full_size) in counts.chain(crossings) {
            let (seed, mut passed_size, mut waited) = (random.random(), 0, None);
            let refusal = match probe {
                Probe::Count(_) => &mut self.of_counts,
                Probe::Crossing(_) => &mut self.of_crossings,
            };
            while let Some(size) = probe.next_size(passed_size, full_size, refusal.as_ref()) {
                if words == most_words {
                    self.lacked_words = true;
                    return Ok(Ok(words));
                }
                let mut walk = walk_of(seed);
                let wait = probe.write(size, &mut walk);
                let word = walk.finish();
                let node = oracle.node(&word);
                let is_new = oracle.answers.seen(node).is_none();
                if let Err(cause) = oracle.settle_if_possible(node)? {
                    *refusal = Some(Refusal { size, cause });
                } else if let Some(difference) = hypothesis.first_difference(node, oracle) {
                    return Ok(Err(difference));
                } else {
                    (words, passed_size, waited) = (words + u64::from(is_new), size, wait);
                    reach.add(&word);
                }
            }
            waited.into_iter().for_each(|wait| reach.add_periodic_wait(wait));
        }
        Ok(Ok(words))
    }

    /// The doubts that probes which were cut short have left.
    pub fn warnings(&self, reach: &Reach, oracle: &Oracle) -> Vec<String> {
        let in_units = |time| in_units(time, oracle.settings.unit.as_deref());
        let counts = self.of_counts.iter().map(|Refusal { size, cause }| {
            format!(
                "Counts were looked for only up to {}, so a larger limit or quota would be missed. The system did not \
                 answer a word of about {}: {cause}. Let it take longer words, or set `limits.word_events` to the most \
                 that it takes.",
                grouped(reach.count()),
                counted(*size as u64, "event"),
            )
        });
        let crossings = self.of_crossings.iter().map(|Refusal { size, cause }| {
            format!(
                "While a timer keeps firing, the system was not given the longest waits, so a late expiry would be \
                 missed. It did not answer a wait of about {}: {cause}. Let it take longer, or set `testing.horizon` to \
                 the longest wait that matters.",
                counted(*size as u64, "timeout"),
            )
        });
        let horizon = oracle.bounds.wait().zip(reach.periodic_wait());
        let horizon =
            horizon.filter(|&(horizon, wait)| u64::from(wait) < horizon && self.of_crossings.is_none());
        let horizon = horizon.map(|(_, wait)| {
            format!(
                "A timer keeps firing, and so often that the tests waited for only {} of `testing.horizon` while it \
                 does. A later expiry would be missed. Give the timer a longer period, or switch it off.",
                in_units(wait)
            )
        });
        let words = self.lacked_words.then(|| {
            "`testing.words` left no room for some of the long words, which look for large counts and for late \
             expiries. Raise it, or leave it unset."
                .to_owned()
        });
        counts.chain(crossings).chain(horizon).chain(words).collect()
    }
}
