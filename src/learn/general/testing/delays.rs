//! The times that are worth trying on a hypothesis.

use num_integer::Integer;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::machine::{Machine, Span, Ticks, UNIT};

/// The longest wait, in units, where no horizon is given: just past 10⁹.
const DEFAULT_HORIZON: u64 = 1 << 30;
/// Every unit is tried up to here at least, since a hypothesis's constants may all be too small.
const LEAST_CLOSE_HORIZON: u64 = 24;
/// The most multiples of one step that are tried.
const MOST_MULTIPLES: u64 = 96;
/// The same where a horizon is given.
const MOST_MULTIPLES_TO_HORIZON: u64 = 1024;

pub(super) struct Delays {
    /// The hypothesis's constants above 0, in order.
    pub constants: Vec<Ticks>,
    /// Clock values to try everywhere: single values, and the intervals between them.
    pub values: Vec<Span>,
    /// Up to this many units, `values` has every whole value and every interval between two.
    pub close_horizon: u32,
    /// The longest wait of an ordinary test.
    pub usual_wait: Ticks,
    /// The longest wait of all.
    pub longest_wait: Ticks,
}

impl Delays {
    /// `horizon` is the longest wait, which lies past the hypothesis's constants.
    pub fn of(machine: &Machine, horizon: Option<u64>) -> Self {
        let ends = machine.transitions.iter().flat_map(|transition| &transition.guard);
        let ends = ends.flat_map(|(_, span)| [span.low, if span.is_unbounded() { 0 } else { span.high }]);
        let mut constants: Vec<u64> =
            ends.map(|end| (end + UNIT / 2) / UNIT).filter(|&units| units > 0).collect();
        constants.sort_unstable();
        constants.dedup();
        let largest = constants.last().copied().unwrap_or(0);
        // Back-off that doubles for ever must not pass for one that ends at the longest wait.
        let longest = horizon.map_or(DEFAULT_HORIZON.max(4 * largest), |units| units.min(u32::MAX.into()));
        let usual = (largest + largest / 2 + 2).max(LEAST_CLOSE_HORIZON).min(longest);
        let close = match horizon {
            Some(_) => longest.min(MOST_MULTIPLES_TO_HORIZON),
            None if usual <= MOST_MULTIPLES => usual,
            None => LEAST_CLOSE_HORIZON / 4,
        };

        // Constants are often multiples of one another, or round.
        let mut whole_values: Vec<u64> = (0..=close).chain(constants.iter().copied()).collect();
        let common = constants.iter().fold(0, |common, constant| common.gcd(constant));
        for step in [common, 10u64.pow((usual / 10).max(1).ilog10())] {
            if step > 0 && usual / step <= MOST_MULTIPLES + 4 {
                whole_values.extend((1..=usual / step).map(|times| times * step));
            }
        }
        whole_values.extend(round_numbers().take_while(|&units| units <= usual));
        whole_values.sort_unstable();
        whole_values.dedup();
        let between = whole_values.windows(2).map(|ends| Span {
            low: ends[0] * UNIT + machine.resolution,
            high: ends[1] * UNIT - machine.resolution,
        });
        let mut values: Vec<Span> =
            whole_values.iter().map(|&units| Span::point(units * UNIT)).chain(between).collect();
        values.retain(|span| span.low <= span.high);

        let constants = constants.into_iter().map(|units| units * UNIT).collect();
        Self {
            constants,
            values,
            close_horizon: close as u32,
            usual_wait: usual * UNIT,
            longest_wait: longest * UNIT,
        }
    }

    pub fn is_timed(&self) -> bool {
        !self.constants.is_empty()
    }

    /// One of the hypothesis's constants, or else a small number of units.
    pub fn scale(&self, random: &mut ChaCha8Rng) -> Ticks {
        self.constants.choose(random).copied().unwrap_or_else(|| UNIT << random.random_range(0..5))
    }
}

/// The numbers that people configure, in order: in seconds or in milliseconds.
pub(super) fn round_numbers() -> impl Iterator<Item = u64> {
    const MINUTES_TO_A_WEEK: [u64; 9] = [120, 180, 900, 1800, 3600, 7200, 43_200, 86_400, 604_800];
    let decimal =
        (0..9).flat_map(|power| [10, 15, 20, 25, 30, 50, 60].map(|digits| digits * 10u64.pow(power)));
    let mut numbers: Vec<u64> =
        decimal.chain(MINUTES_TO_A_WEEK).chain(MINUTES_TO_A_WEEK.map(|seconds| seconds * 1000)).collect();
    numbers.sort_unstable();
    numbers.into_iter()
}

/// A time in the span, each order of magnitude being as likely as any other.
pub(super) fn of_any_magnitude(span: Span, random: &mut ChaCha8Rng) -> Ticks {
    let bits = random.random_range(span.low.max(1).ilog2()..=span.high.max(1).ilog2());
    random.random_range(1 << bits..2 << bits).clamp(span.low, span.high)
}
