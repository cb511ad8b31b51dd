//! Measuring how slow and how unsteady a system is, and choosing the margin and the length of words from that.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::pacing::{Counterpart, LONGEST_LATENCY, MARGINS_FOR_A_REPLY, MOST_DRIFT};
use crate::learn::general::EVENTS_PER_WAIT;
use crate::time::{Letter, duration_label};

/// Many servers count milliseconds, and so does the timer that paces a word.
const LEAST_MARGIN: Duration = Duration::from_millis(3);
/// Drift costs nothing while a word stays within its unit, so a long unit gets a generous margin.
const LEAST_SHARE_OF_A_UNIT: u32 = 200;
pub(super) const REPEATS: usize = 3;
const NAP: Duration = Duration::from_millis(10);
const LEAST_EVENTS: u32 = 8;
/// The share of the allowed drift that the longest word is planned to use. The rest is for a wider margin.
const PLANNED_SHARE: f64 = 0.6;
const VIRTUAL_MARGIN: Duration = Duration::from_millis(1);
const VIRTUAL_DRIFT: f64 = 0.8;

/// What one instance has shown.
#[derive(Default)]
pub(super) struct Measurements {
    /// For each reply that came.
    pub latencies: Vec<Duration>,
    /// By how much this machine's timers were late.
    pub lateness: Vec<Duration>,
}

/// Sends a letter a few times, and naps in between.
pub(super) async fn measure(
    system: &mut impl Counterpart,
    letter: Letter,
    unit: Duration,
) -> Result<Measurements, String> {
    let mut found = Measurements::default();
    for _ in 0..REPEATS {
        let began = Instant::now();
        let awaited = system.send(letter).await?.reply;
        // A reply that takes longer is held back, and so is a timeout.
        let patience = if awaited.is_some() { unit.mul_f64(MOST_DRIFT).min(LONGEST_LATENCY) } else { NAP };
        while let Some(arrival) = system.receive_before(began + patience).await? {
            if Some(arrival.source) == awaited {
                found.latencies.push(began.elapsed());
                break;
            }
        }
        let began = Instant::now();
        sleep(NAP).await;
        found.lateness.push(began.elapsed().saturating_sub(NAP));
    }
    Ok(found)
}

/// How words are paced on one system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Calibration {
    /// The usual time until a reply.
    pub latency: Duration,
    pub margin: Duration,
    /// The most events that a word may have without drifting too far.
    pub word_events: u32,
}

impl Calibration {
    /// On the virtual clock replies take no time, and only the margins make a word drift.
    pub(super) fn of_virtual_clock(unit: Duration, wanted: u32) -> Result<Self, String> {
        let step = VIRTUAL_MARGIN * MARGINS_FOR_A_REPLY;
        let word_events = (unit.mul_f64(VIRTUAL_DRIFT).div_duration_f64(step) as u32).min(wanted);
        let needed = || duration_label(round_up((step * LEAST_EVENTS).div_f64(VIRTUAL_DRIFT)));
        match word_events {
            ..LEAST_EVENTS => Err(format!(
                "programs count milliseconds, so the virtual clock needs a unit of {} or more",
                needed()
            )),
            _ => Ok(Self { latency: Duration::ZERO, margin: VIRTUAL_MARGIN, word_events }),
        }
    }

    /// As wide as a word of so many events has room for, since some programs round their timers up.
    pub(super) fn virtual_margin(unit: Duration, events: usize) -> Duration {
        let room = unit.mul_f64(VIRTUAL_DRIFT).div_f64(f64::from(MARGINS_FOR_A_REPLY) * events.max(1) as f64);
        room.clamp(VIRTUAL_MARGIN, 5 * VIRTUAL_MARGIN)
    }

    /// `wanted` is the most events that are of use, and `has_bursts` says that most of those come without a wait.
    pub(super) fn of(
        mut found: Measurements,
        unit: Duration,
        wanted: u32,
        has_bursts: bool,
    ) -> Result<Self, String> {
        let quantile = |times: &mut Vec<Duration>, percent: usize| {
            times.sort();
            times.get(times.len().saturating_sub(1) * percent / 100).copied().unwrap_or_default()
        };
        let latency = quantile(&mut found.latencies, 50);
        let unsteadiness = quantile(&mut found.latencies, 75).max(quantile(&mut found.lateness, 75));
        let margin = unsteadiness.max(LEAST_MARGIN).max(unit / LEAST_SHARE_OF_A_UNIT);
        let step = latency + if has_bursts { margin / EVENTS_PER_WAIT as u32 } else { margin };
        let room = unit.mul_f64(MOST_DRIFT * PLANNED_SHARE);
        if (latency + margin) * LEAST_EVENTS > room {
            let needed = (latency + margin).mul_f64(f64::from(LEAST_EVENTS) / (MOST_DRIFT * PLANNED_SHARE));
            return Err(format!(
                "the system is too slow or too unsteady for a unit of {}: a reply takes {latency:.1?}, and each event needs a \
                 margin of {margin:.1?}. A unit of {} would do",
                duration_label(unit),
                duration_label(round_up(needed))
            ));
        }
        Ok(Self { latency, margin, word_events: (room.div_duration_f64(step) as u32).min(wanted) })
    }
}

/// The next of 1, 2 and 5 times a power of ten milliseconds.
pub(super) fn round_up(time: Duration) -> Duration {
    let mut round =
        (0..12).flat_map(|power| [1, 2, 5].map(|digit| Duration::from_millis(digit * 10_u64.pow(power))));
    round.find(|&round| round >= time).unwrap_or(time)
}

/// The longest usual fraction of a unit that a time is nearly a whole number of.
pub(super) fn unit_for(time: Duration, unit: Duration, tolerance: Duration) -> Duration {
    let fits = |part: &Duration| {
        let rest = Duration::from_nanos((time.as_nanos() % part.as_nanos().max(1)) as u64);
        rest.min(*part - rest) <= tolerance
    };
    [2, 4, 5, 10, 20, 50].into_iter().map(|parts| unit / parts).find(fits).unwrap_or(unit / 100)
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn ms(count: u64) -> Duration {
        Duration::from_millis(count)
    }

    fn calibrated(latency: u64, unit: u64) -> Result<Calibration, String> {
        let found = Measurements { latencies: vec![ms(latency); 9], lateness: vec![ms(1); 9] };
        Calibration::of(found, ms(unit), 40, false)
    }

    #[test]
    fn a_slower_system_gets_a_wider_margin_and_shorter_words_or_a_larger_unit() {
        assert_eq!(calibrated(1, 500), Ok(Calibration { latency: ms(1), margin: ms(3), word_events: 40 }));
        assert_eq!(calibrated(10, 500), Ok(Calibration { latency: ms(10), margin: ms(10), word_events: 12 }));
        assert!(calibrated(50, 500).unwrap_err().ends_with("A unit of 2 s would do"));
        assert!(calibrated(50, 2000).is_ok());
    }

    #[test]
    fn a_time_between_units_names_a_unit_that_divides_it() {
        assert_eq!(
            [1252, 1203, 1101].map(|time| unit_for(ms(time), ms(500), ms(10))),
            [250, 100, 100].map(ms)
        );
    }
}
