//! Real durations, and the labels of time units that stand for them.

use std::time::Duration;

use jiff::SignedDuration;

/// A duration such as `500ms`, `1.5 s` or `1h 30m`.
pub(crate) fn parse_duration(text: &str) -> Option<Duration> {
    text.trim().parse::<SignedDuration>().ok()?.try_into().ok()
}

/// How long the unit with this label is, if the label says so: `ms`, `seconds` or `250 ms`.
pub(crate) fn duration_of(unit: &str) -> Option<Duration> {
    parse_duration(unit).or_else(|| parse_duration(&format!("1{unit}"))).filter(|length| !length.is_zero())
}

/// A duration in the largest of seconds, milliseconds, microseconds and nanoseconds that it is a whole number of.
pub(crate) fn duration_label(duration: Duration) -> String {
    let nanoseconds = duration.as_nanos();
    let units = [(1_000_000_000, "s"), (1_000_000, "ms"), (1000, "us")];
    let (size, name) =
        units.into_iter().find(|(size, _)| nanoseconds.is_multiple_of(*size)).unwrap_or((1, "ns"));
    format!("{} {name}", nanoseconds / size)
}

/// A unit's label as a number and a name: 250 and `ms` for `250ms`, and 1 and `ms` for `ms`.
pub(crate) fn scale_of(unit: &str) -> (u64, &str) {
    let (digits, name) = unit.split_at(unit.bytes().take_while(u8::is_ascii_digit).count());
    let name = name.trim_start();
    match digits.parse() {
        Ok(factor @ 1..=1_000_000) if !name.is_empty() && name.chars().all(char::is_alphabetic) => {
            (factor, name)
        }
        _ => (1, unit),
    }
}

/// So many of a unit, as a real duration: `750 ms` for 3 of `250ms`.
pub(crate) fn in_unit(units: u64, unit: &str) -> String {
    let (factor, name) = scale_of(unit);
    let sign = if name.starts_with(|first: char| first.is_ascii_digit()) { "× " } else { "" };
    format!("{} {sign}{name}", u128::from(units) * u128::from(factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_with_a_number_gives_real_durations() {
        let shown =
            [(3, "250ms"), (90, "1 s"), (300, "ms"), (3, "0.5 s")].map(|(units, unit)| in_unit(units, unit));
        assert_eq!(shown, ["750 ms", "90 s", "300 ms", "3 × 0.5 s"]);
    }
}
