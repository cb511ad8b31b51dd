//! Running only a share of a thorough suite.

use std::ops::Range;

/// The first seeds of a suite: all of them, or the percentage that `SUITE_PERCENT` gives.
pub fn share_of(seeds: Range<u64>) -> Range<u64> {
    let percent =
        std::env::var("SUITE_PERCENT").map_or(100, |text| text.parse().expect("a whole percentage"));
    assert!((1..=100).contains(&percent), "SUITE_PERCENT must be from 1 to 100");
    seeds.start..seeds.start + ((seeds.end - seeds.start) * percent).div_ceil(100)
}
