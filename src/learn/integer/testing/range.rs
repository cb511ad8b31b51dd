//! How far tests look for guards: closely up to a horizon, and sparsely past it.

use std::collections::BTreeSet;

use crate::automata::Timelines;
use crate::learn::integer::Testing;
use crate::learn::integer::configurations::constants;
use crate::time::MAX_CONSTANT;

const DEFAULT_HORIZON: u32 = 32;
/// A constant extends the default horizon only while the close search needs at most one test word in this many.
const WORDS_FOR_A_POINT: u64 = 3;

/// Delays past the largest K, in units. A change there can only end in a refusal, so a few are enough. The
/// last passes 30 days in seconds and an hour in milliseconds. An adapter that steps through every unit
/// still answers it within seconds.
const PAST_LARGEST_K: [u32; 2] = [400_000, 4_000_000];
pub(super) const SPARSE_HORIZON: u32 = PAST_LARGEST_K[1];

/// The sums and differences of this many of a hypothesis's largest constants are tried.
const COMBINED_CONSTANTS: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Range {
    /// The clock value up to which every half unit is tried, in units.
    pub horizon: u32,
    /// Whether the sparse search runs, which it does unless the user has said how far to look.
    pub is_sparse: bool,
}

impl Range {
    pub fn of(model: &Timelines, settings: &Testing, k: Option<u32>) -> Self {
        let seen = model.ceiling() / 2;
        let horizon = match (settings.horizon, k) {
            (Some(horizon), _) => horizon.max(seen + 1),
            (None, Some(k)) => (2 * k + 2).max(seen + 1),
            (None, None) => {
                let lines = model.lines.iter().flatten().count() as u64;
                let affordable =
                    |horizon: &u32| 2 * u64::from(*horizon) * lines <= settings.words / WORDS_FOR_A_POINT;
                constants(model)
                    .iter()
                    .map(|constant| 2 * constant + 2)
                    .filter(affordable)
                    .fold(DEFAULT_HORIZON, u32::max)
            }
        };
        Self { horizon: horizon.min(MAX_CONSTANT + 1), is_sparse: settings.horizon.is_none() && k.is_none() }
    }
}

/// The clock values of the sparse search, in ticks. Each list is sorted, and lies past the horizon.
#[derive(Default)]
pub(super) struct SparseClocks {
    /// A few that grow geometrically up to the largest K. They find any change that lasts, as a timeout does.
    pub coarse: Vec<u32>,
    /// Constants that people configure, and those near the known ones. They find windows and single values.
    pub likely: Vec<u32>,
    pub past_largest_k: Vec<u32>,
}

impl SparseClocks {
    pub fn of(model: &Timelines, range: Range) -> Self {
        if !range.is_sparse {
            return Self::default();
        }
        let is_wanted = |units: &u32| (range.horizon + 1..=MAX_CONSTANT).contains(units);
        let likely: BTreeSet<u32> =
            common_constants().chain(related_constants(model)).filter(is_wanted).collect();
        // These lie between two units, so that the last is past a guard that ends at the largest K, open or closed.
        let coarse =
            [100, 1_000, 10_000, MAX_CONSTANT].into_iter().filter(is_wanted).map(|units| 2 * units + 1);
        Self {
            coarse: coarse.collect(),
            likely: likely.into_iter().map(|units| 2 * units).collect(),
            past_largest_k: PAST_LARGEST_K.map(|units| 2 * units).into(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = u32> {
        [&self.coarse, &self.likely, &self.past_largest_k].into_iter().flatten().copied()
    }
}

/// Round decimal numbers, powers of two, and the usual minutes and hours in seconds or milliseconds.
fn common_constants() -> impl Iterator<Item = u32> {
    let round = [1, 10, 100, 1_000, 10_000]
        .into_iter()
        .flat_map(|scale| [10, 15, 20, 25, 30, 40, 50, 60].map(|lead| lead * scale));
    let minutes = [2, 3, 6, 15, 20, 24, 30, 45].map(|minutes| 60 * minutes);
    let hours = [1, 2, 3, 4, 6, 8, 12, 24].map(|hours| 3_600 * hours);
    round
        .chain((0..17).map(|power| 1 << power))
        .chain(minutes)
        .chain(hours)
        .chain([45, 48, 75, 90, 750, 45_000, 90_000])
}

/// A constant's neighbours, and the sums and differences that back-offs and consecutive timers give.
fn related_constants(model: &Timelines) -> Vec<u32> {
    let largest: Vec<u32> = constants(model).into_iter().rev().take(COMBINED_CONSTANTS).collect();
    let combined = largest.iter().flat_map(|&one| {
        largest.iter().chain(&[1]).flat_map(move |&other| [one + other, one.abs_diff(other)])
    });
    combined.collect()
}
