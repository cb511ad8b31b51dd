//! The order in which both testers go over a large set of tests.

use num_integer::Integer;

/// A stride that visits each of `size` positions once. It is near the golden ratio of the size, so the positions that
/// have been visited are spread evenly at every stage.
pub(crate) fn scattering_stride(size: u64) -> u64 {
    (size / 1000 * 618 + size % 1000 * 618 / 1000..).find(|stride| stride.gcd(&size) == 1).unwrap_or(1)
}
