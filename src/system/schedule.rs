//! When words start. An event cannot be put off, so a cap on requests is kept by starting words later.

use std::time::Duration;

use tokio::time::Instant;

/// A little more than a second, since events come later than planned.
const WINDOW: Duration = Duration::from_millis(1100);
const STEP: Duration = Duration::from_millis(50);

/// The planned times of the requests, in order.
#[derive(Default)]
pub(super) struct Schedule(Vec<Instant>);

impl Schedule {
    /// The first start from `earliest` on that keeps every second within `most` requests. `offsets` are the times of the
    /// word's requests, in order. `None` if the word passes the cap all by itself.
    pub fn reserve(&mut self, earliest: Instant, offsets: &[Duration], most: usize) -> Option<Instant> {
        offsets.windows(most + 1).all(|some| some[most] - some[0] >= Duration::from_secs(1)).then_some(())?;
        self.0.retain(|&planned| planned + 2 * WINDOW > Instant::now());
        let mut start = earliest;
        loop {
            let mut planned = self.0.clone();
            planned.extend(offsets.iter().map(|&offset| start + offset));
            planned.sort();
            let is_alone = self.0.last().is_none_or(|&last| last + WINDOW <= start);
            let is_new = |some: &[Instant]| some[most] >= start;
            if is_alone
                || planned.windows(most + 1).all(|some| !is_new(some) || some[most] - some[0] >= WINDOW)
            {
                self.0 = planned;
                return Some(start);
            }
            start += STEP;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn no_second_has_more_requests_than_the_cap() {
        let (mut schedule, now) = (Schedule::default(), Instant::now());
        let offsets = [0, 0, 0, 500, 2000, 2000].map(Duration::from_millis);
        let starts: Vec<Instant> = (0..30).map(|_| schedule.reserve(now, &offsets, 10).unwrap()).collect();
        let mut times: Vec<Instant> =
            starts.iter().flat_map(|&start| offsets.map(|offset| start + offset)).collect();
        times.sort();
        assert!(times.windows(11).all(|some| some[10] - some[0] >= Duration::from_secs(1)));
        assert!(starts[1] == now && starts[29] - now < Duration::from_secs(30));
        assert_eq!(schedule.reserve(now, &offsets, 3), None);
    }
}
